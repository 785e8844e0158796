"""`target=` and `drivers=`: the backtest gains what `explain` says."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks.driven import epidemic, quick_lead
from tests.support import mentions, rain_and_flow, real

pytestmark = pytest.mark.slow

QUESTIONS = {
    "rivers": lambda: (lagviz.read(real("drivers/rivers.csv")), "flow_mm", ["rain_mm"]),
    "us": lambda: (lagviz.read(real("drivers/us_states.csv")), "deaths", ["cases"]),
    "pair": lambda: (quick_lead(np.random.default_rng(0), 3, sites=1), "y", ["x"]),
    "totals": lambda: (epidemic(np.random.default_rng(0), 8, rows=320, sites=3), "y", ["x"]),
}


def pair(rows=500):
    values = quick_lead(np.random.default_rng(0), 3, rows=rows, sites=1).values
    return pd.DataFrame({name: values.filter(like=name).iloc[:, 0] for name in "xy"})


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_backtest_gains_what_explain_says(name):
    data, target, drivers = QUESTIONS[name]()
    explained, tested = (
        lagviz.explain(data, target, drivers),
        lagviz.backtest(data, target=target, drivers=drivers),
    )
    assert (tested.method, tested.gain_horizon) == ("direct", explained.horizon)
    assert tested.gain == pytest.approx(explained.table["gain"].item()) and tested.gain > 0.05
    assert all(f"by {tested.gain:.0%}" in each.finding for each in (explained, tested))


def test_the_gain_is_that_between_two_backtests():
    with_it, without = (
        lagviz.backtest(pair(), "direct", horizon=2, target="y", drivers=drivers) for drivers in (["x"], [])
    )
    rows = pair()["y"].to_numpy()
    assert with_it.gain == pytest.approx(1 - with_it.by_horizon[2] / without.by_horizon[2])
    errors = with_it.forecasts["y"].xs(2, level="horizon") - rows[-len(with_it.by_origin) :]
    assert with_it.by_horizon[2] == pytest.approx(np.sqrt(np.mean(errors**2)))


def test_several_drivers_gain_together_what_explain_says():
    values = pair().assign(noise=np.random.default_rng(1).normal(size=500))
    tested = lagviz.backtest(values, target="y", drivers=["x", "noise"])
    assert tested.gain == pytest.approx(lagviz.explain(values, "y").gain)


def test_a_dozen_useless_drivers_leave_most_of_the_gain_in_a_short_record():
    noise = pd.DataFrame(np.random.default_rng(1).normal(size=(200, 11)), pair(200).index).add_prefix("n")
    one, all_twelve = (
        lagviz.backtest(pair(200).join(noise), target="y", drivers=drivers, horizon=1).gain
        for drivers in (["x"], ["x", *noise])
    )
    assert all_twelve > 0.75 * one > 0.1


def test_a_target_alone_is_forecast_and_scored():
    data = rain_and_flow()
    for drivers in (None, "rain"):
        ahead = lagviz.forecast(data, target="flow", drivers=drivers, horizon=2)
        assert list(ahead.mean) == [name for name in data.values if "flow" in name]
    with pytest.raises(lagviz.InputError, match="a target or a variable"):
        lagviz.backtest(data, target="flow", variable="rain")


def test_a_model_without_drivers_is_tested_on_the_same_rows():
    direct, other = (lagviz.backtest(pair(), method, target="y", drivers="x") for method in ("direct", "ets"))
    assert other.baseline_rmse == direct.baseline_rmse and np.isnan(other.gain)
    assert mentions(other.notes, "takes no named drivers")


@pytest.mark.parametrize("drivers", [None, "x"])
def test_the_forecast_starts_after_the_last_value_of_the_target(drivers):
    values = pair()
    values.iloc[-10:, 1] = np.nan
    assert lagviz.forecast(values, target="y", drivers=drivers).mean.index[0] == values.index[-10]


def times_at(step, start="2024-06-01 12:00"):
    return pd.date_range(start, periods=500, freq=step)


AWKWARD_TIMES = {
    "two campaigns": times_at("1min")[:250].append(times_at("1min", "2025-06-01")[:250]),
    "a mistyped year": times_at("1min")[:499].append(times_at("1min", "2204-06-01")[:1]),
    "milliseconds on a Saturday": times_at("1ms"),
    "microseconds": times_at("50us", "2024-06-05 12:00"),
}


@pytest.mark.parametrize("name", AWKWARD_TIMES)
def test_memory_follows_the_rows_and_not_the_clock(name):
    lagviz.explain(pair(100), "y")
    tracemalloc.start()
    try:
        found = lagviz.explain(pair().set_axis(AWKWARD_TIMES[name]), "y").table.loc["x"]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (found.lead, found.verdict) == (3, "helps") and peak < 50e6
