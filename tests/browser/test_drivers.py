import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests import awkward
from tests.browser.tab import CURRENT
from tests.support import real

pytestmark = pytest.mark.slow


@pytest.mark.long
def test_from_the_question_to_a_driver_that_moves_while_it_is_dragged(open_tab, address):
    tab = open_tab(address, "?example=rivers")
    tab.page.get_by_role("button", name="Get the answer").click()
    tab.sees("rain leads flow by 1 day")
    shown = tab.plot("shift").locator(".slider-label").first
    expect(shown).to_contain_text("rain moved 1 day later")

    def drag(timeout):
        tab.plot("shift").locator(".slider-grip-rect").hover(force=True)
        tab.page.mouse.down()
        tab.page.mouse.move(0, 500, steps=4)
        try:
            expect(shown).to_contain_text("days earlier", timeout=timeout)
        finally:
            tab.page.mouse.up()

    tab.gesture(drag)
    tab.page.get_by_role("button", name="Preparation").click()
    tab.settled()
    expect(tab.control("drivers_calendar").locator("input")).to_be_checked()


@pytest.mark.long
def test_the_question_that_is_asked_on_data_is_the_one_on_every_page(open_tab, address):
    tab = open_tab(address)
    tab.upload("data", real("questions/electricity.csv"))
    tab.works_on("electricity.csv")
    tab.choose("target", "Demand")
    tab.settled()
    tab.control("drivers").get_by_role("button", name="Clear all").click()
    tab.settled()
    tab.choose("drivers", "Temperature")
    tab.page.keyboard.press("Escape")
    tab.choose("horizon", "3 days ahead")
    for page in ("Drivers", "Correlations", "Lag regression", "Forecast"):
        tab.settled()
        tab.go(page)
        expect(tab.finding).to_contain_text("Demand")
        tab.sees("Temperature")
        expect(tab.page.get_by_test_id("stMain")).not_to_contain_text("WorkDay", use_inner_text=True)
    tab.sees("Up to 3 days ahead")


@pytest.mark.long
def test_from_drivers_to_an_effect_whose_figures_move_and_take_an_event(open_tab, address):
    tab = open_tab(address, "?example=airport")
    tab.page.get_by_role("button", name="Get the answer").click()
    tab.page.get_by_role("link", name="See the effect").click()
    expect(tab.finding).to_contain_text("to Delay (minutes)")
    before = tab.finding.inner_text()
    shown = tab.plot("effect").locator(".slider-label").first

    position = shown.text_content()

    def drag(timeout):
        grip = tab.plot("effect").locator(".slider-grip-rect")
        grip.hover(force=True)
        box = grip.bounding_box()
        tab.page.mouse.down()
        tab.page.mouse.move(box["x"] + 200, box["y"], steps=4)
        try:
            expect(shown).not_to_have_text(position, timeout=timeout)
        finally:
            tab.page.mouse.up()

    tab.gesture(drag)
    expect(tab.finding).not_to_have_text(before)
    tab.page.get_by_role("button", name="Mark an event").click()
    tab.sees("Click on the figure where Event 1 starts")
    tab.click_on(
        tab.plot("shares").locator(".nsewdrag").first, until="Click on the figure where Event 1 ends"
    )
    expect(tab.finding).to_contain_text("Event 1")


def test_a_scenario_is_dragged_typed_into_and_downloaded(open_tab, address, tmp_path):
    values = awkward.planned_promotions()[-160:]
    (path := tmp_path / "shop.csv").write_text(
        values.assign(promo=values["promo"] * (1 + np.arange(160) % 3)).to_csv()
    )
    tab = open_tab(address)
    tab.upload("data", path)
    tab.works_on("shop.csv")
    tab.go("Forecast")
    expect(tab.finding).to_contain_text("Given the future of promo, sales is expected to be")
    tab.settled()
    tab.page.get_by_role("tab", name="What if?").click()
    tab.page.get_by_role("slider", name="Move promo up or down").press("PageUp")
    expect(tab.finding).to_contain_text("The change of promo in Scenario 1 raises sales by")

    def type_into_first_row(timeout):
        grid = tab.page.locator(f'[class*="st-key-scenario_"]{CURRENT} [data-testid=stDataFrame]').first
        grid.scroll_into_view_if_needed()
        grid.click(position={"x": 20, "y": 50})
        for key in ("ArrowRight", "ArrowRight", "Enter"):
            tab.page.keyboard.press(key, delay=100)
        tab.page.locator(".gdg-input").fill("9", timeout=timeout)
        tab.page.keyboard.press("Enter", delay=100)
        expect(tab.page.get_by_test_id("stMain")).to_contain_text("promo of 9 at 2023-05-16", timeout=timeout)

    tab.gesture(type_into_first_row)
    tab.settled()
    table = pd.read_csv(tab.export("scenario", "csv", tmp_path))
    assert table["promo in the scenario"][:2].tolist() == [9, 0.3] and table["difference"][2] > 20
