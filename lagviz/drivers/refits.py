"""One ridge regression for all sites, fitted again and again as the forecasts' origin moves on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lagviz.drivers.features import WILDEST
from lagviz.drivers.preparation import Split

_REFITS = 36
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Setting:
    """`penalties` has each feature's, as so many rows that show no effect; infinite leaves it out.

    A row's weight halves every `half_life` steps.
    """

    penalties: np.ndarray
    half_life: float


def refit_origins(split: Split) -> np.ndarray:
    """The origins at which the model is fitted, and then the end."""
    origins = np.linspace(split.validation, split.end, _REFITS + 1).astype(int)
    return np.unique(origins)


def rolling_forecasts(
    features: np.ndarray,
    outcome: np.ndarray,
    origins: np.ndarray,
    ahead: int,
    settings: Sequence[Setting],
) -> np.ndarray:
    """Origin × site × setting, from the first of `origins` until the last.

    `features` is time × site × feature, and `outcome` is time × site, with NaN in the rows to skip. The
    outcome of row t becomes known at t + ahead, so only then does that row join a fit.
    """
    width = features.shape[2]
    spacing = max((origins[-1] - origins[0]) // len(origins), origins[0] // (4 * _REFITS), 1)
    earlier = np.arange(origins[0], 0, -spacing)[:0:-1]
    ends = np.maximum(np.concatenate([earlier, origins[:-1]]) - ahead + 1, 0)
    grams, times = _sums(features, outcome, ends)

    coefficients = np.zeros((len(origins) - 1, width, len(settings)))
    for half_life in {setting.half_life for setting in settings}:
        ages = ends[len(earlier) :, None] - ends
        reached = np.arange(len(ends)) <= np.arange(len(earlier), len(ends))[:, None]
        weights = np.where(reached, 0.5 ** (np.abs(ages) / half_life), 0)
        summed = np.tensordot(weights, grams, 1)
        per_row = np.einsum("rii->ri", summed)[:, :width] / np.maximum(weights @ times, _TINY)[:, None]
        for at, setting in enumerate(settings):
            if setting.half_life == half_life:
                used = np.flatnonzero(np.isfinite(setting.penalties))
                gram = summed[:, used[:, None], used]
                np.einsum("rii->ri", gram)[:] += setting.penalties[used] * per_row[:, used] + _TINY
                coefficients[:, used, at] = np.linalg.solve(gram, summed[:, used, width:])[..., 0]
    return np.concatenate(
        [
            (features[start:end].reshape(-1, width) @ fitted).reshape(end - start, -1, len(settings))
            for (start, end), fitted in zip(pairwise(origins), coefficients.astype(np.float32), strict=True)
        ]
    )


def _sums(features: np.ndarray, outcome: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Per stretch of rows up to each end: the products of features and outcome, and the times that count."""
    usable, width = ~np.isnan(outcome), features.shape[2] + 1
    grams, times = np.zeros((len(ends), width, width)), np.zeros(len(ends))
    for at, (start, end) in enumerate(pairwise([0, *ends])):
        kept = usable[start:end]
        tamed = np.clip(outcome[start:end][kept], -WILDEST, WILDEST).astype(np.float32)
        rows = np.column_stack([features[start:end][kept], tamed])
        grams[at], times[at] = rows.T @ rows, kept.any(axis=1).sum()
    return grams, times
