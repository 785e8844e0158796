"""Correlation at uneven times by slotting (Edelson and Krolik, 1988), with no interpolation.

A pair of readings belongs to the lag that is nearest to the time between them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import LEAST_PAIRS
from lagviz.data.autoregression import across_gaps
from lagviz.data.calendar.step import Step
from lagviz.data.resample import fixed_step
from lagviz.data.timegrid import round_step

_SHIFTS = 150
_USUAL_GAPS = 0.99
_PAUSE, _LONGEST_BURST = 20, 8


@dataclass(frozen=True, eq=False)
class Scattered:
    """Centred values at sorted times, which count in steps."""

    at: np.ndarray
    values: np.ndarray

    def whitened(self) -> "Scattered":
        spacing = np.median(np.diff(self.at))
        shocks = across_gaps(self.values, self.at / spacing)[1][1:]
        return Scattered(self.at[1:], shocks - shocks.mean())

    def within(self, inside: np.ndarray) -> "Scattered":
        """Those readings alone, around their own mean."""
        if inside.sum() < LEAST_PAIRS:
            raise InputError(f"Only {inside.sum()} readings lie at those times. Choose more of them.")
        return Scattered(self.at[inside], self.values[inside] - self.values[inside].mean())


def usual_step(series: list[pd.Series]) -> Step:
    """A round step near the spacing of the sparsest series."""
    return round_step(max(_spacing(each.dropna().index) for each in series))


def _spacing(times: pd.Index) -> pd.Timedelta | float:
    """Of short bursts, the time between them: lags as fine as the readings within would have no pairs."""
    gaps = pd.Series(times).diff().dropna()
    pauses = gaps[gaps / _PAUSE > gaps.median()]
    bursts = len(pauses) >= max(LEAST_PAIRS, len(gaps) / _LONGEST_BURST)
    return (pauses if bursts else gaps).median()


def scattered(series: list[pd.Series], step: object) -> tuple[list[Scattered], Step, int]:
    """Also the step of a lag, and how many of those the readings span."""
    known = [each.dropna() for each in series]
    unit = usual_step(known) if step is None else fixed_step(step, known[0].index)
    first = min(each.index[0] for each in known)
    placed = [
        _centred(np.asarray((each.index - first) / unit.size, float), each.to_numpy()) for each in known
    ]
    return placed, unit, int(max(each.at[-1] for each in placed)) + 1


def _centred(at: np.ndarray, values: np.ndarray) -> Scattered:
    """On the mean over time, as that of the readings leans to where they are dense, such as the day."""
    gaps = np.diff(at)
    # The readings beside an outage do not speak for all of it.
    gaps = np.minimum(gaps, np.quantile(gaps, _USUAL_GAPS, method="lower"))
    # Squares of very large or small values would overflow or vanish.
    values = values / np.abs(values).max()
    mean = np.average(values[1:] + values[:-1], weights=gaps) / 2
    return Scattered(at, (values - mean) / values.std())


def correlate(x: Scattered, y: Scattered, lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cosine between the paired values, and the number of pairs, at each lag by which x leads."""
    sums = np.pad(np.cumsum([y.values, y.values**2], axis=1), ((0, 0), (1, 0)))
    values, pairs = np.full(len(lags), np.nan), np.zeros(len(lags), dtype=int)
    for place, lag in enumerate(lags):
        # Half a step rounds away from zero, so that swapping the series mirrors the result.
        ends = (lag - 0.5 + 1e-9 * (-1 if lag > 0 else 1), lag + 0.5 + 1e-9 * (-1 if lag >= 0 else 1))
        first, last = (np.searchsorted(y.at, x.at + end) for end in ends)
        total, squares = sums[:, last] - sums[:, first]
        pairs[place], size = (last - first).sum(), np.sqrt(x.values**2 @ (last - first) * squares.sum())
        if pairs[place] >= LEAST_PAIRS and size > 0:
            values[place] = x.values @ total / size
    return np.clip(values, -1, 1), pairs


def cross_errors(x: Scattered, y: Scattered, pairs: np.ndarray) -> np.ndarray:
    """Standard errors under no relation: that of so many independent pairs, plus what memory adds.

    The addition is measured by turning y around its own span, which keeps both memories and both schedules.
    """
    span, excess = y.at[-1] - y.at[0] + 1, []
    for shift in (np.arange(_SHIFTS) + 0.5) / _SHIFTS * span:
        at = y.at[0] + (y.at - y.at[0] + shift) % span
        order = np.argsort(at)
        (value,), (count,) = correlate(x, Scattered(at[order], y.values[order]), np.zeros(1))
        if not np.isnan(value):
            excess.append(value**2 - 1 / count)
    return _errors(pairs, max(np.mean(excess), 0) if excess else 0)


def own_errors(x: Scattered, values: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Bartlett's, over the steps that have readings, for lags from 0."""
    # Readings within a step of each other are alike, so their pairs repeat the same evidence.
    sums = np.append(0, x.values.cumsum())
    nearby = sums[np.searchsorted(x.at, x.at + 0.5)] - sums[np.searchsorted(x.at, x.at - 0.5, "right")]
    repeats = max(x.values @ nearby / (x.values @ x.values), 1) ** 2
    chance = repeats / np.maximum(pairs, 1)
    squares = np.nan_to_num(values**2 - chance)[1:]
    shorter = np.append([0, 0], 2 * squares.cumsum())[: len(values)].clip(min=0)
    return _errors(pairs, chance * (1 - 1 / repeats) + shorter / len(np.unique(np.floor(x.at))))


def _errors(pairs: np.ndarray, excess: np.ndarray | float) -> np.ndarray:
    """Per lag, the standard error of r: that of independent pairs, with `excess` added to the variance."""
    return np.sqrt(1 / np.where(pairs >= LEAST_PAIRS, pairs, np.nan) + excess)


def slot_note(step: Step) -> str:
    return (
        f"The times are uneven. A lag counts in steps of {step.span(1)}, and takes the pairs of readings "
        "that lie nearest to that far apart. Nothing is interpolated."
    )
