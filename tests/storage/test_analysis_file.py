"""Saved analyses."""

import io
import json
import os
import zipfile
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagviz
from lagviz.data.recipe import Recipe
from lagviz.examples.catalogue import EXAMPLES
from lagviz.storage import analysis_file
from lagviz.storage.analysis import Analysis, Origin, Pin
from tests.support import ROOT, panel
from tests.visit import GOOD, Visit, with_gaps

VERSION_1 = ROOT / "tests" / "fixtures" / "version_1.lagviz"
SAVED = analysis_file.as_bytes(
    replace(Analysis.of(lagviz.prepare(GOOD, smooth=2)), pins=(Pin("A", '{"data":[],"layout":{}}'),))
)


def assert_equal_data(first, second):
    pd.testing.assert_frame_equal(first.values, second.values, check_exact=True)
    pd.testing.assert_frame_equal(first.filled, second.filled)
    assert (first.notes, first.recipe, first.sites is None) == (
        second.notes,
        second.recipe,
        second.sites is None,
    )
    if first.sites is not None:
        pd.testing.assert_frame_equal(first.sites, second.sites)
    if first.raw or second.raw:
        assert_equal_data(first.raw, second.raw)


def rewritten(content, name, change):
    sink = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED) as new:
        for each in old.namelist():
            if (part := change(old.read(each)) if each == name else old.read(each)) is not None:
                new.writestr(each, part)
    return sink.getvalue()


def with_manifest(**changes):
    return rewritten(SAVED, "lagviz.json", lambda text: json.dumps(json.loads(text) | changes))


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_comes_back_the_same(tmp_path, name):
    lagviz.save(tmp_path / "a.lagviz", data := lagviz.example(name))
    assert_equal_data(lagviz.load(tmp_path / "a.lagviz").data, data)


@pytest.mark.parametrize("start", ["2024-01-05", date(2024, 1, 5), pd.Timestamp("2024-01-05 12:00")])
def test_prepared_data_keeps_its_raw_values_marks_and_recipes(tmp_path, start):
    raw = lagviz.Dataset(with_gaps(GOOD.values).rename(columns={"s4": "time"}), GOOD.sites)
    once = lagviz.prepare(raw, start=start, drop=["s3"], accept={"s0": (None, 12)}, step="2D")
    lagviz.save(tmp_path / "a.lagviz", data := lagviz.prepare(once, fill="ar", fill_seed=0, difference=1))
    assert_equal_data(lagviz.load(tmp_path / "a.lagviz").data, data)
    names = zipfile.ZipFile(tmp_path / "a.lagviz").namelist()
    assert {name.rpartition(".")[2] for name in names} == {"json", "parquet"}


@pytest.mark.slow
@given(
    st.lists(st.text(min_size=1), min_size=1, max_size=4, unique=True),
    st.sampled_from(["s", "us", "ns", None]),
)
def test_any_names_and_times_come_back(names, unit):
    times = pd.date_range("1999", periods=5, freq="7h", unit=unit) if unit else pd.Index(np.arange(5) / 3)
    data = lagviz.Dataset(pd.DataFrame(np.random.default_rng(0).normal(size=(5, len(names))), times, names))
    assert_equal_data(analysis_file.from_bytes(analysis_file.as_bytes(Analysis.of(data))).data, data)


