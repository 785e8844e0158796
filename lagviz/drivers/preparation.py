"""A question's variables on one step, each prepared, with the rows that train, validate and test."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment
from lagviz.correlation.lagged import is_flat
from lagviz.data.periods import mean_per_step, on_common_step
from lagviz.data.resample import resample
from lagviz.data.timegrid import Step, infer_step, on_grid, round_step
from lagviz.drivers.question import EVERYWHERE, Question
from lagviz.drivers.treatment import Overrides, Treated, as_amounts, treat, treatment_notes, with_weekly_means

# Validation starts after this share of the times that two variables have in common, and the test after that.
TRAINING, BEFORE_TEST = 0.4, 0.7
LEAST_VALUES = 20
_MOST_STEPS_APART = 8
_STALE_GAPS = 3
_MOST_CELLS, _MOST_ROWS, _LEAST_ROWS_KEPT = 600_000, 30_000, 300


@dataclass(frozen=True)
class Split:
    """Rows. Target and driver overlap from `start` until before `end`, and the two periods start between."""

    start: int
    validation: int
    test: int
    end: int

    def __len__(self) -> int:
        return self.end - self.start


@dataclass(frozen=True, eq=False)
class Prepared:
    """`unusable` says, per driver that could not be studied, why."""

    target: Treated
    drivers: dict[str, Treated]
    splits: dict[str, Split]
    step: Step
    unusable: dict[str, str]
    notes: list[str]

    @property
    def times(self) -> pd.Index:
        return self.target.values.index

    @property
    def sites(self) -> pd.Index:
        return self.target.values.columns

    def at_sites(self, values: pd.DataFrame) -> np.ndarray:
        """A driver's table as time × the target's sites."""
        if list(values.columns) == [EVERYWHERE]:
            return np.broadcast_to(values.to_numpy(), (len(values), len(self.sites)))
        return values.reindex(columns=self.sites).to_numpy()


def prepare_question(question: Question, wanted: dict[str, Overrides], step: object) -> Prepared:
    name = question.name
    if problem := _problem(name, question.target):
        raise InputError(f"{problem} Choose another target.")
    tables, unusable = _overlapping({name: question.target, **question.drivers}, {})
    tables, notes = _within_limits(tables)
    tables, unusable = _overlapping(tables, unusable)
    drivers = list(tables)[1:]

    ends = {driver: _period_ends(tables[name], tables[driver]) for driver in drivers}
    until = {driver: training for driver, (training, _) in ends.items()}
    until[name] = min(until.values())
    treated, common, lost, more_notes = _treat_all(tables, until, wanted, step)
    if name in lost:
        raise InputError(f"{lost[name]} Choose another target, or drivers with a shorter step.")
    return _with_splits(
        Prepared(treated.pop(name), treated, {}, common, unusable | lost, notes + more_notes), ends
    )


def prepare_alone(name: str, values: pd.DataFrame) -> tuple[Treated, Step, list[str]]:
    """One variable, with no driver."""
    if problem := _problem(name, values):
        raise InputError(f"{problem} Choose another variable.")
    tables, notes = _within_limits({name: values})
    until = {name: _period_ends(tables[name], tables[name])[0]}
    treated, common, lost, more_notes = _treat_all(tables, until, {name: Overrides()}, None)
    if lost:
        raise InputError(f"{lost[name]} Choose another variable.")
    return treated[name], common, notes + more_notes


def _treat_all(
    tables: dict[str, pd.DataFrame], until: dict[str, Any], wanted: dict[str, Overrides], step: object
) -> tuple[dict[str, Treated], Step, dict[str, str], list[str]]:
    """The variables on their common step; why any cannot be used there; and notes."""
    amounts, totals, notes = {}, {}, []
    for name, table in tables.items():
        amounts[name], totals[name], amount_notes = as_amounts(name, table, until[name], wanted[name])
        notes += amount_notes
    aligned, common, step_notes = _on_one_step(amounts, step)
    notes += step_notes

    treated, lost, smoothed = {}, {}, with_weekly_means(aligned, until, wanted, common)
    for name, table in aligned.items():
        if problem := _problem(name, table):
            lost[name] = (
                f"{'As new counts in' if totals[name] else 'In'} steps of {common.span(1)}, {problem}"
            )
            continue
        usable = _usable_sites(table)
        if not usable.all():
            notes.append(
                f"Left out, as {name} is constant or hardly known there: {listing(table.columns[~usable])}."
            )
        treated[name] = treat(
            name,
            table.loc[:, usable],
            until[name],
            wanted[name],
            cumulative=totals[name],
            weekly_mean=name in smoothed,
        )
    return treated, common, lost, notes + treatment_notes(treated.values())


def _usable_sites(values: pd.DataFrame) -> np.ndarray:
    columns = zip(values.count(), values.to_numpy().T, strict=True)
    return np.array([count >= LEAST_VALUES and not is_flat(column) for count, column in columns], dtype=bool)


def _problem(name: str, values: pd.DataFrame) -> str | None:
    if (count := max(values.count(), default=0)) < LEAST_VALUES:
        return f"{name} has too little data: {counted(count, 'value')}, where {LEAST_VALUES} are needed."
    if not _usable_sites(values).any():
        return f"{name} is constant, so it can neither lead nor follow anything."
    return None


def _shared_period(first: pd.DataFrame, second: pd.DataFrame) -> tuple[Any, Any]:
    one, other = (table.index[table.notna().any(axis=1)] for table in (first, second))
    return max(one[0], other[0]), min(one[-1], other[-1])


def _overlapping(
    tables: dict[str, pd.DataFrame], unusable: dict[str, str]
) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """The target, which comes first, and the drivers that can be studied; and why the others cannot."""
    (name, target), *drivers = tables.items()
    unusable = unusable | {
        driver: problem
        for driver, table in drivers
        if (problem := _problem(driver, table) or _apart(driver, table, name, target))
    }
    usable = {driver: table for driver, table in drivers if driver not in unusable}
    _check_any(usable, unusable)
    return {name: target, **usable}, unusable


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


def _check_any(usable: dict[str, Any], unusable: dict[str, str]) -> None:
    if not usable:
        raise InputError(" ".join([*unusable.values(), "Choose another driver, or a longer period."]))


def _period_ends(target: pd.DataFrame, driver: pd.DataFrame) -> tuple[Any, Any]:
    """The last times of training and validation. They share out the values, so no period lies in a gap."""
    own, other = (table.index[table.notna().any(axis=1)] for table in (target, driver))
    start, end = _shared_period(target, driver)
    own = own[(own >= start) & (own <= end)]
    age = own - other[other.searchsorted(own, "right") - 1]
    shared = own[age <= _STALE_GAPS * other.to_series().diff().median()]
    if len(shared) < LEAST_VALUES:
        shared = own
    return shared[int(TRAINING * len(shared)) - 1], shared[int(BEFORE_TEST * len(shared)) - 1]


def _within_limits(tables: dict[str, pd.DataFrame]) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Up to the end of the last overlap, and no further back than memory and patience allow."""
    target, *drivers = tables.values()
    periods = [_shared_period(target, driver) for driver in drivers or [target]]
    times = target.dropna(how="all").loc[: max(end for _, end in periods)].index
    most = min(_MOST_ROWS, max(_MOST_CELLS // target.shape[1], _LEAST_ROWS_KEPT))
    first, notes = times[-most:][0], []
    if len(times) > most:
        notes.append(f"The data is large, so only its last {most:,} times are used, from {moment(first)}.")
    return {name: table.loc[first : times[-1]] for name, table in tables.items()}, notes


def _on_one_step(
    tables: dict[str, pd.DataFrame], step: object
) -> tuple[dict[str, pd.DataFrame], Step, list[str]]:
    """The step is that of the coarsest variable, unless one is given."""
    joined = pd.concat(tables, axis=1, sort=True)
    spacing = {name: _spacing(table) for name, table in tables.items()}
    coarsest = max(spacing, key=spacing.__getitem__)
    if step is not None:
        means = resample(joined, step, "mean")  # type: ignore[arg-type]
    else:
        numbered = joined.set_axis([str(at) for at in range(joined.shape[1])], axis=1)
        fullest = (coarsest, tables[coarsest].count().idxmax())
        means = on_common_step(numbered, needed=str(joined.columns.get_loc(fullest)))[0]
        means = means.reindex(columns=numbered.columns).set_axis(joined.columns, axis=1)
        if _too_fine(means.index, spacing[coarsest]):
            means = mean_per_step(joined, round_step(spacing[coarsest]))
    gridded, common = on_grid(means)
    notes = []
    if not means.index.equals(joined.index):
        note = f"The variables are compared in steps of {common.span(1)}, which leads and horizons count in."
        if finer := [name for name in tables if means[name].count().sum() < joined[name].count().sum()]:
            note += f" Each step has the mean of its values of {listing(finer)}."
        notes.append(note)
    return {name: gridded[name] for name in tables}, common, notes


def _too_fine(times: pd.Index, spacing: Any) -> bool:
    """Whether the times have no step, or one of which a variable with this spacing would fill hardly any."""
    step = infer_step(times)
    return step is None or times[0] + spacing > times[0] + _MOST_STEPS_APART * step.size


def _spacing(values: pd.DataFrame) -> Any:
    """The usual time between the values of its fullest site."""
    return values[values.count().idxmax()].dropna().index.to_series().diff().median()


def _with_splits(prepared: Prepared, ends: dict[str, tuple[Any, Any]]) -> Prepared:
    """Keeps the drivers that overlap the target at some site."""
    target, splits, unusable = prepared.target, {}, dict(prepared.unusable)
    for name, driver in prepared.drivers.items():
        seen = [~np.isnan(each) for each in (target.values.to_numpy(), prepared.at_sites(driver.values))]
        begun = [np.maximum.accumulate(each) & np.maximum.accumulate(each[::-1])[::-1] for each in seen]
        both = begun[0] & begun[1]
        shared = np.minimum(*((each & both).sum(axis=0) for each in seen)).max()
        if shared < LEAST_VALUES:
            unusable[name] = (
                f"{name} and {target.name} overlap too little: {counted(shared, 'value')} at a site, where "
                f"{LEAST_VALUES} are needed."
            )
        else:
            rows = np.flatnonzero(both.any(axis=1))
            starts = np.clip(prepared.times.searchsorted(list(ends[name]), "right"), rows[0] + 1, rows[-1])
            splits[name] = Split(int(rows[0]), int(starts[0]), int(starts[1]), int(rows[-1]) + 1)
    _check_any(splits, unusable)
    drivers = {name: prepared.drivers[name] for name in splits}
    return replace(prepared, drivers=drivers, splits=splits, unusable=unusable)
