"""Which columns may hold the time."""

import re

import numpy as np
import pandas as pd

from lagviz.data.names import loose, words
from lagviz.reading.cells.headings import DATE_WORDS, date_part, is_time_name, names_row_numbers
from lagviz.reading.cells.numbers import all_as_text, as_text, count_numbers, parse_numbers, spread_sample
from lagviz.reading.tables.table import Table
from lagviz.reading.times.clocks import (
    HOUR_WORDS,
    holds_clock,
    holds_halves_of_day,
    holds_totals,
    names_milliseconds,
    periods_an_hour,
)
from lagviz.reading.times.numbers import SAMPLE, plain_numbers, unix_scale
from lagviz.reading.times.parts import IN_ORDER, spelt_part
from lagviz.reading.times.periods import holds_bare_weeks, holds_fiscal_periods, periods_in
from lagviz.reading.times.spellings import MARKED_YEAR, YEAR, looks_like_dates

_EDITING_WORDS = {"updated", "modified", "created", "revised", "published", "issue", "release", "realtime"}
_PERIOD_WORDS = {"period", "periodo", "periode", "sp", "interval", "halfhour", "slot"}
_LEADING_COLUMNS = 30
_MOST_DATED = 2


def likely_times(cells: pd.DataFrame, unnamed: frozenset[str]) -> list[tuple[str, ...]]:
    """Each is one column, a date and a clock time, or year, month and so on. Only failing those, none."""
    names = list(cells.columns)
    names = list(dict.fromkeys([*names[:_LEADING_COLUMNS], *names[-3:], *filter(is_time_name, names[:1000])]))
    names = [name for at, name in enumerate(names) if at < 5 or _may_be_time(cells[name])]
    width, leading, cells = cells.shape[1], cells.iloc[:, :12], cells[names]
    dated = _dated_columns(cells)
    others = all_as_text(cells[[name for name in names if name not in dated and _may_be_time(cells[name])]])
    found = [
        [date]
        if _has_clock(cells[date])
        else [date, *(_clock_columns(others, cells[date]) or _period_column(leading[:SAMPLE], cells[date]))]
        for date in dated[:_MOST_DATED]
    ]
    parts = _date_parts(others) if others.shape[1] > 1 else []
    # A date that some rows lack, such as that of a release, leaves room for a better time.
    if not parts and all((cells[name] == "").any() for name in dated):
        parts = _unnamed_parts(leading.drop(columns=dated, errors="ignore"), unnamed)
    found.append(parts)
    if width > 1 and (not dated or (_repeats_much(cells[dated[0]]) and len(found[0]) == 1)) and not parts:
        found.append(
            _numbered_column(others, as_text(cells.iloc[:, 0]), unnamed, headed=len(unnamed) < width)
        )
    return [tuple(each) for each in found if each] or [()]


def paired_times(table: Table, *, insist: bool) -> tuple[str, ...]:
    """Columns of dates that differ, and each have their own values to their right."""
    cells, names = table.cells, list(table.cells.columns)
    if len(names) < 4:
        return ()
    dated = [name for name in names[:200] if _holds_dates(cells[name]) or _holds_own_years(cells[name])]
    starts = [names.index(name) for name in dated]
    sides = [names[start + 1 : end] for start, end in zip(starts, [*starts[1:], None], strict=False)]
    if len(dated) < 2 or not all(count_numbers(cells[side[:3]]) for side in sides):
        return ()
    twins = len({re.sub(r"^column \d+$|\W*\d+\)?$", "", loose(name)) for name in dated}) == 1
    apart = all(table.places[name] - 1 not in table.places.values() for name in dated[1:])
    uneven = len({int((cells[name] != "").sum()) for name in dated}) > 1 and all(
        cells[name][cells[name] != ""].is_unique for name in dated
    )
    differ = any(not cells[name].equals(cells[dated[0]]) for name in dated[1:])
    return tuple(dated) if insist or (differ and (twins or apart or uneven)) else ()


def _holds_own_years(years: pd.Series) -> bool:
    """Years that end before the table does, or are called years."""
    own = years.iloc[-1] == "" or date_part(str(years.name)) == "year"
    return own and years.dtype.kind != "f" and _holds_years(years)


def unread_times(table: Table) -> str | None:
    """A leading column of months, or of texts with digits that differ from row to row as times would."""
    for name, column in table.cells.iloc[:SAMPLE, :3].items():
        text = as_text(column)
        if spelt_part(text):
            return str(name)
        if (
            text.nunique() > 0.5 * len(text) > 2
            and text.str.contains(r"\d").mean() > 0.9
            and count_numbers(text.to_frame()) < len(text) / 2
        ):
            return str(name)
    return None


def _may_be_time(column: pd.Series) -> bool:
    name = str(column.name)
    return column.dtype.kind != "f" or is_time_name(name) or bool(date_part(name)) or name in "dD"


