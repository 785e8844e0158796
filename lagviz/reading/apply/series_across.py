"""Tables whose times run down: wide, with a column per series, or long, with a column that names them."""

from dataclasses import replace

import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.coordinates import coordinate_columns
from lagviz.data.labels import VARIABLE
from lagviz.data.names import alike
from lagviz.data.words import many_words_note, words_in
from lagviz.reading.apply.arranged import Arranged, account_of, known, unused_note, values_in
from lagviz.reading.apply.long_labels import row_labels, series_labels
from lagviz.reading.apply.long_table import widen
from lagviz.reading.cells.gap_codes import without_codes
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
from lagviz.reading.times.clocks import holds_clock
from lagviz.reading.times.spellings import looks_like_dates

# Among words, "none" is one of them.
_NO_WORDS = GAP_SPELLINGS - {"none"}


def series_across(table: Table, layout: Layout, hints: Hints) -> Arranged:
    rows = timed_rows(table, layout.time, hints)
    notes = list(rows.notes)
    check_series(len(layout.value))
    numbers, found = values_in(rows.numbers, list(layout.value), notes)
    measured = without_codes(numbers, hints, notes)
    if layout.series:
        arranged = _long(table, rows, measured, layout, hints, notes)
    else:
        arranged = _wide(rows, measured, layout, hints, notes)
    timed = table.cells[list(layout.time)]
    times = count_numbers(timed if len(timed) == len(rows.cells) else timed.loc[rows.cells.index])
    arranged.account.update(times=times, coded=found - known(measured), rows=rows.untimed)
    return arranged


def _wide(
    rows: TimedRows, measured: pd.DataFrame, layout: Layout, hints: Hints, notes: list[str]
) -> Arranged:
    times, offset, summer = rows.on_clock(None, hints.zone, notes)
    values = measured.set_axis(pd.Index(times))
    if values.index.hasnans:
        values = values[values.index.notna()]
    if not layout.time:
        values = values.reindex(pd.RangeIndex(times.iloc[-1] + 1, name="step"))
    unused = list(rows.cells.columns.difference(layout.value, sort=False))
    account = account_of(values)
    account.update(columns=count_numbers(rows.cells[unused]), rows=known(measured) - account.total())
    words = _words(rows, unused, times, None, notes)
    return Arranged(values, layout, notes, offset=offset, summer=summer, account=account, words=words)


def _long(
    table: Table, rows: TimedRows, measured: pd.DataFrame, layout: Layout, hints: Hints, notes: list[str]
) -> Arranged:
    series, columns = list(layout.series), list(layout.value)
    placing, sites = placing_columns(series, rows.numbers.values), None
    if placing:
        names, sites = placed_cells(rows.numbers.values[placing])
    else:
        names = rows.names(layout.series)
    times, offset, summer = rows.on_clock(names, hints.zone, notes)
    if not layout.time:
        times = names.groupby(names).cumcount().rename("step")
    ranked = rows.ranked if times is rows.times else None
    values, counts, account = widen(times, names, measured, hints.repeats, notes, ranked)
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
    labels = series_labels(by_row, values.columns, columns)
    arranged = Arranged(values, layout, notes, sites, labels, offset=offset, counts=counts, summer=summer)
    if others := [] if hints.value else _other_measures(table, rows, layout, names, unused):
        offer = f"You can choose {listing(others, 4)} as well or instead (value=)."
        notes.append(f"The values are those of {columns[0]}. {offer}")
        arranged = _with_unread(arranged, rows, others, hints, (times, names, by_row))
    account.update(
        names=count_numbers(rows.cells[about]),
        measures=count_numbers(rows.cells[others]),
        columns=count_numbers(rows.cells[[name for name in unused if name not in others]]),
    )
    if by_row[VARIABLE].any():
        notes += unused_note(unused)
        return replace(arranged, account=account)
    return replace(arranged, account=account, words=_words(rows, unused, times, names, notes))


def _words(
    rows: TimedRows, unused: list[str], times: pd.Series, sites: pd.Series | None, notes: list[str]
) -> pd.DataFrame | None:
    """The columns of words among the `unused`. The notes name the rest too."""
    texts = rows.cells[[name for name in unused if name != SECTION and name not in rows.numbers.values]]
    words = words_in(texts, pd.Index(times), None if sites is None else pd.Index(sites), _NO_WORDS)
    left = (name for name in texts if words is None or name not in words)
    worded = [name for name in left if not looks_like_dates(texts[name]) and not holds_clock(texts[name])]
    notes += unused_note(unused, words) + many_words_note(texts[worded], _NO_WORDS)
    return words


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
    varying = numbers[[name for name in numbers.columns if name in (main, *others)]]
    measures = real_measures(varying, main, names)[: MOST_SERIES // arranged.values.shape[1]]
    if main not in measures:
        measures = []
    unread = None
    if kept := sorted(others, key=lambda name: name not in measures)[: room_for(arranged.values)]:
        notes: list[str] = []
        # The main one shows whether rows that share a time are mere copies.
        measured = without_codes(numbers[[*kept, main]], hints, notes)
        widened = widen(times, names, measured, hints.repeats, [])[0]
        labels = series_labels(by_row, widened.columns, [*kept, main])
        unread = as_unread(widened.loc[:, labels[VARIABLE] != main], labels, notes)
    return replace(arranged, unread=unread, measures=tuple(measures), others=tuple(others))


def _sites_within(columns: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """The coordinates, and whatever else stays the same within each series."""
    spellings = {name: alike(name) for name in names.unique()}
    groups = columns.groupby(names.map(spellings).astype("str"))
    steady = (groups.nunique().max() <= 1) | columns.columns.isin(coordinate_columns(list(columns.columns)))
    return groups.first().loc[:, steady].rename({key: name for name, key in spellings.items()})
