import pytest
from playwright.sync_api import expect

from benchmarks.browser import browsing, chromium, serving
from tests.browser.tab import Tab
from tests.support import unavailable


@pytest.fixture(scope="session")
def browser():
    if chromium() is None:
        unavailable("there is no chromium on PATH")
    expect.set_options(timeout=120_000)
    with browsing() as launched:
        yield launched


@pytest.fixture(scope="session")
def address(browser, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as served:
        yield served.address


@pytest.fixture
def open_tab(browser):
    """Whatever a test does, it fails if the page asked for anything from outside."""
    tabs = []

    def opened(address, path="", size=None):
        tabs.append(tab := Tab(browser, address))
        if size:
            tab.page.set_viewport_size({"width": size[0], "height": size[1]})
        tab.page.goto(f"{address}/{path}")
        expect(tab.finding).to_be_visible()
        return tab

    yield opened
    for tab in tabs:
        tab.page.context.close()
        assert tab.outside == []
