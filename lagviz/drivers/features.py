"""What a forecast may know of a variable at its origin. Arrays are time × site, or time × site × feature."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arrays import moved_later
from lagviz.data.calendar import YEARLY, calendar_of
from lagviz.data.cycles import waves
from lagviz.data.timegrid import Step

# The past is taken in stretches that start at these lags: single steps at first, and then longer ones.
_STRETCHES = (0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 15, 22, 29, 43, 64, 97)
_LEAST_CHANGES = 10
_STEPS_PER_CHANGE = 3
_STALE_GAPS, _STALE_STEPS = 2, 3
_MOST_OVERTONES, _YEARLY_OVERTONES = 6, 3
_SMOOTHED_PER_YEAR = 24
_LEAST_TURNS, _LEAST_YEARS = 3, 1.3
# A year of months or quarters gets a wave for every place.
_FEW_PLACES = 13
WILDEST = 24


@dataclass(frozen=True, eq=False)
class Past:
    """One variable, in units of its usual change at each site.

    Attributes:
        observed: NaN in the gaps.
        last: the latest value at each time. Before a site's first value, it is that value.
        fresh: whether that value is recent enough to forecast from.
        unit: per site, what its values were divided by.
    """

    observed: np.ndarray
    last: np.ndarray
    fresh: np.ndarray
    unit: np.ndarray

    @property
    def anomaly(self) -> np.ndarray:
        """The distance from the mean so far."""
        seen = ~np.isnan(self.observed)
        count = seen.cumsum(axis=0)
        mean = np.where(seen, self.observed, 0).cumsum(axis=0) / np.maximum(count, 1)
        return np.where(count > 0, self.last - mean, 0)

    def lagged(self, reach: int) -> list[np.ndarray]:
        """The anomaly, and the change from each stretch of the past to the next."""
        edges = [lag for lag in _STRETCHES if lag <= reach + 1]
        running = np.vstack([self.last[:1].repeat(edges[-1], axis=0), self.last]).cumsum(axis=0)
        ends = [running[edges[-1] - lag : len(running) - lag] for lag in edges]
        means = [(ends[at] - ends[at + 1]) / width for at, width in enumerate(np.diff(edges))]
        return [self.anomaly, *(means[at] - means[at + 1] for at in range(len(means) - 1))]


@dataclass(frozen=True)
class Cycle:
    period: float
    yearly: bool

    def shared_waves(self, length: int) -> np.ndarray:
        """Time × wave."""
        most = _YEARLY_OVERTONES if self.yearly and self.period > _FEW_PLACES else _MOST_OVERTONES
        overtones = np.arange(1, max(min(most, int(self.period / 2 + 0.01)), 1) + 1)
        return waves(np.arange(length), self.period / overtones).T

    def own_shape(self, past: Past, ahead: int) -> list[np.ndarray]:
        """Each site's usual shape now, its usual change over `ahead` steps, and that change last time."""
        period = max(round(self.period), 2)
        back = period * -(-ahead // period)
        last, (length, sites) = past.last, past.last.shape
        deviations = np.where(
            np.arange(length)[:, None] < period - 1, np.nan, last - _trailing_mean(last, period)
        )
        half = period // _SMOOTHED_PER_YEAR
        if self.yearly and back - ahead > half:
            # One or two earlier years are too few to average out the weather.
            deviations = pd.DataFrame(deviations).rolling(2 * half + 1, 1, center=True).mean().to_numpy()
        turns = np.vstack([deviations, np.full((-length % period, sites), np.nan)]).reshape(-1, period, sites)
        counts = np.maximum((~np.isnan(turns)).cumsum(axis=0), 1)
        usual = (np.nancumsum(turns, axis=0) / counts).reshape(-1, sites)[:length]
        changes = [
            np.nan_to_num(moved_later(each, back - ahead, np.nan) - moved_later(each, back, np.nan))
            for each in (usual, last)
        ]
        return [moved_later(usual, back, 0), *changes]


def _trailing_mean(values: np.ndarray, width: int) -> np.ndarray:
    running = values.cumsum(axis=0)
    return (running - moved_later(running, width, 0)) / width


def calendar_cycles(times: pd.Index, step: Step, rows: int) -> list[Cycle]:
    """The day, week and year, as far as they come round often enough in so many rows. The year is last."""
    calendar = calendar_of(times, step)
    periods = [each.period for each in calendar.main if each.name != YEARLY and each.period >= 2]
    cycles = [Cycle(period, yearly=False) for period in periods if rows >= _LEAST_TURNS * period]
    if calendar.year and round(calendar.year) > 1 and rows >= _LEAST_YEARS * calendar.year:
        cycles.append(
            Cycle(round(calendar.year) if calendar.year < _FEW_PLACES else calendar.year, yearly=True)
        )
    return cycles


def past_of(
    values: np.ndarray, training: int, unit: np.ndarray | None = None, *, alike: bool = False
) -> Past:
    """Units come from the `training` rows; for a site that starts later, from its first few changes.

    If the sites are `alike`, as on a log scale, none gets a unit far below the others'.
    """
    table = pd.DataFrame(values)
    last, rows = table.ffill(), np.arange(len(values))[:, None]
    moved = (last.diff().abs() > 0).cumsum().to_numpy()
    settled = np.maximum((moved < _LEAST_CHANGES).sum(axis=0), training - 1)
    if unit is None:
        changes = last.diff(_STEPS_PER_CHANGE).where(table.notna() & (rows <= settled))
        largest = changes.abs().max().where(lambda size: size > 0)
        own = np.sqrt(((changes / largest) ** 2).mean()) * largest
        if alike and (settled < training).any():
            own = own.clip(lower=own[settled < training].median() / 2)
        unit = own.fillna(1).to_numpy()
    seen = table.notna().to_numpy()
    age = rows - np.maximum.accumulate(np.where(seen, rows, -len(values)))
    begun = np.maximum.accumulate(seen[:training])
    usual_gap = begun.sum() / max(seen[:training].sum(), 1)
    fresh = (age <= max(_STALE_GAPS * usual_gap, _STALE_STEPS)) & ((settled < training) | (rows >= settled))
    fresh &= np.maximum.accumulate(seen)
    return Past(values / unit, last.bfill().fillna(0).to_numpy() / unit, fresh, unit)


def stacked(features: list[np.ndarray]) -> np.ndarray:
    """Single precision halves the time. A wild value is cut back, or it would ruin every later fit."""
    result = np.stack(features, axis=2, dtype=np.float32, casting="same_kind")
    return np.clip(result, -WILDEST, WILDEST, out=result)
