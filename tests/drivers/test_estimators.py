"""The parts of `explain` against plain versions, other libraries and simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from benchmarks.driven import moving_together
from lagviz.correlation.evidence import holm
from lagviz.drivers.lead import Products
from lagviz.drivers.movements import normal_scores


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


def test_normal_scores_equal_those_from_plain_ranks():
    random = np.random.default_rng(0)
    values = pd.DataFrame(random.lognormal(size=(300, 3))).mask(random.random((300, 3)) < 0.2)
    ranks = (10 * (values - values.mean()) / values.std(ddof=0)).round().rank()
    scores = pd.DataFrame(norm.ppf(ranks / (ranks.count() + 1)))
    found = normal_scores(values.assign(empty=np.nan, flat=1.0))
    np.testing.assert_allclose(found.iloc[:, :3], (scores - scores.mean()) / scores.std(ddof=0))
    assert found["empty"].isna().all() and not found["flat"].any()
