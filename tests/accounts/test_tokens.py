import re

import pytest
from django.core.exceptions import ValidationError

from apps.accounts import scopes, services
from apps.accounts.models import Token
from labsite import api
from tests.accounts.visiting import who
from tests.lab import PASSWORD


def holding(lab, secret):
    (client := lab.api()).credentials(HTTP_AUTHORIZATION=f"Bearer {secret}")
    return client


def test_a_token_made_on_the_page_does_only_what_was_ticked(lab):
    browser, form = lab.browser(lab.administrator), {"name": "export", "scopes": ["read"], "days": 30}
    browser.post("/account/tokens/new/", form | {"password": "a guess"})
    assert not Token.objects.exists()
    page = browser.post("/account/tokens/new/", form | {"password": PASSWORD})
    client = holding(lab, secret := re.search(r'id="secret">([^<]+)', page.text)[1])
    assert secret not in str(Token.objects.values().get()) + browser.get("/account/").text
    assert who(client) == "administrator"
    refused = client.post("/api/v1/rooms/", {"name_zh": "無響室"})
    assert (refused.status_code, refused.json()["detail"]) == (
        403,
        "The token lacks the scope write:testing.",
    )
    assert client.get("/users/").status_code == 302  # a token opens no page


def test_a_scope_neither_implies_another_nor_widens_a_role(lab):
    administrator, maker = (
        holding(lab, services.issue_token(actor=user, name="bench", scopes=["write:testing"]))
        for user in (lab.administrator, lab.maker)
    )
    made = [client.post("/api/v1/rooms/", {"name_zh": "無響室"}) for client in (administrator, maker)]
    assert [answer.status_code for answer in made] == [201, 403]
    assert administrator.get("/api/v1/rooms/").status_code == 403
    assert administrator.post("/api/v1/users/", {}).status_code == 403


def test_every_operation_of_the_api_has_a_scope():
    operations = [(method.upper(), path) for path, item in api.schema()["paths"].items() for method in item]
    assert len(operations) > 100
    assert [each for each in operations if scopes.needed(*each) is None] == []


def test_a_token_expires(lab, later):
    client = holding(lab, services.issue_token(actor=lab.auditor, name="a day", days=1))
    later(hours=23)
    assert who(client) == "auditor"
    later(hours=1)
    assert who(client) is None


def test_only_its_owner_or_an_administrator_revokes_a_token(lab):
    client, path = lab.api(lab.maker), f"/account/tokens/{Token.objects.get().pk}/revoke/"
    assert (lab.browser(lab.rival).post(path).status_code, who(client)) == (404, "maker")
    assert (lab.browser(lab.administrator).post(path).status_code, who(client)) == (302, None)


@pytest.mark.parametrize("wanted", [{"scopes": []}, {"scopes": ["everything"]}, {"days": 0}, {"days": 366}])
def test_a_token_has_known_scopes_and_an_end(lab, wanted):
    with pytest.raises(ValidationError) as refused:
        services.issue_token(actor=lab.maker, name="x", **wanted)
    assert set(refused.value.message_dict) == set(wanted)
