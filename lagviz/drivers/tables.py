"""The tables of an Explanation. Each driver's row counts in its own step, until `on_step` converts it."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.correlation.evidence import holm
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.link.decision import Link
from lagviz.data.calendar.step import Step
from lagviz.drivers import findings
from lagviz.drivers.lead import Peak
from lagviz.drivers.shortlist import Shortlist
from lagviz.drivers.studied import Studied
from lagviz.evaluation.driver_gain import is_gain

_FLAGS = ["chosen", "tested", "needs_others", "at_edge", "local", "may_be_season", "bends", "spread"]
_COLUMNS = [
    *("lead", "lower", "upper", "p", "gain", "gain_p", "verdict"),
    *("horizon", "sign", "chosen", "stands_in_for"),
    *("scale", "r", "at_edge", "local", "gain_lower", "gain_upper", "gain_limit", "gain_over_others"),
    *("over_others_p", "needs_others", "needs_ahead", "lead_back"),
    *("may_be_season", "bends", "spread", "tested"),
]
_IN_STEPS = ["lead", "lower", "upper", "horizon", "scale", "lead_back"]
# Of a one-sided 95% bound.
_ERRORS = 1.645
# A lead back with a weaker correlation could not improve a forecast by half a percent.
_FAINT = 0.1


def verdicts(shortlist: Shortlist, studied: dict[str, Studied], untested: pd.DataFrame) -> pd.DataFrame:
    """A row for every driver, the best first. One that could not be studied has an empty row."""
    rows = {name: _tested_row(studied[name]) for name in shortlist.table.index if name in studied}
    rows |= {row.Index: _screened_row(row) for row in untested.itertuples()}
    names = pd.Index(list(dict.fromkeys([*rows, *shortlist.inquiry.drivers])), name="driver")
    table = pd.DataFrame(rows.values(), list(rows)).reindex(names, columns=_COLUMNS)
    adds_nothing = (table["p"] < LEVEL) & ~is_gain(table["gain_over_others"], table["over_others_p"])
    stands_in_for = shortlist.table["stands_in_for"].reindex(names).astype("str").where(adds_nothing)
    table = table.assign(
        chosen=names.isin(shortlist.chosen),
        stands_in_for=stands_in_for,
        needs_ahead=table["needs_ahead"].fillna(""),
    )
    table = table.assign(**{flag: table[flag].eq(True) for flag in _FLAGS}).astype(
        dict.fromkeys([*_IN_STEPS, "sign"], float)
    )
    table.loc[names.isin(shortlist.inquiry.in_words) & table["sign"].notna(), "sign"] = 0
    table["verdict"] = [findings.verdict(row) for row in table.itertuples()]
    return table.loc[findings.ranked(table)]


def by_horizon(studied: dict[str, Studied]) -> pd.DataFrame:
    tables = {}
    for name, each in studied.items():
        table = each.gains.table().rename(index=lambda step, late=each.backtests.late: step - late)
        tables[name] = table.assign(p=np.minimum(table["p"] * each.allowance, 1))
    return pd.concat(tables, names=["driver"]).set_axis(
        ["gain", "gain_lower", "gain_upper", "gain_p"], axis=1
    )


def by_scale(studied: dict[str, Studied]) -> pd.DataFrame:
    rows = {
        (name, scale): asdict(peak) | {"significant": each.linked.p < LEVEL and peak.p < LEVEL}
        for name, each in studied.items()
        for scale, peak in each.relation.peaks.items()
    }
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["driver", "scale"]))
    return table.astype(dict.fromkeys(["lead", "lower", "upper"], float))


def by_site(studied: dict[str, Studied]) -> pd.DataFrame:
    found = {}
    for name, each in studied.items():
        leads = each.relation.by_site(each.relation.scale).drop(columns="local")
        gains = pd.DataFrame(
            [asdict(each.gains.at(each.ahead, [at])) for at in range(len(leads))], leads.index
        )
        table = leads.drop(columns="at_edge").assign(gain=gains["gain"], gain_p=gains["p"])
        found[name] = (
            table.astype(float)
            .dropna(how="all")
            .join([leads["at_edge"], gains[["lower", "upper"]].add_prefix("gain_")])
        )
    return pd.concat(found, names=["driver", "site"])


def on_step(table: pd.DataFrame, steps: dict[str, Step], step: Step) -> pd.DataFrame:
    """Any of these tables, with the rows of coarser drivers counted in this step too."""
    ratios = {name: own.length / step.length for name, own in steps.items() if own != step}
    if not ratios:
        return table
    flat = table.reset_index()
    columns, factors = flat.columns.intersection(_IN_STEPS), flat["driver"].map(ratios).fillna(1)
    flat[columns] = flat[columns].mul(factors, axis=0).round().astype(flat.dtypes[columns])
    return flat.set_index(table.index.names)


def verdicts_at(by_site: pd.DataFrame, site: str, pooled: pd.DataFrame) -> pd.DataFrame:
    """One site's verdicts, by the same rules as the `pooled` ones, for the drivers that were tested."""
    pooled = pooled[pooled["tested"] | pooled["p"].isna()]
    table = by_site[by_site.index.get_level_values("site") == site].droplevel("site").reindex(pooled.index)
    table = table.assign(p=holm(table["p"].to_numpy()), gain_p=holm(table["gain_p"].to_numpy()))
    # What may be a season over all sites may be one at each.
    table["may_be_season"] = pooled["may_be_season"] & (table["p"] < LEVEL)
    table["p"] = table["p"].mask(table["may_be_season"], pooled["p"])
    linked = table["p"] < LEVEL
    table.loc[~linked, ["lead", "lower", "upper"]] = np.nan
    table = table.join(pooled[["horizon", "chosen", "stands_in_for", "tested"]]).assign(
        at_edge=table["at_edge"].eq(True) & linked,
        sign=(np.sign(table["r"]) * pooled["sign"].ne(0)).where(linked),
        gain_limit=table["gain_upper"],
        needs_others=pooled["needs_others"],
        needs_ahead=pooled["needs_ahead"],
        lead_back=np.nan,
        bends=False,
        spread=False,
    )
    return table.assign(verdict=[findings.verdict(row) for row in table.itertuples()])


