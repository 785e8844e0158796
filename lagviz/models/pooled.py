"""A direct forecast from the samples themselves, with one equation per step ahead for all series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.cache import FITS
from lagviz.core.colours import VIOLET
from lagviz.core.errors import InputError
from lagviz.data.panel import Panel
from lagviz.models.base import Model, Training
from lagviz.models.linear.model import check_memory
from lagviz.models.neighbours import neighbour_notes, neighbour_ranking, neighbours_mean
from lagviz.models.trial import Trial

# All in steps. Each own mean leans on the one before it while its own samples are stale.
_OWN_HALF_LIVES = (30, 7, 2, 0.5)
_LEANING = 0.3
_LEVEL_HALF_LIFE = 2
_USUAL_LEVEL_HALF_LIFE = 7
_SLOPE_STEPS = 3
_FEATURES = 10
_LEAST_SAMPLES = 2 * _FEATURES
_NEIGHBOURS = 10


@dataclass(frozen=True, eq=False)
class PooledFit:
    """Forecasts a sample, less the common level, from the features at the origin.

    `level` is per time, `features` is series × time × feature, and `coefficients` is step × feature.
    """

    level: np.ndarray
    features: np.ndarray
    coefficients: np.ndarray

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        deviations = np.einsum("iof,hf->ohi", self.features[:, starts - 1], self.coefficients)
        return trial.clipped(self.level[starts - 1, None, None] + deviations)


@dataclass(frozen=True)
class Pooled(Model):
    """`k` is the number of neighbours. It has no use for p."""

    name = "pooled"
    title = "Pooled samples"
    colour = VIOLET
    tuned_setting = "k"
    needs_several_series = True
    takes_gaps = True
    is_direct = True

    k: int | None = None

    @property
    def lags(self) -> int:
        return 1

    def variables(self, series: int) -> int:
        return _FEATURES

    def ladder(self, panel: Panel, fit_end: int) -> Sequence[float]:
        return [min(_NEIGHBOURS, len(panel.names) - 1)]

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        return neighbour_notes(self.name, panel, fit_end)

    def fit(self, training: Training) -> PooledFit:
        """One least-squares fit per step ahead, to the samples in the training rows."""
        panel, rows = training.panel, training.rows
        check_memory(panel, _FEATURES, self.tuned_to + 1)
        order = neighbour_ranking(panel, training.first_end, self.lags)[:, : self.tuned_to + 1]
        level, features = FITS.remember(
            ("features", panel.key, order.tobytes()), lambda: _features(panel.actual, order)
        )
        coefficients, first = [], np.isnan(panel.actual).all(axis=1).argmin()
        for step in range(1, training.horizon + 1):
            begin = max(rows.start, first + step)
            times, series = np.nonzero(~np.isnan(panel.actual[begin : rows.stop]))
            if len(times) < _LEAST_SAMPLES:
                raise InputError(
                    f"pooled needs {_LEAST_SAMPLES} samples to learn each step ahead, and has {len(times)}. "
                    "Use a longer period or a shorter horizon."
                )
            times += begin
            roots = np.sqrt(training.forgetting) ** (times[-1] - times)
            wanted = panel.actual[times, series] - level[times - step]
            columns = features[series, times - step] * roots[:, None]
            coefficients.append(np.linalg.lstsq(columns, wanted * roots, rcond=1e-8)[0])
        return PooledFit(level, features, np.array(coefficients))


def _features(samples: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The common level by time, and series × time × feature. Each is from the samples up to that time."""
    table = pd.DataFrame(samples)
    # Without each series' usual offset, the level would jump with which ones happen to be sampled.
    offsets = _recent_mean(table.sub(_level(table), axis=0), _OWN_HALF_LIVES[0], 0, 1).shift(fill_value=0)
    level = _level(table - offsets.sub(offsets.mean(axis=1), axis=0))
    deviations = table.sub(level, axis=0)
    own: list[pd.DataFrame] = []
    for half_life in _OWN_HALF_LIVES:
        own.append(_recent_mean(deviations, half_life, own[-1] if own else 0, _LEANING))
    mine = np.stack(own, axis=-1).transpose(1, 0, 2)
    slope = level.diff(_SLOPE_STEPS).fillna(level - level.iloc[0])
    shared = np.column_stack([slope, level - level.ewm(halflife=_USUAL_LEVEL_HALF_LIFE).mean()])
    common = np.broadcast_to(shared, (len(mine), *shared.shape))
    return level.to_numpy(), np.concatenate([mine, neighbours_mean(mine, order), common], axis=-1)


def _level(table: pd.DataFrame) -> pd.Series:
    """Per time, the exponentially weighted mean of each step's mean sample."""
    return table.mean(axis=1).ewm(halflife=_LEVEL_HALF_LIFE).mean().bfill()


def _recent_mean(
    table: pd.DataFrame, half_life: float, prior: pd.DataFrame | float, leaning: float
) -> pd.DataFrame:
    """Exponentially weighted, with `prior` counting as `leaning` fresh samples."""
    total, weight = (each.ewm(halflife=half_life).sum() for each in (table.fillna(0), table.notna() * 1.0))
    return (total + leaning * prior) / (weight + leaning)
