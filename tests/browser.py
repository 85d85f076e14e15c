"""Headless Chromium, for tests and benchmarks. A conftest imports the fixtures `browser` and `page`."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 120_000
PROGRAM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=PROGRAM, args=["--no-proxy-server", *flags])
        try:
            yield launched
        finally:
            launched.close()


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs, its thread can start no event loop."""
    if PROGRAM is None:
        pytest.skip("chromium is not on PATH")
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """Fails the test if a script throws, or if a page breaks its content security policy."""
    context = browser.new_context(viewport={"width": 1400, "height": 1300})
    context.set_default_timeout(PATIENCE_MS)
    troubles = []
    context.on("weberror", lambda error: troubles.append(error.error))
    context.on("console", lambda said: "Content Security Policy" in said.text and troubles.append(said.text))
    yield context.new_page()
    context.close()
    assert not troubles
