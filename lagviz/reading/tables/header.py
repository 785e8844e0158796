"""The names of columns, from one row or several."""

import re
from itertools import pairwise, zip_longest

from lagviz.data.sites import SEPARATOR
from lagviz.reading.cells.headings import is_time_name
from lagviz.reading.cells.kinds import is_number
from lagviz.reading.decode.grid import Grid, Rows
from lagviz.reading.decode.spaced import SPACES
from lagviz.reading.times.spellings import is_time


def header_names(grid: Grid, header: tuple[int, ...]) -> list[str]:
    """Of several rows, the name of a group also stands over the empty cells to its right, as if merged."""
    rows = [list(grid.row(number)) for number in header]
    for row in rows:
        if row and not grid.named and re.match(r"[#%/]+\s*\w", row[0]):
            row[0] = row[0].lstrip("#%/ ")
    if len(rows) < 2:
        return rows[0] if rows else []
    rows[-2] = _over_groups(rows[-2], rows[-1])
    columns = list(zip_longest(*rows, fillvalue=""))
    names = [" ".join(filter(None, column)) for column in columns]
    if _are_wrapped(rows, names):
        return [_corner(rows), *names[1:]]
    names, above = [], [""] * len(rows)
    for column in columns:
        written = [at for at, cell in enumerate(column) if cell]
        merged = written[0] if written and grid.delimiter != SPACES and len(names) > 1 else 0
        above = [*above[:merged], *column[merged:]]
        names.append(SEPARATOR.join(dict.fromkeys(filter(None, above))))
    return [_corner(rows), *names[1:]]


def _corner(rows: Rows) -> str:
    """Over the times, the upper rows only say what their own cells are."""
    return next((row[0] for row in reversed(rows) if row and row[0]), "")


def _are_wrapped(rows: Rows, names: list[str]) -> bool:
    """Whether each column's own words tell it apart, and the upper rows are too ragged to head groups."""
    gapped = [row[1:] for row in rows[:-1] if not all(row[1 : len(names)]) or len(row) < len(names)]
    own = list(filter(None, names[1:]))
    if len(set(own)) < len(own) or any(is_number(cell) or is_time(cell) for row in gapped for cell in row):
        return False
    first = next((at for at, name in enumerate(names[1:]) if name and not is_time_name(name)), 0)
    return any(not any(row[: first + 1]) or any(map(all, pairwise(row))) for row in gapped)


def _over_groups(upper: list[str], lower: list[str]) -> list[str]:
    """Where the lower names repeat in groups, a name centred over a group stands for all of it."""
    groups = [cell for cell in upper[1:] if cell]
    for lead in range(1, min(4, len(lower))):
        size, rest = divmod(len(lower) - lead, max(len(groups), 1))
        if (
            len(groups) > 1
            and size > 1
            and not rest
            and all(lower[lead:])
            and lower[lead:] == lower[lead : lead + size] * len(groups)
        ):
            return [*upper[:1], *[""] * (lead - 1), *(name for name in groups for _ in range(size))]
    return upper
