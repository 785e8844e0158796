import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import lagviz
from lagviz.data.prepare import apply_recipe
from lagviz.examples.catalogue import EXAMPLES
from tests.browser.tab import CURRENT
from tests.support import ROOT, panel

pytestmark = pytest.mark.slow


@pytest.mark.long
def test_the_model_that_is_clicked_holds_on_every_page_also_after_another_was_looked_at(open_tab, address):
    tab = open_tab(address, "selection")
    tab.page.get_by_text("Search both").click()
    tab.sees("Best for Most correlated (corr)")
    tab.click_on(
        tab.plot("search").locator(".scatterlayer .trace").first.locator(".point").nth(2),
        until="Current model: Most correlated (corr, k = 3)",
    )
    tab.sees("Best for Most correlated (corr)")
    tab.go("Forecast")
    tab.sees("Most correlated (corr, k = 3) has a test error")
    tab.page.get_by_role("button", name="More models").click()
    expect(tab.control("order").get_by_role("slider")).to_have_value("1")
    tab.choose("method", "Own past (ar)")
    tab.sees("Own past (ar) has a test error")
    tab.page.keyboard.press("Escape")
    tab.go("Selection")
    tab.sees("Current model: Own past (ar)")
    model = "Principal series (pca, k = 5)"
    point = tab.plot("curve").locator(".subplot.xy .trace").nth(2).locator(".point").nth(4)
    tab.click_on(point, until=f"Current model: {model}")
    for page in ("Error map", "Network"):
        tab.go(page)
        tab.sees(model)


@pytest.mark.long
def test_a_node_shows_its_links(open_tab, address):
    tab = open_tab(address, "network")
    tab.sees("Most influential")
    # The first of the round nodes, which are drawn just before the stars.
    tab.click_on(
        tab.plot("network").locator(".scatterlayer .trace").nth(-2).locator(".point").first,
        until="City A: 1 incoming and 7 outgoing",
    )
    tab.sees("What predicts City A")


@pytest.mark.long
def test_a_shock_spreads_from_the_series_that_is_chosen(open_tab, address):
    tab = open_tab(address, "lead_and_lag")
    tab.page.get_by_text("Direct links only").click()
    tab.page.get_by_role("tab", name="Graph").click()
    tab.choose("shock", "City A")
    tab.sees("in City A reaches 7 other series")
    expect(tab.plot("response")).to_contain_text("Town A5")
    # The slider runs in the browser.
    rail = tab.plot("spread").locator(".slider-rail-touch-rect")
    rail.click(position={"x": 2, "y": 8}, force=True)
    expect(tab.plot("spread").locator(".slider-label").first).to_have_text("At the shock")


@pytest.mark.long
def test_a_site_on_the_map_has_a_tooltip_and_shows_its_forecasts(open_tab, address, tmp_path):
    data = panel(series=3)
    values = data.values.assign(s0=data.values["s0"] * 5)
    values.to_csv(tmp_path / "data.csv")
    data.sites.assign(lat=52, lon=[4, 5, 6]).to_csv(tmp_path / "sites.csv")
    tab = open_tab(address)
    tab.upload("sites", tmp_path / "sites.csv")
    tab.sees("waiting for its data file")
    tab.upload("data", tmp_path / "data.csv")
    tab.sees("3 sites")
    tab.go("Error map")
    tab.sees("Forecasts for s2, where it does worst")
    chart = tab.page.get_by_test_id("stDeckGlJsonChart")
    tooltip = chart.locator(".deck-tooltip")
    # s1 lies in the middle. The canvas gives no other sign that it has been drawn.
    for _ in range(600):
        tab.page.mouse.move(0, 0)
        chart.hover()
        tab.page.wait_for_timeout(100)
        if tooltip.is_visible():
            break
    expect(tooltip).to_have_text(re.compile(r"s1\s*RMSE"))
    chart.click()
    tab.sees("Forecasts for s1")


@pytest.mark.long
def test_folded_controls_show_their_values_after_a_rerun(open_tab, address):
    tab = open_tab(address, "forecast")
    tab.choose("horizon", "6 days ahead")
    tab.sees("Up to 6 days ahead")
    tab.page.get_by_role("button", name="Split and limits").click()
    expect(tab.control("split").get_by_role("slider").first).to_have_value("60")


