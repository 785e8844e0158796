"""A table's series, and the steps that every layout takes to get them."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.words import words_note
from lagviz.reading.apply.account import Account
from lagviz.reading.cells.numbers import Numbers
from lagviz.reading.reading import Layout
from lagviz.reading.tables.table import SECTION
from lagviz.reading.times.summer_time import SummerTime


@dataclass(frozen=True, eq=False)
class Arranged:
    """One table's series.

    Attributes:
        sites: the columns that describe each series, if coordinates are among them.
        labels: series × (site, variable), if the table's columns say so. No site is an empty one.
        unread: time × (variable, site), of the measures that a guess passed over.
        measures: the columns of values worth reading together, where one of them was guessed.
        offset: of the times from UTC, if it is known.
        others: every further column that could be read as a measure.
        words: time × (variable, site), of the columns that hold a few words.
        counts: as those of a Dataset.
        summer: the summer time that the times showed, and that was taken out of them.
    """

    values: pd.DataFrame
    layout: Layout
    notes: list[str] = field(default_factory=list)
    sites: pd.DataFrame | None = None
    labels: pd.DataFrame | None = None
    unread: pd.DataFrame | None = None
    measures: tuple[str, ...] = ()
    offset: pd.Timedelta | None = None
    others: tuple[str, ...] = ()
    account: Account = field(default_factory=Account)
    words: pd.DataFrame | None = None
    counts: pd.DataFrame | None = None
    summer: SummerTime | None = None


def values_in(numbers: Numbers, columns: list[str], notes: list[str]) -> tuple[pd.DataFrame, int]:
    """The columns, and how many numbers they held before any gap code was blanked."""
    if not columns:
        raise InputError(
            "No column of numbers was found. The table needs a header with values under it and, "
            "in a text file, commas, semicolons, tabs, bars or spaces between its columns."
        )
    if text := [name for name in columns if name not in numbers.values.columns]:
        raise InputError(f"Not a column of values: {listing(text)}. Choose columns that hold numbers.")
    values = numbers.values[columns]
    notes += numbers.notes(columns)
    return values, known(values) + sum(numbers.coded.get(name, 0) for name in columns)


def known(values: pd.DataFrame) -> int:
    return int(values.size - np.count_nonzero(np.isnan(values.to_numpy())))


def account_of(values: pd.DataFrame) -> Account:
    """How many are left once those at the same time are averaged, and how many are not."""
    used = known(values if values.index.is_unique else values.groupby(level=0).first())
    return Account(used=used, averaged=known(values) - used)


def unused_note(columns: list[str], words: pd.DataFrame | None = None) -> list[str]:
    columns = [name for name in columns if name != SECTION and (words is None or name not in words)]
    return [f"Columns not used: {listing(columns)}."] * bool(columns) + words_note(words)
