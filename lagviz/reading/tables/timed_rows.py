"""The rows of a table that have a time, with the numbers in their other columns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.sites import SEPARATOR
from lagviz.reading.cells.kinds import kind_of
from lagviz.reading.cells.numbers import Numbers, all_as_text, count_numbers, filled_down, parse_numbers
from lagviz.reading.hints import Hints
from lagviz.reading.tables.table import Table
from lagviz.reading.times.rows import read_times
from lagviz.reading.times.zones import OnClock, offset_in, on_its_clock, split_offset, with_zone_column

_LEADING_COLUMNS = 12


@dataclass(frozen=True, eq=False)
class TimedRows:
    """`cells` lacks the time columns.

    Attributes:
        offset: of the times from UTC, if it is known.
        untimed: how many numbers stand in rows with no time.
        heading: of the time columns.
    """

    times: pd.Series
    offset: pd.Timedelta | None
    cells: pd.DataFrame
    numbers: Numbers
    notes: tuple[str, ...]
    untimed: int
    heading: str = ""
    _names: dict[tuple[str, ...], pd.Series] = field(default_factory=dict, repr=False)

    @cached_property
    def ranked(self) -> tuple[np.ndarray, pd.Index]:
        """Each row's place among the distinct times in their order, and those times."""
        values = self.times.to_numpy()
        if (values[1:] > values[:-1]).all():
            return np.arange(len(values)), pd.Index(self.times)
        return pd.factorize(self.times, sort=True)

    @property
    def moments(self) -> np.ndarray:
        return self.ranked[0]

    def on_clock(self, names: pd.Series | None, zone: str | None, notes: list[str]) -> OnClock:
        return on_its_clock(self.times, self.offset, names, zone, notes, self.heading, self.numbers.values)

    def names(self, columns: tuple[str, ...]) -> pd.Series:
        if columns not in self._names:
            self._names[columns] = row_names(self.cells[list(columns)])
        return self._names[columns]


def timed_rows(table: Table, time: tuple[str, ...], hints: Hints) -> TimedRows:
    key = (time, hints.dayfirst, hints.epoch, hints.zone, hints.decimal, repr(hints.missing))
    if key not in table.known:
        table.known[key] = _timed_rows(table, list(time), hints)
    return cast(TimedRows, table.known[key])


def numbers_in(cells: pd.DataFrame, table: Table, hints: Hints) -> Numbers:
    return parse_numbers(cells, decimal=hints.decimal, missing=hints.missing, delimiter=table.delimiter)


def row_names(cells: pd.DataFrame) -> pd.Series:
    """Each row's cells joined, as categories."""
    groups = all_as_text(cells).groupby(list(cells.columns) or np.zeros(len(cells)), sort=False)
    codes, names = groups.ngroup(), [SEPARATOR.join(filter(None, row)) for row in groups.head(1).to_numpy()]
    merged, categories = pd.factorize(np.array(names, object))
    return pd.Series(pd.Categorical.from_codes(merged[codes], pd.Index(categories, dtype="str")), cells.index)


def _timed_rows(table: Table, time: list[str], hints: Hints) -> TimedRows:
    cells, untimed, notes = table.cells, 0, list[str]()
    times = read_times(cells, time, hints, notes)
    if (lacking := times.isna()).any():
        notes.append(f"Left out, having no time: row {listing(times.index[lacking])}.")
        cells, times, untimed = cells[~lacking], times.dropna(), count_numbers(cells[lacking])
    if cells.empty:
        raise InputError(f"{listing(time)} holds no times. Choose another time column.")
    cells = cells.drop(columns=time)
    heading = " ".join(time)
    headed = offset_in(heading) if times.dtype.kind == "M" else None
    if headed is None:
        times = with_zone_column(times, cells.iloc[:, :_LEADING_COLUMNS], hints.zone, notes)
    times, offset = split_offset(times)
    offset = headed if offset is None else offset
    cells = _with_group_names(cells, times, notes)
    return TimedRows(times, offset, cells, numbers_in(cells, table, hints), tuple(notes), untimed, heading)


def _with_group_names(cells: pd.DataFrame, times: pd.Series, notes: list[str]) -> pd.DataFrame:
    """Names that are written once above their group of rows, as in merged cells."""
    for name, column in cells.iloc[:, :3].items():
        if column.dtype.kind == "f" or kind_of(column.iloc[0]) != "text" or all(column.iloc[:500]):
            continue
        written = (column != "").to_numpy()
        if written.mean() > 0.5 or written.sum() < 2 or times.is_unique:
            continue
        # Within each group, no time may come twice.
        if not pd.DataFrame({"group": written.cumsum(), "time": times}).duplicated().any():
            cells = cells.assign(**{str(name): filled_down(column)})
            notes.append(f"Empty cells of {name} took the name above them.")
    return cells
