"""A member of staff sets up a second factor, signs in with it, and makes a token."""

import pytest
from playwright.sync_api import expect

from tests.browser.pages import check_looks, press
from tests.running import RunningSite
from tests.signing_in import code

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with RunningSite(tmp_path_factory.mktemp("signing-in")) as site:
        yield site


def test_from_setting_up_an_app_to_losing_the_phone(visit):
    (page := visit("reviewer", width=390)).goto("/account/")
    press(page, "Set up an authenticator app")
    check_looks(page)
    page.fill("[name=code]", code(secret := page.inner_text("#key")))
    press(page, "Use this app")
    check_looks(page)
    press(page, "I have kept them")

    page = visit("reviewer", width=390)
    check_looks(page)
    page.fill("[name=code]", code(secret, steps_ahead=1))
    press(page, "Sign in")
    page.goto("/account/")
    press(page, "Create a token")
    page.fill("[name=name]", "Export")
    check_looks(page)
    press(page, "Create a token")
    expect(page.locator("#secret")).to_contain_text("tocsin_")
    check_looks(page)

    (administrator := visit("administrator")).goto("/users/?q=reviewer")
    administrator.locator("main a.entry").click()
    check_looks(administrator)
    for _page in ("the user's", "the confirmation"):
        press(administrator, "Reset the second factor")
    page.goto("/account/")
    expect(page.locator("[name=login]")).to_be_visible()
