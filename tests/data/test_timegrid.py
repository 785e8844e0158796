"""Times that are regular though their stamps are not evenly spaced. All data is simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.tseries.holiday import USFederalHolidayCalendar

import lagviz
from lagviz.data.seasons import calendar_cycles
from lagviz.data.suggestions import suggest
from lagviz.data.timegrid import infer_step, on_grid
from tests.support import mentions, real

HOLIDAYS = USFederalHolidayCalendar().holidays("1990", "2040")
HOUR = pd.Timedelta(hours=1)


def every(frequency, rows=150):
    return pd.date_range("1995-01-01", periods=rows, freq=frequency)


def in_utc(times, zone):
    return times.tz_localize(zone).tz_convert(None)


def jittered(times, seed=0):
    return times + pd.to_timedelta(np.random.default_rng(seed).integers(-45, 45, len(times)), "min")


def trading(times, roll):
    holidays = HOLIDAYS.to_numpy().astype("datetime64[D]")
    days = np.busday_offset(times.to_numpy().astype("datetime64[D]"), 0, roll, holidays=holidays)
    return pd.DatetimeIndex(days).as_unit("us")


MONTHS = every("MS")
KINDS = {
    "summer time": (in_utc(every("D") + 18 * HOUR, "Europe/Paris"), "day"),
    "midnight in UTC": (in_utc(every("D", 320), "Europe/London"), "day"),
    "by hand": (jittered(every("D") + 8 * HOUR), "day"),
    "by hand at midnight": (jittered(every("D")), "day"),
    "weekly by hand": (jittered(every("W-MON") + 8 * HOUR), "week"),
    "weekly with holidays": (trading(every("W-MON"), "forward"), "week"),
    "closing": (every("B") + 16 * HOUR, "weekday"),
    "closing in UTC": (in_utc(every("B") + 16 * HOUR, "America/New_York"), "weekday"),
    "weekdays from midnight": (in_utc(every("B"), "Europe/London"), "weekday"),
    "weekdays to midnight": (jittered(every("B") + 23.5 * HOUR), "weekday"),
    "monthly by hand": (jittered(MONTHS + 8 * HOUR), "month"),
    "months in UTC": (in_utc(MONTHS, "Europe/London"), "month"),
    "mid-month": (MONTHS + pd.to_timedelta(MONTHS.days_in_month / 2, "D"), "month"),
    "first trading day": (trading(MONTHS, "forward"), "month"),
    "last trading day": (trading(every("ME"), "backward") + 16 * HOUR, "month"),
    "third Friday": (every("WOM-3FRI"), "month"),
    "business quarters": (every("BQE"), "quarter"),
    "business years": (every("BYS"), "year"),
}


def pair(times):
    x, noise = np.random.default_rng(0).normal(size=(2, len(times) + 3))
    return pd.DataFrame({"x": x[3:], "y": x[:-3] + 0.3 * noise[3:]}, times.rename("time"))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), unit=st.sampled_from(["s", "us", "ns"]))
def test_skipped_times_come_back_as_rows_and_the_others_stay(kind, seed, unit):
    times, name = KINDS[kind]
    random = np.random.default_rng(seed)
    whole = pair(times.as_unit(unit)[random.integers(30) : -1 - random.integers(30)])
    kept = random.random(len(whole)) > 0.15
    kept[[0, -1]] = True
    values, step = on_grid(whole[kept])
    assert step.span(3) == f"3 {name}s" and len(values) == len(whole)
    pd.testing.assert_frame_equal(values[kept], whole[kept], check_freq=False)
    assert values[~kept].isna().all(axis=None) and infer_step(values.index) == step
    slack = {"day": 2 * HOUR, "weekday": 2 * HOUR, "week": 26 * HOUR}.get(name, 7 * 24 * HOUR)
    assert abs(values.index - whole.index).max() < slack
    assert abs(step.after(whole.index[-6], 5) - whole.index[-5:]).max() < slack


@pytest.mark.parametrize("frequency", ["BMS", "BME", "BQS", "BQE", "BYS", "BYE", "B"])
def test_business_dates_are_filled_and_continued_exactly(frequency):
    times = every(frequency, 60) + 16 * HOUR
    values, step = on_grid(pair(times[:40].delete([5, 6, 17])))
    assert list(values.index.append(step.after(values.index[-1], 20))) == list(times)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["by hand", "closing in UTC", "weekly by hand", "last trading day"])
def test_the_methods_count_in_the_unit(kind):
    times, unit = KINDS[kind]
    frame = pair(times)
    data = lagviz.read(frame.to_csv())
    assert f"every {unit} from" in data.finding and "no gaps" in data.finding
    assert mentions(data.notes, f"one every {unit}") and not suggest(data)
    assert f"x leads y by 3 {unit}s" in lagviz.scan(data).finding
    assert f"3 {unit}s" in lagviz.backtest(frame, "ar", horizon=3).finding
    assert abs(lagviz.forecast_field(frame[:-3], "tpca", 3).values.index - times[-3:]).max() < 2 * HOUR
    gapped = frame.drop(times[[20, 41]])
    for prewhiten in (True, False):
        assert f"x leads y by 3 {unit}s" in lagviz.ccf(gapped["x"], gapped["y"], prewhiten=prewhiten).finding
    ready = lagviz.prepare(gapped, fill="linear")
    assert list(np.flatnonzero(ready.filled["x"])) == [20, 41] and gapped.index.isin(ready.values.index).all()


def test_weekly_series_with_stamps_of_their_own_are_compared_by_week():
    frame = pair(every("W-MON") + 8 * HOUR)
    x, y = (frame[name].set_axis(jittered(frame.index, seed)) for seed, name in enumerate("xy"))
    assert "x leads y by 3 weeks" in lagviz.ccf(x, y).finding


def test_a_last_reading_that_is_early_does_not_make_days_shorter_than_a_day():
    times = (every("D") + 8 * HOUR)[:-1].append(every("D")[-1:] + 7 * HOUR)
    assert [cycle.name for cycle in calendar_cycles(infer_step(times))] == ["week", "year"]


@given(st.integers(0, 10**6), st.sampled_from([0.3, 1, 3, 7, 30, 90]))
def test_random_times_stay_uneven(seed, days):
    gaps = np.random.default_rng(seed).gamma(3, days / 3, 40)
    assert infer_step(pd.Timestamp("2000") + pd.to_timedelta(gaps.cumsum(), "D").round("s")) is None


@pytest.mark.parametrize(
    ("times", "span"),
    [
        (every("h", 2000)[np.random.default_rng(0).random(2000) < 0.1], "1 hour"),
        (every("25h", 8), "25 hours"),
        (every("30D", 8), "30 days"),
        (every("28D", 8).delete(3), "4 weeks"),
        (every("D", 60).delete(9) + 16 * HOUR, "1 day"),
    ],
)
def test_exact_steps_stay_what_they_are(times, span):
    step = infer_step(times)
    assert (step.span(1), step.calendar) == (span, None)


@pytest.mark.parametrize("name", ["irregular/head.csv", "irregular/glucose.csv"])
def test_real_uneven_readings_get_no_schedule(name):
    assert not mentions(lagviz.read(real(name)).notes, "They count as one every")


def without_leap_days(times):
    return times[(times.month != 2) | (times.day != 29)]


@pytest.mark.parametrize(
    ("frequency", "every_nth", "span"), [("D", 1, "1 day"), ("6h", 1, "6 hours"), ("D", 5, "5 days")]
)
@pytest.mark.parametrize("year", [1895, 1999])
def test_years_of_365_days_have_no_gap_at_the_leap_day(frequency, every_nth, span, year):
    times = without_leap_days(pd.date_range(str(year), str(year + 14), freq=frequency))[::every_nth]
    after = times.searchsorted(f"{year + 13}-03-01")
    values, step = on_grid(pair(times).drop(times[[7, after - 1, after]]))
    assert step.span(1) == span and values.index.equals(times) and values["x"].isna().sum() == 3
    assert list(step.after(times[after - 2], 4)) == list(times[after - 1 : after + 3])
    assert mentions(lagviz.Dataset(values).notes, "no 29 February")


def test_a_single_missing_leap_day_among_other_gaps_is_a_gap():
    times = pd.date_range("2000", periods=120)
    data = lagviz.Dataset(pair(without_leap_days(times).delete(9)))
    assert on_grid(data.values)[0].index.equals(times) and not mentions(data.notes, "29 February")


@pytest.mark.parametrize("frequency", ["2D", "7D", "10D"])
def test_real_steps_that_pass_over_a_leap_day_count_it(frequency):
    times = pd.date_range("2000-01-01", "2003-12-31", freq=frequency)
    assert infer_step(times).size == pd.Timedelta(frequency) and infer_step(times).calendar is None


def test_skipped_days_on_a_schedule_need_no_resampling():
    data = lagviz.Dataset(pair(KINDS["by hand at midnight"][0].delete([20, 41])))
    assert [list(each.changes) for each in suggest(data)] == [["fill"]]
