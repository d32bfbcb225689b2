import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.story import PASSWORD

CHROMIUM = os.environ.get("ZSL_TEST_CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
# A wait ends as soon as its condition holds, so a long limit costs nothing. A busy machine overruns the default 5 s.
PATIENCE_MS = 90_000
# Playwright clicks as soon as it sees a button, which may be before the page's deferred scripts have made it work.
# It does wait while the button takes no pointer events.
NO_CLICKS_WHILE_LOADING = """
    const untouchable = new CSSStyleSheet();
    untouchable.replaceSync("* { pointer-events: none !important; }");
    document.adoptedStyleSheets = [untouchable];
    document.addEventListener("DOMContentLoaded", () => { document.adoptedStyleSheets = []; });
"""

expect.set_options(timeout=PATIENCE_MS)

# Playwright keeps an event loop on the test's thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"


@pytest.fixture(scope="session")
def chromium():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed; ZSL_TEST_CHROMIUM can name it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def visit(chromium, live_server, transactional_db):
    """`visit(user)` signs in and returns the page. A script error or a request to another host fails the test."""
    contexts, faults = [], []

    def signed_in(user, language="en", width=1366):
        context = chromium.new_context(
            base_url=live_server.url,
            locale=language,
            viewport={"width": width, "height": 900},
            # It would fetch the offline page in the background of every test. test_offline.py lets it run.
            service_workers="block",
        )
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(NO_CLICKS_WHILE_LOADING)
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on(
            "request",
            lambda request: request.url.startswith((live_server.url, "data:", "blob:")) or faults.append(request.url),
        )
        page.goto("/")
        page.fill("[name=username]", user.username)
        page.fill("[name=password]", PASSWORD)
        page.press("[name=password]", "Enter")
        page.wait_for_selector("#content")
        return page

    yield signed_in
    for context in contexts:
        context.close()
    assert faults == []
