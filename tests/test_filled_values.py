"""A filled value is never an outcome, a pair or a score."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.correlation.timed import timed
from lagviz.regression.diagnostics import compare
from lagviz.regression.pools import Search
from lagviz.regression.regress import pose
from tests.support import ar1, mentions

RESULTS = {
    "acf": lambda values: lagviz.acf(values["y"]).table,
    "pacf": lambda values: lagviz.pacf(values["y"]).table,
    "ccf": lambda values: lagviz.ccf(values["x"], values["y"]).table,
    "raw": lambda values: lagviz.ccf(values["x"], values["y"], prewhiten=False).table,
    "classic": lambda values: lagviz.ccf(values["x"], values["y"], prewhiten="classic").table,
    "regress": lambda values: lagviz.regress(values, "y").terms,
    "track": lambda values: lagviz.track(values["y"], inputs=values[["x"]], input_lags=3).coefficients,
    "tune_forgetting": lambda values: lagviz.tune_forgetting(values["y"], [0.6, 1], [1, 4]).table,
    "reconstruct": lambda values: lagviz.reconstruct(values["y"].iloc[:80], period=None).summary,
}


def gappy(x_missing, y_missing, seed=0, rows=400, phi=0.8):
    """y is twice x of three days before, and noise."""
    random = np.random.default_rng(seed)
    x = ar1(random, rows + 3, 1, phi)[:, 0]
    values = pd.DataFrame(
        {"x": x[3:], "y": 2 * x[:-3] + random.normal(size=rows)}, pd.date_range("2022-01-01", periods=rows)
    )
    missing = random.random((rows, 2)) < [x_missing, y_missing]
    missing[[0, -1]] = False
    return values.mask(missing)


@pytest.mark.parametrize("name", RESULTS)
@pytest.mark.parametrize(("fill", "smooth"), [("last", None), ("spline", 3)])
def test_a_fill_changes_no_result(name, fill, smooth):
    values = gappy(0.3, 0.3)
    filled, unfilled = (lagviz.prepare(values, fill=each, smooth=smooth).values for each in (fill, None))
    assert RESULTS[name](filled).equals(RESULTS[name](unfilled))


def test_the_pages_see_observed_values_alone():
    values = gappy(0.3, 0.3)
    ready = lagviz.prepare(values, fill="linear")
    assert timed(ready, ["y"]).values.equals(values[["y"]])
    filled, unfilled = (
        compare(pose(each, "y", None), Search(), expand=False) for each in (ready, lagviz.Dataset(values))
    )
    assert filled.equals(unfilled) and filled.loc["auto", "rmse"] == pytest.approx(1, abs=0.25)


def test_filled_white_noise_has_no_memory():
    noise = lagviz.prepare(gappy(0.6, 0, rows=1000, phi=0), fill="linear").values["x"]
    result = lagviz.acf(noise)
    assert abs(result.table.loc[1, "value"]) < 0.15 and result.finding.startswith("At no lag")
    assert mentions(result.notes, "filled values", "of x")
    assert lagviz.tune_forgetting(noise, horizons=[1], degree=0).best[1] > 0.98


def test_samples_that_were_filled_to_daily_keep_their_own_memory():
    values = gappy(0, 0, rows=1400, phi=0.95)
    weekly, twice = (
        lagviz.prepare(values[np.isin(np.arange(1400) % 7, days)], step="1D", fill="linear").values["x"]
        for days in ([0], [0, 3])
    )
    assert lagviz.pacf(weekly).table.loc[7, "value"] == pytest.approx(0.95**7, abs=0.1)
    assert "7 days" in lagviz.pacf(weekly).finding and "too few pairs" in lagviz.pacf(twice).finding


def test_smoothed_fills_that_cannot_be_taken_out_are_named():
    ready = lagviz.prepare(gappy(0.3, 0.3), fill="linear", smooth=3)
    assert mentions(lagviz.acf(ready.values["x"] ** 2).notes, "mixed fills")


@pytest.mark.parametrize(("x_missing", "y_missing"), [(0, 0.4), (0.4, 0), (0.7, 0.4)])
def test_fills_neither_bias_a_regression_nor_invent_lags(x_missing, y_missing):
    data = (lagviz.prepare(gappy(x_missing, y_missing, seed, rows=1200), fill="linear") for seed in range(8))
    terms = [lagviz.regress(each, "y").terms.set_index("lag")["coefficient"] for each in data]
    assert sum(list(each.index) == [3] for each in terms) >= 7
    assert np.mean([each[3] for each in terms]) == pytest.approx(2, abs=0.06)


def test_two_inputs_with_gaps_keep_all_their_lags():
    random = np.random.default_rng(0)
    values = pd.DataFrame(ar1(random, 1000, 2, 0.7), columns=["a", "b"])
    y = 2 * values["a"].shift(2) + values["a"].shift(3) - values["b"].shift(6) + random.normal(size=1000)
    ready = lagviz.prepare(values.mask(random.random((1000, 2)) < 0.3).assign(y=y), fill="linear")
    terms = lagviz.regress(ready, "y").terms.set_index(["series", "lag"])["coefficient"]
    assert terms.to_dict() == pytest.approx({("a", 2): 2, ("a", 3): 1, ("b", 6): -1}, abs=0.15)


def sampled_walk(seed):
    random = np.random.default_rng(seed)
    values = pd.DataFrame(random.normal(size=(400, 3)).cumsum(axis=0), pd.date_range("2022", periods=400))
    return lagviz.prepare(values.mask(random.random(values.shape) > 0.3), fill="linear", smooth=7)


@pytest.mark.parametrize("seed", range(3))
def test_a_filled_and_smoothed_random_walk_is_not_forecast_far_better_than_its_last_sample(seed):
    walk = sampled_walk(seed)
    honest, on_fills = lagviz.backtest(walk, "ar"), lagviz.backtest(walk, "ar", as_known=False)
    assert honest.skill > 0.85 and "filled" not in honest.finding
    assert on_fills.skill < 0.8 and on_fills.finding.startswith("On filled and smoothed values")
    assert "noise" not in on_fills.finding
    assert lagviz.sweep(walk).as_known and "filled" in lagviz.sweep(walk, as_known=False).finding


def test_what_a_recipe_learns_follows_the_split():
    values = gappy(0, 0)
    changed = values.copy()
    changed.iloc[160:] += 50
    first, second = (
        lagviz.sweep(lagviz.prepare(each, standardise=True), split=(0.2, 0.4)).table
        for each in (values, changed)
    )
    pd.testing.assert_frame_equal(first, second)
