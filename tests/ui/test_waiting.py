"""Working ahead while the app is idle, and what a page shows until its result is there."""

import threading

import pytest

from lagviz.core.cache import FITS, RESULTS
from lagviz.ui.shell import ahead as idle
from lagviz.ui.shell.pages import PAGES
from lagviz.ui.widgets import display, waiting
from lagviz.ui.widgets.waiting import ProgressBar
from tests.visit import GOOD, Visit


@pytest.fixture
def ahead(monkeypatch):
    """The threads that work ahead, which here start without a pause."""
    threads, start = [], idle.work_ahead
    monkeypatch.setattr(idle, "work_ahead", lambda tasks: threads.append(start(tasks)))
    for pause in ("PAUSE_SECONDS", "FIRST_PAUSE_SECONDS"):
        monkeypatch.setattr(idle, pause, 0)
    return threads


@pytest.mark.slow
@pytest.mark.parametrize(
    ("work", "page", "choices"),
    [
        ("ahead", "drivers", {}),
        ("ahead", "drivers", {"target": "s1", "drivers s1": ["s0"]}),
        ("ahead", "forecast", {}),
        ("later", "forecast", {"forecast_tab": "Compare all models"}),
        ("ahead", "error_map", {}),
        ("ahead", "selection", {}),
    ],
)
def test_a_page_that_was_worked_ahead_has_no_long_work_left(
    visit_with, ahead, monkeypatch, work, page, choices
):
    def report(self, part, parts):
        return lambda done: left.append(self._text)

    FITS.clear()
    RESULTS.clear()
    visit, left = visit_with(GOOD.values, GOOD.sites), []
    visit.choose(choices)
    monkeypatch.setattr(idle, "tasks_after", lambda _: [(PAGES[page].takes, getattr(PAGES[page], work))])
    visit.run()
    ahead[-1].join()
    monkeypatch.setattr(ProgressBar, "part", report)
    assert visit.go(page).charts
    assert left == []


def test_work_ahead_is_given_up_when_the_visitor_acts(visit_with, ahead, monkeypatch):
    begun, later = threading.Event(), []

    def endless():
        report = ProgressBar("").part(0, 1)
        while True:
            begun.set()
            report(0)

    visit = visit_with(GOOD.values)
    with monkeypatch.context() as patch:
        tasks = [("source", endless), ("source", lambda: later.append(True))]
        patch.setattr(idle, "tasks_after", lambda page: tasks)
        visit.run()
    thread = ahead[-1]
    assert begun.wait(60)
    visit.go("report")
    thread.join(60)
    assert not thread.is_alive() and not later


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "first"),
    [
        ("forecast", "is being fitted, to forecast from"),
        ("error_map", "Last value (last) has a relative error"),
        ("network", "while larger models are being tried"),
    ],
)
def test_a_slow_page_shows_something_cheap_first_and_leaves_none_of_it(visit_with, monkeypatch, page, first):
    visit, findings, state = visit_with(GOOD.values, GOOD.sites), [], display.finding
    FITS.clear()
    RESULTS.clear()
    monkeypatch.setattr(waiting, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(display, "finding", lambda text: findings.append(text) or state(text))
    slow = visit.go(page).text, visit.charts
    assert first in findings[0] and first not in visit.text
    assert (visit.run().text, visit.charts) == slow


def test_tables_and_the_raw_file_are_sent_only_once_they_are_opened(visit_with):
    visit = visit_with(GOOD.values)
    assert len(visit.app.dataframe) == 0
    assert len(visit.open("data_tables", True).app.dataframe) == 1


def test_a_file_that_cannot_be_read_is_shown_at_once():
    visit = Visit().upload("data", "words.csv", "name,colour\nann,red\nbo,green\n")
    assert visit.app.error and len(visit.app.dataframe) == 1