@pytest.mark.long
def test_markup_in_a_name_stays_text(open_tab, address):
    tab = open_tab(address)
    for name in ("<i>x</i> **y** :smile: $z$ [a](b) -> c", "www.example.test me@example.test :red[x]"):
        text = panel(series=2).values.rename(columns={"s0": name}).to_csv()
        tab.go("Data")
        tab.upload("data", {"name": "names.csv", "mimeType": "text/csv", "buffer": text.encode()})
        expect(tab.plot("series")).to_contain_text(name)
        tab.sees("2 series")
        tab.go("Correlations")
        tab.sees("leads s1 by 2 days")
        assert tab.finding.inner_text().replace("\u2060", "").startswith(name)
        expect(tab.finding.locator("*")).to_have_count(0)


def test_the_data_page_has_an_address(open_tab, address):
    tab = open_tab(address, "data")
    tab.sees("64 series")
    expect(tab.page.get_by_role("dialog")).to_have_count(0)


@pytest.mark.long
def test_a_mark_of_the_matrix_chooses_a_pair_that_opens_in_correlations(open_tab, address):
    tab = open_tab(address, "lead_and_lag")
    tab.sees("Pairs, strongest first")
    example = EXAMPLES["wastewater"]
    second = lagviz.scan(apply_recipe(example.load(), example.recipe)).table.iloc[1]
    lead = f"{second['leader']} leads {second['follower']} by {second['lag']} days"
    tab.click_on(tab.plot("lag_matrix").locator(".scatterlayer .point").nth(1), until=f"{lead} (r")
    tab.page.get_by_role("button", name="Open in Correlations").first.click()
    expect(tab.page.locator("h1")).to_have_text("Correlations")
    expect(tab.finding).to_contain_text(lead)


def with_direct_links(tab, name, table):
    tab.upload("data", {"name": name, "mimeType": "text/csv", "buffer": table})
    tab.works_on(name)
    tab.go("Lead and lag")
    tab.page.get_by_text("Direct links only").click()
    tab.sees("Direct links, strongest first")


def click_row(tab, table, row, pair):
    def click(timeout):
        grid = tab.page.locator(f".st-key-table_{table}{CURRENT} .dvn-scroller")
        place = {"x": 40, "y": 35 + 28 * row + 14}
        grid.hover(position=place)
        grid.click(position=place, delay=60)
        expect(tab.page.locator(".st-key-pair")).to_contain_text(pair, timeout=timeout)

    tab.gesture(click)


@pytest.mark.long
def test_a_click_opens_an_indirect_link_each_way_of_a_feedback_and_the_same_pair_again(open_tab, address):
    tab = open_tab(address)
    with_direct_links(tab, "chain.csv", (ROOT / "tests/fixtures/chain.csv").read_bytes())
    for _ in range(2):
        click_row(tab, "indirect_links", 0, "x leads y by 5 days")
        mark = tab.plot("lag_matrix").locator(".scatterlayer .point").nth(1)
        tab.click_on(mark, until="x leads m by 2 days (r")
    click_row(tab, "indirect_links", 0, "but not directly: through m")
    tab.page.get_by_role("button", name="Open in Correlations").first.click()
    expect(tab.page.locator("h1")).to_have_text("Correlations")
    expect(tab.finding).to_contain_text("x leads y by 5 days")

    values = np.random.default_rng(0).normal(size=(600, 3))
    for at in range(4, len(values)):
        values[at, :2] += 0.4 * values[at - 4, 1], 0.7 * values[at - 2, 0]
    table = pd.DataFrame(values, pd.date_range("2020", periods=600, name="date"), ["a", "b", "c"])
    tab.go("Data")
    with_direct_links(tab, "feedback.csv", table.to_csv().encode())
    click_row(tab, "direct_links", 1, "b leads a by 4 days")
    click_row(tab, "direct_links", 0, "a leads b by 2 days")


@pytest.mark.long
def test_a_click_in_the_triangle_places_the_process(open_tab, address):
    tab = open_tab(address, "lab")
    tab.sees("is a wave")
    # The grid has 41 columns; this is φ1 = 0.5, φ2 = 0.
    spot = tab.plot("triangle").locator(".point").nth(22 * 41 + 25)
    tab.click_on(spot, until="without a cycle")
    expect(tab.control("lab_phi1").get_by_role("slider")).to_have_value("0.5")
