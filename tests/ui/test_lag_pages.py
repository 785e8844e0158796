"""Lag regression, Lead and lag, the tabs of Correlations, and the Lab."""

import pandas as pd
import pytest

from lagviz.regression.pools import METHODS
from tests.correlation.test_leads import delayed
from tests.data.test_campaigns import pair, two_campaigns
from tests.support import panel, real
from tests.visit import AWKWARD, GOOD, Visit

pytestmark = pytest.mark.slow


def test_the_gas_furnace_has_a_delay_of_three_and_is_offered_ar_expansion(visit_with):
    visit = visit_with(pd.read_csv(real("classic/gas_furnace.csv"))).go("lag_regression")
    assert "CO2% follows GasRate(ft3/min) with a delay of 3 steps" in visit.text
    assert "The errors follow each other" in visit.text
    assert "after AR expansion" in visit.set("expand", True).text
    assert "delay of 3 steps" in visit.text
    assert visit.open("regression_tab", "Diagnostics").column("Verdict")[0] == "✓ Yes"


def test_every_method_joins_the_comparison(visit_with):
    visit = visit_with(GOOD.values).set("target", "s1").go("lag_regression").open("regression_tab", "Methods")
    for method in METHODS:
        assert method in visit.set("regression_method", method).column("Method")
    assert "No lag of any input" in visit.set("manual_pool", []).text
    assert "follows s0 with a delay of 2 days" in visit.set("manual_pool", ["s0 · 2"]).text


@pytest.mark.parametrize("case", ["duplicate", "gaps", "twelve rows", "huge"])
def test_every_tab_copes_with_awkward_data(visit_with, case):
    visit = visit_with(*AWKWARD[case][:2]).go("lag_regression")
    if case == "duplicate":
        visit.set("target", "s2").set("expand", True)
    for tab in ("Best subsets", "Methods", "Diagnostics"):
        assert visit.open("regression_tab", tab).charts
        assert not visit.app.error and "undefined" not in visit.text
    visit.go("correlations").open("pair_tab", "Does the delay drift?")
    for tab in ("Is it stationary?", "ARIMA"):
        assert visit.open("series_tab", tab).charts
        assert not visit.app.error and "undefined" not in visit.text


def test_a_wandering_series_is_differenced_in_one_click(visit_with):
    visit = (
        visit_with(-GOOD.values.cumsum())
        .set("target", "s0")
        .go("correlations")
        .open("series_tab", "Is it stationary?")
    )
    assert "is not stationary" in visit.text
    assert "is stationary" in visit.press("Use changes").text
    assert "is not stationary" in visit.press("Undo the differencing").text


def test_a_pair_of_the_scan_opens_in_correlations():
    visit = Visit().go("lead_and_lag").open("scan_pair", ("Town A5", "City A")).press("Open in Correlations")
    assert "City A leads Town A5 by 3 days" in visit.go("correlations").text


@pytest.mark.parametrize(
    ("experiment", "page", "expected"),
    [
        ("AR(2) process", "correlations", "x depends most on its value"),
        ("Prewhitening", "correlations", "input leads output by 4 steps"),
        ("Planted lags", "lag_regression", "the strongest of 5 inputs"),
    ],
)
def test_any_simulation_becomes_the_data_set_and_keeps_the_visitors_file(
    visit_with, experiment, page, expected
):
    visit = visit_with(GOOD.values).go("lab").set("lab_experiment", experiment).press("Use as the data set")
    assert visit.widget("lab_experiment").value == experiment
    assert expected in visit.go(page).text
    assert "simulated" in visit.go("data").text
    assert visit.widget("data_set").options[0].startswith("Yours")


@pytest.mark.long
@pytest.mark.parametrize("experiment", ["Prewhitening", "Planted lags"])
def test_no_slider_of_the_lab_raises(experiment):
    visit = Visit().go("lab").set("lab_experiment", experiment)
    for end in ("min", "max"):
        for slider in visit.app.slider:
            slider.set_value(type(slider.value)(getattr(slider, end)))
        assert visit.run().charts >= 2
        assert not visit.app.error


def test_direct_links_are_a_switch_on_lead_and_lag():
    visit = Visit().go("lead_and_lag").set("direct", True)
    assert "there are 56 direct links" in visit.finding
    assert "both follow City A" in visit.column("Why it appears")


def test_a_shock_can_be_followed_along_the_direct_links():
    visit = Visit().go("lead_and_lag").set("direct", True).open("direct_tab", "Graph")
    assert "in City A reaches 7 other series" in visit.set("shock", "City A").text
    assert "56 direct links" in visit.finding


@pytest.mark.long
@pytest.mark.parametrize("case", AWKWARD)
def test_direct_links_cope_with_awkward_data(visit_with, case):
    visit = visit_with(*AWKWARD[case][:2]).go("lead_and_lag").open("direct", True)
    assert not visit.app.error and "undefined" not in visit.text
    visit.open("direct_tab", "Graph").open("shock", "s0")
    assert not visit.app.error and "undefined" not in visit.text


@pytest.mark.parametrize(
    ("step", "lag", "y_times", "span"),
    [
        ("MS", 2, lambda y: y.set_axis(y.index + pd.offsets.MonthEnd()), "2 months"),
        ("MS", 6, lambda y: y.resample("QS").mean(), "2 quarters"),
        ("h", 72, lambda y: y[::12], "72 hours"),
        ("D", 50, lambda y: y, "50 days"),
    ],
)
def test_the_pages_open_on_a_step_and_a_range_that_suit_the_data(visit_with, step, lag, y_times, span):
    values = delayed(900, lag, step, memory=0.9, start="1940-01-01")
    visit = visit_with(pd.concat([values["x"], y_times(values["y"])], axis=1, sort=True))
    for page in ("correlations", "lead_and_lag"):
        assert f"x leads y by {span}" in visit.go(page).finding
    assert f"y follows x with a delay of {span}" in visit.go("lag_regression").set("target", "y").finding


def test_the_most_striking_of_many_unrelated_pairs_is_no_finding(visit_with):
    visit = visit_with(panel(150, 60).values.drop(columns="s1"))
    for page in ("correlations", "lag_regression"):
        assert "leads" not in visit.go(page).finding and "follows" not in visit.finding


@pytest.mark.parametrize("page", ["correlations", "lead_and_lag", "lag_regression", "forgetting"])
def test_two_campaigns_a_year_apart_open_on_their_lead(visit_with, page):
    visit = visit_with(pair(two_campaigns("s"))).go(page)
    assert (
        "cut short" in visit.text and ("seconds ahead" if page == "forgetting" else "3 seconds") in visit.text
    )
