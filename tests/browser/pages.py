"""What browser tests do on any page."""

import re
import shutil

from axe_playwright_python.sync_playwright import Axe

from tests.people import PASSWORD

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]
# Chromium logs most of what it blocks, but not an eval whose error a library catches.
REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation", (event) => console.error(
    `Content Security Policy: ${event.effectiveDirective} blocked ${event.blockedURI} on ${event.documentURI}`
), true)"""
BLOCKED = re.compile(r"(Content.Security|Permissions).Policy|ERR_BLOCKED_BY_RESPONSE", re.IGNORECASE)


def launch(playwright):
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert path, "The browser tests need Chromium on the PATH. `make test` installs it."
    return playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


class Visitors:
    """One browser context for each visitor. `faults` collects script, server and security policy errors."""

    def __init__(self, browser, url, *, fonts=False):
        """Decoding the fallback font on every page is slow, so English visitors go without it."""
        self.fonts = fonts
        self.browser, self.url, self.contexts, self.faults = browser, url, [], []

    def page(self, user=None, *, locale="en-GB", width=1280, password=PASSWORD):
        context = self.browser.new_context(
            base_url=self.url, locale=locale, viewport={"width": width, "height": 900}
        )
        context.set_default_timeout(60_000)
        if not self.fonts and locale.startswith("en"):
            context.add_init_script("FontFace = class { load() { return new Promise(() => {}); } };")
        context.add_init_script(REPORT_VIOLATIONS)
        context.on("console", lambda line: BLOCKED.search(line.text) and self.faults.append(line.text))
        self.contexts.append(context)
        page = context.new_page()
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("response", lambda reply: reply.status >= 500 and self.faults.append(reply.url))
        if user:
            page.goto("/account/sign-in/")
            page.fill("[name=login]", f"{user}@example.org")
            page.fill("[name=password]", password)
            with page.expect_navigation():
                page.press("[name=password]", "Enter")
        return page

    def close(self):
        for context in self.contexts:
            context.close()


def press(page, name):
    """A button or a link that leads to another page."""
    button = page.get_by_role("button", name=name, exact=True)
    with page.expect_navigation():
        (
            button if button.count() else button.or_(page.get_by_role("link", name=name, exact=True))
        ).first.click()


def approve(page):
    page.fill("[name=password]", PASSWORD)
    press(page, "Approve")


def fill(page, values, prefix=""):
    """Enter values, shaped as the API takes them, into a declared form."""
    for key, value in values.items():
        name = f"{prefix}{key}"
        if isinstance(value, list):
            for index, row in enumerate(value):
                if not page.locator(f'[name^="{name}.{index}."]').first.is_visible():
                    page.locator(f'[data-field="{name}"] [data-add-row]').click()
                fill(page, row, f"{name}.{index}.")
        elif isinstance(value, bool):
            page.check(f'[name="{name}"][value={str(value).lower()}]')
        elif page.locator(f'select[name="{name}"]').count():
            page.select_option(f'[name="{name}"]', value)
        else:
            page.fill(f'[name="{name}"]', str(value))


def download(page, locator, folder):
    with page.expect_download() as waiting:
        locator.click()
    path = folder / waiting.value.suggested_filename
    waiting.value.save_as(path)
    return path


def check_looks(page):
    """The page passes axe, and does not scroll sideways on a phone."""
    results = Axe().run(page)
    assert not results.violations_count, f"{page.url}\n{results.generate_report()}"
    size = page.viewport_size
    page.set_viewport_size({"width": 375, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375, page.url
    page.set_viewport_size(size)
