"""Drivers that are recorded less often than the rest, such as a monthly index beside daily sales."""

from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes
from lagviz.data.calendar.step import YEAR, month_starts
from lagviz.data.timegrid import infer_step
from lagviz.question.overlap import LEAST_VALUES, counts_of

CLEARLY_COARSER = 1.5
_MONTH = YEAR / 12
_MONTH_COUNTS = (12, 6, 3, 1)


def spacing_of(values: pd.DataFrame) -> Any:
    """The usual time between the values of its fullest site."""
    rows = np.flatnonzero(~np.isnan(values.to_numpy()[:, counts_of(values).argmax()]))
    times = values.index.to_numpy()[rows]
    if len(times) > 1 and (step := infer_step(values.index)) and step.has_closed_times:
        # With few open times, the middle interval could as well be a closed spell as a step.
        return np.median(step.gaps(values.index[rows])) * step.size
    spacing = np.median(np.diff(times)) if len(times) > 1 else np.nan
    return pd.Timedelta(spacing) if isinstance(values.index, pd.DatetimeIndex) else spacing


def as_recorded(values: pd.DataFrame) -> pd.DataFrame:
    """With one row per month, quarter or year, if each one's value has been copied onto all its rows."""
    if not isinstance(values.index, pd.DatetimeIndex):
        return values
    numbers = values.to_numpy()
    moves = np.abs(changes(numbers)) > 0
    count = moves.any(axis=1).sum()
    # A switch may keep to the months, and still act within days.
    if not LEAST_VALUES / 2 <= count <= counts_of(values).max() / 2.5 or values.nunique().max() <= 2:
        return values
    for months in _MONTH_COUNTS:
        periods = values.groupby(month_starts(values.index, months))
        if LEAST_VALUES <= periods.ngroups <= 2 * count and not (periods.max() > periods.min()).any(
            axis=None
        ):
            return periods.first().rename_axis(values.index.name)
    return values


def spread_over(values: pd.DataFrame, times: pd.Index) -> pd.DataFrame:
    """At each of these times, the value of the period that it lies in."""
    spacing, known = spacing_of(values), values.dropna(how="all")
    months = spacing / _MONTH if isinstance(times, pd.DatetimeIndex) else 0
    if (whole := round(months)) in _MONTH_COUNTS and abs(months - whole) < 0.05 * whole:
        means = known.groupby(month_starts(known.index, whole)).mean()
        return means.reindex(month_starts(times, whole)).set_axis(times)
    return known.reindex(times, method="ffill", tolerance=0.999 * spacing)
