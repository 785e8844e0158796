"""Scores as known, the further models, and the tabs of the Forecast page."""

import re

import pytest

import lagviz
from lagviz.core.phrases import number
from lagviz.models.registry import MODELS
from tests.visit import AWKWARD, GOOD, with_gaps

pytestmark = pytest.mark.slow


def test_every_model_is_compared_and_the_best_on_validation_is_recommended(visit_with):
    visit = visit_with(GOOD.values, GOOD.sites).go("forecast")
    models = visit.column("Model")
    assert sorted(re.search(r"\((\w+)", name)[1] for name in models) == sorted(MODELS)
    assert visit.column("Validation") == sorted(visit.column("Validation"))
    assert f"{models[0].removesuffix(' ★')} has a test error" in visit.text
    assert "as known" not in visit.text
    assert not visit.go("selection").app.toggle[0].label.startswith("Score as known")


def test_a_recipe_that_looks_ahead_gets_both_scores_and_the_switch(visit_with):
    values = with_gaps(GOOD.values)
    visit = visit_with(values, GOOD.sites).go("prepare").set("recipe_fill", "Smooth curve").go("forecast")
    row, ready = visit.column("Model").index("Last value (last)"), lagviz.prepare(values, fill="spline")
    for title, known in (("Test, as known", True), ("Test, prepared", False)):
        assert visit.column(title)[row] == number(
            lagviz.backtest(ready, "last", horizon=6, as_known=known).rmse
        )
    assert "its fill has seen later samples" in visit.text
    assert "uses later samples" in visit.go("selection").text
    assert "As known" in visit.set("as_known", True).text
    assert "As known" in visit.go("error_map").text
    assert visit.go("network").charts


@pytest.mark.parametrize("method", ["ridge", "lasso", "pcr", "gnar"])
def test_a_further_model_has_a_network_and_becomes_the_current_one(visit_with, method):
    visit = visit_with(GOOD.values).go("network").set("network_method", method)
    assert f"links of {MODELS[method].title} ({method}, " in visit.text
    slider = visit.widget("network_k")
    setting = type(slider.value)(slider.options[1])
    assert f"= {setting:g}) has a test error" in visit.set("network_k", setting).go("forecast").text
    assert f"Current model: **{MODELS[method].title} ({method}, " in visit.go("selection").text


@pytest.mark.parametrize("case", ["constant", "gaps", "twelve rows", "one series"])
def test_every_forecast_tab_copes_with_awkward_data(visit_with, case):
    visit = visit_with(*AWKWARD[case][:2]).go("prepare").set("recipe_fill", "Straight line")
    visit.set("recipe_log10", True).set("recipe_standardise", True).go("forecast").set("original_units", True)
    assert "With the log undone" in visit.text
    for tab in ("Do the intervals hold?", "Does refitting help?"):
        assert visit.open("forecast_tab", tab).charts >= 2
        assert not visit.app.error and "undefined" not in visit.text
    assert visit.open("refitting", "forgetting").charts >= 2
