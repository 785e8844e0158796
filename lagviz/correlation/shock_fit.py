"""The shocks of one series: a regression on its trend, its cycles and its own past."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lagviz.core.phrases import counted
from lagviz.correlation.wild_values import tamed, without_spikes
from lagviz.data.calendar import YEARLY, Calendar, Pattern
from lagviz.data.cycles import steady_cycles, waves
from lagviz.data.timegrid import Step

STEADY = "steady cycle"

_MOST_LAGS, _ROWS_PER_LAG = 8, 12
_PATTERN_LEVEL, _BEYOND_DOUBT = 0.01, 0.0002
_YEARLY_WAVES = (3, 10)
# Two whole years of days fall just short of two years of 365.25.
_LEAST_TURNS = 1.9
_CYCLES_AROUND = 7
_SLOW_CHANGE = 0.01
_RIDGE = 1e-11
_NOTHING_LEFT = 1e-4


@dataclass(frozen=True)
class Cycle:
    """A cycle of `period` steps that was taken out of a series. A `doubtful` one may be slow drift."""

    name: str
    period: float
    doubtful: bool = False

    def described(self, step: Step) -> str:
        length = float(f"{self.period * step.count:.3g}")
        return f"cycle of {counted(length, step.unit)}" if self.name == STEADY else self.name


@dataclass(frozen=True, eq=False)
class SeriesFit:
    """One series' row of each attribute of `Shocks`."""

    shocks: np.ndarray
    level: np.ndarray
    cycles: list[Cycle]
    order: int
    spent: float


def yearly_waves(calendar: Calendar, length: int) -> np.ndarray:
    """Wave × time; none unless the record holds two years."""
    if not calendar.year or length < _LEAST_TURNS * calendar.year:
        return np.empty((0, length))
    overtones = np.arange(1, min(_YEARLY_WAVES[-1], int(calendar.year / 2 - 0.5)) + 1)
    return waves(np.arange(length), calendar.year / overtones)


def fit_series(
    values: np.ndarray, calendar: Calendar, yearly: np.ndarray, *, steady: bool = True
) -> SeriesFit:
    """`values` has an entry for every step, and `yearly` is from `yearly_waves`."""
    rows = np.flatnonzero(~np.isnan(values))
    # Dividing twice keeps the squares of very large or small values finite.
    deviations = values[rows] - values[rows].mean()
    largest = np.abs(deviations).max()
    observed = without_spikes(deviations / largest)
    spread = observed.std()
    fit = _regression(observed / spread, rows, calendar, yearly, [])
    if steady:
        fit = _with_steady_cycles(fit, observed / spread, rows, calendar, yearly)
    shocks, level = np.full((2, len(values)), np.nan)
    level[rows], later = fit.level * spread * largest, rows[len(rows) - len(fit.shocks) :]
    shocks[later], patterns = _polished(fit.shocks, later, calendar)
    cycles = dict.fromkeys([*fit.cycles, *(Cycle(pattern.name, pattern.period) for pattern in patterns)])
    used = max([fit.parameters, *(_distinct(pattern.places[later]) for pattern in patterns)])
    return SeriesFit(shocks, level, list(cycles), fit.order, used / len(later))


@dataclass(frozen=True, eq=False)
class _Fit:
    """`level` has an entry per observation. `shocks` lacks the first few, which have no past."""

    level: np.ndarray
    shocks: np.ndarray
    cycles: list[Cycle]
    order: int
    parameters: int


def _with_steady_cycles(
    fit: _Fit, values: np.ndarray, rows: np.ndarray, calendar: Calendar, yearly: np.ndarray
) -> _Fit:
    """Cycles off the calendar are looked for in what a first fit leaves."""
    periods = steady_cycles(rows, fit.level) if fit.level.std() > _NOTHING_LEFT else []
    length = rows[-1] - rows[0]
    periods = [each for each in periods if not any(_is_beside(each, cycle, length) for cycle in fit.cycles)]
    return _regression(values, rows, calendar, yearly, periods) if periods else fit


def _is_beside(period: float, cycle: Cycle, length: int) -> bool:
    """A pattern whose shape changes slowly has lines beside its overtones. Those are no new cycles."""
    overtone, turns = cycle.period / period, length / cycle.period
    near = abs(overtone - max(round(overtone), 1)) < _SLOW_CHANGE + 1 / turns
    return near and turns > _CYCLES_AROUND and cycle.name != YEARLY


