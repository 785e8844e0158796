"""A reading: where a table stands in a grid, and which role each of its columns has."""

from dataclasses import dataclass
from typing import Any

from lagviz.core.phrases import listing, quoted
from lagviz.reading.decode.grid import Grid

# What can run across the columns.
ACROSS = {
    "series": "a row for each time",
    "times": "a column for each time",
    "years": "a column for each year and its months down",
    "dates": "a column for each day and its hours down",
    "months": "a row for each year and its months across",
    "days": "a row for each month and its days across",
    "hours": "a row for each day and its hours across",
    "pairs": "a column of times for each series",
}


@dataclass(frozen=True)
class Block:
    """The rows of a table, by their numbers in the file. `header` may be empty."""

    header: tuple[int, ...]
    first: int
    last: int


@dataclass(frozen=True)
class Layout:
    """The columns that are used, by name. A wide table has no `series` column."""

    across: str
    time: tuple[str, ...]
    series: tuple[str, ...]
    value: tuple[str, ...]


@dataclass(frozen=True)
class Reading:
    """`layout` is None where no roles could be found for the columns."""

    grid: Grid
    block: Block
    layout: Layout | None

    def differs_from(self, other: "Reading") -> bool:
        """Whether it is of another table, or takes the same one differently. Another edge is not enough."""
        if self.grid is not other.grid:
            return self.grid.name != other.grid.name
        apart = self.block.last < other.block.first or other.block.last < self.block.first
        return apart or (self.block == other.block and self.layout != other.layout)

    def told_from(self, other: "Reading") -> str:
        """What sets it apart, in words."""
        if self.grid is not other.grid:
            return f"the table in {quoted(self.grid.name)}"
        if (self.block.first, self.block.last) != (other.block.first, other.block.last):
            return f"the table in rows {self.block.first:,} to {self.block.last:,}"
        assert self.layout is not None and other.layout is not None
        if self.layout.across != other.layout.across:
            return ACROSS[self.layout.across]
        if self.layout.time != other.layout.time:
            return f"the times in {listing(self.layout.time)}"
        if self.layout.series:
            return f"a series for each {listing(self.layout.series)}"
        return "a series for each column"

    def hints_from(self, other: "Reading") -> dict[str, Any]:
        """The keywords of `read` that give this reading in place of the other."""
        if self.grid is not other.grid:
            return {"sheet": self.grid.name}
        assert self.layout is not None
        hints: dict[str, Any] = {"across": self.layout.across, "series": list(self.layout.series) or False}
        if self.layout.across != "times":
            hints["time"] = list(self.layout.time) or False
        if self.block != other.block:
            hints |= {
                "header": list(self.block.header) or 0,
                "first_row": self.block.first,
                "last_row": self.block.last,
            }
        return hints
