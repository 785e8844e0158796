"""Work that is refreshed, saved, shared and exported, in a real browser."""

import json
import re
import shutil
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from tests.browser.tab import Tab
from tests.support import AWKWARD_NAMES, REAL_DATA, ROOT, panel, unavailable

pytestmark = pytest.mark.slow


def upload(tab, folder, data, name="mine.csv"):
    data.values.to_csv(folder / name)
    data.sites.to_csv(folder / "sites.csv")
    tab.upload("data", folder / name)
    tab.sees(f"{data.values.shape[1]} series, every day")
    tab.upload("sites", folder / "sites.csv")
    tab.sees(f"{data.values.shape[1]} sites")


@pytest.mark.long
def test_an_upload_survives_a_refresh_and_opens_on_a_new_server(open_tab, address, tmp_path):
    tab = open_tab(address)
    upload(tab, tmp_path, panel())
    tab.go("Forgetting")
    tab.type_number("Forgetting factor", "0.83")
    tab.sees("λ = 0.83")
    tab.pin("forgetting")
    finding = tab.finding.inner_text()
    tab.page.reload()
    expect(tab.finding).to_have_text(finding)
    saved = tab.download(tab.page.locator(".st-key-save button:visible"), tmp_path)
    with ZipFile(saved) as archive:
        assert [name for name in archive.namelist() if name.startswith("upload")] == []
    with serving(tmp_path, saved) as other:
        second = open_tab(other.address, f"forgetting{other.key}")
        expect(second.finding).to_have_text(finding)
        second.go("Report")
        second.sees("The report has 1 figure")


@pytest.mark.long
def test_two_visitors_stay_apart_even_with_one_address(open_tab, address, tmp_path):
    first, second = open_tab(address), open_tab(address)
    upload(first, tmp_path, panel(series=4))
    upload(second, tmp_path, panel(series=7, seed=1))
    second.pin("series")
    second.page.goto(first.page.url)
    second.sees("7 series")
    first.page.reload()
    first.sees("4 series")
    first.go("Report")
    first.sees("No figure is pinned")
    stranger = open_tab(address, first.path)
    expect(stranger.page.get_by_test_id("stSidebar")).to_contain_text("Simulated wastewater")


@pytest.mark.long
def test_an_address_reproduces_its_view_on_a_cold_server(open_tab, address, tmp_path):
    tab = open_tab(address)
    tab.choose("data_set", "US economy")
    tab.sees("7 series")
    tab.go("Correlations")
    tab.choose("target", "Inflation")
    expect(tab.page).to_have_url(re.compile("Inflation"))
    tab.sees("Inflation")
    with serving(tmp_path) as cold:
        expect(open_tab(cold.address, tab.path).finding).to_have_text(tab.finding.inner_text())


@pytest.mark.long
def test_names_stay_text_in_images_and_a_report_that_opens_offline(open_tab, browser, address, tmp_path):
    data, tab = panel(series=5), open_tab(address)
    upload(
        tab,
        tmp_path,
        type(data)(data.values.set_axis(AWKWARD_NAMES, axis=1), data.sites.set_axis(AWKWARD_NAMES)),
    )
    tab.pin("gaps")
    svg, png = (tab.export("gaps", kind, tmp_path).read_bytes() for kind in ("svg", "png"))
    assert "<b>x</b>" in ElementTree.fromstring(svg).itertext()
    assert png[1:4] == b"PNG"
    tab.go("Error map")
    tab.sees("Relative error per site")
    tab.pin("site_errors")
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
    expect(tab.control("drivers_focus")).to_be_hidden()
    tab.page.wait_for_function(
        f"document.querySelector('.st-key-plot_ccf_raw')?.offsetHeight > {1.2 * before}"
    )
    tab.page.get_by_text("Controls", exact=True).click()
    expect(tab.control("drivers_focus")).to_be_visible()
    tab.page.get_by_role("button", name="Next").click()
    expect(tab.page.locator("h1")).to_have_text("Lead and lag")


def assert_pins_are_those_of(tab, manifest):
    tab.go("Report")
    tab.sees(f"The report has {len(manifest['pins'])} figures")
    for pin in manifest["pins"]:
        tab.sees(pin["title"])
    expect(tab.page.locator(".js-plotly-plot")).to_have_count(len(manifest["pins"]))


@pytest.mark.parametrize(
    ("path", "page", "choice"),
    [
        (REAL_DATA.parent / "cases/version1.lagviz", "Network", "Principal series (pca, k = 2)"),
        (ROOT / "tests/fixtures/version_2_shops.lagviz", "Forecast", "Up to 8 days ahead"),
    ],
    ids=["version 1", "version 2"],
)
def test_a_file_of_an_earlier_release_opens_whole(open_tab, address, path, page, choice):
    if not path.exists():
        unavailable(f"{path.name} is not in ../shared/cases")
    with ZipFile(path) as archive:
        manifest = json.loads(archive.read("lagviz.json"))
    tab = open_tab(address)
    tab.upload("data", path)
    tab.works_on(manifest["title"])
    tab.go(page)
    tab.sees(choice)
    assert_pins_are_those_of(tab, manifest)


def test_a_kept_folder_of_an_earlier_release_opens_whole(open_tab, tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/kept_1", kept := tmp_path / "kept")
    manifest = json.loads(next(kept.rglob("*.json")).read_bytes())
    with serving(tmp_path, "--keep", kept) as server:
        tab = open_tab(server.address, server.key)
        tab.page.get_by_role("button", name="shops.csv").click()
        tab.sees("Up to 8 days ahead")
        assert_pins_are_those_of(tab, manifest)
