"""What pooled forecasts from: a common level, and running means of each series' distance from it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known, row_blocks
from lagviz.models.direct.means import fading_sum
from lagviz.models.neighbours import neighbours_mean

FEATURES = 10
# All in steps. Each own mean leans on the one before it while its own samples are stale.
_OWN_HALF_LIVES = (30, 7, 2, 0.5)
_LEANING = 0.3
_LEVEL_HALF_LIFE = 2
_USUAL_LEVEL_HALF_LIFE = 7
_SLOPE_STEPS = 3
# The features are ten times the size of the samples. For more than this they are made anew at each use.
_MOST_HELD_SAMPLES = 1_000_000
_SAMPLES_AT_ONCE = 100_000


class Features:
    """Of time × series samples with gaps. Those of a time come from the samples up to that time."""

    def __init__(self, samples: np.ndarray, order: np.ndarray) -> None:
        self._samples, self._order = samples, order
        self._parts = row_blocks(len(samples), samples.shape[1], _SAMPLES_AT_ONCE)
        level = self._common_level()
        slope = level.diff(_SLOPE_STEPS).fillna(level - level.iloc[0])
        self.level = level.to_numpy()
        self._shared = np.column_stack([slope, level - level.ewm(halflife=_USUAL_LEVEL_HALF_LIFE).mean()])
        self._held = list(self._made()) if samples.size <= _MOST_HELD_SAMPLES else []

    @property
    def nbytes(self) -> int:
        return self.level.nbytes + self._shared.nbytes + sum(block.nbytes for block in self._held)

    def blocks(self, end: int) -> Iterator[tuple[slice, np.ndarray]]:
        """Some rows at a time, until those below `end` are covered: which, and time × series × feature."""
        return zip(
            [rows for rows in self._parts if rows.start < end], self._held or self._made(), strict=False
        )

    def _common_level(self) -> pd.Series:
        """Without each series' usual offset, the level would jump with which ones happen to be sampled."""
        rough = _level([mean_of_known(self._samples[rows], axis=1) for rows in self._parts]).to_numpy()
        mean, earlier, means = _RunningMean(_OWN_HALF_LIVES[0], 1), np.zeros(self._samples.shape[1]), []
        for rows in self._parts:
            found = mean.onward(self._samples[rows] - rough[rows, None], 0)
            offsets, earlier = np.vstack([earlier, found[:-1]]), found[-1]
            means.append(mean_of_known(self._samples[rows] - offsets, axis=1) + offsets.mean(axis=1))
        return _level(means)

    def _made(self) -> Iterator[np.ndarray]:
        means = [_RunningMean(half_life, _LEANING) for half_life in _OWN_HALF_LIVES]
        for rows in self._parts:
            deviations = self._samples[rows] - self.level[rows, None]
            own: list[np.ndarray] = []
            for mean in means:
                own.append(mean.onward(deviations, own[-1] if own else 0))
            mine = np.stack([each.T for each in own], axis=-1)
            common = np.broadcast_to(self._shared[rows], (*mine.shape[:2], 2))
            yield np.concatenate([mine, neighbours_mean(mine, self._order), common], axis=-1).swapaxes(0, 1)


class _RunningMean:
    """Exponentially weighted, with a prior that counts as `leaning` fresh samples."""

    def __init__(self, half_life: float, leaning: float) -> None:
        self._decay, self._leaning = 0.5 ** (1 / half_life), leaning
        self._so_far: np.ndarray | float = 0.0

    def onward(self, values: np.ndarray, prior: np.ndarray | float) -> np.ndarray:
        """For the next rows of time × series."""
        is_known = ~np.isnan(values)
        added = np.hstack([np.where(is_known, values, 0), is_known])
        added[0] += self._decay * self._so_far
        sums = fading_sum(added, self._decay)
        self._so_far = sums[-1]
        total, weight = np.hsplit(sums, 2)
        return (total + self._leaning * prior) / (weight + self._leaning)


def _level(means: list[np.ndarray]) -> pd.Series:
    """From each step's mean sample, in parts: its exponentially weighted mean."""
    return pd.Series(np.concatenate(means)).ewm(halflife=_LEVEL_HALF_LIFE).mean().bfill()
