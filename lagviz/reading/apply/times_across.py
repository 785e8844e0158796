"""Tables with a column for each time, and a row for each series."""

import re

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.coordinates import coordinate_columns
from lagviz.data.names import distinct
from lagviz.data.sites import SEPARATOR
from lagviz.reading.apply.arranged import Arranged, account_of, known, unused_note
from lagviz.reading.apply.long_labels import kinds_only
from lagviz.reading.cells.gap_codes import without_codes
from lagviz.reading.cells.kinds import kind_of
from lagviz.reading.cells.numbers import Numbers, all_as_text, count_numbers, filled_down
from lagviz.reading.cells.time_headings import measure_headings, time_headings
from lagviz.reading.hints import Hints, named
from lagviz.reading.limits import check_series
from lagviz.reading.reading import Layout
from lagviz.reading.tables.table import Table
from lagviz.reading.tables.timed_rows import numbers_in, row_names
from lagviz.reading.times.rows import read_times
from lagviz.reading.times.spellings import YEAR
from lagviz.reading.times.zones import OnClock, on_its_clock, split_offset

# By column, its measure and its time.
Headings = dict[str, tuple[str, str]]


def timed_headings(table: Table, hints: Hints) -> Headings:
    """Each column that stands for a time, with its measure, if it names one, and that time."""
    names = list(table.cells.columns)
    found = {at: ("", time) for at, time in time_headings(names).items()} or measure_headings(names)
    headings = {names[at]: pair for at, pair in found.items()}
    if not headings:
        naming = named(hints.series, table.cells) or names[:1]
        headings = {
            name: ("", name) for name in names if name not in naming and count_numbers(table.cells[[name]])
        }
    if hints.across and hints.value:
        headings = {name: headings.get(name, ("", name)) for name in named(hints.value, table.cells)}
    if not headings:
        raise InputError("The table has no columns that could be times. Choose another layout (across=).")
    return headings


def described(table: Table, headings: Headings, notes: list[str]) -> pd.DataFrame:
    """The other columns. One named "unit,geo" that holds "kg,NL" is two."""
    columns: dict[str, pd.Series] = {}
    for name, column in all_as_text(table.cells.drop(columns=list(headings))).items():
        parts = str(name).split("\\")[0].split(",")
        if len(parts) > 1 and (column.str.count(",") == len(parts) - 1).all():
            cut = column.str.split(",", expand=True)
            columns |= {part: cut[at] for at, part in enumerate(parts)}
        else:
            columns[str(name)] = column
    about = pd.DataFrame(columns, table.cells.index)
    # A name that is written once for a group of rows, as in merged cells, stands for them all.
    for name in about.columns[:-1]:
        written = about[name] != ""
        if written.iloc[0] and 1 < written.sum() <= len(about) / 2 and about[~written].duplicated().any():
            about[name] = filled_down(about[name])
            notes.append(f"Empty cells of {name} took the name above them.")
    return about


def times_across(table: Table, layout: Layout, hints: Hints) -> Arranged:
    check_series(len(table.cells))
    headings = timed_headings(table, hints)
    notes = ["The times run across the columns, and each row is a series (across=)."]
    times, offset, summer = _times(headings, hints, notes)
    about, naming = described(table, headings, notes), list(layout.series)
    labels = row_names(about[naming])
    series, name_notes = distinct(label or f"row {row}" for row, label in labels.items())
    notes += name_notes
    numbers = numbers_in(table.cells[list(headings)], table, hints)
    values = _values(numbers, headings, times, series, notes)
    timed = known(values)
    values = without_codes(values, hints, notes)
    rest, sites = about.drop(columns=naming), None
    if coordinate_columns(list(rest.columns)) and list(values.columns) == series:
        sites = rest.assign(**numbers_in(rest, table, hints).values).set_axis(series)
    labelled = kinds_only(about[naming], labels, values.columns) if labels.is_unique else None
    unused = list(rest.columns) if sites is None else []
    account = account_of(values)
    account.update(
        names=count_numbers(about.drop(columns=unused)),
        columns=count_numbers(about[unused]) + known(numbers.values) - timed,
        coded=sum(numbers.coded.values()) + timed - account.total(),
    )
    notes += unused_note(unused)
    return Arranged(values, layout, notes, sites, labelled, offset=offset, summer=summer, account=account)


def _times(headings: Headings, hints: Hints, notes: list[str]) -> OnClock:
    """By column. Those that are no time, or a longer period than the others, are missing."""
    text = pd.Series([time for _, time in headings.values()], np.arange(len(headings)) + 1, dtype="str")
    name = "year" if text.str.fullmatch(YEAR).all() else "time"
    if not any(kind_of(time) == "value" for time in text):
        notes.append("The headings are no times, so the columns are taken as equal steps.")
        return pd.Series(np.arange(len(text)), list(headings), name="step"), None, None
    try:
        times = read_times(text.to_frame(name), [name], hints, notes)
    except InputError as error:
        error.args = (re.sub(r"in row \d+ of (time|year)", "in the header", str(error)),)
        raise
    times, offset, summer = on_its_clock(*split_offset(times), None, hints.zone, notes)
    return times.set_axis(list(headings)), offset, summer


def _values(
    numbers: Numbers, headings: Headings, times: pd.Series, series: list[str], notes: list[str]
) -> pd.DataFrame:
    """Time × series, from the numbers under the headings."""
    if numbers.values.shape[1] < len(headings) / 2:
        raise InputError("The columns under the times hold no numbers. Choose another layout (across=).")
    notes += numbers.notes(headings)
    if lacking := [name for name in headings if pd.isna(times[name]) or name not in numbers.values.columns]:
        notes.append(f"Columns not used, having no such time or no numbers: {listing(lacking)}.")
    by_measure: dict[str, list[str]] = {}
    for name in numbers.values.columns.difference(lacking, sort=False):
        by_measure.setdefault(headings[name][0], []).append(name)
    check_series(len(series) * len(by_measure))
    parts = []
    for measure, columns in by_measure.items():
        names = [f"{name}{SEPARATOR}{measure}" for name in series] if len(by_measure) > 1 else series
        parts.append(pd.DataFrame(numbers.values[columns].to_numpy().T, pd.Index(times[columns]), names))
    if len(parts) > 1:
        parts = [part.groupby(level=0).mean() for part in parts]
    return pd.concat(parts, axis=1, sort=len(parts) > 1)
