"""A file's rows of text, and what a cell looks like."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from lagviz.reading.numbers import GAP_SPELLINGS, NUMBER_LIKE
from lagviz.reading.times import ANY_DATE, CLOCK

Rows = list[list[str]]

_VALUE = re.compile(f"{NUMBER_LIKE}|{CLOCK}")


@dataclass(frozen=True, eq=False)
class Cells:
    """`middle` is an Arrow table, of text and numbers, whose rows belong before `rows[middle_at]`.

    `sheets` has the one that was read first. With `named`, row 0 is known to be the header.
    """

    rows: Rows
    notes: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    middle: Any = None
    middle_at: int = 0
    named: bool = False
    delimiter: str = ""


@lru_cache(maxsize=2**14)
def kind_of(cell: str) -> str:
    """One of gap, value (a number or a time) and text."""
    if cell.casefold() in GAP_SPELLINGS:
        return "gap"
    return "value" if len(cell) < 60 and (_VALUE.fullmatch(cell) or ANY_DATE.fullmatch(cell)) else "text"


def is_comment(row: list[str]) -> bool:
    return bool(row) and row[0].startswith(("#", "//", "%")) and kind_of(row[0]) != "gap"
