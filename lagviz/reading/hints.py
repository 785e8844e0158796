"""What the user has said about a file, and what only the user can say."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.data.names import find_all

Columns = str | Sequence[str] | Literal[False] | None
Header = int | Sequence[int] | None


@dataclass(frozen=True)
class Hints:
    """The keywords of `read` that say how to take a grid of cells. Each fixes one part of the reading."""

    time: Columns = None
    series: Columns = None
    value: Columns = None
    across: str | None = None
    dayfirst: bool | None = None
    epoch: str | None = None
    decimal: str | None = None
    missing: object = None
    header: Header = None
    first_row: int | None = None
    last_row: int | None = None
    zone: str | None = None
    repeats: str | None = None

    @property
    def fix_the_layout(self) -> bool:
        return any(each is not None for each in (self.time, self.series, self.across))

    def marks(self, height: int) -> tuple[tuple[int, ...] | None, int | None, int | None]:
        """The header's rows, the first row and the last, checked against a grid of that height."""
        header = None
        if self.header is not None:
            given = self.header if isinstance(self.header, list | tuple | range) else [self.header]
            header = tuple(sorted({_row("header", row, height) for row in given if row not in (0, False)}))
        first, last = (
            None if row is None else _row(name, row, height)
            for name, row in (("first row", self.first_row), ("last row", self.last_row))
        )
        start = first or max(header or (0,)) + 1
        if header and start <= header[-1]:
            raise InputError(f"The first row, {first}, must lie below the header, row {header[-1]}.")
        if start > (last or height):
            raise InputError(f"No rows are left from row {start} to row {last or height}. Mark other rows.")
        return header, first, last


def _row(name: str, row: object, height: int) -> int:
    if not isinstance(row, int) or isinstance(row, bool) or not 1 <= row <= height:
        raise InputError(f"The {name} must be a row number from 1 to {height:,}, not {row!r}.")
    return row


def named(columns: Columns, cells: pd.DataFrame) -> tuple[str, ...]:
    """The columns of `cells` that a hint means."""
    if columns is None or columns is False:
        return ()
    return tuple(find_all(columns, list(cells.columns), "unused column"))


class AmbiguousError(InputError):
    """The cells can be read in two ways. `answer` has hints for one of them, to score the reading with."""

    def __init__(self, message: str, **answer: Any) -> None:
        super().__init__(message)
        self.answer = answer
