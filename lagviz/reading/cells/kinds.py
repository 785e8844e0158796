"""What a single cell looks like."""

import re
from functools import lru_cache

import pandas as pd

from lagviz.reading.cells.numbers import GAP_SPELLINGS, NUMBER_LIKE, PLAIN_NUMBER
from lagviz.reading.times.spellings import CLOCK, is_time

_VALUE = re.compile(f"{NUMBER_LIKE}|{CLOCK}")
_NUMBER = re.compile(PLAIN_NUMBER)
_PLAINLY_A_VALUE = re.compile(r"-?\d+\.?\d*|\d{4}-\d\d-\d\d(?:[ T][\d:]+)?")
_SMALL_WORDS = {
    *["the", "The", "is", "are", "was", "and", "for", "from", "with", "that", "this", "This"],
    *["by", "to", "of"],
    *["der", "die", "und", "von", "für", "fuer", "het", "van", "les", "des", "du", "del", "los"],
}


@lru_cache(maxsize=2**14)
def kind_of(cell: str) -> str:
    """One of gap, value (a number or a time) and text."""
    if _PLAINLY_A_VALUE.fullmatch(cell):
        return "value"
    if cell.casefold() in GAP_SPELLINGS:
        return "gap"
    if len(cell) >= 70 or cell.count("(") != cell.count(")"):
        return "text"
    return "value" if _VALUE.fullmatch(cell) or is_time(cell) else "text"


def is_number(cell: str) -> bool:
    """As `count_numbers` counts them."""
    return len(cell) < 70 and bool(_NUMBER.fullmatch(cell))


def numbers_among(rows: list[list[str]]) -> int:
    return sum(is_number(cell) for row in rows for cell in row if cell)


def is_comment(row: list[str]) -> bool:
    return bool(row) and row[0].startswith(("#", "//", "%")) and kind_of(row[0]) != "gap"


def is_prose(row: list[str]) -> bool:
    """Whether a line that was cut at its spaces is a sentence."""
    return len(_SMALL_WORDS.intersection(row)) >= 2


def cell_text(cell: object) -> str:
    if cell is None or cell is pd.NaT or cell is pd.NA:
        return ""
    if isinstance(cell, float):
        text = repr(float(cell)).removesuffix(".0").replace("nan", "")
        # A fourth decimal keeps 1.234 from ever being taken for a thousand.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return str(cell).strip().encode(errors="replace").decode()
