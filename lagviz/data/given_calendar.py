"""Adding or leaving out rows, so that the times have the calendar that is meant."""

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted
from lagviz.data.calendar.calendar import TICKS
from lagviz.data.calendar.choice import whole_steps
from lagviz.data.calendar.opening_hours import are_open
from lagviz.data.recipe import CONTINUOUS
from lagviz.data.timegrid import check_size, closed_rows, infer_step, on_grid


def without_closed_rows(values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A file may list the days on which a shop is closed, and leave them empty."""
    empty = np.isnan(values.to_numpy(dtype=float)).all(axis=1)
    if not empty.any():
        return values, []
    order = values.index.argsort()
    if not (closed := closed_rows(values.index[order], empty[order])[order.argsort()]).any():
        return values, []
    return values[~closed], [f"Left out, as those times are always empty: {counted(closed.sum(), 'row')}."]


def on_given_calendar(values: pd.DataFrame, calendar: str) -> tuple[pd.DataFrame, list[str]]:
    """With a row for each time of that calendar and no other, so that it is the one that will be found."""
    if not isinstance(values.index, pd.DatetimeIndex):
        raise InputError("A calendar needs dates, and the times are plain numbers. Leave it out.")
    whole = _continuous(values)
    if calendar == CONTINUOUS:
        added = len(whole) - len(values)
        return whole, [f"No time counts as closed, which adds {counted(added, 'row')} of gaps."] * bool(added)
    kept = whole[are_open(whole.index.to_numpy().astype(TICKS), calendar)]
    seen, before = (each.notna().any(axis=1).sum() for each in (kept, values))
    if not seen:
        raise InputError(f"No values lie in the calendar {calendar}. Choose other days or hours.")
    lost = f", which leaves out {counted(before - seen, 'row')} with values" if seen < before else ""
    return kept, [f"Only {calendar} counts as open{lost}."]


def _continuous(values: pd.DataFrame) -> pd.DataFrame:
    """With rows at the closed times too. Uneven times stay as they are."""
    step, times = infer_step(values.index), values.index
    if step is None or step.calendar is None or len(step.calendar.slots) == 1:
        return values if step is None else on_grid(values)[0]
    if clocks := step.calendar.clocks:
        # Stamps that wander get one time of day, or they would have no common step.
        times = ((times - clocks[0]).round("D") + clocks[0]).as_unit(times.unit)
    size, places = whole_steps(times.to_numpy())
    check_size(places[-1] + 1, values.shape[1], "Keep the calendar that was found, or choose a longer step.")
    every = pd.DatetimeIndex(times.to_numpy()[0] + size * np.arange(places[-1] + 1), name=times.name)
    return values.set_axis(times).reindex(every)
