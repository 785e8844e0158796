import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.sewage import RECIPE
from tests.support import real

pytestmark = pytest.mark.long


def follow_the_recipe(tab):
    page = tab.page
    tab.go("Prepare")
    page.get_by_text("1 · Period, series").click()
    for label, day in (("From", "20200907"), ("To", "20220110")):
        page.get_by_role("spinbutton", name=f"year, {label}").click()
        page.keyboard.type(day)
        page.locator("h1").click()
        tab.sees("Kept 2020-09-07 to 2022-01-10")
    for dropped, name in enumerate(RECIPE["drop"], start=1):
        tab.choose("recipe_drop", name)
        page.keyboard.press("Escape")
        tab.sees(f"{317 - dropped} series")
    page.get_by_text("2 · Range, totals, zeros and log").click()
    tab.type_number("Replace zeros by", "1e12")
    tab.sees("Zeros became 1e+12")
    tab.control("recipe_log10").get_by_text("Take the log").click()
    tab.sees("base-10 logarithms")
    tab.choose("recipe_step", "1 day")
    tab.sees("491 regular steps")
    tab.choose("recipe_fill", "Straight line")
    tab.sees("Ready for the models: 310 series")
    for width in (2, 3):
        tab.control("recipe_smooth").get_by_role("slider").press("ArrowRight")
        tab.sees(f"mean of the last {width}")


def test_from_the_published_files_to_the_curve_the_network_and_the_map(open_tab, address, tmp_path):
    data, sites = real("sewage/rivm.csv"), real("sewage/plants.csv")
    tab = open_tab(address)
    page = tab.page
    tab.upload("data", data)
    tab.sees("317 series")
    tab.upload("sites", sites)
    tab.sees("317 sites")
    follow_the_recipe(tab)

    tab.go("Selection")
    expect(page.locator('[class*="st-key-plot_curve_"] .point').first).to_be_attached()
    expect(tab.finding).to_contain_text("The curve fills in")
    tab.sees("Best here")
    # The reference figures are those of the filled values.
    tab.control("as_known").get_by_text("Score as known").click()
    page.get_by_role("button", name="Split and limits").click()
    for label, limit, shown in (
        ("Lowest", "12", "not below"),
        ("Highest", "15.25", "not above"),
        ("Largest change", "0.76", "at most"),
    ):
        tab.type_number(label, limit)
        tab.sees(f"{shown} {limit}")
    page.keyboard.press("Escape")
    expect(tab.finding).to_contain_text("Nearest sites (knn, k = 1) has a validation error of 0.377")
    expect(tab.plot("curve")).to_contain_text("287 training rows")
    table = pd.read_csv(tab.export("curve", "csv", tmp_path), index_col=["method", "k"])
    assert table.loc[("corr", 20), "validation_rmse"] == pytest.approx(0.76994, abs=5e-6)

    tab.click_on(
        tab.plot("curve").locator(".subplot.xy .trace").nth(2).locator(".point").nth(4),
        until="Current model: Principal series (pca, k = 5)",
    )
    tab.go("Network")
    tab.sees("of the 1,545 links of Principal series (pca, k = 5)")
    expect(tab.plot("network").locator(".annotation").first).to_be_visible()

    tab.go("Error map")
    tab.choose("method", "Own past (ar)")
    tab.sees("correlates with log population at r = −0.69")
    expect(page.get_by_test_id("stDeckGlJsonChart").locator("canvas").first).to_be_visible()
