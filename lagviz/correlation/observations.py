"""The values that may count as evidence: observed ones, on one step."""

from dataclasses import dataclass

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import varying
from lagviz.data.calendar.step import Step
from lagviz.data.campaigns import on_short_grid
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.data.directions import with_directions_centred
from lagviz.data.fill_marks import observed, remembered_fills, with_marks_of
from lagviz.data.periods import on_common_step


@dataclass(frozen=True, eq=False)
class Observations:
    """Observed values with a row for every step, of series that vary."""

    values: pd.DataFrame
    step: Step
    notes: list[str]


def with_fills(data: object) -> Dataset:
    """As a Dataset. A table that was taken out of a prepared one still knows which values were filled."""
    if isinstance(data, Dataset):
        return data
    plain = as_dataset(data)
    filled = remembered_fills(with_marks_of(data, plain.values))
    if not filled.to_numpy().any():
        return plain
    marked = Dataset(plain.values, filled=filled, words=plain.words, utc_offset=plain.utc_offset)
    with_marks_of(data, marked.values)
    return marked


def observations_of(data: Dataset, names: list[str] | None, task: str, reach: int = 0) -> Observations:
    """Of these series, or of all. `task` starts the message if fewer than two are left: 'A scan needs'."""
    chosen = data.values.columns if names is None else names
    values, notes = observed(data.values[chosen], data.filled[chosen])
    values, direction_notes = with_directions_centred(values)
    values, notes = _two_that_vary(values, notes + direction_notes, task)
    periods, period_notes = on_common_step(values)
    if periods is not values:
        periods, notes = _two_that_vary(periods, notes + period_notes, task)
    grid, step, pauses = on_short_grid(periods, reach)
    return Observations(grid, step, notes + pauses)


def _two_that_vary(values: pd.DataFrame, notes: list[str], task: str) -> tuple[pd.DataFrame, list[str]]:
    values, left_out = varying(values)
    if values.shape[1] < 2:
        raise InputError(" ".join([f"{task} two series that vary. Open data with more.", *notes, *left_out]))
    return values, notes + left_out
