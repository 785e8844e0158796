"""Rolling-origin evaluation: errors on the validation rows, which choose, and on the test rows after them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.progress import Progress, part_of
from lagviz.field.components import KINDS
from lagviz.field.maps import Field
from lagviz.field.models import Settings

BASELINES = ("persistence", "historical mean")
_MOST_ORIGINS = 36
_MOST_FORECAST_VALUES = 3_000_000


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The MAE as step × method in each period, and per step tpca's share of stpca, from validation alone."""

    validation: pd.DataFrame
    test: pd.DataFrame
    weights: np.ndarray


def origins(first: int, end: int, cells: int, horizon: int) -> np.ndarray:
    """The first rows of the forecasts that are scored in a period. One shorter than the horizon has one."""
    starts = np.arange(first, max(end - horizon, first) + 1)
    most = int(np.clip(_MOST_FORECAST_VALUES // (cells * horizon), 3, _MOST_ORIGINS))
    return starts[:: -(-len(starts) // most)]


def evaluate(
    field: Field,
    kinds: tuple[str, ...],
    forecaster: str,
    settings: Settings,
    horizon: int,
    progress: Progress,
) -> Evaluation:
    """Fit each kind of model before each period, and score it against the values observed in that period."""
    split, tables = field.split, []
    if not split.validation < split.test < split.end:
        return Evaluation(pd.DataFrame(), pd.DataFrame(), np.full(horizon, 0.5))
    weights = np.full(horizon, np.nan)
    for at, (first, end) in enumerate([(split.validation, split.test), (split.test, split.end)]):
        starts = origins(first, end, len(field.names), horizon)
        actual, paths = field.outcomes(starts, horizon, end), {}
        for number, kind in enumerate(kinds, start=at * len(kinds)):
            model = field.model(first, kind, forecaster, settings, part_of(progress, number, 2 * len(kinds)))
            paths[kind] = model.ahead(field.maps, starts, horizon)
        if kinds == KINDS:
            if at == 0:
                errors = [mean_absolute(paths[kind] - actual, field.area) for kind in KINDS]
                weights = median_weights(importance(*errors))
            paths["stpca"] = blend(paths["tpca"], paths["spca"], weights)
        paths = {f"{kind}, {forecaster}": path for kind, path in paths.items()}
        paths |= dict(zip(BASELINES, baselines(field.maps, field.seen, starts)[:, :, None], strict=True))
        by_origin = {name: mean_absolute(path - actual, field.area) for name, path in paths.items()}
        tables.append(pd.DataFrame({name: pd.DataFrame(each).mean() for name, each in by_origin.items()}))
    return Evaluation(tables[0], tables[1], weights)


def baselines(maps: np.ndarray, seen: np.ndarray, starts: Sequence[int] | np.ndarray) -> np.ndarray:
    """Baseline × start × cell: the last map before each start, and the mean of the values until then."""
    last = np.asarray(starts) - 1
    counts = np.cumsum(seen, axis=0)[last]
    return np.array([maps[last], np.cumsum(maps * seen, axis=0)[last] / np.where(counts, counts, np.nan)])


def importance(temporal: np.ndarray, spatial: np.ndarray) -> np.ndarray:
    """The inverse-error weight (1/Et) / (1/Et + 1/Es), and a half where neither model errs."""
    total = temporal + spatial
    return np.divide(spatial, total, out=np.full(total.shape, 0.5), where=total != 0)


def median_weights(shares: np.ndarray) -> np.ndarray:
    """From origin × step, the median per step; a half where there is none."""
    return np.ma.median(np.ma.masked_invalid(shares), axis=0).filled(0.5)


def blend(temporal: np.ndarray, spatial: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted mean of two … × step × cell forecasts, with the first one's weight per step."""
    return weights[:, None] * temporal + (1 - weights[:, None]) * spatial


def mean_absolute(errors: np.ndarray, area: np.ndarray) -> np.ndarray:
    """The mean absolute error over the cells that have one, weighted by their area."""
    total = ~np.isnan(errors) @ area
    return np.nan_to_num(np.abs(errors)) @ area / np.where(total, total, np.nan)
