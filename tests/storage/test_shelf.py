"""Lines of work in memory and on disk. No tab, crash or limit may cost another's."""

import errno
import json
import os
import shutil
import stat
import time
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagviz.core.errors import InputError
from lagviz.data.recipe import Recipe
from lagviz.storage import folder, whole_files
from lagviz.storage.analysis import Analysis, Origin, Pin
from lagviz.storage.folder import Folder, state_of
from lagviz.storage.shelf import Shelf
from tests.support import ROOT, panel

PIN = Pin("A figure", json.dumps({"data": [], "layout": {}}), "=1+1", settings=(("Lags", "3"),))
ORIGINS = [Origin(panel(seed=seed), f"file {seed}") for seed in range(5)]


def work(seed=0, order=None):
    return Analysis(ORIGINS[seed], Recipe(log10=True), pins=(PIN,)).with_setting("order", order)


@pytest.fixture
def start(tmp_path):
    """Each call is a restart."""
    return lambda **options: Shelf(Folder(tmp_path / "kept", **options))


def keep(shelf, analysis, before=None, owner="me", tab="1"):
    line, problem = shelf.keep(owner, tab, before, analysis, "forecast")
    assert problem is None
    return line


def titles(shelf, owner="me"):
    return sorted(line.title for line in shelf.lines(owner)[0])


def files(shelf, pattern="*"):
    return sorted(path for path in shelf.folder.path.rglob(pattern) if path.is_file())


def test_work_comes_back_after_a_restart_to_its_owner_alone(start):
    line = keep(start(), given := work(order=3))
    found_line, found = (shelf := start()).open("me", line.id, "1")
    assert (found.recipe, found.model, found.pins, found_line.page) == (
        given.recipe,
        given.model,
        (PIN,),
        "forecast",
    )
    assert found.source.values.equals(given.source.values)
    assert (titles(shelf), titles(shelf, "another"), shelf.find("me", "*")) == (["file 0"], [], None)
    with pytest.raises(InputError, match="gone"):
        shelf.open("another", line.id, "2")


