"""Rows inside a table that are no rows of it."""

import re

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.reading.cells.kinds import is_comment, kind_of
from lagviz.reading.cells.numbers import all_as_text, as_text
from lagviz.reading.decode.grid import Grid
from lagviz.reading.decode.spaced import SPACES
from lagviz.reading.reading import Block

_ALWAYS_FEW, _FEW_SHARE, _MOST_UNPLACED = 2, 0.05, 0.6


def filled_cells(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.notna() & cells.ne("")


def without_strays(cells: pd.DataFrame, header: list[list[str]], notes: list[str]) -> pd.DataFrame:
    """Empty rows, comments and repeats of the header, inside the body."""
    first = as_text(cells[0])
    # What sorts before a dollar sign is empty, or starts with a hash.
    suspect = (first < "$").to_numpy(copy=True)
    for start in {row[0] for row in header if row}:
        suspect |= (first == start).to_numpy()
    if not suspect.any():
        return cells
    marked = cells[suspect]
    empty = marked.index[~filled_cells(marked).any(axis=1)]
    strays = [
        number
        for number, *row in all_as_text(marked if suspect.mean() < 0.5 else marked[:0]).itertuples(name=None)
        if (re.match(r"#(\D|$)", row[0]) and is_comment(row))
        or any(any(names) and row[: len(names)] == names[: len(row)] for names in header)
    ]
    if strays:
        notes.append(
            f"Skipped inside the table, as comments or repeated headers: {counted(len(strays), 'row')}."
        )
    return cells.drop([*empty, *strays]) if len(empty) or strays else cells


def without_unplaced(cells: pd.DataFrame, grid: Grid, notes: list[str]) -> pd.DataFrame:
    rows = sorted(grid.unplaced.intersection(cells.index)) if grid.unplaced else []
    if len(rows) > _MOST_UNPLACED * len(cells):
        raise InputError(
            f"Row {rows[0]} has fewer cells than others, and its spaces do not show which is missing. "
            "Write NA in each gap."
        )
    if rows:
        notes.append(f"Left out, lacking a cell where the spaces do not show which: row {listing(rows)}.")
    return cells.drop(rows) if rows else cells


def without_long_rows(cells: pd.DataFrame, width: int, delimiter: str, notes: list[str]) -> pd.DataFrame:
    """In a row with more cells than names, any value may stand in the wrong column."""
    if not width or cells.shape[1] <= width:
        return cells
    surplus = all_as_text(cells.iloc[:, width:])
    rows = cells.index[surplus.ne("").any(axis=1)]
    extra = [cell for cell in surplus.loc[rows[:200]].to_numpy().ravel() if cell]
    if rows.empty or (delimiter == SPACES and all(kind_of(cell) != "value" for cell in extra)):
        return cells
    if len(rows) <= max(_ALWAYS_FEW, _FEW_SHARE * len(cells)) and 2 * len(rows) < len(cells):
        notes.append(f"Left out, having more cells than the header has names: row {listing(rows)}.")
        return cells.drop(rows).iloc[:, :width]
    cut = delimiter == "," and all(cell.isdecimal() for cell in extra)
    if len(rows) > 0.9 * len(cells) and not cut:
        notes.append(f"The header has no name for the last {counted(surplus.shape[1], 'column')}.")
        return cells
    raise InputError(
        f"Row {rows[0]} has more cells than the header has names. "
        "Put quotation marks around cells that hold the separator, or complete the header."
    )


def without_titles(cells: pd.DataFrame, grid: Grid, block: Block) -> tuple[pd.DataFrame, pd.Series | None]:
    """Where lines of text part runs of rows that start alike, each row gets the line above it."""

    def title(row: list[str]) -> str:
        filled = [cell for cell in row if cell]
        alone = len(filled) == 1 or (grid.delimiter == SPACES and kind_of(filled[-1]) == "text")
        return " ".join(filled) if alone and kind_of(filled[0]) == "text" else ""

    if grid.named or grid.middle is not None or cells.shape[1] < 2 or as_text(cells[0]).is_unique:
        return cells, None
    headers = [grid.row(number) for number in block.header]
    titles = {
        n: text
        for n, row in grid.edges.items()
        if n <= block.last and row not in headers and (text := title(row))
    }
    inner = cells.index.intersection(list(titles))
    if inner.empty or 3 * len(inner) > len(cells):
        return cells, None
    cells = cells.drop(inner)
    above = np.searchsorted(list(titles), cells.index)
    return cells, pd.Series(np.array(["first part", *titles.values()])[above], cells.index, dtype="str")
