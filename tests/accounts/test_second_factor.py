import json
import re

import pytest
from allauth.mfa.models import Authenticator
from django.core.cache import cache
from django.core.exceptions import PermissionDenied, ValidationError

from apps.accounts import authenticators, checks, second_factor, services
from apps.core.errors import RefusedError
from apps.core.models import AuditEntry, Mail
from tests.accounts.visiting import CODE_PAGE, give_password, who
from tests.lab import at_once
from tests.signing_in import SECRET, code, enrol


def with_code(lab, name, given):
    give_password(browser := lab.browser(), name)
    browser.post(CODE_PAGE, {"code": given})
    return browser


# RFC 6238, appendix B: the last six digits of the SHA-1 rows.
@pytest.mark.parametrize(
    ("moment", "shown"), [(59, "287082"), (1111111109, "081804"), (2000000000, "279037")]
)
def test_codes_are_those_of_rfc_6238_for_one_step_either_way(monkeypatch, moment, shown):
    found = []
    for late in (0, 30, 60):
        monkeypatch.setattr("time.time", lambda late=late: moment + late)
        found.append(authenticators.step_of(SECRET, shown))
    assert found == [moment // 30, moment // 30, None]


def test_in_production_staff_are_nobody_until_they_have_set_up_an_app(lab, production):
    browser = lab.browser()
    assert give_password(browser, "reviewer")["Location"] == CODE_PAGE
    assert who(browser) is None
    assert browser.get("/account/tokens/new/").status_code == 302
    secret = re.search(r'id="key">([^<]+)', browser.get(CODE_PAGE).text)[1]
    assert "clock is right" in browser.post(CODE_PAGE, {"code": code(secret, steps_ahead=5)}).text
    assert who(browser) is None

    page = browser.post(CODE_PAGE, {"code": code(secret)})
    assert len(set(re.findall(r"\d{4}-\d{4}-\d{4}", page.text))) == 10
    assert "no-store" in page["Cache-Control"]
    assert who(browser) == "reviewer"
    stored = [*Authenticator.objects.values("data"), *AuditEntry.objects.values("data_json")]
    assert secret.replace(" ", "") not in json.dumps(stored)


def test_a_manufacturer_may_do_without(lab, production):
    give_password(browser := lab.browser(), "maker")
    assert who(browser) == "maker"


def test_sessions_and_tokens_from_before_production_do_not_stand_in_for_it(lab, settings):
    browser, api = lab.browser(lab.reviewer), lab.api(lab.reviewer)
    settings.PRODUCTION = True
    assert (who(browser), who(api)) == (None, None)
    with pytest.raises(PermissionDenied):
        services.issue_token(actor=lab.reviewer, name="too soon")
    enrol(lab.reviewer)
    assert (who(browser), who(api), who(lab.api(lab.reviewer))) == (None, None, "reviewer")


def test_a_code_works_once_even_if_the_cache_is_lost(lab):
    enrol(lab.maker)
    wide = (given := code()).translate(str.maketrans("0123456789", "０１２３４５６７８９"))
    assert who(with_code(lab, "maker", "")) is None
    assert who(with_code(lab, "maker", f"{wide[:3]} {wide[3:]}")) == "maker"
    cache.clear()
    assert who(with_code(lab, "maker", given)) is None


@pytest.mark.postgres
def test_of_two_who_send_one_code_together_one_gets_in(committing_lab):
    enrol(user := committing_lab.maker)
    given = code()
    outcomes = at_once(*[lambda: second_factor.verify(user=user, code=given)] * 2)
    assert sorted(type(each).__name__ for each in outcomes) == ["NoneType", "ValidationError"]


def test_a_recovery_code_works_once_and_new_ones_void_the_old(lab):
    first, second, *_ = enrol(lab.maker)
    assert [who(with_code(lab, "maker", first)) for _ in range(2)] == ["maker", None]
    assert Mail.objects.filter(subject__contains="recovery code was used").count() == 1
    renewed = second_factor.renew_recovery_codes(actor=lab.maker)
    assert [who(with_code(lab, "maker", each)) for each in (second, renewed[0])] == [None, "maker"]


def test_a_password_reset_does_not_get_round_it(lab):
    enrol(lab.maker)
    (browser := lab.browser()).post("/account/password/reset/", {"email": "maker@example.org"})
    link = re.search(r"http\S+/reset/\S+", Mail.objects.latest("id").body)[0]
    browser.post(browser.get(link)["Location"], dict.fromkeys(("password1", "password2"), "another long one"))
    assert who(browser) is None
    assert give_password(browser, "maker", "another long one")["Location"] == CODE_PAGE


def test_staff_keep_theirs_in_production_and_others_need_their_password_to_drop_it(lab, production):
    enrol(lab.auditor)
    with pytest.raises(RefusedError, match="must keep"):
        second_factor.remove(actor=lab.auditor)
    enrol(lab.maker)
    page = lab.browser(lab.maker).post("/account/second-factor/remove/", {"password": "a guess"})
    assert "password is wrong" in page.text
    assert Authenticator.objects.filter(user=lab.maker).count() == 2


def test_a_reset_for_a_lost_phone_ends_sessions_and_tokens(lab):
    enrol(lab.reviewer)
    browser, api = lab.browser(lab.reviewer), lab.api(lab.reviewer)
    with pytest.raises(PermissionDenied):
        second_factor.reset(actor=lab.technician, user=lab.reviewer)
    assert (who(browser), who(api)) == ("reviewer", "reviewer")
    second_factor.reset(actor=lab.administrator, user=lab.reviewer)
    assert (who(browser), who(api), Authenticator.objects.count()) == (None, None, 0)
    assert AuditEntry.objects.first().action == "second_factor.reset"


def test_without_the_key_nobody_gets_in_and_the_check_names_them(lab, settings, tmp_path):
    enrol(lab.reviewer)
    assert checks.accounts_check() == []
    settings.KEY_DIR = tmp_path
    with pytest.raises(ValidationError, match="key that protects"):
        second_factor.verify(user=lab.reviewer, code=code())
    assert "reviewer@example.org" in checks.accounts_check()[0].msg
