"""Scores as known, the further models, and the tabs of the Forecast page."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.core.phrases import number
from lagviz.figures.forecast import future_figure
from lagviz.models.registry import MODELS
from tests.support import seasonal
from tests.visit import AWKWARD, GOOD, with_gaps

pytestmark = pytest.mark.slow
ALL_MODELS = ("forecast_tab", "Compare all models")


def test_every_model_is_compared_and_the_best_on_validation_is_recommended(visit_with):
    visit = visit_with(GOOD.values, GOOD.sites).go("forecast").open(*ALL_MODELS)
    models = visit.column("Model")
    assert sorted(re.search(r"\((\w+)", name)[1] for name in models) == sorted(
        set(MODELS) - {"seasonal_last"}
    )
    assert visit.column("Validation") == sorted(visit.column("Validation"))
    assert models[0].endswith("★") and "Automatic blend (auto) has a relative error" in visit.finding
    assert "No season shows in the data" in visit.text
    assert "as known" not in visit.text
    assert not visit.go("selection").app.toggle[0].label.startswith("Score as known")


def test_filled_data_is_scored_as_known_and_a_finding_on_the_fills_says_so(visit_with):
    values = with_gaps(GOOD.values)
    visit = visit_with(values, GOOD.sites).go("prepare").set("recipe_fill", "Smooth curve")
    ready = lagviz.prepare(values, fill="spline")
    for known in (True, False):
        visit.go("forecast").set("as_known", known).open(*ALL_MODELS)
        error = visit.column("Test RMSE")[visit.column("Model").index("Last value (last)")]
        assert error == number(lagviz.backtest(ready, "last", horizon=6, as_known=known).rmse)
        for page in ("forecast", "selection", "error_map", "network"):
            assert visit.go(page).finding.startswith("On filled values") != known, page


@pytest.mark.long
@pytest.mark.parametrize("case", ["constant", "gaps", "twelve rows", "one series"])
def test_every_forecast_tab_copes_with_awkward_data(visit_with, case):
    visit = visit_with(*AWKWARD[case][:2]).go("prepare").set("recipe_fill", "Straight line")
    visit.set("recipe_log10", True).set("recipe_standardise", True).go("forecast").set("original_units", True)
    assert "With the log undone" in visit.text
    for tab, charts in {ALL_MODELS[1]: 2, "Do the intervals hold?": 1, "Does refitting help?": 2}.items():
        assert visit.open("forecast_tab", tab).charts == charts
        assert not visit.app.error and "undefined" not in visit.text
    assert visit.open("refitting", "forgetting").charts >= 2 or "chooses its own forgetting" in visit.text


def test_gaps_need_no_preparing_on_forecast_and_error_map(visit_with):
    values = with_gaps(seasonal(120, 5, "MS", [12]))
    visit = visit_with(values, GOOD.sites).go("forecast")
    expected = lagviz.backtest(values, "auto")
    assert f"(auto) has a relative error of {number(expected.skill)}" in visit.text
    assert "repeating last season" in visit.text and "The data has a yearly season" in visit.text
    visit.open(*ALL_MODELS)
    assert "Fill the gaps on Prepare" in visit.text and "Own past (ar)" not in visit.column("Model")
    assert "(auto) beats repeating the last value for 5 of 5" in visit.go("error_map").finding
    assert "repeating last season" in visit.set("baseline", "seasonal_last").finding


@pytest.mark.parametrize(("step", "rows", "reach"), [("h", 400, 24), ("MS", 200, 12), ("QS", 80, 4)])
def test_the_usual_lags_and_horizon_follow_the_step(visit_with, step, rows, reach):
    visit = visit_with(seasonal(rows, 2, step, []), None).go("selection")
    assert visit.widget("order").value == reach and f"horizon={reach}" in visit.tab.shown.code


def test_series_of_different_sizes_are_compared_by_their_relative_error(visit_with):
    values = GOOD.values * 10.0 ** np.arange(5)
    visit = visit_with(values, GOOD.sites).go("forecast").open(*ALL_MODELS)
    skills = list(map(float, visit.column("Validation")))
    assert skills == sorted(skills) and "has a relative error" in visit.finding
    row = visit.column("Model").index("Last value (last)")
    assert visit.column("Test RMSE")[row] == number(lagviz.backtest(values, "last", horizon=6).rmse)
    assert visit.go("error_map").widget("map_colour").value == "Relative error"
    assert "it does worst for" in visit.finding

    data = lagviz.Dataset(values, GOOD.sites)
    visit.go("selection").set("methods", ["corr"]).open("limited", False)
    swept = lagviz.sweep(data, "corr", 5, range(1, 5), horizon=6)
    assert f"relative error of {number(swept.skill.min())}" in visit.finding
    visit.set("score", "RMSE")
    assert f"validation error of {number(swept.table['validation_rmse'].min())}" in visit.finding


def test_named_drivers_reach_the_blend_and_its_python(visit_with):
    visit = visit_with(GOOD.values, GOOD.sites).go("forecast").ask("s1", "s3").set("method", "auto")
    named, found = (lagviz.backtest(GOOD, "auto", target="s1", drivers=each) for each in (["s3"], ["s0"]))
    assert number(named.rmse) != number(found.rmse)
    assert f"error of {number(named.rmse)} for s1" in visit.text
    assert any("drivers=['s3']" in each.value for each in visit.app.code)


def test_the_error_map_fits_the_other_models_only_on_request(visit_with):
    def boxes():
        traces = (
            trace for chart in visit.app.get("plotly_chart") for trace in json.loads(chart.proto.spec)["data"]
        )
        return sum(trace["type"] == "box" for trace in traces)

    visit = visit_with(GOOD.values, GOOD.sites).go("error_map")
    assert boxes() == 3
    visit.set("all_models", True)
    assert boxes() == len(MODELS) - 1


def test_the_forecast_opens_on_the_series_that_is_to_be_explained(visit_with):
    assert visit_with(GOOD.values[["s0", "s1"]]).go("forecast").text.count("**s1: the latest") == 1


def test_a_rise_from_a_quiet_spell_stays_in_the_picture():
    history = pd.Series([9.0, *np.linspace(0, 0.01, 99)])
    rise, runaway = (
        future_figure(
            history, pd.DataFrame(dict.fromkeys(["mean", "lower", "upper"], top), [100]), "ar", "", ""
        )
        for top in (1.0, 1e6)
    )
    assert rise.layout.yaxis.range is None and runaway.layout.yaxis.range[1] < 1
