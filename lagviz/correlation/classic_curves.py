"""The raw cross-correlation of a pair, and the one prewhitened by the first series' filter."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.correlation import lagged, slots
from lagviz.data.autoregression import apply_filter, fit_filter, is_predictable
from lagviz.data.calendar import Season
from lagviz.data.timegrid import Step, on_grid

# Above this ratio of Bartlett's variance to 1/n, the filter has not done its job.
_STILL_CORRELATED = 1.5


@dataclass(frozen=True, eq=False)
class Curve:
    """`table` is that of a `CrossCorrelation`, and `order` that of the filter."""

    table: pd.DataFrame
    step: Step
    order: int | None


def classic_curve(
    series: list[pd.Series],
    lags_for: Callable[[int], np.ndarray],
    notes: list[str],
    season: Season,
    *,
    prewhiten: bool,
    order: int | None,
    step: object,
) -> Curve:
    """`lags_for` gives the lags that so many rows allow. Adds to `notes`."""
    grid = lagged.aligned(series) if step is None else None
    if grid and prewhiten:
        coefficients = fit_filter(grid[0][0], order)
        filtered = [apply_filter(each, coefficients) for each in grid[0]]
        if order is None and min(np.isfinite(each).sum() for each in filtered) < lagged.LEAST_PAIRS:
            # Too few unbroken runs for a filter: these are scattered readings that happen to lie on a grid.
            step = grid[1].size if isinstance(grid[1].size, pd.Timedelta | int | float) else None
            grid = None
        else:
            named = zip(grid[0], series, strict=True)
            grid = ([_whiten(values, str(each.name), coefficients) for values, each in named], *grid[1:])
            order = len(coefficients)
    if grid:
        notes += grid[2]
        rows = len(grid[0][0])
        inside = (
            season.rows(on_grid(lagged.side_by_side(series))[0].index[-rows:], grid[1]) if season else None
        )
        return Curve(_on_a_grid(grid[0], lags_for(rows), inside, prewhiten, notes), grid[1], order)
    readings, unit, length = slots.scattered(series, step)
    notes.append(slots.slot_note(unit))
    insides = [season.rows(each.dropna().index, unit) for each in series] if season else None
    return Curve(
        _in_slots(readings, lags_for(length), insides, prewhiten, notes), unit, 1 if prewhiten else None
    )


def _on_a_grid(
    series: list[np.ndarray], lags: np.ndarray, inside: np.ndarray | None, whitened: bool, notes: list[str]
) -> pd.DataFrame:
    """The table of two equally long series with a row per step. Lags count in those steps."""
    first, second = series
    reach = len(first) // 4
    products = (lagged.long_acf(first, reach) * lagged.long_acf(second, reach))[1:]
    if whitened and 1 + 2 * products.sum() <= _STILL_CORRELATED:
        products = np.empty(0)
    elif whitened:
        notes.append("Prewhitening left some autocorrelation, so the band is widened to allow for it.")
    if inside is not None:
        return pd.concat([_at_one_lag(first, second, lag, inside, products) for lag in lags])
    values, pairs = lagged.correlate(first, second, lags)
    errors = np.array([lagged.standard_error(first, second, lag, products) for lag in lags])
    return lagged.band_table(lags, values, errors, pairs)


def _at_one_lag(
    first: np.ndarray, second: np.ndarray, lag: int, inside: np.ndarray, products: np.ndarray
) -> pd.DataFrame:
    """From the pairs whose later value lies `inside`, around their own means."""
    early, late = lagged.overlap(lag, len(first))
    kept = inside[late if lag >= 0 else early] & ~np.isnan(first[early] + second[late])
    x, y = first[early][kept], second[late][kept]
    value, error = np.nan, np.nan
    if kept.sum() >= lagged.LEAST_PAIRS and np.ptp(x) and np.ptp(y):
        value, seen = lagged.centred(x) @ lagged.centred(y), np.where(kept, 0, np.nan)
        error = lagged.standard_error(seen, seen, 0, products)
    return lagged.band_table(*(np.array([each]) for each in (lag, value, error, kept.sum())))


def _in_slots(
    series: list[slots.Scattered],
    lags: np.ndarray,
    insides: list[np.ndarray] | None,
    whiten: bool,
    notes: list[str],
) -> pd.DataFrame:
    """The table of two series at uneven times. Lags count in slots."""
    first, second = (each.whitened() if whiten else each for each in series)
    if whiten:
        notes.append(
            "Each series is whitened by its own AR(1) from reading to reading, which blurs a lag by their "
            "spacing."
        )
    if insides is None:
        return _slot_table(first, second, lags)
    x, y = (
        each.within(inside[-len(each.at) :]) for each, inside in zip((first, second), insides, strict=True)
    )
    return pd.concat([_slot_table(x, second, lags[lags < 0]), _slot_table(first, y, lags[lags >= 0])])


def _slot_table(first: slots.Scattered, second: slots.Scattered, lags: np.ndarray) -> pd.DataFrame:
    values, pairs = slots.correlate(first, second, lags)
    return lagged.band_table(lags, values, slots.cross_errors(first, second, pairs), pairs)


def _whiten(values: np.ndarray, name: str, coefficients: np.ndarray) -> np.ndarray:
    """`values` through the AR filter, and so shorter by its order."""
    left = apply_filter(values, coefficients)
    if (~np.isnan(left)).sum() < lagged.LEAST_PAIRS:
        raise InputError(
            f"{name} has too few unbroken runs of values to be prewhitened. "
            "Fill its gaps, choose a longer step, or use the raw correlation (prewhiten=False)."
        )
    if is_predictable(values, left):
        raise InputError(
            f"{name} follows exactly from its own past, so prewhitening leaves nothing. "
            "Use the raw correlation (prewhiten=False)."
        )
    return left
