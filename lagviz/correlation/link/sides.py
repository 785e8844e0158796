"""A variable as either side of a link: its shocks as a target, and its forms as a driver."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known, moved_later
from lagviz.core.cache import RESULTS, digest
from lagviz.correlation.shock_fit import CalendarTerms
from lagviz.correlation.shocks import Shocks, shocks_of
from lagviz.data.anova import orthonormal
from lagviz.data.autoregression import fit_filter
from lagviz.data.calendar.step import Step
from lagviz.data.seasons import LEAST_TURNS, YEAR, Cycle, calendar_cycles, is_same_cycle
from lagviz.data.transform import Transform, suited_power

SHOCKS, WHOLE_SHOCKS, LEVELS, LOCAL, DISTANCE, HIGH, LOW = range(7)
BENT = (DISTANCE, HIGH, LOW)
LEAST_SITES = 3

_TAIL = 0.15
_MOST_SWITCHES = 12
# In standard deviations of the shocks.
_LEAP = 4
# A series has movements of its own, beside its cycles, if they hold this share of its spread.
_OWN_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Side:
    """The observed values of a variable as time × site, with a row for every step.

    Attributes:
        calendar: whether to allow for the calendar.
        steady: whether to allow for cycles that the calendar does not know.
        assumes_year: whether a record that is too short to show a yearly season is taken to have one.
    """

    values: pd.DataFrame
    step: Step
    calendar: bool = True
    steady: bool = True
    assumes_year: bool = True

    @cached_property
    def key(self) -> tuple[object, ...]:
        unnamed = self.values if self.values.shape[1] > 1 else self.values.set_axis([""], axis=1)
        return digest(unnamed), self.step.span(1), self.calendar, self.steady, self.assumes_year

    @cached_property
    def power(self) -> float:
        return RESULTS.remember(("power", self.key), lambda: suited_power(self.values.to_numpy()))

    @cached_property
    def shocks(self) -> Shocks:
        """On the scale that suits the values."""

        def compute() -> Shocks:
            table = pd.DataFrame(self._scaled, self._times, self.values.columns)
            return shocks_of(
                table, self.step, steady=self.calendar and self.steady, assumes_year=self.assumes_year
            )

        return RESULTS.remember(("side", self.key), compute)

    @cached_property
    def terms(self) -> CalendarTerms:
        return CalendarTerms.of(self._times, self.step)

    @property
    def hides_year(self) -> bool:
        """Whether the record is long enough to hold much of a yearly season, but too short to show it."""
        years = [each.period for each in calendar_cycles(self.step) if each.name == YEAR]
        return self.calendar and any(year / 2 <= len(self.values) < LEAST_TURNS * year for year in years)

    @property
    def variance(self) -> float:
        """Of its levels without trend and cycles, in a unit that all its versions share."""
        sizes = np.nanmax(np.abs(self._scaled), axis=0)
        return float(np.nanvar(self.shocks.levels / sizes[:, None], axis=1).sum())

    @cached_property
    def is_event(self) -> bool:
        """Whether it switches between two values a few times, at the same times at every site."""
        low, high = (extreme.reduce(self.values.to_numpy(), axis=1) for extreme in (np.fmin, np.fmax))
        known = high[~np.isnan(high)]
        is_shared = np.array_equal(low, high, equal_nan=True)
        return is_shared and int(np.count_nonzero(np.diff(known))) <= _MOST_SWITCHES and len(set(known)) == 2

    @property
    def lines(self) -> list[Cycle]:
        """The cycles off the calendar that it has at some site."""
        return [each for cycles in self.shocks.cycles for each in cycles if each.name is None]

    def cycles(self, site: int) -> list[Cycle]:
        return self.shocks.cycles[site]

    def own_past(self, site: int) -> np.ndarray:
        """Term × time: the earlier values that its shocks allow for, and a shift at its one largest leap."""
        level, shocks = self.shocks.levels[site], self.shocks.values[site] + self.shocks.wild[site]
        rows, orders = np.flatnonzero(~np.isnan(level)), range(1, self.shocks.orders[site] + 1)
        past = np.zeros((len(orders), len(level)))
        for column, order in zip(past, orders, strict=True):
            column[rows] = moved_later(level[rows] / (np.abs(level[rows]).max() or 1), order, 0)
        leap = np.nan_to_num(np.abs(shocks)).argmax()
        if abs(shocks[leap]) <= _LEAP:
            return past
        shift, calendar = np.zeros(len(level)), orthonormal(self.terms.columns(self.cycles(site), rows))
        shift[rows] = (rows >= leap) - calendar @ (rows >= leap) @ calendar
        return np.vstack([past, shift])

    def memory(self, site: int) -> np.ndarray:
        """The coefficients of those earlier values, the latest first."""
        level = self.shocks.levels[site]
        level = level[~np.isnan(level)]
        return fit_filter(level, int(self.shocks.orders[site]))

    def forms(self, site: int) -> dict[int, np.ndarray]:
        """The ways in which it may drive another, each by time and without trend and cycles.

        They are its shocks, winsorised and whole; its level; a site's shocks less those of all sites; and
        the shocks of three bent terms. Each is turned by `orientation`, so that a change of sign changes
        nothing.
        """
        shocks, wild = self.shocks.values[site], self.shocks.wild[site]
        forms = {SHOCKS: shocks * self.orientation, WHOLE_SHOCKS: (shocks + wild) * self.orientation}
        if self.values.shape[1] >= LEAST_SITES:
            forms[LOCAL] = (shocks - self._shared_shocks) * self.orientation
        return forms | RESULTS.remember(("forms", self.key, site), lambda: self._value_terms(site))

    @cached_property
    def orientation(self) -> float:
        """−1 if its long tail is the low one."""
        return -1.0 if (self.values / self.values.abs().max()).skew().sum() < -1e-9 else 1.0

    @cached_property
    def _shared_shocks(self) -> np.ndarray:
        return mean_of_known(self.shocks.values, axis=0)

    @cached_property
    def _scaled(self) -> np.ndarray:
        return Transform.of_power(self.values.to_numpy(), self.power).apply(self.values.to_numpy())

    @property
    def _times(self) -> pd.Index:
        return self.values.index if self.calendar else pd.RangeIndex(len(self.values))

    def _value_terms(self, site: int) -> dict[int, np.ndarray]:
        column = self.values.iloc[:, site].to_numpy()
        rows = np.flatnonzero(~np.isnan(column))
        values = column[rows] - np.median(column[rows])
        values *= self.orientation / np.abs(values).max()
        low, high = np.quantile(values, [_TAIL, 1 - _TAIL])
        terms = {LEVELS: values}
        if len(np.unique(values)) > 2:
            bent = {DISTANCE: np.abs(values), HIGH: values - high, LOW: low - values}
            terms |= {form: np.maximum(each, 0) for form, each in bent.items()}
        basis, found = orthonormal(self.terms.columns(self.cycles(site), rows)), {}
        for form, term in terms.items():
            left = term - (basis @ term) @ basis
            if left.std() <= 1e-6 * term.std():
                continue
            if form in BENT:
                left = left - moved_later(left, 1, 0) * max(left[1:] @ left[:-1] / (left @ left), 0)
            found[form] = np.full(len(column), np.nan)
            found[form][rows] = left / left.std()
        return found


def as_paired(driver: Side, target: Side) -> tuple[Side, Side]:
    """The two with their cycles off the calendar left in, as the driver may explain those.

    The exception is a cycle that both have, such as the tide, while the driver also moves in other ways. If
    it does drive the target, those movements show it. A pump that runs on a timer has none.
    """
    whole = tuple(replace(each, steady=False) if each.lines else each for each in (driver, target))
    rows = len(target.values)
    if not any(is_same_cycle(one, other, rows) for one in driver.lines for other in target.lines):
        return whole[0], whole[1]
    is_timer = driver.variance < _OWN_SHARE**2 * whole[0].variance or driver.values.nunique().max() <= 2
    return (whole[0], whole[1]) if is_timer else (driver, target)