def _dated_columns(cells: pd.DataFrame) -> list[str]:
    """That with the most times first."""
    dated = [name for name in cells.columns if _holds_dates(cells[name])]
    # When a row was last edited says nothing of when it was measured.
    dated = [
        name
        for name in dated
        if not words(name) & _EDITING_WORDS and cells[name].iloc[0] != cells[name].iloc[-1]
    ] or dated
    if len(dated) < 2:
        return dated
    # Of a start and an end, the one that stands first.
    counts = {name: cells[name].nunique() for name in dated}
    return sorted(dated, key=lambda name: -min(counts[name], 0.98 * max(counts.values())))


def _repeats_much(column: pd.Series) -> bool:
    return len(set(spread_sample(column, 200))) <= 3 < len(column) / 2


def _numbered_column(
    cells: pd.DataFrame, first: pd.Series, unnamed: frozenset[str], *, headed: bool
) -> list[str]:
    """A column of periods, years, clock times or steps."""
    # A name such as "3 month rate" only mentions a time.
    for name in sorted(filter(is_time_name, cells.columns), key=lambda name: len(words(name)) > 1):
        column = cells[name]
        # For a name that promises dates, an error that names the cell is better than rows taken for steps.
        promised = loose(name) in DATE_WORDS
        counts = _could_be_time(column) and (len(words(name)) < 2 or name == first.name or _is_spaced(column))
        if promised or _holds_periods(column) or counts or holds_clock(column):
            return [name]
    for name, column in cells.iloc[:, :4].items():
        some = column.iloc[:SAMPLE]
        if count_numbers(some.to_frame()) <= len(some) / 2 and _holds_periods(column):
            return [str(name)]
    counted = headed and (first.name in unnamed or names_row_numbers(str(first.name)))
    numbers = plain_numbers(first[:SAMPLE])
    telling = counted or unix_scale(numbers) or numbers.between(1700, 2100).mean() > 0.9
    if (telling and _could_be_time(first)) or _evenly_spaced(first) or holds_clock(first):
        return [str(first.name)]
    return [name for name in cells.columns[:12] if _holds_months_or_years(cells[name])][:1]


def _holds_months_or_years(text: pd.Series) -> bool:
    """Numbers such as 202401 or 2024 throughout, with hardly one left out between the first and the last."""
    sample = spread_sample(text, 100)
    if not any(all(re.fullmatch(form, cell) for cell in sample) for form in (YEAR, f"{YEAR}(0[1-9]|1[0-2])")):
        return False
    steps = np.diff(np.unique(plain_numbers(text).dropna()))
    return len(steps) >= 4 and bool(np.isin(steps, (1, 89)).mean() > 0.9)


def _holds_periods(text: pd.Series) -> bool:
    return periods_in(text) is not None or holds_bare_weeks(text) or holds_fiscal_periods(text)


def _date_parts(cells: pd.DataFrame) -> list[str]:
    by_part: dict[str | None, str] = {}
    for name in cells:
        part = spelt_part(cells[name]) or date_part(name)
        if part is None and "year" not in by_part and _holds_years(cells[name]) and name == cells.columns[0]:
            part = "year"
        # The second mm is the minute, and min is one only beside an hour.
        minute = "hour" in by_part and (part == "month" or loose(name) == "min")
        by_part.setdefault("minute" if minute else part, name)
    if {"y", "m", "d"} <= {loose(name) for name in cells}:
        return [next(name for name in cells if loose(name) == letter) for letter in "ymd"]
    if "day" in by_part and "hour" not in by_part:
        clocks = [name for name in cells if holds_clock(cells[name])]
        by_part |= {"hour": clocks[0]} if clocks else {}
    chains = (
        IN_ORDER,
        ("year", "day of year", *IN_ORDER[3:]),
        ("year", "week"),
        ("year", "quarter"),
        ("year", *IN_ORDER[2:]),
    )
    runs = [
        [by_part[part] for at, part in enumerate(chain) if set(chain[: at + 1]) <= set(by_part)]
        for chain in chains
    ]
    longest = max(runs, key=lambda run: (len(cells[run].drop_duplicates()) if len(run) > 1 else 0, len(run)))
    return longest if len(longest) > 1 else []


def _holds_years(text: pd.Series) -> bool:
    some = text.iloc[:SAMPLE]
    return bool(some[some != ""].str.fullmatch(rf"{MARKED_YEAR}|{YEAR}[-/–]\d\d").mean() > 0.9)


