"""Series on one scale, whatever their size and skew; and the way back."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lagviz.core.arrays import mean_of_known, moved_later
from lagviz.core.errors import InputError

POWERS = {1.0: "the values", 0.5: "square roots", 0.0: "logs"}
# As shares of a series' mean. They keep a zero from lying endlessly far below the other values.
_OFFSETS = {0.5: 0.002, 0.0: 0.05}
_LARGEST_LOG = 30


@dataclass(frozen=True, eq=False)
class Bend:
    """A Box–Cox transform, of one of POWERS, for the series that `bends`. Series lie along the last axis.

    Below zero it goes on as a straight line, so that a series which turns negative later loses nothing.
    """

    power: float
    bends: np.ndarray
    size: np.ndarray
    offset: np.ndarray

    @classmethod
    def learnt(cls, samples: np.ndarray, power: float) -> Self:
        """From time × series with gaps. Only a series without negative values is bent."""
        mean = mean_of_known(samples, axis=0)
        bends = ~(samples < 0).any(axis=0) & (mean > 0) & (power != 1)
        size, offset = np.where(bends, mean, 1), _OFFSETS.get(power, 1)
        nears_zero = (samples < offset * size).any(axis=0)
        return cls(power, bends, size, np.where(nears_zero, offset, offset / 10))

    def apply(self, values: np.ndarray) -> np.ndarray:
        if not self.bends.any():
            return values
        shares = values / self.size
        bent = self._curve(np.maximum(shares, 0) + self.offset) + np.minimum(shares, 0) * self._slope_at_zero
        return np.where(self.bends, bent, values)

    def undo(self, bent: np.ndarray) -> np.ndarray:
        if not self.bends.any():
            return bent
        zero = self._curve(self.offset)
        above = np.where(self.bends, np.maximum(bent, zero), 0)
        shares = (above / 2) ** 2 if self.power else np.exp(np.minimum(above, _LARGEST_LOG))
        shares += np.minimum(bent - zero, 0) / self._slope_at_zero - self.offset
        return np.where(self.bends, shares * self.size, bent)

    def _curve(self, shares: np.ndarray) -> np.ndarray:
        return 2 * np.sqrt(shares) if self.power else np.log(shares)

    @property
    def _slope_at_zero(self) -> np.ndarray:
        return self.offset ** (self.power - 1)


@dataclass(frozen=True, eq=False)
class Scale:
    """Gives scores: values that are bent, centred, and measured in the series' usual change.

    A series that did not move in the rows that this was learnt from has no scale, and no scores.
    """

    bend: Bend
    centre: np.ndarray
    usual_change: np.ndarray

    @classmethod
    def learnt(cls, samples: np.ndarray, power: float) -> Self:
        bend = Bend.learnt(samples, power)
        bent = bend.apply(samples)
        usual = np.sqrt(mean_of_known(changes(bent) ** 2, axis=0))
        return cls(bend, mean_of_known(bent, axis=0), np.where(usual > 0, usual, np.nan))

    def scores(self, samples: np.ndarray) -> np.ndarray:
        return (self.bend.apply(samples) - self.centre) / self.usual_change

    def values(self, scores: np.ndarray) -> np.ndarray:
        return self.bend.undo(scores * self.usual_change + self.centre)


def checked_power(power: object) -> float:
    if isinstance(power, bool) or not isinstance(power, int | float) or power not in POWERS:
        raise InputError(f"power must be 1 (the values), 0.5 (square roots) or 0 (logs), not {power!r}.")
    return float(power)


def held(samples: np.ndarray) -> np.ndarray:
    """Time × series, with the latest sample in each gap."""
    is_gap = np.isnan(samples)
    if not is_gap.any():
        return samples
    places = np.arange(samples.size).reshape(samples.shape)
    places[1:] *= ~is_gap[1:]
    return samples.take(np.maximum.accumulate(places))


def changes(samples: np.ndarray) -> np.ndarray:
    """Time × series: each sample less the one before it, however long ago that was."""
    return samples - moved_later(held(samples), 1)


def floors(samples: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Start × 1 × series: zero for a series with no negative sample before that start, and else −∞."""
    negative = np.logical_or.accumulate(samples < 0)[starts - 1]
    return np.where(negative, -np.inf, 0.0)[:, None]
