"""Keeping the work of a tab, and whose it is."""

import pytest

from lagviz import cli
from lagviz.core import cluster
from lagviz.core.cache import FITS, RESULTS
from lagviz.ui.session import lines
from lagviz.ui.session.launch import LAUNCH
from tests.visit import GOOD, Visit

MINE, OTHER = GOOD.values.to_csv(), GOOD.values[1:].to_csv()
GUEST = "a" * 32


@pytest.fixture
def restart(tmp_path):
    def restarted(visitor="owner", folder=tmp_path / "kept"):
        LAUNCH.folder = folder
        lines.SHELVES.clear()
        return Visit(visitor)

    return restarted


def offered(visit):
    return [button for button in visit.app.button if str(button.key).startswith("recent_")]


def reopened(visit):
    (button,) = offered(visit)
    button.click()
    return visit.run()


def test_after_a_restart_the_analysis_reopens_on_its_page(restart):
    before = restart().upload("data", "mine.csv", MINE).upload("sites", "sites.csv", GOOD.sites.to_csv())
    before.go("forecast").set("horizon", 3).pin_all()
    after = reopened(restart())
    assert (after.tab.page, after.finding, after.tab.shown.code) == (
        "forecast",
        before.finding,
        before.tab.shown.code,
    )
    assert (after.analysis.origin.key, after.analysis.pins) == (
        before.analysis.origin.key,
        before.analysis.pins,
    )


def test_an_example_is_work_only_once_it_is_changed(restart):
    restart().go("correlations")
    visit = restart()
    assert offered(visit) == []
    visit.set("horizon", 2)
    assert reopened(restart()).app.query_params["example"]


def test_opening_a_file_again_leaves_the_work_on_it_and_makes_no_copies(restart):
    restart().upload("data", "mine.csv", MINE).pin_all()
    for _ in range(2):
        assert restart().upload("data", "mine.csv", MINE).analysis.pins == ()
    assert [line.pins for line in lines.shelf().lines("this machine")[0]] == [0, 2]


def test_each_file_keeps_its_own_pins_and_two_of_one_name_are_told_apart():
    visit = Visit().upload("data", "mine.csv", MINE).pin_all()
    first, pins = visit.tab.line.id, visit.analysis.pins
    second = visit.upload("data", "mine.csv", OTHER).tab.line.id
    assert visit.analysis.pins == () and visit.widget("data_set").options[:2] == [
        "Yours: mine.csv (2)",
        "Yours: mine.csv",
    ]
    other_pins = visit.pin_all().analysis.pins
    assert visit.set("data_set", first).analysis.pins == pins != other_pins
    assert visit.set("data_set", second).analysis.pins == other_pins
    assert visit.upload("data", "mine.csv", MINE).analysis.pins == pins


def test_a_tab_is_told_when_it_goes_on_with_a_copy_or_leaves_its_pins():
    first = Visit(GUEST).set("horizon", 2).pin_all()
    second = Visit(GUEST, tab=first.tab.line.id)
    lines.shelf().attend(first.tab.id, first.tab.line)
    assert "with a copy" in second.set("horizon", 3).app.toast[0].value
    assert "under Recent" in second.set("data_set", "economy").app.toast[0].value


def test_a_bookmark_of_an_example_shows_its_view_and_leaves_the_later_work():
    visit = Visit(GUEST, example="economy").set("horizon", 2).pin_all()
    bookmark = dict(visit.app.query_params)
    assert Visit(GUEST, **bookmark).analysis.pins == visit.analysis.pins
    later = visit.set("horizon", 3).tab.line
    assert Visit(GUEST, **bookmark).analysis.question.horizon == 2 and lines.shelf().is_as_seen(GUEST, later)


def test_the_page_names_the_folder_and_deletes_what_is_chosen(restart, tmp_path):
    id = restart().upload("data", "mine.csv", MINE).tab.line.id
    visit = restart()
    assert str(tmp_path / "kept") in [each.value for each in visit.app.code]
    visit.app.multiselect(key="doomed").set_value([id])
    assert offered(visit.run().press("Delete 1 for good")) == []
    assert list((tmp_path / "kept" / "analyses").iterdir()) == []


@pytest.mark.parametrize("visitor", ["owner", GUEST])
def test_starting_afresh_takes_this_work_with_its_fits_and_no_other(restart, visitor, monkeypatch):
    monkeypatch.setattr(cluster, "_sent", sent := {"client": {"key": "future"}})
    restart(visitor).upload("data", "first.csv", MINE)
    visit = restart(visitor).upload("data", "second.csv", OTHER).go("selection")
    key = visit.analysis.origin.key
    visit.go("report").press("Delete this analysis")
    assert not FITS._entries and key not in repr(list(RESULTS._entries)) and not sent
    assert [button.label[:5] for button in offered(restart(visitor))] == ["first"]


def test_a_folder_that_cannot_be_written_is_reported_and_the_app_goes_on(restart, tmp_path):
    (tmp_path / "file").touch()
    visit = restart(folder=tmp_path / "file" / "kept").upload("data", "mine.csv", MINE)
    assert "could not be kept" in visit.text
    assert "test error" in visit.go("forecast").text
    assert Visit("owner", tab=visit.tab.line.id).analysis.title == "mine.csv"


def test_visitors_see_neither_the_folder_nor_the_work_of_others(restart):
    id = restart().upload("data", "mine.csv", MINE).tab.line.id
    restart(GUEST).upload("data", "theirs.csv", OTHER)
    visit = restart(GUEST)
    assert ([each.label[:6] for each in offered(visit)], list(visit.app.code)) == (["theirs"], [])
    assert Visit(GUEST, tab=id).analysis.origin.example


@pytest.mark.parametrize(
    ("flags", "headless", "folder"),
    [
        ("", False, "usual"),
        ("--address localhost", False, "usual"),
        ("", True, None),
        ("--address 0.0.0.0", False, None),
        ("--address 0.0.0.0 --keep given", True, "given"),
        ("--no-keep", False, None),
        ("--no-keep --keep given", False, None),
    ],
)
def test_when_and_where_a_server_keeps(monkeypatch, tmp_path, flags, headless, folder):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "usual")
    monkeypatch.setattr(cli.webbrowser, "open", lambda address: None)
    cli.start(cli._parse(flags.split()), "http", 8501, "", headless=headless)
    assert (LAUNCH.folder, LAUNCH.shared) == (folder and tmp_path / folder, "--address" in flags)
