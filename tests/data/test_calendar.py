"""Finding a calendar, overruling it and preparing on it. All data is simulated."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.data.seasons import calendar_phases
from lagviz.data.suggestions import suggest
from lagviz.data.timegrid import infer_step, on_grid
from tests.data.calendars import CALENDARS, NEW_YORK, days_on, led_by_three
from tests.support import mentions

AHEAD = 15


@pytest.mark.parametrize("kind", CALENDARS)
def test_the_rows_have_no_gaps_and_go_on_exactly(kind):
    times, three_rows = CALENDARS[kind]
    for start, end in ((0, -AHEAD), (2, -AHEAD - 4), (7, -AHEAD - 8)):
        known = led_by_three(times[start:end])
        values, step = on_grid(known)
        assert values.index.equals(known.index) and step.span(3) == three_rows
        assert list(step.after(times[end - 1], AHEAD)) == list(times[end:][:AHEAD])
    data = lagviz.Dataset(known)
    assert "no gaps" in data.finding and mentions(data.notes, "Their calendar is") and not suggest(data)


@pytest.mark.parametrize("kind", CALENDARS)
@pytest.mark.parametrize("seed", range(3))
def test_true_gaps_stay_gaps(kind, seed):
    times, three_rows = CALENDARS[kind]
    kept = np.random.default_rng(seed).random(len(times)) > 0.08
    kept[40:49], kept[[0, -1]] = False, True
    values, step = on_grid(led_by_three(times)[kept])
    assert step.span(3) == three_rows and list(values.index) == list(times)
    assert list(values["x"].notna()) == list(kept)


@pytest.mark.parametrize("step", ["D", "h", "15min", "W"])
@pytest.mark.parametrize("missing", [0.05, 0.3])
def test_random_gaps_and_outages_make_no_calendar(step, missing):
    found = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        times = pd.date_range("2023-01-01", periods=random.integers(30, 900), freq=step)
        kept = random.random(len(times)) > missing
        kept[(start := random.integers(len(times))) : start + len(times) // 6] = False
        found.append(infer_step(times[kept]).calendar)
    assert not any(found)


def test_a_few_rows_on_closed_days_are_named_and_change_no_lag():
    days = days_on("1111110")
    extra = pd.DatetimeIndex(["2022-12-11", "2022-12-18"])
    data = lagviz.Dataset(pd.concat([led_by_three(days), led_by_three(extra)]))
    assert len(data.values) == len(days) + 2 and mentions(data.notes, "2 rows, at 2022-12-11 and 2022-12-18")
    assert list(on_grid(data.values)[0].index) == list(days)
    assert "x leads y by 3 working days" in lagviz.scan(data).finding


def test_closed_days_that_are_listed_and_empty_read_as_if_they_were_not():
    frame = led_by_three(days_on("1111110"))
    data = lagviz.read(frame.asfreq("D").to_csv())
    assert list(data.values.index) == list(frame.index) and mentions(data.notes, "always empty: 86 rows")


def test_a_zoned_market_keeps_its_local_hours():
    local = lagviz.read(led_by_three(NEW_YORK).to_csv())
    assert "no gaps" in local.finding and "Monday to Friday" in local.calendar


def test_the_calendar_can_be_overruled():
    days = days_on("1111110")
    data = lagviz.Dataset(led_by_three(days))
    assert data.calendar == "every working day (Monday to Saturday)"
    every_day = lagviz.prepare(data, calendar="continuous")
    assert every_day.calendar == "every day" and "14% of the values missing" in every_day.finding
    assert 6 in lagviz.forecast(every_day, "last", 7).mean.index.day_of_week
    weekdays = lagviz.prepare(data, calendar="Monday to Friday")
    assert list(weekdays.values.index) == list(days[days.day_of_week < 5])
    assert mentions(weekdays.notes, "leaves out 86 rows with values")
    with_sunday = lagviz.prepare(data, calendar="Tue-Sun")
    assert (
        with_sunday.calendar == "every working day (Tuesday to Sunday)" and "missing" in with_sunday.finding
    )


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        ("Mon-Fri 9-17, Sat 10:00 - 13:00", "a short Saturday"),
        ("mon-fri 09:00-11:00 13-16", "a break for lunch"),
        ("Fri Sat 21-3", "open at night"),
        ("8-21", "closed at night"),
    ],
)
def test_opening_times_are_read_as_people_write_them(given, kind):
    times = CALENDARS[kind][0]
    whole = led_by_three(pd.date_range(times[0], times[-1], freq="h"))
    if kind == "open at night":
        times = times[times >= "2024-02-09"]
    assert list(lagviz.prepare(whole, calendar=given).values.index) == list(times)


@pytest.mark.parametrize("given", ["", "weekly", "Mon-Fry", "Mon 9"])
def test_other_words_are_no_calendar(given):
    with pytest.raises(lagviz.InputError, match="is no calendar"):
        lagviz.prepare(led_by_three(days_on("1111110")), calendar=given)


def test_a_longer_step_keeps_the_closed_times_closed():
    data = lagviz.Dataset(led_by_three(CALENDARS["trading hours"][0]))
    assert lagviz.prepare(data, step="1h").calendar == "every working hour (Monday to Friday, 09:00 to 15:00)"
    assert lagviz.prepare(data, step="1D").calendar == "every weekday (Monday to Friday)"
    assert lagviz.prepare(data, step="30min").calendar == "every 30 minutes"
    assert lagviz.prepare(data, step="1D", calendar="continuous").calendar == "every day"


def test_a_logger_that_is_sometimes_late_keeps_its_step():
    due = pd.date_range("2024-01-01", periods=5000, freq="min")
    late = np.random.default_rng(0).random(len(due)) < 0.01
    data = lagviz.Dataset(led_by_three(due + pd.to_timedelta(26 * late, "s")))
    assert data.calendar == "every minute" and "no gaps" in data.finding
    assert infer_step(data.values.index).after(data.values.index[-1], 1) == due[-1] + pd.Timedelta("1min")


def any_times(seed):
    """Intervals that repeat or are drawn from a few, in any unit, with rows missing and a few moved."""
    random = np.random.default_rng(seed)
    unit = pd.Timedelta(random.choice(["1s", "1min", "30min", "1h", "6h", "1D", "1D", "7D", "7D"]).item())
    kinds, rows = (
        random.integers(1, random.choice([3, 7, 20, 60]), random.integers(1, 5)),
        random.integers(2, 300),
    )
    intervals = np.resize(kinds, rows) if random.random() < 0.6 else random.choice(kinds, rows)
    times = (
        pd.Timestamp("1990")
        + pd.Timedelta(hours=random.integers(10**5))
        + pd.Index(intervals.cumsum()) * unit
    )
    moved = random.random(rows) < random.choice([0, 0.03, 0.3])
    times = times + pd.Index(moved * random.integers(-40, 40, rows)) * (unit / random.choice([1, 7, 24]))
    kept = random.random(rows) >= random.choice([0, 0.05, 0.4])
    return times[kept].as_unit(random.choice(["s", "us"]).item()).unique().sort_values()


@pytest.mark.slow
def test_any_times_keep_their_order_and_nearly_all_their_rows():
    for seed in range(300, 700):
        if len(times := any_times(seed)) < 2:
            continue
        data = lagviz.Dataset(led_by_three(times))
        if infer_step(times) is None:
            assert data.calendar == "uneven times"
            continue
        values, step = on_grid(data.values)
        whole = values.index.append(step.after(values.index[-1], 5))
        assert whole.is_monotonic_increasing and whole.is_unique, seed
        assert values["x"].count() >= 0.98 * len(times) and values.dropna().index.isin(times).all(), seed
        assert len(calendar_phases(values.index, step)) <= len(step.periods)


@pytest.mark.parametrize(
    ("given", "same"),
    [
        ("Mon, Wed, Fri 9-17", "Mon 9-17 Wed 9-17 Fri 9-17"),
        ("Mon-Fri 9-11, 13-17", "Mon-Fri 9-11 13-17"),
        ("Monday to Friday 9-5; Sat 10-2", "Mon-Fri 9-17, Sat 10-14"),
        ("Mon-Fri 09:\u206000-15:\u206000", "Mon-Fri 9-15"),
    ],
)
def test_other_ways_to_type_the_same_opening_times(given, same):
    frame = led_by_three(pd.date_range("2024-01-01", periods=900, freq="h"))
    one, other = (lagviz.prepare(frame, calendar=each).values.index for each in (given, same))
    assert one.equals(other) and 6 not in one.day_of_week and one.hour.max() <= 17


@pytest.mark.parametrize("kind", ["4-5-4 with 53 weeks", "4-4-5 with 53 weeks by their ends"])
def test_each_fiscal_period_becomes_one_month(kind):
    frame = led_by_three(CALENDARS[kind][0])
    months = lagviz.prepare(frame, step="1MS", aggregate="sum")
    assert months.calendar == "every month" and np.allclose(months.values, frame)


def test_a_short_saturday_is_no_short_total():
    data = lagviz.Dataset(led_by_three(CALENDARS["a short Saturday"][0][:-4]))
    assert not mentions(lagviz.prepare(data, step="1D", aggregate="sum").notes, "too low")


@pytest.mark.parametrize("rows", [40, 75, 100])
def test_paydays_end_their_periods(rows):
    assert infer_step(CALENDARS["paydays"][0][-rows:]).calendar.marks_ends
