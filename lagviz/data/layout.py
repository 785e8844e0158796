"""Guessing which columns hold the time, the series' names and the values."""

import re

import numpy as np
import pandas as pd

from lagviz.data.names import loose, words
from lagviz.data.times import CLOCK, looks_like_dates, parse_dates
from lagviz.errors import InputError
from lagviz.wording import listing, quoted

_TIME_WORDS = {"time", "date", "datetime", "timestamp", "year", "month", "week", "day", "step", "period"}
_TIME_NAMES = {"t", "index", "obs", "observation", "column 1", "unnamed: 0"}
_ROW_NUMBER_NAMES = {"index", "column 1", "unnamed: 0"}
_SERIES_WORDS = {"id", "name", "site", "station", "series", "subject", "sensor", "location", "variable"}
_DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")


def guess_time(cells: pd.DataFrame) -> list[str]:
    """One column, a date and a clock time, or year, month and so on; none if the rows are the steps."""
    dated = [name for name in cells if looks_like_dates(cells[name])]
    if dated:
        date = max(dated, key=lambda name: cells[name].nunique())
        after = cells.columns[cells.columns.get_loc(date) + 1 :][:1]
        has_clock = cells[date].str.contains(":", regex=False).any()
        return [date, *(name for name in after if not has_clock and _holds_clock(cells[name]))]
    by_name = {loose(name): name for name in cells}
    parts = []
    for part in _DATE_PARTS:
        if part not in by_name:
            break
        parts.append(by_name[part])
    if len(parts) > 1:
        return parts
    named = [name for name in cells if words(name) & _TIME_WORDS or loose(name) in _TIME_NAMES]
    for name in sorted(named, key=lambda name: loose(name) in _ROW_NUMBER_NAMES):
        if cells.shape[1] > 1 and _could_be_time(cells[name]):
            return [name]
        if loose(name) in ("date", "datetime", "timestamp"):
            return [name]  # Better an error that names the cell than rows taken for steps.
    first = cells.columns[0]
    return [first] if cells.shape[1] > 1 and _counts_rows(cells[first]) else []


def read_times(cells: pd.DataFrame, columns: list[str], dayfirst: bool | None) -> tuple[pd.Series, list[str]]:
    """The time of each row; missing where its cell is empty."""
    if not columns:
        steps = pd.Series(np.arange(len(cells)), index=cells.index, name="step")
        return steps, ["No time column: the rows are taken as equal steps, in the file's order."]
    text = cells[columns[0]]
    if len(columns) == 2 and looks_like_dates(text):
        return parse_dates((text + " " + cells[columns[1]]).str.strip().rename(columns[0]), dayfirst)
    if len(columns) > 1:
        return _from_parts(cells[columns]), []
    numbers = _plain_numbers(text)
    if looks_like_dates(text) or 2 * numbers.count() < (text != "").sum():
        return parse_dates(text, dayfirst)
    wrong = ~np.isfinite(numbers) & (text != "")
    if wrong.any():
        raise InputError(
            f"{quoted(text[wrong.idxmax()])} in row {wrong.idxmax()} of {columns[0]} is no time. "
            "Correct it, or choose another time column."
        )
    known = numbers.dropna()
    if "year" in words(columns[0]) and known.between(1500, 2499).all() and (known % 1 == 0).all():
        return parse_dates(text.mask(text != "", text.str[:4] + "-01-01"), None)
    if "date" in words(columns[0]):
        return numbers, [f"{columns[0]} holds plain numbers, so lags are counted in steps."]
    return numbers, []


def guess_series(cells: pd.DataFrame, times: pd.Series, numbers: pd.DataFrame) -> list[str]:
    """The columns that name the series of a long table; none for a wide one."""

    def repeats(columns: list[str]) -> int:
        return int(cells[columns].set_axis(range(len(columns)), axis=1).assign(t=times).duplicated().sum())

    alone = repeats([])
    text = [name for name in cells if name not in numbers and cells[name].nunique() < len(cells)]
    text = [name for name in text if not looks_like_dates(cells[name])]
    if alone < 0.2 * len(cells):
        named = [name for name in text if words(name) & _SERIES_WORDS and cells[name].nunique() > 1]
        return named[:1]
    # A column of codes has about as many values as one time has rows; a measurement has far more.
    most_codes = 2 * times.value_counts().max()
    codes = [
        name
        for name, column in numbers.items()
        if numbers.shape[1] > 1 and column.nunique() <= most_codes and (column % 1 == 0).all()
    ]
    options = [[name] for name in text + codes]
    options += [[first, second] for at, first in enumerate(text[:6]) for second in text[at + 1 : 6]]
    left = [repeats(option) for option in options]
    if not left or min(left) > 0.5 * alone:
        return []
    good = [option for option, count in zip(options, left, strict=True) if count <= min(left) + 0.02 * alone]
    return min(good, key=lambda option: (len(option), option[0] in codes, "name" not in words(option[0])))


def guess_values(numbers: pd.DataFrame, labels: pd.Series | None) -> list[str]:
    """Every numeric column of a wide table; of a long one, the column that varies most within series."""
    columns = [
        name for name in numbers if not (loose(name) in _ROW_NUMBER_NAMES and _counts_rows(numbers[name]))
    ]
    if labels is None or not columns:
        return columns
    variety = numbers[columns].groupby(labels).nunique().sum()
    return [variety.idxmax()]


def _plain_numbers(text: pd.Series) -> pd.Series:
    return pd.to_numeric(text.astype("str").str.replace(",", ".").astype(object), errors="coerce")


def _holds_clock(text: pd.Series) -> bool:
    sample = [cell for cell in text.iloc[:50] if cell]
    # With a point for a colon, 12.30 is just as well a measurement.
    marked = "time" in words(str(text.name)) or all(":" in cell for cell in sample)
    return bool(sample) and marked and all(re.fullmatch(CLOCK, cell) for cell in sample)


def _could_be_time(text: pd.Series) -> bool:
    """In order, or a few sweeps through the same times as in a long table."""
    numbers = _plain_numbers(text[text != ""])
    if numbers.isna().any() or numbers.nunique() < 2:
        return False
    changes = np.diff(numbers)
    in_order = min((changes > 0).mean(), (changes < 0).mean()) < 0.1
    return bool(in_order or loose(text.name) in ("time", "year", "date"))


def _counts_rows(text: pd.Series) -> bool:
    return len(text) > 3 and bool((np.diff(_plain_numbers(text)) == 1).all())


def _from_parts(cells: pd.DataFrame) -> pd.Series:
    parts = cells.iloc[:, : len(_DATE_PARTS)].apply(_plain_numbers)
    parts = parts.set_axis(_DATE_PARTS[: parts.shape[1]], axis=1)
    parts = parts.where(parts.abs() < 10_000)
    times = pd.to_datetime(parts if "day" in parts else parts.assign(day=1), errors="coerce")
    if times.isna().any():
        raise InputError(
            f"{listing(cells.columns)} make no date in row {times.isna().idxmax()}. "
            "They must be numbers: year, month, day, hour and minute, in that order."
        )
    return times.rename("time")
