import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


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
