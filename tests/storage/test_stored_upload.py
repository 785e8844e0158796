"""The upload inside a saved analysis, and files of each version of the format."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import streamlit as st
from lagviz.ui.launch import DATA_VARIABLE

import lagviz
from lagviz.data.recipe import Recipe
from lagviz.storage import analysis_file
from lagviz.storage.analysis import Analysis
from lagviz.storage.upload import File, StoredUpload
from lagviz.ui import saved_analysis
from tests.project.test_analysis_file import assert_equal_data, rewritten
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
    upload = StoredUpload(((File("simulated.csv", content or TABLE.encode()), hints),))
    return analysis_file.as_bytes(replace(lagviz.load(VERSION_2), upload=upload))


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
def visit_saved(tmp_path, monkeypatch):
    def start(content):
        (path := tmp_path / "simulated.lagviz").write_bytes(content)
        monkeypatch.setenv(DATA_VARIABLE, str(path))
        return Visit()

    return start


def test_the_version_2_file_holds_its_upload_and_keeps_it_when_saved_again(tmp_path):
    lagviz.save(tmp_path / "again.lagviz", lagviz.load(VERSION_2))
    for analysis in map(lagviz.load, (VERSION_2, tmp_path / "again.lagviz")):
        assert analysis.upload == StoredUpload(
            ((File("simulated.csv", TABLE.encode()), {"value": ["a", "b"]}),),
            File("places.csv", SITES.encode()),
            "28992",
        )
        assert (analysis.title, analysis.recipe) == ("simulated.csv", Recipe(smooth=2))
        assert (analysis.settings, analysis.notes) == ({"shown_series": ["b"]}, ())
        np.testing.assert_array_equal(analysis.source.values, pd.read_csv(io.StringIO(TABLE))[["a", "b"]])
        np.testing.assert_allclose(analysis.source.sites.loc["a", ["lat", "lon"]], [52.155, 5.387], atol=1e-3)


def test_the_users_names_stay_out_of_the_zip():
    parts = tuple((File(name, name.encode()), {"sheet": "../é"}) for name in ("../a.csv", "lagviz.json"))
    upload = StoredUpload(parts, File("/b.csv", b"b"), 4326)
    content = analysis_file.as_bytes(Analysis(lagviz.read(TABLE), upload=upload))
    names = ["lagviz.json", "data/0/values.parquet", "upload/0", "upload/1", "upload/sites"]
    assert zipfile.ZipFile(io.BytesIO(content)).namelist() == names
    assert analysis_file.from_bytes(content).upload == upload


def test_only_plain_values_of_reads_keywords_are_kept():
    good = {"series": False, "missing": [-9, "x"], "sheet": "Any text", "decimal": None}
    found = analysis_file.from_bytes(with_upload(good | {"colour": 1, "time": [{}], "sites": "a.csv"}))
    assert found.upload.parts[0][1] == good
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
    assert found.upload is None and "damaged" in found.notes[0]
    assert_equal_data(found.data, lagviz.load(VERSION_2).data)


@pytest.mark.slow
def test_an_upload_that_does_not_fit_is_left_out_with_a_message(
    tmp_path, monkeypatch, downloads, visit_saved
):
    content = with_upload({}, (TABLE + "\n" * 50_000).encode())
    monkeypatch.setattr(analysis_file, "MOST_UNPACKED", 50_000)
    monkeypatch.setattr(saved_analysis, "_SURELY_FITS", 10_000)
    with pytest.warns(UserWarning, match="without the uploaded files"):
        lagviz.save(tmp_path / "a.lagviz", analysis_file.from_bytes(content))
    visit_saved(content)
    monkeypatch.setattr(st, "session_state", state := {})
    downloads["save"]["on_click"]()
    assert state["notices"] == [analysis_file.UPLOAD_LEFT_OUT]
    for found in (lagviz.load(tmp_path / "a.lagviz"), analysis_file.from_bytes(downloads["save"]["data"]())):
        assert (found.upload, found.notes) == (None, (analysis_file.UPLOAD_LEFT_OUT,))


@pytest.mark.slow
def test_a_reading_and_its_sites_are_corrected_after_opening(tmp_path, monkeypatch, downloads, visit_saved):
    def data_of_the_code():
        names = {}
        exec(visit.go("correlations").app.session_state["shown"].code, names)
        visit.go("data")
        return names["data"]

    # As if an earlier lagviz had read other numbers from the same file.
    saved = lagviz.load(VERSION_2)
    earlier = lagviz.prepare(lagviz.Dataset(saved.source.values + 1, saved.source.sites), smooth=2)
    visit = visit_saved(analysis_file.as_bytes(replace(saved, data=earlier)))
    state = visit.app.session_state
    monkeypatch.chdir(tmp_path)
    assert_equal_data(state["source"].data, earlier.raw)
    assert_equal_data(data_of_the_code(), earlier.raw)
    assert visit.widget("column_time").value == ["date"] and "Sites: places.csv" in visit.text
    assert "columns that were not read" in downloads["save"]["help"]

    visit.set("column_value", ["a", "b", "c"])
    assert state["source"].data.values.iloc[1].to_dict() == {"a": 7, "b": 5, "c": 3}
    assert state["source"].data.sites["lat"].notna().all()
    visit.upload("sites", "other.csv", "name,lat,lon\na,1,2\nb,3,4\nc,5,6\n").go("correlations")
    assert list(state["source"].data.sites["lat"]) == [1, 3, 5]
    assert (state["recipe"], state["choices"]["shown_series"]) == (Recipe(smooth=2), ["b"])
    for at, name in enumerate(("simulated.csv", "other.csv")):
        (tmp_path / name).write_bytes(downloads[f"file_for_code_{at}"]["data"]())
    assert_equal_data(data_of_the_code(), state["source"].data)
    again = analysis_file.from_bytes(downloads["save"]["data"]()).upload
    assert again.parts == ((File("simulated.csv", TABLE.encode()), {"value": ["a", "b", "c"]}),)
    assert (again.sites.name, again.crs) == ("other.csv", None)


@pytest.mark.slow
def test_opening_beside_the_same_upload_gives_the_saved_state_and_keeps_the_other(visit_with):
    visit = visit_with(pd.read_csv(io.StringIO(TABLE), index_col=0))
    state = visit.app.session_state
    assert state["source"].upload.parts[0].file.content == TABLE.encode()
    visit.set("column_value", ["c"]).upload("data", "a.lagviz", VERSION_2.read_bytes())
    assert (list(state["source"].data.values), state["recipe"]) == (["a", "b"], Recipe(smooth=2))
    assert state["source"].origin == state["source"].upload.origin
    assert visit.upload("data", "simulated.csv", TABLE).widget("column_value").value == ["c"]


@pytest.mark.slow
@pytest.mark.parametrize("hints", [{"value": ["gone"]}, {"sheet": [1]}])
def test_the_data_opens_though_its_upload_cannot_be_read(visit_saved, hints):
    visit = visit_saved(with_upload(hints))
    assert "The data is as it was saved, but" in visit.app.toast[0].value and not visit.app.error
    assert_equal_data(visit.app.session_state["source"].data, lagviz.load(VERSION_2).source)
    assert list(visit.set("column_value", ["c"]).app.session_state["source"].data.values) == ["c"]


@pytest.mark.slow
def test_a_version_1_file_from_the_app_opens_whole(visit_saved):
    # It holds real measurements, so it stays outside the repository.
    path = real("../cases/version1.lagviz")
    analysis, archive = lagviz.load(path), zipfile.ZipFile(path)
    values, sites = (pd.read_parquet(archive.open(f"data/0/{name}.parquet")) for name in ("values", "sites"))
    visit = visit_saved(path.read_bytes())
    state = visit.app.session_state
    for data in (analysis.data, state["source"].data):
        assert data.values.shape == (400, 12) and data.notes == ()
        np.testing.assert_array_equal(data.values.index, values["time"])
        assert data.values.to_dict("list") == values.drop(columns="time").to_dict("list")
        pd.testing.assert_frame_equal(data.sites.reset_index(drop=True), sites)
    assert analysis.recipe == state["recipe"] == Recipe()
    assert analysis.settings == state["choices"] == {"lags": [-19, 20], "model": ["pca", 2]}
    assert (analysis.title, analysis.upload, analysis.notes) == ("wind.csv", None, ())
    assert [(pin.page, len(pin.notes)) for pin in analysis.pins] == [("Correlations", 1), ("Network", 4)]
    assert tuple(state["pins"]) == analysis.pins and not visit.app.toast
    assert visit.go("report").charts == 2 and "BEL leads VAL by 1 day" in visit.text
