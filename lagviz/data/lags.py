"""The lag basis: a series' past as columns of a regression."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from lagviz.core.arrays import moved_later

# Each window is this share of its first lag wide, and at least one lag.
_WIDENING = 0.4


@dataclass(frozen=True)
class LagBasis:
    """Windows of lags, each as (first lag, width). A series gets one column per window: its mean there."""

    windows: tuple[tuple[int, int], ...]

    @classmethod
    def single(cls, lags: Iterable[int]) -> Self:
        """A column for each of these lags."""
        return cls(tuple((int(lag), 1) for lag in lags))

    @classmethod
    def widening(cls, singles: int, reach: int) -> Self:
        """The first lags from 0 one by one, and then ever wider windows: a long memory costs few columns."""
        edges = list(range(singles + 1))
        while edges[-1] <= reach:
            edges.append(edges[-1] + max(round(_WIDENING * edges[-1]), 1))
        return cls(tuple((first, end - first) for first, end in pairwise(edges)))

    def of(self, values: np.ndarray) -> np.ndarray:
        """From time × …, window × time × …. NaN where a window has a gap, or reaches before the start."""
        columns = np.empty((len(self.windows), *values.shape))
        for column, (first, width) in zip(columns, self.windows, strict=True):
            column[:] = moved_later(values if width == 1 else _trailing_mean(values, width), first)
        return columns


def _trailing_mean(values: np.ndarray, width: int) -> np.ndarray:
    totals, gaps = np.nancumsum(values, axis=0), np.isnan(values).cumsum(axis=0)
    means = (totals - moved_later(totals, width, 0)) / width
    means[gaps > moved_later(gaps, width, 0)] = means[: width - 1] = np.nan
    return means
