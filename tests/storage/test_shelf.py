import errno
import json
import os
import shutil
import stat
import time
from dataclasses import replace

import numpy as np
import pytest
from lagviz.keeping import analyses, fits
from lagviz.keeping.analyses import Work
from lagviz.keeping.store import Store

from lagviz.core.cache import RESULTS
from lagviz.core.errors import InputError
from lagviz.data.recipe import Recipe
from lagviz.storage.analysis import Analysis, Pin
from lagviz.storage.analysis_file import load
from tests.support import ROOT, panel

PIN = Pin("A figure", json.dumps({"data": [], "layout": {}}), "=1+1", settings=(("Lags", "3"),))


def work(seed=0, **choices):
    return Work(
        Analysis(panel(seed=seed), f"file {seed}"), {"key": seed}, Recipe(log10=True), choices, (PIN,)
    )


@pytest.fixture
def start(tmp_path):
    """Each call is a restart."""
    started = []

    def restarted(**options):
        for earlier in started:
            earlier.close()
        RESULTS.clear()
        started.append(Store(tmp_path / "kept", **options))
        started[-1].open()
        return started[-1]

    yield restarted
    started[-1].close()


def keep(store, each, replaced=None, owner="me"):
    name = store.keep(owner, each, replaced)
    store.writer.finish()
    # Files of the same instant would have no order.
    time.sleep(0.01)
    return name


def keep_fit(store, key, size=10):
    RESULTS.put(key, np.zeros(size, np.uint8))
    store.writer.finish()
    time.sleep(0.01)


def titles(store, owner="me"):
    return [each.title for each in store.analyses.recent(owner)[0]]


def files(store, pattern="*"):
    return sorted(path for path in store.folder.path.rglob(pattern) if path.is_file())


def test_work_comes_back_after_a_restart_to_its_owner_alone(start):
    name = keep(start(), given := replace(work(order=3), page="forecast"))
    found = (store := start()).analyses.read(name)
    assert (found.content, found.page, found.pins) == (given.content, "forecast", (PIN,))
    assert found.data.data.values.equals(given.data.data.values)
    assert (titles(store), titles(store, "another")) == (["file 0"], [])


def test_work_in_version_1_opens(start):
    """Written out here, so that a change of the format cannot change the test with it."""
    written = """{"version": 1, "page": "forecast", "title": "Mine", "source": {"key": 0},
        "recipe": {"log10": true}, "choices": {"order": 3},
        "pins": [{"title": "A figure", "figure": "{\\"data\\": [], \\"layout\\": {}}", "caption": "=1+1",
            "page": "", "finding": "", "settings": [["Lags", "3"]], "notes": [], "code": ""}]}"""
    (folder := start().folder.path / "analyses").mkdir(parents=True)
    (folder / "291a43afb55cebe3-c678e72cea46c319-73086bc4b5c4a1d5.json").write_text(written)
    shutil.copy(data := ROOT / "tests/fixtures/version_2.lagviz", folder / "291a43afb55cebe3.lagviz")
    kept = start().analyses
    (recent,), notes = kept.recent("me")
    found = kept.read(recent.name)
    assert (recent.title, found.page, found.pins, notes) == ("Mine", "forecast", (PIN,), [])
    assert (found.recipe, found.choices) == (Recipe(log10=True), {"order": 3})
    assert found.data.data.values.equals(load(data).data.values)


def test_a_change_replaces_the_earlier_state_and_does_not_write_the_data_again(start):
    name = keep(store := start(), work(order=3))
    (data,) = files(store, "*.lagviz")
    written = data.stat().st_mtime_ns
    name = keep(store, work(order=4), name)
    assert store.analyses.names("me") == [name]
    assert data.stat().st_mtime_ns == written


def test_opening_a_file_afresh_leaves_earlier_work_on_it_and_equal_work_is_kept_once(start):
    store = start()
    for each in (work(order=3), work(), work()):
        keep(store, each)
    assert (len(titles(store)), len(files(store, "*.lagviz"))) == (2, 1)


def test_costly_results_outlive_a_restart_and_cheap_ones_are_not_written(start):
    store = start()
    RESULTS.put("costly", np.arange(3), seconds=1)
    RESULTS.put("cheap", 1, seconds=1e-5)
    RESULTS.put("no data", print, seconds=1)
    store = start()
    assert RESULTS.remember("costly", pytest.fail).tolist() == [0, 1, 2]
    assert len(files(store)) == 1


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes, and its user folder is private")
def test_only_the_user_can_read_the_folder(start, tmp_path):
    (tmp_path / "kept").mkdir(0o755)
    keep(store := start(), work())
    keep_fit(store, "a")
    every = [store.folder.path, *store.folder.path.rglob("*")]
    assert len(every) == 6
    assert {stat.S_IMODE(path.stat().st_mode) & 0o077 for path in every} == {0}


