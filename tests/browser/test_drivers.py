import pytest
from playwright.sync_api import expect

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
    expect(tab.finding).to_contain_text("3 days ahead")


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
