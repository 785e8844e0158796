"""The features of pooled: a common level, and exponentially weighted means of the distances from it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known, row_blocks
from lagviz.models.direct.means import fading_sum
from lagviz.models.linear.units import standardising_factors
from lagviz.models.neighbours import neighbours_mean, ranking_among

FEATURES = 10
# All in steps. Each own mean is shrunk towards the one before it while its own samples are stale.
_OWN_HALF_LIVES = (30, 7, 2, 0.5)
_PRIOR_WEIGHT = 0.3
_LEVEL_HALF_LIFE = 2
_USUAL_LEVEL_HALF_LIFE = 7
_SLOPE_STEPS = 3
# The features are ten times the size of the samples. For more than this they are made anew at each use.
_MOST_HELD_SAMPLES = 1_000_000
_SAMPLES_AT_ONCE = 100_000


class Features:
    """The features of time × series samples with gaps. Those of a time come from the samples up to then.

    They cover the series that are `varying` in the rows below `fit_end`, standardised by those rows.
    `ranking` has each series and its neighbours.
    """

    def __init__(self, samples: np.ndarray, fit_end: int, ranking: np.ndarray) -> None:
        factors = standardising_factors(samples[:fit_end])
        self.varying = np.flatnonzero(factors)
        self.means = mean_of_known(samples[:fit_end], axis=0)[self.varying]
        self.spreads = 1 / factors[self.varying]
        self._samples, self._order = samples, ranking_among(ranking, factors > 0)
        self._parts = row_blocks(len(samples), samples.shape[1], _SAMPLES_AT_ONCE)
        level = self._common_level()
        slope = level.diff(_SLOPE_STEPS).fillna(level - level.iloc[0])
        self.level = level.to_numpy()
        self._shared = np.column_stack([slope, level - level.ewm(halflife=_USUAL_LEVEL_HALF_LIFE).mean()])
        self._held = list(self._computed()) if samples.size <= _MOST_HELD_SAMPLES else []

    @property
    def nbytes(self) -> int:
        return self.level.nbytes + self._shared.nbytes + sum(block.nbytes for block in self._held)

    def scores(self, rows: slice | np.ndarray) -> np.ndarray:
        """The standardised samples in these rows."""
        return (self._samples[rows].take(self.varying, axis=1) - self.means) / self.spreads

    def blocks(self, end: int) -> Iterator[tuple[slice, np.ndarray]]:
        """Some rows at a time, until those below `end` are covered: which, and time × series × feature."""
        return zip(
            [rows for rows in self._parts if rows.start < end], self._held or self._computed(), strict=False
        )

    def _common_level(self) -> pd.Series:
        """The level, allowing for each series' usual offset so as not to jump with which are sampled."""
        rough = _level([mean_of_known(self.scores(rows), axis=1) for rows in self._parts]).to_numpy()
        mean, earlier, means = _RunningMean(_OWN_HALF_LIVES[0], 1), np.zeros(len(self.varying)), []
        for rows in self._parts:
            scores = self.scores(rows)
            found = mean.update(scores - rough[rows, None], 0)
            offsets, earlier = np.vstack([earlier, found[:-1]]), found[-1]
            means.append(mean_of_known(scores - offsets, axis=1) + offsets.mean(axis=1))
        return _level(means)

    def _computed(self) -> Iterator[np.ndarray]:
        means = [_RunningMean(half_life, _PRIOR_WEIGHT) for half_life in _OWN_HALF_LIVES]
        for rows in self._parts:
            deviations = self.scores(rows) - self.level[rows, None]
            own: list[np.ndarray] = []
            for mean in means:
                own.append(mean.update(deviations, own[-1] if own else 0))
            mine = np.stack([each.T for each in own], axis=-1)
            common = np.broadcast_to(self._shared[rows], (*mine.shape[:2], 2))
            yield np.concatenate([mine, neighbours_mean(mine, self._order), common], axis=-1).swapaxes(0, 1)


class _RunningMean:
    """An exponentially weighted mean, with a prior that counts as `prior_weight` fresh samples."""

    def __init__(self, half_life: float, prior_weight: float) -> None:
        self._decay, self._prior_weight = 0.5 ** (1 / half_life), prior_weight
        self._so_far: np.ndarray | float = 0.0

    def update(self, values: np.ndarray, prior: np.ndarray | float) -> np.ndarray:
        """The means at the next rows of time × series."""
        is_known = ~np.isnan(values)
        added = np.hstack([np.where(is_known, values, 0), is_known])
        added[0] += self._decay * self._so_far
        sums = fading_sum(added, self._decay)
        self._so_far = sums[-1]
        total, weight = np.hsplit(sums, 2)
        return (total + self._prior_weight * prior) / (weight + self._prior_weight)


def _level(means: list[np.ndarray]) -> pd.Series:
    """The exponentially weighted mean of each step's mean sample, which comes in parts."""
    return pd.Series(np.concatenate(means)).ewm(halflife=_LEVEL_HALF_LIFE).mean().bfill()
