"""A question's variables on one step, each prepared, with the rows that train, validate and test."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.data.timegrid import Step
from lagviz.drivers.common_step import on_one_step
from lagviz.drivers.coverage import (
    LEAST_VALUES,
    check_any,
    overlapping,
    period_ends,
    problem_with,
    usable_sites,
    within_limits,
)
from lagviz.drivers.posed import EVERYWHERE, Posed
from lagviz.drivers.treatment import Overrides, Treated, as_amounts, treat, treatment_notes, with_weekly_means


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


def prepare_question(question: Posed, wanted: dict[str, Overrides], step: object) -> Prepared:
    tables = {question.name: question.target, **question.drivers}
    key = ("prepared question", digest(*tables.values()), repr((list(tables), wanted, step)))
    return RESULTS.remember(key, lambda: _prepared(question, wanted, step))


def _prepared(question: Posed, wanted: dict[str, Overrides], step: object) -> Prepared:
    name = question.name
    if problem := problem_with(name, question.target):
        raise InputError(f"{problem} Choose another target.")
    tables, unusable = overlapping({name: question.target, **question.drivers}, {})
    tables, notes = within_limits(tables)
    tables, unusable = overlapping(tables, unusable)
    drivers = list(tables)[1:]

    ends = {driver: period_ends(tables[name], tables[driver]) for driver in drivers}
    until = {driver: training for driver, (training, _) in ends.items()}
    until[name] = min(until.values())
    treated, common, lost, more_notes = _treat_all(tables, until, wanted, step)
    if name in lost:
        raise InputError(f"{lost[name]} Choose another target, or drivers with a shorter step.")
    return _with_splits(
        Prepared(treated.pop(name), treated, {}, common, unusable | lost, notes + more_notes), ends
    )


def prepare_alone(name: str, values: pd.DataFrame, wanted: Overrides) -> tuple[Treated, Step, list[str]]:
    """One variable, with no driver."""
    if problem := problem_with(name, values):
        raise InputError(f"{problem} Choose another variable.")
    tables, notes = within_limits({name: values})
    until = {name: period_ends(tables[name], tables[name])[0]}
    treated, common, lost, more_notes = _treat_all(tables, until, {name: wanted}, None)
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
    aligned, common, step_notes = on_one_step(amounts, step)
    notes += step_notes

    treated, lost, smoothed = {}, {}, with_weekly_means(aligned, until, wanted, common)
    for name, table in aligned.items():
        if problem := problem_with(name, table):
            lost[name] = (
                f"{'As new counts in' if totals[name] else 'In'} steps of {common.span(1)}, {problem}"
            )
            continue
        usable = usable_sites(table)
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
    check_any(splits, unusable)
    drivers = {name: prepared.drivers[name] for name in splits}
    return replace(prepared, drivers=drivers, splits=splits, unusable=unusable)
