import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa import stattools
from statsmodels.tsa.ar_model import AutoReg, ar_select_order

import lagviz
from benchmarks.bands import false_alarms
from lagviz.correlation.striking_pair import striking_pair
from tests.support import ar1, long_case, mentions, panel


@pytest.fixture
def pair():
    values = panel(300).values
    return values["s0"], values["s1"]


def test_acf_and_its_band_match_statsmodels(pair):
    values, intervals = stattools.acf(pair[0], nlags=15, alpha=0.05)[:2]
    table = lagviz.acf(pair[0], 15).table
    np.testing.assert_allclose(table["value"], values, atol=1e-12)
    np.testing.assert_allclose(table["upper"], intervals[:, 1] - values, atol=1e-12)
    assert list(table["pairs"]) == list(range(300, 284, -1))


def test_pacf_and_its_band_match_statsmodels(pair):
    values, intervals = stattools.pacf(pair[1], nlags=15, method="ldb", alpha=0.05)[:2]
    table = lagviz.pacf(pair[1], 15).table
    np.testing.assert_allclose(table["value"], values, atol=1e-12)
    np.testing.assert_allclose(table["upper"], intervals[:, 1] - values, atol=1e-12)


def test_raw_ccf_matches_statsmodels_on_both_sides(pair):
    x, y = pair
    values = lagviz.ccf(x, y, 10, prewhiten=False).table["value"]
    np.testing.assert_allclose(values.loc[0:], stattools.ccf(y, x, adjusted=False)[:11], atol=1e-12)
    np.testing.assert_allclose(values.loc[:0][::-1], stattools.ccf(x, y, adjusted=False)[:11], atol=1e-12)


def test_prewhitening_matches_statsmodels(pair):
    x, y = (each.to_numpy() for each in pair)
    order = len(ar_select_order(x, 30, ic="bic").ar_lags)
    taps = np.append(1, -AutoReg(x, order).fit().params[1:])
    expected = stattools.ccf(np.convolve(y, taps, "valid"), np.convolve(x, taps, "valid"), adjusted=False)
    result = lagviz.ccf(*pair, max_lag=8, prewhiten="classic")
    assert result.order == order
    np.testing.assert_allclose(result.table["value"].loc[0:], expected[:9], atol=1e-10)


def test_the_direction_is_put_in_words(pair):
    x, y = pair
    forward, backward = lagviz.ccf(x, y), lagviz.ccf(y, x)
    assert (forward.best_lag, backward.best_lag) == (2, -2)
    assert forward.finding.startswith("s0 leads s1 by 2 days")
    assert backward.finding.startswith("s0 leads s1 by 2 days")


@pytest.mark.slow
@pytest.mark.parametrize("gaps", [long_case(0), 0.2])
@pytest.mark.parametrize("prewhiten", [False, long_case("classic"), long_case(True)])
def test_bands_hold_for_unrelated_series(prewhiten, gaps):
    flagged, quiet = false_alarms(500, 400, prewhiten=prewhiten, gaps=gaps)
    assert 0.03 <= flagged <= 0.07
    assert quiet >= 0.93


@pytest.mark.slow
@pytest.mark.parametrize("gaps", [0, 0.2])
@pytest.mark.parametrize("function", [lagviz.acf, lagviz.pacf])
def test_bands_hold_for_white_noise(function, gaps):
    random = np.random.default_rng(1)
    series = (pd.Series(random.normal(size=400)).mask(random.random(400) < gaps) for _ in range(200))
    tables = pd.concat(function(each, 10).table.iloc[1:] for each in series)
    assert 0.03 <= (tables["value"].abs() > tables["upper"]).mean() <= 0.07


@pytest.mark.slow
@given(st.integers(0, 1000), st.floats(0, 0.6), st.floats(1e-6, 1e6))
def test_raw_ccf_is_bounded_mirrored_and_free_of_units(seed, gaps, scale):
    random = np.random.default_rng(seed)
    x, y = (pd.Series(each).mask(random.random(80) < gaps) for each in ar1(random, 80, 2).T)
    table = lagviz.ccf(x, y, 10, prewhiten=False).table
    mirrored = lagviz.ccf((y + 3) * scale, x, 10, prewhiten=False).table
    assert table["value"].abs().max() <= 1
    np.testing.assert_allclose(table, mirrored[::-1], atol=1e-9)
    assert table.loc[3, "pairs"] == (x.shift(3).notna() & y.notna()).sum()


def test_skipped_times_count_as_gaps_and_widen_the_band(pair):
    x, y = pair
    kept = np.random.default_rng(0).random(len(x)) < 0.7
    result, whole = lagviz.ccf(x[kept], y[kept]), lagviz.ccf(x, y)
    assert result.best_lag == 2
    assert mentions(result.notes, "s0 lacks")
    assert (result.table["upper"] > whole.table["upper"]).all()


def test_lags_stop_where_pairs_run_out(pair):
    result = lagviz.acf(pair[0][:20], max_lag=50)
    assert result.table.index[-1] == 12
    assert mentions(result.notes, "Lags stop at 12")


@pytest.mark.parametrize(
    ("values", "message"),
    [([1.0] * 30, "odd is constant"), ([np.nan] * 30, "odd has 0 values"), ([1, 2, 3], "odd has 3 values")],
)
def test_a_useless_series_is_named(values, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.ccf(pd.Series(values, name="odd"), pd.Series(np.sin(np.arange(30))))


def test_the_opening_pair_is_the_planted_one():
    assert striking_pair(panel().values) == ("s0", "s1")


def test_a_lead_is_not_hidden_by_a_stronger_correlation_at_lag_zero():
    x, noise = (pd.Series(each) for each in np.random.default_rng(0).normal(size=(2, 500)))
    assert "besides, x leads y by 3 steps" in lagviz.ccf(x, x + 0.5 * x.shift(3) + noise).finding


def test_series_in_different_time_zones_are_compared_at_the_same_instants():
    values = panel().values.set_axis(pd.date_range("2024-01-01", periods=120, freq="h", tz="UTC"))
    assert lagviz.ccf(values["s0"], values["s1"].tz_convert("Asia/Tokyo")).best_lag == 2
