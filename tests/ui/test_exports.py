"""Addresses, code, reports and downloads."""

import base64
import io
import json
from collections.abc import Mapping
from typing import get_origin
from zipfile import ZipFile

import geopandas
import networkx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import lagviz
from lagviz.core.phrases import number
from lagviz.storage import analysis_file, exports
from lagviz.storage.analysis import Analysis
from lagviz.storage.report import report_html
from tests.storage.test_codec import KINDS
from tests.support import AWKWARD_NAMES, panel
from tests.visit import GOOD, PAGES, Visit, with_gaps

pytestmark = pytest.mark.slow

NAMED = panel(150, 5)
NAMED = lagviz.Dataset(
    with_gaps(NAMED.values).set_axis(AWKWARD_NAMES, axis=1), NAMED.sites.set_axis(AWKWARD_NAMES)
)

# By page: choices to make, and what the page must say, from the names that its code defines.
CHECKS = {
    "prepare": ({}, lambda ready, **_: ready.notes[-1]),
    "drivers": ({}, lambda result, **_: result.finding),
    "effect": ({"effect_shape": "straight"}, lambda sizes, **_: sizes.finding),
    "correlations": ({"lags": (-4, 9)}, lambda result, **_: result.finding),
    "lead_and_lag": ({"scan_lags": (1, 6), "remove_shared": True}, lambda result, **_: result.finding),
    "lag_regression": ({"regression_method": "manual", "expand": True}, lambda result, **_: result.finding),
    "selection": (
        {"order": 3, "as_known": True, "split": (50, 75), "clip_high": 1.1},
        lambda result, **_: number(result.table["validation_rmse"].min()),
    ),
    "network": ({"model": ("lasso", 0.1)}, lambda result, **_: f"of the {len(result.edges)} links"),
    "error_map": (
        {"model": ("pca", 2), "pca_own": True},
        lambda result, **_: f"RMSE {number(result.by_site.max())}",
    ),
    "forecast": ({"horizon": 3}, lambda result, **_: f"error of {number(result.rmse)}"),
    "forgetting": (
        {"factor": 0.93, "target": "$x$", "drivers $x$": ['a"b'], "trend": "Level", "r0": 0.1},
        lambda held_back, **_: f"error of {number((held_back**2).mean() ** 0.5)}",
    ),
    "irregular_sampling": (
        {"cycle": "1 week"},
        lambda result, **_: f"averages {result.summary.loc['mean', 'mean']:.2f}",
    ),
    "fields": (
        {"field_method": "stpca", "field_components": 2},
        lambda result, ready, **_: f"error of {number(result.errors(ready)['forecast', 'mae'].mean())}",
    ),
}


def run_code(visit):
    names = {}
    exec(visit.app.code[0].value, names)
    return names


def plain(text):
    return text.replace("\u2060", "")


