"""The content security policy, as a browser enforces it."""

import pytest
from playwright.sync_api import expect

from tests.browser.pages import Visitors
from tests.running import RunningSite

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with RunningSite(tmp_path_factory.mktemp("site")) as site:
        yield site


def test_the_api_page_tries_a_route(visit):
    page = visit("auditor")
    page.goto("/api/#/notices/notices_read_all_create")
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table tbody .response-col_status")).to_have_text("204")
    page.get_by_role("button", name="Authorize", exact=True).click()
    expect(page.locator(".modal-ux")).to_contain_text("Bearer")


@pytest.mark.parametrize("html", ['<p style="color: red">', '<img src="/static/favicon.svg" onload="ran=1">'])
def test_inline_code_is_blocked_and_would_fail_a_test(chromium, site, html):
    visitors = Visitors(chromium, site.url)
    page = visitors.page()
    page.goto("/")
    assert not visitors.faults
    with page.expect_console_message(lambda line: " blocked inline " in line.text):
        page.evaluate("html => document.body.insertAdjacentHTML('beforeend', html)", html)
    assert page.evaluate("window.ran") is None
    assert visitors.faults
    visitors.close()
