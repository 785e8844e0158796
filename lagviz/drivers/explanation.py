"""The result of `explain`."""

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.core.result import Result
from lagviz.data.names import find
from lagviz.data.timegrid import Step
from lagviz.drivers import findings, tables
from lagviz.drivers.relation import Relation
from lagviz.evaluation.adjust.notes import foresight
from lagviz.evaluation.driver_gain import DriverGain
from lagviz.question.posed import Posed


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """What each driver tells about a target. Leads, scales and horizons count in steps of `step`.

    A positive lead has the driver first. A gain is 1 − RMSE with the driver / RMSE without, on the test rows.

    Attributes:
        table: index driver; lead, lower, upper, p, gain, gain_p, verdict; then the lead's scale, r, at_edge
            and local; gain_lower and gain_upper; gain_over_others with its over_others_p. A link that
            may_be_season shows only while a yearly wave, which the record is too short for, is left in. One
            that bends is more than a straight line, and one that is spread shows only over its lags together.
        by_horizon: index (driver, horizon); gain, gain_lower, gain_upper and gain_p.
        by_scale: index (driver, scale); lead, lower, upper, r, p, at_edge, significant, and local, which
            marks a lead between the sites' departures from their mean.
        gain, gain_p: those of all drivers together at `horizon`, which `backtest` gives too.
        step: the length of a step in words, such as "1 day".
        delay: for the target and each driver, the steps by which its values arrive late.
        ahead: the drivers whose actual values each forecast was given.
        preparation: index variable; cumulative, weekly_mean and transform, as they were used.
        series: per site, the name of the target's series there.
    """

    table: pd.DataFrame
    by_horizon: pd.DataFrame
    by_scale: pd.DataFrame
    gain: float
    gain_p: float
    target: str
    horizon: int
    max_lag: int
    step: str
    delay: dict[str, int]
    ahead: tuple[str, ...]
    holidays: str | None
    preparation: pd.DataFrame
    notes: tuple[str, ...]
    series: pd.Series
    _posed: Posed
    _relations: dict[str, Relation]
    _gains: dict[str, DriverGain]

    @cached_property
    def sentences(self) -> dict[str, str]:
        """Each driver's verdict, as a sentence."""
        return self._sentences(self.table)

    @property
    def finding(self) -> str:
        """Whether the drivers lead the target, by how long, and whether they improve its forecast."""
        sites = len(self._posed.sites)
        pooled = f" This pools all {sites:,} sites." if sites > 1 else ""
        return findings.headline(self.table, self.sentences, self.target) + pooled + self._what_was_known

    def table_at(self, site: str) -> pd.DataFrame:
        """The first columns of `table`, from one site's values alone."""
        return tables.verdicts_at(self.by_site, find(site, list(self.series.index), "site"), self.table)

    def finding_at(self, site: str) -> str:
        """The finding for one site, beside the gain over all of them."""
        table = self.table_at(site)
        first, sites = findings.ranked(table)[0], len(self._posed.sites)
        own, pooled = (each.loc[first, "gain"] for each in (table, self.table))
        sentence = f"At {site}: {findings.headline(table, self._sentences(table), self.target)}"
        if sites > 1 and not np.isnan(own):
            gains = [f"{round(each, 2) + 0:.0%}".replace("-", "−") for each in (own, pooled)]
            sentence += f" The gain from {first} is {gains[0]} here, and {gains[1]} over all {sites:,} sites."
        return sentence + self._what_was_known

    def _sentences(self, table: pd.DataFrame) -> dict[str, str]:
        return {
            name: self._posed.unusable.get(name)
            or findings.sentence(row, self.target, self.horizon, self._step)
            for name, row in table.iterrows()
        }

    @property
    def _what_was_known(self) -> str:
        late = [f"{name} {self._step.span(steps)} late" for name, steps in self.delay.items() if steps]
        return (f" The forecast gets {listing(late)}." if late else "") + foresight(self.ahead)

    @cached_property
    def by_site(self) -> pd.DataFrame:
        """Index (driver, site); lead, lower, upper, r, p, gain, gain_p and at_edge, from that site alone."""
        found = {}
        for name, gain in self._gains.items():
            leads = self._relations[name].by_site(int(self.table.loc[name, "scale"])).drop(columns="local")
            gains = pd.DataFrame(
                [asdict(gain.at(self._ahead, [at])) for at in range(len(leads))], leads.index
            )
            table = leads.drop(columns="at_edge").assign(gain=gains["gain"], gain_p=gains["p"])
            found[name] = table.astype(float).dropna(how="all").join(leads["at_edge"])
        return pd.concat(found, names=["driver", "site"])

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """Index (driver, site, time); actual, with_driver and without, on the test rows at `horizon`."""
        found = {name: gain.paths(self._ahead, self.sites) for name, gain in self._gains.items()}
        return pd.concat(found, names=["driver", "site", "time"])

    def side_by_side(self, driver: str, site: str) -> pd.DataFrame:
        """The driver and the target at one site, prepared, over the time that they share."""
        posed, at = self._posed, self.sites.get_loc(site)
        variables = posed.drivers[driver], posed.target
        columns = {each.name: posed.at_sites(each.scaled(each.values))[:, at] for each in variables}
        return pd.DataFrame(columns, posed.times).iloc[posed.overlaps[driver]]

    def curve(self, driver: str) -> pd.Series:
        """By lag, the correlation that the driver's lead is the peak of."""
        curve = self._relations[driver].curves[int(self.table.loc[driver, "scale"])]
        return pd.Series(curve, range(-self.max_lag, self.max_lag + 1))

    def in_windows(self, driver: str) -> tuple[pd.DataFrame, int]:
        """That correlation as the middle of each moving window × lag, and the steps in a window."""
        return self._relations[driver].in_windows(int(self.table.loc[driver, "scale"]))

    @property
    def sites(self) -> pd.Index:
        """Those that could be studied."""
        return self._posed.sites

    @property
    def _ahead(self) -> int:
        """The steps from the target's last known value to the one that is forecast."""
        return self.horizon + self.delay[self.target]

    @property
    def _step(self) -> Step:
        return self._posed.step

    def _main_table(self) -> pd.DataFrame:
        return self.table
