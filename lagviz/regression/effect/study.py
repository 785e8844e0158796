"""The data of an effect: the target, drivers and events on the drivers' step."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment, number
from lagviz.correlation.link.sides import Side
from lagviz.data.dataset import Dataset
from lagviz.data.prepare import keeps_its_zero
from lagviz.data.timegrid import Step
from lagviz.question import amounts, overlap
from lagviz.question.catalogue import Catalogue
from lagviz.question.common_step import on_drivers_step
from lagviz.question.events import event_values
from lagviz.question.posed import DRIVER_SHARES, said_total
from lagviz.question.variables import EVERYWHERE, variables_named

MOST_CELLS = 2_000_000
# A lone value is wild if it lies this many times the range of all the others beyond them.
_FAR_OUT, _LONE = 1.5, 2


@dataclass(frozen=True, eq=False)
class Study:
    """Tables are time × site, with a row for every step up to the target's last value.

    Attributes:
        drivers: those to judge, events among them. One that serves every site has the column `EVERYWHERE`.
        given: those that are only allowed for.
        unusable: per driver that could not be studied, why.
        has_zero: whether the target's zero means "none", so that it has percentages.
    """

    name: str
    target: pd.DataFrame
    drivers: dict[str, pd.DataFrame]
    given: dict[str, pd.DataFrame]
    unusable: dict[str, str]
    step: Step
    has_zero: bool
    notes: list[str]

    @cached_property
    def sides(self) -> dict[str, Side]:
        """For the test of a link, over the target's own record."""
        tables = {self.name: self.target, **self.drivers, **self.given}
        return {
            name: Side(table.loc[self.target.first_valid_index() :], self.step)
            for name, table in tables.items()
        }

    def at_sites(self, name: str) -> np.ndarray:
        """A driver as time × the target's sites."""
        table = (self.drivers | self.given)[name]
        if list(table.columns) == [EVERYWHERE]:
            return np.broadcast_to(table.to_numpy(), self.target.shape)
        return table.reindex(columns=self.target.columns).to_numpy()


def study_of(
    data: Dataset,
    target: object,
    drivers: object,
    given: object,
    events: Mapping[str, object] | None,
    cumulative: object = None,
) -> Study:
    """The arguments are those of `effect`."""
    allowed = [Catalogue(data).named(each)[0].name for each in _names(given)]
    if drivers is None:
        judged = [] if events else list(variables_named(data, target, None).tables)[1:]
        drivers = [name for name in judged if name not in allowed]
    named = variables_named(data, target, [*_names(drivers), *allowed])
    name = next(iter(named.tables))
    if both := [each for each in variables_named(data, target, _names(drivers)).tables if each in allowed]:
        raise InputError(f"{listing(both)} cannot be both judged and given. Name it once.")
    if problem := overlap.problem_with(name, named.tables[name]):
        raise InputError(f"{problem} Choose another target, or a longer period.")

    unusable, notes = overlap.unusable_drivers(named.tables), list(named.notes)
    tables = {each: table for each, table in named.tables.items() if each not in unusable}
    wanted, totals = amounts.overrides_of(list(named.tables), cumulative=cumulative), []
    for each, table in list(tables.items()):
        others = [named.tables[other] for other in tables if (other == name) != (each == name)]
        until, said = (
            overlap.training_end(table, others, DRIVER_SHARES),
            said_total(data, named.members[each]),
        )
        tables[each], is_total, more = amounts.as_new_counts(each, table, until, wanted[each], said)
        totals += [each] * is_total
        notes += more
    if totals:
        notes.append(f"Taken as a running total, of which the new counts are used: {listing(totals, 12)}.")

    tables, step, more = on_drivers_step(tables)
    notes += more
    for each, table in list(tables.items()):
        if problem := overlap.problem_with(each, table):
            unusable[each] = f"In steps of {step.span(1)}, {problem}"
        elif not (sites := overlap.usable_sites(table)).all():
            notes.append(
                f"Left out, as {each} is constant or hardly known there: {listing(table.columns[~sites])}."
            )
            tables[each] = table.loc[:, sites]
    if name in unusable:
        raise InputError(f"{unusable[name]} Choose another target, or drivers with a shorter step.")
    last = tables[name].last_valid_index()
    values, *_ = (
        tables := {each: table.loc[:last] for each, table in tables.items() if each not in unusable}
    ).values()
    if values.size > MOST_CELLS:
        raise InputError(
            f"{name} has {values.size:,} steps over all its sites, and an effect takes up to {MOST_CELLS:,}. "
            "Choose a shorter period, a longer step or fewer sites."
        )
    others = {each: _without_wild(each, table, notes) for each, table in tables.items() if each != name}
    chosen = {each: table for each, table in others.items() if each not in allowed}
    for each, column in event_values(events, values, step, taken=list(named.tables)).items():
        chosen[each] = column.to_frame(EVERYWHERE)
    if not chosen:
        reasons = " ".join(unusable.values()) or f"There is no driver of {name}."
        raise InputError(f"{reasons} Choose another driver or a longer period, or give an event.")
    given_tables = {each: table for each, table in others.items() if each in allowed}
    notes += [reason for each, reason in unusable.items() if each in allowed]
    unusable = {each: reason for each, reason in unusable.items() if each not in allowed}
    return Study(name, values, chosen, given_tables, unusable, step, keeps_its_zero(data), notes)


def _names(given: object) -> list[object]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _without_wild(name: str, table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """One mistyped value of a driver would decide its whole curve."""
    ordered = np.sort(table.to_numpy(), axis=0)
    counts, sites = table.count().to_numpy(), np.arange(table.shape[1])
    low, high = ordered[_LONE], ordered[counts - 1 - _LONE, sites]
    # Of a driver that is mostly zero, the few large values are the point.
    reach = np.where(table.quantile(0.25) < table.quantile(0.75), _FAR_OUT * (high - low), np.inf)
    wild = (table < low - reach) | (table > high + reach)
    if wild.any(axis=None):
        time, site = np.argwhere(wild.to_numpy())[0]
        notes.append(
            f"Taken as wrong, being far beyond all others, and left out: {counted(wild.to_numpy().sum(), 'value')} "
            f"of {name}, such as {number(table.iloc[time, site])} at {moment(table.index[time])}."
        )
    return table.mask(wild)
