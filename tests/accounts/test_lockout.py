import pytest
from django.core.cache import cache
from django.core.exceptions import ValidationError

from apps.accounts import checks, demo, lockout, services
from apps.accounts.models import Step, User
from apps.core.models import AuditEntry
from tests.accounts.visiting import CODE_PAGE, give_password, who
from tests.lab import PASSWORD, at_once
from tests.signing_in import code, enrol

LOCKED = "Too many wrong attempts. Try again in 15 min"


def guess(lab, name, times):
    return [give_password(lab.browser(), name, f"guess {n}").text for n in range(times)]


def test_five_wrong_passwords_lock_an_account_for_fifteen_minutes(lab, later):
    guess(lab, "maker", 4)
    assert give_password(lab.browser(), "maker").status_code == 302
    guess(lab, "MAKER", 5)
    cache.clear()
    assert LOCKED in give_password(lab.browser(), "maker").text
    assert AuditEntry.objects.filter(action="user.locked").count() == 1
    assert give_password(lab.browser(), "rival").status_code == 302
    later(minutes=15)
    assert give_password(lab.browser(), "maker").status_code == 302


def test_a_lock_does_not_tell_whether_an_account_exists(lab):
    for name in ("maker", "nobody"):
        assert [LOCKED in page for page in guess(lab, name, 6)] == [False] * 5 + [True]


def test_the_right_password_does_not_wipe_the_count_of_wrong_codes(lab):
    enrol(lab.maker)
    for given in [*[code(steps_ahead=9)] * 5, code()]:
        give_password(browser := lab.browser(), "maker")
        page = browser.post(CODE_PAGE, {"code": given})
    assert (LOCKED in page.text, who(browser)) == (True, None)


def test_a_stranger_cannot_stop_a_reviewer_from_signing_but_guesses_at_the_desk_do(lab):
    guess(lab, "reviewer", 5)
    services.confirm_identity(lab.reviewer, PASSWORD)
    for password, answer in [*[("a guess", "is wrong")] * 5, (PASSWORD, LOCKED)]:
        with pytest.raises(ValidationError, match=answer):
            services.confirm_identity(lab.reviewer, password)


def test_an_administrator_lifts_a_lock(lab):
    guess(lab, "maker", 5)
    lab.browser(lab.administrator).post(f"/users/{lab.maker.pk}/unlock/")
    assert AuditEntry.objects.first().action == "user.unlocked"
    assert give_password(lab.browser(), "maker").status_code == 302


@pytest.mark.postgres
def test_guesses_in_parallel_gain_nothing(committing_lab):
    judged = []
    at_once(*[lambda: lockout.attempt("maker@example.org", Step.CODE, lambda: judged.append(1))] * 8)
    assert len(judged) == 5


def test_one_address_cannot_try_account_after_account(lab, settings, later):
    settings.SIGN_INS_PER_MINUTE = 3
    later(seconds=0)
    assert [give_password(lab.browser(), f"user{n}").status_code for n in range(4)] == [200, 200, 200, 429]
    (elsewhere := lab.browser()).defaults["REMOTE_ADDR"] = "192.0.2.7"
    assert give_password(elsewhere, "maker").status_code == 302


def test_production_refuses_the_demos_accounts_and_password(lab, settings):
    settings.DEMO = True
    user = lab.company(
        "shown", {"name_zh": "丙", "tax_id": "00000022", "person_in_charge": "人", "address": "路"}
    )
    browser, api = lab.browser(user), lab.api(user)
    assert (who(browser), who(api)) == ("shown", "shown")
    settings.DEMO, settings.PRODUCTION = False, True
    assert (who(browser), who(api)) == (None, None)
    give_password(browser, "shown")
    assert who(browser) is None
    assert "shown@example.org" in checks.accounts_check()[0].msg

    with pytest.raises(ValidationError, match="demo's password"):
        services.set_password_at_server(user=lab.maker, password=demo.PASSWORD)
    lab.maker.set_password(demo.PASSWORD)
    User.objects.filter(pk=lab.maker.pk).update(password=lab.maker.password)
    assert "do not work on this site" in give_password(browser, "maker", demo.PASSWORD).text
