import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import find_tool
from tests.web.browser.stage import DESKTOP, Site

PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="package")
def chromium():
    program = find_tool("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def browse(chromium):
    """Opens a window on an address. An error in its scripts or its console, as from the CSP, fails the test."""
    contexts, errors = [], []

    def note(message):
        # A request that a test cuts off, or that is refused, is logged by the browser itself.
        if message.type == "error" and not any(words in message.text for words in ("net::ERR_", "status of 422")):
            errors.append(message.text)

    def open_window(url, size=DESKTOP, lang="en", **options):
        context = chromium.new_context(base_url=url, viewport=size, locale=lang, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("dialog", lambda dialog: dialog.accept())
        return page

    yield open_window
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def site(bench):
    with Site(bench) as serving:
        yield serving
