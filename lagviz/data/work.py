"""The data part-way through a recipe, and the notes so far."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment
from lagviz.data.directions import are_directions, directions_note, on_compass
from lagviz.data.quality import without_empty
from lagviz.data.timegrid import on_grid


@dataclass
class Work:
    """The data part-way through a recipe.

    `counts` are those of the Dataset. `levels` are the values before differencing. `cycle` (place × series),
    `centre` and `scale` are what the last two steps took out.
    """

    values: pd.DataFrame
    filled: pd.DataFrame
    sites: pd.DataFrame | None = None
    variable: str | None = None
    counts: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)
    levels: pd.DataFrame = field(default_factory=pd.DataFrame)
    cycle: np.ndarray = field(default_factory=lambda: np.zeros((1, 1)))
    centre: np.ndarray = field(default_factory=lambda: np.zeros(1))
    scale: np.ndarray = field(default_factory=lambda: np.ones(1))

    def marks(self) -> pd.DataFrame:
        return self.filled.reindex_like(self.values).eq(True)

    def named(self, where: pd.DataFrame) -> str:
        """'3 values in A and B'."""
        return f"{counted(where.to_numpy().sum(), 'value')} in {listing(where.columns[where.any()], 4)}"

    def combined(self, operation: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
        """A mean or a fill of the values, which for a direction goes round the compass."""
        if len(directions := self.values.columns[are_directions(self.values)]):
            self.notes.append(directions_note(list(directions)))
        return on_compass(operation, self.values)

    def regular(self) -> None:
        before, self.values = self.values.index, on_grid(self.values)[0]
        if added := len(self.values.index.difference(before)):
            self.notes.append(f"Added {counted(added, 'missing time')} as gaps.")
        if len(outside := before.difference(self.values.index)):
            self.notes.append(f"Left out, lying outside the calendar: {listing(map(moment, outside), 3)}.")

    def drop_empty(self, where: str) -> None:
        self.values, notes = without_empty(self.values, where)
        self.notes += notes
        if self.values.empty:
            raise InputError(f"No values are left{where}. Loosen or undo that step.")
