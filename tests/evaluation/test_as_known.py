from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lagviz
from benchmarks import plain
from lagviz.data.panel import as_panel
from lagviz.data.replay import Replay
from lagviz.evaluation.forecast_view import ForecastView
from lagviz.evaluation.forecasts import on_test, on_validation, past_the_end
from lagviz.evaluation.outlook import Outlook
from lagviz.models.last import baseline
from lagviz.models.registry import MODELS, build
from lagviz.models.trial import Trial
from tests.support import mentions, panel

ROWS = 100
RECIPES = st.fixed_dictionaries(
    {
        "log10": st.booleans(),
        "fill": st.sampled_from(["linear", "spline", "gp", "last", "ar"]),
        "smooth": st.sampled_from([None, 3]),
        "difference": st.sampled_from([None, 1, 4]),
        "season": st.sampled_from([None, 5]),
        "standardise": st.booleans(),
    }
)


def sampled(seed=0, gaps=0.4):
    """s3 starts late, and s4 has a long gap across the start of the test period."""
    data = panel(ROWS, 5, seed)
    values = (data.values + 10).mask(np.random.default_rng(seed).random((ROWS, 5)) < gaps)
    values.iloc[:9, 3] = values.iloc[55:88, 4] = np.nan
    return lagviz.Dataset(values, data.sites)


