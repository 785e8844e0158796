"""A series or a pair, with the step that their lags count in."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import LEAST_PAIRS, check_varies
from lagviz.correlation.reach import suited_lag, usual_lag
from lagviz.correlation.slots import usual_step
from lagviz.data.dataset import Dataset
from lagviz.data.fill_marks import observed
from lagviz.data.periods import on_common_step
from lagviz.data.quality import outside_records
from lagviz.data.timegrid import Step, on_grid

# With less of its steps filled, most lags of a series would have no pairs.
_LEAST_ON_A_GRID = 0.12


@dataclass(frozen=True, eq=False)
class Timed:
    """Series with the step that their lags count in. Unless `uneven`, `values` has a row for every step.

    `observed` is `values` without those that were filled.
    """

    values: pd.DataFrame
    observed: pd.DataFrame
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
        if self.uneven:
            return usual_lag(self.step, self.length)
        return suited_lag(self.observed, self.step)


def timed(data: Dataset, names: list[str]) -> Timed:
    """A pair is put on the coarser of its two steps."""
    values = seen = data.values[names]
    for _, series in values.items():
        check_varies(series)
    if len(names) > 1:
        seen = observed(values, data.filled[names])[0]
        if seen.count().min() < LEAST_PAIRS:
            seen = values
        elif not (seen := on_common_step(seen)[0]).index.equals(values.index):
            values = seen
    with suppress(InputError):
        grid, step = on_grid(seen)
        if (grid.count() / (~outside_records(grid)).sum()).min() >= _LEAST_ON_A_GRID:
            return Timed(on_grid(values)[0], grid, step, uneven=False)
    own = seen.dropna(how="all")
    return Timed(own, own, usual_step([own[name] for name in names]), uneven=True)
