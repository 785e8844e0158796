"""Rolling validation on the end of the data: errors per origin and step, and the weights that follow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lagviz.core.progress import Progress, part_of
from lagviz.field.components import KINDS
from lagviz.field.models import Settings, fit_model

BASELINES = ("persistence", "historical mean")
LEAST_ROWS = 12
_FIRST_WINDOW = 0.6
_WINDOWS, _ORIGINS_PER_WINDOW = 3, 24
_MOST_FORECAST_VALUES = 2_000_000


@dataclass(frozen=True, eq=False)
class Validation:
    """`errors` is the MAE per origin × step, by method. `weights` is tpca's share of stpca per step."""

    starts: np.ndarray
    errors: dict[str, np.ndarray]
    weights: np.ndarray


def validation_starts(rows: int, cells: int, horizon: int) -> list[np.ndarray]:
    """The first forecast rows of each window's origins. The model is refitted as each window begins."""
    starts = np.arange(max(LEAST_ROWS, int(_FIRST_WINDOW * rows)), rows - horizon + 1)
    most = int(np.clip(_MOST_FORECAST_VALUES // (cells * horizon), 2, _ORIGINS_PER_WINDOW))
    return [part[:: -(-len(part) // most)] for part in np.array_split(starts, _WINDOWS) if len(part)]


def validate(
    maps: np.ndarray,
    seen: np.ndarray,
    kinds: tuple[str, ...],
    forecaster: str,
    settings: Settings,
    horizon: int,
    progress: Progress,
) -> Validation:
    """`maps` has no gaps; errors count where a value was `seen`."""
    windows = validation_starts(len(maps), maps.shape[1], horizon)
    if not windows:
        return Validation(np.empty(0, int), {}, np.full(horizon, 0.5))
    starts = np.concatenate(windows)
    rows = starts[:, None] + np.arange(horizon)
    actual = np.where(seen[rows], maps[rows], np.nan)

    def forecasts(at: int) -> Iterator[np.ndarray]:
        for number, window in enumerate(windows):
            part = part_of(progress, at * len(windows) + number, len(kinds) * len(windows))
            yield fit_model(maps[: window[0]], kinds[at], forecaster, settings, part).ahead(
                maps, window, horizon
            )

    paths = [np.concatenate(list(forecasts(at))) for at in range(len(kinds))]
    errors = {kind: mean_absolute(path - actual) for kind, path in zip(kinds, paths, strict=True)}
    weights = np.full(horizon, np.nan)
    if kinds == KINDS:
        weights = median_weights(importance(errors["tpca"], errors["spca"]))
        errors["stpca"] = mean_absolute(blend(paths[0], paths[1], weights) - actual)
    for name, flat in zip(BASELINES, baselines(maps, seen, starts), strict=True):
        errors[name] = mean_absolute(flat[:, None] - actual)
    return Validation(starts, errors, weights)


def baselines(maps: np.ndarray, seen: np.ndarray, starts: Sequence[int] | np.ndarray) -> np.ndarray:
    """Baseline × start × cell: the last map before each start, and the mean of the values until then."""
    last = np.asarray(starts) - 1
    counts = np.cumsum(seen, axis=0)[last]
    return np.array([maps[last], np.cumsum(maps * seen, axis=0)[last] / np.where(counts, counts, np.nan)])


def importance(temporal: np.ndarray, spatial: np.ndarray) -> np.ndarray:
    """(1/Et) / (1/Et + 1/Es), and a half where neither model errs."""
    total = temporal + spatial
    return np.divide(spatial, total, out=np.full(total.shape, 0.5), where=total != 0)


def median_weights(shares: np.ndarray) -> np.ndarray:
    """From origin × step, the median per step; a half where there is none."""
    return np.ma.median(np.ma.masked_invalid(shares), axis=0).filled(0.5)


def blend(temporal: np.ndarray, spatial: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of two … × step × cell forecasts, with the first one's weight per step."""
    return weights[:, None] * temporal + (1 - weights[:, None]) * spatial


def mean_absolute(errors: np.ndarray) -> np.ndarray:
    """Over the cells that have an error."""
    counts = (~np.isnan(errors)).sum(axis=-1)
    return np.nansum(np.abs(errors), axis=-1) / np.where(counts, counts, np.nan)
