"""The roles that a table's columns may have."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError, one_of
from lagviz.reading.apply.parts_across import PARTS, counts_days, part_headings
from lagviz.reading.apply.times_across import described, timed_headings
from lagviz.reading.cells.headings import date_part
from lagviz.reading.cells.numbers import as_text, count_numbers
from lagviz.reading.cells.time_headings import measure_headings, time_headings
from lagviz.reading.hints import AmbiguousError, Hints, named
from lagviz.reading.propose.series_columns import likely_series, naming_columns
from lagviz.reading.propose.time_columns import likely_times, paired_times
from lagviz.reading.propose.value_columns import main_measure, measurements
from lagviz.reading.reading import ACROSS, Layout
from lagviz.reading.tables.table import Table
from lagviz.reading.tables.timed_rows import TimedRows, numbers_in, row_names, timed_rows
from lagviz.reading.times.clocks import holds_clock
from lagviz.reading.times.parts import spelt_part
from lagviz.reading.times.spellings import MARKED_YEAR, YEAR


def layouts(table: Table, hints: Hints) -> Iterator[Layout]:
    """The likeliest first. A layout that was asked for comes even if it cannot work, so as to say why."""
    if hints.across is not None:
        proposed = list(_PROPOSERS[one_of("across", hints.across, ACROSS)](table, hints))
        yield from proposed or [Layout(hints.across, (), (), ())]
        return
    if hints.time is None:
        for across in ("months", "days", "hours", "times", "pairs"):
            yield from _PROPOSERS[across](table, hints)
    yield from _series_across(table, hints)


def _series_across(table: Table, hints: Hints) -> Iterator[Layout]:
    """Wide and long tables."""
    for time in (
        likely_times(table.cells, table.unnamed) if hints.time is None else [named(hints.time, table.cells)]
    ):
        if (rows := _rows(table, time, hints)) is None:
            yield Layout("series", time, (), ())
            continue
        for series in likely_series(rows) if hints.series is None else [named(hints.series, rows.cells)]:
            values = named(hints.value, rows.cells) or measurements(table, rows, time, series)
            if series and not hints.value:
                values = main_measure(rows, values, series)
            yield Layout("series", time, series, values)


def _times_across(table: Table, hints: Hints) -> Iterator[Layout]:
    yield from _parts_across(table, replace(hints, across=None), "years")
    yield from _parts_across(table, replace(hints, across=None), "dates")
    names = list(table.cells.columns)
    if hints.across is None and not (table.has_header and (time_headings(names) or measure_headings(names))):
        return
    headings = timed_headings(table, hints)
    about = described(table, headings, [])
    attributes = numbers_in(about, table, hints).values.columns
    if hints.across is None:
        first = next(iter(headings.values()))[1]
        # Numbered or dated series look like times, but stand beside a time column.
        beside = likely_times(about.assign(**{" ": ""}), table.unnamed)[0]
        if first.isdecimal() and (about.empty or beside):
            return
        if first.isdecimal() and not re.fullmatch(YEAR, first) and len(attributes) == about.shape[1]:
            return
    series = naming_columns(about, attributes) if hints.series is None else named(hints.series, about)
    yield Layout("times", (), tuple(series), ())


def _parts_across(table: Table, hints: Hints, across: str) -> Iterator[Layout]:
    """One part of the time in the header, and the others in each row."""
    columns = part_headings(table, across, insist=hints.across is not None)
    if not columns or (about := table.cells.drop(columns=list(columns))).empty:
        return
    if hints.time is not None:
        time = named(hints.time, about)
    elif across == "months":
        time = _year_and_day(about, headed=table.has_header)
    elif across == "years":
        time = _month_and_day(about)
    elif across == "dates":
        time = tuple(
            name for name in about if holds_clock(as_text(about[name])) or date_part(name) == "hour"
        )[:1]
    else:
        time = likely_times(about.assign(**{" ": ""}), table.unnamed)[0]
    if not time:
        return
    if hints.series is not None:
        yield Layout(across, time, named(hints.series, about), ())
        return
    # Each distinct text stands for a time here, and the added column for the values.
    steps = pd.Series(row_names(about[list(time)]).cat.codes, dtype=int)
    if steps.is_unique or (len(time) > 1 and (about[time[0]] == "").any()):
        yield Layout(across, time, (), ())
        return
    others = about.drop(columns=list(time)).assign(**{" ": np.arange(len(about)) + 0.5})
    for series in likely_series(TimedRows(steps, None, others, numbers_in(others, table, hints), (), 0)):
        yield Layout(across, time, series, ())


def _year_and_day(about: pd.DataFrame, *, headed: bool) -> tuple[str, ...]:
    days = [name for name in about.columns if date_part(name) == "day" or counts_days(about[name])][:1]
    for name in sorted(about.columns, key=lambda name: date_part(name) != "year"):
        text = as_text(about[name])
        if text[text != ""].str.fullmatch(rf"{MARKED_YEAR}|{YEAR}[-/–]\d+").mean() >= 0.6:
            first = name == about.columns[0]
            fits = headed or (days or text.is_unique if first else not count_numbers(about.iloc[:, :1]))
            return (name, *days) if fits else ()
    return ()


def _month_and_day(about: pd.DataFrame) -> tuple[str, ...]:
    for at, name in enumerate(about.columns):
        if (spelt_part(as_text(about[name])) or date_part(name)) in ("month", "quarter", "week"):
            return (name, *[other for other in about.columns[at + 1 : at + 2] if counts_days(about[other])])
    return ()


def _pairs(table: Table, hints: Hints) -> Iterator[Layout]:
    time = (
        paired_times(table, insist=hints.across is not None)
        if hints.time is None
        else named(hints.time, table.cells)
    )
    if time:
        yield Layout("pairs", time, (), named(hints.value, table.cells))


def _rows(table: Table, time: tuple[str, ...], hints: Hints) -> TimedRows | None:
    """None if those columns give no times. Either order of day and month shows which times repeat."""
    with suppress(InputError):
        try:
            return timed_rows(table, time, hints)
        except AmbiguousError as doubt:
            return _rows(table, time, replace(hints, **doubt.answer))
    return None


_PROPOSERS: dict[str, Callable[[Table, Hints], Iterator[Layout]]] = {
    "series": _series_across,
    "times": _times_across,
    "pairs": _pairs,
    **{across: partial(_parts_across, across=across) for across in PARTS},
}
