"""The time of each row, from one column or several."""

import re

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError, one_of
from lagviz.core.phrases import listing, moment
from lagviz.reading.cells.numbers import GAP_SPELLINGS, all_as_text, filled_down
from lagviz.reading.hints import Hints
from lagviz.reading.times.clocks import (
    clock_alone,
    holds_clock,
    holds_halves_of_day,
    passes_midnight,
    with_time_of_day,
)
from lagviz.reading.times.dates import check_few_wrong, parse_dates, plain_iso
from lagviz.reading.times.numbers import EPOCHS, from_numbers, plain_numbers
from lagviz.reading.times.parts import from_parts, spelt_part
from lagviz.reading.times.periods import bare_weeks, holds_bare_weeks, holds_fiscal_periods, periods_in
from lagviz.reading.times.spellings import FISCAL_PERIOD, looks_like_dates
from lagviz.reading.times.zones import split_zone_names, with_zone_names

_GAPS = [*GAP_SPELLINGS, *(gap.upper() for gap in GAP_SPELLINGS), "NaT", "NaN"]


def read_times(cells: pd.DataFrame, columns: list[str], hints: Hints, notes: list[str]) -> pd.Series:
    """The time of each row, with its zone if that is written; missing where the row has none."""
    if hints.epoch is not None:
        one_of("epoch", hints.epoch, EPOCHS)
    if not columns:
        return _steps(cells, notes)
    cells, zones = split_zone_names(all_as_text(cells[columns]))
    if len(columns) == 1:
        times = _one_column(cells[columns[0]], hints, notes)
    else:
        times = _in_order(_several_columns(cells, hints, notes), notes)
    return with_zone_names(times, zones, hints.zone, notes)


def _several_columns(cells: pd.DataFrame, hints: Hints, notes: list[str]) -> pd.Series:
    first, second = cells.iloc[:, 0], cells.iloc[:, 1]
    first = first.mask(first.isin(_GAPS), "")
    if first.iloc[0] and (first == "").mean() > 0.3 and (first == "").sum() > 1.2 * (second == "").sum():
        # The first part is written once per group, as in merged cells.
        cells[first.name] = first = filled_down(first)
        notes.append(f"Empty cells of {first.name} took the value above them.")
    if (looks_like_dates(first) and not spelt_part(second)) or holds_clock(second):
        return _with_clock(first, cells.iloc[:, 1:], hints, notes)
    return from_parts(cells, notes)


def _in_order(times: pd.Series, notes: list[str]) -> pd.Series:
    """A row that steps back between rows that run on shows that the parts of its time do not fit."""
    before, after = times.shift(), times.shift(-1)
    back = (times < before) & (before < after)
    if not back.any() or (times < before).mean() > 0.3:
        return times
    next_day = times + pd.Timedelta(days=1)
    midnight = back & (times == times.dt.normalize()) & (before < next_day) & (next_day < after)
    if midnight.any():
        notes.append(f"Midnight was taken to end its day in row {listing(times.index[midnight])}.")
    if (back & ~midnight).any():
        notes.append(f"The time steps back in row {listing(times.index[back & ~midnight])}. Check its parts.")
    return times.mask(midnight, next_day)


def _one_column(text: pd.Series, hints: Hints, notes: list[str]) -> pd.Series:
    guessed = hints.epoch is None
    if guessed and holds_fiscal_periods(text):
        return from_parts(
            text.str.extract(FISCAL_PERIOD).fillna("").set_axis(["year", "period"], axis=1), notes
        )
    if guessed and (periods := periods_in(text)) is not None:
        dates = parse_dates(periods, notes, hints.dayfirst)
        row = ((periods != text) & dates.notna()).idxmax()
        notes.append(f"In {text.name}, {text[row]} was read as {moment(dates[row])}.")
        return dates
    if guessed and (dates := plain_iso(text)) is not None:
        return dates
    text = text.mask(text.isin(_GAPS), "")
    if guessed and looks_like_dates(text):
        return parse_dates(text, notes, hints.dayfirst)
    if guessed and holds_clock(text):
        return clock_alone(text, notes)
    if holds_bare_weeks(text):
        return bare_weeks(text, notes)
    numbers = plain_numbers(text)
    if 2 * numbers.count() < (text != "").sum():
        return parse_dates(text, notes, hints.dayfirst)
    numbers = numbers.where(np.isfinite(numbers))
    check_few_wrong(text, numbers, "is no time. Correct it, or choose another time column.")
    return from_numbers(numbers, hints.epoch, notes)


def _steps(cells: pd.DataFrame, notes: list[str]) -> pd.Series:
    notes.append("No time column: the rows are taken as equal steps, in the file's order.")
    rows = cells.index.to_numpy()
    skipped = int(np.ptp(rows)) + 1 - len(rows)
    # In one column, a gap is an empty line.
    if cells.shape[1] == 1 and 0 < skipped < len(rows) - 1:
        notes.append("Empty lines were read as gaps.")
        return pd.Series(rows - rows[0], cells.index, name="step")
    if skipped:
        notes.append(f"Rows without any value take no step, and {skipped:,} were left out.")
    return pd.Series(np.arange(len(cells)), cells.index, name="step")


def _with_clock(date: pd.Series, clock: pd.DataFrame, hints: Hints, notes: list[str]) -> pd.Series:
    if clock.shape[1] == 2 and holds_halves_of_day(clock.iloc[:, 1]):
        clock = (clock.iloc[:, 0] + " " + clock.iloc[:, 1]).to_frame(clock.columns[0])
    dated, first = looks_like_dates(date), clock.iloc[:, 0]
    one_clock = clock.shape[1] == 1 and holds_clock(first) and not passes_midnight(first)
    if dated and one_clock and not re.search(r"\d:\d\d", "".join(date.iloc[:20])):
        joined = (date + " " + first).str.strip().where(date != "", "")
        return parse_dates(joined.rename(date.name), notes, hints.dayfirst)
    days = parse_dates(date, notes, hints.dayfirst) if dated else _one_column(date, hints, notes)
    if days.dtype.kind != "M":
        raise InputError(f"{date.name} holds no dates to go with a clock time. Choose other time columns.")
    return with_time_of_day(days, clock, notes)
