"""How good a reading is."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.phrases import counted, percent, quoted
from lagviz.data.sites import SEPARATOR
from lagviz.question.overlap import counts_of
from lagviz.reading.apply.arranged import Arranged
from lagviz.reading.cells.headings import is_time_name, month_of, quarter_of
from lagviz.reading.cells.kinds import is_number
from lagviz.reading.cells.numbers import as_text
from lagviz.reading.propose.series_columns import ignored_names
from lagviz.reading.propose.time_columns import paired_times, unread_times
from lagviz.reading.reading import Layout
from lagviz.reading.tables.table import Table
from lagviz.reading.times.spellings import YEAR, is_time

SHARED_TIMES = "of the values share their time with another"
# A factor below this is worth telling the user.
_DOUBTFUL = 0.55
_FEWEST_VALUES, _ENOUGH_VALUES = 3, 12
_SAMPLE_NAMES, _SAMPLE_TIMES = 200, 5000


@dataclass(frozen=True)
class Score:
    """Factors from 0 to 1, by the reason that each may fall short."""

    factors: dict[str, float]

    @property
    def value(self) -> float:
        return math.prod(self.factors.values())

    @property
    def doubts(self) -> list[str]:
        return [reason for reason, factor in self.factors.items() if factor < _DOUBTFUL]


def score(arranged: Arranged, table: Table, size: float) -> Score:
    """`size` is that of the reading's sheet, as a share of the largest."""
    account, values, layout = arranged.account, arranged.values, arranged.layout
    lost = account["rows"] + account["outside"] + _unexplained(account["columns"], table, layout)
    explained = 1 - lost / account.total()
    merged, copies = account["averaged"], account["copies"]
    averaged = (merged + copies / 10) / (account["used"] + copies + merged)
    # Never quite none, so that they can serve as weights.
    lengths = 1e-9 + counts_of(values)
    in_long_series = lengths[lengths >= min(_FEWEST_VALUES, len(values))].sum() / lengths.sum()
    length = min(1, math.log(1 + np.average(lengths, weights=lengths)) / math.log(1 + _ENOUGH_VALUES))
    names = list(values.columns[:: max(1, values.shape[1] // _SAMPLE_NAMES)])
    worst = min(names, key=_worth_as_name)
    timed = bool(layout.time) or layout.across != "series"
    unread, undated = (None, 0.8) if timed else (unread_times(table), 0.6)
    side_by_side = layout.across == "series" and paired_times(table, insist=False)
    return Score(
        {
            f"it uses only {percent(explained)} of the numbers": math.sqrt(explained),
            "another sheet is larger": sheet_factor(size),
            f"{percent(averaged)} {SHARED_TIMES}": (1 - averaged) ** 2,
            "most series have only one or two values": max(0.05, in_long_series),
            "the series are short": 0.6 + 0.4 * length,
            "the times are no dates": 1 if isinstance(values.index, pd.DatetimeIndex) else undated,
            f"{unread} may hold times that were not understood": 0.5 if unread else 1,
            "the times are uneven": 0.8 + 0.2 * _evenness(values.index),
            f"names such as {quoted(worst)} repeat, or look like times or values": _worth_as_names(names),
            "some columns have times of their own": 0.5 if side_by_side else 1,
            "another header stands inside the table": 0.4 if _has_second_header(table) else 1,
            "a column that names series is not used": 0.8 if ignored_names(table, layout) else 1,
        }
    )


def doubts_of_the_whole(values: pd.DataFrame) -> list[str]:
    """A list of orders may have become a series per product. A sample of the table cannot show that."""
    usual = np.median(counts_of(values))
    if usual < _ENOUGH_VALUES and len(values) > _ENOUGH_VALUES**2:
        return [
            f"half of the series have at most {counted(math.ceil(usual), 'value')} in {len(values):,} times"
        ]
    return []


def sheet_factor(size: float) -> float:
    return max(_DOUBTFUL, float(size**0.25))


def _unexplained(unused: int, table: Table, layout: Layout) -> float:
    """With a row for each time, a column is left out only for a reason. Otherwise it may be a total."""
    return table.in_header / 2 if layout.across == "series" else unused / 2


def _has_second_header(table: Table) -> bool:
    """Exact repeats of the header are gone, so a row that starts like it names other columns."""
    first = as_text(table.cells.iloc[:_SAMPLE_TIMES, 0])
    again = np.flatnonzero(first == first.name)
    if not len(again) or not is_time_name(str(first.name)):
        return False
    return any(is_number(cell) or is_time(cell) for cell in first.iloc[again[0] :])


def _worth_as_names(names: list[str]) -> float:
    """A few odd ones, such as bonds that are named after a date, hardly count."""
    worths = [*map(_worth_as_name, names)]
    return float(0.75 * np.median(worths) + 0.25 * np.mean(worths))


def _worth_as_name(name: str) -> float:
    if found := re.fullmatch(r"(.*) \((\d{1,3})\)", name):
        # A name that comes again and again belongs to one series that was cut up.
        return min(_worth_as_name(found[1]), 0.9 if int(found[2]) < 4 else 0.4)
    last = name.rpartition(SEPARATOR)[2]
    if is_time(last) or re.fullmatch(YEAR, last) or re.fullmatch(r"\d\d?:\d\d(:\d\d)?", last):
        return 0.4
    if not last.isdecimal() and (month_of(last) or (len(last) > 1 and quarter_of(last))):
        return 0.5
    if re.fullmatch(r"row \d+", name):
        return 0.5
    if re.fullmatch(r"[-+]?\d*[.,]\d+|-\d+", name):
        return 0.7
    if re.fullmatch(r"\d{1,2}|column \d+", name):
        return 0.85
    if last.isdecimal() and len(last) > 2:
        return 0.9
    return 1


def _evenness(times: pd.Index) -> float:
    """The share of the steps that are about as long as the usual one."""
    ordered = times if times.is_monotonic_increasing else times.sort_values()
    steps = np.diff(ordered[-_SAMPLE_TIMES:].unique().to_numpy()).astype(float)
    return float(np.mean(np.abs(steps / np.median(steps) - 1) < 0.12)) if len(steps) else 0
