"""Prediction intervals: split conformal quantiles of scaled errors, which adapt as later errors arrive."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes, mean_of_known, rmse_over
from lagviz.core.errors import InputError, finite_number
from lagviz.data.quality import are_new
from lagviz.data.transform import PLAIN, ROOT, Transform

USUAL_LEVEL = 0.9
INTERVAL = f"{USUAL_LEVEL:.0%} interval"
# In steps. With more series, fewer steps tell how large the errors have become.
_HALF_LIFE_OF_ONE_SERIES, _LEAST_OWN_HALF_LIFE = 40, 8
# A series' own errors lean on those of all series, which count as this share of a half-life.
_LEANING = 0.3
# With fewer horizons than this, counting N series as √N, one step's errors are too few for a quantile.
_FEW_HORIZONS = 30
_TINY = 1e-9
# For a new series, what the others do counts as so many of its own changes.
_BORROWED_CHANGES = 3
# One series that wakes up must not widen the intervals of all.
_LARGEST_SHARED_SIZE = 20
_TRUSTED_ORIGINS, _CORRECTION, _CORRECTION_RANGE = 5, 0.75, (0.8, 2)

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


def prediction_bounds(
    validation: Period, test: Period, wanted: Period, level: float, samples: np.ndarray, has_zero: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper, around the `wanted` forecasts. Each start sees only the test errors known by then.

    If the time × series `samples` have a zero, the two are equally far in square roots. So they widen with
    the level, and reach further up than down.
    """
    early = samples[: test.starts[0]]
    power = ROOT if has_zero else PLAIN
    transform = Transform.learnt(early, power)
    has_moved = ~np.isnan(transform.usual_change)
    # One that has not moved yet is measured in its own size, which no other series' unit can change.
    size = np.nan_to_num(mean_of_known(np.abs(Transform.of_power(early, power).apply(early)), 0))
    unit = np.where(has_moved, transform.usual_change, np.where(size > 0, size, 1))
    transform, is_new = replace(transform, centre=0.0, usual_change=unit), are_new(early)
    scaling = _scaling_of_new(samples, early, transform) if is_new.any() else np.ones((len(samples), 1))
    misses = [_misses(period, transform, scaling) for period in (validation, test)]
    widths = _widths(misses[0], misses[1], level, has_moved | is_new)[wanted.starts - test.starts[0]]
    # An exact forecast must not miss by a rounding error.
    widths = widths * scaling[wanted.starts - 1, None] + _TINY
    lower, upper = (transform.undo(transform.apply(wanted.forecasts) + side * widths) for side in (-1, 1))
    return np.minimum(lower, wanted.forecasts, out=lower), np.maximum(upper, wanted.forecasts, out=upper)


def _scaling_of_new(samples: np.ndarray, early: np.ndarray, transform: Transform) -> np.ndarray:
    """Time × series: a new series' usual change in scores, as far as it shows by then; and 1 for the others.

    It leans on how much the others change for their size, and is widened as Student's t would.
    """
    from scipy.special import ndtri, stdtrit

    is_new = are_new(early)
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = (rmse_over(changes(early), 0) / mean_of_known(np.abs(early), 0))[~is_new]
    share = np.median(shares[shares > 0]) if (shares > 0).any() else 1.0
    scores, moves = transform.apply(samples), changes(transform.apply(samples))
    size = pd.DataFrame(np.abs(transform.apply(samples * (1 + share)) - scores)).expanding().mean().to_numpy()
    freedom = np.isfinite(moves).cumsum(axis=0) + _BORROWED_CHANGES
    usual = np.sqrt((np.nancumsum(moves**2, axis=0) + _BORROWED_CHANGES * size**2) / freedom)
    usual[:, is_new] *= stdtrit(freedom[:, is_new], 0.95) / ndtri(0.95)
    return np.where(is_new & (usual > 0), usual, 1)


def _misses(period: Period, transform: Transform, scaling: np.ndarray) -> Record:
    """The sizes of its errors."""
    errors = transform.apply(period.forecasts) - transform.apply(period.actual)
    return period.starts, np.abs(errors) / scaling[period.starts - 1, None]


def _widths(validation: Record, test: Record, level: float, has_moved: np.ndarray) -> np.ndarray:
    """Start × step × series, for each row of the test period and the one after it.

    A width is the series' scale, times how large the recent errors were, times a quantile per step ahead of
    the validation errors measured in those two. Misses in the test period so far correct it.
    """
    # With no validation error at all, the errors are taken to be of a series' usual change.
    scales = np.nan_to_num(_series_scales(validation[1]), nan=1)
    if (scales > 0).any():
        # A quiet spell does not show that a series will stay quiet.
        scales[has_moved & (scales == 0)] = scales[scales > 0].min()
    # A series that never moved has no width until its own errors give it one, and says nothing of the others.
    is_flat, scales = scales == 0, np.where(scales == 0, _TINY, scales)
    sizes = [(rows, errors / scales) for rows, errors in (validation, test)]
    shared = [
        (rows, np.where(is_flat, np.nan, np.minimum(each, _LARGEST_SHARED_SIZE))) for rows, each in sizes
    ]
    turbulence, starts = _own_turbulence(sizes, shared), np.append(test[0], test[0][-1] + 1)
    quantiles = _steadied_quantiles(shared[0][1] / turbulence[validation[0], None], level)
    del sizes, shared
    widths = turbulence[starts, None] * quantiles[:, None] * scales
    return widths * _correction(test, np.where(is_flat, np.nan, widths[:-1]), level)[starts, None, None]


