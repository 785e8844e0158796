"""The data of an effect: the target, drivers and events on the drivers' step."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from lagviz.core.cache import digest
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment, number
from lagviz.correlation.link.sides import Side
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.prepare import keeps_its_zero
from lagviz.question import amounts, overlap
from lagviz.question.catalogue import Catalogue
from lagviz.question.common_step import on_drivers_step
from lagviz.question.events import event_values
from lagviz.question.posed import DRIVER_SHARES, said_total
from lagviz.question.variables import (
    EVERYWHERE,
    Variables,
    at_sites,
    given_and_judged,
    variables_named,
    with_all_variables,
)

MOST_CELLS = 2_000_000
# A lone value is wild if it lies this many times the range of all the others beyond them.
_FAR_OUT, _LONE = 1.5, 2
# The correlation between the changes of two drivers, from which they are one.
_SAME = 0.995


@dataclass(frozen=True, eq=False)
class Study:
    """Tables are time × site, with a row for every step up to the target's last value.

    Attributes:
        drivers: those to judge, events among them. One that serves every site has the column `EVERYWHERE`.
        given: those that are only allowed for.
        unusable: per driver that could not be studied, why.
        has_zero: whether the target's zero means "none", so that it has percentages.
        centres: per variable that is a compass direction, the one around which it is counted.
        categories: per column of words, each word with the name of its driver.
    """

    name: str
    target: pd.DataFrame
    drivers: dict[str, pd.DataFrame]
    given: dict[str, pd.DataFrame]
    unusable: dict[str, str]
    step: Step
    has_zero: bool
    notes: list[str]
    centres: dict[str, float] = field(default_factory=dict)
    categories: dict[str, dict[str, str]] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        """Of all that a fit can see. The sites' names play no part."""
        facts = (self.name, list(self.drivers), list(self.given), self.step, self.has_zero)
        tables = [self.target.set_axis(range(self.target.shape[1]), axis=1)]
        tables += [np.ascontiguousarray(self.at_sites(name)) for name in (*self.drivers, *self.given)]
        return digest(repr(facts).encode(), *tables)

    @cached_property
    def sides(self) -> dict[str, Side]:
        """For the test of a link, over the target's own record."""
        tables = {self.name: self.target, **self.drivers, **self.given}
        return {
            name: Side(table.loc[self.target.first_valid_index() :], self.step)
            for name, table in tables.items()
        }

    def usual_word(self, name: str) -> str | None:
        """The word that this driver is compared with, if it stands for one other than "yes"."""
        return None if name in self.categories else next(iter(self._words_beside(name)), None)

    def other_words(self, name: str) -> list[str]:
        return [each for each in self._words_beside(name).values() if each != name]

    def _words_beside(self, name: str) -> dict[str, str]:
        return next((own for own in self.categories.values() if name in own.values()), {})

    def at_sites(self, name: str) -> np.ndarray:
        """A driver as time × the target's sites."""
        return at_sites((self.drivers | self.given)[name], self.target.columns)


