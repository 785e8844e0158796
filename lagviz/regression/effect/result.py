"""The result of `effect`."""

from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import all_of, listing, quoted
from lagviz.core.result import Result
from lagviz.core.verdicts import Check
from lagviz.correlation.lagged import Z
from lagviz.data.calendar.step import Step
from lagviz.data.directions import around
from lagviz.data.names import find
from lagviz.regression.effect.checks import checks_of
from lagviz.regression.effect.curves import Curves
from lagviz.regression.effect.findings import ADDS_NOTHING, CLEAR, NO_SIZE, NOT_CLEAR, Wording
from lagviz.regression.effect.fit import departures_between
from lagviz.regression.effect.model import Model
from lagviz.regression.effect.study import Study

_POINTS = 41


@dataclass(frozen=True, eq=False, repr=False)
class Effect(Result):
    """How much each driver moves a target, over which lags and in what shape.

    Attributes:
        table: index driver, the clearest first; significant, p, shape, starts, peak, half, and the total
            with lower and upper (95%), in the target's units. The times are for the change from `base` to
            `at`. So is a bent driver's total, if a driver could stay there; any other is per unit. The total
            runs to `last_lag`, after which the effect `may_go_on`.
        relative: whether the sentences give percentages, as for counts.
        max_lag: the longest lag that was tried.
        step: the length of a lag.
    """

    table: pd.DataFrame
    target: str
    given: tuple[str, ...]
    relative: bool
    max_lag: int
    step: object
    notes: tuple[str, ...]
    _step: Step
    _study: Study
    _model: Model
    _wording: dict[str, Wording]

    @cached_property
    def sentences(self) -> dict[str, str]:
        """Each driver's effect, as a sentence."""
        return {
            name: self._study.unusable.get(name) or self._wording[name].sentence()
            for name in self.table.index
        }

    @property
    def finding(self) -> str:
        """The sentence of the clearest driver, and the others in brief."""
        return " ".join([self.sentences[self.table.index[0]], *self._closing(self.table.index[0])])

    @cached_property
    def _verdicts(self) -> pd.Series:
        found = {name: wording.verdict for name, wording in self._wording.items()}
        return pd.Series(found, dtype="str").reindex(self.table.index, fill_value=NOT_CLEAR)

    def _closing(self, driver: str) -> list[str]:
        """What follows a driver's sentence: the others' verdicts by kind, and the sites that are pooled."""
        others = self._verdicts.drop(driver)
        opening = "Also clear" if self._verdicts[driver] == CLEAR else CLEAR
        kinds = {opening: others.index[others == CLEAR]}
        kinds |= {kind: others.index[others == kind] for kind in (NO_SIZE, ADDS_NOTHING, NOT_CLEAR)}
        sites = len(self._model.fit.rows.sites)
        verdicts = [f"{words}: {listing(names, 3)}." for words, names in kinds.items() if len(names)]
        return verdicts + [f"This pools {all_of(sites, 'site')}."] * (sites > 1)

    def sentence(
        self, driver: str, at: float | None = None, base: float | None = None, relative: bool | None = None
    ) -> str:
        """What `change` gives, in words. Without `at` and `base`, the driver's usual sentence."""
        wording = self._wording[(curves := self._curves(driver)).name]
        asked = (
            []
            if at is None and base is None
            else [(self._value(curves, "at", at), self._value(curves, "base", base))]
        )
        relative = self._checked(
            curves, (asked or curves.comparisons)[0][1], wording.relative if relative is None else relative
        )
        return replace(wording, relative=relative).sentence(asked)

    def has_shares(self, driver: str, base: float) -> bool:
        """Whether changes from this value can be `relative`, which takes a target that is an amount."""
        return self._curves(driver).has_shares(base)

    def change(self, driver: str, at: float | str, base: float | str, relative: bool = False) -> pd.DataFrame:
        """What follows when the driver stands at `at` instead of `base`, in the data's units.

        The index is the lag. `effect` follows one such step, and `total` had the driver stayed there. Each
        has a 95% interval: lower and upper, total_lower and total_upper. With `relative` they are shares of
        the target, so 0.2 is 20% more. For a column of words, `at` and `base` are two of those.
        """
        if isinstance(at, str) and driver in self._study.categories:
            return self._between_words(driver, at, base, relative)
        base = self._value(curves := self._curves(driver), "base", base)
        return curves.change(
            self._value(curves, "at", at), base, relative=self._checked(curves, base, relative)
        )

    def by_value(self, driver: str, base: float, relative: bool = False) -> pd.DataFrame:
        """Index the driver's value; the total against `base`, with lower and upper."""
        base = self._value(curves := self._curves(driver), "base", base)
        return curves.by_value(
            self._values(curves, base), base, relative=self._checked(curves, base, relative)
        )

    def surface(self, driver: str, base: float, relative: bool = False) -> pd.DataFrame:
        """The driver's value × lag: the effect of one step at that value instead of `base`."""
        base = self._value(curves := self._curves(driver), "base", base)
        return curves.surface(
            self._values(curves, base), base, relative=self._checked(curves, base, relative)
        )

    def shares(self, site: str | None = None) -> pd.DataFrame:
        """Index time; the target as actual, and what each driver adds to it against its `base`.

        So actual less a driver's column is what would have happened without it. By default, sites are summed
        if the target is a count, and else averaged.
        """
        model, sites = self._model, self._study.target.columns
        chosen = model.fit.rows.sites if site is None else [sites.get_loc(find(site, list(sites), "site"))]
        actual = self._study.target.iloc[:, chosen]
        filled = pd.DataFrame(model.fit.target[:, chosen]).interpolate(limit_area="inside").to_numpy()
        tables = {"actual": actual}
        for name, wording in self._wording.items():
            added = np.column_stack([wording.curves.added(each) for each in chosen])
            change = (model.in_units(filled) - model.in_units(filled - added)) * model.units.factors[chosen]
            tables[f"from {name}" if name == "actual" else name] = pd.DataFrame(change, *actual.axes)
        times = len(chosen) if model.is_count else 1
        combined = {name: each.mean(axis=1) * times for name, each in tables.items()}
        return pd.DataFrame(combined).loc[actual.first_valid_index() :]

    @cached_property
    def by_site(self) -> pd.DataFrame:
        """Index (driver, site); the effect there as a `factor` of the shared one, with lower and upper."""
        fit = self._model.fit
        found = departures_between(fit.errors, fit.rows.parts)
        sites, tables = self._study.target.columns[fit.rows.sites], {}
        for name in self._wording:
            factor, error = found[self._model.names.index(name)].T
            columns = {"factor": factor, "lower": factor - Z * error, "upper": factor + Z * error}
            tables[name] = pd.DataFrame(columns, sites).dropna()
        return pd.concat(tables, names=["driver", "site"])

    @cached_property
    def checks(self) -> list[Check]:
        """The model's assumptions, each with its verdict."""
        clear = [self._wording[name].curves for name in self.table.index[self.table["significant"]]]
        return checks_of(self._model, clear)

    def _between_words(self, driver: str, at: object, base: object, relative: bool) -> pd.DataFrame:
        words = self._study.categories[driver]
        usual = next(iter(words.values()))
        on, off = (words[find(each, list(words), f"value of {driver}")] for each in (at, base))
        if on == off:
            raise InputError(f"Choose two different values of {driver} to compare.")
        if usual in (on, off):
            return self.change(on, 1, 0, relative) if off == usual else self.change(off, 0, 1, relative)
        other = self._curves(off)
        return self._curves(on).instead_of(other, relative=self._checked(other, 1, relative))

    def _curves(self, driver: str) -> Curves:
        name = find(driver, list(self.table.index), "driver")
        if name in self._study.unusable:
            raise InputError(self._study.unusable[name])
        return self._wording[name].curves

    def _value(self, curves: Curves, name: str, given: object) -> float:
        if not isinstance(given, Real | np.bool_) or not np.isfinite(float(given)):
            raise InputError(f"{name} must be a value of the driver, not {quoted(given)}.")
        centre = self._study.centres.get(curves.name)
        return float(given) if centre is None else around(float(given), centre)

    def _checked(self, curves: Curves, base: float, relative: bool) -> bool:
        if relative and not curves.level_in_units(base) > 0:
            raise InputError(
                f"{self.target} is not above zero there, so it has no shares. Use relative=False."
            )
        return bool(relative)

    @staticmethod
    def _values(curves: Curves, base: float) -> np.ndarray:
        ends = curves.known[[0, -1]]
        return (
            ends if curves.is_switch else np.unique(np.append(np.linspace(ends[0], ends[1], _POINTS), base))
        )

    def _main_table(self) -> pd.DataFrame:
        return self.table
