"""The drivers' values after the target's last one, on the steps of a forecast; and what they lack."""

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment
from lagviz.data.calendar.step import Step

# The most steps of a future that are looked at.
LONGEST_PLAN = 10_000


def on_steps(name: str, column: pd.Series | float, times: pd.Index, step: Step) -> np.ndarray:
    """A column of `as_columns` in the step at each of these times; NaN where it has none."""
    if not isinstance(column, pd.Series):
        return np.full(len(times), column)
    if isinstance(column.index, pd.RangeIndex):
        return column.reindex(range(len(times))).to_numpy()
    if isinstance(column.index, pd.DatetimeIndex) != isinstance(times, pd.DatetimeIndex):
        kind = "dates" if isinstance(times, pd.DatetimeIndex) else "plain numbers"
        raise InputError(f"The future of {name} must have {kind} as its times, as the data has.")
    return mean_in_steps(column.to_frame(), times, step)[:, 0]


def mean_in_steps(table: pd.DataFrame, times: pd.Index, step: Step) -> np.ndarray:
    """Step × column. A month is the same month whether it is stamped with its first day or its last."""
    return table.groupby(step.rows_of(table.index, times)).mean().reindex(range(len(times))).to_numpy()


def steps_known(values: pd.DataFrame) -> int:
    """Of time × site, the rows before its first gap."""
    return int(np.append(values.isna().any(axis=1), True).argmax())


def fault_of(name: str, values: pd.DataFrame, step: Step) -> str | None:
    """What keeps time × site from being a whole future of this driver."""
    times, missing = values.index, values.isna().any(axis=1).to_numpy()
    if not missing.any():
        return None
    needed = f"{step.span(len(times))} from {moment(times[0])} to {moment(times[-1])}"
    if values.isna().all(axis=None):
        return f"{name} is known ahead, but has no values for the {needed}."
    lacking = values.columns[values.isna().any()]
    sites = f" at {listing(lacking, 3)}" if len(lacking) < values.shape[1] else ""
    if (known := steps_known(values)) and missing[known:].all():
        return (
            f"The future of {name} is too short{sites}: it ends at {moment(times[known - 1])}, and the "
            f"forecast needs the {needed}."
        )
    gaps = listing(map(moment, times[missing]), 3)
    return f"The future of {name} has {counted(missing.sum(), 'gap')}{sites}: {gaps}."
