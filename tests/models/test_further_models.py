"""Ridge, lasso, pcr, gnar and pooled; rolling refits; intervals and the test of a lead."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.decomposition import PCA
from sklearn.linear_model import Lasso, LinearRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import lagviz
from benchmarks import plain
from lagviz.evaluation.comparison import recommended
from lagviz.evaluation.diebold_mariano import diebold_mariano
from lagviz.models.registry import MODELS
from tests.support import ar1, mentions, panel

FURTHER = ("ridge", "lasso", "pcr", "gnar", "pooled")
DATA = panel(100, 5)
VALUES = DATA.values.to_numpy()


def lags_of(values, p=2):
    return np.hstack([values[p - lag : len(values) - lag] for lag in range(1, p + 1)])


def first_step(result, origin=0):
    return result.forecasts.xs(1, level="horizon").iloc[origin]


@pytest.mark.parametrize(
    ("method", "setting", "steps"),
    [
        ("ridge", {"penalty": 0.2}, [Ridge(0.2 * 78)]),
        ("lasso", {"penalty": 0.07}, [Lasso(0.07, tol=1e-10)]),
        ("pcr", {"k": 3}, [PCA(3), LinearRegression()]),
    ],
)
def test_the_shrinking_models_agree_with_scikit_learn(method, setting, steps):
    values = VALUES * [1, 100, 0.01, 1, 1]
    targets = StandardScaler().fit(values[2:80])
    model = make_pipeline(StandardScaler(), *steps).fit(lags_of(values[:80]), targets.transform(values[2:80]))
    expected = targets.inverse_transform(model.predict(lags_of(values[78:81])))[0]
    result = lagviz.backtest(pd.DataFrame(values), method, 2, **setting)
    np.testing.assert_allclose(first_step(result), expected, rtol=1e-4 if method == "lasso" else 1e-9)


def test_gnar_equals_one_regression_with_a_level_per_series():
    near = np.array(plain.sources("knn", DATA.values, DATA.sites, 2, 2))[:, 1:]

    def rows(values, site):
        terms = np.column_stack([values[:, site], values[:, near[site]].mean(axis=1), values.mean(axis=1)])
        return np.hstack([lags_of(terms), np.tile(np.eye(5)[site], (len(values) - 2, 1))])

    spreads = VALUES[:80].std(axis=0)
    scores = VALUES / spreads
    design = np.vstack([rows(scores[:80], site) for site in range(5)])
    coefficients = np.linalg.lstsq(design, scores[2:80].T.ravel())[0]
    path = list(scores[78:80])
    for _ in range(3):
        path.append([rows(np.array([*path[-2:], path[-1]]), site)[0] @ coefficients for site in range(5)])
    np.testing.assert_allclose(lagviz.backtest(DATA, "gnar", 2, 2, 3).forecasts[:3], path[2:] * spreads)


@pytest.mark.parametrize("streamed", [False, True])
def test_pooled_equals_a_plain_version(monkeypatch, solves, streamed):
    if streamed:
        monkeypatch.setattr("lagviz.models.pooled_features._MOST_HELD_SAMPLES", 0)
        monkeypatch.setattr("lagviz.models.pooled_features._SAMPLES_AT_ONCE", 35)
    values = np.where(np.random.default_rng(0).random(VALUES.shape) < 0.3, np.nan, VALUES)
    means = np.nanmean(values[:80], axis=0)
    changes = np.array([np.sqrt(np.mean(np.diff(each[np.isfinite(each)]) ** 2)) for each in values[:80].T])
    samples = (values - means) / changes
    near = np.array(plain.sources("knn", DATA.values, DATA.sites, 1, 2))[:, 1:]

    def recent(values, half_life, prior=0.0, leaning=0.0):
        ages = np.arange(100)[:, None] - np.arange(100)
        weights = np.where(ages >= 0, 0.5 ** (np.abs(ages) / half_life), 0)
        return (weights @ np.nan_to_num(values) + leaning * prior) / (weights @ np.isfinite(values) + leaning)

    def level_of(values):
        return recent(np.nanmean(values, axis=1), 2)[:, None]

    offsets = np.vstack([np.zeros(5), recent(samples - level_of(samples), 30, 0, 1)[:-1]])
    level, own = level_of(samples - offsets + offsets.mean(axis=1, keepdims=True)), [0]
    for half_life in (30, 7, 2, 0.5):
        own.append(recent(samples - level, half_life, own[-1], 0.3))
    shared = [level - level[np.maximum(np.arange(100) - 3, 0)], level - recent(level, 7)]
    features = np.stack(
        np.broadcast_arrays(*own[1:], *(each[:, near].mean(axis=2) for each in own[1:]), *shared), -1
    )
    wanted = samples[2:80] - level[:78]
    coefficients = np.linalg.lstsq(features[:78][np.isfinite(wanted)], wanted[np.isfinite(wanted)])[0]
    result = lagviz.backtest(
        lagviz.Dataset(pd.DataFrame(values, *DATA.values.axes), DATA.sites), "pooled", k=2
    )
    np.testing.assert_allclose(
        result.forecasts.xs(2, level="horizon")[:5],
        means + changes * (level[79:84] + features[79:84] @ coefficients),
    )


@pytest.mark.parametrize("method", FURTHER)
def test_flawed_series_and_missing_coordinates_are_no_obstacle(method):
    result = lagviz.backtest(DATA.values.assign(s2=5.0, s3=DATA.values["s0"]), method, 2)
    assert np.isfinite(result.upper).all(axis=None)
    assert mentions(result.notes, "most correlated") == (method in ("gnar", "pooled"))


@pytest.mark.slow
def test_test_rows_choose_no_setting_and_no_model():
    changed = lagviz.Dataset(pd.concat([DATA.values[:80], DATA.values[80:] * -7]), DATA.sites)
    first, second = (
        {method: lagviz.backtest(data, method, 2) for method in MODELS} for data in (DATA, changed)
    )
    assert recommended(first) == recommended(second)
    for one, other in zip(first.values(), second.values(), strict=True):
        assert (one.k, one.penalty, one.validation_rmse) == (other.k, other.penalty, other.validation_rmse)


@pytest.mark.slow
@given(
    st.sampled_from([("ar", None), ("knn", 2), ("var", None), ("pca", 2)]),
    st.integers(7, 90),
    st.integers(0, 15),
)
def test_a_window_equals_a_plain_refit(model, window, origin):
    (method, k), start = model, 80 + origin
    chosen = plain.sources(method, DATA.values[:80], DATA.sites, 2, k or 0)
    fitted = plain.fit(VALUES[max(0, start - window) : start], chosen, 2)
    expected = plain.errors(fitted, VALUES, np.array([start]), 2, 1)[0, 0] + VALUES[start]
    result = lagviz.backtest(DATA, method, 2, k, 3, window=window)
    # These series have never been negative.
    np.testing.assert_allclose(first_step(result, origin), np.maximum(expected, 0), rtol=1e-6)


@pytest.mark.parametrize("method", ["var", "ridge"])
def test_forgetting_equals_a_weighted_refit(method):
    weights, design = 0.9 ** np.arange(83)[::-1], lags_of(VALUES[:85])
    scaler = StandardScaler().fit(design, sample_weight=weights)
    model = Ridge(0.3 * weights.sum()) if method == "ridge" else LinearRegression()
    model.fit(scaler.transform(design), VALUES[2:85], sample_weight=weights)
    result = lagviz.backtest(DATA, method, 2, forgetting=0.9, penalty=0.3 if method == "ridge" else None)
    np.testing.assert_allclose(
        first_step(result, 5), model.predict(scaler.transform(lags_of(VALUES[83:86])))[0]
    )


@pytest.mark.parametrize("method", FURTHER)
def test_the_first_refit_on_everything_is_the_one_fit(method):
    once, rolling = (lagviz.backtest(DATA, method, 2, forgetting=factor) for factor in (None, 1))
    np.testing.assert_allclose(first_step(once), first_step(rolling), rtol=1e-4)


def test_refitting_helps_after_a_change():
    values = ar1(np.random.default_rng(0), 400, 4, 0.5) + 8 * (np.arange(400) > 290)[:, None]
    errors = [
        lagviz.backtest(pd.DataFrame(values), "ar", p=1, **how).rmse
        for how in ({}, {"window": 30}, {"forgetting": 0.9})
    ]
    assert max(errors[1:]) < 0.85 * errors[0]


@pytest.mark.slow
@pytest.mark.parametrize(("series", "level", "growth"), [(1, 0.9, 1), (8, 0.9, 1), (8, 0.5, 1), (8, 0.9, 4)])
def test_intervals_cover_at_every_horizon_and_scale(series, level, growth):
    random, inside = np.random.default_rng(0), []
    for _ in range(60):
        noise = ar1(random, 500, series, 0.7) * np.geomspace(1, growth, 500)[:, None]
        values = pd.DataFrame(noise * 10.0 ** np.arange(series))
        result = lagviz.backtest(values, method="ar", p=2, horizon=4, level=level)
        actual = values.to_numpy()[np.arange(400, 497)[:, None] + np.arange(4)].reshape(-1, series)
        inside.append(((result.lower <= actual) & (actual <= result.upper)).to_numpy().reshape(-1, 4, series))
        assert result.coverage == pytest.approx(inside[-1].mean())
    np.testing.assert_allclose(np.mean(inside, axis=(0, 1)), level, atol=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(("origins", "horizon"), [(93, 7), (40, 7), (300, 1)])
def test_equally_good_models_are_told_apart_at_the_stated_rate(origins, horizon):
    random = np.random.default_rng(1)

    def errors():
        """Nearly the same in all series, and summed over the steps ahead as a random walk's are."""
        shocks = random.normal(size=(origins + horizon, 1)) + 0.3 * random.normal(
            size=(origins + horizon, 20)
        )
        return shocks[np.arange(origins)[:, None] + np.arange(horizon)].cumsum(axis=1)

    assert (
        0.02 <= np.mean([diebold_mariano(errors(), errors(), horizon).p < 0.05 for _ in range(1000)]) <= 0.065
    )
    assert diebold_mariano(0.2 * errors(), errors(), horizon).p < 0.05


def test_a_validation_period_shorter_than_the_horizon_still_gives_intervals():
    result = lagviz.backtest(DATA, "ar", p=2, horizon=9, split=(0.6, 0.65))
    assert np.isfinite(result.rmse) and result.coverage > 0.8
    assert mentions(result.notes, "no validation error")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "ridge", "k": 2}, "takes no k"),
        ({"penalty": 1}, "belongs to ridge and lasso"),
        ({"method": "lasso", "penalty": 0}, "above zero"),
        ({"method": "gnar", "k": 5}, "at most 4"),
        ({"method": "ar", "window": 8, "p": 7}, "at least 11"),
        ({"forgetting": 0}, "above 0"),
        ({"level": 90}, "between 0 and 1"),
    ],
)
def test_wrong_arguments_are_explained(arguments, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.backtest(DATA, **arguments)
