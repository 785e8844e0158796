"""Where in a grid a table may stand."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, groupby, islice, zip_longest

import numpy as np

from lagviz.core.errors import InputError
from lagviz.reading.cells.headings import date_part, is_time_name
from lagviz.reading.cells.kinds import is_comment, kind_of
from lagviz.reading.cells.time_headings import time_headings
from lagviz.reading.decode.grid import Grid, Rows
from lagviz.reading.hints import Hints
from lagviz.reading.propose.headers import Shape, last_filled, likely_headers
from lagviz.reading.reading import Block
from lagviz.reading.tables.table import NO_ROWS, Table, table_of
from lagviz.reading.times.spellings import YEAR, is_time

_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 60
_MOST_PARTS = 3
_MOST_ATTRIBUTES = 12


def blocks(grid: Grid, hints: Hints) -> Iterator[list[Block]]:
    """For each table, the likeliest first, a block for each header that it may have."""
    if len(grid.edges) + len(grid.middle_rows) < 2 or not grid.edges:
        raise InputError(NO_ROWS)
    header, first, last = hints.marks(grid.height)
    if grid.named and header is None and first != 1:
        header = (1,)
    # A first row that is marked further down in a table leaves its header as it was.
    if first and header is None and (headers := _headers_over(grid, first)):
        yield [next(_blocks(grid, each, first, last))[0] for each in headers]
    else:
        yield from _blocks(grid, header, first, last)


def _headers_over(grid: Grid, row: int) -> list[tuple[int, ...]]:
    around = (each for each in _blocks(grid, None, None, None) if each[0].first <= row <= each[0].last)
    return [] if grid.named else [block.header for block in next(around, [])]


def _blocks(
    grid: Grid, header: tuple[int, ...] | None, first: int | None, last: int | None
) -> Iterator[list[Block]]:
    start = first or max(header or (0,)) + 1
    numbers = [number for number in grid.edges if start <= number <= (last or grid.height)]
    if grid.named or not numbers or start in grid.middle_rows:
        yield [Block(header or (), start, last or grid.height)]
        return
    parts = _parts(grid, numbers)
    if header or first:
        parts = [numbers if last else parts[0]]
    elif last:
        parts = [numbers[numbers.index(max(parts, key=partial(_size, grid))[0]) :]]
    elif len(parts) > 1:
        parts = _worth_trying(grid, parts)
    for part in parts:
        whole = [number for number in part if not _lacks_cells(grid, number)] or part
        shape = _shape([grid.edges[number] for number in whole], under_header=bool(header))
        top, bottom = first or whole[min(shape.first, len(whole) - 1)], last or whole[shape.end - 1]
        if header is not None:
            yield [Block(header, top, bottom)]
            continue
        above = [number for number in (grid.edges if first else whole) if number < top]
        yield [Block(each, top, bottom) for each in likely_headers(grid, above, top, shape)]


def first_table(grid: Grid, hints: Hints) -> Table:
    """The likeliest, where there are no series to score it by."""
    return table_of(grid, next(blocks(grid, hints))[0])


def _lacks_cells(grid: Grid, number: int) -> bool:
    """R's header, in the first row, lacks just one."""
    return number in grid.unplaced and (number > 1 or len(grid.row(1)) + 1 != len(grid.row(2)))


def _worth_trying(grid: Grid, parts: list[list[int]]) -> list[list[int]]:
    """The largest, and then all as one. Beside a table with times, lists of names, as of pages, give way."""
    kinds = [_table_kind([grid.edges[number] for number in part]) for part in parts]
    whole = parts
    if timed := [at for at, kind in enumerate(kinds) if kind == "timed"]:
        whole = parts[timed[0] : timed[-1] + 1]
        parts = [part for part, kind in zip(parts, kinds, strict=True) if kind != "names"]
    largest = sorted(parts, key=partial(_size, grid), reverse=True)[:_MOST_PARTS]
    return [*largest, list(chain(*whole))] if len(whole) > 1 else largest


