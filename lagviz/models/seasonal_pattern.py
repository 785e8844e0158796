"""A fixed seasonal pattern of each series, by classical decomposition and Fourier terms."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lagviz.data.cycles import waves
from lagviz.data.seasons import Cycle

_WAVES = 6


def whole_season(cycles: Sequence[Cycle]) -> int:
    """The steps of the longest season that gets a mean for each place, or 1."""
    return max((each.steps for each in cycles if not _is_smooth(each)), default=1)


def _is_smooth(cycle: Cycle) -> bool:
    return bool(cycle.period % 1 or cycle.is_fine_year)


def seasonal_pattern(scores: np.ndarray, cycles: Sequence[Cycle], length: int, first: int = 0) -> np.ndarray:
    """`length` × series: a mean per place in the `whole_season` from row `first` on, and waves."""
    rows, pattern = np.arange(length), np.zeros((length, scores.shape[1]))
    if (season := whole_season(cycles)) > 1:
        recent = pd.DataFrame(_detrended(scores, season))[first:]
        means = recent.groupby(recent.index % season).mean().reindex(range(season))
        pattern += (means - means.mean()).fillna(0).to_numpy()[rows % season]
    for cycle in filter(_is_smooth, cycles):
        left = _detrended(scores - pattern[: len(scores)], cycle.steps)
        columns = waves(rows, cycle.period / np.arange(1, min(_WAVES, cycle.steps // 2) + 1)).T
        for at, series in enumerate(left.T):
            known = np.flatnonzero(~np.isnan(series))
            gram = columns[known].T @ columns[known] + np.eye(columns.shape[1])
            pattern[:, at] += columns @ np.linalg.solve(gram, columns[known].T @ series[known])
    return pattern


def _detrended(scores: np.ndarray, season: int) -> np.ndarray:
    """Less the centred mean over one turn, which the first and last half turn do not have."""
    means = pd.DataFrame(scores).rolling(season, min_periods=1, center=True).mean()
    if season % 2 == 0:
        means = (means + means.shift(-1)) / 2
    left = scores - means.to_numpy()
    left[: season // 2] = left[len(left) - season // 2 :] = np.nan
    return left
