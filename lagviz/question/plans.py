"""The drivers' values after the target's last one, on the steps of a forecast; and what they lack."""

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment
from lagviz.data.timegrid import MONTHS_IN, Step

# The most steps of a future that are looked at.
LONGEST_PLAN = 10_000


def on_steps(name: str, column: pd.Series | float, edges: pd.Index, step: Step) -> np.ndarray:
    """A column of `as_columns` in each step from one of the `edges` to the next; NaN where it has none."""
    steps = len(edges) - 1
    if not isinstance(column, pd.Series):
        return np.full(steps, column)
    if isinstance(column.index, pd.RangeIndex):
        return column.reindex(range(steps)).to_numpy()
    if isinstance(column.index, pd.DatetimeIndex) != isinstance(edges, pd.DatetimeIndex):
        kind = "dates" if isinstance(edges, pd.DatetimeIndex) else "plain numbers"
        raise InputError(f"The future of {name} must have {kind} as its times, as the data has.")
    return mean_in_steps(column.to_frame(), edges, step)[:, 0]


def mean_in_steps(table: pd.DataFrame, edges: pd.Index, step: Step) -> np.ndarray:
    """Step × column. A month is the same month whether it is stamped with its first day or its last."""
    times, starts = table.index.to_numpy(), edges.to_numpy()
    if step.unit in MONTHS_IN:
        months = MONTHS_IN[step.unit]
        times, starts = (each.astype("datetime64[M]").astype(int) // months for each in (times, starts))
    elif not isinstance(edges, pd.DatetimeIndex):
        times = times + 1e-9 * step.size
    places = np.searchsorted(starts, times, "right") - 1
    return table.groupby(places).mean().reindex(range(len(edges) - 1)).to_numpy()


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
