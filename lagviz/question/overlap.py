"""Whether variables have enough values, and enough time in common."""

from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment
from lagviz.correlation.lagged import is_flat
from lagviz.data.calendar.step import Step
from lagviz.data.split import Shares, Split

LEAST_VALUES = 20
_MOST_CELLS, _MOST_ROWS, _LEAST_ROWS_KEPT = 600_000, 30_000, 300


def usable_sites(values: pd.DataFrame) -> np.ndarray:
    columns = zip(counts_of(values), values.to_numpy().T, strict=True)
    return np.array([count >= LEAST_VALUES and not is_flat(column) for count, column in columns], dtype=bool)


def counts_of(values: pd.DataFrame) -> np.ndarray:
    """Per site. pandas' own count is too slow for a thousand small tables."""
    return (~np.isnan(values.to_numpy())).sum(axis=0)


def times_of(values: pd.DataFrame) -> pd.Index:
    """Those at which some site has a value."""
    seen = ~np.isnan(values.to_numpy()).all(axis=1)
    return values.index if seen.all() else values.index[seen]


def problem_with(name: str, values: pd.DataFrame) -> str | None:
    if (count := counts_of(values).max(initial=0)) < LEAST_VALUES:
        return f"{name} has too little data: {counted(count, 'value')}, where {LEAST_VALUES} are needed."
    if not usable_sites(values).any():
        return f"{name} is constant, so it can neither lead nor follow anything."
    return None


def unusable_drivers(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    """By driver, why it cannot be studied. The target comes first."""
    (name, target), *drivers = tables.items()
    return {
        driver: problem
        for driver, table in drivers
        if (problem := problem_with(driver, table) or _apart(driver, table, name, target))
    }


def usable_on_step(
    tables: dict[str, pd.DataFrame],
    step: Step,
    totals: dict[str, bool],
    unusable: dict[str, str],
    notes: list[str],
) -> dict[str, pd.DataFrame]:
    """The variables and sites that can be studied on this step. The rest go into `unusable` and `notes`.

    The target comes first, and `totals` says which variables are the new counts of a running total.
    """
    usable = {}
    for name, table in tables.items():
        if problem := problem_with(name, table):
            unusable[name] = (
                f"{'As new counts in' if totals[name] else 'In'} steps of {step.span(1)}, {problem}"
            )
            continue
        if not (sites := usable_sites(table)).all():
            notes.append(
                f"Left out, as {name} is constant or hardly known there: {listing(table.columns[~sites])}."
            )
        usable[name] = table if sites.all() else table.loc[:, sites]
    if (target := next(iter(tables))) in unusable:
        raise InputError(f"{unusable[target]} Choose another target, or drivers with a shorter step.")
    return usable


def training_end(table: pd.DataFrame, others: list[pd.DataFrame], shares: Shares) -> Any:
    """The last time of a variable's training rows, in whichever record that it shares ends them first."""
    times = times_of(table)
    shared = [times[times.slice_indexer(*_shared_period(table, other))] for other in others] or [times]
    return min(each[Split.of(len(each), shares).validation - 1] for each in shared)


def within_limits(tables: dict[str, pd.DataFrame]) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """No further back from the end of the last overlap than memory and patience allow."""
    target, *drivers = tables.values()
    last = max(_shared_period(target, driver)[1] for driver in drivers or [target])
    times = target.dropna(how="all").loc[:last].index
    most = min(_MOST_ROWS, max(_MOST_CELLS // target.shape[1], _LEAST_ROWS_KEPT))
    first, notes = times[-most:][0], []
    if len(times) > most:
        notes.append(f"The data is large, so only its last {most:,} times are used, from {moment(first)}.")
    # A finer driver has further values within the target's last step.
    end = target.last_valid_index() + times.to_series().diff().min()
    return {
        name: table.iloc[slice(*table.index.searchsorted([first, end]))] for name, table in tables.items()
    }, notes


def _shared_period(first: pd.DataFrame, second: pd.DataFrame) -> tuple[Any, Any]:
    one, other = times_of(first), times_of(second)
    return max(one[0], other[0]), min(one[-1], other[-1])


def _apart(name: str, driver: pd.DataFrame, target_name: str, target: pd.DataFrame) -> str | None:
    start, end = _shared_period(driver, target)
    shared = min(len(times[times.slice_indexer(start, end)]) for times in map(times_of, (driver, target)))
    if shared >= LEAST_VALUES:
        return None
    own, other = (" to ".join(map(moment, _shared_period(table, table))) for table in (driver, target))
    return (
        f"{name} ({own}) and {target_name} ({other}) overlap too little: at {counted(shared, 'time')}, "
        f"where {LEAST_VALUES} are needed."
    )