@pytest.mark.slow
@given(st.integers(0, 1000), RECIPES, st.integers(70, 95))
def test_a_replay_equals_preparing_the_earlier_samples(seed, recipe, start):
    data, lag = sampled(seed), recipe["difference"] or 0
    recipe = recipe | {"base_end": data.values.index[50]}
    replay = Replay(lagviz.prepare(data, **recipe), data.values.columns, 70)
    first, later = (lagviz.prepare(data.values[: end + lag], **recipe).values for end in (70, start))
    np.testing.assert_allclose(replay.training, first)
    if recipe["season"] or recipe["standardise"]:
        # These are learnt once, at the end of the fit; later samples would move a fill in the base period.
        later, start = first, 70
    np.testing.assert_allclose(replay.recent(np.array([start]), start)[:, 0], later, atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("method", MODELS)
@settings(max_examples=6)
@given(
    st.integers(0, 1000),
    RECIPES,
    st.integers(0, 12),
    st.sampled_from([{}, {"window": 40}, {"forgetting": 0.95}]),
)
def test_no_sample_after_an_origin_moves_a_forecast_from_it(method, seed, recipe, later, refitting):
    data, random = sampled(seed), np.random.default_rng(seed)

    def backtest(values):
        ready = lagviz.prepare(lagviz.Dataset(values, data.sites), **recipe)
        return lagviz.backtest(ready, method, p=2, horizon=3, as_known=True, **refitting)

    first = backtest(data.values)
    origin = first.by_origin.index[later]
    changed, after = data.values.copy(), data.values.index > origin
    changed[after] = np.where(
        random.random((after.sum(), 5)) < 0.3, np.nan, random.uniform(1, 99, (after.sum(), 5))
    )
    second = backtest(changed)
    assert first.rmse != second.rmse
    for part in ("forecasts", "lower", "upper"):
        before, now = (getattr(each, part).loc[:origin] for each in (first, second))
        assert before.notna().all(axis=None)
        pd.testing.assert_frame_equal(before, now, rtol=1e-9)


def test_the_sweep_as_known_equals_a_plain_loop():
    data, recipe = sampled(), {"log10": True, "fill": "linear", "smooth": 3}
    training = lagviz.prepare(data.values[:60], **recipe).values
    fitted = plain.fit(training.to_numpy(), plain.sources("corr", training, None, 2, 2), 2)
    errors = []
    for start in range(60, 78):
        known = np.vstack(
            [lagviz.prepare(data.values[:start], **recipe).values, np.log10(data.values[start:])]
        )
        errors.append(plain.errors(fitted, known, np.array([start]), 2, 3))
    result = lagviz.sweep(lagviz.prepare(data, **recipe), "corr", 2, [2], 3, as_known=True)
    assert result.table.loc[2, "validation_rmse"] == pytest.approx(np.sqrt(np.nanmean(np.square(errors))))


def test_without_a_recipe_as_known_changes_nothing():
    first, second = (lagviz.backtest(panel(), "var", 2, as_known=known) for known in (False, True))
    pd.testing.assert_frame_equal(first.upper, second.upper)


def test_a_series_that_starts_in_the_test_period_is_named_and_not_scored():
    data = sampled()
    values = data.values.assign(s2=data.values["s2"][85:])
    result = lagviz.backtest(lagviz.prepare(values, fill="linear"), "var", 2, horizon=3, as_known=True)
    assert mentions(result.notes, "No sample before", "s2")
    assert result.forecasts["s2"].isna().all() and np.isnan(result.by_site["s2"])
    without = lagviz.backtest(
        lagviz.prepare(values.drop(columns="s2"), fill="linear"), "var", 2, horizon=3, as_known=True
    )
    assert result.rmse == pytest.approx(without.rmse)


def test_a_recipe_in_several_calls_is_replayed_or_refused():
    data = sampled()
    filled = lagviz.prepare(lagviz.prepare(data, log10=True), fill="linear")
    chained, single = (
        lagviz.prepare(filled, smooth=3, drop="s1"),
        lagviz.prepare(data, drop="s1", log10=True, fill="linear", smooth=3),
    )
    assert lagviz.backtest(chained, as_known=True).rmse == lagviz.backtest(single, as_known=True).rmse
    with pytest.raises(lagviz.InputError, match="one call of prepare"):
        lagviz.backtest(lagviz.prepare(filled, log10=True), as_known=True)


@pytest.mark.slow
@given(RECIPES, st.booleans())
def test_perfect_forecasts_come_back_as_the_original_values(recipe, as_known):
    data = sampled(gaps=0).values.iloc[:, :3]
    ready = lagviz.prepare(data, **recipe | {"smooth": None})
    whole, model, trial = as_panel(ready), build("ar", 2), Trial(6, as_known=as_known)
    validation, test = (period(whole, model, trial) for period in (on_validation, on_test))
    perfect = replace(test, values=test.values - test.errors)
    weights = pd.Series({"s0": 0.25, "s2": 0.75})
    paths = ForecastView(whole, validation, perfect, weights, original=True).paths()
    expected = data[weights.index] @ weights
    np.testing.assert_allclose(paths.forecasts[["mean", "actual"]].T, [expected[paths.forecasts["time"]]] * 2)
    np.testing.assert_allclose(paths.known, expected[paths.known.index])
    view = replace(ForecastView.of(whole, model, trial), original=True)
    future = Outlook(view, past_the_end(whole, model, trial), None).table(list(data))
    assert list(future.index.unique(0)) == list(pd.date_range(data.index[-1], periods=7)[1:])
    assert (future["lower"] < future["mean"]).all() and future["mean"].between(10, 30).all()


@pytest.mark.parametrize("as_known", [False, True])
def test_on_changes_the_baseline_is_no_change(as_known):
    walks = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 4)).cumsum(axis=0))
    ready = lagviz.prepare(walks, difference=1, standardise=True)
    assert lagviz.backtest(ready, as_known=as_known).p_value > 0.05
    whole, trial = as_panel(ready), Trial(as_known=as_known)
    periods = (period(whole, baseline(whole), trial) for period in (on_validation, on_test))
    paths = ForecastView(whole, *periods, pd.Series({"0": 1.0}), original=True).paths()
    np.testing.assert_allclose(paths.forecasts["mean"], paths.known.repeat(7))


def test_a_series_without_errors_to_go_by_gets_the_interval_of_a_random_walk():
    values = panel(150, 2).values
    whole = as_panel(lagviz.prepare(values.assign(s1=values["s1"][:70]), fill="linear"))
    model, trial = build("ar", 2), Trial()
    view = replace(ForecastView.of(whole, model, trial), weights=pd.Series({"s1": 1.0}))
    future = view.future(past_the_end(whole, model, trial))
    widths = (future["upper"] - future["lower"]).to_numpy()
    assert widths[0] > 3 * values["s1"][:70].diff().std() and (np.diff(widths) > 0).all()