def _tested_row(each: Studied) -> dict[str, Any]:
    """Where no link shows, no lead is named, and no lag that was tried can be ruled out."""
    linked, peak, gain, relation = each.linked, each.peak, each.gain, each.relation
    forward, back, is_linked, posed = linked.forward, linked.feedback, linked.p < LEVEL, each.posed
    # A forecast may fail to learn a link that is there, so its own interval does not rule out a gain.
    comes_in_time = (
        relation.driver in posed.ahead or peak.lead >= each.horizon + posed.delays[relation.driver]
    )
    possible = _gain_within_reach(
        linked.least_r, posed.target.steps.iloc[posed.overlaps[relation.driver]].count().max()
    )
    if is_linked and not comes_in_time:
        possible = 0
    return asdict(peak) | {
        "horizon": each.horizon,
        "sign": _sign(forward, peak) if is_linked else np.nan,
        "scale": relation.scale,
        "gain": gain.gain,
        "gain_lower": gain.lower,
        "gain_upper": gain.upper,
        "gain_p": gain.p,
        "gain_limit": np.maximum(gain.upper, possible),
        "gain_over_others": each.over_others.gain,
        "over_others_p": each.over_others.p,
        "needs_others": bool(each.beside),
        "needs_ahead": listing(each.knows, len(each.knows)),
        "lead_back": back.peak if back.found and abs(back.r) >= _FAINT and peak.lead >= 0 else np.nan,
        "may_be_season": linked.may_be_season,
        "bends": forward.found and forward.bends,
        "spread": is_linked and peak.r != relation.peaks[relation.scale].r,
        "tested": True,
    }


def _sign(forward: Link, peak: Peak) -> int:
    """A link that bends keeps a sign as long as it never turns round."""
    if forward.found and forward.bends:
        return next(iter(forward.arms)) if len(forward.arms) == 1 else 0
    return int(np.sign(peak.r))


def _screened_row(row: Any) -> dict[str, Any]:
    found = {"p": row.p, "r": row.r, "gain_limit": _gain_within_reach(row.r, row.rows)}
    if not row.p < LEVEL:
        return found
    timing = {"lead": row.lead, "lower": row.first, "upper": row.last, "spread": True, "bends": row.bends}
    return found | timing | {"sign": 0 if row.bends else np.sign(row.r)}


def _gain_within_reach(r: float, rows: float) -> float:
    """The gain of a link as strong as this correlation with the target's shocks may really be."""
    strongest = np.tanh(np.arctanh(np.minimum(abs(r), 0.999)) + _ERRORS / np.sqrt(np.maximum(rows - 3, 1)))
    return float(1 - np.sqrt(1 - strongest**2))
