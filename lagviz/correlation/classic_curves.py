"""The raw cross-correlation of a pair, and the one prewhitened by the first series' filter."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.correlation import lagged, slots
from lagviz.correlation.reach import usual_lag
from lagviz.data.autoregression import apply_filter, fit_filter, is_predictable
from lagviz.data.calendar.step import Step
from lagviz.data.season_limits import Season

# Above this ratio of Bartlett's variance to 1/n, the filter has not done its job.
_STILL_CORRELATED = 1.5


@dataclass(frozen=True, eq=False)
class Curve:
    """The table of a `CrossCorrelation`, with its step and the order of its filter."""

    table: pd.DataFrame
    step: Step
    order: int | None


def classic_curve(
    series: list[pd.Series],
    asked: lagged.LagRange,
    notes: list[str],
    season: Season,
    *,
    prewhiten: bool,
    order: int | None,
    step: object,
) -> Curve:
    """The raw cross-correlation, or that after Box and Jenkins' prewhitening. Adds to `notes`."""
    if step is None and (grid := lagged.aligned(series, asked.reach)):
        frame, unit, pauses = grid
        pair = list(frame.to_numpy().T)
        coefficients = fit_filter(pair[0], order) if prewhiten else np.empty(0)
        fewest = min(np.isfinite(apply_filter(each, coefficients)).sum() for each in pair)
        if order is not None or fewest >= lagged.LEAST_PAIRS:
            if prewhiten:
                pair = [_whiten(each.to_numpy(), str(name), coefficients) for name, each in frame.items()]
            notes += pauses or lagged.gap_notes(frame)
            rows = len(pair[0])
            lags = asked.within(rows, usual_lag(unit, len(frame)), notes)
            inside = season.rows(frame.index[-rows:], unit) if season else None
            table = _on_a_grid(pair, lags, inside, prewhiten, notes)
            return Curve(table, unit, len(coefficients) if prewhiten else None)
        # Too few unbroken runs for a filter: these are scattered readings that happen to lie on a grid.
        step = unit.size if isinstance(unit.size, pd.Timedelta | int | float) else None
    readings, unit, length = slots.scattered(series, step)
    notes.append(slots.slot_note(unit))
    insides = [season.rows(each.dropna().index, unit) for each in series] if season else None
    lags = asked.within(length, usual_lag(unit, length), notes)
    return Curve(_in_slots(readings, lags, insides, prewhiten, notes), unit, 1 if prewhiten else None)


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
    if inside is None:
        values, pairs = lagged.correlate(first, second, lags)
        errors = np.array([lagged.standard_error(first, second, lag, products) for lag in lags])
        return lagged.band_table(lags, values, errors, pairs)
    # Each lag has its own pairs, those whose later value lies inside, and so its own means.
    values, errors, pairs = np.full(len(lags), np.nan), np.full(len(lags), np.nan), 0 * lags
    for at, lag in enumerate(lags):
        early, late = lagged.overlap(lag, len(first))
        kept = inside[late if lag >= 0 else early] & ~np.isnan(first[early] + second[late])
        (x, y), pairs[at] = np.where(kept, [first[early], second[late]], np.nan), kept.sum()
        if pairs[at] >= lagged.LEAST_PAIRS and not (lagged.is_flat(x) or lagged.is_flat(y)):
            values[at] = lagged.correlate(x, y, np.zeros(1, dtype=int))[0][0]
            errors[at] = lagged.standard_error(x, y, 0, products)
    return lagged.band_table(lags, values, errors, pairs)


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
            "Choose a longer step, or use the raw correlation (prewhiten=False)."
        )
    if is_predictable(values, left):
        raise InputError(
            f"{name} follows exactly from its own past, so prewhitening leaves nothing. "
            "Use the raw correlation (prewhiten=False)."
        )
    return left
