"""A row for every step, at a cost that follows the readings: long pauses between campaigns are cut short."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, moment
from lagviz.data.calendar.step import Step, clock_step
from lagviz.data.timegrid import check_size, infer_step, on_calendar, on_grid

LONGEST_LAG = 200
# Fewer readings than this between pauses are a burst, which stands for one time.
LONGEST_BURST = 8


def on_short_grid(values: pd.DataFrame, reach: int = 0) -> tuple[pd.DataFrame, Step, list[str]]:
    """As `on_grid`, but where pauses would take up most of the rows they are cut short; and notes on that.

    A pause stays longer than any slider's lags, and than `reach` steps. The index holds the real times.
    """
    found = _campaigns(values, reach)
    if found is not None:
        gaps = shortened(found.gaps, found.pauses, found.step, reach)
        if 2 * gaps.sum() < found.gaps.sum() or infer_step(values.index) != found.step:
            grid = spaced_out(found.values, gaps, found.step)
            return grid, found.step, pause_notes(grid, found.step)
    return (*on_grid(values), [])


def step_within(values: pd.DataFrame) -> Step | None:
    """The step of `on_short_grid`, or None for uneven times."""
    found = _campaigns(values, 0)
    return found.step if found else infer_step(values.index)


def least_pause(reach: int = 0) -> int:
    """In steps. Twice the longest lag, so that a lag and a horizon together do not bridge it either."""
    return 2 * max(LONGEST_LAG, reach)


def shortened(gaps: np.ndarray, pauses: np.ndarray, step: Step, reach: int = 0) -> np.ndarray:
    """`gaps`, in steps, with those marked as `pauses` cut short.

    The cut is whole days, weeks and years, as far as those at most double the rows. So a cycle that is
    short enough to be fitted keeps its phase.
    """
    spare = np.where(pauses, np.maximum(gaps - least_pause(reach), 0), 0)
    cycles = [each for each in reversed(step.periods.values()) if each * pauses.sum() <= (gaps - spare).sum()]
    # A year is no whole number of weeks, so its phase may be a few days out.
    for cycle in cycles:
        spare = np.floor(spare / cycle + 1e-9) * cycle
    return gaps - np.round(spare).astype(np.int64)


def spaced_out(values: pd.DataFrame, gaps: np.ndarray, step: Step) -> pd.DataFrame:
    """With empty rows between those of `values`, so that they lie `gaps` rows apart."""
    places, times = np.append(0, gaps.cumsum()), values.index
    check_size(length := int(places[-1]) + 1, values.shape[1], "Choose a longer step or a shorter period.")
    if step.is_fixed:
        before = np.repeat(np.arange(len(places)), np.append(gaps, 1))
        grid = times[before] + pd.Index(np.arange(length) - places[before]) * step.size
    else:
        between = [step.after(times[at], gaps[at] - 1) for at in np.flatnonzero(gaps > 1)]
        grid = times.append(between).sort_values()
    return values.set_axis(places).reindex(range(length)).set_axis(grid.rename(times.name))


def steps_elapsed(times: pd.Index, step: Step) -> np.ndarray:
    """Per row of a short grid, the real number of steps since the first."""
    gaps = step.gaps(times)
    # Stamps that wander can lie nearly two steps apart.
    return np.append(0, np.where(gaps > 2, gaps, 1).cumsum())


def pause_notes(grid: pd.DataFrame, step: Step) -> list[str]:
    """Of a short grid: the pauses that were cut, and the times that look mistyped."""
    cuts = np.flatnonzero(np.diff(steps_elapsed(grid.index, step)) > 1)
    if not len(cuts):
        return []
    seen = np.flatnonzero(grid.notna().any(axis=1))
    campaigns = [grid.index[rows] for rows in np.split(seen, np.searchsorted(seen, cuts + 1)) if len(rows)]
    between = [f"between {moment(one[-1])} and {moment(other[0])}" for one, other in pairwise(campaigns)]
    when = listing(between, 2) or "for a long time"
    notes = [f"There are no values {when}. Such a pause is cut short to save memory, but no lag bridges it."]
    if lone := [moment(each[0]) for each in campaigns if len(each) == 1]:
        notes.append(f"Far from all other times: {listing(lone, 3)}. If mistyped, correct it or crop it off.")
    return notes


@dataclass(frozen=True, eq=False)
class _Campaigns:
    """`values` lacks the empty rows within pauses. `gaps` are the steps between its rows."""

    values: pd.DataFrame
    step: Step
    gaps: np.ndarray
    pauses: np.ndarray


def _campaigns(values: pd.DataFrame, reach: int) -> _Campaigns | None:
    """None without a pause, and where the times between the pauses are mere bursts or uneven."""
    if len(values) <= LONGEST_BURST:
        return None
    ticks = values.index.asi8 if isinstance(values.index, pd.DatetimeIndex) else values.index.to_numpy()
    whole = infer_step(values.index)
    when_open = whole if whole is not None and whole.has_closed_times else None
    if when_open:
        # A night or a weekend is no pause.
        values = values[on_calendar(values.index)]
        ticks = np.append(0, when_open.gaps(values.index).cumsum())
    seen = ~np.isnan(values.to_numpy(dtype=float)).all(axis=1)
    seen[[0, -1]] = True
    rows = np.flatnonzero(seen)
    long = np.diff(ticks[rows]) > least_pause(reach) * np.median(np.diff(ticks))
    if not 0 < LONGEST_BURST * long.sum() < len(rows):
        return None
    starts_pause = np.append(long, False)[seen.cumsum() - 1]
    kept = seen | ~starts_pause
    values, ticks, pauses = values[kept], ticks[kept], starts_pause[kept][:-1]
    campaign = np.append(0, pauses.cumsum())
    longest = values.index[campaign == np.bincount(campaign).argmax()]
    step = when_open or infer_step(longest)
    if step is not None and step.is_fixed:
        # Each campaign may start at any time, but all must keep the step.
        step = infer_step(pd.Index(np.append(0, np.diff(ticks)[~pauses].cumsum())))
        if step is not None and isinstance(values.index, pd.DatetimeIndex):
            step = clock_step(pd.Timedelta(step.size, unit=values.index.unit))
    return None if step is None else _Campaigns(values, step, step.gaps(values.index), pauses)