def _regression(
    values: np.ndarray, rows: np.ndarray, calendar: Calendar, yearly: np.ndarray, periods: list[float]
) -> _Fit:
    """One fit on the trend, the cycles and the previous observations. A cycle must pass an F-test."""
    most = min(_MOST_LAGS, max(len(values) // _ROWS_PER_LAG, 1))
    # Row j holds the observation j before each one that is explained.
    history = sliding_window_view(values, len(values) - most)[::-1]
    own, target, later = history[1:], history[:1], rows[most:]
    fixed = np.vstack([(rows - rows.mean()) / rows.std(), waves(rows, periods)])
    yearly = yearly[: len(later) // 8 * 2, rows]

    everything = np.vstack([fixed[:, most:], own, yearly[:, most:], target])
    pattern, left, count = _main_pattern(everything, later, calendar)
    before, kept = len(fixed) + most, 0
    for size in (min(2 * each, len(yearly)) for each in _YEARLY_WAVES):
        spare = len(later) - count - before - size
        if _explains(left[before + kept], left[before + size], size - kept, spare):
            kept = size
    # In a record of two or three years, a slow drift easily passes for a yearly cycle.
    spare = len(later) - count - before - kept
    doubtful = not _explains(left[before], left[before + kept], kept, spare, _BEYOND_DOUBT)
    fixed = np.vstack([fixed, yearly[:kept]])

    places = np.zeros(len(rows), dtype=int) if pattern is None else pattern.places[rows]
    columns = _within(np.vstack([fixed[:, most:], own, target]), places[most:])
    akaike = len(later) * np.log(_unexplained(columns)[len(fixed) :]) + 2 * np.arange(most + 1)
    order = int(akaike.argmin())
    shocks = _residuals(columns[: len(fixed) + order], columns[-1])
    whole = _within(np.vstack([fixed, values]), places)

    cycles = [Cycle(STEADY, period) for period in periods]
    if pattern is not None:
        coarser = calendar.main[: calendar.main.index(pattern) + 1]
        cycles += [Cycle(each.name, each.period) for each in coarser]
    if kept and calendar.year:
        cycles.append(Cycle(YEARLY, calendar.year, doubtful))
    if shocks.std() < _NOTHING_LEFT:
        shocks = np.zeros(len(shocks))
    return _Fit(_residuals(whole[:-1], whole[-1]), shocks, cycles, order, count + len(fixed))


def _main_pattern(
    columns: np.ndarray, rows: np.ndarray, calendar: Calendar
) -> tuple[Pattern | None, np.ndarray, int]:
    """The finest pattern that explains more of the last column; `_unexplained` with it; and its means."""
    chosen, count = None, 1
    left = _unexplained(columns - columns.mean(axis=1, keepdims=True))
    for pattern in calendar.main:
        places = pattern.places[rows]
        means = _distinct(places)
        if len(rows) < _LEAST_TURNS * means:
            break
        with_it = _unexplained(_within(columns, places))
        # A pattern that is strong enough shows without the own past, which could stand in for it.
        passes = any(
            _explains(left[used], with_it[used], means - count, len(rows) - means - used)
            for used in (1, len(columns) - 1)
        )
        if passes:
            chosen, left, count = pattern, with_it, means
    return chosen, left, count


def _polished(shocks: np.ndarray, rows: np.ndarray, calendar: Calendar) -> tuple[np.ndarray, list[Pattern]]:
    """Tamed and standardised, and without the patterns that are then still in them."""
    if not shocks.any():
        return shocks, []
    shocks, found = tamed(shocks), []
    # Taming skewed shocks moves their mean, most of all in the stormy part of a cycle.
    for pattern in (*calendar.main, *calendar.minor):
        places = pattern.places[rows]
        means = _distinct(places)
        left = _within(shocks[None], places)[0]
        enough = len(rows) >= _LEAST_TURNS * means and left.any()
        if enough and _explains(shocks @ shocks, left @ left, means - 1, len(rows) - means):
            shocks = left
            found.append(pattern)
    for pattern in calendar.main:
        shocks = _without_local_shape(shocks, rows, round(pattern.period))
    return (shocks - shocks.mean()) / shocks.std(), found


def _without_local_shape(shocks: np.ndarray, rows: np.ndarray, period: int) -> np.ndarray:
    """Less the mean at the same place in the cycles around it, where that foretells it.

    A day has another shape in June than in December, and has so every year. The cycles on both sides are
    used, as those before would lag behind the season, and leave the same error in every series.
    """
    if period < 2 or rows[-1] - rows[0] < 3 * period:
        return shocks
    by_row = np.full(rows[-1] + 1 + _CYCLES_AROUND * period, np.nan)
    by_row[rows] = shocks
    turns = np.delete(np.arange(-_CYCLES_AROUND, _CYCLES_AROUND + 1), _CYCLES_AROUND)
    # Rows before the start wrap around to the gaps at the end.
    around = by_row[rows + period * turns[:, None]]
    shape = np.nansum(around, axis=0) / np.maximum((~np.isnan(around)).sum(axis=0), _CYCLES_AROUND)
    # Each pair of shocks is in this sum twice.
    explained = max(shape @ shocks, 0) ** 2 / max(shape @ shape, _RIDGE) / 2
    return (
        shocks - shape
        if _explains(shocks @ shocks, shocks @ shocks - explained, 1, len(rows) - 2)
        else shocks
    )


def _distinct(places: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(places)))


def _within(columns: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each row less its mean at each place, which is a regression on a column per place."""
    if not places.any():
        return columns - columns.mean(axis=1, keepdims=True)
    counts = np.maximum(np.bincount(places), 1)
    means = np.array([np.bincount(places, each) for each in columns]) / counts
    return columns - means[:, places]


def _unexplained(columns: np.ndarray) -> np.ndarray:
    """The sum of squares left of the last row by the first 0, 1, 2, … of the others."""
    shares = np.linalg.cholesky(_gram(columns))[-1] ** 2
    return np.cumsum(shares[::-1])[::-1]


def _residuals(columns: np.ndarray, target: np.ndarray) -> np.ndarray:
    return target - np.linalg.solve(_gram(columns), columns @ target) @ columns


def _gram(columns: np.ndarray) -> np.ndarray:
    """The ridge only keeps a series that follows exactly from its past from making it singular."""
    gram = columns @ columns.T
    gram.flat[:: len(gram) + 1] += _RIDGE * columns.shape[1]
    return gram


def _explains(before: float, after: float, added: int, spare: int, level: float = _PATTERN_LEVEL) -> bool:
    """An F-test of `added` parameters, from the sums of squares left without them and with them."""
    from scipy.special import fdtrc

    if added < 1 or spare < 1 or after >= before:
        return False
    return bool(fdtrc(added, spare, (before - after) / added / (after / spare)) < level)
