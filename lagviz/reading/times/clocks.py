"""Times of day."""

import re

import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.names import words
from lagviz.reading.cells.headings import date_part
from lagviz.reading.times.dates import check_few_wrong, parse_dates
from lagviz.reading.times.numbers import plain_numbers
from lagviz.reading.times.precision import DAY_ZERO, from_days
from lagviz.reading.times.spellings import CLOCK
from lagviz.reading.times.zones import ZONE_NAME, split_offset

HOUR_WORDS = {"time", "hour", "hora", "he"}
_FIRST_DAY = pd.Timestamp("1970-01-01")
# The end of a span such as 00:00 - 00:15, or a mark for UTC.
_AFTER_CLOCK = r" ?(UTC|Z)$| ?- ?\d+$| - [\d:]+$"


def holds_clock(text: pd.Series) -> bool:
    sample = [cell.split(" - ")[0] for cell in text.iloc[:50] if cell]
    # With a point for a colon, 12.30 is just as well a measurement.
    marked = all(":" in cell or cell.count(".") == 2 for cell in sample)
    named = bool(words(str(text.name)) & {"time", "zeit", "uhrzeit", "tijd"}) and all(
        re.fullmatch(r"[0-2]?\d\.(00|15|30|45)", cell) for cell in sample
    )
    return (
        bool(sample)
        and (marked or (named and len(set(sample)) > 4 and float(max(sample, key=float)) > 12))
        and all(re.fullmatch(CLOCK + rf"(Z|[-+]\d\d:?\d\d| ?(?:{ZONE_NAME}))?", cell) for cell in sample)
    )


def periods_an_hour(numbers: pd.Series) -> int:
    """Where a day's periods are numbered, as electricity markets do from 1 to 48 or 96; else 0."""
    count = numbers.nunique()
    if not (numbers.min() in (0, 1) and numbers.max() - numbers.min() + 1 == count):
        return 0
    # The day on which the clocks change is an hour shorter or longer.
    return next((each for each in (1, 2, 4, 6, 12) if count in (23 * each, 24 * each, 25 * each)), 0)


def holds_halves_of_day(text: pd.Series) -> bool:
    return {cell.upper() for cell in text.iloc[:50]} <= {"AM", "PM"}


def names_milliseconds(name: str) -> bool:
    return name.casefold() in ("ms", "msec", "millisecond", "milliseconds")


def passes_midnight(text: pd.Series) -> bool:
    """Whether a clock runs on to 24:00 or beyond, as in timetables and durations."""
    return bool(text.str.match(r"(2[4-9]|[3-9]\d|\d{3,5}):[0-5]\d(:[\d.]+)?$").any())


def holds_totals(text: pd.Series) -> bool:
    """No timetable runs to 30:00, but the hours worked in a week do."""
    return bool(text.str.match(r"([3-9]\d|\d{3,5}):").any())


def with_time_of_day(days: pd.Series, clock: pd.DataFrame, notes: list[str]) -> pd.Series:
    """From a clock time, from 1430, from a share of a day, or from hours, minutes and seconds."""
    clock = clock.apply(lambda column: column.str.replace(_AFTER_CLOCK, "", regex=True))
    first = clock.iloc[:, 0]
    if passes_midnight(first):
        within = _durations(first)
        # Hours that run on from the first date have the later dates in them already.
        running = days.min() + within
        if (running - days).dropna().between(pd.Timedelta(0), pd.Timedelta(days=1)).all():
            return running.where(days.notna())
        notes.append(f"In {first.name}, 24:00 and later were taken to lie after the row's date.")
        return days + within
    if holds_clock(first):
        within = _since_midnight(first).where(first != "", pd.Timedelta(0))
        if clock.shape[1] > 1 and names_milliseconds(clock.columns[1]):
            within += pd.to_timedelta(plain_numbers(clock.iloc[:, 1]), unit="ms")
        return days + within
    hours, *rest = (
        plain_numbers(column).fillna(0).where(column.str.fullmatch(r"[\d.,]*")) for _, column in clock.items()
    )
    if (periods := periods_an_hour(numbered := plain_numbers(first))) > 1:
        notes.append(f"{first.name} was taken to number each day's periods of {60 // periods} minutes.")
        hours = _clock_hours((hours - numbered.min()) / periods, days)
    elif periods and date_part(str(first.name)) != "hour" and not words(str(first.name)) & HOUR_WORDS:
        notes.append(f"{first.name} was taken to number each day's hours.")
    elif hours.quantile(0.99) > 2400:
        hours = hours // 10_000 + hours // 100 % 100 / 60 + hours % 100 / 3600
    elif hours.quantile(0.99) > 25:
        hours = (hours // 100 + hours % 100 / 60).where(hours % 100 < 60)
    elif hours.max() <= 1 and (hours % 1).any():
        return days + (from_days(hours, notes) - DAY_ZERO)
    seconds = sum((each * size for each, size in zip(rest, (60, 1), strict=False)), hours * 3600)
    seconds = seconds.where(seconds.between(0, 86_400))
    check_few_wrong(
        first.rename(listing(clock.columns)),
        seconds,
        "is no time of day. Correct it, or choose other time columns.",
    )
    return days + pd.to_timedelta(seconds.round(), unit="s")


def _durations(text: pd.Series) -> pd.Series:
    parts = text.str.extract(r"^(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$").astype(float)
    total = 3600 * parts[0] + 60 * parts[1] + parts[2].fillna(0)
    check_few_wrong(text, total, "is no time. Write it as 25:30:00, or choose other time columns.")
    return pd.to_timedelta((1e6 * total).round(), unit="us").dt.as_unit("us")


def _clock_hours(elapsed: pd.Series, days: pd.Series) -> pd.Series:
    """A day of 23 or 25 hours is one on which the clocks skip or repeat the hour after one."""
    length = elapsed.groupby(days).transform("max") // 1 + 1
    skipped = (length == 23) & (elapsed >= 1) & (days < days.max())
    return elapsed + skipped - ((length == 25) & (elapsed >= 2))


def _since_midnight(text: pd.Series) -> pd.Series:
    times = parse_dates(("1970-01-01 " + text).where(text != "", ""), [])
    return split_offset(times)[0] - _FIRST_DAY


def clock_alone(text: pd.Series, notes: list[str]) -> pd.Series:
    notes.append(f"{text.name} has no dates, so the first day is called 1970-01-01.")
    if passes_midnight(text) and (within := _durations(text)).max() > pd.Timedelta(days=1):
        return _FIRST_DAY + within.rename(text.name)
    within = _since_midnight(text)
    steps = within.ffill().diff()
    midnights = steps < -pd.Timedelta(hours=12)
    # Only a clock that otherwise runs forward shows where a day ends.
    if not midnights.any() or ((steps < pd.Timedelta(0)) & ~midnights).mean() > 0.1:
        return _FIRST_DAY + within
    notes.append(f"The clock falls back, so a new day starts in row {listing(text.index[midnights])}.")
    return _FIRST_DAY + within + pd.to_timedelta(midnights.cumsum(), unit="D")
