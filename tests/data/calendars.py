"""Simulated tables on calendars that are no fixed step, each written out in the plainest way."""

import numpy as np
import pandas as pd

DAYS = pd.date_range("2008-01-01", "2024-12-31")
WEEK = pd.Timedelta(weeks=1)


def days_on(weekmask, rows=520):
    return pd.bdate_range("2022-01-03", periods=rows, freq="C", weekmask=weekmask)


def hours_on(hours, step="h", weeks=12, start="2024-02-05"):
    """`hours` has the first and last time of each spell, by weekday."""
    times = pd.date_range(start, pd.Timestamp(start) + weeks * WEEK, freq=step, inclusive="left")
    spells = [
        times[times.day_of_week == day].to_series().between_time(*spell).index
        for day, own in hours.items()
        for spell in own
    ]
    return spells[0].append(spells[1:]).sort_values()


def on_weekdays(*spells):
    return dict.fromkeys(range(5), spells)


def in_weeks(lengths, rows=135):
    weeks = np.resize(lengths, rows)
    return pd.Timestamp("2012-01-01") + pd.to_timedelta(7 * (weeks.cumsum() - weeks), unit="D")


def fiscal(lengths, month, weekday, variation):
    """The first day of each period, in years of 52 or 53 weeks as pandas has them."""
    year = pd.offsets.FY5253(startingMonth=month, weekday=weekday, variation=variation)
    weeks = np.cumsum([0, *lengths[:-1]])
    ends = pd.date_range("2005-01-01", "2024-12-31", freq=year)
    return pd.DatetimeIndex([end + pd.Timedelta(days=1) + week * WEEK for end in ends for week in weeks])


def fiscal_from(first, lengths, weekday):
    """Each year starts on this date, and its later periods on the nearest such weekday."""
    starts = []
    for year in pd.date_range(first, periods=17, freq="12MS"):
        due = [year + week * WEEK for week in np.cumsum(lengths[:-1])]
        starts += [
            year,
            *(each + pd.Timedelta(days=(weekday - each.day_of_week + 3) % 7 - 3) for each in due),
        ]
    return pd.DatetimeIndex(starts)


def rolled(dates, way):
    return pd.DatetimeIndex(np.busday_offset(dates.to_numpy().astype("datetime64[D]"), 0, way))


TRADING = on_weekdays(("09:30", "15:30"))
NEW_YORK = hours_on(TRADING, "30min", 41).tz_localize("America/New_York")
HALVES = DAYS[(DAYS.day == 15) | DAYS.is_month_end]
# The times, and what three rows are called.
CALENDARS = {
    "closed on Saturday": (days_on("Sun Mon Tue Wed Thu Fri"), "3 working days"),
    "Sunday to Thursday": (days_on("Sun Mon Tue Wed Thu"), "3 working days"),
    "closed on Sunday, counted at six": (days_on("1111110") + pd.Timedelta(hours=18), "3 working days"),
    "market days": (days_on("Tue Thu Sat"), "3 working days"),
    "weekends": (days_on("Sat Sun", 320), "3 working days"),
    "weekdays": (days_on("1111100"), "3 weekdays"),
    "trading hours": (hours_on(TRADING, "30min", 9), "90 working minutes"),
    "trading minutes": (hours_on(TRADING, "min", 3), "3 working minutes"),
    "trading hours in UTC": (NEW_YORK.tz_convert(None), "90 working minutes"),
    "a break for lunch": (hours_on(on_weekdays(("09:00", "11:00"), ("13:00", "16:00"))), "3 working hours"),
    "closed at night": (hours_on(dict.fromkeys(range(7), (("08:00", "21:00"),)), weeks=6), "3 working hours"),
    "a short Saturday": (
        hours_on(on_weekdays(("09:00", "17:00")) | {5: [("10:00", "13:00")]}),
        "3 working hours",
    ),
    "round the clock on weekdays": (hours_on(on_weekdays(("00:00", "23:00")), weeks=6), "3 working hours"),
    "open at night": (
        hours_on({4: [("21:00", "23:00")], 5: [("21:00", "03:00")], 6: [("00:00", "03:00")]}, weeks=40),
        "3 working hours",
    ),
    "three readings a day": (
        hours_on({day: [(hour, hour) for hour in ("07:00", "14:00", "21:00")] for day in range(7)}, weeks=25),
        "3 readings",
    ),
    "4-4-5": (in_weeks([4, 4, 5]), "3 periods"),
    "5-4-4 by their ends": (in_weeks([5, 4, 4]) - pd.Timedelta(days=1), "3 periods"),
    "16-12-12-12": (in_weeks([16, 12, 12, 12], 100), "3 periods"),
    "4-5-4 with 53 weeks": (fiscal([4, 5, 4] * 4, 1, 5, "nearest"), "3 periods"),
    "4-4-5 with 53 weeks by their ends": (
        fiscal([4, 4, 5] * 4, 9, 5, "last") - pd.Timedelta(days=1),
        "3 periods",
    ),
    "thirteen periods": (fiscal([4] * 13, 12, 6, "last"), "3 periods"),
    "thirteen periods from 1 April": (fiscal_from("2007-04-01", [4] * 13, 6), "3 periods"),
    "4-4-5 to 31 December, by their ends": (
        fiscal_from("2007-01-01", [4, 4, 5] * 4, 6) - pd.Timedelta(days=1),
        "3 periods",
    ),
    "half-months": (DAYS[DAYS.day.isin([1, 16])], "3 half-months"),
    "half-months by their ends": (HALVES, "3 half-months"),
    "paydays": (rolled(HALVES, "backward"), "3 half-months"),
    "ten days": (DAYS[DAYS.day.isin([1, 11, 21])], "3 periods"),
    "53 weeks a year": (DAYS[DAYS.day_of_year % 7 == 1][-380:], "3 weeks"),
    "52 weeks a year": (DAYS[(DAYS.day_of_year % 7 == 1) & (DAYS.day_of_year < 360)][-380:], "3 weeks"),
    "weeks by their ends": (DAYS[(DAYS.day_of_year % 7 == 0) | DAYS.is_year_end][-380:], "3 weeks"),
    "satellite composites": (DAYS[DAYS.day_of_year % 16 == 1], "48 days"),
    "business month ends": (pd.date_range("2008", periods=200, freq="BME"), "3 months"),
    "third Fridays": (pd.date_range("2008", periods=200, freq="WOM-3FRI"), "3 months"),
}


def led_by_three(times, seed=0):
    x, noise = np.random.default_rng(seed).normal(size=(2, len(times) + 3))
    return pd.DataFrame({"x": x[3:], "y": x[:-3] + 0.3 * noise[3:]}, times.rename("time"))
