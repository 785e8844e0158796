"""Skill, the blend, its intervals, and forecasts past the end."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gmean
from statsmodels.tsa.ar_model import AutoReg

import lagviz
from lagviz.data.panel import as_panel
from lagviz.evaluation import blending
from lagviz.evaluation.forecasts import on_test
from lagviz.evaluation.setting_search import tuned
from lagviz.models.auto import Auto
from lagviz.models.base import Training
from lagviz.models.trial import Trial
from tests.support import ar1, long_case, mentions, panel, seasonal


@given(st.integers(0, 1000))
def test_skill_is_the_geometric_mean_of_the_ratios_and_free_of_units(seed):
    values = panel(80, 4, seed).values
    ar, last = (lagviz.backtest(values, method, p=2) for method in ("ar", "last"))
    assert ar.skill == pytest.approx(gmean(ar.by_site / last.by_site)) and last.skill == 1
    assert lagviz.backtest(values * [1, 1e3, 1e-4, 7], "ar", p=2).skill == pytest.approx(ar.skill)
    assert ar.chosen == {"ar": 1}


def test_a_series_that_is_forecast_exactly_does_not_decide_the_skill():
    values = panel(80, 3).values
    expected = lagviz.backtest(values, "ar", p=2).skill
    assert lagviz.backtest(values.assign(flat=1.0, line=np.arange(80)), "ar", p=2).skill == pytest.approx(
        expected
    )


def test_the_sweep_gives_the_skill_of_each_k():
    values = panel().values * 10.0 ** np.arange(6)
    swept = lagviz.sweep(values, "corr", 2, [1, 3])
    assert list(swept.skill) == pytest.approx(
        [lagviz.backtest(values, "corr", 2, k).validation_skill for k in (1, 3)]
    )


def test_without_caution_the_weights_are_those_of_least_variance(monkeypatch):
    monkeypatch.setattr(blending, "_CAUTION", 0)
    spreads = np.array([1, 1.5, 2, 20])
    errors = np.random.default_rng(0).normal(size=(4, 2000, 3, 4)) * spreads[:, None, None, None]
    expected = np.append(spreads[:3] ** -2, 0)
    weights = blending.best_weights(errors, np.array([0, 0, 0.5, 0.5]))
    np.testing.assert_allclose(weights, expected / expected.sum(), atol=0.01)


def test_few_errors_move_the_weights_less_than_many():
    errors = np.random.default_rng(0).normal(size=(1, 4000, 4, 1)) * np.array([1.05, 1])[:, None, None, None]
    few, many = (blending.best_weights(errors[:, :count], np.array([0.5, 0.5]))[1] for count in (6, 4000))
    assert 0.5 < few < 0.7 and many > 0.95


def test_a_blend_from_cached_parts_equals_one_fitted_afresh():
    whole, trial = as_panel(seasonal(150, 3, "D", [7])), Trial(3)
    blend = tuned(whole, Auto(2), trial)
    found = on_test(whole, blend, trial)
    afresh = blend.fit(Training.before(whole, 120, 3)).forecast(whole, found.starts, trial)[0]
    assert len(blend.parts) > 1 and sum(blend.shares.values()) == pytest.approx(1)
    np.testing.assert_allclose(found.values, afresh)


def test_auto_says_what_it_used():
    result = lagviz.backtest(seasonal(150, 3, "D", [7]), "auto")
    assert result.method == "auto" and all(
        mentions(result.notes, "auto blends", each) for each in result.chosen
    )


@pytest.mark.slow
def test_on_random_walks_auto_repeats_the_last_value():
    walks = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 10)).cumsum(axis=0))
    result = lagviz.backtest(walks, "auto")
    assert result.chosen == {"last": 1} and result.skill == 1


def test_a_season_that_validation_is_too_short_to_see_is_still_forecast():
    assert lagviz.backtest(seasonal(36, 3, "MS", [12], noise=0.3), "auto", 7, horizon=3).skill < 0.4


def counts(random, rows, series):
    rates = np.exp(np.sin(np.arange(rows) * np.pi / 6)[:, None] + np.linspace(0.5, 4, series))
    return random.poisson(rates).astype(float)


SHAPES = {
    "noise": lambda random, rows, series: ar1(random, rows, series, 0.5),
    "walks": lambda random, rows, series: random.normal(size=(rows, series)).cumsum(axis=0),
    "skewed": lambda random, rows, series: np.exp(ar1(random, rows, series, 0.6)) * 10.0 ** np.arange(series),
    "counts": counts,
}


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("rows", "series", "runs"), [(200, 6, 6), long_case(100, 1, 80), long_case(60, 8, 30)]
)
def test_the_intervals_cover_in_the_test_period_and_past_the_end(shape, rows, series, runs):
    random, months = np.random.default_rng(0), pd.date_range("2000-01-01", periods=rows + 6, freq="MS")
    tested, ahead = [], []
    for _ in range(runs):
        values = pd.DataFrame(SHAPES[shape](random, rows + 6, series), months).rename(columns=str)
        tested.append(lagviz.backtest(values[:rows], "auto", horizon=6).coverage)
        future = lagviz.forecast(values[:rows], horizon=6)
        ahead.append(((future.lower <= values[rows:]) & (values[rows:] <= future.upper)).mean(axis=None))
    assert 0.86 <= np.mean(tested) <= 0.95
    assert 0.83 <= np.mean(ahead) <= 0.97, "only a few hundred values, which overlap"


@pytest.mark.parametrize("method", ["seasonal_last", "ets", "direct", "auto"])
def test_counts_get_no_negative_forecast_and_intervals_that_reach_further_up(method):
    random = np.random.default_rng(0)
    fading = random.poisson(np.maximum(60 - np.arange(150) / 2, 0.2)[:, None], (150, 3))
    result, future = (
        lagviz.backtest(pd.DataFrame(fading), method),
        lagviz.forecast(pd.DataFrame(fading), method),
    )
    assert result.lower.min(axis=None) >= 0 and future.lower.min(axis=None) >= 0
    skewed = lagviz.forecast(pd.DataFrame(SHAPES["skewed"](random, 300, 3)), method)
    assert (skewed.upper - skewed.mean > 1.3 * (skewed.mean - skewed.lower)).all(axis=None)


def test_series_with_negative_values_get_even_intervals():
    future = lagviz.forecast(panel().values - 10)
    np.testing.assert_allclose(future.upper - future.mean, future.mean - future.lower)


def test_a_forecast_continues_the_times_and_the_season():
    values = seasonal(132, 3, "ME", [12], noise=0.2)
    future = lagviz.forecast(values[:120], horizon=12)
    for part in (future.mean, future.lower, future.upper):
        assert list(part.index) == list(values.index[120:]) and list(part.columns) == list(values.columns)
    np.testing.assert_allclose(future.mean, values[120:], atol=1)
    assert future.skill == lagviz.backtest(values[:120], "auto", horizon=12).skill
    assert "forecasts 3 series up to 2025-12-31" in future.finding


def test_an_ar_forecast_equals_statsmodels():
    values = panel().values
    expected = AutoReg(values["s1"].to_numpy(), 3).fit().forecast(5)
    np.testing.assert_allclose(lagviz.forecast(values, "ar", 5, p=3).mean["s1"], expected)


def test_a_wider_level_gives_wider_intervals():
    narrow, wide = (lagviz.forecast(panel(), level=level) for level in (0.5, 0.95))
    assert (wide.lower < narrow.lower).all(axis=None) and (narrow.upper < wide.upper).all(axis=None)


def test_a_horizon_beyond_the_held_back_rows_gets_growing_intervals_and_a_note():
    walks = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 8)).cumsum(axis=0) - 50)
    future = lagviz.forecast(walks, horizon=20)
    assert mentions(future.notes, "extrapolated")
    assert (future.upper - future.lower).iloc[-1].gt((future.upper - future.lower).iloc[7]).all()


@pytest.mark.parametrize("recipe", [{"log10": True}, {"difference": 1}, {"season": 12, "standardise": True}])
def test_original_undoes_the_recipe(recipe):
    values = seasonal(126, 2, "MS", [12], noise=0.2)
    future = lagviz.forecast(lagviz.prepare(values[:120], **recipe), horizon=6, original=True)
    np.testing.assert_allclose(future.mean, values[120:], atol=1.5)


def test_filled_data_gets_its_intervals_as_known():
    values = panel().values
    ready = lagviz.prepare(
        values.mask(np.random.default_rng(0).random(values.shape) < 0.4), fill="linear", smooth=3
    )
    honest, on_fills = lagviz.forecast(ready, horizon=2), lagviz.forecast(ready, horizon=2, as_known=False)
    assert honest.as_known and (honest.upper - honest.lower).mean(axis=None) > (
        on_fills.upper - on_fills.lower
    ).mean(axis=None)


def test_a_series_that_ended_long_ago_is_named():
    values = panel().values.copy()
    values.iloc[60:, 2] = np.nan
    assert mentions(lagviz.forecast(values).notes, "No recent sample", "s2")


@pytest.mark.parametrize(
    ("rows", "settings", "message"),
    [(6, {"horizon": 1}, "Too few rows"), (50, {"horizon": 51}, "longer than"), (50, {"level": 90}, "level")],
)
def test_what_cannot_be_forecast_is_explained(rows, settings, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.forecast(panel(rows), **settings)


def test_a_steep_rise_does_not_run_away():
    cases = np.append(np.random.default_rng(0).poisson(0.1, 36), [3, 9, 30, 90])
    values = pd.DataFrame(np.outer(cases, [1, 2, 5]))
    for method, settings in (("auto", {}), ("direct", {"power": 0}), ("ets", {"power": 0})):
        future = lagviz.forecast(values, method, 12, **settings)
        assert (future.mean.to_numpy() <= np.outer(np.arange(2, 14), values.max()) + 1e-9).all()


@pytest.mark.parametrize("series", [1, 4])
def test_a_series_that_wakes_up_in_the_test_period_gets_a_width_and_leaves_the_others_theirs(series):
    values = seasonal(160, series, "D", [])
    usual = lagviz.forecast(values, "ets", 3)
    values.iloc[:135, 0] = 0.0
    future = lagviz.forecast(values, "ets", 3)
    ratios = ((future.upper - future.lower) / (usual.upper - usual.lower)).mean()
    assert ratios["s0"] > 0.5 and ratios.drop("s0").between(0.7, 1.4).all()


def test_with_no_sample_in_the_validation_period_there_are_intervals_and_a_note():
    values = seasonal(120, 3, "MS", [12])
    values.iloc[70:98] = np.nan
    future = lagviz.forecast(values)
    assert (future.lower < future.upper).all(axis=None) and mentions(future.notes, "no validation error")


@pytest.mark.parametrize("difference", [1, 12])
def test_a_gap_at_the_end_does_not_empty_a_forecast_of_changes(difference):
    values = seasonal(120, 2, "MS", [12])
    values.iloc[-1, 0] = np.nan
    future = lagviz.forecast(lagviz.prepare(values, difference=difference), original=True)
    assert future.mean.stack().between(70, 130).all() and future.upper.notna().all(axis=None)


def test_logs_may_fall_below_zero_so_the_unit_does_not_matter():
    decay = pd.DataFrame(
        {"x": 100 * np.exp(-0.045 * np.arange(100) + ar1(np.random.default_rng(0), 100)[:, 0] / 300)}
    )
    small, large = (
        lagviz.forecast(lagviz.prepare(each, log10=True), horizon=20, original=True)
        for each in (decay, 1000 * decay)
    )
    assert small.mean["x"].iloc[-1] < 0.7
    np.testing.assert_allclose(1000 * small.lower, large.lower, rtol=1e-3)


def test_in_original_units_skill_is_against_the_last_original_value():
    values = seasonal(120, 3, "MS", [12])
    undone = lagviz.forecast(lagviz.prepare(values, season=12), original=True)
    assert undone.skill == pytest.approx(lagviz.forecast(values).skill, abs=0.05)


def test_times_that_became_utc_are_noted():
    values = seasonal(200, 1, None, [])
    hours = pd.date_range("2021-03-25", periods=200, freq="h", tz="Europe/Amsterdam")
    assert mentions(lagviz.forecast(values.set_axis(hours), "last").notes, "UTC")


def test_the_figures_relative_agree_with_it():
    values = panel(200, 6).values * 10.0 ** np.arange(6)
    values.iloc[170:, 0] *= 1 + np.arange(30) ** 2
    result = lagviz.backtest(values, "ar", horizon=1)
    assert result._relative.by_horizon[1] == pytest.approx(result.skill)