def test_a_folder_of_version_1_opens_whole_and_loses_only_its_fits(start, tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/kept_1", kept := tmp_path / "kept")
    (kept / "fits").mkdir()
    (kept / "fits" / f"{'0' * 16}-{'1' * 32}.fit").touch()
    (line,), notes = (shelf := start()).lines("this machine")
    line, found = shelf.open("this machine", line.id, "1")
    assert (line.title, line.page, line.pins, notes, files(shelf, "*.fit")) == (
        "shops.csv",
        "forecast",
        2,
        [],
        [],
    )
    saved = json.loads(next(kept.rglob("*.json")).read_bytes())
    assert [pin.figure for pin in found.pins] == [pin["figure"] for pin in saved["pins"]]
    assert (found.question.horizon, found.source.values.shape, found.origin.upload.sites.name) == (
        8,
        (300, 6),
        "places.csv",
    )
    assert keep(shelf, found.with_setting("order", 2), line, "this machine").id == line.id
    again = start().open("this machine", line.id, "1")[1]
    assert (again.pins, again.origin.upload, len(files(shelf))) == (found.pins, found.origin.upload, 4)


def test_a_change_replaces_the_earlier_state_and_writes_neither_data_nor_figures_again(start):
    line = keep(shelf := start(), work(order=3))
    written = {path: path.stat().st_ino for path in files(shelf) if path.suffix != ".json"}
    assert keep(shelf, work(order=4), line).id == line.id
    assert written == {path: path.stat().st_ino for path in files(shelf) if path.suffix != ".json"}
    assert (len(written), len(files(shelf))) == (2, 3)


@given(
    st.lists(
        st.tuples(st.sampled_from("abc"), st.sampled_from(["join", "edit", "delete"]), st.integers(0, 2)),
        max_size=25,
    )
)
def test_whatever_tabs_do_each_finds_its_own_work_as_it_left_it(actions):
    shelf, held = Shelf(), {}
    for tab, action, number in actions:
        if action == "join" and (lines := shelf.lines("me")[0]):
            held[tab] = shelf.open("me", lines[number % len(lines)].id, tab)[0]
        elif action == "edit":
            held[tab] = keep(shelf, work(order=number), held.get(tab), tab=tab)
        elif action == "delete" and tab in held:
            shelf.delete("me", held.pop(tab), tab)
        assert all(shelf.is_as_seen("me", line) for line in held.values())


def test_a_closed_tab_no_longer_makes_a_change_start_a_new_line():
    line = keep(shelf := Shelf(), work())
    shelf.open("me", line.id, "2")
    shelf.close("1")
    assert keep(shelf, work(order=2), line, tab="2").id == line.id


def test_two_servers_on_one_folder_do_not_overwrite_each_other(start):
    line, other = keep(one := start(), work()), start()
    keep(other, work(order=2), other.open("me", line.id, "2")[0], tab="2")
    assert not one.delete("me", line, "1")
    keep(one, work(order=3), line)
    assert {each.state for each in start().lines("me")[0]} == {
        state_of(work(order=order)) for order in (2, 3)
    }


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes, and its user folder is private")
def test_only_the_user_can_read_the_folder(start):
    keep(shelf := start(), work())
    every = [shelf.folder.path, *shelf.folder.path.rglob("*")]
    assert len(every) == 5
    assert {stat.S_IMODE(path.stat().st_mode) & 0o077 for path in every} == {0}


def test_any_number_of_analyses_stay(start):
    shelf = start()
    for order in range(60):
        keep(shelf, work(order=order))
    assert len(titles(start())) == 60


def test_a_full_folder_asks_and_deletes_nothing(start):
    first = keep(shelf := start(), work())
    shelf, before = start(most_bytes=int(1.5 * shelf.folder.size())), files(shelf)
    second, problem = shelf.keep("me", "1", None, work(1), "data")
    assert "delete older analyses" in problem and files(shelf) == before
    assert titles(shelf) == ["file 0", "file 1"]
    first = keep(shelf, work(order=2), first)
    assert shelf.delete("me", first, "1")
    keep(shelf, work(1), second)
    assert titles(start()) == ["file 1"]


def test_full_memory_drops_only_work_that_was_left_a_day_ago(monkeypatch):
    shelf = Shelf(most_bytes=200_000)
    for seed in range(2):
        keep(shelf, work(seed), owner=f"visitor {seed}", tab=str(seed))
    assert "no room" in shelf.keep("me", "2", None, work(2), "data")[1]
    shelf.close("1")
    tomorrow = time.time() + 25 * 3600
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    keep(shelf, work(2))
    assert (titles(shelf, "visitor 0"), titles(shelf, "visitor 1")) == (["file 0"], [])


@pytest.mark.parametrize("pattern", ["*.json", "*.lagviz"])
@pytest.mark.parametrize(
    "damage", [lambda whole: whole[: len(whole) // 2], lambda whole: b"", lambda _: b"[]"]
)
def test_a_damaged_analysis_is_skipped_with_a_note(start, pattern, damage):
    keep(shelf := start(), work())
    (file,) = files(shelf, pattern)
    keep(shelf, work(1))
    file.write_bytes(damage(file.read_bytes()))
    assert titles(start()) == ["file 1"]
    assert start().lines("me")[1] == ["Skipped as damaged: 1 kept analysis."]


def test_damage_within_the_data_shows_on_opening_and_the_same_file_mends_it(start):
    line = keep(shelf := start(), work(order=3))
    (file,) = files(shelf, "*.lagviz")
    file.write_bytes(file.read_bytes()[:2000] + bytes(50) + file.read_bytes()[2050:])
    with pytest.raises(InputError, match="damaged"):
        (shelf := start()).open("me", line.id, "1")
    keep(shelf, work())
    assert start().open("me", line.id, "1")[1].model.order == 3


def test_work_of_a_newer_version_is_skipped_and_left_alone(start, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(folder, "VERSION", 99)
        keep(start(), work())
    assert (shelf := start()).lines("me") == ([], ["Skipped as written by a newer lagviz: 1 kept analysis."])
    assert len(files(shelf)) == 3


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_failed_write_is_reported_by_its_cause_and_deletes_nothing(start, monkeypatch, code):
    # Modes do not hold back root, whom the tests may run as.
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    line = keep(shelf := start(), work(order=3))
    before = files(shelf)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync" if code == errno.ENOSPC else "open", refuse)
        line, problem = shelf.keep("me", "1", line, replace(work(order=4), pins=()), "data")
    assert os.strerror(code) in problem and files(shelf) == before
    assert [each.open("me", line.id, "1")[1].model.order for each in (shelf, start())] == [4, 3]
    keep(shelf, work(order=5), line)
    assert start().open("me", line.id, "1")[1].model.order == 5


def test_a_file_that_a_scanner_holds_for_a_moment_is_written_all_the_same(start, monkeypatch):
    held, rename = iter([True, True]), Path.replace

    def scanned(draft, target):
        if next(held, False):
            raise PermissionError(errno.EACCES, "In use")
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", scanned)
    monkeypatch.setattr(whole_files, "_WAITS", (0, 0, 0))
    keep(start(), work())
    assert titles(start()) == ["file 0"]


def test_deleting_touches_no_file_of_the_user_and_no_work_of_another_visitor(start):
    mine, theirs = keep(shelf := start(), work()), keep(shelf, work(), owner="another")
    own = [shelf.folder.path / name for name in ("analyses/mine.lagviz", "thesis.txt")]
    for path in own:
        path.write_text("mine")
    assert not shelf.delete("me", theirs, "1") and shelf.delete("me", mine, "1")
    assert (titles(start()), start().open("another", theirs.id, "1")[1].pins) == ([], (PIN,))
    assert shelf.delete("another", theirs, "1") and files(shelf) == own
