import pytest

from lagviz.simulate.pressure import pressure_week
from tests.visit import AWKWARD, Visit

pytestmark = pytest.mark.slow

TABS = ("Means", "Components", "Sampling", "Regression intervals")


def test_the_example_shows_its_cycle_and_its_truth():
    visit = Visit().set("data_set", "pressure").go("irregular_sampling")
    assert "every 24 hours, with a peak around 1" in visit.text
    assert "True signal" in visit.app.get("plotly_chart")[0].proto.spec
    assert "Day − night" in visit.column("Of the signal")
    assert "both a day and a night" in visit.set("day_hours", (0, 24)).text
    assert "cannot be seen" in visit.set("cycle", "Another length").set("cycle_length", 900.0).text
    assert "times as wide" in visit.set("cycle", "None").open("irregular_tab", TABS[-1]).text


@pytest.mark.parametrize("case", ["gaps", "twelve rows", "uneven", "tiny"])
def test_every_tab_copes_with_awkward_data(visit_with, case):
    visit = visit_with(*AWKWARD[case][:2]).go("irregular_sampling").set("draws", True)
    for tab in TABS:
        assert visit.open("irregular_tab", tab).charts
        assert not visit.app.error and "undefined" not in visit.text


def test_correlations_take_readings_at_different_times(visit_with):
    visit = visit_with(pressure_week().data.values).go("correlations")
    assert "Nothing is interpolated" in visit.text
    assert visit.charts == 5 and not visit.app.warning
    assert "Pairs of values" in visit.open("pair_tab", "Pairs at each lag").text
    assert "needs evenly spaced values" in visit.open("series_tab", "ARIMA").text