def _own_turbulence(sizes: list[Record], shared: list[Record]) -> np.ndarray:
    """Row × series: `_shared_turbulence` each series' own `sizes`, leaning on that of the `shared` ones."""
    of_all, usual = _shared_turbulence(shared), mean_of_known(shared[0][1], (0, 2))
    if not (usual > 0).any():
        usual = np.sqrt(2 / np.pi * np.arange(1, len(usual) + 1))
    half_life = max(_LEAST_OWN_HALF_LIFE, 2 * len(usual))
    total, count = (
        pd.DataFrame(each).ewm(halflife=half_life).sum().to_numpy() for each in _as_they_arrive(sizes, usual)
    )
    leaning = _LEANING * half_life * len(usual)
    return (total + leaning * of_all[:, None]) / (count + leaning)


def _as_they_arrive(records: list[Record], usual: np.ndarray) -> np.ndarray:
    """(Sum, count) × row × series of the values that become known just before each row.

    They count in the `usual` value of their step ahead.
    """
    starts, values = records[-1]
    totals = np.zeros((2, starts[-1] + values.shape[1] + 1, values.shape[2]))
    for rows, values in records:
        for step in np.flatnonzero(usual > 0):
            found = values[:, step] / usual[step]
            totals[:, rows + step + 1] += np.nan_to_num(found), ~np.isnan(found)
    return totals


def _steadied_quantiles(sizes: np.ndarray, level: float) -> np.ndarray:
    """Per step ahead, from origin × step × series sizes. Where those are few, the steps share a power law."""
    from scipy.special import ndtri, stdtrit

    horizon, series = sizes.shape[1], _series_in(sizes)
    steps, usual = np.arange(1, horizon + 1), mean_of_known(sizes, (0, 2))
    independent, known = np.isfinite(sizes[:, 0]).any(axis=1).sum() * np.sqrt(series), usual > 0
    if not known.any():
        quantiles = ndtri((1 + level) / 2) * np.sqrt(steps)
    elif known.all() and (horizon <= 2 or independent >= _FEW_HORIZONS * horizon):
        quantiles = np.array([_conformal_quantile(step, level) for step in sizes.swapaxes(0, 1)])
    else:
        # With nothing to go by, errors grow as those of a random walk do.
        growth, counts = 0.5, np.isfinite(sizes).sum(axis=(0, 2))
        if known.sum() > 2:
            slope = np.polyfit(np.log(steps[known]), np.log(usual[known]), 1, w=np.sqrt(counts[known]))[0]
            growth = np.clip(slope, 0, 1)
        quantiles = _conformal_quantile(sizes / steps[:, None] ** growth, level) * steps**growth
    freedom, tail = max(independent / np.sqrt(horizon) / 2, 2), (1 + level) / 2
    return quantiles * stdtrit(freedom, tail) / ndtri(tail)


def _correction(test: Record, widths: np.ndarray, level: float) -> np.ndarray:
    """Per row, the factor that would bring the share of misses before it most of the way to the promise."""
    starts, errors = test
    horizon, series = errors.shape[1], _series_in(widths)
    missed = np.where(np.isnan(errors + widths), np.nan, errors > widths)
    misses, count = _as_they_arrive([(starts, missed)], np.ones(horizon)).sum(axis=2).cumsum(axis=1)
    trust = _TRUSTED_ORIGINS * horizon * np.sqrt(horizon * series)
    share = (misses + (1 - level) * trust) / (count + trust)
    # If errors have an exponential tail, a width goes with the log of the share that it misses.
    return np.clip(np.log(1 - level) / np.log(share), *_CORRECTION_RANGE) ** _CORRECTION


def _conformal_quantile(sizes: np.ndarray, level: float) -> float:
    """The size that this share of new ones stay under, at the conformal rank, which allows for having few."""
    known = np.sort(sizes[~np.isnan(sizes)])
    return known[min(int(np.ceil(level * (len(known) + 1))), len(known)) - 1] if len(known) else 0.0


def _shared_turbulence(sizes: list[Record]) -> np.ndarray:
    """Per row, the weighted mean size of the errors before it, as a multiple of the validation period's."""
    starts, first = sizes[0]
    usual, horizon = mean_of_known(first, (0, 2)), first.shape[1]
    totals = _as_they_arrive(sizes, usual).sum(axis=2)
    half_life = max(horizon, _HALF_LIFE_OF_ONE_SERIES / np.sqrt(_series_in(first)))
    # It starts from 1, as if half a half-life of usual errors had gone before.
    totals[:, starts[0]] += max(int(np.isfinite(first).sum()), 1) / len(starts) * half_life / 2
    total, count = pd.DataFrame(totals.T).ewm(halflife=half_life).sum().to_numpy().T
    return np.where(total > 0, total, 1) / np.where(total > 0, count, 1)


def _series_in(errors: np.ndarray) -> int:
    """How many have any error, and at least one."""
    return max(int(np.isfinite(errors).any(axis=(0, 1)).sum()), 1)


def _series_scales(errors: np.ndarray) -> np.ndarray:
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
