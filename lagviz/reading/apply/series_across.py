"""Tables whose times run down: wide, with a column per series, or long, with a column that names them."""

from dataclasses import replace

import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.coordinates import coordinate_columns
from lagviz.data.labels import VARIABLE
from lagviz.data.names import alike
from lagviz.data.words import words_in
from lagviz.reading.apply.account import Account
from lagviz.reading.apply.arranged import (
    Arranged,
    distinct_values,
    known,
    unused_note,
    values_in,
    without_codes,
)
from lagviz.reading.apply.long_labels import row_labels, series_labels
from lagviz.reading.apply.long_table import widen
from lagviz.reading.cells.headings import is_time_name
from lagviz.reading.cells.numbers import GAP_SPELLINGS, count_numbers
from lagviz.reading.hints import Hints
from lagviz.reading.join.unread import as_unread, room_for
from lagviz.reading.limits import MOST_SERIES, check_series
from lagviz.reading.propose.series_columns import placed_cells, placing_columns, shared_names
from lagviz.reading.propose.value_columns import measurements, real_measures
from lagviz.reading.reading import Layout
from lagviz.reading.tables.table import SECTION, Table
from lagviz.reading.tables.timed_rows import TimedRows, timed_rows
from lagviz.reading.times.zones import on_its_clock, repeated_hour_note

# Among words, "none" is one of them.
_NO_WORDS = GAP_SPELLINGS - {"none"}


def series_across(table: Table, layout: Layout, hints: Hints) -> Arranged:
    rows = timed_rows(table, layout.time, hints)
    arranged = (_long if layout.series else _wide)(table, rows, layout, hints)
    assert arranged.account is not None
    timed = table.cells[list(layout.time)]
    times = count_numbers(timed if len(timed) == len(rows.cells) else timed.loc[rows.cells.index])
    account = replace(arranged.account, times=times, rows=arranged.account.rows + rows.untimed)
    return replace(arranged, notes=[*rows.notes, *arranged.notes], account=account)


def _wide(table: Table, rows: TimedRows, layout: Layout, hints: Hints) -> Arranged:
    check_series(len(layout.value))
    numbers, found, notes = values_in(rows.numbers, list(layout.value))
    times, offset, zone_notes = on_its_clock(rows.times, rows.offset, None, hints.zone)
    measured, code_notes = without_codes(numbers, hints)
    values = measured.set_axis(pd.Index(times))
    if values.index.hasnans:
        values = values[values.index.notna()]
    if not layout.time:
        values = values.reindex(pd.RangeIndex(times.iloc[-1] + 1, name="step"))
    unused = list(rows.cells.columns.difference(layout.value, sort=False))
    kept = known(measured)
    timed = kept if len(values) >= len(measured) else known(values)
    used = timed if values.index.is_unique else distinct_values(values)
    account = Account(
        used,
        columns=count_numbers(rows.cells[unused]),
        coded=found - kept,
        averaged=timed - used,
        rows=kept - timed,
    )
    if timed > used and offset is None:
        zone_notes += repeated_hour_note(times, None)
    words = _words(rows, unused, times)
    notes += zone_notes + unused_note(unused, words) + code_notes
    return Arranged(values, layout, notes, offset=offset, account=account, words=words)


