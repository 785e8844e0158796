"""Refusing a table of too many series before any reading of it is tried."""

from lagviz.reading.cells.headings import date_part, is_time_name
from lagviz.reading.cells.kinds import is_number, kind_of
from lagviz.reading.cells.time_headings import time_headings
from lagviz.reading.decode.grid import Rows
from lagviz.reading.limits import MOST_SERIES, check_series

TOP_ROWS = 30
_OUTER_COLUMNS = 20


def check_width(names: list[str], numeric: list[bool]) -> None:
    """Any number of times may run across."""
    if sum(numeric) > MOST_SERIES and not time_headings(names[: 5 * _OUTER_COLUMNS]):
        outer = {*names[:_OUTER_COLUMNS], *names[-_OUTER_COLUMNS:]}
        times = {
            name for name in outer if is_time_name(name) or date_part(name) or name.startswith("__index")
        }
        valued = (name for name, flag in zip(names, numeric, strict=False) if flag)
        check_series(sum(name not in times for name in valued if name))


def check_top_rows(rows: Rows) -> None:
    wide = [row for row in rows[:TOP_ROWS] if len(row) > MOST_SERIES]
    if wide and not any(time_headings(row[: 5 * _OUTER_COLUMNS]) for row in wide[1:5]):
        numeric = [is_number(cell) or kind_of(cell) == "gap" for cell in wide[-1]]
        # With no header, the first column may count the steps.
        numeric[0] &= not is_number(wide[0][0])
        check_width(wide[0], numeric)