def test_a_failed_write_leaves_the_earlier_file_and_no_litter(tmp_path, monkeypatch):
    lagviz.save(path := tmp_path / "a.lagviz", GOOD)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(lagviz.InputError, match="No space"):
        lagviz.save(path, panel(seed=1))
    assert_equal_data(lagviz.load(path).data, GOOD)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "damaged"),
        (b"date,a\n2024-01-01,1\n", "no saved lagviz analysis"),
        (SAVED[:-40], "damaged"),
        (with_manifest(version=4), "newer lagviz"),
        (with_manifest(version="one"), "damaged"),
        (with_manifest(data=[]), "damaged"),
        (with_manifest(pins=[3]), "damaged"),
        (rewritten(SAVED, "data/0/sites.parquet", lambda _: None), "damaged"),
        (rewritten(SAVED, "data/1/values.parquet", lambda part: part[:-9]), "damaged"),
        (rewritten(SAVED, "pins/0.json", lambda _: '{"data":[{"type":"scattergeo"}],"layout":{}}'), "kind"),
        (rewritten(SAVED, "pins/0.json", lambda _: '{"data":[],"layout":{"images":[{}]}}'), "kind"),
    ],
    ids=range(11),
)
def test_a_bad_file_gets_a_message_and_leaves_the_work_alone(content, message):
    visit = Visit().upload("data", "mine.csv", GOOD.values.to_csv()).upload("data", "bad.lagviz", content)
    assert message in visit.app.error[0].value
    assert visit.analysis.title == "mine.csv"


@given(st.integers(0, len(SAVED) - 1), st.integers(1, 255))
def test_a_changed_byte_is_noticed_or_harmless(at, bits):
    try:
        found = analysis_file.from_bytes(SAVED[:at] + bytes([SAVED[at] ^ bits]) + SAVED[at + 1 :])
    except lagviz.InputError:
        return
    assert_equal_data(found.data, analysis_file.from_bytes(SAVED).data)


def test_a_file_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("lagviz.reading.limits.MOST_UNPACKED", 10**6)
    with pytest.raises(lagviz.InputError, match="over the limit"):
        analysis_file.from_bytes(rewritten(SAVED, "pins/0.json", lambda _: " " * 2 * 10**6))


def test_the_version_1_file_opens_whole(visit_with):
    analysis = lagviz.load(VERSION_1)
    assert analysis.recipe == Recipe(start=date(2024, 1, 3), fill="linear", smooth=2)
    np.testing.assert_allclose(analysis.source.values, with_gaps(GOOD.values))
    np.testing.assert_allclose(analysis.source.sites, GOOD.sites)
    assert analysis.data.filled.any(axis=None) and not analysis.notes
    visit = visit_with(VERSION_1)
    assert "Current model: **Nearest sites (knn, k = 2)**" in visit.go("selection").text
    assert (visit.widget("order").value, visit.widget("split").value) == (3, (50, 75))
    assert visit.go("correlations").widget("drivers_focus").value == "s1"
    assert visit.go("forgetting").widget("trend").value == "Level"
    assert visit.go("report").charts == len(analysis.pins) == 2
    assert visit.app.text_area[0].value == "The first caption."


@pytest.mark.slow
def test_a_recipe_that_fails_or_comes_from_python_is_shown_on_prepare():
    failing = Analysis(Origin(lagviz.Dataset(GOOD.values - 10)), Recipe(log10=True))
    assert (
        "no logarithm"
        in Visit().upload("data", "a.lagviz", analysis_file.as_bytes(failing)).go("prepare").text
    )
    own = analysis_file.as_bytes(Analysis.of(lagviz.prepare(GOOD, start="2024-02", step="3D")))
    assert Visit().upload("data", "a.lagviz", own).go("prepare").widget("recipe_step").value == "3D"


@pytest.mark.slow
def test_opening_a_file_sets_the_work_aside_with_its_pins():
    visit = Visit().upload("data", "mine.csv", GOOD.values.to_csv()).pin_all()
    mine, pins = visit.tab.line.id, visit.analysis.pins
    assert visit.go("report").upload("saved", "other.lagviz", VERSION_1.read_bytes()).charts == 2
    assert visit.go("data").set("data_set", mine).analysis.pins == pins


def test_site_columns_that_parquet_cannot_hold_become_text():
    odd = {"band": pd.cut(range(5), 2), "mixed": pd.Categorical([1, "a", 2, 1, 1]), "vast": [2**70] * 5}
    data = lagviz.Dataset(GOOD.values, GOOD.sites.assign(**odd))
    sites = analysis_file.from_bytes(analysis_file.as_bytes(Analysis.of(data))).data.sites
    assert list(sites.iloc[1, 2:]) == [GOOD.sites["population"].iloc[1], "(-0.004, 2.0]", "a", str(2**70)]