def _long(table: Table, rows: TimedRows, layout: Layout, hints: Hints) -> Arranged:
    series, columns = list(layout.series), list(layout.value)
    numbers, found, notes = values_in(rows.numbers, columns)
    placing, sites = placing_columns(series, rows.numbers.values), None
    if placing:
        names, sites = placed_cells(rows.numbers.values[placing])
    else:
        names = rows.names(layout.series)
    times, offset, zone_notes = on_its_clock(rows.times, rows.offset, names, hints.zone)
    if not layout.time:
        times = names.groupby(names).cumcount().rename("step")
    measured, code_notes = without_codes(numbers, hints)
    values, account, long_notes = widen(times, names, measured, rows.ranked if times is rows.times else None)
    if account.averaged + account.copies and offset is None:
        zone_notes += repeated_hour_note(times, names)
    notes += zone_notes + code_notes + long_notes
    coded = [name for name in series if name in rows.numbers.values.columns or is_time_name(name)]
    if coded and hints.series is None and not placing:
        notes.append(f"The times repeat, and {listing(coded)} was taken to name the series (series=).")
    unused = [name for name in rows.cells.columns if name not in (*series, *columns)]
    notes += shared_names(rows.cells[unused], names)
    if not placing and coordinate_columns(unused):
        sites = _sites_within(rows.cells[unused].assign(**rows.numbers.values.filter(unused)), names)
    about = series + [name for name in unused if sites is not None and not placing and name in sites]
    unused = [name for name in unused if name not in about]
    by_row = row_labels(rows.cells[series], names)
    arranged = Arranged(
        values, layout, notes, sites, series_labels(by_row, values.columns, columns), offset=offset
    )
    others = [] if hints.value else _other_measures(table, rows, layout, names, unused)
    if others:
        arranged = _with_unread(arranged, rows, others, hints, (times, names, by_row))
    account = replace(
        account,
        names=count_numbers(rows.cells[about]),
        measures=count_numbers(rows.cells[others]),
        columns=count_numbers(rows.cells[[name for name in unused if name not in others]]),
        coded=found - known(measured),
    )
    words = None if by_row[VARIABLE].any() else _words(rows, unused, times, names)
    return replace(arranged, notes=arranged.notes + unused_note(unused, words), account=account, words=words)


def _words(
    rows: TimedRows, unused: list[str], times: pd.Series, sites: pd.Series | None = None
) -> pd.DataFrame | None:
    texts = rows.cells[[name for name in unused if name != SECTION and name not in rows.numbers.values]]
    return words_in(texts, pd.Index(times), None if sites is None else pd.Index(sites), _NO_WORDS)


def _other_measures(
    table: Table, rows: TimedRows, layout: Layout, names: pd.Series, unused: list[str]
) -> list[str]:
    if rows.numbers.values.columns.intersection(unused).empty:
        return []
    columns = [name for name in measurements(table, rows, layout.time, layout.series) if name in unused]
    groups = rows.numbers.values[columns].groupby(names)
    varies = (groups.max() > groups.min()).any()
    return [name for name in columns if varies[name]]


def _with_unread(
    arranged: Arranged,
    rows: TimedRows,
    others: list[str],
    hints: Hints,
    keys: tuple[pd.Series, pd.Series, pd.DataFrame],
) -> Arranged:
    """`keys` are each row's time and name, and the labels of those names."""
    (times, names, by_row), (main,), numbers = keys, arranged.layout.value, rows.numbers.values
    note = f"The values are those of {main}. You can choose {listing(others, 4)} as well or instead (value=)."
    varying = numbers[[name for name in numbers.columns if name in (main, *others)]]
    measures = real_measures(varying, main, names)[: MOST_SERIES // arranged.values.shape[1]]
    if main not in measures:
        measures = []
    unread = None
    if kept := sorted(others, key=lambda name: name not in measures)[: room_for(arranged.values)]:
        measured, notes = without_codes(numbers[kept], hints)
        widened = widen(times, names, measured)[0]
        unread = as_unread(widened, series_labels(by_row, widened.columns, kept), notes)
    return replace(
        arranged, notes=[*arranged.notes, note], unread=unread, measures=tuple(measures), others=tuple(others)
    )


def _sites_within(columns: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """The coordinates, and whatever else stays the same within each series."""
    spellings = {name: alike(name) for name in names.unique()}
    groups = columns.groupby(names.map(spellings).astype("str"))
    steady = (groups.nunique().max() <= 1) | columns.columns.isin(coordinate_columns(list(columns.columns)))
    return groups.first().loc[:, steady].rename({key: name for name, key in spellings.items()})
