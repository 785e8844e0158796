import numpy as np
import pandas as pd
import pytest

from lagviz.data.lags import LagBasis
from lagviz.data.split import Split


def test_a_lag_basis_equals_shifted_rolling_means():
    rng = np.random.default_rng(0)
    values = np.where(rng.random((200, 3)) < 0.03, np.nan, rng.normal(size=(200, 3)))
    basis = LagBasis.widening(3, 30)
    expected = [pd.DataFrame(values).rolling(width).mean().shift(first) for first, width in basis.windows]
    np.testing.assert_allclose(basis.of(values), expected, atol=1e-12)


@pytest.mark.parametrize(("singles", "reach"), [(1, 0), (3, 30), (8, 5), (8, 700)])
def test_widening_windows_cover_each_lag_once(singles, reach):
    windows = LagBasis.widening(singles, reach).windows
    lags = [lag for first, width in windows for lag in range(first, first + width)]
    assert lags == list(range(len(lags))) and len(lags) > reach
    assert windows[:singles] == LagBasis.single(range(singles)).windows and len(windows) < 25


def test_a_split_shares_out_the_rows_that_count():
    assert Split.of(491) == Split(294, 392, 491)
    assert Split.of(90, (0.4, 0.7)) == Split(36, 63, 90)
    two_campaigns = np.r_[np.ones(50), np.zeros(900), np.ones(50)].astype(bool)
    assert Split.of(two_campaigns) == Split(960, 980, 1000)
