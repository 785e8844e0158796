import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


@pytest.mark.long
def test_the_fit_moves_before_the_mouse_is_released_and_the_page_follows_after(open_tab, address):
    tab = open_tab(address)
    tab.choose("data_set", "Simulated sales")
    tab.sees("2 series, every month")
    tab.go("Forgetting")
    tab.sees("Training ends at")
    plot, mouse = tab.plot("forgetting"), tab.page.mouse
    # The fit is drawn last, above the points.
    fit, point = plot.locator(".cartesianlayer .js-line").last, plot.locator(".cartesianlayer .point").first
    grip = plot.locator(".slider-grip-rect")
    before, opacity = fit.get_attribute("d"), point.evaluate("point => point.style.opacity")

    def drag(timeout):
        mouse.up()
        tab.settled()
        if tab.page.get_by_role("button", name="Use the best").first.is_enabled():
            tab.page.get_by_role("button", name="Use the best").first.click()
            tab.sees("best in training")
        grip.hover()
        mouse.down()
        mouse.move(1275, grip.bounding_box()["y"] + 10, steps=8)
        expect(plot).to_contain_text("λ = 1: nothing is forgotten", timeout=timeout)
        expect(fit).not_to_have_attribute("d", before)
        expect(point).to_have_css("opacity", "1")
        expect(tab.finding).to_contain_text("best in training")
        mouse.up()
        expect(tab.finding).to_contain_text("not forgetting has a held-back error", timeout=timeout)

    assert float(opacity) < 0.5
    tab.gesture(drag)
    tab.page.get_by_role("tab", name="Best λ").click()
    tab.click_on(tab.plot("error_surface").locator(".scatterlayer .point").first, until="At 1 month ahead")
    expect(tab.finding).to_contain_text("best in training")
    expect(plot).to_contain_text("a memory of")
