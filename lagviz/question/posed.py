"""A question as it is computed: its variables prepared on one step, and the panel that forecasts them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arrays import moved_later
from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted, listing
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.names import find
from lagviz.data.panel import Driver, Panel, Target, as_panel
from lagviz.data.prepare import keeps_its_zero
from lagviz.data.recipe import Recipe
from lagviz.data.split import Shares
from lagviz.data.timegrid import infer_step
from lagviz.data.totals import said_to_be_totals
from lagviz.question import amounts, overlap
from lagviz.question.amounts import Amounts, Overrides
from lagviz.question.catalogue import Catalogue
from lagviz.question.common_step import on_one_step
from lagviz.question.future import Future
from lagviz.question.future_columns import Columns, as_columns
from lagviz.question.matched_power import matched_power
from lagviz.question.variables import MOST_DRIVERS, Variables, at_sites, variables_named, with_all_variables

# The keywords of the public functions that overrule how a question is prepared.
PREPARATION = (*(each.name for each in fields(Overrides)), "step", "delay")
# A gain is small beside the noise in forecast errors, so its test takes more rows than a score does.
DRIVER_SHARES = (0.4, 0.6)


@dataclass(frozen=True, eq=False)
class Posed:
    """A target and its drivers, with a row for every step up to the target's last value.

    Attributes:
        series: per site, the name of the target's series there.
        overlaps: per driver, the rows from the first that it shares with the target to the last.
        unusable: per driver that could not be studied, why.
        delays: for the target and each driver, the steps by which its values arrive late.
        ahead: the drivers whose values are known in advance.
        early: per other driver that runs past the target, by how many steps.
        holidays: the code of the country or region whose holidays count.
        coarser: per driver that is recorded less often than each step, the usual time between its values.
    """

    data: Dataset
    target: Amounts
    drivers: dict[str, Amounts]
    series: pd.Series
    step: Step
    notes: list[str]
    future: Future
    overlaps: dict[str, range] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    delays: dict[str, int] = field(default_factory=dict)
    ahead: tuple[str, ...] = ()
    early: dict[str, int] = field(default_factory=dict)
    holidays: str | None = None
    coarser: dict[str, Any] = field(default_factory=dict)
    _as_seen: dict[str, Driver] = field(default_factory=dict, init=False)

    @property
    def times(self) -> pd.Index:
        return self.target.values.index

    @property
    def sites(self) -> pd.Index:
        return self.target.values.columns

    @property
    def ahead_keyword(self) -> dict[str, int | None] | tuple[str, ...]:
        """What it takes as known ahead, as a caller would declare it."""
        return dict.fromkeys(self.ahead) | self.early if self.early else self.ahead

    @property
    def forecast_notes(self) -> list[str]:
        if self.target.forecast_power == self.target.power:
            return []
        return [
            f"Forecasts of {self.target.name} take square roots instead, as an overshoot in logs costs dear."
        ]

    def at_sites(self, values: pd.DataFrame) -> np.ndarray:
        """A driver's table as time × the target's sites."""
        return at_sites(values, self.sites)

    def panel(self, drivers: Iterable[str] | None = None, *, others: bool = False) -> Panel:
        """The target with these drivers, or with all. The split shares out the rows that they have with it.

        With `others`, the data's other series are there too, for a model that chooses among them.
        """
        panel = self._with_others if others else self._alone
        chosen = {name: self._driver(name) for name in (self.drivers if drivers is None else drivers)}
        seen = ~(np.isnan(self._alone.actual) | self._alone.filled)
        if chosen:
            seen &= np.logical_or.reduce([driver.fresh for driver in chosen.values()])
        return replace(
            panel,
            drivers={} if others else chosen,
            usable=seen.any(axis=1),
            power=self.target.forecast_power,
            holidays=self.holidays,
            smoothing=amounts.DAYS_A_WEEK if self.target.weekly_mean else 1,
            notes=(*self.notes, *self.forecast_notes, *self.unusable.values(), *panel.notes),
        )

    def under(self, future: object) -> "Posed":
        """With this future, as `forecast` takes one, over that which it has."""
        columns = self.columns_of(future)
        return replace(self, future=self.future.under(columns)) if columns else self

    def columns_of(self, future: object) -> Columns:
        return as_columns(future, self.data, list(self.drivers))

    def planned(self, panel: Panel, horizon: int) -> Panel:
        """One of its panels, with the future of the drivers that are known ahead. That must be whole."""
        if not panel.ahead:
            return panel
        self.future.check(panel.ahead, horizon)
        drivers = {
            name: replace(panel.drivers[name], future=self.as_seen(name, self.future.of(name, horizon)))
            for name in panel.ahead
        }
        return replace(panel, drivers={**panel.drivers, **drivers})

    def as_seen(self, name: str, future: pd.DataFrame) -> np.ndarray:
        """A driver's future as the model sees it: time × the target's sites."""
        return self.at_sites(self.future.prepared(name, future))

    def _driver(self, name: str) -> Driver:
        if name in self._as_seen:
            return self._as_seen[name]
        driver, early, is_ahead = self.drivers[name], self.early.get(name, 0), name in self.ahead
        values = self.at_sites(driver.values)
        if early:
            values = np.vstack([values, self.as_seen(name, self.future.of(name, early))])[early:]
        if not is_ahead:
            # A month's value is not known before the month has ended.
            period = math.ceil(self.coarser[name] / self.step.length) if name in self.coarser else 1
            values = moved_later(values, self.delays[name] - self.delays[self.target.name] + period - 1)
        values = np.where(self._rows[:, None] < 0, np.nan, values[self._rows])
        power = matched_power(driver, self.target, self.target.forecast_power)
        return self._as_seen.setdefault(name, Driver(values, power, is_ahead, early=early))

    @cached_property
    def _rows(self) -> np.ndarray:
        """Those of its tables that a panel has."""
        return self.times.get_indexer(self._alone.times)

    @cached_property
    def _is_as_given(self) -> bool:
        """Whether the target is what the data holds. Its recipe can then be replayed."""
        given = self.data.values.reindex(self.times, columns=self._target.series).to_numpy()
        own = self.target.values.to_numpy()
        is_prepared = self.data.recipe is not None and self.data.recipe != self.data.recipe.before("zero_to")
        return (
            infer_step(self.data.values.index) == self.step
            and self.step.gaps(self.times).max(initial=1) < 2
            and (is_prepared or self.data.values.index[0] == self.times[0])
            and np.array_equal(given[~np.isnan(own)], own[~np.isnan(own)])
            and not (self.target.cumulative and not is_prepared)
        )

    @property
    def _target(self) -> Target:
        return Target(self.target.title, list(self.series[self.sites]))

    @cached_property
    def _alone(self) -> Panel:
        if self._is_as_given:
            return as_panel(self.data, gaps=True, target=self._target, series=self._target.series)
        values = self.target.values.set_axis(self._target.series, axis=1)
        sites = None if self.data.sites is None else self.data.sites.reindex(values.columns)
        own = Dataset(values, sites if values.columns.isin(self.data.values.columns).all() else None)
        panel = as_panel(own, gaps=True, target=self._target, step=self.step)
        directions = np.full(len(panel.names), self.target.name in self.future.named.centres)
        return replace(panel, has_zero=keeps_its_zero(self.data), directions=directions)

    @cached_property
    def _with_others(self) -> Panel:
        return as_panel(self.data, gaps=True, target=self._target) if self._is_as_given else self._alone


def pose(
    data: Dataset,
    target: object,
    drivers: object,
    shares: Shares = DRIVER_SHARES,
    *,
    step: object = None,
    delay: int | Mapping[str, int] | None = None,
    ahead: Iterable[str] = (),
    holidays: str | None = None,
    step_of: str | None = None,
    most: int | None = MOST_DRIVERS,
    progress: Progress = no_progress,
    **overrides: object,
) -> Posed:
    """The keywords are those of `explain`, with `ahead` among the drivers. Training rows decide all.

    There may be `most` drivers. With `step_of`, the step is the one at which that driver is recorded.
    """
    named = variables_named(data, target, drivers, most, part_of(progress, 0, 2))
    catalogue = Catalogue(with_all_variables(data))
    overrides = {keyword: catalogue.in_columns(value) for keyword, value in overrides.items()}
    wanted = amounts.overrides_of(list(named.tables), **overrides)
    posed = prepared(data, named, wanted, shares, step, step_of, part_of(progress, 1, 2))
    if len(named.tables) > 1 and not posed.drivers:
        reasons = list(posed.unusable.values())[:MOST_DRIVERS]
        raise InputError(" ".join([*reasons, "Choose another driver, or a longer period."]))
    delays = _delays(catalogue.in_columns(delay), list(named.tables))
    columns = catalogue.columns_of(ahead)
    known = tuple(name for each in columns if (name := find(each, list(delays), "driver")) in posed.drivers)
    # One delay for all drivers is for those that arrive at all.
    if isinstance(delay, Mapping) and (late := [name for name in known if delays[name]]):
        raise InputError(f"{listing(late)} cannot both arrive late and be known ahead. Choose one.")
    return replace(posed, delays=delays | dict.fromkeys(known, 0), ahead=known, holidays=holidays)


def prepared(
    data: Dataset,
    named: Variables,
    wanted: dict[str, Overrides],
    shares: Shares,
    step: object = None,
    step_of: str | None = None,
    progress: Progress = no_progress,
) -> Posed:
    """The variables as new counts, on one step, with their weekly means and their powers."""
    said = {name: said_total(data, series) for name, series in named.members.items()}
    # A driver from before the recipe has not been transformed by it.
    has_zero = {
        name: keeps_its_zero(data) or not series.isin(data.values.columns).all()
        for name, series in named.members.items()
    }
    settings = (list(named.tables), wanted, shares, step, step_of, said, has_zero)
    key = ("posed", digest(*named.tables.values()), repr(settings))
    found = RESULTS.remember(key, lambda: _prepared(named.tables, *settings[1:], progress))
    (target, *drivers), common, coarser, unusable, notes = found
    by_name = {each.name: each for each in drivers}
    totals = frozenset(each.name for each in drivers if each.cumulative and not said[each.name])
    future = Future(named, by_name, totals, target.values.last_valid_index(), common)
    posed = Posed(data, target, by_name, named.series, common, named.notes + notes, future)
    return _with_overlaps(replace(posed, unusable=unusable, coarser=coarser))


def _prepared(
    tables: dict[str, pd.DataFrame],
    wanted: dict[str, Overrides],
    shares: Shares,
    step: object,
    step_of: str | None,
    said: dict[str, bool | None],
    has_zero: dict[str, bool],
    progress: Progress,
) -> tuple[list[Amounts], Step, dict[str, Any], dict[str, str], list[str]]:
    """The target and its usable drivers; their step; the coarser ones; why others are unusable; notes."""
    target = next(iter(tables))
    if problem := overlap.problem_with(target, tables[target]):
        raise InputError(f"{problem} Choose another target.")
    unusable = overlap.unusable_drivers(tables)
    tables, notes = overlap.within_limits({name: tables[name] for name in tables if name not in unusable})
    unusable |= overlap.unusable_drivers(tables)
    drivers = [name for name in tables if name != target and name not in unusable]
    until = {target: overlap.training_end(tables[target], [tables[name] for name in drivers], shares)}
    until |= {name: overlap.training_end(tables[name], [tables[target]], shares) for name in drivers}

    counts, totals = dict[str, pd.DataFrame](), {}
    for name, end in until.items():
        progress(len(counts) / len(until) / 2)
        counts[name], totals[name], more = amounts.as_new_counts(
            name, tables[name], end, wanted[name], said[name]
        )
        notes += more
    aligned, common, more, coarser = on_one_step(counts, step, step_of)
    notes += more
    usable = overlap.usable_on_step(aligned, common, totals, unusable, notes)

    are_reports = any(
        totals[name] and amounts.has_weekly_rhythm(table.loc[: until[name]], common)
        for name, table in usable.items()
    )
    rows, found = (
        slice(usable[target].first_valid_index(), usable[target].last_valid_index()),
        list[Amounts](),
    )
    for name, table in usable.items():
        progress((1 + len(found) / len(usable)) / 2)
        weekly = wanted[name].weekly_mean
        weekly = are_reports and totals[name] if weekly is None else weekly
        values = amounts.weekly_means(name, table, common) if weekly else table
        power = amounts.power_of(name, values.loc[: until[name]], wanted[name], has_zero=has_zero[name])
        is_set = wanted[name].transform is not None
        steps, values = table.loc[rows], values.loc[rows]
        own = Amounts(name, steps, values, power, is_set, totals[name], weekly, common, until[name])
        if found and has_zero[name]:
            own = replace(own, power=matched_power(own, found[0], found[0].power))
        found.append(own)
    return found, common, coarser, unusable, notes + amounts.preparation_notes(found)


def said_total(data: Dataset, series: pd.Index) -> bool | None:
    """Whether `prepare` took these series as running totals; None if it was not told."""
    source = data.raw or data
    said = said_to_be_totals(data.recipe or Recipe(), series, source.sites, source.variable)
    return all(said.values()) if said else None


def _with_overlaps(posed: Posed) -> Posed:
    """Keeps the drivers that overlap the target at some site."""
    target, overlaps, unusable = posed.target, {}, dict(posed.unusable)
    for name, driver in posed.drivers.items():
        seen = [~np.isnan(each) for each in (target.values.to_numpy(), posed.at_sites(driver.values))]
        begun = [np.maximum.accumulate(each) & np.maximum.accumulate(each[::-1])[::-1] for each in seen]
        both = begun[0] & begun[1]
        shared = np.minimum(*((each & both).sum(axis=0) for each in seen)).max()
        if shared < overlap.LEAST_VALUES:
            unusable[name] = (
                f"{name} and {target.name} overlap too little: {counted(shared, 'value')} at a site, where "
                f"{overlap.LEAST_VALUES} are needed."
            )
        else:
            rows = np.flatnonzero(both.any(axis=1))
            overlaps[name] = range(rows[0], rows[-1] + 1)
    drivers = {name: posed.drivers[name] for name in overlaps}
    return replace(posed, drivers=drivers, overlaps=overlaps, unusable=unusable)


def _delays(delay: Any, names: list[str]) -> dict[str, int]:
    """One number is that of every driver. The target comes first."""
    given = amounts.per_variable("delay", delay, names)
    if not isinstance(delay, Mapping):
        given[names[0]] = None
    try:
        return {
            name: whole_number("delay", 0 if late is None else late, least=0) for name, late in given.items()
        }
    except InputError as error:
        raise InputError(f"{error} It counts in steps of the data.") from error
