"""The parts of `explain` against plain versions, other libraries and simulation."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import norm

from benchmarks.driven import moving_together
from lagviz.drivers.comparison import compared, holm
from lagviz.drivers.features import past_of
from lagviz.drivers.lead import Products
from lagviz.drivers.movements import normal_scores
from lagviz.drivers.refits import Setting, rolling_forecasts


@pytest.mark.slow
@pytest.mark.parametrize("ahead", [1, 6])
def test_the_refits_are_ridge_regressions_on_what_was_known(ahead):
    from sklearn.linear_model import Ridge

    rng = np.random.default_rng(ahead)
    features = rng.normal(size=(120, 3, 4)).astype(np.float32)
    outcome = features @ [1, -1, 0.5, 0] + rng.normal(size=(120, 3))
    outcome[rng.random(outcome.shape) < 0.2] = np.nan
    origins, penalties = np.array([50, 70, 95, 120]), np.array([0.5, 30, np.inf, 3])
    forecasts = rolling_forecasts(
        features, outcome, np.empty((120, 0)), origins, ahead, [Setting(penalties, np.inf)]
    )
    used = features[:, :, [0, 1, 3]].astype(float)
    for start, end in pairwise(origins):
        known = ~np.isnan(outcome) & (np.arange(120)[:, None] + ahead <= start)
        scale = np.sqrt(penalties[[0, 1, 3]] * (used[known] ** 2).sum(axis=0) / known.any(axis=1).sum())
        fit = Ridge(1, fit_intercept=False).fit(used[known] / scale, outcome[known])
        np.testing.assert_allclose(
            forecasts[start - 50 : end - 50, :, 0], used[start:end] / scale @ fit.coef_, atol=1e-4
        )


def test_the_waves_of_each_site_are_as_in_one_large_fit():
    rng = np.random.default_rng(0)
    features, waves = rng.normal(size=(90, 3, 2)).astype(np.float32), rng.normal(size=(90, 2))
    outcome = features @ [1, -1] + waves @ rng.normal(size=(2, 3)) + rng.normal(size=(90, 3))
    outcome[rng.random(outcome.shape) < 0.2] = np.nan
    setting = Setting(np.zeros(2), np.inf, site_waves=True)
    forecasts = rolling_forecasts(features, outcome, waves, np.array([60, 90]), 1, [setting])
    columns = np.concatenate([features, np.einsum("tw,sk->tskw", waves, np.eye(3)).reshape(90, 3, 6)], axis=2)
    known = ~np.isnan(outcome) & (np.arange(90)[:, None] < 60)
    gram = columns[known].T @ columns[known] + np.diag([0, 0, *[0.5] * 6])
    plain = columns[60:] @ np.linalg.solve(gram, columns[known].T @ outcome[known])
    np.testing.assert_allclose(forecasts[:, :, 0], plain, atol=1e-4)


def test_forgetting_follows_a_change():
    features = np.random.default_rng(0).normal(size=(400, 2, 1)).astype(np.float32)
    outcome = features[:, :, 0] * np.where(np.arange(400) < 200, 1, -1)[:, None]
    settings = [Setting(np.array([0.01]), half_life) for half_life in (np.inf, 20)]
    forecasts = rolling_forecasts(features, outcome, np.empty((400, 0)), np.arange(200, 401, 10), 1, settings)
    np.testing.assert_allclose(forecasts[-1, 0] / features[-1, 0, 0], [0, -1], atol=0.15)


@pytest.mark.slow
def test_the_comparison_has_the_hac_variance_of_statsmodels():
    from statsmodels.api import OLS

    rng = np.random.default_rng(0)
    without = moving_together(rng, 200, 4, 0.7)
    with_it = 0.9 * without + 0.2 * rng.normal(size=without.shape)
    own, other = ((each**2).sum(axis=1) for each in (with_it, without))
    fit = OLS(own / own.mean() - other / other.mean(), np.ones(200)).fit(
        cov_type="HAC", cov_kwds={"maxlags": 8}
    )
    score = np.log(own.sum() / other.sum()) / fit.bse[0] * np.sqrt(1 - 9 / 200)
    gain = compared(with_it, without, 6)
    assert gain.gain == pytest.approx(1 - np.sqrt(own.sum() / other.sum()))
    assert gain.p == pytest.approx(stats.t.cdf(score, 1.5 * 200 / 9 - 1))


def test_copies_of_a_site_add_no_certainty():
    with_it, without = np.random.default_rng(0).normal(size=(2, 100, 1))
    assert compared(with_it.repeat(30, 1), without.repeat(30, 1), 1).p == pytest.approx(
        compared(with_it, without, 1).p
    )


@pytest.mark.parametrize("overlap", [1, 7])
def test_the_interval_of_a_gain_holds_it(overlap):
    rng, held = np.random.default_rng(0), []
    for _ in range(300):
        kept, saved = (
            pd.DataFrame(moving_together(rng, 150 + overlap, 3)).rolling(overlap).sum().to_numpy()[overlap:]
            for _ in range(2)
        )
        gain = compared(kept, kept + 0.75 * saved, overlap)
        held.append(gain.lower <= 0.2 <= gain.upper)
    assert 0.9 <= np.mean(held) <= 0.995


@pytest.mark.slow
def test_holm_is_that_of_statsmodels():
    from statsmodels.stats.multitest import multipletests

    p = np.array([0.03, np.nan, 0.001, 0.02, 0.6])
    np.testing.assert_allclose(
        holm(p), np.insert(multipletests(p[[0, 2, 3, 4]], method="holm")[1], 1, np.nan)
    )


def test_the_lagged_products_are_those_of_a_plain_loop():
    rng = np.random.default_rng(0)
    x, y = (pd.DataFrame(rng.normal(size=(80, 3))).mask(rng.random((80, 3)) < 0.2) for _ in range(2))
    plain = [np.nanmean(x.shift(lag) * y) for lag in range(-5, 6)]
    products = Products(x.to_numpy(), y.to_numpy(), 2, 5)
    np.testing.assert_allclose(products.r, plain)
    np.testing.assert_allclose(products._shifted[0][7], np.nansum(np.roll(x, 7, axis=0) * y))


def slow_peak(rng, lead, sites):
    x, own = (moving_together(rng, 430, sites, 0.95) for _ in range(2))
    y = own if lead is None else own + np.roll(x, lead, axis=0)
    changes = [normal_scores(pd.DataFrame(each[30:]).rolling(7).mean().diff(7)).to_numpy() for each in (x, y)]
    return Products(*changes, 7, 25).peak()


@pytest.mark.slow
@pytest.mark.parametrize("sites", [1, 5])
def test_a_slow_peak_keeps_its_level_and_its_interval_holds_the_lead(sites):
    rng = np.random.default_rng(sites)
    assert np.mean([slow_peak(rng, None, sites).p < 0.05 for _ in range(150)]) <= 0.08
    peaks = [slow_peak(rng, 9, sites) for _ in range(100)]
    assert np.mean([each.lower <= 9 <= each.upper for each in peaks]) >= 0.9
    assert np.mean([each.p < 0.05 for each in peaks]) >= 0.9


def test_the_stretches_of_the_past_are_plain_means():
    values = np.random.default_rng(0).normal(size=(60, 1))
    past = past_of(values, 40)
    series, features = pd.Series(past.last[:, 0]), past.lagged(14)
    np.testing.assert_allclose(features[0][:, 0], series - series.expanding().mean(), atol=1e-12)
    last = series.rolling(3).mean().shift(8) - series.rolling(4).mean().shift(11)
    np.testing.assert_allclose(features[-1][14:, 0], last[14:], atol=1e-12)


def test_normal_scores_equal_those_from_plain_ranks():
    random = np.random.default_rng(0)
    values = pd.DataFrame(random.lognormal(size=(300, 3))).mask(random.random((300, 3)) < 0.2)
    ranks = (10 * (values - values.mean()) / values.std(ddof=0)).round().rank()
    scores = pd.DataFrame(norm.ppf(ranks / (ranks.count() + 1)))
    found = normal_scores(values.assign(empty=np.nan, flat=1.0))
    np.testing.assert_allclose(found.iloc[:, :3], (scores - scores.mean()) / scores.std(ddof=0))
    assert found["empty"].isna().all() and not found["flat"].any()