def _unnamed_parts(cells: pd.DataFrame, unnamed: frozenset[str]) -> list[str]:
    """Leading columns that count as years, months, days and hours do, or as years and their days."""
    cells = all_as_text(cells.iloc[:, : min(5, cells.shape[1] - 1)])
    if cells.empty or not cells.iloc[:SAMPLE, 0].str.fullmatch(YEAR).all():
        return []
    for ranges in (((1, 12), (1, 31), (0, 24), (0, 59)), ((1, 366), (0, 2400), (0, 59))):
        parts = list(cells.columns[:1])
        for name, (least, most) in zip(cells.columns[1:], ranges, strict=False):
            numbers = plain_numbers(cells[name])
            if (
                not cells[parts].duplicated().any()
                or not (numbers.between(least, most) & (numbers % 1 == 0)).all()
            ):
                break
            parts.append(name)
        counts = len(parts) > 1 and (plain_numbers(cells[parts[1]]).diff().isin((0, 1)).mean() > 0.7)
        if len(parts) > 1 and (set(parts) <= unnamed or counts) and cells[parts].duplicated().mean() < 0.01:
            return parts
    return []


def _clock_columns(others: pd.DataFrame, date: pd.Series) -> list[str]:
    if clocks := [name for name in others if holds_clock(others[name])]:
        finer = [name for name in others if names_milliseconds(name) or holds_halves_of_day(others[name])][:1]
        named = is_time_name(clocks[0]) and not holds_totals(others[clocks[0]])
        return clocks[:1] + finer if date.duplicated().any() or named else []
    by_part = {
        date_part(name) or ("hour" if _names_hours(others[name]) else None): name
        for name in reversed(others.columns)
    }
    if (
        "hour" not in by_part
        or not date.duplicated().any()
        or not others[by_part["hour"]].str.fullmatch(r"\d{1,6}( ?UTC| ?- ?\d+)?|0[.,]\d+|1[.,]0+").all()
    ):
        return []
    return [by_part[part] for part in ("hour", "minute") if part in by_part]


def _names_hours(text: pd.Series) -> bool:
    said = words(str(text.name))
    return bool(said & HOUR_WORDS or (said & _PERIOD_WORDS and periods_an_hour(plain_numbers(text))))


def _period_column(cells: pd.DataFrame, date: pd.Series) -> list[str]:
    """Under any name, one that numbers each day's periods, and not 24 shops: the values run on along it."""
    if date.iloc[:SAMPLE].nunique() > len(cells) / 20:
        return []
    numbers = parse_numbers(cells.drop(columns=date.name, errors="ignore")).values
    for name, counter in numbers.items():
        if (periods := periods_an_hour(counter)) and (counter.diff().abs() == 1).mean() > 0.9:
            values = numbers.drop(columns=name)
            # At any time of day, midnight too, they are nearer to the row before than to half a day before.
            steps, swings = (values.diff(rows).abs() for rows in (1, 12 * periods))
            smooth = steps.groupby(counter).mean().max() < swings.mean()
            return [str(name)] if smooth.sum() > swings.any().sum() / 2 else []
    return []


def _has_clock(text: pd.Series) -> bool:
    return any(re.search(r"\d:\d\d|\d{10}", cell) and " 00:00" not in cell for cell in text.iloc[:50])


def _holds_dates(text: pd.Series) -> bool:
    """18.00.00 is a clock time. Eight digits can be a measurement, but hardly a date in every row too."""
    sample = text.iloc[:SAMPLE]
    if not looks_like_dates(text) or sample.str.fullmatch(r"\d\d?\.00\.\d\d").any():
        return False
    return (
        not sample.str.fullmatch(r"\d*").all()
        or is_time_name(str(text.name))
        or (len(sample) > 3 and all(map(looks_like_dates, (sample[:3], sample[-3:]))))
    )


def _could_be_time(text: pd.Series) -> bool:
    """In order, or a few sweeps through the same times as in a long table."""
    numbers = plain_numbers(text[text != ""][:SAMPLE])
    if numbers.isna().mean() > 0.2 or numbers.nunique() < 2 - (len(text) > SAMPLE):
        return False
    changes = np.diff(numbers.dropna().to_numpy(float))
    in_order = min((changes > 0).mean(), (changes < 0).mean()) < 0.1
    return bool(in_order or loose(text.name) in ("time", "year", "date", "t", "step"))


def _is_spaced(text: pd.Series) -> bool:
    """Whole numbers, or mostly at one step."""
    numbers = np.unique(plain_numbers(text[:SAMPLE]).dropna())
    steps = np.diff(numbers)
    return bool((numbers % 1 == 0).all() or np.isclose(steps, np.median(steps), rtol=0.1).mean() > 0.7)


def _evenly_spaced(text: pd.Series) -> bool:
    numbers = plain_numbers(text[:SAMPLE]).to_numpy(float)
    if len(numbers) < 4 or not np.isfinite(numbers).all():
        return False
    steps = np.diff(numbers)
    counts = abs(steps[0]) == 1 or (len(numbers) >= 10 and steps[0] > 0)
    return bool(counts and np.allclose(steps, steps[0], rtol=1e-3, atol=0))
