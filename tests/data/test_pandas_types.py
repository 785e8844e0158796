"""The same times and numbers give the same results, whichever pandas or NumPy type holds them."""

import inspect

import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.support import mentions, panel

VALUES = panel(80, 3).values
DATES = VALUES.index.as_unit("ns")
ELAPSED = DATES - DATES[0]
DATED = {
    "Arrow timestamps": DATES.astype("timestamp[ns][pyarrow]"),
    "Arrow timestamps with a zone": DATES.tz_localize("UTC").astype("timestamp[us, tz=UTC][pyarrow]"),
    "Arrow dates": pd.Index(DATES.date, dtype="date32[pyarrow]"),
    "categories": pd.CategoricalIndex(DATES),
    "objects": DATES.astype(object),
    "durations": ELAPSED,
    "Arrow durations": ELAPSED.astype("duration[s][pyarrow]"),
}
CALLS = {
    "acf": lambda values: lagviz.acf(values["s0"], 5).table,
    "pacf": lambda values: lagviz.pacf(values["s0"], 5).table,
    "ccf": lambda values: lagviz.ccf(values["s0"], values["s1"], 5).table,
    "scan": lambda values: lagviz.scan(values, 5).table[["lag", "value", "p"]],
    "prepare": lambda values: lagviz.prepare(values, step="2D", smooth=2).values,
    "regress": lambda values: lagviz.regress(values, "s1", max_lag=3).terms["coefficient"],
    "sweep": lambda values: lagviz.sweep(values, "corr", 2).table,
    "backtest": lambda values: lagviz.backtest(values, "ar", 2).by_horizon,
    "network": lambda values: lagviz.network(values, "corr", 2, 1).influence,
    "track": lambda values: lagviz.track(values["s1"], inputs=values[["s0"]]).forecast(1),
    "tune_forgetting": lambda values: lagviz.tune_forgetting(values["s0"], [0.8, 0.9], [1]).table,
    "reconstruct": lambda values: lagviz.reconstruct(values["s0"][:30]).predict(values.index[:5]),
    "forecast_field": lambda values: lagviz.forecast_field(values, "tpca", 2).values,
}


@pytest.mark.slow
@pytest.mark.parametrize("function", CALLS)
def test_every_function_takes_every_kind_of_dates(function):
    for kind, times in DATED.items():
        if "durations" not in kind:
            expected = CALLS[function](VALUES)
        else:
            expected = CALLS[function](VALUES.set_axis(pd.Timestamp("1970-01-01") + ELAPSED))
        np.testing.assert_allclose(CALLS[function](VALUES.set_axis(times)), expected, rtol=1e-6, err_msg=kind)


@pytest.mark.parametrize("kind", DATED)
def test_a_lag_keeps_its_unit_and_the_data_can_be_saved(kind, tmp_path):
    values = VALUES.set_axis(DATED[kind]).astype("float64[pyarrow]")
    assert "s0 leads s1 by 2 days" in lagviz.ccf(values["s0"], values["s1"]).finding
    lagviz.save(tmp_path / "saved.lagviz", data := lagviz.Dataset(values))
    pd.testing.assert_frame_equal(lagviz.load(tmp_path / "saved.lagviz").data.values, data.values)


@pytest.mark.parametrize("dtype", ["Int64", "uint8", "int64[pyarrow]", "Float32", "object"])
def test_plain_times_may_be_of_any_numeric_type(dtype):
    values = VALUES.set_axis(pd.Index(range(80)).astype(dtype))
    assert "s0 leads s1 by 2 steps" in lagviz.ccf(values["s0"], values["s1"]).finding


def test_durations_get_a_note_and_crop_by_durations():
    data = lagviz.Dataset(VALUES.set_axis(ELAPSED))
    assert mentions(data.notes, "durations", "1970-01-01")
    cropped = lagviz.prepare(data, start=pd.Timedelta(days=10), end=np.timedelta64(19, "D"))
    np.testing.assert_array_equal(cropped.values, VALUES[10:20])


def test_a_missing_arrow_time_is_named():
    with pytest.raises(lagviz.InputError, match="no time"):
        lagviz.Dataset(VALUES.set_axis(DATED["Arrow timestamps"].where(np.arange(80) != 3)))


@pytest.mark.slow
@pytest.mark.parametrize("whole", [np.int64, np.int8, np.uint8, np.array])
def test_numpy_integers_serve_as_arguments(whole):
    steps = VALUES.reset_index(drop=True)
    uneven = steps["s0"].set_axis(np.linspace(1, 9, 80) ** 2)
    calls = [
        lambda n: lagviz.acf(uneven, n(5), step=n(2)).table,
        lambda n: lagviz.ccf(steps["s0"], steps["s1"], n(20), min_lag=n(1), order=n(2)).table,
        lambda n: lagviz.prepare(steps, start=n(4), step=n(2), smooth=n(2), difference=n(1)).values,
        lambda n: lagviz.sweep(steps, "corr", n(2), [n(1), n(2)], n(3)).table,
        lambda n: lagviz.backtest(steps, "corr", n(2), n(1), n(3), (n(0), n(99)), window=n(40)).forecasts,
        lambda n: lagviz.regress(steps, "s1", "manual", lags={"s0": [n(2)]}).terms,
        lambda n: lagviz.track(steps["s0"], harmonics=n(1), period=n(7)).forecast(n(127)),
        lambda n: lagviz.reconstruct(uneven[:30], n(7)).mean(n(2), n(9)).to_frame(),
    ]
    for call in calls:
        pd.testing.assert_frame_equal(call(whole), call(int))


def test_every_public_function_with_settings_converts_its_arguments():
    functions = {name for name in lagviz.__all__ if inspect.isfunction(getattr(lagviz, name))}
    unconverted = {name for name in functions if not hasattr(getattr(lagviz, name), "__wrapped__")}
    assert unconverted == {"example", "load", "plot", "save"}