def _table_kind(rows: Rows) -> str:
    """One of timed, names (its rows start with a word and have no time) and other."""
    body = [row for row in rows[:_SAMPLE_ROWS] if _holds_values(row)]
    heads = [row for row in rows[:_SAMPLE_ROWS] if row not in body and not is_comment(row)]
    if 2 * sum(any(map(is_time, row[:_MOST_ATTRIBUTES])) for row in body) > len(body) or any(
        is_time_name(row[0]) or any(map(date_part, row)) or time_headings(row) for row in heads
    ):
        return "timed" if len(body) > 2 else "other"
    return "names" if 2 * sum(kind_of(row[0]) == "text" for row in body) > len(body) else "other"


def _size(grid: Grid, part: list[int]) -> int:
    rows = len(part) + len(grid.middle_rows) * int(part[0] < grid.middle_rows.start <= part[-1])
    return rows * sum(kind_of(cell) == "value" for cell in grid.edges[part[len(part) * 2 // 3]][:500])


def _parts(grid: Grid, numbers: list[int]) -> list[list[int]]:
    """Cut wherever a header stands over rows of values, if it is a new one or the rows start afresh."""
    parts: list[list[int]] = [[]]
    seen: set[tuple[str, ...]] = set()
    values: Rows = []
    runs = [(valued, list(run)) for valued, run in groupby(numbers, lambda n: _holds_values(grid.edges[n]))]
    for at, (valued, run) in enumerate(runs):
        if valued:
            values += [grid.edges[number] for number in run]
        elif at + 1 < len(runs):
            below = grid.edges[runs[at + 1][1][0]]
            headings = {_filled(row) for number in run if _heads(row := grid.edges[number], below)}
            afresh = not headings & seen or (values and values[0][0] == below[0] != values[-1][0])
            # Under comments, rows of a new width are a new table, even if its header looks like values.
            reshaped = any(is_comment(grid.edges[number]) for number in run) and all(
                len(row) != len(below) for row in values
            )
            last = grid.edges[runs[at + 1][1][-1]]
            if values and (reshaped or (headings and afresh)) and not _are_attributes(values, last):
                parts.append([])
                seen, values = set(), []
            seen |= headings
        parts[-1] += run
    return parts


def _are_attributes(rows: Rows, below: list[str]) -> bool:
    """A few rows that start with a word, above rows that start with a time, describe the columns."""
    starts = {kind_of(_filled(row)[0]) for row in rows[:_MOST_ATTRIBUTES]}
    return len(rows) <= _MOST_ATTRIBUTES and starts == {"text"} and kind_of(_filled(below)[0]) == "value"


def _filled(row: list[str]) -> tuple[str, ...]:
    return tuple(filter(None, row))


def _holds_values(row: list[str]) -> bool:
    if is_comment(row) or not any(kind_of(cell) == "value" for cell in row):
        return False
    # Times as headings. Of most rows, the last cells show at once that they are none.
    ends = [cell for cell in row[1:][-5:] if (re.match(YEAR, cell) if cell.isdecimal() else is_time(cell))]
    return len(ends) < 2 or not _times_across(row)


def _times_across(row: list[str]) -> bool:
    headings = time_headings(row)
    return 2 * len(headings) > sum(kind_of(cell) == "value" for cell in row)


def _heads(row: list[str], below: list[str]) -> bool:
    """Whether it has a word over most of the values below, and is about as wide."""
    over = [at < len(row) and bool(row[at]) for at, cell in enumerate(below) if kind_of(cell) == "value"]
    return len(_filled(row)) > 1 and 2 * sum(over) > len(over) - 1 and last_filled(row) <= len(below) + 1


def _shape(rows: Rows, *, under_header: bool) -> Shape:
    sample = [row for row in rows[len(rows) // 3 :] if not is_comment(row)][:_SAMPLE_ROWS] or rows
    sample = [row for row in sample if any(kind_of(cell) == "value" for cell in row)] or sample
    width = int(np.quantile([last_filled(row) for row in sample], 0.9, method="higher"))
    spread = np.linspace(0, width - 1, _SAMPLE_COLUMNS).astype(int)
    kinds = {int(at): [_kind(row, at) for row in sample] for at in sorted({*range(min(width, 12)), *spread})}
    valued = [at for at, column in kinds.items() if column.count("value") > column.count("text")]
    if not valued:
        return Shape(0 if under_header else 1, len(rows), 0, width)
    body = _Body(valued, sample, has_gaps="gap" in kinds[valued[0]])
    starts = (at for at in range(len(rows)) if body.starts_with(rows[at : at + 2], under_header=under_header))
    first = next(starts, 0 if under_header else 1)
    end = next((at + 1 for at in range(len(rows) - 1, first - 1, -1) if body.has(rows[at])), len(rows))
    while first > 1 - under_header and body.has_empty(rows[first - 1]):
        first -= 1
    # A year may stand alone above its months.
    if (
        0 < first < len(rows)
        and _kind(rows[first], 0) == "text"
        and re.fullmatch(YEAR, " ".join(_filled(rows[first - 1])))
    ):
        first -= 1
    while end < len(rows) and body.has_empty(rows[end]):
        end += 1
    lead = min(at for at, column in kinds.items() if set(column) != {"gap"})
    empty = sum(not any(column) for column in islice(zip_longest(*sample[:20], fillvalue=""), lead, width))
    return Shape(first, end, lead, width, empty)


class _Body:
    """What the rows of a table look like. `valued` are the columns that mostly hold numbers or times."""

    def __init__(self, valued: list[int], sample: Rows, *, has_gaps: bool) -> None:
        self._valued, self._lead, self._has_gaps = valued, valued[0], has_gaps
        late = sample[len(sample) // 2 :][:20]
        self._dated = [
            at
            for at in valued[:4]
            if (cells := [row[at] for row in late if _kind(row, at) == "value"]) and all(map(is_time, cells))
        ][:1]

    def has(self, row: list[str]) -> bool:
        found = [_kind(row, at) for at in self._valued]
        worded = (row[at] for at in self._dated if _kind(row, at) != "gap" and re.search("[A-Za-z]", row[at]))
        return found[0] != "text" and "value" in found and not is_comment(row) and all(map(is_time, worded))

    def has_empty(self, row: list[str]) -> bool:
        """Gaps throughout; or, with times across, names and then nothing."""
        if len(row) > self._valued[-1] and all(row[at] and kind_of(row[at]) == "gap" for at in self._valued):
            return True
        return self._lead > 1 and sum(map(bool, row[: self._lead])) > 1 and not any(row[self._lead :])

    def starts_with(self, rows: Rows, *, under_header: bool) -> bool:
        words = sum(_kind(rows[0], at) == "text" for at in self._valued)
        if not self.has(rows[0]) or (words > len(self._valued) / 2 and not self._is_dated(rows[0])):
            return False
        if not self.has(rows[-1]) and not self._is_dated(rows[0]):
            return False
        return under_header or not self._is_header(rows[0], rows[-1], worded=bool(words))

    def _is_dated(self, row: list[str]) -> bool:
        return any(at < len(row) and is_time(row[at]) for at in self._dated) and len(_filled(row)) > 1

    def _is_header(self, row: list[str], below: list[str], *, worded: bool) -> bool:
        """A header can hold numbers: times across, or numbered series under a blank corner or in quotes."""
        if not self._has_gaps and not any(row[: self._lead + 1]):
            return True
        if self._lead > 0 and date_part(row[self._lead - 1]) in ("year", "quarter", "month", "week"):
            return True
        if len(row) == len(below) - 1 == self._valued[-1] and below[0] == "1":
            return True
        return bool(time_headings(row)) and not time_headings(below) and (self._lead > 0 or worded)


def _kind(row: list[str], column: int) -> str:
    return kind_of(row[column]) if column < len(row) else "gap"
