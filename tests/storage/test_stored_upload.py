"""The upload inside a saved analysis, and files of each version of the format."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import streamlit as st

import lagviz
from lagviz.data.recipe import Recipe
from lagviz.storage import analysis_file
from lagviz.storage.analysis import Analysis, Origin
from lagviz.storage.upload import File, Part, Upload
from lagviz.ui.widgets import saving
from tests.storage.test_analysis_file import assert_equal_data, rewritten
from tests.support import ROOT, real
from tests.visit import Visit

VERSION_2 = ROOT / "tests" / "fixtures" / "version_2.lagviz"
# What the version 2 file was read from, with a and b as its values. The numbers are simulated.
TABLE = "date,a,b,c\n" + "".join(
    f"{day:%Y-%m-%d},{at * 7 % 11},{at * 5 % 13},{at * 3 % 17}\n"
    for at, day in enumerate(pd.date_range("2024", periods=40))
)
SITES = "name,x,y\na,155000,463000\nb,120000,487000\nc,90000,440000\n"


def with_upload(hints, content=None):
    upload, saved = (
        Upload((Part(File("simulated.csv", content or TABLE.encode()), hints),)),
        lagviz.load(VERSION_2),
    )
    return analysis_file.as_bytes(replace(saved, origin=replace(saved.origin, upload=upload)))


@pytest.fixture
def downloads(monkeypatch):
    """The arguments of each download button, by key."""
    seen, button = {}, st.download_button

    def noted(label, data, *arguments, **options):
        seen[options["key"]] = options | {"data": data}
        return button(label, data, *arguments, **options)

    monkeypatch.setattr(st, "download_button", noted)
    return seen


@pytest.fixture
def visit_saved(tmp_path, visit_with):
    def start(content):
        (path := tmp_path / "simulated.lagviz").write_bytes(content)
        return visit_with(path)

    return start


def test_the_version_2_file_holds_its_upload_and_keeps_it_when_saved_again(tmp_path):
    lagviz.save(tmp_path / "again.lagviz", lagviz.load(VERSION_2))
    for analysis in map(lagviz.load, (VERSION_2, tmp_path / "again.lagviz")):
        assert analysis.origin.upload == Upload(
            (Part(File("simulated.csv", TABLE.encode()), {"value": ["a", "b"]}),),
            File("places.csv", SITES.encode()),
            "28992",
        )
        assert (analysis.title, analysis.recipe) == ("simulated.csv", Recipe(smooth=2))
        assert (analysis.settings, analysis.notes) == ({"shown_series": ["b"]}, ())
        np.testing.assert_array_equal(analysis.source.values, pd.read_csv(io.StringIO(TABLE))[["a", "b"]])
        np.testing.assert_allclose(analysis.source.sites.loc["a", ["lat", "lon"]], [52.155, 5.387], atol=1e-3)


def test_the_users_names_stay_out_of_the_zip():
    parts = tuple(Part(File(name, name.encode()), {"sheet": "../é"}) for name in ("../a.csv", "lagviz.json"))
    upload = Upload(parts, File("/b.csv", b"b"), 4326)
    content = analysis_file.as_bytes(Analysis(Origin(lagviz.read(TABLE), upload=upload)))
    names = ["lagviz.json", "data/0/values.parquet", "upload/0", "upload/1", "upload/sites"]
    assert zipfile.ZipFile(io.BytesIO(content)).namelist() == names
    assert analysis_file.from_bytes(content).origin.upload == upload


def test_only_plain_values_of_reads_keywords_are_kept():
    good = {"series": False, "missing": [-9, "x"], "sheet": "Any text", "decimal": None}
    found = analysis_file.from_bytes(with_upload(good | {"colour": 1, "time": [{}], "sites": "a.csv"}))
    assert found.origin.upload.parts[0].hints == good
    assert "colour, time and sites" in found.notes[0]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("upload/0", lambda _: None),
        ("upload/sites", lambda _: None),
        ("lagviz.json", lambda text: json.dumps(json.loads(text) | {"upload": {"files": 3}})),
    ],
)
def test_a_damaged_upload_does_not_cost_the_data(name, change):
    found = analysis_file.from_bytes(rewritten(VERSION_2.read_bytes(), name, change))
    assert found.origin.upload is None and "damaged" in found.notes[0]
    assert_equal_data(found.data, lagviz.load(VERSION_2).data)


@pytest.mark.slow
def test_an_upload_that_does_not_fit_is_left_out_with_a_message(
    tmp_path, monkeypatch, downloads, visit_saved
):
    content = with_upload({}, (TABLE + "\n" * 50_000).encode())
    monkeypatch.setattr(analysis_file, "MOST_UNPACKED", 50_000)
    monkeypatch.setattr(saving, "_SURELY_FITS", 10_000)
    with pytest.warns(UserWarning, match="without the uploaded files"):
        lagviz.save(tmp_path / "a.lagviz", analysis_file.from_bytes(content))
    visit = visit_saved(content).go("report")
    visit.app.checkbox[0].check()
    visit.run()
    monkeypatch.setattr(st, "session_state", {"tab": visit.tab})
    downloads["save_on_report"]["on_click"]()
    assert visit.tab.notices == [analysis_file.UPLOAD_LEFT_OUT]
    for found in (
        lagviz.load(tmp_path / "a.lagviz"),
        analysis_file.from_bytes(downloads["save_on_report"]["data"]()),
    ):
        assert (found.origin.upload, found.notes) == (None, (analysis_file.UPLOAD_LEFT_OUT,))


@pytest.mark.slow
def test_a_reading_and_its_sites_are_corrected_after_opening(tmp_path, monkeypatch, downloads, visit_saved):
    def data_of_the_code():
        names = {}
        exec(visit.go("correlations").tab.shown.code, names)
        visit.go("data")
        return names["data"]

    # As if an earlier lagviz had read other numbers from the same file.
    saved = lagviz.load(VERSION_2)
    earlier = lagviz.prepare(lagviz.Dataset(saved.source.values + 1, saved.source.sites), smooth=2)
    visit = visit_saved(
        analysis_file.as_bytes(replace(saved, origin=replace(saved.origin, data=earlier.raw), saved=earlier))
    )
    monkeypatch.chdir(tmp_path)
    assert_equal_data(visit.analysis.source, earlier.raw)
    assert_equal_data(data_of_the_code(), earlier.raw)
    assert visit.widget("column_time").value == ["date"] and "Sites: places.csv" in visit.text

    visit.set("column_value", ["a", "b", "c"])
    assert visit.analysis.source.values.iloc[1].to_dict() == {"a": 7, "b": 5, "c": 3}
    assert visit.analysis.source.sites["lat"].notna().all()
    visit.upload("sites", "other.csv", "name,lat,lon\na,1,2\nb,3,4\nc,5,6\n").go("correlations")
    assert list(visit.analysis.source.sites["lat"]) == [1, 3, 5]
    assert (visit.analysis.recipe, visit.analysis.settings["shown_series"]) == (Recipe(smooth=2), ["b"])
    for at, name in enumerate(("simulated.csv", "other.csv")):
        (tmp_path / name).write_bytes(downloads[f"file_for_code_{at}"]["data"]())
    assert_equal_data(data_of_the_code(), visit.analysis.source)
    visit.go("report").app.checkbox[0].check()
    visit.run()
    again = analysis_file.from_bytes(downloads["save_on_report"]["data"]()).origin.upload
    assert again.parts == (Part(File("simulated.csv", TABLE.encode()), {"value": ["a", "b", "c"]}),)
    assert (again.sites.name, again.crs) == ("other.csv", None)


@pytest.mark.slow
def test_opening_beside_the_same_upload_gives_the_saved_state_and_keeps_the_other(visit_with):
    visit = visit_with(pd.read_csv(io.StringIO(TABLE), index_col=0))
    assert visit.analysis.origin.upload.parts[0].file.content == TABLE.encode()
    visit.set("column_value", ["c"]).upload("data", "a.lagviz", VERSION_2.read_bytes())
    assert (list(visit.analysis.source.values), visit.analysis.recipe) == (["a", "b"], Recipe(smooth=2))
    assert visit.upload("data", "lagviz_data.csv", TABLE).widget("column_value").value == ["c"]


@pytest.mark.slow
@pytest.mark.parametrize("hints", [{"value": ["gone"]}, {"sheet": [1]}])
def test_the_data_opens_though_its_upload_cannot_be_read(visit_saved, hints):
    visit = visit_saved(with_upload(hints))
    assert "The data is as it was saved, but" in visit.app.toast[0].value and not visit.app.error
    assert_equal_data(visit.analysis.source, lagviz.load(VERSION_2).source)
    assert list(visit.set("column_value", ["c"]).analysis.source.values) == ["c"]


@pytest.mark.slow
def test_a_version_1_file_from_the_app_opens_whole(visit_saved):
    # It holds real measurements, so it stays outside the repository.
    path = real("../cases/version1.lagviz")
    analysis, archive = lagviz.load(path), zipfile.ZipFile(path)
    values, sites = (pd.read_parquet(archive.open(f"data/0/{name}.parquet")) for name in ("values", "sites"))
    visit = visit_saved(path.read_bytes())
    for data in (analysis.data, visit.analysis.source):
        assert data.values.shape == (400, 12) and data.notes == ()
        np.testing.assert_array_equal(data.values.index, values["time"])
        assert data.values.to_dict("list") == values.drop(columns="time").to_dict("list")
        pd.testing.assert_frame_equal(data.sites.reset_index(drop=True), sites)
    assert analysis.recipe == visit.analysis.recipe == Recipe()
    assert analysis.settings == visit.analysis.settings == {"lags": [-19, 20], "model": ["pca", 2]}
    assert (analysis.title, analysis.origin.upload, analysis.notes) == ("wind.csv", None, ())
    assert [(pin.page, len(pin.notes)) for pin in analysis.pins] == [("Correlations", 1), ("Network", 4)]
    assert tuple(visit.analysis.pins) == analysis.pins and not visit.app.toast
    assert visit.go("report").charts == 2 and "BEL leads VAL by 1 day" in visit.text


@pytest.mark.slow
def test_save_holds_only_what_was_read_unless_the_box_is_ticked(downloads):
    def holds_the_secret(key):
        archive = zipfile.ZipFile(io.BytesIO(downloads[key]["data"]()))
        return any(b"Confidential" in archive.read(name) for name in archive.namelist())

    table = pd.read_csv(io.StringIO(TABLE)).assign(remark=[f"Confidential {at}" for at in range(40)])
    visit = Visit().upload("data", "mine.csv", table.to_csv(index=False)).go("report")
    assert not holds_the_secret("save") and not holds_the_secret("save_on_report")
    visit.app.checkbox[0].check()
    visit.run()
    assert not holds_the_secret("save") and holds_the_secret("save_on_report")
