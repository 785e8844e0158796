"""The transform that puts series on one scale, whatever their unit and skew; and the way back."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes, held, mean_of_known, moved_later
from lagviz.core.errors import InputError

PLAIN, ROOT, LOG = 1.0, 0.5, 0.0
POWERS = {"log": LOG, "root": ROOT, "plain": PLAIN}
SCALE_NAMES = {PLAIN: "the values", ROOT: "square roots", LOG: "logs"}
# As shares of a series' mean. They keep a zero from lying endlessly far below the other values.
_OFFSETS = {ROOT: 0.002, LOG: 0.05}
_RARELY_NEGATIVE = 0.01
_LARGEST_LOG = 30


@dataclass(frozen=True, eq=False)
class Transform:
    """A Box–Cox transform, after which each series is centred and measured in its usual change.

    Series lie along the last axis. Only amounts are `powered`. Below zero the curve is mirrored, as in John
    and Draper's modulus transform, so no value is lost. A series that never moved has no scores.
    """

    power: float
    powered: np.ndarray
    size: np.ndarray
    offset: np.ndarray
    centre: np.ndarray | float = 0.0
    usual_change: np.ndarray | float = 1.0

    @classmethod
    def of_power(cls, samples: np.ndarray, power: float) -> Self:
        """The power alone, learnt from time × series with gaps."""
        powered = are_amounts(samples) & (power != PLAIN)
        size, offset = np.where(powered, mean_of_known(samples, axis=0), 1), _OFFSETS.get(power, 1)
        nears_zero = (samples < offset * size).any(axis=0)
        return cls(power, powered, size, np.where(nears_zero, offset, offset / 10))

    @classmethod
    def learnt(cls, samples: np.ndarray, power: float) -> Self:
        """From time × series with gaps."""
        transform = cls.of_power(samples, power)
        powers = transform.apply(samples)
        usual = np.sqrt(mean_of_known(changes(powers) ** 2, axis=0))
        return replace(
            transform, centre=mean_of_known(powers, axis=0), usual_change=np.where(usual > 0, usual, np.nan)
        )

    def apply(self, values: np.ndarray) -> np.ndarray:
        if self.powered.any():
            above_zero = self._curve(np.abs(values) / self.size + self.offset) - self._curve(self.offset)
            values = np.where(self.powered, np.copysign(above_zero, values), values)
        return (values - self.centre) / self.usual_change

    def undo(self, scores: np.ndarray) -> np.ndarray:
        powers = scores * self.usual_change + self.centre
        if not self.powered.any():
            return powers
        curve = np.where(self.powered, np.abs(powers), 0) + self._curve(self.offset)
        shares = (curve / 2) ** 2 if self.power else np.exp(np.minimum(curve, _LARGEST_LOG))
        return np.where(self.powered, np.copysign((shares - self.offset) * self.size, powers), powers)

    def _curve(self, shares: np.ndarray) -> np.ndarray:
        return 2 * np.sqrt(shares) if self.power else np.log(shares)


def are_amounts(samples: np.ndarray) -> np.ndarray:
    """Per series, whether it is positive but for zeros and a rare negative value, such as a correction."""
    rare = (samples < 0).sum(axis=0) <= _RARELY_NEGATIVE * (samples > 0).sum(axis=0)
    return rare & (mean_of_known(samples, axis=0) > 0)


def suited_power(samples: np.ndarray) -> float:
    """The log for amounts that are skewed or swing more when high; the root if they come in bursts.

    It is one choice for all of time × series, so that they can share an equation.
    """
    moving = np.fmax.reduce(samples, initial=np.nan) > np.fmin.reduce(samples, initial=np.nan)
    amounts = np.maximum(samples[:, moving & are_amounts(samples)], 0)
    if 2 * amounts.shape[1] <= moving.sum():
        return PLAIN
    last = moved_later(held(amounts), 1)
    swings = _typical_correlation(amounts + last, np.abs(amounts - last))
    if not (swings > 0.3 or pd.DataFrame(amounts).skew().median() > 1):
        return PLAIN
    often_zero = (amounts == 0).sum() > (amounts >= 0).sum() / 4
    return ROOT if often_zero and _typical_correlation(amounts, last) < 0.5 else LOG


def for_forecasts(power: float) -> float:
    """A root in place of a log: errors count in the data's units, where an overshoot in logs costs dear."""
    return max(power, ROOT)


def checked_power(power: object) -> float:
    if isinstance(power, bool) or not isinstance(power, int | float) or power not in SCALE_NAMES:
        raise InputError(f"power must be 1 (the values), 0.5 (square roots) or 0 (logs), not {power!r}.")
    return float(power)


def floors(samples: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Start × 1 × series: zero for a series with no negative sample before that start, and else −∞."""
    negative = np.logical_or.accumulate(samples < 0)[starts - 1]
    return np.where(negative, -np.inf, 0.0)[:, None]


def _typical_correlation(first: np.ndarray, second: np.ndarray) -> float:
    """The median over the columns of Spearman's correlation."""

    def centred_ranks(values: np.ndarray) -> np.ndarray:
        # Rounding keeps equal values tied in any unit.
        shares = (values / np.fmax.reduce(np.abs(values), initial=1e-300)).round(9)
        ranks = pd.DataFrame(np.where(np.isnan(first + second), np.nan, shares)).rank().to_numpy()
        return np.nan_to_num(ranks - mean_of_known(ranks, axis=0))

    one, other = centred_ranks(first), centred_ranks(second)
    size = np.sqrt((one**2).sum(axis=0) * (other**2).sum(axis=0))
    found = (one * other).sum(axis=0)[size > 0] / size[size > 0]
    return float(np.median(found)) if len(found) else np.nan
