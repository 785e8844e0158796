"""Whether variables have enough values, and enough time in common; and how that time is split."""

from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, moment
from lagviz.correlation.lagged import is_flat

# Validation starts after this share of the times that two variables have in common, and the test after that.
TRAINING, BEFORE_TEST = 0.4, 0.7
LEAST_VALUES = 20
_STALE_GAPS = 3
_MOST_CELLS, _MOST_ROWS, _LEAST_ROWS_KEPT = 600_000, 30_000, 300


def usable_sites(values: pd.DataFrame) -> np.ndarray:
    columns = zip(values.count(), values.to_numpy().T, strict=True)
    return np.array([count >= LEAST_VALUES and not is_flat(column) for count, column in columns], dtype=bool)


def problem_with(name: str, values: pd.DataFrame) -> str | None:
    if (count := max(values.count(), default=0)) < LEAST_VALUES:
        return f"{name} has too little data: {counted(count, 'value')}, where {LEAST_VALUES} are needed."
    if not usable_sites(values).any():
        return f"{name} is constant, so it can neither lead nor follow anything."
    return None


def overlapping(
    tables: dict[str, pd.DataFrame], unusable: dict[str, str]
) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """The target, which comes first, and the drivers that can be studied; and why the others cannot."""
    (name, target), *drivers = tables.items()
    unusable = unusable | {
        driver: problem
        for driver, table in drivers
        if (problem := problem_with(driver, table) or _apart(driver, table, name, target))
    }
    usable = {driver: table for driver, table in drivers if driver not in unusable}
    check_any(usable, unusable)
    return {name: target, **usable}, unusable


def check_any(usable: dict[str, Any], unusable: dict[str, str]) -> None:
    if not usable:
        raise InputError(" ".join([*unusable.values(), "Choose another driver, or a longer period."]))


def period_ends(target: pd.DataFrame, driver: pd.DataFrame) -> tuple[Any, Any]:
    """The last times of training and validation. They share out the values, so no period lies in a gap."""
    own, other = (table.index[table.notna().any(axis=1)] for table in (target, driver))
    start, end = _shared_period(target, driver)
    own = own[(own >= start) & (own <= end)]
    age = own - other[other.searchsorted(own, "right") - 1]
    shared = own[age <= _STALE_GAPS * other.to_series().diff().median()]
    if len(shared) < LEAST_VALUES:
        shared = own
    return shared[int(TRAINING * len(shared)) - 1], shared[int(BEFORE_TEST * len(shared)) - 1]


def within_limits(tables: dict[str, pd.DataFrame]) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Up to the end of the last overlap, and no further back than memory and patience allow."""
    target, *drivers = tables.values()
    periods = [_shared_period(target, driver) for driver in drivers or [target]]
    times = target.dropna(how="all").loc[: max(end for _, end in periods)].index
    most = min(_MOST_ROWS, max(_MOST_CELLS // target.shape[1], _LEAST_ROWS_KEPT))
    first, notes = times[-most:][0], []
    if len(times) > most:
        notes.append(f"The data is large, so only its last {most:,} times are used, from {moment(first)}.")
    return {name: table.loc[first : times[-1]] for name, table in tables.items()}, notes


def _shared_period(first: pd.DataFrame, second: pd.DataFrame) -> tuple[Any, Any]:
    one, other = (table.index[table.notna().any(axis=1)] for table in (first, second))
    return max(one[0], other[0]), min(one[-1], other[-1])


def _apart(name: str, driver: pd.DataFrame, target_name: str, target: pd.DataFrame) -> str | None:
    start, end = _shared_period(driver, target)
    shared = min(table.loc[start:end].notna().any(axis=1).sum() for table in (driver, target))
    if shared >= LEAST_VALUES:
        return None
    own, other = (" to ".join(map(moment, _shared_period(table, table))) for table in (driver, target))
    return (
        f"{name} ({own}) and {target_name} ({other}) overlap too little: at {counted(shared, 'time')}, "
        f"where {LEAST_VALUES} are needed."
    )
