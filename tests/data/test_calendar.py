"""Calendars with closed times or unequal periods. All data is simulated."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.data.seasons import calendar_phases
from lagviz.data.suggestions import suggest
from lagviz.data.timegrid import infer_step, on_grid
from lagviz.question.events import event_values
from tests import awkward
from tests.data.calendars import CALENDARS, NEW_YORK, days_on, led_by_three
from tests.support import long_case, mentions

AHEAD = 15
ONE_OF_EACH = ("market days", "a short Saturday", "4-5-4 with 53 weeks", "paydays", "business month ends")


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


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind if kind in ONE_OF_EACH else long_case(kind) for kind in CALENDARS])
def test_every_method_counts_in_rows(kind):
    times, three_rows = CALENDARS[kind]
    frame = led_by_three(times)[:-5]
    data = lagviz.read(frame.to_csv())
    for result in (lagviz.ccf(frame["x"], frame["y"]), lagviz.scan(data), lagviz.explain(data, "y")):
        assert f"x leads y by {three_rows}" in result.finding
    assert lagviz.regress(data, "y").effects.loc["x", "delay"] == 3
    assert lagviz.effect(data, "y").table.loc["x", "peak"] == 3
    ahead = lagviz.forecast(data, horizon=5, target="y", drivers=["x"]).mean
    assert list(ahead.index) == list(times[-5:])
    assert np.abs(ahead.to_numpy()[:3, 0] - frame["x"].to_numpy()[-3:]).max() < 0.5
    assert list(lagviz.forecast(data, horizon=5).mean.index) == list(times[-5:])
    assert list(lagviz.track(frame["y"], 0.9).forecast(5).index) == list(times[-5:])


@pytest.mark.parametrize(
    ("case", "driver", "target", "lead", "coming"),
    [
        (awkward.six_day_week, "calls", "jobs", "2 working days", ["2023-08-10", "2023-08-11", "2023-08-13"]),
        (
            awkward.trading_hours,
            "large",
            "small",
            "60 working minutes",
            ["2024-04-08 09:30", "2024-04-08 10:00"],
        ),
        (awkward.retail_445, "adverts", "sales", "2 periods", ["2023-12-24", "2024-01-21", "2024-02-18"]),
        (awkward.week_53, "searches", "visits", "2 weeks", ["2024-01-01", "2024-01-08"]),
    ],
)
@pytest.mark.slow
def test_the_awkward_calendars(case, driver, target, lead, coming):
    data = lagviz.read(case())
    assert len(data.values) == len(case()) and "no gaps" in data.finding
    assert f"{driver} leads {target} by {lead}" in lagviz.explain(data, target).finding
    assert lagviz.regress(data, target).effects.loc[driver, "delay"] == 2
    ahead = lagviz.forecast(data, horizon=8, target=target).mean.index
    assert set(coming := pd.to_datetime(coming)) == set(ahead[(ahead >= coming[0]) & (ahead <= coming[-1])])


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


@pytest.mark.slow
def test_a_shop_beside_the_daily_weather_has_lags_in_days_and_no_sunday():
    frame = led_by_three(pd.date_range("2022-01-01", periods=600))
    frame.loc[frame.index.day_of_week == 6, "y"] = np.nan
    data = lagviz.read(frame.to_csv())
    assert "no gaps" in data.finding and "x leads y by 3 days" in lagviz.explain(data, "y").finding
    ahead = lagviz.forecast(data, horizon=7, target="y", drivers=["x"])
    assert sorted(ahead.mean.index.day_of_week) == [0, 1, 2, 3, 4, 5] and mentions(ahead.notes, "2023-08-27")
    assert ahead.what_if({"x": 1.0}).table.index.equals(ahead.mean.index)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["4-5-4 with 53 weeks", "half-months", "half-months by their ends"])
def test_a_daily_driver_is_averaged_over_the_periods_of_its_target(kind):
    times = CALENDARS[kind][0][-150:]
    frame = led_by_three(times)
    days = pd.date_range(times[0], times[-1])
    daily = frame["x"].reindex(days, method="bfill" if "ends" in kind else "ffill")
    daily += np.random.default_rng(1).normal(0, 0.3, len(days))
    found = lagviz.explain(pd.concat([daily, frame["y"]], axis=1, sort=True), "y")
    assert f"x leads y by {CALENDARS[kind][1]}" in found.finding


@pytest.mark.slow
def test_a_daily_driver_adds_no_row_to_trading_hours():
    frame = led_by_three(CALENDARS["trading hours"][0])
    days = frame.index.normalize().unique()
    both = pd.concat([frame, pd.Series(np.cos(np.arange(len(days)) ** 2), days, name="z")], axis=1, sort=True)
    assert "x leads y by 90 working minutes" in lagviz.explain(both, "y").finding


def test_plans_and_events_on_closed_days_belong_to_no_row():
    days = days_on("1111110", 12)
    step, sunday = infer_step(days_on("1111110")), pd.Timestamp("2022-01-09")
    assert list(step.rows_of(pd.DatetimeIndex(["2022-01-08 20:00", sunday, "2022-01-10"]), days)) == [
        5,
        -1,
        6,
    ]
    closure = event_values({"law": sunday}, led_by_three(days), step, [])["law"]
    assert closure.idxmax() == pd.Timestamp("2022-01-10")


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", ["closed on Saturday", "trading hours", "a short Saturday", "half-months", "4-4-5"]
)
def test_a_pattern_over_the_slots_is_forecast_and_is_no_link(kind):
    times, random = CALENDARS[kind][0], np.random.default_rng(0)
    slots = len(infer_step(times).calendar.slots)
    patterns = np.c_[tuple(np.resize(10 * random.permutation(slots) / slots, len(times)) for _ in "xy")]
    frame = pd.DataFrame(50 + patterns + random.normal(0, 0.5, patterns.shape), times, ["x", "y"])
    ahead = lagviz.forecast(frame[:-6], horizon=6, target="y").mean["y"]
    assert np.abs(ahead - 50 - patterns[-6:, 1]).max() < 1
    assert lagviz.ccf(frame["x"], frame["y"]).best_lag is None


def weeks_of(years, weeks_in):
    rows = [(year, week) for year in years for week in range(1, weeks_in(year) + 1)]
    return pd.DataFrame(rows, columns=["year", "week"]).assign(cases=np.sin(np.arange(len(rows))) + 5)


@pytest.mark.parametrize(
    ("weeks_in", "first", "last"),
    [
        (lambda year: 52 + (year in (2015, 2020)), "2012-12-31", "2021-12-27"),
        (lambda year: 52 + (year in (2014, 2020)), "2012-12-30", "2021-12-26"),
        (lambda year: 53, "2013-01-01", "2021-12-31"),
        (lambda year: 52, "2013-01-01", "2021-12-24"),
    ],
    ids=["ISO", "from Sunday", "53 a year", "52 a year"],
)
def test_the_years_with_a_week_53_tell_how_weeks_are_counted(weeks_in, first, last):
    table = weeks_of(range(2013, 2022), weeks_in)
    data = lagviz.read(table.to_csv(index=False))
    assert len(data.values) == len(table) and "no gaps" in data.finding
    assert list(data.values.index[[0, -1]]) == list(pd.to_datetime([first, last]))


@pytest.mark.parametrize(
    ("step", "span"), [("1MS", "1 month"), ("3MS", "1 quarter"), ("1W", "1 week"), ("36 hours", "36 hours")]
)
def test_a_step_means_the_same_to_every_function(step, span):
    gaps = np.random.default_rng(0).uniform(0.5, 1.5, 2500)
    frame = led_by_three(pd.Timestamp("2000") + pd.to_timedelta(gaps.cumsum(), "D").round("s"))
    assert infer_step(lagviz.prepare(frame, step=step).values.index).span(1) == span
    for found in (lagviz.acf(frame["x"], 3, step=step), lagviz.ccf(frame["x"], frame["y"], 3, step=step)):
        assert found._step.span(1) == span


def test_figures_pass_over_closed_times_alone():
    times = CALENDARS["trading hours"][0]
    figure = lagviz.plot(lagviz.Dataset(led_by_three(times.delete([20, 21]))))
    breaks = [each.bounds for each in figure.layout.xaxis.rangebreaks]
    assert len(breaks) == 44 and breaks[4] == ("2024-02-09 16:00:00", "2024-02-12 09:30:00")


def test_a_logger_that_is_sometimes_late_keeps_its_step():
    due = pd.date_range("2024-01-01", periods=5000, freq="min")
    late = np.random.default_rng(0).random(len(due)) < 0.01
    data = lagviz.Dataset(led_by_three(due + pd.to_timedelta(26 * late, "s")))
    assert data.calendar == "every minute" and "no gaps" in data.finding
    assert infer_step(data.values.index).after(data.values.index[-1], 1) == due[-1] + pd.Timedelta("1min")


def test_a_weekday_that_was_given_up_is_not_forecast():
    days = days_on("1111110", 900)
    frame = led_by_three(days[(days.day_of_week < 5) | (days < days[300])])
    assert set(lagviz.forecast(frame, "last", 12).mean.index.day_of_week) == {0, 1, 2, 3, 4}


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


def test_an_event_on_a_closed_day_counts_for_the_next_row():
    days = days_on("1111110")
    advert = event_values({"ad": ("2022-03-06", "2022-03-06")}, led_by_three(days), infer_step(days), [])[
        "ad"
    ]
    assert list(advert.index[advert > 0]) == [pd.Timestamp("2022-03-07")]


@pytest.mark.slow
def test_a_target_that_has_closed_for_the_weekend_is_forecast_from_its_opening():
    hours = CALENDARS["a short Saturday"][0]
    frame = led_by_three(pd.date_range(hours[0], hours[-1], freq="h"))
    frame.loc[~frame.index.isin(hours), "y"] = np.nan
    ahead = lagviz.forecast(frame, target="y", drivers=["x"]).mean.index
    assert ahead[0] == pd.Timestamp("2024-04-29 09:00") and ahead.hour.max() <= 17


def test_a_monthly_target_among_daily_rows_is_forecast_by_month():
    months = CALENDARS["business month ends"][0][:80]
    daily = led_by_three(pd.date_range(months[0], months[-3]))["x"]
    frame = pd.concat([daily, led_by_three(months[:-2])["y"]], axis=1, sort=True)
    assert list(lagviz.forecast(frame, "last", 2, target="y").mean.index) == list(months[-2:])


def test_files_that_date_their_months_differently_are_joined_by_month():
    ends = CALENDARS["business month ends"][0]
    frame = led_by_three(ends)
    data = lagviz.read(
        [frame["x"].set_axis(ends.to_period("M").to_timestamp()).to_csv(), frame["y"].to_csv()]
    )
    assert data.calendar == "every month" and np.allclose(data.values, frame)


@pytest.mark.parametrize(("code", "weekday"), [("%U", 6), ("%W", 0)])
def test_week_zero_is_the_rest_of_the_week_before(code, weekday):
    days = pd.Series(1, pd.date_range("2018-01-07", "2023-12-20"), name="days")
    weeks = days.groupby(days.index.strftime(f"%Y-W{code}").rename("week")).sum()
    data = lagviz.read(weeks.to_csv(), repeats="sum")
    assert set(data.values.index.day_of_week) == {weekday} and (data.values["days"][1:-1] == 7).all()


@pytest.mark.parametrize("spelling", ["{year},{period}", "FY{year} P{period:02}", "{year}-P{period:02}"])
@pytest.mark.parametrize(("periods", "step"), [(13, "every 4 weeks"), (12, "every month")])
def test_numbered_fiscal_periods(spelling, periods, step):
    labels = [
        spelling.format(year=year, period=at + 1) for year in range(2015, 2021) for at in range(periods)
    ]
    rows = [f"{label},{np.sin(at):.3f}" for at, label in enumerate(labels)]
    data = lagviz.read("\n".join(["year,period,sales" if "," in spelling else "period,sales", *rows]))
    assert data.values.shape == (len(labels), 1) and step in data.finding and "no gaps" in data.finding


def test_a_forecast_figure_passes_over_the_night_that_it_has_seen_only_once():
    times = CALENDARS["trading minutes"][0][: 361 * 4]
    figure = lagviz.plot(lagviz.forecast(led_by_three(times), "last", 5, target="y"))
    assert [each.bounds for each in figure.layout.xaxis.rangebreaks] == [
        ("2024-02-08 15:31:00", "2024-02-09 09:30:00")
    ]
