"""What is taken out of a series, and what does not count as evidence."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lagviz
from benchmarks.claims import simulated
from lagviz.correlation import evidence
from lagviz.correlation.shocks import shocks_of
from lagviz.data.cycles import spectral_lines
from lagviz.data.timegrid import on_grid
from tests.support import ar1, mentions, panel


def pair_of(values, step="D", start="2020-01-06"):
    times = pd.date_range(start, periods=len(values), freq=step)
    return pd.Series(values[:, 0], times, name="x"), pd.Series(values[:, 1], times, name="y")


def test_shocks_are_the_residuals_of_one_regression_in_statsmodels():
    random, times = np.random.default_rng(1), pd.date_range("2020-01-06", periods=400)
    # Bounded noise, which is never cut back.
    memory = pd.Series(random.uniform(-1, 1, 400), times).ewm(alpha=0.4).mean()
    values = memory + 0.01 * np.arange(400) + 0.5 * times.day_of_week
    shocks = shocks_of(*on_grid(values.to_frame("x")))
    calendar = pd.get_dummies(times.day_of_week, dtype=float).set_axis(times).assign(trend=np.arange(400))
    design = pd.concat([calendar, *(values.shift(lag + 1) for lag in range(shocks.orders[0]))], axis=1)
    expected = sm.OLS(values[8:], design[8:].to_numpy()).fit().resid
    assert shocks.orders[0] >= 1
    np.testing.assert_allclose(shocks.values[0, 8:], expected / expected.std(ddof=0), atol=1e-6)
    np.testing.assert_allclose(shocks.levels[0], sm.OLS(values, calendar.to_numpy()).fit().resid, atol=1e-6)


@pytest.mark.parametrize(("rows", "step", "year"), [(250, "D", 365.25), (500, "D", 365.25), (90, "W", 52.18)])
def test_a_short_record_loses_a_yearly_wave_that_is_assumed_but_is_not_said_to_have_one(rows, step, year):
    angles = 2 * np.pi * np.arange(rows)[:, None] / year
    noise = ar1(np.random.default_rng(0), rows, 2, 0.5)
    x, y = pair_of(noise + 9 * np.sin(angles) + 3 * np.cos(2 * angles), step)
    shocks = shocks_of(*on_grid(pd.concat([x, y], axis=1)), assumes_year=True)
    assert np.corrcoef(shocks.levels[0], noise[:, 0])[0, 1] > 0.8
    assert [cycle.doubtful for cycle in shocks.cycles[0] if cycle.name == "year"] == [True]
    assert not mentions(shocks.notes, "yearly cycle") and lagviz.ccf(x, y).cycle is None


@pytest.mark.parametrize(("r", "pairs"), [(0.1, 500), (0.3, 100), (-0.6, 30), (0.8, 15)])
def test_the_plain_score_is_students_t_test(r, pairs):
    expected = stats.norm.isf(stats.t.sf(abs(r) * np.sqrt((pairs - 2) / (1 - r**2)), pairs - 2))
    assert evidence.plain_score(np.array(r), pairs, 1) == pytest.approx(np.sign(r) * expected, rel=0.005)


@given(st.integers(0, 10**6), st.floats(0, 3), st.sampled_from([1, 3, 30]))
def test_the_full_test_is_never_more_lenient_than_the_plain_one_on_dense_shocks(seed, link, tails):
    u, noise = np.random.default_rng(seed).standard_t(tails, (2, 1, 200)).clip(-3, 3)
    r, score, _ = evidence.scores(u, link * u + noise, np.ones(1), None)
    assert abs(score[0]) <= abs(evidence.plain_score(r, 200, 1)[0]) + 1e-9


@pytest.mark.parametrize(
    ("scenario", "cycle"),
    [
        ("yearly_in_daily", "yearly cycle"),
        ("yearly_in_weekly", "yearly cycle"),
        ("yearly_in_monthly", "yearly cycle"),
        ("weekdays", "weekday pattern"),
        ("daily_in_hourly", "daily cycle"),
    ],
)
def test_a_shared_cycle_is_named_and_is_no_lead(scenario, cycle):
    data = simulated(scenario, 1)
    result = lagviz.ccf(data.values["x"], data.values["y"])
    assert (result.best_lag, result.cycle) == (None, cycle)
    assert mentions(result.notes, "taken out", f"the {cycle} of x and y")
    for finding in (result.finding, lagviz.scan(data).finding, lagviz.regress(data, "y").finding):
        assert f"merely share a {cycle}" in finding and "leads" not in finding and "follows" not in finding


@pytest.mark.parametrize(
    ("step", "period", "shift", "words"),
    [
        ("D", 365.25, 40, "yearly cycle, in which y comes about"),
        ("MS", 12, -2, "x comes about 2 months after y"),
        ("h", 12.42, 3, "cycle of 12.4 hours, in which y comes about 3 hours after x"),
    ],
)
def test_the_shift_between_two_cycles_is_a_fact_of_its_own(step, period, shift, words):
    waves = 20 * np.sin(2 * np.pi * (np.arange(1100)[:, None] - [0, shift]) / period)
    result = lagviz.ccf(*pair_of(ar1(np.random.default_rng(0), 1100, 2, 0.5) + waves, step, "1900-01-01"))
    assert result.best_lag is None and words in result.finding
    assert result.cycle_shift == pytest.approx(shift, rel=0.03)


def test_a_lead_is_found_under_a_cycle_with_another_shift():
    noise = ar1(np.random.default_rng(0), 1000, 2, 0.5)
    noise[:, 1] += 0.5 * np.roll(noise[:, 0], 7)
    result = lagviz.ccf(
        *pair_of(noise + 9 * np.sin(2 * np.pi * (np.arange(1000)[:, None] - [0, 2]) / 12.42), "h")
    )
    assert (result.best_lag, round(result.cycle_shift)) == (7, 2)
    assert mentions(result.notes, "Apart from that link", "2 hours after x")


@pytest.mark.slow
def test_steady_cycles_are_found_at_their_period_and_not_in_noise():
    random, at = np.random.default_rng(0), np.arange(600)
    noises = ar1(random, 600, 200, 0.8).T
    assert np.mean([bool(spectral_lines(at, each)) for each in noises]) <= 0.03
    tides = 3 * np.sin(2 * np.pi * at / 12.42) + 2 * np.cos(2 * np.pi * at / 7.3)
    assert sorted(spectral_lines(at, noises[0] + tides)) == pytest.approx([7.3, 12.42], rel=0.002)


@pytest.mark.parametrize("size", [30, 1e9])
def test_one_wild_value_neither_makes_a_lead_nor_hides_one(size):
    values = panel(300, 4).values
    values.iloc[100, [0, 2]], values.iloc[105, [1, 3]] = size, size
    assert lagviz.ccf(values["s0"], values["s1"]).best_lag == 2
    assert lagviz.ccf(values["s2"], values["s3"]).best_lag is None


@pytest.mark.parametrize("width", [1, 4, 300])
def test_one_event_in_series_that_are_otherwise_still_is_no_lead(width):
    values = np.zeros((400, 2))
    values[100 : 100 + width, 0], values[103 : 103 + width, 1] = 1, 1
    assert lagviz.ccf(*pair_of(values)).best_lag is None


def test_a_series_without_shocks_has_no_lead():
    x = panel().values["s0"]
    result = lagviz.ccf(x, pd.Series(np.arange(120.0), x.index, name="line"))
    assert result.best_lag is None and mentions(result.notes, "No shocks", "line")


@pytest.mark.parametrize("fill", ["linear", "last", "spline"])
def test_filled_values_do_not_count_in_a_series_taken_from_its_data_set(fill):
    values = panel(300, 2).values
    values = values.mask(np.random.default_rng(0).random(values.shape) < 0.3)
    ready = lagviz.prepare(values, fill=fill).values
    expected = lagviz.ccf(values["s0"], values["s1"]).table
    for table in (ready, pickle.loads(pickle.dumps(ready)), ready.add_prefix("renamed "), 3 * ready):
        result = lagviz.ccf(table.iloc[:, 0], table.iloc[:, 1])
        np.testing.assert_allclose(result.table, expected, atol=1e-5)
        assert mentions(result.notes, "filled values", "no evidence")
    pd.testing.assert_frame_equal(lagviz.scan(ready).table, lagviz.scan(values).table)
    weekly = ready.resample("W").mean()
    assert lagviz.ccf(weekly["s0"], weekly["s1"]).table.loc[0, "pairs"] >= len(weekly) - 4


def test_the_marks_of_filled_values_do_not_get_in_pandas_way(tmp_path):
    ready = lagviz.prepare(panel().values.where(lambda values: values < 11), fill="linear").values
    ready.to_parquet(tmp_path / "ready.parquet")
    np.testing.assert_array_equal(pd.read_parquet(tmp_path / "ready.parquet"), ready)
    assert len(pd.concat([ready, ready])) == 240


def test_a_file_that_was_interpolated_elsewhere_is_recognised_and_rounded_readings_are_not():
    values = pd.DataFrame(ar1(np.random.default_rng(0), 701, 2), columns=["x", "y"])
    lines = values[::7].reindex(values.index).interpolate()
    result = lagviz.ccf(lines["x"], lines["y"])
    assert all(mentions(result.notes, "straight lines", f"left out: {name}.") for name in "xy")
    assert result.table["pairs"].max() <= 101
    rounded = (values.cumsum() / 4).round()
    assert not mentions(lagviz.ccf(rounded["x"], rounded["y"]).notes, "straight lines")


def test_a_daily_cycle_with_too_few_values_for_a_mean_per_minute_is_still_taken_out():
    random, minutes = np.random.default_rng(0), np.arange(10 * 1440)
    values = 5 * np.sin(2 * np.pi * minutes / 1440)[:, None] + random.normal(size=(len(minutes), 2))
    x, _ = pair_of(np.where(random.random(values.shape) < 0.1, values, np.nan), "min")
    assert np.nanstd(shocks_of(*on_grid(x.to_frame())).levels) == pytest.approx(1, abs=0.1)


def test_a_tide_is_told_from_the_daily_and_the_yearly_cycle():
    hours = np.arange(24 * 760)[:, None]
    waves = sum(5 * np.sin(2 * np.pi * hours / period) for period in (12.42, 24, 24 * 365.25))
    for days in (30, 760):
        values = (ar1(np.random.default_rng(0), len(hours), 2, 0.5) + waves)[: 24 * days]
        notes = lagviz.ccf(*pair_of(values, "h")).notes
        assert mentions(notes, "the cycle of 12.4 hours of x and y", "the daily cycle of x and y")
