"""The test of a link between two series of which either may lead, and the leads that it bears out."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd

from lagviz.correlation.all_pairs import Columns, Pairing
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.lead import Lead
from lagviz.correlation.link.decision import Link, link_of
from lagviz.correlation.link.sides import Side

_MOST_CELLS, _LEAST_ROWS = 30_000, 2000


def either_way(x: Side, y: Side, lags: np.ndarray, inside: np.ndarray) -> dict[int, Link]:
    """Under 1 the link from x to y, and under −1 that from y to x, as far as the `lags` cover each."""
    links = {}
    for way, driver, target in ((1, x, y), (-1, y, x)):
        own = way * lags[way * lags >= 0]
        if len(own) and (own.max() or len(lags) == 1):
            links[way] = link_of(driver, target, int(own.max()), min_lag=int(own.min()), inside=inside)
    return links


def borne_out(
    peaks: list[Lead], links: dict[int, Link], curve: pd.Series, names: tuple[str, str]
) -> list[Lead]:
    """The peaks of a curve by lag that lie on the side of a link. If there are none, the link's own."""
    found = {way: link for way, link in sorted(links.items(), key=lambda each: each[1].p) if link.found}
    if not found:
        return []
    way, link = next(iter(found.items()))
    leads = [
        lead for lead in peaks if any(way * end >= 0 for way in found for end in (lead.lower, lead.upper))
    ]
    if leads and not link.only_bends:
        return [replace(leads[0], bends=link.bends), *leads[1:]]
    longest = int((way * curve.index).max())
    lag, ends = (
        way * min(link.peak, longest),
        sorted(way * min(each, longest) for each in (link.first, link.last)),
    )
    at_edge = link.peak >= longest > 0
    return [
        Lead(
            *names,
            lag,
            curve[lag] if link.bends or curve[lag] * link.r > 0 else link.r,
            ends[0],
            ends[1],
            at_edge,
            spread=True,
            bends=link.bends,
        )
    ]


def is_affordable(pairs: int, rows: int) -> bool:
    """Whether so many pairs can each have the whole test, within a second or two."""
    return pairs == 1 or pairs * max(rows, _LEAST_ROWS) <= _MOST_CELLS


def by_links(found: Columns, values: pd.DataFrame, pairing: Pairing, lags: np.ndarray) -> Columns:
    """The rows that `Pairing.leads` found in these `values`, each judged and timed as `ccf` would."""
    table, step = pd.DataFrame(found), pairing.shocks.step
    sides = [Side(values.iloc[:, [at]], step) for at in range(values.shape[1])]
    for row in table[~table["further"] & table["value"].notna()].itertuples():
        links = either_way(sides[row.first], sides[row.second], lags, pairing.inside)
        lower, upper = np.nan_to_num([row.lower, row.upper]).astype(int)
        own = [Lead("", "", row.lag, row.value, lower, upper, row.at_edge)] if row.p < LEVEL else []
        curve = pairing.curve(row.first, row.second, lags)
        table.loc[row.Index, "p"] = np.fmin.reduce([each.p for each in links.values()])
        for lead in borne_out(own, links, curve["value"], ("", "")):
            columns = ["lag", "value", "lower", "upper", "at_edge", "spread", "bends"]
            table.loc[row.Index, columns] = astuple(lead)[2:]
            table.loc[row.Index, "pairs"] = curve.loc[lead.lag, "pairs"]
    return {name: column.to_numpy() for name, column in table.items()}
