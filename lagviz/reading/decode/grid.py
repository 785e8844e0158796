"""A rectangle of cells, as it stands in a file."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lagviz.reading.cells.kinds import cell_text, numbers_among
from lagviz.reading.cells.numbers import PLAIN_GAPS, as_text
from lagviz.reading.limits import check_cells

Rows = list[list[str]]

_SAMPLE_ROWS = 50
_BYTES_PER_CELL = 64


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows count from 1. The bulk of a large file is kept in columns, and only its edges as `rows`.

    Attributes:
        middle: an Arrow table of text and numbers, whose rows belong before `rows[middle_at]`.
        name: of the sheet, or of the place in a JSON document.
        named: whether row 1 is known to be the header.
        unplaced: the rows of spaced text that lack a value, where nothing shows which.
    """

    rows: Rows = field(repr=False)
    notes: tuple[str, ...] = ()
    middle: Any = field(default=None, repr=False)
    middle_at: int = 0
    name: str = ""
    named: bool = False
    delimiter: str = ""
    unplaced: frozenset[int] = frozenset()

    @property
    def height(self) -> int:
        return len(self.rows) + len(self.middle_rows)

    @cached_property
    def edges(self) -> dict[int, list[str]]:
        """The rows outside the middle that hold something, by number."""
        numbers = chain(range(1, self.middle_rows.start), count(self.middle_rows.stop))
        return {number: row for number, row in zip(numbers, self.rows, strict=False) if any(row)}

    @cached_property
    def size(self) -> int:
        """About how many numbers it holds."""
        rows = list(self.edges.values())
        every = max(1, len(rows) // _SAMPLE_ROWS)
        return every * numbers_among(rows[::every])

    @property
    def nbytes(self) -> int:
        return _BYTES_PER_CELL * sum(map(len, self.rows)) + (0 if self.middle is None else self.middle.nbytes)

    @cached_property
    def middle_rows(self) -> range:
        first = self.middle_at + 1
        return range(first, first + (0 if self.middle is None else len(self.middle)))

    def row(self, number: int) -> list[str]:
        if number not in self.middle_rows:
            return self.edges.get(number, [])
        at = number - self.middle_rows.start
        return [cell_text(column[at].as_py()) for column in self.middle.columns]

    def as_written(self, number: int) -> list[str]:
        """A row without the zeros that `cell_text` adds to numbers."""
        if self.delimiter and number not in self.middle_rows:
            return self.row(number)
        return [re.sub(r"^(-?\d+\.\d\d[1-9])0$", r"\1", cell) for cell in self.row(number)]

    def cells(self, first: int, last: int) -> pd.DataFrame:
        """By row number and place. Text, but a column that has bare numbers in the middle is float."""
        edges = {number: row for number, row in self.edges.items() if first <= number <= last}
        inner = range(max(first, self.middle_rows.start), min(last + 1, self.middle_rows.stop))
        middle = self.middle.slice(inner.start - self.middle_rows.start, len(inner)).columns if inner else []
        width = max([len(middle), *map(len, edges.values())])
        check_cells(len(edges) + len(inner), width)
        numbers = np.fromiter(edges, int, len(edges))
        cut = int(np.searchsorted(numbers, inner.start))
        outer = zip_longest(*edges.values(), fillvalue="")
        columns = {
            at: _column(
                cells or ("",) * len(edges), cut, middle[at] if at < len(middle) else None, len(inner)
            )
            for at, cells in zip_longest(range(width), outer)
        }
        if len(edges) + len(inner) == last - first + 1:
            return pd.DataFrame(columns, pd.RangeIndex(first, last + 1), copy=False)
        index = np.concatenate([numbers[:cut], np.arange(inner.start, inner.stop), numbers[cut:]])
        return pd.DataFrame(columns, index, copy=False)


def _column(edges: tuple[str, ...], cut: int, middle: Any, height: int) -> Any:
    """The `height` cells of `middle` go in before `edges[cut]`."""
    text = pa.large_string()
    if middle is not None and middle.type != text:
        inner = [chunk.to_numpy(zero_copy_only=False) for chunk in middle.chunks]
        with suppress(ValueError):
            read = int if middle.type == "int64" else float
            outer = [np.nan if cell in PLAIN_GAPS else read(cell.replace("_", "?")) for cell in edges]
            return np.concatenate([outer[:cut], *inner, outer[cut:]], dtype=float, casting="unsafe")
        middle = pa.chunked_array(pa.array(as_text(pd.Series(np.concatenate(inner), dtype=float)), text))
    around = pa.array(edges, text)
    if not height:
        return pd.array(around, dtype="str")
    inside = [pa.repeat(pa.scalar("", text), height)] if middle is None else middle.chunks
    return pd.array(pa.chunked_array([around[:cut], *inside, around[cut:]], text), dtype="str")
