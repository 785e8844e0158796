"""The result of `explain`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import all_of, listing
from lagviz.core.result import Result
from lagviz.data.calendar.step import Step
from lagviz.data.names import find
from lagviz.drivers import findings, tables
from lagviz.drivers.gains import Backtests
from lagviz.drivers.shortlist import Shortlist
from lagviz.drivers.studied import Studied
from lagviz.evaluation.adjust.notes import foresight
from lagviz.evaluation.driver_gain import share_words
from lagviz.question.posed import Posed


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """What each driver tells about a target. Leads, scales and horizons count in steps of `step`.

    A positive lead has the driver first. A gain is 1 − RMSE with the driver / RMSE without, on the test rows.

    Attributes:
        chosen: the few drivers that matter on the rows before the test period, in the order of their choice.
        gain, gain_p: at `horizon`, those of all drivers together, or of the chosen ones if there are over 12.
            `backtest` gives them too.
        step: the length of a step in words, such as "1 day".
        delay: for the target and each driver that was tested, the steps by which its values arrive late.
        ahead: the drivers whose actual values each forecast was given.
        preparation: index variable; cumulative, weekly_mean and transform, as they were used.
        series: per site, the name of the target's series there.
    """

    chosen: tuple[str, ...]
    gain: float
    gain_p: float
    target: str
    given: tuple[str, ...]
    horizon: int
    max_lag: int
    step: str
    delay: dict[str, int]
    ahead: tuple[str, ...]
    holidays: str | None
    preparation: pd.DataFrame
    notes: tuple[str, ...]
    series: pd.Series
    _shortlist: Shortlist
    _backtests: Backtests
    _studied: dict[str, Studied]
    _untested: pd.DataFrame

    @cached_property
    def table(self) -> pd.DataFrame:
        """Index driver, the best first; lead, lower, upper, p, gain, gain_p, verdict, horizon, sign, chosen.

        A stand-in names the chosen driver that it `stands_in_for`. `gain_limit` is the largest gain that the
        data leaves room for. Where a driver `needs_others`, its gain is that over the other chosen ones,
        of which both forecasts knew the future of those that `needs_ahead` names.
        `lead_back` is a lead of the target over the driver as well. A link that `may_be_season` shows only
        while a yearly wave, which the record is too short for, is left in. One that `bends` is more than a
        straight line, and one that is `spread` shows only over its lags together. A driver that was not
        `tested` has only a quick test of its link.
        """
        return self._on_step(self._verdicts)

    @cached_property
    def by_horizon(self) -> pd.DataFrame:
        """Index (driver, horizon); gain, gain_lower, gain_upper and gain_p."""
        return self._on_step(self._by_horizon)

    @cached_property
    def by_scale(self) -> pd.DataFrame:
        """Index (driver, scale); lead, lower, upper, r, p, at_edge, significant and local.

        A local lead is one between the sites' departures from their mean.
        """
        return self._on_step(self._by_scale)

    @cached_property
    def by_site(self) -> pd.DataFrame:
        """Index (driver, site); lead, lower, upper, r, p, at_edge and the gain, from that site alone."""
        return self._on_step(self._by_site)

    @cached_property
    def as_added(self) -> pd.DataFrame:
        """Index chosen driver; validation_error and test_error with it and those above it, at `horizon`.

        Each is a share of the error with none of them.
        """
        usable = [name for name in self.chosen if name in self._studied]
        if not usable:
            return pd.DataFrame(columns=["validation_error", "test_error"], dtype=float).rename_axis("driver")
        return self._backtests.as_added(usable, self.horizon)

    @cached_property
    def sentences(self) -> dict[str, str]:
        """Each driver's verdict, as a sentence."""
        wording = self._wording(self._verdicts)
        return {name: wording.sentence(name) for name in self._verdicts.index}

    @property
    def finding(self) -> str:
        """Whether the drivers lead the target, by how long, and whether they improve its forecast."""
        sites = len(self._posed.sites)
        pooled = f" This pools {all_of(sites, 'site')}." if sites > 1 else ""
        asked, has_no = self._shortlist.inquiry.max_lag, (self._verdicts["verdict"] == findings.NONE).any()
        within = f" Leads of over {self._step.span(self.max_lag)} were not tried." if asked and has_no else ""
        return self._wording(self._verdicts).headline() + within + pooled + self._what_was_known

    def table_at(self, site: str) -> pd.DataFrame:
        """The first columns of `table`, from one site's values alone."""
        return self._on_step(self._verdicts_at(site))

    def finding_at(self, site: str) -> str:
        """The finding for one site, beside the gain over all of them."""
        table = self._verdicts_at(site)
        first, sites = findings.ranked(table)[0], len(self._posed.sites)
        own, pooled = (each.loc[first, "gain"] for each in (table, self.table))
        sentence = f"At {site}: {self._wording(table).headline()}"
        if sites > 1 and not np.isnan(own):
            gains = f"{share_words(own)} here, and {share_words(pooled)}"
            sentence += f" The gain from {first} is {gains} over {all_of(sites, 'site')}."
        return sentence + self._what_was_known

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """Index (driver, site, time); actual, with_driver and without, on the test rows at its horizon."""
        found = {name: each.gains.paths(each.ahead, each.posed.sites) for name, each in self._studied.items()}
        return pd.concat(found, names=["driver", "site", "time"])

    def side_by_side(self, driver: str, site: str) -> pd.DataFrame:
        """The driver and the target at one site, prepared, over the time that they share."""
        own = self._tested(driver)
        posed, column, at = own.posed, own.relation.driver, own.posed.sites.get_loc(site)
        variables = posed.drivers[column], posed.target
        columns = {each.name: posed.at_sites(each.scaled(each.values))[:, at] for each in variables}
        return pd.DataFrame(columns, posed.times).iloc[posed.overlaps[column]]

    def curve(self, driver: str) -> pd.Series:
        """By lag, in the driver's own step, the correlation that its lead is the peak of."""
        relation = self._tested(driver).relation
        return pd.Series(relation.curves[relation.scale], range(-relation.max_lag, relation.max_lag + 1))

    def in_windows(self, driver: str) -> tuple[pd.DataFrame, int]:
        """That correlation as the middle of each moving window × lag, and the steps in a window."""
        relation = self._tested(driver).relation
        return relation.in_windows(relation.scale)

    @property
    def sites(self) -> pd.Index:
        """Those that could be studied."""
        return self._posed.sites

    @cached_property
    def _verdicts(self) -> pd.DataFrame:
        """This and the next few count in each driver's own step, as sentences and figures do."""
        return tables.verdicts(self._shortlist, self._studied, self._untested)

    @cached_property
    def _by_horizon(self) -> pd.DataFrame:
        return tables.by_horizon(self._studied)

    @cached_property
    def _by_scale(self) -> pd.DataFrame:
        return tables.by_scale(self._studied)

    @cached_property
    def _by_site(self) -> pd.DataFrame:
        return tables.by_site(self._studied)

    def _verdicts_at(self, site: str) -> pd.DataFrame:
        return tables.verdicts_at(self._by_site, find(site, list(self.series.index), "site"), self._verdicts)

    @cached_property
    def _steps(self) -> dict[str, Step]:
        return dict(self._shortlist.table["step"]) | {
            name: each.posed.step for name, each in self._studied.items()
        }

    def _on_step(self, table: pd.DataFrame) -> pd.DataFrame:
        return tables.on_step(table, self._steps, self._step)

    def _wording(self, table: pd.DataFrame) -> findings.Wording:
        inquiry = self._shortlist.inquiry
        return findings.Wording(table, self.target, self._steps, inquiry.reasons)

    def _tested(self, driver: str) -> Studied:
        name = find(driver, list(self._verdicts.index), "driver")
        if name not in self._studied:
            raise InputError(
                f"{name} was not among the few that were tested. Name it as the driver to see this."
            )
        return self._studied[name]

    @property
    def _what_was_known(self) -> str:
        delays = {
            self._shortlist.inquiry.catalogue.owner_of(name): steps for name, steps in self.delay.items()
        }
        late = [f"{name} {self._step.span(steps)} late" for name, steps in delays.items() if steps]
        given = f" This allows for {listing(self.given, 3)}." if self.given else ""
        return given + (f" The forecast gets {listing(late, 3)}." if late else "") + foresight(self.ahead)

    @property
    def _posed(self) -> Posed:
        return self._backtests.posed

    @property
    def _step(self) -> Step:
        return self._posed.step

    def _main_table(self) -> pd.DataFrame:
        return self.table
