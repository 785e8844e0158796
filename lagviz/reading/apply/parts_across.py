"""Tables in which one part of the time runs across, such as the months, and the other parts run down."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, moment
from lagviz.reading.apply.arranged import Arranged, known, unused_note, values_in
from lagviz.reading.apply.long_labels import kinds_only
from lagviz.reading.apply.long_table import widen
from lagviz.reading.cells.gap_codes import without_codes
from lagviz.reading.cells.numbers import all_as_text, as_text, count_numbers, filled_down
from lagviz.reading.cells.time_headings import day_headings, hour_headings, month_headings, time_headings
from lagviz.reading.hints import Hints
from lagviz.reading.reading import Layout
from lagviz.reading.tables.table import Table
from lagviz.reading.tables.timed_rows import numbers_in, row_names
from lagviz.reading.times.clocks import with_time_of_day
from lagviz.reading.times.numbers import plain_numbers
from lagviz.reading.times.parts import from_parts, named_after_end
from lagviz.reading.times.rows import read_times
from lagviz.reading.times.spellings import YEAR, is_date
from lagviz.reading.times.zones import on_its_clock, split_offset

PARTS = ("years", "dates", "months", "days", "hours")
_NEEDS = {
    "years": "a column of months, and one of values for each year",
    "dates": "a column of hours, and one of values for each date",
    "months": "a column of years and twelve of values",
    "days": "a year and a month in each row, and 31 columns of values",
    "hours": "a date in each row, and a column of values for each hour",
}
_MOST_COLUMNS = 400


def part_headings(table: Table, across: str, *, insist: bool) -> dict[str, int]:
    """The columns of values, each with its year, month, day or minute of the day. Dates get their place."""
    names = list(table.cells.columns) if table.cells.shape[1] < _MOST_COLUMNS else []
    if across == "years":
        years = {names[at]: time for at, time in time_headings(names).items()}
        return {name: int(year[:4]) for name, year in years.items() if _is_year(year)}
    if across == "dates":
        return {names[at]: at for at, time in time_headings(names).items() if is_date(time)}
    if across == "months":
        unheaded = not table.has_header and len(names) in (13, 14)
        first = 1
        if len(names) == 14 and (
            counts_days(table.cells[names[1]]) or not count_numbers(table.cells[names[:1]])
        ):
            first = 2
        by_place = dict(zip(names[first : first + 12], range(1, 13), strict=False))
        return month_headings(names) or (by_place if unheaded or (insist and len(names) >= 13) else {})
    if across == "days":
        # Another set of columns may hold a flag for each day.
        found = max(day_headings(names), key=lambda days: count_numbers(table.cells[list(days)]), default={})
        return found or (
            dict(zip(names[-31:], range(1, 32), strict=True)) if insist and len(names) > 31 else {}
        )
    by_place = dict(zip(names[-24:], range(0, 24 * 60, 60), strict=False))
    return hour_headings(names) or (by_place if insist and len(names) > 24 else {})


def _is_year(text: str) -> bool:
    """2019, or 2019/20."""
    found = re.fullmatch(rf"({YEAR})(?:[-/–](?:\d\d)?(\d\d))?", text)
    return found is not None and (not found[2] or (int(found[1]) + 1) % 100 == int(found[2]))


def counts_days(column: pd.Series) -> bool:
    days = plain_numbers(as_text(column))
    return bool(days.max() == 31 and days.min() == 1 and (days.diff() == 1).mean() > 0.8)


def parts_across(table: Table, layout: Layout, hints: Hints) -> Arranged:
    parts = part_headings(table, layout.across, insist=True)
    if not parts or not layout.time:
        raise InputError(
            f"For {layout.across} across, the table needs {_NEEDS[layout.across]}. "
            "Choose another layout (across=)."
        )
    notes: list[str] = []
    times = _times(table.cells[list(layout.time)], layout.across, parts, hints, notes)
    if layout.across in ("years", "months") and layout.time[1:] and (table.cells[layout.time[0]] == "").any():
        notes.append(f"Empty cells of {layout.time[0]} took the value above them.")
    timed = ~np.isnat(times).all(axis=1)
    if not timed.all():
        notes.append(f"Left out, having no time: row {listing(table.cells.index[~timed])}.")
    cells, series = table.cells[timed], list(layout.series)
    parsed = numbers_in(cells[list(parts)], table, hints)
    numbers, found = values_in(parsed, list(parsed.values.columns), notes)
    if worded := [name for name in parts if name not in numbers.columns]:
        notes.append(f"Read as gaps, holding no numbers: {listing(worded)}.")
    numbers = numbers.reindex(columns=list(parts))
    measured = without_codes(pd.DataFrame({"value": numbers.to_numpy().ravel()}), hints, notes)
    labels = row_names(cells[series]) if series else pd.Series("value", cells.index)
    flat = pd.Series(times[timed].ravel(), np.repeat(cells.index, len(parts)), name="time")
    names = labels.iloc[np.repeat(np.arange(len(cells)), len(parts))]
    flat, offset, summer = on_its_clock(flat, None, names, hints.zone, notes)
    values, counts, account = widen(flat, names, measured.set_axis(flat.index), hints.repeats, notes)
    unused = [name for name in cells.columns if name not in (*layout.time, *series, *parts)]
    labelled = kinds_only(cells[series], labels, values.columns)
    account.update(
        times=count_numbers(cells[list(layout.time)]),
        names=count_numbers(cells[series]),
        columns=count_numbers(cells[unused]),
        coded=found - known(measured),
        rows=count_numbers(table.cells[~timed]),
    )
    notes += unused_note(unused)
    return Arranged(
        values, layout, notes, labels=labelled, offset=offset, summer=summer, account=account, counts=counts
    )


def _times(
    cells: pd.DataFrame, across: str, parts: dict[str, int], hints: Hints, notes: list[str]
) -> np.ndarray:
    """Row × part, from the time columns. NaT for a day that its month does not have."""
    numbers = np.array(list(parts.values()))
    if across == "years":
        return _years(all_as_text(cells), list(parts), notes)
    if across == "dates":
        return _dates(all_as_text(cells), list(parts), hints, notes)
    if across == "months":
        return _months(cells, numbers, notes)
    notes.append(
        f"Each row is a {'month' if across == 'days' else 'day'}, with its {across} across (across=)."
    )
    starts = read_times(cells, list(cells.columns), hints, notes)
    if starts.dtype.kind != "M":
        raise InputError(f"{listing(cells.columns)} holds no dates. Choose other time columns.")
    rows = split_offset(starts)[0].to_numpy()[:, None]
    if across == "days":
        return _on_day(rows.astype("datetime64[M]"), numbers)
    return rows.astype("datetime64[us]") + numbers * np.timedelta64(1, "m")


def _years(cells: pd.DataFrame, headings: list[str], notes: list[str]) -> np.ndarray:
    """From a column of months, quarters or weeks, and perhaps one of days."""
    years, daily = list(time_headings(headings).values()), cells.shape[1] > 1
    notes.append(f"Each column is a year, with its {'days' if daily else 'months'} down (across=).")
    within = filled_down(cells.iloc[:, 0]) if daily else cells.iloc[:, 0]
    parts = pd.DataFrame({"year": np.tile(years, len(cells)), within.name: within.array.repeat(len(years))})
    times = from_parts(parts, notes).to_numpy().reshape(len(cells), -1)
    return _on_day(times.astype("datetime64[M]"), _days(cells.iloc[:, 1])) if daily else times


def _dates(clock: pd.DataFrame, headings: list[str], hints: Hints, notes: list[str]) -> np.ndarray:
    notes.append("Each column is a day, with its hours down (across=).")
    text = pd.DataFrame({"the header": list(time_headings(headings).values())}, dtype="str")
    days = read_times(text, ["the header"], replace(hints, epoch=None), notes)
    hours = with_time_of_day(pd.Series(pd.Timestamp(0), clock.index), clock, notes) - pd.Timestamp(0)
    return (hours.to_numpy()[:, None] + split_offset(days)[0].to_numpy()).astype("datetime64[us]")


def _days(column: pd.Series) -> np.ndarray:
    return plain_numbers(as_text(column)).fillna(0).to_numpy(int)[:, None]


def _months(cells: pd.DataFrame, months: np.ndarray, notes: list[str]) -> np.ndarray:
    """From a column of years, and perhaps one of days."""
    text = as_text(cells.iloc[:, 0])
    years = filled_down(text) if cells.shape[1] > 1 else text
    starts = read_times(years.to_frame("year"), ["year"], Hints(), [])
    if starts.dtype.kind != "M":
        raise InputError(f"{cells.columns[0]} holds no years. Choose another time column.")
    # A year that starts in October runs into the next.
    turned = np.append(0, np.diff(months) < -6).cumsum()
    offsets = months - 1 + 12 * (turned - (turned[-1] if named_after_end(text) else 0))
    times = starts.to_numpy().astype("datetime64[Y]").astype("datetime64[M]")[:, None] + offsets
    days = _days(cells.iloc[:, 1]) if cells.shape[1] > 1 else np.array(1)
    period = "months" if len(months) == 12 else "quarters"
    row = "day of the month" if days.ndim else "year"
    notes.append(f"Each row is a {row}, with its {period} across (across=).")
    if turned[-1]:
        start = moment(pd.Timestamp(times[0, 0]))
        notes.append(f"The months run over a new year, so {text.iloc[0]} starts on {start}.")
    return _on_day(times, days)


def _on_day(months: np.ndarray, days: np.ndarray) -> np.ndarray:
    times = months.astype("datetime64[D]") + (days - 1)
    return np.where(times.astype("datetime64[M]") == months, times, np.datetime64("NaT")).astype(
        "datetime64[us]"
    )
