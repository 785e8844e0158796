"""Prediction intervals from the errors that a model made before."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known, rmse_over
from lagviz.core.errors import InputError, finite_number

USUAL_LEVEL = 0.9
INTERVAL = f"{USUAL_LEVEL:.0%} interval"
# In steps. With more series, fewer steps tell how large the errors have become.
_HALF_LIFE_OF_ONE_SERIES = 40

# The row of each origin's first step, and the origin × step × series errors, with gaps.
Record = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Period:
    """Start × step × series `forecasts`, and the `actual` values, with gaps where none is to be used."""

    starts: np.ndarray
    forecasts: np.ndarray
    actual: np.ndarray


def checked_level(level: float) -> None:
    if not 0 < finite_number("level", level) < 1:
        raise InputError(f"level must lie between 0 and 1, such as 0.9, not {level!r}.")


def even_bounds(
    validation: Period, test: Period, wanted: Period, level: float
) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper, equally far from the `wanted` forecasts."""
    widths = _half_widths(validation, test, wanted.starts, level)
    return wanted.forecasts - widths, np.add(wanted.forecasts, widths, out=widths)


def _half_widths(validation: Period, test: Period, starts: np.ndarray, level: float) -> np.ndarray:
    """Start × step × series, in the errors' unit. A start sees only the test errors known by then.

    A width is the series' scale, times how turbulent the recent errors were, times a quantile per step
    ahead of the validation errors measured in those two.
    """
    # These are large for long data, so they are changed in place.
    sizes = [(each.starts, each.forecasts - each.actual) for each in (validation, test)]
    measured = sizes[0][1]
    scales = series_scales(measured)
    for _, errors in sizes:
        np.abs(errors, out=errors)
        errors /= np.where(scales > 0, scales, np.nan)
    turbulence = turbulence_of(sizes)
    measured /= turbulence[validation.starts, None, None]
    quantiles = [
        conformal_quantile(step if np.isfinite(step).any() else measured, level)
        for step in measured.swapaxes(0, 1)
    ]
    return turbulence[starts, None, None] * np.outer(quantiles, scales)


def conformal_quantile(sizes: np.ndarray, level: float) -> float:
    """The size that this share of new ones stay under, at the conformal rank, which allows for having few."""
    known = np.sort(sizes[~np.isnan(sizes)])
    return known[min(int(np.ceil(level * (len(known) + 1))), len(known)) - 1] if len(known) else 0.0


def turbulence_of(sizes: list[Record]) -> np.ndarray:
    """Per row, the weighted mean size of the errors before it, as a multiple of the validation period's."""
    starts, first = sizes[0]
    usual, horizon = mean_of_known(first, (0, 2)), first.shape[1]
    totals = np.zeros((2, sizes[-1][0][-1] + horizon + 1))
    for rows, errors in sizes:
        for step, size in enumerate(np.where(usual > 0, usual, np.nan)):
            relative = errors[:, step] / size
            totals[:, rows + step + 1] += np.nansum(relative, axis=1), (~np.isnan(relative)).sum(axis=1)
    half_life = max(horizon, _HALF_LIFE_OF_ONE_SERIES / np.sqrt(first.shape[2]))
    # It starts from 1, as if half a half-life of usual errors had gone before.
    totals[:, starts[0]] += max(int(np.isfinite(first).sum()), 1) / len(starts) * half_life / 2
    total, count = pd.DataFrame(totals.T).ewm(halflife=half_life).sum().to_numpy().T
    return np.where(total > 0, total, 1) / np.where(total > 0, count, 1)


def series_scales(errors: np.ndarray) -> np.ndarray:
    """From origin × step × series: each series' RMSE, drawn towards the usual one as far as that is noise."""
    own = rmse_over(errors, (0, 1))
    measured = own > 0
    if not measured.any():
        return own
    logs = np.log(own[measured])
    noise = errors.shape[1] / (~np.isnan(errors)).sum(axis=(0, 1))[measured]
    real = max(logs.var() - noise.mean(), 0)
    scales = np.where(own == 0, 0, np.exp(logs.mean()))
    scales[measured] *= np.exp((logs - logs.mean()) * real / (real + noise))
    return scales
