"""The tables of an Explanation."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from lagviz.correlation.evidence import holm
from lagviz.correlation.lagged import LEVEL
from lagviz.drivers import findings
from lagviz.drivers.links import Linked
from lagviz.drivers.relation import Relation
from lagviz.evaluation.diebold_mariano import Gain
from lagviz.evaluation.driver_gain import DriverGain
from lagviz.question.posed import Posed

_COLUMNS = [
    *("lead", "lower", "upper", "p", "gain", "gain_p", "verdict"),
    *("scale", "r", "at_edge", "local", "gain_lower", "gain_upper", "gain_over_others", "over_others_p"),
    *("may_be_season", "bends", "spread"),
]


def by_horizon(gains: dict[str, DriverGain], late: int) -> pd.DataFrame:
    """`late` is the delay of the target, which a horizon does not count."""
    own = {name: gain.table().rename(index=lambda step: step - late) for name, gain in gains.items()}
    table = pd.concat(own, names=["driver"]).set_axis(["gain", "gain_lower", "gain_upper", "gain_p"], axis=1)
    table["gain_p"] = table["gain_p"].groupby("horizon").transform(lambda p: holm(p.to_numpy()))
    return table


def by_scale(relations: dict[str, Relation], linked: pd.Series) -> pd.DataFrame:
    rows = {
        (name, scale): asdict(peak) | {"significant": linked[name] and peak.p < LEVEL}
        for name, relation in relations.items()
        for scale, peak in relation.peaks.items()
    }
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["driver", "scale"]))
    return table.astype(dict.fromkeys(["lead", "lower", "upper"], float))


def verdicts(
    posed: Posed,
    relations: dict[str, Relation],
    links: dict[str, Linked],
    gains: pd.DataFrame,
    horizon: int,
    over_others: dict[str, Gain],
) -> pd.DataFrame:
    """`gains` is from `by_horizon`. A driver that could not be studied gets an empty row."""
    table = _leads_and_gains(relations, links, gains.xs(horizon, level="horizon"), horizon).assign(
        gain_over_others=[over_others[name].gain for name in relations],
        over_others_p=holm(np.array([over_others[name].p for name in relations])),
    )
    table = table.reindex(pd.Index(list(posed.delays)[1:], name="driver"))
    table = table.assign(
        **{flag: table[flag].eq(True) for flag in ("at_edge", "local", "may_be_season", "bends", "spread")}
    )
    return table.assign(verdict=table.apply(findings.verdict, axis=1))[_COLUMNS]


def verdicts_at(by_site: pd.DataFrame, site: str, pooled: pd.DataFrame) -> pd.DataFrame:
    """One site's verdicts, by the same rules as the `pooled` ones."""
    table = by_site[by_site.index.get_level_values("site") == site].droplevel("site").reindex(pooled.index)
    table = table.assign(p=holm(table["p"].to_numpy()), gain_p=holm(table["gain_p"].to_numpy()))
    # What may be a season over all sites may be one at each.
    table["may_be_season"] = pooled["may_be_season"] & (table["p"] < LEVEL)
    table["p"] = table["p"].mask(table["may_be_season"], pooled["p"])
    table["verdict"] = table.apply(findings.verdict, axis=1)
    linked = table["p"] < LEVEL
    table.loc[~linked, ["lead", "lower", "upper"]] = np.nan
    return table.assign(at_edge=table["at_edge"].eq(True) & linked, bends=False, spread=False)


def _leads_and_gains(
    relations: dict[str, Relation], links: dict[str, Linked], gains: pd.DataFrame, horizon: int
) -> pd.DataFrame:
    """Where no link shows, no lead is named, and no lag that was tried can be ruled out."""
    rows = {}
    for name, relation in relations.items():
        scale, linked = relation.scale_for(horizon), links[name]
        peak = linked.timed(relation.peaks[scale], relation.max_lag)
        flags = {
            "may_be_season": linked.may_be_season,
            "bends": linked.forward.found and linked.forward.bends,
        }
        rows[name] = asdict(peak) | {
            "scale": scale,
            "spread": peak.p < LEVEL and peak.r != relation.peaks[scale].r,
            **flags,
        }
    leads = pd.DataFrame(rows.values(), list(rows))
    return leads.astype(dict.fromkeys(["lead", "lower", "upper"], float)).join(gains)
