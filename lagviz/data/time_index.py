"""Every kind of pandas index that can stand for times, as plain dates or plain numbers."""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.data.time_zones import without_zone

# Elapsed times become dates, so that lags and steps keep their unit.
_START_OF_ELAPSED = pd.Timestamp("1970-01-01")
_ELAPSED_NOTE = "The times are durations. They are shown as dates, counted from midnight on 1970-01-01."


def time_axis(index: pd.Index) -> tuple[pd.Index, list[str]]:
    """A DatetimeIndex without a zone, or an index of NumPy numbers; and notes on what was changed."""
    index, notes = native(index), []
    if isinstance(index, pd.TimedeltaIndex):
        index, notes = as_date(index), [_ELAPSED_NOTE]
    dated = isinstance(index, pd.DatetimeIndex)
    if not dated and index.dtype.kind not in "iuf":
        raise InputError("The index must hold dates or plain numbers. Convert it with pandas.to_datetime.")
    if index.hasnans or (not dated and np.isinf(index).any()):
        raise InputError("Some rows have no time. Give them one, or drop them.")
    if dated:
        index, zone_notes = without_zone(index)
        notes += zone_notes
    return index, notes


def native(index: pd.Index) -> pd.Index:
    """Arrow, nullable, categorical, period and object times in pandas' usual types. Any zone stays."""
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(index.astype(object), name=index.name).infer_objects()
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex | pd.MultiIndex):
        return index
    kind, inferred = index.dtype.kind, index.inferred_type
    if kind == "M" or inferred in ("date", "datetime", "datetime64"):
        return _dates(index)
    if kind == "m" or inferred in ("timedelta", "timedelta64"):
        return pd.TimedeltaIndex(index)
    if kind == "f" or inferred in ("floating", "mixed-integer-float", "decimal"):
        return index.astype(np.float64)
    if kind in "iu" or inferred == "integer":
        # Unsigned and narrow integers would wrap around when they are subtracted.
        return index.astype(np.float64 if index.hasnans else np.int64)
    return index


def as_date(time: Any) -> Any:
    """A duration, or an index of them, on the axis that `time_axis` gives it. Other times are kept."""
    return _START_OF_ELAPSED + time if isinstance(time, timedelta | pd.TimedeltaIndex) else time


def _dates(index: pd.Index) -> pd.DatetimeIndex:
    try:
        return pd.DatetimeIndex(index)
    except ValueError:
        # Times with several offsets have no one zone.
        return pd.to_datetime(index, utc=True)
