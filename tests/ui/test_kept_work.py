from types import SimpleNamespace

import pytest

from lagviz import cli
from lagviz.core.cache import FITS, RESULTS
from lagviz.ui import kept_work, launch, uploads
from tests.support import panel
from tests.visit import GOOD, Visit


@pytest.fixture
def restart(tmp_path):
    def restarted(folder=tmp_path / "kept"):
        launch.keep_in(folder)
        FITS.clear()
        RESULTS.clear()
        return Visit()

    yield restarted
    launch.keep_in(None)


def offered(visit):
    return [button for button in visit.app.button if str(button.key).startswith("recent_")]


def reopened(visit):
    (button,) = offered(visit)
    button.click()
    return visit.run()


def test_after_a_restart_the_analysis_reopens_on_its_page_and_refits_nothing(restart, solves):
    visit = restart().upload("data", "mine.csv", GOOD.values.to_csv())
    visit.upload("sites", "sites.csv", GOOD.sites.to_csv()).go("forecast").set("horizon", 3).pin_all()
    before = visit.app.session_state
    assert solves
    solves.clear()
    after = reopened(restart()).app.session_state
    assert (after["shown"].page, after["shown"].finding) == ("Forecast", visit.finding)
    assert after["shown"].code == before["shown"].code
    assert (after["source"].key, after["pins"]) == (before["source"].key, before["pins"])
    assert solves == []


def test_measures_that_were_passed_over_come_back_too(restart):
    cases = panel(60, 3).values.rename_axis(columns="site").stack().to_frame("cases")
    visit = restart().upload("data", "long.csv", cases.assign(deaths=cases["cases"] ** 2).to_csv())
    (part,) = visit.app.session_state["source"].upload.parts
    upload = uploads.Upload((uploads.Part(part.file),))
    source = visit.app.session_state["source"]
    visit.app.session_state["source"] = type(source)(
        source.origin, "long.csv", uploads.data_of(upload), upload
    )
    key = visit.run().app.session_state["source"].key
    source = reopened(restart()).app.session_state["source"]
    assert (source.data.unread is not None, source.key) == (True, key)


def test_an_example_is_work_only_once_it_is_changed(restart):
    restart().go("correlations")
    visit = restart()
    assert offered(visit) == []
    visit.go("forecast").set("horizon", 2)
    assert reopened(restart()).app.query_params["example"]


def test_the_page_names_the_folder_and_empties_it(restart, tmp_path):
    restart().upload("data", "mine.csv", GOOD.values.to_csv())
    visit = restart()
    assert str(tmp_path / "kept") in [each.value for each in visit.app.code]
    assert offered(visit.press("Empty the folder")) == []
    assert list((tmp_path / "kept" / "analyses").iterdir()) == []


def test_starting_afresh_forgets_this_work_and_no_other(restart):
    restart().upload("data", "first.csv", GOOD.values.to_csv())
    restart().upload("data", "second.csv", GOOD.values[1:].to_csv()).go("report").press("Forget my data")
    assert [button.label[:5] for button in offered(restart())] == ["first"]


def test_a_folder_that_cannot_be_written_is_reported_and_the_app_goes_on(restart, tmp_path):
    (tmp_path / "file").touch()
    visit = restart(tmp_path / "file" / "kept").upload("data", "mine.csv", GOOD.values.to_csv())
    launch.store().writer.finish()
    assert "could not be kept" in visit.run().text
    assert "test error" in visit.go("forecast").finding


def test_visitors_from_elsewhere_see_neither_the_folder_nor_the_work_of_others(
    restart, monkeypatch, tmp_path
):
    restart().upload("data", "mine.csv", GOOD.values.to_csv())
    monkeypatch.setattr(kept_work, "is_at_this_machine", lambda: False)
    restart().upload("data", "theirs.csv", GOOD.values[1:].to_csv())
    visit = restart()
    assert (offered(visit), [each.value for each in visit.app.code]) == ([], [])
    visit.press("Delete my kept work")
    assert len(list((tmp_path / "kept" / "analyses").iterdir())) == 4


@pytest.mark.parametrize(
    ("headers", "address", "is_local"),
    [
        ({"Host": "127.0.0.1:8501", "Origin": "http://127.0.0.1:8501"}, None, True),
        ({"Host": "[::1]:8501"}, "::1", True),
        ({"Host": "lagviz.example"}, None, False),
        ({"Host": "127.0.0.1:8501", "Origin": "https://lagviz.example"}, None, False),
        ({"Host": "localhost", "X-Forwarded-For": "192.0.2.1"}, None, False),
        ({"Host": "localhost"}, "192.0.2.1", False),
    ],
)
def test_who_counts_as_being_at_this_machine(monkeypatch, headers, address, is_local):
    monkeypatch.setattr(kept_work.st, "context", SimpleNamespace(headers=headers, ip_address=address))
    assert kept_work.is_at_this_machine() == is_local


@pytest.mark.parametrize(
    ("flags", "headless", "address", "folder"),
    [
        ("", False, "127.0.0.1", "usual"),
        ("", False, "localhost", "usual"),
        ("", True, "127.0.0.1", None),
        ("", False, "0.0.0.0", None),
        ("--keep given", True, "0.0.0.0", "given"),
        ("--no-keep", False, "127.0.0.1", None),
        ("--no-keep --keep given", False, "127.0.0.1", None),
    ],
)
def test_when_and_where_a_server_keeps(restart, monkeypatch, tmp_path, flags, headless, address, folder):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("lagviz.keeping.folder.usual_path", lambda: tmp_path / "usual")
    monkeypatch.setattr(cli, "_serve", lambda options: None)
    cli.main(flags.split())
    monkeypatch.setattr(
        kept_work.st, "get_option", {"server.headless": headless, "server.address": address}.get
    )
    store = launch.store()
    assert (store and store.folder.path) == (folder and tmp_path / folder)