def test_at_the_limit_the_fits_unused_for_longest_go_and_never_push_out_an_analysis(start):
    keep(store := start(most_bytes=100_000), work())
    for key in "abc":
        keep_fit(store, key, 25_000)
    RESULTS.clear()
    RESULTS.get("a")
    keep_fit(store, "d", 25_000)
    keep_fit(store, "too large", 95_000)
    store = start(most_bytes=100_000)
    assert [key for key in [*"abcd", "too large"] if RESULTS.get(key) is not None] == ["a", "c", "d"]
    assert titles(store) == ["file 0"]


def test_at_the_limit_the_oldest_analyses_go_with_their_data(start):
    keep(store := start(), work())
    store = start(most_bytes=int(2.5 * store.folder.size()))
    for seed in range(1, 5):
        keep(store, work(seed))
        assert store.folder.size() <= store.folder.most_bytes
    assert (titles(store), len(files(store))) == (["file 4", "file 3"], 4)


def test_an_analysis_over_the_limit_is_reported(start):
    keep(store := start(most_bytes=1000), work())
    assert "larger than the folder may be" in store.problems["me"]
    assert files(store) == []


def test_a_damaged_fit_is_computed_again_with_a_note(start):
    keep_fit(store := start(), "a")
    (file,) = files(store)
    file.write_bytes(file.read_bytes()[:-9])
    store = start()
    assert RESULTS.remember("a", lambda: "again") == "again"
    assert "damaged" in " ".join(store.notes)


def test_fits_of_another_version_are_skipped_with_a_note_and_analyses_stay(start, monkeypatch):
    keep(store := start(), work())
    keep_fit(store, "a")
    monkeypatch.setattr(fits, "edition", lambda: "0" * 16)
    store = start()
    assert (RESULTS.get("a"), files(store, "*.fit"), titles(store)) == (None, [], ["file 0"])
    assert "outdated: 1 kept fit" in " ".join(store.notes)


@pytest.mark.parametrize("pattern", ["*.json", "*.lagviz"])
@pytest.mark.parametrize(
    "damage", [lambda whole: whole[: len(whole) // 2], lambda whole: b"", lambda _: b"[]"]
)
def test_a_damaged_analysis_is_skipped_with_a_note(start, pattern, damage):
    keep(store := start(), work())
    (file,) = files(store, pattern)
    keep(store, work(1))
    file.write_bytes(damage(file.read_bytes()))
    store = start()
    assert titles(store) == ["file 1"]
    assert store.analyses.recent("me")[1] == ["Skipped as damaged: 1 kept analysis."]


def test_damage_within_the_data_shows_on_opening_and_the_same_file_mends_it(start):
    name = keep(store := start(), work(order=3))
    (file,) = files(store, "*.lagviz")
    file.write_bytes(file.read_bytes()[:2000] + bytes(50) + file.read_bytes()[2050:])
    with pytest.raises(InputError, match="damaged"):
        store.analyses.read(name)
    assert titles(store) == []
    keep(store, work())
    assert store.analyses.read(name).choices == {"order": 3}


def test_work_of_a_newer_version_is_skipped_and_left_alone(start, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(analyses, "VERSION", 99)
        keep(start(), work())
    store = start()
    assert store.analyses.recent("me") == ([], ["Skipped as written by a newer lagviz: 1 kept analysis."])
    assert len(files(store)) == 2


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_full_or_read_only_folder_is_reported_and_loses_nothing(start, monkeypatch, code):
    # Modes do not hold back root, whom the tests may run as.
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    first = keep(store := start(), work(order=3))
    before = files(store)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync" if code == errno.ENOSPC else "open", refuse)
        second = keep(store, work(order=4), first)
    assert os.strerror(code) in store.problems["me"]
    assert files(store) == before
    assert store.analyses.read(first).choices == {"order": 3}
    third = keep(store, work(order=5), second)
    assert (store.problems, store.analyses.names("me")) == ({}, [third])


def test_on_a_full_disk_the_fits_give_way_to_an_analysis(start, monkeypatch):
    def full_while_there_are_fits(_):
        if files(store, "*.fit"):
            raise OSError(errno.ENOSPC, "Full")

    keep_fit(store := start(), "a")
    monkeypatch.setattr(os, "fsync", full_while_there_are_fits)
    keep(store, work())
    assert (store.problems, titles(store)) == ({}, ["file 0"])


def test_emptying_touches_no_file_of_the_user_and_no_work_of_another_visitor(start):
    keep(store := start(), work())
    keep(store, work(order=3), owner="another")
    keep_fit(store, "a")
    own = [store.folder.path / name for name in ("analyses/mine.lagviz", "fits/notes.json", "thesis.txt")]
    for path in own:
        path.write_text("mine")
    store.empty("me")
    assert (titles(store), titles(store, "another"), files(store, "*.fit")) == ([], ["file 0"], [])
    store.empty()
    assert files(store) == own
