"""`read`: files as a Dataset."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, one_of
from lagviz.core.phrases import listing
from lagviz.data.dataset import Dataset, tidy, tidy_counted
from lagviz.data.given_calendar import without_closed_rows
from lagviz.data.labels import VARIABLE, labels_in
from lagviz.data.names import distinct, loose
from lagviz.data.sites import match_sites
from lagviz.data.timegrid import stray_time_note
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.apply.arrangement import with_values
from lagviz.reading.cells.numbers import gap_codes
from lagviz.reading.decode.formats import Grids
from lagviz.reading.decode.sources import Source, name_of
from lagviz.reading.hints import Columns, Header, Hints
from lagviz.reading.join.clocks import common_offset, on_common_clock
from lagviz.reading.join.labels import label_series, stems, understanding
from lagviz.reading.join.time_axis import join_on_time, joined_name
from lagviz.reading.join.unread import join_unread
from lagviz.reading.loading import load
from lagviz.reading.netcdf.variables import Variables, arrange_variables
from lagviz.reading.propose.blocks import first_table
from lagviz.reading.score.choice import Choice, choose
from lagviz.reading.site_files import load_sites

Readable: TypeAlias = Source | pd.DataFrame | pd.Series


@plain_arguments
def read(
    path: Readable | Sequence[Readable],
    sites: Source | pd.DataFrame | None = None,
    *,
    header: Header = None,
    first_row: int | None = None,
    last_row: int | None = None,
    time: Columns = None,
    series: Columns = None,
    value: Columns = None,
    across: str | None = None,
    dayfirst: bool | None = None,
    epoch: str | None = None,
    zone: str | None = None,
    repeats: str | None = None,
    decimal: str | None = None,
    missing: object = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    crs: int | str | None = None,
) -> Dataset:
    """Read a table in any usual format and layout, or NetCDF. What is not given is guessed, with a note.

    Args:
        path: a path, an open file, the text itself or a DataFrame; or a list of them, to join on time. A
            column that is named then counts for the files that have it.
        sites: a table or DataFrame with a row per site, or GeoJSON, GeoPackage or a zipped shapefile.
        header: the row with the columns' names, or the rows that make them up; 0 for none. Rows count from
            1, empty ones too. The names of a DataFrame are its row 1.
        first_row, last_row: of the values.
        time: the time column, or the columns that make it up; False to take the rows as steps.
        series: the column or columns that name the series; False for a wide table.
        value: the column or columns of values to keep; of a NetCDF file, the variable.
        across: what runs across the columns: "series"; "times"; one part of the time, as "years",
            "dates", "months", "days" or "hours"; or "pairs" of a time column and its values.
        dayfirst: whether 01/02/2024 is the first of February.
        epoch: what numbers in the time column are: "excel" days, "unix" time, or "none" of these.
        zone: of local times that have no offset from UTC, such as "Europe/Amsterdam".
        repeats: whether rows that share a time and a series give their "sum" or their "mean".
        decimal: the decimal mark, "." or ",".
        missing: the codes that mark a gap, such as -999. With [], no number is taken for one.
        sheet: a sheet of a workbook or a file in a zip, by name or by position from 0.
        encoding, delimiter: of a text file. " " means any run of spaces.
        crs: the coordinate system of the sites' x and y, such as 28992; or "planar" for none.
    """
    hints = Hints(
        time,
        series,
        value,
        across,
        dayfirst,
        epoch,
        decimal,
        missing,
        header,
        first_row,
        last_row,
        zone,
        repeats,
    )
    sources: list[Any] = list(path) if isinstance(path, list | tuple) else [path]
    if not sources:
        raise InputError("The list of files is empty. Give at least one.")
    names = distinct(name_of(source, f"file {at}") for at, source in enumerate(sources, start=1))[0]
    parts = {}
    for name, source in zip(names, sources, strict=True):
        try:
            found = load(source, sheet, encoding, delimiter)
            own = as_far_as_they_apply(hints, found) if len(sources) > 1 else hints
            parts[name] = take(choose(found, own) if isinstance(found, Grids) else found, own)
        except InputError as error:
            if len(sources) == 1:
                raise
            raise InputError(f"{name}: {error}") from error
    if sites is None or isinstance(sites, pd.DataFrame):
        return combine(parts, None if sites is None else (sites, []), crs)
    return combine(parts, load_sites(sites, decimal), crs)


def take(found: Choice | Variables, hints: Hints) -> Arranged:
    """One file's series, with every note on how they were read."""
    arranged = found.arranged() if isinstance(found, Choice) else with_values(arrange_variables(found, hints))
    notes = list(arranged.notes)
    if hints.repeats is not None:
        one_of("repeats", hints.repeats, ("sum", "mean"))
    if arranged.values.index.has_duplicates:
        values, counts, more = tidy_counted(arranged.values, hints.repeats)
        arranged, notes = replace(arranged, values=values, counts=counts), notes + more
    if codes := gap_codes(hints.missing):
        notes.append(f"Read as gaps: {listing(codes)}.")
    return replace(arranged, notes=notes + stray_time_note(arranged.values.index))


