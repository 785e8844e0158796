"""What a question's drivers do after the target's last value."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.data.calendar.step import Step
from lagviz.data.directions import TURN, around
from lagviz.data.names import find
from lagviz.data.totals import new_counts
from lagviz.question import plans
from lagviz.question.amounts import DAYS_A_WEEK, Amounts, weekly_means
from lagviz.question.future_columns import Columns
from lagviz.question.variables import Variables


@dataclass(frozen=True, eq=False)
class Future:
    """The data's later rows, under any `given` columns. Those are by driver, or by one of its series.

    `named` holds the drivers as they were observed, and `totals` names those that are running totals there.
    """

    named: Variables
    drivers: dict[str, Amounts]
    totals: frozenset[str]
    last: pd.Timestamp | float
    step: Step
    given: tuple[Columns, ...] = ()
    has_rows: bool = True

    def under(self, columns: Columns) -> Self:
        """With these columns over what it holds. Their gaps leave it as it is."""
        known = list(reversed(self._served))
        found = {find(name, known, "driver or series of a driver"): each for name, each in columns.items()}
        return replace(self, given=(*self.given, found))

    def only(self, columns: Columns) -> Self:
        """With nothing but these columns."""
        return replace(self, given=(), has_rows=False).under(columns)

    def times(self, steps: int) -> pd.Index:
        return self.step.after(self.last, steps)

    def of(self, name: str, steps: int) -> pd.DataFrame:
        """Time × site, with gaps. A site at which the driver has ended long ago does not count."""
        own, table = self.drivers[name].steps, self.named.tables[name]
        times, sites = self.times(steps), own.columns
        values = np.full((steps, len(sites)), np.nan)
        if self.has_rows and table.index[-1] > self.last:
            table = new_counts(table) if name in self.totals else table
            values = plans.mean_in_steps(table.loc[self.last :, sites], times, self.step)
        for columns in self.given:
            # A series overrules its variable.
            for key in sorted(columns, key=lambda each: each != name):
                driver, served = self._served[key]
                if driver == name:
                    column = plans.on_steps(key, columns[key], times, self.step)[:, None]
                    applies = ~np.isnan(column) & sites.isin(served)
                    values = np.where(applies, column, values)
        if name in self.named.centres:
            values = around(values, self.named.centres[name])
        goes_on = own.iloc[-len(own) // 4 :].notna().any().to_numpy() | ~np.isnan(values).all(axis=0)
        return pd.DataFrame(values, times, sites).loc[:, goes_on | (not goes_on.any())]

    def steps_known(self, name: str) -> int:
        """How far its future runs without a gap."""
        steps = self.step.usual_reach
        while (known := plans.steps_known(self.of(name, steps))) == steps < self._furthest:
            steps = min(8 * steps, self._furthest)
        return known

    def steps_given(self, name: str, most: int) -> int:
        """How far its future runs, over any gaps."""
        return int(np.flatnonzero(self.of(name, most).notna().any(axis=1)).max(initial=-1)) + 1

    def check(self, names: list[str] | tuple[str, ...], steps: int) -> None:
        faults = [plans.fault_of(name, self.of(name, steps), self.step) for name in names]
        if any(faults):
            remedy = "Give the missing values (future=), or shorten the horizon."
            raise InputError(" ".join([*filter(None, faults), remedy]))

    def prepared(self, name: str, values: pd.DataFrame) -> pd.DataFrame:
        """Its future from `of`, as the model sees the driver."""
        driver = self.drivers[name]
        if not driver.weekly_mean:
            return values
        steps = pd.concat([driver.steps[values.columns].iloc[-DAYS_A_WEEK:], values])
        return weekly_means(name, steps, self.step).iloc[-len(values) :]

    def series_of(self, name: str) -> dict[str, str]:
        """By site, what the driver's column is called in a table of the future."""
        sites, sources = self.drivers[name].steps.columns, self.named.sources[name]
        return {site: sources[site] if len(sites) > 1 else name for site in sites}

    def as_table(self, futures: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        """From each driver's time × site, one table with a column per series, as `future=` takes it."""
        columns = {
            self.series_of(name)[site]: values % TURN if name in self.named.centres else values
            for name, table in futures.items()
            for site, values in table.items()
        }
        return pd.DataFrame(columns)

    @property
    def _furthest(self) -> int:
        return min(len(next(iter(self.drivers.values())).steps), plans.LONGEST_PLAN)

    @cached_property
    def _served(self) -> dict[str, tuple[str, list[str]]]:
        """Per driver, and per series of one: that driver, and the columns of its table that it stands for."""
        found: dict[str, tuple[str, list[str]]] = {}
        for name in self.drivers:
            for site, series in self.named.sources[name].items():
                found.setdefault(series, (name, []))[1].append(site)
        return found | {name: (name, list(each.steps.columns)) for name, each in self.drivers.items()}
