"""Models with one set of coefficients for all series."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.cache import FITS
from lagviz.core.errors import InputError
from lagviz.data.panel import Panel
from lagviz.models.linear.fit import Model
from lagviz.models.linear.rows import Rows
from lagviz.models.trial import POOLED_FEATURES, Trial

# All in steps. Each own mean leans on the one before it while its own samples are stale.
_OWN_HALF_LIVES = (30, 7, 2, 0.5)
_LEANING = 0.3
_LEVEL_HALF_LIFE = 2
_USUAL_LEVEL_HALF_LIFE = 7
_SLOPE_STEPS = 3
_LEAST_SAMPLES = 2 * POOLED_FEATURES


def gnar(rows: Rows, order: np.ndarray) -> Model:
    """On own lags, the neighbours' mean and the overall mean, with a level per series.

    Each row of `order` holds a series and then its neighbours.
    """
    deviations, means = rows.centred
    own, k = deviations[:, 1:], order.shape[1] - 1
    terms = np.concatenate(
        [own, _neighbours_mean(own, order), np.broadcast_to(own.mean(axis=0), own.shape)], axis=1
    )
    columns = terms.transpose(0, 2, 1).reshape(-1, terms.shape[1])
    mine, near, overall = np.linalg.lstsq(columns, deviations[:, 0].ravel(), rcond=1e-10)[0].reshape(3, -1)
    model = rows.model(order, np.tile([mine, *[near / max(k, 1)] * k], (len(order), 1, 1)))
    return replace(model, intercept=model.intercept - overall @ means[:, 1:].mean(axis=0), overall=overall)


@dataclass(frozen=True, eq=False)
class Pooled:
    """A sample, less the common level, from the features at the origin. `coefficients` is step × feature."""

    level: np.ndarray
    features: np.ndarray
    coefficients: np.ndarray

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """No step feeds the next, so `max_step` has nothing to hold back."""
        free = self.level[starts - 1, None, None] + np.einsum(
            "iof,hf->ohi", self.features[:, starts - 1], self.coefficients
        )
        limited = free if trial.clip is None else np.clip(free, *trial.clip)
        return limited, float(np.mean(limited != free))


def pooled(panel: Panel, order: np.ndarray, rows: range, horizon: int, forgetting: float = 1.0) -> Pooled:
    """One least-squares fit per step ahead, to the samples in `rows`."""
    level, features = FITS.remember(
        ("features", panel.key, order.tobytes()), lambda: _features(panel.actual, order)
    )
    coefficients, first = [], np.isnan(panel.actual).all(axis=1).argmin()
    for step in range(1, horizon + 1):
        begin = max(rows.start, first + step)
        times, series = np.nonzero(~np.isnan(panel.actual[begin : rows.stop]))
        if len(times) < _LEAST_SAMPLES:
            raise InputError(
                f"pooled needs {_LEAST_SAMPLES} samples to learn each step ahead, and has {len(times)}. "
                "Use a longer period or a shorter horizon."
            )
        times += begin
        roots = np.sqrt(forgetting) ** (times[-1] - times)
        wanted = panel.actual[times, series] - level[times - step]
        coefficients.append(
            np.linalg.lstsq(features[series, times - step] * roots[:, None], wanted * roots, rcond=1e-8)[0]
        )
    return Pooled(level, features, np.array(coefficients))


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
    return level.to_numpy(), np.concatenate([mine, _neighbours_mean(mine, order), common], axis=-1)


def _level(table: pd.DataFrame) -> pd.Series:
    return table.mean(axis=1).ewm(halflife=_LEVEL_HALF_LIFE).mean().bfill()


def _recent_mean(
    table: pd.DataFrame, half_life: float, prior: pd.DataFrame | float, leaning: float
) -> pd.DataFrame:
    """Exponentially weighted, with `prior` counting as `leaning` fresh samples."""
    total, weight = (each.ewm(halflife=half_life).sum() for each in (table.fillna(0), table.notna() * 1.0))
    return (total + leaning * prior) / (weight + leaning)


def _neighbours_mean(values: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Along the first axis; zero where there are no neighbours."""
    total = np.zeros(values.shape)
    for neighbours in order.T[1:]:
        total += values[neighbours]
    return total / max(order.shape[1] - 1, 1)
