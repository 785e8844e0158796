"""A series or a pair, with the step that their lags count in."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import check_varies
from lagviz.correlation.reach import suited_lag
from lagviz.correlation.slots import usual_step
from lagviz.data.calendar.step import Step
from lagviz.data.campaigns import on_short_grid
from lagviz.data.dataset import Dataset
from lagviz.data.directions import with_directions_centred
from lagviz.data.fill_marks import observed
from lagviz.data.periods import mean_per_step, on_common_step
from lagviz.data.quality import outside_records

# With less of its steps filled, most lags of a series would have no pairs.
_LEAST_ON_A_GRID = 0.12


@dataclass(frozen=True, eq=False)
class Timed:
    """Observed values and the step of their lags. Unless `uneven`, there is a row for every step."""

    values: pd.DataFrame
    step: Step
    uneven: bool

    @property
    def length(self) -> int:
        if self.uneven:
            return int((self.values.index[-1] - self.values.index[0]) / self.step.size)
        return len(self.values)

    @property
    def slot(self) -> object:
        """For the `step` of `acf` and `ccf`."""
        return self.step.size if self.uneven else None

    def regular(self) -> pd.DataFrame:
        if self.uneven:
            raise InputError("This needs evenly spaced values. Choose a regular step on the Prepare page.")
        return self.values

    @cached_property
    def opening_lag(self) -> int:
        return suited_lag(mean_per_step(self.values, self.step) if self.uneven else self.values, self.step)


def timed(data: Dataset, names: list[str]) -> Timed:
    """The observed values of these series. A pair is put on the coarser of its two steps."""
    seen = with_directions_centred(observed(data.values[names], data.filled[names])[0])[0]
    for _, series in seen.items():
        check_varies(series)
    if len(names) > 1:
        seen = on_common_step(seen)[0]
    with suppress(InputError):
        grid, step, pauses = on_short_grid(seen)
        if pauses or (grid.count() / (~outside_records(grid)).sum()).min() >= _LEAST_ON_A_GRID:
            return Timed(grid, step, uneven=False)
    own = seen.dropna(how="all")
    return Timed(own, usual_step([own[name] for name in names]), uneven=True)