def study_of(
    data: Dataset,
    target: object,
    drivers: object,
    given: object,
    events: Mapping[str, object] | None,
    cumulative: object = None,
) -> Study:
    """The arguments are those of `effect`."""
    catalogue, drivers = Catalogue(with_all_variables(data)), [] if drivers is None and events else drivers
    allowed, judged = given_and_judged(data, catalogue, target, given, drivers)
    named = variables_named(data, target, [*allowed, *judged])
    allowed = list(map(str, catalogue.columns_of(allowed)))
    cumulative = catalogue.in_columns(cumulative)
    name = next(iter(named.tables))
    if problem := overlap.problem_with(name, named.tables[name]):
        raise InputError(f"{problem} Choose another target, or a longer period.")
    unusable, notes = overlap.unusable_drivers(named.tables), list(named.notes)
    tables, totals = _as_new_counts(data, named, unusable, cumulative, notes)
    tables, step, more = on_drivers_step(tables)
    notes += more
    tables = overlap.usable_on_step(tables, step, totals, unusable, notes)
    if (size := tables[name].size) > MOST_CELLS:
        raise InputError(
            f"{name} has {size:,} steps over all its sites, and an effect takes up to {MOST_CELLS:,}. "
            "Choose a shorter period, a longer step or fewer sites."
        )
    values = (table := tables.pop(name)).loc[: table.last_valid_index()]
    tables = {each: _without_wild(each, table.iloc[: len(values)], notes) for each, table in tables.items()}
    for each, column in event_values(events, values, step, taken=list(named.tables)).items():
        tables[each] = column.to_frame(EVERYWHERE)
    unusable |= _repeated(tables)
    given_tables = {each: tables[each] for each in allowed if each not in unusable}
    if not (chosen := {each: table for each, table in tables.items() if each not in (*allowed, *unusable)}):
        reasons = " ".join(unusable.values()) or f"There is no driver of {name}."
        raise InputError(f"{reasons} Choose another driver or a longer period, or give an event.")
    notes += [unusable.pop(each) for each in allowed if each in unusable]
    return Study(
        name,
        values,
        chosen,
        given_tables,
        unusable,
        step,
        keeps_its_zero(data),
        notes,
        named.centres,
        catalogue.categories,
    )


def study_on_step(
    name: str, target: pd.DataFrame, drivers: dict[str, pd.DataFrame], step: Step, *, has_zero: bool
) -> Study:
    """Of tables that have the same rows already. It may be left with no driver."""
    tables = {name: target.loc[: target.last_valid_index()]}
    tables |= {each: table.iloc[: len(tables[name])] for each, table in drivers.items()}
    if overlap.problem_with(name, target):
        return Study(name, target, {}, {}, {}, step, has_zero, [])
    unusable, notes = overlap.unusable_drivers(tables), list[str]()
    usable = {
        each: _without_wild(each, table.loc[:, overlap.usable_sites(table)], notes)
        for each, table in tables.items()
        if each not in (name, *unusable)
    }
    unusable |= _repeated(usable) if usable else {}
    usable = {each: table for each, table in usable.items() if each not in unusable}
    target = tables[name].loc[:, overlap.usable_sites(target)]
    return Study(name, target, usable, {}, unusable, step, has_zero, notes)


def _as_new_counts(
    data: Dataset, named: Variables, unusable: Container[str], cumulative: object, notes: list[str]
) -> tuple[dict[str, pd.DataFrame], dict[str, bool]]:
    """The usable variables, and whether each was a running total: by the rows that `explain` goes by."""
    name, *drivers = usable = [each for each in named.tables if each not in unusable]
    wanted, tables, totals = amounts.overrides_of(list(named.tables), cumulative=cumulative), {}, {}
    for each in usable:
        others = [named.tables[other] for other in (drivers if each == name else [name])]
        until = overlap.training_end(named.tables[each], others, DRIVER_SHARES)
        said = said_total(data, named.members[each])
        tables[each], totals[each], more = amounts.as_new_counts(
            each, named.tables[each], until, wanted[each], said
        )
        notes += more
    if any(totals.values()):
        notes.append(f"{amounts.AS_NEW_COUNTS}: {listing(compress(totals, totals.values()), 12)}.")
    return tables, totals


def _repeated(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    """By driver that only repeats an earlier one, as in another unit, the sentence that says so."""
    means = pd.DataFrame({name: (table / table.abs().max()).mean(axis=1) for name, table in tables.items()})
    alike = means.diff().corr(min_periods=overlap.LEAST_VALUES).abs() > _SAME
    firsts = {name: alike.index[alike[name].to_numpy().argmax()] for name in alike if alike[name].any()}
    return {
        name: f"{name} tells the same as {first}, so their effects cannot be told apart."
        for name, first in firsts.items()
        if first != name
    }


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
        example = f"{number(table.iloc[time, site])} at {moment(table.index[time])}"
        count = counted(wild.to_numpy().sum(), "value")
        notes.append(f"Left out as wrong, being far beyond all others: {count} of {name}, such as {example}.")
    return table.mask(wild)
