"""Which values were filled rather than observed, also in a series that was taken out of its Dataset."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, percent
from lagviz.data.timegrid import infer_step

_KEY = "lagviz_filled"
_LEAST_ON_LINES = 0.3
_ROUNDING = 1e-9


class _Marks(str):
    """Travels in `attrs`, which pandas copies at every operation and writes to Parquet as JSON.

    So it is text to pandas, and is never really copied.
    """

    values: pd.DataFrame
    filled: pd.DataFrame
    prepare_unfilled: Callable[[], pd.DataFrame] | None = None

    @cached_property
    def unfilled(self) -> pd.DataFrame:
        return self.prepare_unfilled() if self.prepare_unfilled else self.values

    def __deepcopy__(self, memo: Any) -> Self:
        return self


def mark(
    values: pd.DataFrame, filled: pd.DataFrame, unfilled: Callable[[], pd.DataFrame] | None = None
) -> None:
    """Lets every column of `values` remember where it was filled.

    Smoothing spreads fills into the observed rows. `unfilled` then gives the values as they are without any.
    """
    if filled.to_numpy().any():
        marks = _Marks("Some values were filled by lagviz.prepare.")
        marks.values, marks.filled, marks.prepare_unfilled = values.copy(deep=False), filled, unfilled
        values.attrs[_KEY] = marks


def remembered_fills(values: pd.DataFrame) -> pd.DataFrame:
    """True where a table that was taken out of a prepared Dataset was filled."""
    filled = np.zeros(values.shape, dtype=bool)
    if marks := _marks_of(values):
        rows = marks.filled.index.get_indexer(values.index)
        for at, (name, column) in enumerate(values.items()):
            source = name if name in marks.filled else _copied_from(column, marks.values.iloc[rows])
            if source is not None:
                filled[:, at] = marks.filled[source].to_numpy()[rows] & (rows >= 0)
    return pd.DataFrame(filled, values.index, values.columns)


def with_marks_of(given: object, values: pd.DataFrame) -> pd.DataFrame:
    """`values`, the tidy form of the series or table `given`, remembering the same fills."""
    if isinstance(marks := getattr(given, "attrs", {}).get(_KEY), _Marks):
        values.attrs[_KEY] = marks
    return values


def observed(values: pd.DataFrame, filled: pd.DataFrame | None = None) -> tuple[pd.DataFrame, list[str]]:
    """With gaps in place of the filled values, and of any that were interpolated before lagviz got them.

    By default the filled values are those that the table remembers.
    """
    filled = remembered_fills(values) if filled is None else filled
    numbers, notes = np.where(filled, np.nan, values), []
    if share := filled.to_numpy().mean():
        whose = values.columns[0] if values.shape[1] == 1 else "all"
        notes.append(f"The filled values, {percent(share)} of {whose}, are no evidence, and are left out.")
        notes += _smooth_without_fills(numbers, values)
    on_lines = np.column_stack([_on_lines(each) for each in numbers.T])
    if on_lines.any():
        names = listing(values.columns[on_lines.any(axis=0)])
        notes.append(f"Values on straight lines between others are taken as filled, and left out: {names}.")
    return pd.DataFrame(np.where(on_lines, np.nan, numbers), values.index, values.columns), notes


def _marks_of(values: pd.DataFrame) -> _Marks | None:
    marks = values.attrs.get(_KEY)
    return marks if isinstance(marks, _Marks) and _same_times(values.index, marks.filled.index) else None


def _smooth_without_fills(numbers: np.ndarray, values: pd.DataFrame) -> list[str]:
    """Puts means of observed values alone into `numbers`, for the series that are still as prepared."""
    marks = _marks_of(values)
    if marks is None or marks.prepare_unfilled is None:
        return []
    prepared, unfilled = (each.reindex(values.index) for each in (marks.values, marks.unfilled))
    changed = []
    for at, (name, column) in enumerate(values.items()):
        if (source := _copied_from(column, prepared[[name]] if name in prepared else prepared)) in unfilled:
            numbers[:, at] = unfilled[source].mask(np.isnan(numbers[:, at]))
        else:
            changed.append(name)
    if changed:
        return [f"Smoothing has mixed fills into the observed values of {listing(changed)}. Do not fill."]
    return ["The smoothing is done again without them."]


def _same_times(times: pd.Index, marked: pd.Index) -> bool:
    """The marks say nothing about a series that has since been put on another step."""
    if isinstance(times, pd.DatetimeIndex) != isinstance(marked, pd.DatetimeIndex):
        return False
    return infer_step(times) == infer_step(marked)


def _copied_from(column: pd.Series, originals: pd.DataFrame) -> str | None:
    same = np.isclose(originals, column.to_numpy()[:, None], rtol=1e-12, atol=0, equal_nan=True).all(axis=0)
    return originals.columns[same.argmax()] if same.any() else None


def _on_lines(values: np.ndarray) -> np.ndarray:
    """Where much of a series lies exactly on sloping lines, those values."""
    slopes = np.diff(values)
    bends, tolerance = np.abs(np.diff(slopes)), _ROUNDING * np.fmax.reduce(np.abs(slopes), initial=0)
    straight = (bends <= tolerance) & (np.abs(slopes[1:]) > tolerance)
    result = np.zeros(len(values), dtype=bool)
    if straight.sum() < max(_LEAST_ON_LINES * len(values), 1):
        return result
    # Rounded readings fall on lines by chance, and then bend by the same few amounts.
    corners = np.round(bends[bends > tolerance] / tolerance / 100)
    result[1:-1] = straight & (len(np.unique(corners)) > max(len(corners) / 2, 8))
    return result
