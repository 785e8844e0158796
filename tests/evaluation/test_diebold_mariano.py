"""The test of a gain against a plain version, and its level and interval by simulation."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.driven import moving_together
from lagviz.evaluation.diebold_mariano import diebold_mariano


def errors_ahead(random, origins, step, *, heavy=False):
    """Origin × 1 × 1: those of a random walk's forecasts, which overlap."""
    size = origins + step - 1
    shocks = random.standard_t(3, size) if heavy else random.normal(size=size)
    return np.convolve(shocks, np.ones(step), "valid")[:, None, None]


def test_the_variance_is_that_of_a_regression_on_cosines():
    random = np.random.default_rng(0)
    without = moving_together(random, 200, 4, 0.7)
    with_it = 0.9 * without + 0.2 * random.normal(size=without.shape)
    own, other = ((each**2).sum(axis=1) for each in (with_it, without))
    cosines = np.sqrt(2 / 200) * np.cos(np.pi * np.outer(np.arange(200) + 0.5, np.arange(1, 17)) / 200)
    slopes = np.linalg.lstsq(cosines, own / own.mean() - other / other.mean())[0]
    error = np.sqrt(np.mean(slopes**2) / 200 * (1 + 4 * 6 / 200))
    gain = diebold_mariano(with_it[:, None], without[:, None], 6, pooled=True)
    assert gain.gain == pytest.approx(1 - np.sqrt(own.sum() / other.sum()))
    assert gain.p == pytest.approx(stats.t.cdf(np.log(own.sum() / other.sum()) / error, 16))


@pytest.mark.slow
def test_on_a_long_record_it_agrees_with_the_hac_test_of_statsmodels():
    from statsmodels.api import OLS

    random = np.random.default_rng(0)
    common, own, other = (errors_ahead(random, 40_000, 4) for _ in range(3))
    with_it, without = common + 0.48 * own, common + 0.5 * other
    fit = OLS((with_it**2 - without**2).ravel(), np.ones(40_000)).fit(
        cov_type="HAC", cov_kwds={"maxlags": 30}
    )
    assert stats.norm.ppf(diebold_mariano(with_it, without, 4).p) == pytest.approx(fit.tvalues[0], rel=0.1)


@pytest.mark.parametrize(("origins", "step", "heavy"), [(60, 7, False), (150, 1, True), (150, 14, False)])
def test_equally_good_forecasts_are_told_apart_at_the_stated_rate(origins, step, heavy):
    random, chances = np.random.default_rng(step), []
    for _ in range(2000):
        common, own, other = (errors_ahead(random, origins, step, heavy=heavy) for _ in range(3))
        p = diebold_mariano(common + own / 2, common + other / 2, step).p
        chances += [p, 1 - p]
    assert 0.03 <= np.mean(np.less(chances, 0.05)) <= 0.065


@pytest.mark.parametrize("step", [1, 7])
def test_the_interval_of_a_gain_holds_it(step):
    random, held = np.random.default_rng(0), []
    for _ in range(500):
        kept, saved = (errors_ahead(random, 150, step) for _ in range(2))
        gain = diebold_mariano(kept, kept + 0.75 * saved, step)
        held.append(gain.lower <= 0.2 <= gain.upper)
    assert 0.92 <= np.mean(held) <= 0.98


def test_copies_of_a_site_add_no_certainty_and_units_no_weight():
    with_it, without = np.random.default_rng(0).normal(size=(2, 100, 1, 2))
    usual = vars(diebold_mariano(with_it, without, 1))
    assert vars(diebold_mariano(with_it.repeat(30, 2), without.repeat(30, 2), 1)) == pytest.approx(usual)
    assert vars(diebold_mariano(with_it * [1, 1e6], without * [1, 1e6], 1)) == pytest.approx(usual)


def test_too_few_independent_origins_cannot_tell():
    with_it, without = np.random.default_rng(0).normal(size=(2, 20, 1, 1))
    assert np.isnan(diebold_mariano(with_it[:11], without[:11], 1).p)
    assert np.isnan(diebold_mariano(with_it, without, 14).p)
