"""Marking the raw file with the mouse."""

import pytest
from playwright.sync_api import expect

from tests.browser.tab import CURRENT
from tests.visit import GOOD

pytestmark = pytest.mark.slow


def test_a_click_on_a_row_makes_it_the_header(address, open_tab, tmp_path):
    names, *rows = GOOD.values.to_csv().splitlines()
    (path := tmp_path / "units.csv").write_text("\n".join([names, "unit,mm,cm,dm,m,km", *rows]))
    tab = open_tab(address)
    tab.upload("data", path)
    tab.sees("units.csv")
    tab.page.get_by_text("The file, and how it was read").click()

    def click(timeout):
        grid = tab.page.locator(f'[class*="st-key-raw_file_"]{CURRENT} .dvn-scroller')
        second_row = {"x": 200, "y": 35 + 26 + 13}
        grid.hover(position=second_row)
        grid.click(position=second_row, delay=60)
        expect(tab.page.get_by_role("button", name="Clear my marks")).to_be_visible(timeout=timeout)

    tab.gesture(click)
    tab.sees("km")
    expect(tab.control("shown_series")).to_contain_text("mm")
