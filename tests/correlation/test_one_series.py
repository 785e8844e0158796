"""Stationarity, ARIMA, the moving window, and the Lab's processes."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import ArmaProcess

from lagviz.correlation import arima
from lagviz.correlation.moving_window import moving_ccf
from lagviz.correlation.shocks import shocks_of
from lagviz.correlation.stationarity import stationarity
from lagviz.data.calendar.step import PLAIN_STEP
from lagviz.data.timegrid import infer_step
from lagviz.simulate.ar2 import AR2
from lagviz.simulate.delayed import delayed_pair
from lagviz.simulate.noise import arma
from tests.support import ar1, mentions


@pytest.mark.slow
@pytest.mark.parametrize(("sums", "verdict"), [(0, "is stationary"), (1, "is not stationary")])
def test_stationarity_verdicts_are_mostly_right(sums, verdict):
    columns = pd.DataFrame(ar1(np.random.default_rng(0), 500, 40, 0.5))
    results = [stationarity(series.cumsum() if sums else series) for _, series in columns.items()]
    assert np.mean([verdict in result.finding and result.differences == sums for result in results]) >= 0.8


@pytest.mark.slow
def test_arima_finds_the_order_and_forecasts_as_statsmodels_does_in_the_original_units(monkeypatch):
    series = pd.Series(1000 + 5 * (1 + arma(np.random.default_rng(1), 500, [0.7])).cumsum(), name="x")
    model = arima.identify(series, PLAIN_STEP, 4)
    assert model.order[1] == 1 and model.aicc.loc[1, 0] < model.aicc.min(axis=None) + 2
    truth = ARIMA(series[:400], order=(1, 1, 0), trend="t").fit().aicc
    assert model.aicc.loc[0, 0] - model.aicc.loc[1, 0] == pytest.approx(
        ARIMA(series[:400], order=(0, 1, 0), trend="t").fit().aicc - truth, abs=0.1
    )
    assert model.checks[0].passed
    # With three terms of each kind the likelihood has several peaks, and two optimisers need not meet.
    monkeypatch.setattr(arima, "_MOST_ORDER", 1)
    model = arima.identify(series, PLAIN_STEP, 4)
    expected = ARIMA(series, order=model.order, trend="t").fit(method="innovations_mle").get_forecast(4)
    np.testing.assert_allclose(model.forecast.iloc[:, 1:], expected.conf_int(), atol=0.1)
    assert list(model.forecast.index) == [500, 501, 502, 503]


@pytest.mark.long
@pytest.mark.slow
def test_arima_intervals_cover(monkeypatch):
    monkeypatch.setattr(arima, "_MOST_ORDER", 1)
    covered = []
    for _, series in pd.DataFrame(ar1(np.random.default_rng(2), 206, 40, 0.5)).items():
        forecast = arima.identify(series[:200], PLAIN_STEP, 6).forecast
        covered.append(series[200:].between(forecast["lower"], forecast["upper"]).mean())
    assert 0.9 <= np.mean(covered) <= 0.99


def test_the_moving_window_equals_a_plain_one_and_follows_a_drift():
    pair = delayed_pair(600, 0.9, (2, 6), 0.2).values
    result = moving_ccf(pair, PLAIN_STEP, (-8, 8), 100)
    white = pd.DataFrame(shocks_of(pair, PLAIN_STEP).values.T, columns=pair.columns)
    x, y = white["input"].shift(6)[-100:], white["output"][-100:]
    assert result.table[6].iloc[-1] == pytest.approx(x @ y / np.sqrt((x @ x) * (y @ y)))
    assert "moves from 2 steps" in result.finding and "to 6 steps" in result.finding
    assert (
        "stays at 3"
        in moving_ccf(delayed_pair(600, 0.9, (3, 3), 0.2).values, PLAIN_STEP, (-8, 8), 100).finding
    )


@pytest.mark.slow
@pytest.mark.parametrize("tails", [2, 100])
def test_the_moving_window_seldom_sees_a_lag_in_unrelated_series(tails):
    random = np.random.default_rng(0)
    results = [
        moving_ccf(pd.DataFrame(random.standard_t(tails, (400, 2))).cumsum(), PLAIN_STEP, (-10, 10), 80)
        for _ in range(30)
    ]
    assert np.mean([len(result.best) / len(result.table) for result in results]) < 0.07
    assert sum("no lag stands out" not in result.finding for result in results) <= 2


@given(st.integers(-199, 199), st.integers(-99, 99))
def test_the_ar2_theory_agrees_with_statsmodels(first, second):
    process, reference = AR2(first / 100, second / 100), ArmaProcess([1, -first / 100, -second / 100])
    assert process.stationary == (second + abs(first) < 100)
    assert process.finding and np.isfinite(process.path(100, 0)).all()
    assume(process.stationary and second)
    np.testing.assert_allclose(process.theory(8).T, [reference.acf(9), reference.pacf(9)], atol=1e-7)
    root = 1 / reference.arroots[np.abs(reference.arroots).argmin()]
    assert process.decay == pytest.approx(abs(root))
    assert process.period == (
        pytest.approx(2 * np.pi / abs(np.angle(root))) if abs(root.imag) > 1e-6 else None
    )


@pytest.mark.slow
def test_arima_finds_the_airline_model_and_forecasts_as_statsmodels_does(monkeypatch):
    monkeypatch.setattr(arima, "_MOST_SEASONAL_ORDER", 1)
    random, quarters = np.random.default_rng(0), pd.date_range("1960-01-01", periods=240, freq="QS")
    shocks = lfilter([1, -0.5, 0, 0, -0.6, 0.3], [1, -1, 0, 0, -1, 1], random.normal(size=240))
    series = pd.Series(shocks + np.tile([9, -4, 2, -7], 60), quarters, name="x")
    model = arima.identify(series, infer_step(quarters), 8)
    assert (model.order, model.seasonal_order) == ((0, 1, 1), (0, 1, 1, 4))
    assert model.finding.startswith("ARIMA(0, 1, 1)(0, 1, 1)[4] suits x") and model.checks[0].passed
    expected = ARIMA(series, order=(0, 1, 1), seasonal_order=(0, 1, 1, 4)).fit().get_forecast(8)
    np.testing.assert_allclose(model.forecast.iloc[:, 1:], expected.conf_int(), atol=0.05)


@pytest.mark.slow
def test_arima_takes_a_year_of_weeks_out_as_waves(monkeypatch):
    monkeypatch.setattr(arima, "_MOST_ORDER", 1)
    weeks = pd.date_range("2015-01-04", periods=340, freq="W")
    truth = 10 * np.sin(2 * np.pi * np.arange(340) * 7 / 365.25)
    series = pd.Series(truth + np.random.default_rng(0).normal(size=340), weeks, name="x")
    model = arima.identify(series[:310], infer_step(weeks), 30)
    np.testing.assert_allclose(model.forecast["mean"], truth[310:], atol=0.7)
    assert mentions(model.notes, "52 weeks", "waves")
