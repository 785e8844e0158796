"""Cost follows the rows, not the span or the clock."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.data.campaigns import LONGEST_LAG, on_short_grid, pause_notes
from lagviz.data.periods import mean_per_step
from lagviz.data.resample import fixed_step
from lagviz.data.seasons import calendar_phases
from lagviz.data.timegrid import infer_step, on_grid
from tests.support import mentions

ROWS = 500


def pair(times):
    x, noise = np.random.default_rng(0).normal(size=(2, len(times)))
    return pd.DataFrame({"x": x, "y": 2 * np.roll(x, 3) + noise}, times)


def two_campaigns(step, second="2024-03-06 09:17:23"):
    starts = ("2023-03-04 10:00", second)
    first, last = (pd.date_range(start, periods=ROWS // 2, freq=step) for start in starts)
    return first.append(last)


def mistyped(step, years=180):
    times = pd.date_range("2023-03-04", periods=ROWS, freq=step)
    return times.delete(100).insert(0, times[100] + pd.DateOffset(years=years)).sort_values()


AWKWARD = {
    **{f"campaigns {step}": two_campaigns(step) for step in ("h", "min", "s", "50us")},
    "campaigns D": two_campaigns("D", "2043-01-01"),
    **{f"mistyped {step}": mistyped(step) for step in ("MS", "W", "B", "D", "s")},
    "mistyped long ago": mistyped("h", -1000),
    "numbers": pd.Index(np.r_[:250, 10**9 : 10**9 + 250]),
    "fractions": pd.Index(np.r_[:250, 10**7 : 10**7 + 250] / 10),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_a_long_pause_is_cut_short_and_named(name):
    values = pair(AWKWARD[name])
    grid, step, notes = on_short_grid(values)
    assert step.span(1) == infer_step(values.index[10:200]).span(1)
    assert ROWS + LONGEST_LAG < len(grid) < 3 * ROWS and grid.index.is_monotonic_increasing
    pd.testing.assert_frame_equal(grid.dropna(), values, check_index_type=False, check_freq=False)
    assert mentions(notes, "cut short") and mentions(notes, "mistyped") == ("mistyped" in name)
    pd.testing.assert_frame_equal(on_short_grid(grid)[0], grid)


@pytest.mark.parametrize("times", [two_campaigns("D", "2024-11-08 10:00"), mistyped("D", 2)])
def test_ordinary_data_is_as_on_grid(times):
    grid, step, notes = on_short_grid(pair(times))
    assert grid.equals(on_grid(pair(times))[0]) and step.unit == "day" and not notes


def test_uneven_times_are_refused_but_their_means_are_short():
    seconds = np.random.default_rng(0).exponential(size=ROWS).cumsum() + 3e7 * (np.arange(ROWS) > 250)
    values = pair(pd.Timestamp("2023") + pd.to_timedelta(seconds, "s"))
    with pytest.raises(lagviz.InputError, match="unevenly"):
        on_short_grid(values)
    means = mean_per_step(values, step := fixed_step("1s", values.index))
    assert len(means) < 3 * ROWS and mentions(pause_notes(means, step), "cut short")


def test_rows_keep_their_place_in_the_day_and_the_week():
    grid, step, _ = on_short_grid(pair(two_campaigns("h", "2024-03-06 09:00")))
    for pattern, period in zip(calendar_phases(grid.index, step), (24, 168), strict=True):
        assert pattern.cycle.period == pytest.approx(period)
        assert (pattern.places[period:] == pattern.places[:-period]).all()


def test_stamps_that_wander_are_due_on_their_own_dates_after_a_pause():
    days = two_campaigns("D", "2043-01-01").normalize()
    grid, step, _ = on_short_grid(pair(days + pd.to_timedelta(500 + np.arange(ROWS) * 37 % 90, "min")))
    assert step.unit == "day" and len(grid) < 3 * ROWS
    assert (step.due(grid.index) == grid.index.normalize()).all()


def test_no_lag_that_is_asked_for_bridges_a_pause():
    assert len(on_short_grid(pair(two_campaigns("s")), reach=3000)[0]) > 3000 + ROWS


@pytest.mark.parametrize(
    "times",
    [
        *(AWKWARD[name] for name in ("campaigns h", "campaigns s", "mistyped B", "numbers")),
        *(pd.date_range("2023-03-04 22:00", periods=ROWS, freq=step) for step in ("1ms", "50us")),
    ],
)
def test_the_lead_is_that_of_the_rows(times):
    data = lagviz.Dataset(pair(times))
    assert lagviz.scan(data).table["lag"].tolist() == lagviz.links(data).table["lag"].tolist() == [3]
    assert lagviz.response(data, "x").peaks.loc["y", "step"] == 3
    x, y = data.values["x"], data.values["y"]
    for result in (lagviz.ccf(x, y, prewhiten=how) for how in (True, False, "classic")):
        assert result.best_lag == 3 and not mentions(result.notes, "uneven")
    fit = lagviz.regress(data, "y")
    assert fit.terms["lag"].tolist() == [3] and len(fit.fitted) < 3 * ROWS
    assert "3" in lagviz.acf(x + y).finding and "3" in lagviz.pacf(x + y).finding


def test_a_trend_keeps_its_slope_across_a_pause():
    times = two_campaigns("s")
    years = np.asarray((times - pd.Timestamp("2023")) / pd.Timedelta(days=365.25))
    series = pair(times)["x"] + 50 * years
    result = lagviz.track(series, 1.0)
    assert len(result.coefficients) < 3 * ROWS and mentions(result.notes, "cut short")
    assert result.coefficients["slope"].iloc[-1] == pytest.approx(np.polyfit(years, series, 1)[0])
    assert lagviz.track(series, 0.999).memory == pytest.approx((0.999 ** np.arange(ROWS // 2)).sum())


def test_no_forecast_across_a_pause_is_scored():
    series = pair(mistyped("h"))["x"].cumsum()
    tuned, plain = (lagviz.tune_forgetting(each, [0.7, 1], [1, 5]) for each in (series, series.iloc[:-1]))
    pd.testing.assert_frame_equal(tuned.table, plain.table)
