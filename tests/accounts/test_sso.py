"""Against an OpenID Connect provider from another project, which these tests start."""

from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from django.core.exceptions import ValidationError
from oidc_provider_mock import run_server_in_thread

from apps.accounts import services, sso
from apps.accounts.models import Identity, User
from apps.core.errors import RefusedError
from tests.accounts.visiting import CODE_PAGE, who
from tests.signing_in import code, enrol


@pytest.fixture(scope="module")
def issuer():
    with pytest.MonkeyPatch.context() as patch, run_server_in_thread() as server:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        patch.setenv("no_proxy", "127.0.0.1")
        yield f"http://127.0.0.1:{server.server_port}"


@pytest.fixture(autouse=True)
def configured(settings, issuer):
    settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = issuer, "tocsin", "shared"


@pytest.fixture
def way_back(issuer):
    """Signs in at the provider, and gives the address that it sends the browser back to."""

    def go(browser, subject, name, verified=True):
        claims = {"email": f"{name}@example.org", "email_verified": verified}
        httpx.put(f"{issuer}/users/{subject}", json=claims).raise_for_status()
        there = browser.get("/account/sso/", {"next": "/lots/"})["Location"]
        assert there.startswith(issuer)
        assert parse_qs(urlsplit(there).query)["code_challenge_method"] == ["S256"]
        return httpx.post(there, data={"sub": subject}).headers["Location"]

    return go


@pytest.fixture
def arrive(lab, way_back):
    def go(*claims, **more):
        browser = lab.browser()
        return browser, browser.get(way_back(browser, *claims, **more), follow=True)

    return go


def test_a_verified_address_links_an_account_which_then_follows_the_subject(lab, arrive):
    assert "/account/sso/" in lab.browser().get("/account/sign-in/").text
    browser, page = arrive("s1", "Reviewer")
    assert (who(browser), page.request["PATH_INFO"]) == ("reviewer", "/lots/")
    assert who(arrive("s1", "administrator")[0]) == "reviewer"
    browser, page = arrive("s2", "reviewer")
    assert (who(browser), "linked to another identity" in page.text) == (None, True)
    sso.unlink(actor=lab.administrator, user=lab.reviewer)
    assert who(arrive("s2", "reviewer")[0]) == "reviewer"


@pytest.mark.parametrize(
    ("name", "verified", "cause"),
    [("reviewer", False, "has not verified"), ("stranger", True, "No account here")],
)
def test_it_makes_no_account_and_trusts_no_unverified_address(lab, arrive, name, verified, cause):
    browser, page = arrive("s3", name, verified=verified)
    assert (who(browser), cause in page.text) == (None, True)
    assert (User.objects.count(), Identity.objects.count()) == (6, 0)


def test_a_disabled_account_stays_shut(lab, arrive):
    arrive("s4", "auditor")
    services.change_user(
        actor=lab.administrator, user=lab.auditor, name="a", is_active=False, roles=["auditor"]
    )
    assert who(arrive("s4", "auditor")[0]) is None


def test_an_answer_is_good_only_in_the_browser_that_asked(lab, way_back):
    other = lab.browser()
    page = other.get(way_back(lab.browser(), "s5", "reviewer"), follow=True)
    assert (who(other), "did not succeed" in page.text) == (None, True)


def test_another_issuers_word_counts_for_nothing(lab):
    claims = {
        "iss": "https://other.example",
        "sub": "s6",
        "email": "maker@example.org",
        "email_verified": True,
    }
    with pytest.raises(RefusedError, match="does not say who"):
        sso.user_for(claims, {})


def test_staff_still_give_a_code_in_production_and_may_sign_with_one(lab, arrive, production):
    enrol(lab.reviewer)
    browser, page = arrive("s7", "reviewer")
    assert (who(browser), page.request["PATH_INFO"]) == (None, CODE_PAGE)
    assert browser.post(CODE_PAGE, {"code": code()})["Location"] == "/lots/"
    services.confirm_identity(lab.reviewer, given := code(steps_ahead=1))
    with pytest.raises(ValidationError, match="nor an unused code"):
        services.confirm_identity(lab.reviewer, given)


def test_a_provider_that_is_down_or_absent(lab, settings):
    settings.OIDC_ISSUER = lab.closed_address()
    assert "did not succeed" in lab.browser().get("/account/sso/", follow=True).text
    settings.OIDC_ISSUER = ""
    assert lab.browser().get("/account/sso/").status_code == 404
