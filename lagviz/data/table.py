"""Finding the header and the body among a file's rows."""

import os
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from lagviz.data.cells import LOOKS_LIKE_VALUE, Rows, read_cells
from lagviz.data.names import distinct
from lagviz.data.numbers import GAP_SPELLINGS
from lagviz.errors import InputError
from lagviz.wording import counted, quoted

Source = str | os.PathLike[str] | bytes | BinaryIO

_SAMPLE_ROWS = 200
_DATE_OR_YEAR = re.compile(r"(1[6-9]|20)\d\d([-/ ]?[QM]?\d\d?([-/]\d\d?)?)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}")


@dataclass(frozen=True, eq=False)
class Table:
    """Text cells under their column names, indexed by row number in the file."""

    cells: pd.DataFrame
    sheets: tuple[str, ...]
    notes: tuple[str, ...]


def load_table(source: Source, sheet: str | int | None = None) -> Table:
    rows, sheets, notes = read_cells(_content(source), sheet)
    numbered = {number: row for number, row in enumerate(rows, start=1) if any(row)}
    if len(numbered) < 2:
        raise InputError("The file has no rows of data. It needs a header and rows of values under it.")
    numbers, rows = list(numbered), list(numbered.values())
    _refuse_times_across(rows)
    first, end = _body(rows)
    # The corner cell is often blank, and a row of units is never fuller than the names above it.
    header = max(range(first), key=lambda at: _header_score(rows[at]), default=None)
    skipped = [at for at in [*range(first), *range(end, len(rows))] if at != header]
    if skipped:
        example = quoted(" ".join(filter(None, rows[skipped[0]])))
        notes.append(f"Skipped {counted(len(skipped), 'row')} above or below the table, such as {example}.")
    if header is None:
        notes.append("The file has no header, so the columns are numbered.")
    names = [] if header is None else [rows[header][0].lstrip("# "), *rows[header][1:]]
    width = max(map(len, rows[first:end]), default=0)
    body = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows[first:end]]
    cells = pd.DataFrame(body, index=numbers[first:end], dtype="str")
    cells, name_notes = _named(cells, names)
    return Table(cells, tuple(sheets), (*notes, *name_notes))


def _content(source: Source) -> bytes:
    if isinstance(source, bytes):
        return source
    if isinstance(source, str | os.PathLike):
        try:
            return Path(source).expanduser().read_bytes()
        except OSError as error:
            raise InputError(f"Cannot open {source}: {error.strerror}. Check the path.") from error
    if not hasattr(source, "read"):
        raise InputError(f"Expected a path or an open file, not a {type(source).__name__}.")
    content = source.read()
    return content.encode() if isinstance(content, str) else content


def _header_score(row: list[str]) -> tuple[int, bool]:
    return sum(map(bool, row[1:])), not row[0].startswith("#")


def _refuse_times_across(rows: Rows) -> None:
    width = max(map(len, rows[:_SAMPLE_ROWS]))
    top = next(row for row in rows if len(row) == width)
    times = [cell for cell in top if _DATE_OR_YEAR.fullmatch(cell)]
    if len(times) < max(4, 0.6 * width) or (LOOKS_LIKE_VALUE.fullmatch(top[0]) and top[0] not in times):
        return
    years = [int(cell) for cell in times if cell.isdecimal()]
    in_sequence = len({later - earlier for earlier, later in pairwise(years)}) <= 1
    dated_rows = all(_DATE_OR_YEAR.match(row[0]) for row in rows[1:4])
    if in_sequence and not dated_rows:
        raise InputError(
            f"The times run across the columns ({times[0]}, {times[1]}, …). "
            "Transpose the table, so that each row is a time."
        )


def _body(rows: Rows) -> tuple[int, int]:
    """The first row of values and the end of them."""
    sample = rows[len(rows) // 3 :][:_SAMPLE_ROWS]
    kinds = [
        [_kind(row[column]) if column < len(row) else "gap" for row in sample]
        for column in range(max(map(len, sample)))
    ]
    valued = [at for at, column in enumerate(kinds) if column.count("value") > column.count("text")]
    if not valued:
        return 1, len(rows)
    always_filled = "gap" not in kinds[valued[0]]

    def is_data(row: list[str]) -> bool:
        found = [_kind(row[column]) if column < len(row) else "gap" for column in valued]
        return found[0] != "text" and not row[0].startswith("#") and "value" in found

    def starts_body(at: int) -> bool:
        # A blank corner above numbered series is a header.
        corner = at == 0 and always_filled and not any(rows[0][: valued[0] + 1])
        return not corner and all(map(is_data, rows[at : at + 2]))

    first = next((at for at in range(len(rows)) if starts_body(at)), 1)
    end = next((at + 1 for at in range(len(rows) - 1, first - 1, -1) if is_data(rows[at])), len(rows))

    def is_blank_data(row: list[str]) -> bool:
        return len(row) > valued[-1] and all(row[at] and _kind(row[at]) == "gap" for at in valued)

    while first > 1 and is_blank_data(rows[first - 1]):
        first -= 1
    while end < len(rows) and is_blank_data(rows[end]):
        end += 1
    return first, end


def _kind(cell: str) -> str:
    if cell.casefold() in GAP_SPELLINGS:
        return "gap"
    return "value" if LOOKS_LIKE_VALUE.fullmatch(cell) else "text"


def _named(cells: pd.DataFrame, names: list[str]) -> tuple[pd.DataFrame, list[str]]:
    beyond = cells.iloc[:, len(names) :].ne("").any(axis=1)
    if names and beyond.all() and cells.shape[1] == len(names) + 1 and cells[0].is_unique:
        names = ["", *names]  # R writes row names without a heading.
    elif names and beyond.any():
        raise InputError(
            f"Row {beyond.idxmax()} has more cells than the header has names. "
            "Put quotation marks around cells that hold the separator, or complete the header."
        )
    width = max(len(names), cells.shape[1])
    names = [" ".join(name.split()) for name in names] + [""] * (width - len(names))
    cells = cells.reindex(columns=range(width), fill_value="").astype("str")
    kept = [at for at in range(width) if names[at] or cells[at].ne("").any()]
    labels, notes = distinct(names[at] or f"column {place}" for place, at in enumerate(kept, start=1))
    return cells[kept].set_axis(labels, axis=1), notes
