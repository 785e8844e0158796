"""The result of `explain`."""

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.result import Result
from lagviz.data.timegrid import Step
from lagviz.drivers import findings
from lagviz.drivers.comparison import compared
from lagviz.drivers.contest import Contest, Round
from lagviz.drivers.preparation import Prepared
from lagviz.drivers.relation import Relation


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Result):
    """What each driver tells about a target. Leads, scales and horizons count in steps of `step`.

    A positive lead has the driver first. A gain is 1 − RMSE with the driver / RMSE without, on the test rows.

    Attributes:
        table: index driver; lead, lower, upper, p, gain, gain_p, verdict; then the lead's scale, r, at_edge
            and local; gain_lower and gain_upper, and gain_over_others with its over_others_p.
        by_horizon: index (driver, horizon); gain, gain_lower, gain_upper, gain_p, validation_gain.
        by_scale: index (driver, scale); lead, lower, upper, r, p, at_edge, significant, and local, which
            marks a lead between the sites' departures from their mean.
        step: the length of a step in words, such as "1 day".
        delay: for the target and each driver, the steps by which its values arrive late.
        preparation: index variable; cumulative, weekly_mean and transform, as they were used.
    """

    table: pd.DataFrame
    by_horizon: pd.DataFrame
    by_scale: pd.DataFrame
    target: str
    horizon: int
    max_lag: int
    step: str
    delay: dict[str, int]
    preparation: pd.DataFrame
    notes: tuple[str, ...]
    _contest: Contest
    _relations: dict[str, Relation]
    _rounds: dict[str, Round]
    _series: pd.Series

    @cached_property
    def sentences(self) -> dict[str, str]:
        """Each driver's verdict, as a sentence."""
        return {
            name: self._prepared.unusable.get(name)
            or findings.sentence(row, self.target, self.horizon, self._step)
            for name, row in self.table.iterrows()
        }

    @property
    def finding(self) -> str:
        """Whether the drivers lead the target, by how long, and whether they improve its forecast."""
        return findings.headline(self.table, self.sentences, self.target)

    @cached_property
    def by_site(self) -> pd.DataFrame:
        """Index (driver, site); lead, lower, upper, r, p, gain and gain_p from that site's values alone."""
        tables = {}
        for name, played in self._rounds.items():
            leads = (
                self._relations[name]
                .by_site(int(self.table.loc[name, "scale"]))
                .drop(columns=["at_edge", "local"])
            )
            errors = [(played.outcome - each).T[:, :, None] for each in (played.with_driver, played.without)]
            overlap = self._contest.overlap(self.horizon)
            gains = pd.DataFrame(
                [asdict(compared(own, other, overlap)) for own, other in zip(*errors, strict=True)],
                leads.index,
            )
            tables[name] = leads.assign(gain=gains["gain"], gain_p=gains["p"]).astype(float).dropna(how="all")
        return pd.concat(tables, names=["driver", "site"])

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """Index (driver, site, time); actual, with_driver and without, on the test rows at `horizon`."""
        tables, target, ahead = {}, self._prepared.target, self._contest.ahead(self.horizon)
        for name, played in self._rounds.items():
            own = self._contest.own_past(name)
            origins = np.arange(own.split.test, own.split.end - ahead)
            last, rows = own.past.last[origins], len(origins)
            columns = {"actual": target.values.iloc[origins + ahead].to_numpy()}
            for column, change in (("with_driver", played.with_driver), ("without", played.without)):
                columns[column] = target.unscaled((last + change[:rows]) * own.past.unit)
            index = pd.MultiIndex.from_product([self._prepared.sites, self._prepared.times[origins + ahead]])
            table = pd.DataFrame({column: values.T.ravel() for column, values in columns.items()}, index)
            tables[name] = table[~np.isnan(played.outcome[:rows]).T.ravel()]
        return pd.concat(tables, names=["driver", "site", "time"])

    def _side_by_side(self, driver: str, site: str) -> pd.DataFrame:
        """The driver and the target at one site, prepared, over the time that they share."""
        prepared, split = self._prepared, self._prepared.splits[driver]
        variables = prepared.drivers[driver], prepared.target
        at = prepared.sites.get_loc(site)
        columns = {each.name: prepared.at_sites(each.scaled(each.values))[:, at] for each in variables}
        return pd.DataFrame(columns, prepared.times).iloc[split.start : split.end]

    def _curve(self, driver: str) -> pd.Series:
        """By lag, the correlation that the driver's lead is the peak of."""
        curve = self._relations[driver].curves[int(self.table.loc[driver, "scale"])]
        return pd.Series(curve, range(-self.max_lag, self.max_lag + 1))

    def _in_windows(self, driver: str) -> tuple[pd.DataFrame, int]:
        """That correlation as the middle of each moving window × lag, and the steps in a window."""
        return self._relations[driver].in_windows(int(self.table.loc[driver, "scale"]))

    @property
    def _prepared(self) -> Prepared:
        return self._contest.prepared

    @property
    def _step(self) -> Step:
        return self._prepared.step

    def _main_table(self) -> pd.DataFrame:
        return self.table