def combine(
    parts: dict[str, Arranged], sites: tuple[pd.DataFrame, list[str]] | None, crs: int | str | None
) -> Dataset:
    """By file name. `sites`, with its notes, replaces any that the tables hold themselves."""
    if len(parts) == 1:
        (only,) = parts.values()
        values, notes = only.values, list(only.notes)
    else:
        parts, clock_notes = on_common_clock(parts)
        tidied = {name: tidy(part.values) for name, part in parts.items()}
        values, notes = join_on_time({name: table for name, (table, _) in tidied.items()})
        notes += clock_notes
        notes += [
            f"{name}: {note}" for name, part in parts.items() for note in (*part.notes, *tidied[name][1])
        ]
    values, closed_notes = without_closed_rows(values)
    notes += closed_notes
    within = [part.sites for part in parts.values() if part.sites is not None]
    if sites is None and within:
        table = pd.concat(within)
        sites = table[~table.index.duplicated()], []
    labels = label_series(parts, values, None if sites is None else sites[0])
    passed_over = {name: part.unread for name, part in parts.items() if part.unread is not None}
    unread = join_unread(passed_over, labels, stems(parts))
    matched = labels_in(labels)
    variable = None if labels is None or matched is not None else labels[VARIABLE].iloc[0]
    if sites is not None:
        matched, site_notes = match_sites(sites[0], list(values.columns), crs, matched)
        notes += sites[1] + site_notes
    if (final := labels_in(matched)) is not None:
        notes.append(understanding(final))
        variable = None
    counts = [
        part.counts.rename(columns=partial(joined_name, file=file, joined=values.columns))
        for file, part in parts.items()
        if part.counts is not None
    ]
    return Dataset(
        values,
        matched,
        notes=tuple(notes),
        variable=variable,
        unread=unread,
        words=_stacked([part.words for part in parts.values() if part.words is not None]),
        utc_offset=common_offset(parts),
        counts=_stacked(counts),
    )


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame | None:
    """A column that goes on in another file is one column."""
    return pd.concat(tables).groupby(level=0).first() if tables else None


def as_far_as_they_apply(hints: Hints, found: Grids | Variables) -> Hints:
    if not (hints.time or hints.series or hints.value):
        return hints
    names = first_table(found.grids[0], hints).cells.columns if isinstance(found, Grids) else found.layers
    present = set(map(loose, names))

    def kept(columns: Columns) -> Columns:
        if not columns:
            return columns
        return [
            name for name in ([columns] if isinstance(columns, str) else columns) if loose(name) in present
        ] or None

    return replace(hints, time=kept(hints.time), series=kept(hints.series), value=kept(hints.value))
