"""A browser that lags behind the server must not change what the visitor chose."""

import pytest
from streamlit.proto.WidgetStates_pb2 import WidgetStates

from tests.support import panel
from tests.visit import Visit

pytestmark = pytest.mark.slow


@pytest.fixture
def visit():
    return Visit(example="economy").go("data")


def report(visit):
    """What the browser would send now."""
    widgets = visit.app._tree.get_widget_states().widgets
    return WidgetStates(widgets=[each for each in widgets if not each.HasField("trigger_value")])


def test_a_late_report_of_the_old_widgets_does_not_undo_an_upload(visit):
    late = report(visit)
    visit.upload("data", "mine.csv", panel(series=2).values.to_csv())
    visit.app._run(late)
    assert visit.analysis.title == "mine.csv"
    assert visit.widget("shown_series").value == ["s0", "s1"]
    assert visit.analysis.settings == {}


def test_a_late_report_of_an_upload_does_not_join_its_file_twice(visit, monkeypatch):
    values = panel(series=2).values
    visit.upload("data", "first.csv", values[["s0"]].to_csv())
    sent, run = [], visit.app._run
    monkeypatch.setattr(visit.app, "_run", lambda states, **options: sent.append(states) or run(states))
    uploader = next(each for each in visit.app.file_uploader if "more" in each.key)
    uploader.set_value([("second.csv", values[["s1"]].to_csv().encode(), "text/csv")])
    before = visit.app._tree
    visit.run()
    # The test app finds a request's files in the page that it was sent from.
    visit.app._tree = before
    run(sent[0])
    assert visit.analysis.origin.upload.names == ["first.csv", "second.csv"]


def test_a_late_report_from_another_page_changes_nothing(visit):
    late = report(visit)
    visit.go("correlations").open("window", 5)
    visit.app._run(late)
    assert visit.analysis.settings == {"window": 5}


def test_a_value_stands_though_the_browser_has_not_reported_its_widget(visit):
    shown = visit.widget("shown_series").value
    assert shown
    visit.app._run(WidgetStates())
    assert visit.widget("shown_series").value == shown and visit.analysis.settings == {}


def test_an_edit_keeps_its_widget_and_so_the_keyboard(visit):
    before = visit.widget("shown_series")
    key, fewer = before.key, before.value[:1]
    visit.set("shown_series", fewer)
    assert visit.widget("shown_series").key == key
    assert not visit.widget("shown_series").proto.set_value
    assert visit.analysis.settings == {"shown_series": fewer}
