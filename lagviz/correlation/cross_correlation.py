"""Which of two series leads, and by how long."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import coefficient_r
from lagviz.core.result import Result
from lagviz.correlation import lagged, slots
from lagviz.data.autoregression import apply_filter, fit_filter, is_predictable
from lagviz.data.timegrid import Step

# Above this ratio of Bartlett's variance to 1/n, the filter has not done its job.
_STILL_CORRELATED = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class CrossCorrelation(Result):
    """A positive lag means that x leads y.

    Attributes:
        table: index lag; value, lower, upper (the 95% band around zero), pairs.
        best_lag: the strongest lag if it is significant after allowing for the number of lags, or None.
        finding: the result in one sentence.
        order: the order of the prewhitening filter; None for a raw correlation.
        step: the length of one lag.
    """

    table: pd.DataFrame
    best_lag: int | None
    finding: str
    x: str
    y: str
    min_lag: int
    max_lag: int
    prewhiten: bool
    order: int | None
    step: object
    notes: tuple[str, ...]
    _step: Step

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
def ccf(
    x: pd.Series,
    y: pd.Series,
    max_lag: int = 20,
    prewhiten: bool = True,
    *,
    min_lag: int | None = None,
    order: int | None = None,
    step: object = None,
) -> CrossCorrelation:
    """The correlation of x[t − lag] with y[t], for lags from `min_lag` (default −max_lag) to `max_lag`.

    With `prewhiten`, both series first pass through an AR filter fitted to x, of the given `order` or
    one chosen by BIC. Without it, the band is widened for the autocorrelation of both.

    At uneven times a lag counts in steps of about the sparser series' spacing, or of `step`, such as "1h".
    """
    series, notes = lagged.checked({"x": x, "y": y})
    names, grid = [str(each.name) for each in series], lagged.aligned(series) if step is None else None
    order = whole_number("order", order, least=0) if prewhiten and order is not None else None
    if grid and prewhiten:
        coefficients = fit_filter(grid[0][0], order)
        filtered = [apply_filter(each, coefficients) for each in grid[0]]
        if order is None and min(np.isfinite(each).sum() for each in filtered) < lagged.LEAST_PAIRS:
            # Too few unbroken runs for a filter: these are scattered readings that happen to lie on a grid.
            step = grid[1].size if isinstance(grid[1].size, pd.Timedelta | int | float) else None
            grid = None
        else:
            grid = (
                [_whiten(each, name, coefficients) for each, name in zip(grid[0], names, strict=True)],
                *grid[1:],
            )
            order = len(coefficients)
    if grid:
        notes, unit = notes + grid[2], grid[1]
        table = _on_a_grid(grid[0], _lags(min_lag, max_lag, len(grid[0][0]), notes), prewhiten, notes)
    else:
        readings, unit, length = slots.scattered(series, step)
        notes.append(slots.slot_note(unit))
        table, order = _in_slots(readings, _lags(min_lag, max_lag, length, notes), prewhiten, notes), 1
    if table["value"].isna().all():
        raise InputError(
            f"{names[0]} and {names[1]} have fewer than {lagged.LEAST_PAIRS} pairs of values at every lag. "
            "Choose series that overlap, a longer step, or fill the gaps."
        )
    best = lagged.best_lag(table)
    return CrossCorrelation(
        table=table,
        best_lag=best,
        finding=_finding(table, best, names, unit, prewhiten),
        x=names[0],
        y=names[1],
        min_lag=int(table.index[0]),
        max_lag=int(table.index[-1]),
        prewhiten=bool(prewhiten),
        order=order if prewhiten else None,
        step=unit.size,
        notes=(*notes, *lagged.too_few_note(table["pairs"].to_numpy())),
        _step=unit,
    )


def _on_a_grid(series: list[np.ndarray], lags: np.ndarray, whitened: bool, notes: list[str]) -> pd.DataFrame:
    """The table of two equally long series with a row per step. Lags count in those steps."""
    first, second = series
    values, pairs = lagged.correlate(first, second, lags)
    reach = len(first) // 4
    products = (lagged.long_acf(first, reach) * lagged.long_acf(second, reach))[1:]
    if whitened and 1 + 2 * products.sum() <= _STILL_CORRELATED:
        products = np.empty(0)
    elif whitened:
        notes.append("Prewhitening left some autocorrelation, so the band is widened to allow for it.")
    errors = np.array([lagged.standard_error(first, second, lag, products) for lag in lags])
    return lagged.band_table(lags, values, errors, pairs)


def _in_slots(
    series: list[slots.Scattered], lags: np.ndarray, whiten: bool, notes: list[str]
) -> pd.DataFrame:
    """The table of two series at uneven times. Lags count in slots."""
    first, second = (each.whitened() if whiten else each for each in series)
    if whiten:
        notes.append(
            "Each series is whitened by its own AR(1) from reading to reading, which blurs a lag by their "
            "spacing."
        )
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


def _lags(min_lag: int | None, max_lag: int, length: int, notes: list[str]) -> np.ndarray:
    """The lags asked for, in steps, as far as `length` rows leave enough pairs."""
    if min_lag is None:
        most = lagged.usable_lag("max_lag", max_lag, length, notes)
        return np.arange(-most, most + 1)
    if not isinstance(min_lag, Integral) or not isinstance(max_lag, Integral) or min_lag > max_lag:
        raise InputError(f"Lags must be whole numbers, the lower first, not {min_lag!r} and {max_lag!r}.")
    most = lagged.usable_lag("max_lag", max(abs(min_lag), abs(max_lag)), length, notes)
    low, high = np.clip([min_lag, max_lag], -most, most)
    return np.arange(low, high + 1)


def _finding(table: pd.DataFrame, best: int | None, names: list[str], step: Step, whitened: bool) -> str:
    x, y = names
    if best is None:
        return f"No lag between {x} and {y} stands out from chance."
    r = table.loc[best, "value"]
    # Only after prewhitening is a second lag more than the first one smeared.
    second = lagged.best_lag(table.drop(0)) if whitened and best == 0 else None
    besides = "." if second is None else f"; besides, {_finding(table, second, names, step, whitened)}"
    return relation(x, y, best, r, step) + besides


def relation(x: str, y: str, lag: int, r: float, step: Step) -> str:
    """'A leads B by 2 days (r = 0.80)'."""
    if lag == 0:
        direction = "together" if r > 0 else "in opposite directions"
        return f"{x} and {y} move {direction}, with no lag ({coefficient_r(r)})"
    leader, follower = (x, y) if lag > 0 else (y, x)
    return f"{leader} leads {follower} by {step.span(abs(lag))} ({coefficient_r(r)})"
