"""One ridge regression for all sites, fitted again and again as the forecasts' origin moves on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from lagviz.drivers.features import WILDEST
from lagviz.drivers.preparation import Split

_REFITS = 36
_WAVE_PENALTY = 0.5
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Setting:
    """`penalties` has each feature's, as so many rows that show no effect; infinite leaves it out.

    A row's weight halves every `half_life` steps. With `site_waves`, each site has its own yearly cycle.
    """

    penalties: np.ndarray
    half_life: float
    site_waves: bool = False


def refit_origins(split: Split) -> np.ndarray:
    """The origins at which the model is fitted, and then the end."""
    return np.unique(np.linspace(split.validation, split.end, _REFITS + 1).astype(int))


def rolling_forecasts(
    features: np.ndarray,
    outcome: np.ndarray,
    waves: np.ndarray,
    origins: np.ndarray,
    ahead: int,
    settings: Sequence[Setting],
) -> np.ndarray:
    """Origin × site × setting, from the first of `origins` until the last.

    `features` is time × site × feature, and `outcome` is time × site, with NaN in the rows to skip. The
    outcome of row t becomes known at t + ahead, so only then does that row join a fit. `waves` is time ×
    wave, for the settings that give each site its own coefficients of those.
    """
    (_, sites, width), refits = features.shape, len(origins) - 1
    spacing = max((origins[-1] - origins[0]) // len(origins), origins[0] // (4 * _REFITS), 1)
    earlier = np.arange(origins[0], 0, -spacing)[:0:-1]
    ends = np.maximum(np.concatenate([earlier, origins[:-1]]) - ahead + 1, 0)
    if not any(setting.site_waves for setting in settings):
        waves = waves[:, :0]
    stretches = _sums(features, outcome, waves, ends)

    shared = np.zeros((refits, width, len(settings)), dtype=np.float32)
    own = np.zeros((refits, sites, waves.shape[1], len(settings)), dtype=np.float32)
    for half_life in {setting.half_life for setting in settings}:
        reached = np.arange(len(ends)) <= np.arange(len(earlier), len(ends))[:, None]
        weights = np.where(reached, 0.5 ** (np.abs(ends[len(earlier) :, None] - ends) / half_life), 0)
        sums = _Sums(*(np.tensordot(weights, each, 1) for each in stretches))
        for at, setting in enumerate(settings):
            if setting.half_life == half_life:
                shared[:, :, at] = sums.coefficients(setting)
                if setting.site_waves:
                    own[..., at] = sums.site_coefficients(shared[:, :, at])

    forecasts = []
    for (start, end), of_all, of_each in zip(pairwise(origins), shared, own, strict=True):
        pooled = (features[start:end].reshape(-1, width) @ of_all).reshape(end - start, sites, -1)
        forecasts.append(pooled + (waves[start:end].astype(np.float32) @ of_each).transpose(1, 0, 2))
    return np.concatenate(forecasts)


@dataclass(frozen=True, eq=False)
class _Sums:
    """Per refit, the weighted sums of products. The columns are the features and then the outcome.

    Attributes:
        gram: column × column, over all sites.
        times: the rows that count.
        with_waves, of_waves: site × wave × column, and site × wave × wave.
    """

    gram: np.ndarray
    times: np.ndarray
    with_waves: np.ndarray
    of_waves: np.ndarray

    def coefficients(self, setting: Setting) -> np.ndarray:
        """Refit × feature."""
        used = np.flatnonzero(np.isfinite(setting.penalties))
        per_row = self.gram[:, used, used] / np.maximum(self.times, _TINY)[:, None]
        gram = self._beyond_waves if setting.site_waves else self.gram
        penalised = gram[:, used[:, None], used]
        np.einsum("rii->ri", penalised)[:] += setting.penalties[used] * per_row + _TINY
        result = np.zeros((len(gram), len(setting.penalties)))
        result[:, used] = np.linalg.solve(penalised, gram[:, used, -1:])[..., 0]
        return result

    def site_coefficients(self, shared: np.ndarray) -> np.ndarray:
        """Refit × site × wave: the waves in what the shared coefficients leave of the outcome."""
        return self._on_waves[..., -1] - (self._on_waves[..., :-1] @ shared[:, None, :, None])[..., 0]

    @cached_property
    def _on_waves(self) -> np.ndarray:
        """Each site's regression of every column on the waves."""
        return (
            np.linalg.inv(self.of_waves + _WAVE_PENALTY * np.eye(self.of_waves.shape[-1])) @ self.with_waves
        )

    @cached_property
    def _beyond_waves(self) -> np.ndarray:
        """The products of what those leave. Fitting them equals one fit with every site's waves."""
        left, right = (
            each.reshape(len(each), -1, each.shape[-1]) for each in (self.with_waves, self._on_waves)
        )
        return self.gram - left.transpose(0, 2, 1) @ right


def _sums(features: np.ndarray, outcome: np.ndarray, waves: np.ndarray, ends: np.ndarray) -> list[np.ndarray]:
    """The attributes of `_Sums`, for each stretch of rows up to one of the `ends`."""
    usable, parts = ~np.isnan(outcome), []
    tamed = np.clip(np.nan_to_num(outcome), -WILDEST, WILDEST).astype(np.float32)
    for start, end in pairwise([0, *ends]):
        kept = usable[start:end]
        columns = np.concatenate([features[start:end], tamed[start:end, :, None]], axis=2)
        columns[~kept] = 0
        rows = columns.reshape(-1, columns.shape[2])
        own_waves = (kept.T[:, None, :] * waves[start:end].T).astype(np.float32)
        parts.append(
            (
                rows.T @ rows,
                kept.any(axis=1).sum(),
                own_waves @ columns.transpose(1, 0, 2),
                own_waves @ waves[start:end],
            )
        )
    return [np.array(each, dtype=float) for each in zip(*parts, strict=True)]
