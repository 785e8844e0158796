"""What a newcomer meets, on small screens and with the keyboard."""

import re

import pytest
from playwright.sync_api import expect

from lagviz.ui.shell.pages import PAGES

pytestmark = pytest.mark.slow

# The texts of controls that are wider than their room, or reach past the window.
CUT_OFF = """() => {
  const pen = document.createElement("canvas").getContext("2d");
  const isCut = (each) => {
    const { right, width } = each.getBoundingClientRect();
    if (!each.checkVisibility({ visibilityProperty: true }) || width < 2) return false;
    if (each.closest(".js-plotly-plot, pre, [role=tablist], [class*=st-key-downloads_]")) return false;
    pen.font = getComputedStyle(each).font;
    if (each.matches("input")) return pen.measureText(each.value || each.placeholder).width > width + 1;
    return right > innerWidth || (each.clientWidth && each.scrollWidth > each.clientWidth + 1);
  };
  const texts = "p, button, label, input[type=text], input[type=number], input[role=combobox]";
  return [...document.querySelectorAll(`[data-testid=stMain] :is(${texts})`)]
    .filter(isCut)
    .map((each) => each.value || each.placeholder || each.textContent);
}"""


@pytest.mark.long
def test_no_control_is_cut_off_at_1024_pixels(open_tab, address):
    tab, cut = open_tab(address, '?example=rivers&view={"site":"Casselman River PA"}', (1024, 768)), {}
    for page in PAGES.values():
        tab.go(page.title)
        expect(tab.finding).to_be_visible()
        tab.settled()
        cut[page.title] = tab.page.evaluate(CUT_OFF)
    assert {title: texts for title, texts in cut.items() if texts} == {}


@pytest.mark.long
def test_the_tour_reads_on_a_phone(open_tab, address):
    tab = open_tab(address, "?tour=0", size=(390, 780))
    banner = tab.page.locator(".st-key-tour_banner")
    banner.get_by_role("button", name="Next").click()
    expect(banner).to_contain_text("Tour, 2 of")
    tab.settled()
    assert banner.locator("p").first.bounding_box()["width"] > 320
    assert banner.bounding_box()["height"] < 780 / 3
    for button in banner.get_by_role("button").all():
        expect(button).to_be_in_viewport(ratio=1)


def test_a_menu_takes_the_keyboard_and_an_example_question_takes_one_click(open_tab, address):
    tab = open_tab(address)
    tab.settled()
    button = tab.page.locator(".st-key-downloads_series button").first
    button.press("Enter")
    menu = tab.page.get_by_test_id("stPopoverBody")
    expect(tab.page.locator("[data-testid=stPopoverBody]:focus-within")).to_be_visible()
    tab.page.keyboard.press("Tab")
    expect(menu.locator("button:focus")).to_be_visible()
    tab.page.keyboard.press("Escape")
    expect(button).to_be_focused()
    groups = tab.page.get_by_test_id("stSidebarNav")
    expect(groups).to_contain_text(re.compile(r"Models\w*SelectionNetworkError mapForgetting"))
    tab.page.get_by_role("button", name="Does rain lead flow?").click()
    expect(tab.finding).to_contain_text("rain leads flow by 1 day")