@pytest.mark.parametrize(
    ("page", "choices", "name"),
    [
        ("correlations", {"target": "s1", "drivers s1": ["s0"]}, "result"),
        ("lag_regression", {}, "result"),
        ("lead_and_lag", {"among": "group", "group": ["s0", "s1", "s3"]}, "result"),
        ("lead_and_lag", {"direct": True, "longest_link": 5}, "result"),
        ("lead_and_lag", {"direct": True, "direct_tab": "Graph", "shock": "s0"}, "shock"),
    ],
)
def test_the_code_repeats_a_pages_limits(visit_with, page, choices, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visit = visit_with(panel(200, 4).values)
    visit.choose(choices | {"only_weekdays": ["Monday", "Tuesday", "Friday"]}).go(page)
    finding = run_code(visit)[name].finding
    assert finding.startswith("On Mondays, Tuesdays and Fridays: ")
    assert finding in visit.text if name == "shock" else finding == visit.finding


@pytest.mark.parametrize("page", CHECKS)
def test_a_pages_code_gives_its_numbers(visit_with, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visit, (choices, expected) = visit_with(NAMED.values, NAMED.sites), CHECKS[page]
    visit.go("prepare").set("recipe_fill", "Straight line").set("recipe_log10", True)
    visit.choose(choices)
    assert expected(**run_code(visit.go(page))) in plain(visit.text)


def test_the_code_reads_an_example_and_a_saved_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visit = Visit().set("data_set", "pressure").go("irregular_sampling")
    assert f"averages {run_code(visit)['result'].summary.loc['mean', 'mean']:.1f}" in visit.text
    lagviz.save("mine.lagviz", lagviz.prepare(GOOD, difference=1))
    visit.go("data").upload("data", "mine.lagviz", (tmp_path / "mine.lagviz").read_bytes()).go("correlations")
    assert run_code(visit)["result"].finding in visit.text


def test_the_address_reproduces_a_view_of_an_example():
    first = Visit().set("data_set", "economy").go("prepare").set("recipe_smooth", 2)
    first.go("correlations").set("target", "Inflation").set("lags", (-3, 8))
    query = {
        name: value if isinstance(value, str) else value[0] for name, value in first.app.query_params.items()
    }
    assert Visit(**query).go("correlations").text == first.text


def test_the_address_of_an_upload_holds_nothing_of_it():
    visit = Visit().upload("data", "mine.csv", GOOD.values.to_csv()).go("correlations").set("target", "s3")
    assert list(visit.app.query_params) == ["tab"]
    stranger = Visit(**visit.app.query_params)
    assert "64 series" in stranger.text
    assert "not here" in stranger.app.toast[0].value


@pytest.mark.parametrize("junk", ["text", -7, 2.5, ["a", 1], [9e9, -9e9], {"a": 1}, None])
def test_no_setting_from_an_address_or_a_file_raises(junk):
    names = [f"{name} s0" if get_origin(kind) is Mapping else name for name, kind in KINDS.items()]
    content = io.BytesIO()
    with ZipFile(io.BytesIO(analysis_file.as_bytes(Analysis.of(GOOD)))) as good, ZipFile(content, "w") as bad:
        for member in good.namelist():
            part = good.read(member)
            if member.endswith(".json") and "settings" in (manifest := json.loads(part)):
                part = json.dumps(manifest | {"settings": dict.fromkeys(names, junk)})
            bad.writestr(member, part)
    visit = Visit(example="economy", steps=json.dumps({"step": junk}), view=json.dumps(junk))
    visit.upload("data", "junk.lagviz", content.getvalue())
    assert visit.analysis.source.values.shape == GOOD.values.shape
    for page in (*PAGES, "report"):
        assert visit.go(page).app.title


def test_every_figure_can_be_pinned_saved_and_exported(visit_with):
    visit, count = visit_with(NAMED.values.ffill().bfill(), NAMED.sites), 0
    for page in ("data", "error_map", "forgetting", "fields"):
        count += visit.go(page).charts + len(visit.app.get("deck_gl_json_chart"))
        visit.pin_all()
    pins = visit.analysis.pins
    assert visit.go("report").charts == len(pins) == count
    assert analysis_file.from_bytes(analysis_file.as_bytes(visit.analysis)).pins == pins
    page = report_html("</title><b>x</b>", pins).decode()
    assert "<b>x" not in page and "&lt;b&gt;x" in page
    assert "Colour by" in page and "lagviz.backtest(" in page


def test_a_pin_names_only_the_preparation_that_its_figure_had_and_no_escapes(visit_with):
    visit = (
        visit_with(GOOD.values.add_suffix("_mm")).go("prepare").set("recipe_smooth", 3).go("data").pin_all()
    )
    unprepared = len(visit.analysis.pins)
    pins = visit.go("drivers").pin_all().go("correlations").pin_all().analysis.pins
    assert {dict(pin.settings)["Preparation"] for pin in pins[: unprepared + 1]} == {"None"}
    assert dict(pins[-1].settings)["Preparation"] == "smooth = 3"
    assert [pair for pin in pins for pair in pin.settings if "\\" in "".join(pair)] == []


def test_pins_are_ordered_captioned_removed_and_brought_back():
    visit = Visit().pin_all().go("report")
    visit.app.text_area[0].set_value("First")
    visit.run().press("Down").press("Remove")
    assert [(pin.title, pin.caption) for pin in visit.analysis.pins] == [
        ("Series, as read", "First"),
        ("Gaps", ""),
    ]
    assert visit.press("Bring back").charts == 3
    assert "No figure is pinned" in visit.press("Delete this analysis").text


def test_excel_keeps_numbers_dates_and_text_what_they_are(monkeypatch):
    texts = [*AWKWARD_NAMES, "{=1+1}", "http://a.b", "007"]
    table = pd.DataFrame({"=A1": texts, "n": [np.nan, *range(7)]}, pd.date_range("2024", periods=8))
    sheet = openpyxl.load_workbook(io.BytesIO(exports.excel_bytes(table))).active
    assert [cell.value for cell in sheet["B"]] == ["=A1", *texts]
    assert {(cell.data_type, cell.hyperlink) for cell in sheet["B"]} == {("s", None)}
    assert [cell.value for cell in sheet["C"]][1:4] == [None, 0, 1]
    assert sheet["A2"].value == table.index[0]
    monkeypatch.setattr(exports, "_SHEET_ROWS", 3)
    assert (
        sum(map(len, pd.read_excel(io.BytesIO(exports.excel_bytes(table)), None, engine="openpyxl").values()))
        == 8
    )


def test_the_network_and_site_errors_open_in_other_programs():
    ready = lagviz.prepare(NAMED, fill="last")
    found, errors = lagviz.network(ready, "knn", 2, 2), lagviz.backtest(ready).by_site
    graph = networkx.read_graphml(
        io.BytesIO(exports.graphml_bytes(found.edges, found.influence, ready.sites))
    )
    assert set(graph) == set(AWKWARD_NAMES) and len(graph.edges) == 10
    top = found.edges.iloc[0]
    assert graph.edges[top["source"], top["target"]]["weight"] == top["weight"]
    content = exports.geojson_bytes(errors.to_frame(), ready.sites.assign(lon=ready.sites["lon"] + 200))
    sites = geopandas.read_file(io.BytesIO(content)).set_index("series")
    np.testing.assert_allclose(sites["rmse"], errors)
    np.testing.assert_allclose(sites.geometry.x, ready.sites["lon"] - 160)


def test_the_tour_passes_its_pages_and_keeps_an_upload():
    visit = Visit().upload("data", "mine.csv", GOOD.values.to_csv()).press("Tour").press("Next")
    assert "Tour, 2 of 9" in visit.text and visit.app.title[0].value == "Drivers"
    assert "Tour" not in visit.press("End tour").text
    assert "Yours: mine.csv" in visit.go("data").widget("data_set").options


def test_the_code_of_a_fields_other_views():
    visit = Visit(example="sea").go("fields").open("field_tab", "Through time")
    assert f"({number(run_code(visit)['result'].max())})" in visit.text
    result = run_code(visit.open("field_tab", "Lagged correlation"))["result"]
    drawn = json.loads(visit.app.get("plotly_chart")[0].proto.spec)["data"][0]["z"]
    strongest = np.nanmax(np.abs(np.frombuffer(base64.b64decode(drawn["bdata"]), drawn["dtype"])))
    lag = result.widest_lag
    assert result.values.where(result.significant).loc[lag].abs().max() == pytest.approx(strongest)


@pytest.mark.slow
def test_sites_on_a_plane_are_never_written_as_degrees(visit_with):
    plane = GOOD.sites.rename(columns={"lon": "x", "lat": "y"})
    for sites, offered in ((GOOD.sites, True), (plane, False)):
        visit = visit_with(GOOD.values, sites).go("error_map")
        labels = {button.proto.label for button in visit.app.get("download_button")}
        assert visit.app.get("deck_gl_json_chart") and "CSV" in labels
        assert ("GeoJSON" in labels) == offered
        assert (exports.NO_GEOJSON in [each.value for each in visit.app.caption]) != offered
    with pytest.raises(lagviz.InputError, match="on a plane"):
        exports.geojson_bytes(GOOD.values.mean().to_frame("mean"), visit.analysis.source.sites)


def test_sites_in_a_known_coordinate_system_are_written_in_degrees():
    square = "POLYGON ((154990 462990, 155010 462990, 155010 463010, 154990 463010, 154990 462990))"
    sites = pd.DataFrame({"name": ["s0", "s1"], "geometry": ["POINT (155000 463000)", square]})
    data = lagviz.read(GOOD.values[["s0", "s1"]].to_csv(), sites, crs=28992)
    point, area = json.loads(exports.geojson_bytes(data.values.mean().to_frame("mean"), data.sites))[
        "features"
    ]
    # The origin of the Dutch grid is a tower in Amersfoort.
    corners = [point["geometry"]["coordinates"], *area["geometry"]["coordinates"][0]]
    np.testing.assert_allclose(corners, [[5.3872, 52.1552]] * 6, atol=3e-4)


def test_a_site_without_a_place_is_a_feature_without_geometry():
    sites = GOOD.sites.assign(lat=GOOD.sites["lat"].drop("s0"))
    first, second, *_ = json.loads(exports.geojson_bytes(GOOD.values.mean().to_frame("mean"), sites))[
        "features"
    ]
    assert (first["properties"]["series"], first["geometry"]) == ("s0", None)
    assert second["geometry"]["coordinates"] == list(sites.loc["s1", ["lon", "lat"]])
