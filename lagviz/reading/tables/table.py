"""A block of a grid as cells under column names."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, quoted
from lagviz.data.names import distinct
from lagviz.reading.cells.headings import is_time_name
from lagviz.reading.cells.kinds import kind_of, numbers_among
from lagviz.reading.cells.numbers import TRUTH, all_as_text, count_numbers
from lagviz.reading.decode.grid import Grid
from lagviz.reading.decode.spaced import SPACES
from lagviz.reading.reading import Block
from lagviz.reading.tables.header import header_names
from lagviz.reading.tables.stray_rows import (
    filled_cells,
    without_long_rows,
    without_strays,
    without_titles,
    without_unplaced,
)
from lagviz.reading.times.spellings import is_date

NO_ROWS = "The file has no rows of data. It needs a header and rows of values under it."
# Holds the titles that stand between the rows of a table.
SECTION = "section title"
# Names stand among these.
_LEADING_COLUMNS = 20
# The apostrophe that keeps a spreadsheet from running a name as a formula, as in lagviz's own downloads.
_GUARDED = r"^'([-=+@\t\r])"


@dataclass(frozen=True, eq=False)
class Table:
    """Text cells under their column names, indexed by row number in the file.

    In a large file, a column of bare numbers is float instead.

    Attributes:
        unnamed: the columns to which the file gives no name.
        places: of each column in the grid, from 0.
        outside: how many numbers the grid has above and below the table.
        skipped: how many stand in the rows that were dropped from it.
        in_header: how many stand in its header.
        known: what was worked out from the cells, for the other readings of this table.
    """

    cells: pd.DataFrame
    unnamed: frozenset[str]
    places: dict[str, int]
    delimiter: str
    notes: tuple[str, ...]
    outside: int = 0
    skipped: int = 0
    in_header: int = 0
    known: dict[object, object] = field(default_factory=dict, repr=False)

    @property
    def has_header(self) -> bool:
        return len(self.unnamed) < self.cells.shape[1]

    def only(self, rows: np.ndarray) -> "Table":
        """The rows that a mask marks, with the counts scaled to their share."""
        share = rows.mean()
        outside, skipped = round(share * self.outside), round(share * self.skipped)
        return replace(self, cells=self.cells[rows], outside=outside, skipped=skipped, known={})


def table_of(grid: Grid, block: Block) -> Table:
    names = header_names(grid, block.header)
    every_row = grid.cells(block.first, block.last)
    if every_row.empty:
        raise InputError(NO_ROWS)
    notes, header = list(grid.notes), [grid.row(number) for number in block.header]
    outside = _numbers_outside(grid, block, notes)
    if not block.header:
        notes.append("The file has no header, so the columns are numbered.")
    if len(block.header) > 1:
        notes.append(f"The names are joined from rows {listing(block.header)} of the header.")
    cells = without_unplaced(without_strays(every_row, header, notes), grid, notes)
    if _has_row_names(cells, names, grid.delimiter):
        names = ["", *names]
    cells = without_long_rows(cells, len(names), grid.delimiter, notes)
    cells, titles = without_titles(cells, grid, block)
    if cells.empty:
        raise InputError(NO_ROWS)
    skipped = count_numbers(every_row.drop(cells.index)) if len(cells) < len(every_row) else 0
    cells, unnamed, places = _named(cells, names, notes)
    if titles is not None and SECTION not in cells.columns:
        cells = cells.assign(**{SECTION: titles})
    in_header = numbers_among(header)
    return Table(cells, unnamed, places, grid.delimiter, tuple(notes), outside, skipped, in_header)


def _numbers_outside(grid: Grid, block: Block, notes: list[str]) -> int:
    """In the rows above and below a table: those at the grid's edges, and the stretches of its middle."""
    rows = [grid.edges[n] for n in grid.edges if not block.first <= n <= block.last and n not in block.header]
    start, stop = grid.middle_rows.start, grid.middle_rows.stop
    stretches = range(start, min(block.first, stop)), range(max(block.last + 1, start), stop)
    if rows:
        example = quoted(" ".join(filter(None, rows[0])))
        count = counted(len(rows) + sum(map(len, stretches)), "row")
        notes.append(f"Skipped {count} above or below the table, such as {example}.")
    return numbers_among(rows) + sum(count_numbers(grid.cells(run[0], run[-1])) for run in stretches if run)


def _has_row_names(cells: pd.DataFrame, names: list[str], delimiter: str) -> bool:
    """R writes them without a heading. Otherwise, one cell too many is a value that the separator has cut."""
    if not names or cells.shape[1] != len(names) + 1:
        return False
    start = all_as_text(cells.iloc[:200])
    last = start.iloc[:, -1]
    remarks = all(kind_of(cell) == "text" and not re.fullmatch(TRUTH, cell) for cell in last)
    if (last != "").mean() <= 0.5 or (delimiter == SPACES and remarks):
        return False
    if pd.to_numeric(start[0].astype(object), errors="coerce").notna().all():
        return start[0].is_unique
    return not is_time_name(names[0]) or is_date(start[1].iloc[0]) or ":" in start[1].iloc[0]


def _named(
    cells: pd.DataFrame, names: list[str], notes: list[str]
) -> tuple[pd.DataFrame, frozenset[str], dict[str, int]]:
    names = [" ".join(re.sub(_GUARDED, r"\1", name).split()) for name in names[: cells.shape[1]]]
    for at, column in cells.iloc[:, :_LEADING_COLUMNS].items():
        if column.dtype.kind != "f" and column.str.startswith("'").any():
            cells = cells.copy(deep=False)
            cells[at] = column.str.replace(_GUARDED, r"\1", regex=True)
    names += [""] * (cells.shape[1] - len(names))
    kept = [at for at, name in enumerate(names) if name or filled_cells(cells[[at]]).any(axis=None)]
    labels, name_notes = distinct(names[at] or f"column {place}" for place, at in enumerate(kept, start=1))
    notes += name_notes
    unnamed = frozenset(label for label, at in zip(labels, kept, strict=True) if not names[at])
    return cells[kept].set_axis(labels, axis=1), unnamed, dict(zip(labels, kept, strict=True))
