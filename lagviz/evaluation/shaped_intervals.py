"""Prediction intervals that follow a series' level and skew, and correct themselves as errors arrive."""

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known
from lagviz.evaluation.intervals import Period, Record, conformal_quantile, series_scales, turbulence_of
from lagviz.models.scale import Scale, floors

_LEAST_OWN_HALF_LIFE = 8
# A series' own errors lean on those of all series, which count as this share of a half-life.
_LEANING = 0.3
# With fewer horizons than this, counting N series as √N, one step's errors are too few for a quantile.
_FEW_HORIZONS = 30
_TINY = 1e-9
# One series that wakes up must not widen the intervals of all.
_LARGEST_SHARED_SIZE = 20
_TRUSTED_ORIGINS, _CORRECTION, _CORRECTION_RANGE = 5, 0.75, (0.8, 2)


def shaped_bounds(
    validation: Period, test: Period, wanted: Period, level: float, samples: np.ndarray, has_zero: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper, equally far in square roots for the time × series `samples` that are never negative.

    So they widen with the level, reach further up than down, and stop at zero; all if the data `has_zero`.
    """
    scale = Scale.learnt(samples[: test.starts[0]], 0.5 if has_zero else 1)
    is_known = ~np.isnan(scale.usual_change)
    typical = np.median(scale.usual_change[is_known]) if is_known.any() else 1
    scale = Scale(scale.bend, np.zeros(len(is_known)), np.where(is_known, scale.usual_change, typical))
    records = [
        (each.starts, scale.scores(each.forecasts) - scale.scores(each.actual)) for each in (validation, test)
    ]
    widths = _adapting_widths(records[0], records[1], level, is_known)[wanted.starts - test.starts[0]]
    # An exact forecast must not miss by a rounding error.
    widths = widths + _TINY
    lower, upper = (scale.values(scale.scores(wanted.forecasts) + side * widths) for side in (-1, 1))
    if has_zero:
        lower = np.maximum(lower, floors(samples, wanted.starts))
    return np.minimum(lower, wanted.forecasts), np.maximum(upper, wanted.forecasts)


def _adapting_widths(validation: Record, test: Record, level: float, has_moved: np.ndarray) -> np.ndarray:
    """Start × step × series, for each row of the test period and the one after it.

    As `even_bounds`, but each series follows its own recent errors too, few errors widen the quantile, and
    so do misses in the test period so far.
    """
    # With no validation error at all, the errors are taken to be of a series' usual change.
    scales = np.nan_to_num(series_scales(validation[1]), nan=1)
    if (scales > 0).any():
        # A quiet spell does not show that a series will stay quiet.
        scales[has_moved & (scales == 0)] = scales[scales > 0].min()
    # A series that never moved has no width until its own errors give it one, and says nothing of the others.
    is_flat, scales = scales == 0, np.where(scales == 0, _TINY, scales)
    sizes = [(rows, np.abs(errors) / scales) for rows, errors in (validation, test)]
    shared = [
        (rows, np.where(is_flat, np.nan, np.minimum(each, _LARGEST_SHARED_SIZE))) for rows, each in sizes
    ]
    turbulence, starts = _own_turbulence(sizes, shared), np.append(test[0], test[0][-1] + 1)
    quantiles = _steadied_quantiles(shared[0][1] / turbulence[validation[0], None], level)
    widths = turbulence[starts, None] * quantiles[:, None] * scales
    return widths * _correction(test, widths[:-1], level)[starts, None, None]


def _own_turbulence(sizes: list[Record], shared: list[Record]) -> np.ndarray:
    """Row × series: `turbulence_of` each series' own `sizes`, leaning on that of the `shared` ones."""
    of_all, usual = turbulence_of(shared), mean_of_known(shared[0][1], (0, 2))
    if not (usual > 0).any():
        usual = np.sqrt(2 / np.pi * np.arange(1, len(usual) + 1))
    relative = [(rows, errors / np.where(usual > 0, usual, np.nan)[:, None]) for rows, errors in sizes]
    half_life = max(_LEAST_OWN_HALF_LIFE, 2 * len(usual))
    total, count = (
        pd.DataFrame(each).ewm(halflife=half_life).sum().to_numpy() for each in _as_they_arrive(relative)
    )
    leaning = _LEANING * half_life * len(usual)
    return (total + leaning * of_all[:, None]) / (count + leaning)


def _as_they_arrive(records: list[Record]) -> np.ndarray:
    """(Sum, count) × row × series of the values that become known just before each row."""
    starts, values = records[-1]
    totals = np.zeros((2, starts[-1] + values.shape[1] + 1, values.shape[2]))
    for rows, values in records:
        for step, found in enumerate(values.swapaxes(0, 1), start=1):
            totals[:, rows + step] += np.nan_to_num(found), ~np.isnan(found)
    return totals


def _steadied_quantiles(sizes: np.ndarray, level: float) -> np.ndarray:
    """Per step ahead, from origin × step × series sizes. Where those are few, the steps share a power law."""
    from scipy.special import ndtri, stdtrit

    _, horizon, series = sizes.shape
    steps, usual = np.arange(1, horizon + 1), mean_of_known(sizes, (0, 2))
    independent, known = np.isfinite(sizes[:, 0]).any(axis=1).sum() * np.sqrt(series), usual > 0
    if not known.any():
        quantiles = ndtri((1 + level) / 2) * np.sqrt(steps)
    elif known.all() and (horizon <= 2 or independent >= _FEW_HORIZONS * horizon):
        quantiles = np.array([conformal_quantile(step, level) for step in sizes.swapaxes(0, 1)])
    else:
        # With nothing to go by, errors grow as those of a random walk do.
        growth, counts = 0.5, np.isfinite(sizes).sum(axis=(0, 2))
        if known.sum() > 2:
            slope = np.polyfit(np.log(steps[known]), np.log(usual[known]), 1, w=np.sqrt(counts[known]))[0]
            growth = np.clip(slope, 0, 1)
        quantiles = conformal_quantile(sizes / steps[:, None] ** growth, level) * steps**growth
    freedom, tail = max(independent / np.sqrt(horizon) / 2, 2), (1 + level) / 2
    return quantiles * stdtrit(freedom, tail) / ndtri(tail)


def _correction(test: Record, widths: np.ndarray, level: float) -> np.ndarray:
    """Per row, the factor that would bring the share of misses before it most of the way to the promise."""
    starts, errors = test
    _, horizon, series = errors.shape
    missed = np.where(np.isnan(errors + widths), np.nan, np.abs(errors) > widths)
    misses, count = _as_they_arrive([(starts, missed)]).sum(axis=2).cumsum(axis=1)
    trust = _TRUSTED_ORIGINS * horizon * np.sqrt(horizon * series)
    share = (misses + (1 - level) * trust) / (count + trust)
    # If errors have an exponential tail, a width goes with the log of the share that it misses.
    return np.clip(np.log(1 - level) / np.log(share), *_CORRECTION_RANGE) ** _CORRECTION
