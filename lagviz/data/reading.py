"""A file as a Dataset."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.data.layout import guess_series, guess_time, guess_values, read_times
from lagviz.data.names import find_all, loose
from lagviz.data.numbers import parse_numbers
from lagviz.data.quality import without_empty
from lagviz.data.sites import holds_coordinates, match_sites
from lagviz.data.table import Source, Table, load_table
from lagviz.data.timegrid import check_size
from lagviz.errors import InputError
from lagviz.wording import counted, listing

Columns = str | Sequence[str] | Literal[False] | None


@dataclass(frozen=True)
class Layout:
    """The columns that were used. A wide table has no `series` column."""

    time: tuple[str, ...]
    series: tuple[str, ...]
    value: tuple[str, ...]


def read(
    path: Source,
    sites: Source | pd.DataFrame | None = None,
    *,
    time: Columns = None,
    series: Columns = None,
    value: Columns = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: object = None,
    sheet: str | int | None = None,
    crs: int | str | None = None,
) -> Dataset:
    """Read a CSV file or an Excel workbook, wide or long. Whatever is not given is guessed.

    Args:
        path: a path or an open file.
        sites: a file or DataFrame with a row per series, lat and lon, and any further attributes.
        time: the time column, or the columns that make it up; False to take the rows as steps.
        series: the column or columns that name the series in a long table; False for a wide one.
        value: the value column of a long table, or the columns to keep of a wide one.
        dayfirst: whether 01/02/2024 is the first of February.
        decimal: the decimal mark, "." or ",".
        missing: a code, or several, that marks a gap, such as -999.
        sheet: the name of a sheet, or its position from 0.
        crs: the coordinate system of the sites' x and y columns, such as 28992.
    """
    table = load_table(path, sheet)
    site_table = sites if sites is None or isinstance(sites, pd.DataFrame) else load_table(sites)
    return interpret(
        table, site_table, time=time, series=series, value=value,
        dayfirst=dayfirst, decimal=decimal, missing=missing, crs=crs,
    )[0]  # fmt: skip


def interpret(
    table: Table,
    sites: Table | pd.DataFrame | None = None,
    *,
    time: Columns = None,
    series: Columns = None,
    value: Columns = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: object = None,
    crs: int | str | None = None,
) -> tuple[Dataset, Layout]:
    """As `read`, from loaded tables, and with the columns that were used."""
    cells = table.cells
    time_columns = guess_time(cells) if time is None else _named(time, cells)
    times, time_notes = read_times(cells, time_columns, dayfirst)
    notes = [*table.notes, *time_notes]
    if times.isna().any():
        notes.append(f"Left out, having no time: row {listing(times.index[times.isna()])}.")
        cells, times = cells[times.notna()], times.dropna()
    if cells.empty:
        raise InputError(f"{listing(time_columns)} holds no times. Choose another time column.")
    cells = cells.drop(columns=time_columns)
    numbers = parse_numbers(cells, decimal=decimal, missing=missing)

    series_columns = guess_series(cells, times, numbers.values) if series is None else _named(series, cells)
    labels = _labels(cells[series_columns]) if series_columns else None
    numeric = numbers.values.drop(columns=series_columns, errors="ignore")
    value_columns = _named(value, cells) or guess_values(numeric, labels)
    _check_values(value_columns, numeric, long=labels is not None)
    notes += numbers.notes(value_columns)
    if missing is not None:
        notes.append(f"Read as gaps: {listing(np.atleast_1d(np.asarray(missing, dtype=object)))}.")

    unused = [name for name in cells if name not in {*series_columns, *value_columns}]
    if labels is None:
        values = numeric[value_columns].set_axis(pd.Index(times))
    else:
        if not time_columns:
            times = labels.groupby(labels).cumcount().rename("step")
        values, long_notes = _widen(times, labels, numeric[value_columns[0]])
        notes += long_notes
        if sites is None and any(map(holds_coordinates, unused)):
            sites = within = _sites_within(cells.assign(**numeric)[unused], labels)
            unused = [name for name in unused if name not in within]
    if unused:
        notes.append(f"Columns not used: {listing(unused)}.")

    values, empty_notes = without_empty(values)
    if values.empty:
        raise InputError(f"There are no values in {listing(value_columns)}. Choose other value columns.")
    notes += empty_notes + _suspected_codes(values)
    if sites is not None:
        sites, site_notes = match_sites(_typed(sites, decimal), list(values.columns), crs)
        notes += site_notes
    layout = Layout(tuple(time_columns), tuple(series_columns), tuple(value_columns))
    return Dataset(values, sites, notes=tuple(notes)), layout


def _named(hint: Columns, cells: pd.DataFrame) -> list[str]:
    return [] if hint is None or hint is False else find_all(hint, list(cells.columns), "unused column")


def _check_values(columns: list[str], numeric: pd.DataFrame, *, long: bool) -> None:
    if not columns:
        raise InputError(
            "No column of numbers was found. The table needs a header with values under it and, "
            "in a text file, commas, semicolons, tabs or bars between its columns."
        )
    if text := [name for name in columns if name not in numeric]:
        raise InputError(f"Not a column of values: {listing(text)}. Choose columns that hold numbers.")
    if long and len(columns) > 1:
        raise InputError(f"A long table takes one value column. Choose one of {listing(columns)}.")


def _labels(cells: pd.DataFrame) -> pd.Series:
    first, *rest = (column for _, column in cells.items())
    return first.str.cat(rest, sep=" · ") if rest else first


def _widen(times: pd.Series, labels: pd.Series, values: pd.Series) -> tuple[pd.DataFrame, list[str]]:
    notes = []
    if (labels == "").any():
        notes.append(f"Left out, having no series name: row {listing(labels.index[labels == ''])}.")
        labels = labels.mask(labels == "")
    commonest: dict[str, str] = {}
    spelling = {name: commonest.setdefault(loose(name), name) for name in labels.value_counts().index}
    if merged := [f"{name} as {usual}" for name, usual in spelling.items() if name != usual]:
        notes.append(f"Names that differ only in case or spacing were read as one: {listing(merged)}.")
    check_size(times.nunique(), len(commonest), "Check the time and series columns.")
    groups = values.groupby([times, labels.map(spelling).rename(None)])
    repeated = groups.count().loc[lambda count: count > 1]
    if len(repeated):
        names = listing(repeated.index.unique(level=1))
        notes.append(f"Repeated values were averaged at {counted(len(repeated), 'time')}, in {names}.")
    rows = labels.map(spelling).value_counts()
    if len(rare := rows.index[(rows <= 2) & (rows < rows.max() / 10)]):
        notes.append(f"In hardly any rows, so perhaps misspelt: {listing(rare)}.")
    return groups.mean().unstack(), notes


def _sites_within(columns: pd.DataFrame, labels: pd.Series) -> pd.DataFrame:
    groups = columns.groupby(labels)
    return groups.first().loc[:, groups.nunique().max() <= 1]


def _typed(sites: Table | pd.DataFrame, decimal: str | None) -> pd.DataFrame:
    if isinstance(sites, pd.DataFrame):
        return sites
    numbers = parse_numbers(sites.cells, decimal=decimal)
    # Some names may be numbers; such a column must stay text to be matched.
    kept = [name for name in numbers.values if name not in numbers.unreadable or holds_coordinates(name)]
    return sites.cells.assign(**numbers.values[kept]).reset_index(drop=True)


def _suspected_codes(values: pd.DataFrame) -> list[str]:
    """A round negative number that repeats, well below the rest of a series, probably marks gaps."""
    lowest = values.min()
    suspects = lowest[(lowest <= -99) & ((values == lowest).sum() > 1)]
    found: dict[float, list[str]] = {}
    for name, code in suspects.items():
        rest = values[name][values[name] > code]
        if rest.min() - code > 3 * (rest.quantile(0.75) - rest.quantile(0.25)) or rest.min() >= 0:
            found.setdefault(code, []).append(name)
    return [
        f"{code:g} repeats far below the other values of {listing(names)}. It was kept as a value; "
        "if it marks gaps, give it as a gap code (missing=)."
        for code, names in found.items()
    ]
