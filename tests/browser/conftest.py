import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import Tab, serving
from tests.support import unavailable

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        unavailable("there is no chromium on PATH")
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=[*QUIET, "--no-first-run"])
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def address(browser, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as served:
        yield served


@pytest.fixture
def open_tab(browser):
    """Whatever a test does, it fails if the page asked for anything from outside."""
    tabs = []

    def opened(address, path=""):
        tabs.append(tab := Tab(browser, address))
        tab.page.goto(f"{address}/{path}")
        expect(tab.finding).to_be_visible()
        return tab

    yield opened
    for tab in tabs:
        tab.page.context.close()
        assert tab.outside == []
