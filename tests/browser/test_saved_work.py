"""Work that is refreshed, saved, shared and exported, in a real browser."""

import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from tests.browser.tab import CURRENT, Tab
from tests.support import AWKWARD_NAMES, panel

pytestmark = pytest.mark.slow


def upload(tab, folder, data, name="mine.csv"):
    data.values.to_csv(folder / name)
    data.sites.to_csv(folder / "sites.csv")
    tab.upload("data", folder / name)
    tab.sees(f"{data.values.shape[1]} series, every day")
    tab.upload("sites", folder / "sites.csv")
    tab.sees(f"{data.values.shape[1]} sites")


def pin(tab, key):
    tab.settled()
    tab.page.locator(f".st-key-pin_{key}{CURRENT} button").click()
    expect(tab.page.get_by_test_id("stToast").last).to_contain_text("Pinned")


def test_an_upload_survives_a_refresh_and_opens_on_a_new_server(open_tab, address, tmp_path):
    tab = open_tab(address)
    upload(tab, tmp_path, panel())
    tab.go("Forgetting")
    tab.type_number("Forgetting factor", "0.83")
    tab.sees("λ = 0.83")
    pin(tab, "forgetting")
    finding = tab.finding.inner_text()
    tab.page.reload()
    expect(tab.finding).to_have_text(finding)
    saved = tab.download(tab.page.locator(".st-key-save button:visible"), tmp_path)
    with serving(tmp_path, saved) as other:
        second = open_tab(other.address, "forgetting")
        expect(second.finding).to_have_text(finding)
        second.go("Report")
        second.sees("The report has 1 figure")


def test_two_visitors_stay_apart_even_with_one_address(open_tab, address, tmp_path):
    first, second = open_tab(address), open_tab(address)
    upload(first, tmp_path, panel(series=4))
    upload(second, tmp_path, panel(series=7, seed=1))
    pin(second, "series")
    second.page.goto(first.page.url)
    second.sees("7 series")
    first.page.reload()
    first.sees("4 series")
    first.go("Report")
    first.sees("No figure is pinned")
    stranger = open_tab(address, first.page.url.removeprefix(f"{address}/"))
    expect(stranger.page.get_by_test_id("stSidebar")).to_contain_text("Simulated wastewater")


@pytest.mark.long
def test_an_address_reproduces_its_view_on_a_cold_server(open_tab, address, tmp_path):
    tab = open_tab(address)
    tab.choose("data_set", "US economy")
    tab.sees("7 series")
    tab.go("Correlations")
    tab.choose("x", "Inflation")
    expect(tab.page).to_have_url(re.compile("Inflation"))
    tab.sees("Inflation")
    with serving(tmp_path) as cold:
        expect(open_tab(cold.address, tab.page.url.removeprefix(f"{address}/")).finding).to_have_text(
            tab.finding.inner_text()
        )


def test_names_stay_text_in_images_and_a_report_that_opens_offline(open_tab, browser, address, tmp_path):
    data, tab = panel(series=5), open_tab(address)
    upload(
        tab,
        tmp_path,
        type(data)(data.values.set_axis(AWKWARD_NAMES, axis=1), data.sites.set_axis(AWKWARD_NAMES)),
    )
    pin(tab, "gaps")
    svg, png = (tab.export("gaps", kind, tmp_path).read_bytes() for kind in ("svg", "png"))
    assert "<b>x</b>" in ElementTree.fromstring(svg).itertext()
    assert png[1:4] == b"PNG"
    tab.go("Error map")
    tab.sees("RMSE per site")
    pin(tab, "site_errors")
    tab.go("Report")
    tab.sees("2 figures")
    tab.page.get_by_label("Caption").first.fill("</script><b>mine</b>")
    report = tab.download(tab.page.get_by_role("button", name="Export the report"), tmp_path)
    reader = Tab(browser, report.parent.as_uri())
    reader.page.goto(report.as_uri())
    expect(reader.page.locator(".plot .main-svg .scatterlayer .point")).to_have_count(5)
    assert reader.page.locator(".plot").first.locator(".ytick text").all_text_contents() == AWKWARD_NAMES
    expect(reader.page.locator("figcaption")).to_have_text("</script><b>mine</b>")
    reader.page.context.close()
    assert reader.outside == []


@pytest.mark.long
def test_presenting_tucks_the_controls_away_until_they_are_wanted(open_tab, address):
    tab = open_tab(address, "correlations")
    tab.settled()
    before = tab.plot("ccf_raw").bounding_box()["height"]
    tab.page.get_by_role("button", name="Present").first.click()
    expect(tab.control("x")).to_be_hidden()
    tab.page.wait_for_function(
        f"document.querySelector('.st-key-plot_ccf_raw')?.offsetHeight > {1.2 * before}"
    )
    tab.page.get_by_text("Controls", exact=True).click()
    expect(tab.control("x")).to_be_visible()
    tab.page.get_by_role("button", name="Next").click()
    expect(tab.page.locator("h1")).to_have_text("Lead and lag")
