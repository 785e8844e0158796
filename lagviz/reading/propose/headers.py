"""Which of the rows above a table may name its columns."""

from dataclasses import dataclass

from lagviz.data.names import loose
from lagviz.data.sites import SEPARATOR
from lagviz.reading.cells.headings import is_time_name
from lagviz.reading.cells.kinds import is_comment, is_number, is_prose
from lagviz.reading.cells.time_headings import measure_headings, time_headings
from lagviz.reading.decode.grid import Grid
from lagviz.reading.decode.spaced import SPACES
from lagviz.reading.tables.header import header_names
from lagviz.reading.times.spellings import is_date

_MOST_SINGLE, _MOST_JOINED = 3, 4
_JUST_TIME = {"time", "date", "datetime", "timestamp"}
_MOST_BETWEEN, _LAST_COMMENTS = 6, 4
_MOST_ABOVE = 1000


@dataclass(frozen=True)
class Shape:
    """Of some rows: where their values start and end, their first column in use, and their width.

    `empty` counts the columns between those that hold nothing.
    """

    first: int
    end: int
    lead: int
    width: int
    empty: int = 0


def likely_headers(grid: Grid, above: list[int], first: int, shape: Shape) -> list[tuple[int, ...]]:
    """The likeliest first. `above` are the rows with something in them above row `first`."""
    above = above[-_MOST_ABOVE:]
    if not (named := _candidates(grid, above, shape)):
        return [()]
    if _are_settings([grid.edges[number] for number in named], shape):
        is_header = is_time_name(grid.edges[named[-1]][shape.lead]) and named[-1] + 1 == first
        return [(named[-1],)] if is_header else [()]
    # How many runs of empty rows lie between each row and the values.
    apart, below, gaps = {}, first, 0
    for number in reversed(above):
        gaps += below - number > 1
        apart[number], below = gaps, number
    ranked = sorted(named, key=lambda n: _rank(grid.edges[n], n, apart[n], shape), reverse=True)
    single: list[tuple[int, ...]] = [(number,) for number in ranked[:_MOST_SINGLE]]
    return [*_joined(grid, above, ranked[0], shape), *single]


def _candidates(grid: Grid, above: list[int], shape: Shape) -> list[int]:
    """What stands above several lines of prose, or in an earlier comment, gives way to what is below."""
    found: list[int] = []
    last_place = 0
    for place, number in enumerate(above):
        row = grid.edges[number]
        is_early_comment = is_comment(row) and place < len(above) - _LAST_COMMENTS
        if is_early_comment or not _could_name(row, shape) or (grid.delimiter == SPACES and is_prose(row)):
            continue
        after_comment = found and is_comment(grid.edges[found[-1]]) and number - found[-1] > 1
        if after_comment or place - last_place > _MOST_BETWEEN:
            found = []
        found.append(number)
        last_place = place
    return found


def _are_settings(rows: list[list[str]], shape: Shape) -> bool:
    """Lines such as "Station:,Ede" have the width of a table with one series."""
    with_colon = sum(row[shape.lead].endswith(":") for row in rows)
    return shape.width - shape.lead == 2 and 2 * with_colon > len(rows) > 1


def last_filled(row: list[str]) -> int:
    return next((at + 1 for at in range(len(row) - 1, -1, -1) if row[at]), 0)


def _could_name(row: list[str], shape: Shape) -> bool:
    if is_comment(row) and sum(map(is_number, row[:12])) >= 2 and not time_headings(row) and row[0] != "#":
        return False
    # Two dates say from when to when the file runs.
    if (
        sum(map(is_date, row[:12])) == 2
        and not time_headings(row)
        and shape.width > 3
        and sum(map(bool, row)) <= 6
    ):
        return False
    if sum(map(bool, row[shape.lead :])) < (shape.width - shape.lead - shape.empty) / 2:
        return False
    return (
        not is_comment(row)
        or row[0] == "#"
        or shape.width - 1 <= last_filled(row) <= len(row) <= shape.width + 1
    )


def _rank(row: list[str], number: int, apart: int, shape: Shape) -> tuple[float, ...]:
    """Names stand above units, and a title has too few cells. Of comments, the last is the likeliest."""
    lead, width, comment = shape.lead, shape.width, is_comment(row) and row[0] != "#"
    filled = sum(map(bool, row[lead + 1 :]))
    names_a_time = any(is_time_name(cell) for cell in row[lead : lead + 4]) and not row[lead].endswith(":")
    return (
        bool(time_headings(row)),
        last_filled(row) >= width - 1 and filled >= width - lead - 2,
        not any(map(is_date, row[lead + 1 : lead + 9])),
        len(set(filter(None, row))) > 0.75 * sum(map(bool, row)),
        names_a_time and filled >= width - lead - 1,
        filled >= width - lead - 1 and loose(row[lead]) in _JUST_TIME,
        not comment,
        0 if comment else -apart,
        min(filled, width - lead - 1),
        # Units repeat, and have slashes.
        len(set(row)) - len(row) - sum("/" in cell for cell in row) if comment else 0,
        number if comment and len(row) == width else 0,
    )


def _joined(grid: Grid, above: list[int], best: int, shape: Shape) -> list[tuple[int, ...]]:
    """Rows around the best one that tell the columns apart only together, or spell their times."""

    def told_apart(header: tuple[int, ...]) -> int:
        names = header_names(grid, header)[shape.lead + 1 : shape.width]
        return len(set(filter(None, names))) + 2 * len(time_headings(names) or measure_headings(names))

    at, alone = above.index(best), told_apart((best,))
    near = [
        n
        for n in above[max(0, at - _MOST_JOINED + 1) : at + _MOST_JOINED]
        if shape.lead + 1 < last_filled(grid.edges[n]) <= shape.width + 1
        and is_comment(grid.edges[n]) <= is_comment(grid.edges[best])
    ]
    names = grid.edges[best][shape.lead + 1 : shape.width]
    if len(set(filter(None, names))) == shape.width - shape.lead - 1:
        return []
    runs = [
        tuple(near[start : start + length])
        for length in range(2, _MOST_JOINED + 1)
        for start in range(len(near) - length + 1)
    ]
    counts = {run: told_apart(run) for run in runs if best in run and run[-1] - run[0] < len(run)}
    found = [run for run, count in counts.items() if count == max(counts.values()) > alone + len(names) // 10]
    # Wrapped names keep their first words too, though fewer would tell them apart.
    wrapped = [
        run
        for run in found
        if run[-1] == found[0][-1]
        and not grid.edges[run[0]][shape.lead]
        and SEPARATOR not in "".join(header_names(grid, run))
    ]
    return wrapped[-1:] or found[:1]
