import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.ar_model import AutoReg

import lagviz
from lagviz.data import smoothers
from lagviz.simulate.noise import arma
from tests.support import ar1, mentions


def test_the_ar_fill_predicts_as_statsmodels_does():
    series = pd.Series(50 + arma(np.random.default_rng(0), 1000, [1.2, -0.6]), name="x")
    ready = lagviz.prepare(series.mask(series.index.isin(range(700, 705))), fill="ar")
    _, first, second = AutoReg(series[:600], 2).fit().params
    expected = list(series[698:700] - series[:600].mean())
    for _ in range(5):
        expected.append(first * expected[-1] + second * expected[-2])
    np.testing.assert_allclose(ready.values["x"][698:705] - series[:600].mean(), expected)
    assert ready.filled["x"].sum() == 5


@pytest.mark.parametrize("seed", [None, 3])
def test_the_ar_fill_never_uses_a_later_value_outside_the_base_period(seed):
    random = np.random.default_rng(1)
    values = pd.DataFrame(ar1(random, 200, 3)).mask(random.random((200, 3)) < [0.1, 0.4, 0.8])
    changed = pd.concat([values[:150], values[150:] + 9])
    first, second = (lagviz.prepare(each, fill="ar", fill_seed=seed).values for each in (values, changed))
    pd.testing.assert_frame_equal(first[:150], second[:150])
    assert first.notna().all(axis=None)


def test_the_ar_fill_learns_from_samples_that_never_follow_each_other():
    series = pd.Series(ar1(np.random.default_rng(2), 9000)[:, 0], name="x")
    filled = lagviz.prepare(series.where(series.index % 3 == 0), fill="ar").values["x"]
    assert np.polyfit(filled[0::3], filled[1::3], 1)[0] == pytest.approx(0.9, abs=0.02)


def test_noise_keeps_the_variance_and_repeats():
    series = pd.Series(ar1(np.random.default_rng(3), 4000, 1, 0.5)[:, 0], name="x")
    gappy = series.mask(series.index >= 2500)
    quiet, noisy, again = (
        lagviz.prepare(gappy, fill="ar", fill_seed=seed).values["x"] for seed in (None, 1, 1)
    )
    assert quiet[2500:].std() < 0.1
    assert noisy[2500:].std() == pytest.approx(series.std(), rel=0.1)
    pd.testing.assert_series_equal(noisy, again)


def test_the_ar_fill_neither_explodes_nor_guesses_in_silence():
    growing = pd.Series(1.05 ** np.arange(100.0) + np.random.default_rng(4).normal(0, 0.01, 100)).reindex(
        range(2000)
    )
    ready = lagviz.prepare(pd.DataFrame({"a": growing, "b": growing[:3]}), fill="ar")
    assert ready.values["a"].abs().max() < 1000
    assert mentions(ready.notes, "last value instead: b")


def dense_spline(values, penalty):
    """The matrix of the fit, and the penalty in it."""
    first, second = (np.diff(np.eye(len(values)), order, axis=0) for order in (1, 2))
    roughness = penalty * (second.T @ second + 0.01 * first.T @ first)
    return np.diag(np.isfinite(values) * 1.0) + roughness, roughness


def test_the_spline_and_its_penalty_equal_a_dense_solution():
    random = np.random.default_rng(5)
    values = np.sin(np.arange(80) / 6)[:, None] + random.normal(size=(80, 3)) * [0.02, 0.3, 2]
    values[random.random(values.shape) < 0.4] = np.nan
    smoother = smoothers.learnt("spline", values)
    penalties = smoother.stencils[0][0] ** 2
    assert list(penalties) == sorted(set(penalties))
    for series, penalty, curve in zip(values.T, penalties, smoother.curve(values).T, strict=True):
        np.testing.assert_allclose(
            curve, np.linalg.solve(dense_spline(series, penalty)[0], np.nan_to_num(series)), atol=1e-8
        )

        def deviance(penalty, series=series):
            """Of the differences between samples, whose covariance follows from the prior."""
            seen = np.isfinite(series)
            contrasts = np.diff(np.eye(seen.sum()), axis=0)
            prior = np.linalg.pinv(dense_spline(series, penalty)[1], 1e-12)[np.ix_(seen, seen)]
            covariance, changes = (
                contrasts @ (prior + np.eye(seen.sum())) @ contrasts.T,
                np.diff(series[seen]),
            )
            return (
                len(changes) * np.log(changes @ np.linalg.solve(covariance, changes))
                + np.linalg.slogdet(covariance)[1]
            )

        assert penalty == pytest.approx(min(10.0 ** np.arange(-1, 5.5, 0.5), key=deviance))


def test_the_spline_fill_keeps_observations_and_beats_straight_lines_on_noisy_ones():
    random, truth = np.random.default_rng(6), pd.Series(np.sin(np.arange(600) / 25), name="x")
    samples = (truth + random.normal(0, 0.3, 600)).mask((random.random(600) < 0.6) | (truth.index > 590))
    smooth, straight = (lagviz.prepare(samples, fill=fill).values["x"] for fill in ("spline", "linear"))
    assert smooth[samples.notna()].equals(samples.dropna())
    assert (smooth - truth)[samples.isna()].std() < 0.7 * (straight - truth)[samples.isna()].std()
    assert (smooth[591:] == samples.dropna().iloc[-1]).all()


@pytest.mark.parametrize("how", [{"fill": "spline"}, {"fill": "ar", "fill_seed": 0}])
def test_amounts_are_not_filled_below_zero(how):
    random = np.random.default_rng(7)
    amounts = pd.DataFrame(np.exp(ar1(random, 400, 5))).mask(random.random((400, 5)) < 0.5)
    assert lagviz.prepare(amounts, **how).values.min(axis=None) == 0
    assert lagviz.prepare(amounts - 5, **how).values.min(axis=None) < -5


def test_the_gaussian_process_fill_equals_the_likeliest_dense_one():
    random = np.random.default_rng(8)
    values = 50 + ar1(random, 200, 1, 0.9)[:, 0] + random.normal(0, 1, 200)
    values[1:-1][random.random(198) < 0.5] = np.nan
    seen = np.flatnonzero(np.isfinite(values))
    early, mean = seen[seen < 120], np.nanmean(values[:120])

    def covariance(rows, columns, length, noise=0):
        return np.exp(-np.abs(rows[:, None] - columns) / length) + noise * (rows[:, None] == columns)

    def deviance(setting):
        matrix, centred = covariance(early, early, *setting), values[early] - mean
        return len(early) * np.log(centred @ np.linalg.solve(matrix, centred)) + np.linalg.slogdet(matrix)[1]

    length, noise = min(
        ((3.0**power, noise) for power in range(7) for noise in (0.01, 0.1, 0.3, 1, 4)), key=deviance
    )
    weights = np.linalg.solve(covariance(seen, seen, length, noise), values[seen] - mean)
    expected = np.where(np.isnan(values), mean + covariance(np.arange(200), seen, length) @ weights, values)
    np.testing.assert_allclose(lagviz.prepare(pd.Series(values), fill="gp").values["value"], expected)
