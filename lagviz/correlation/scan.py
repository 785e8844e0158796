"""`scan`: the best lag of every pair of series, at once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted, listing
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.core.result import Result
from lagviz.correlation.all_pairs import Pairing
from lagviz.correlation.evidence import discoveries
from lagviz.correlation.lagged import LEVEL, usable_lag
from lagviz.correlation.lead import Lead, leads_described
from lagviz.correlation.link.pair_leads import by_links, is_affordable
from lagviz.correlation.observations import observations_of, with_fills
from lagviz.correlation.pair_choice import Among, allowed_pairs, checked_among, group_of
from lagviz.correlation.reach import suited_lag
from lagviz.correlation.shared_cycle import shared_cycle
from lagviz.correlation.shocks import shocks_of
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.season_limits import Part, season_from

MOST_SERIES = 5000
LEAST_SHARING = 5


@dataclass(frozen=True, eq=False, repr=False)
class Scan(Result):
    """Who leads whom.

    Attributes:
        table: a row per pair, significant ones first, by strength: leader, follower, lag, value, p,
            significant, pairs, lead_lower, lead_upper and at_edge. At lag 0 neither leads. `p` allows for the
            number of lags, and `significant` holds the false discovery rate at 5% across the pairs. A link
            that peaks at the end of the range is `at_edge` instead. With feedback, a pair has a row each way.
            Among a few series, a link may also be `spread` over its lags, or one that `bends`.
        finding: the result in a sentence or two.
    """

    table: pd.DataFrame
    finding: str
    min_lag: int
    max_lag: int
    remove_shared: bool
    notes: tuple[str, ...]
    _step: Step
    among: str | tuple[str, ...] | None = None

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
def scan(
    data: Dataset,
    max_lag: int | None = None,
    *,
    min_lag: int = 0,
    remove_shared: bool = False,
    among: Among = None,
    months: Part = None,
    weekdays: Part = None,
    hours: Part = None,
    progress: Progress = no_progress,
) -> Scan:
    """Find each pair's strongest lag in either direction, by the same evidence as `ccf`.

    Args:
        max_lag: by default as in `ccf`, or about half of that for more than 12 series.
        min_lag: 1 looks past what moves at the same time.
        remove_shared: first take the mean of all standardised series out of each.
        among: test only pairs at the same "site", pairs of "neighbours", or those within a list of series.
        months, weekdays, hours: as in `ccf`.
        progress: called with the share of the work that is done.
    """
    data, season, remove_shared = with_fills(data), season_from(months, weekdays, hours), bool(remove_shared)
    whole_number("min_lag", min_lag, least=0)
    reach = 2 * min_lag if max_lag is None else whole_number("max_lag", max_lag, least=min_lag)
    among = checked_among(among, data)
    if len(group_of(among) or data.values.columns) > MOST_SERIES:
        raise InputError(f"A scan takes up to {MOST_SERIES:,} series. Drop some, or coarsen the data.")
    seen = observations_of(data, group_of(among), "A scan needs", reach)
    values, step, notes = seen.values, seen.step, seen.notes
    allowed, pair_notes = allowed_pairs(values.columns, data.sites, among)
    if remove_shared:
        values = _without_shared(values)
        notes.append("The shared signal is removed, which also hides a lead that holds over all series.")
    shocks = shocks_of(values, step, part_of(progress, 0, 2))
    notes += [*pair_notes, *shocks.notes, *season.notes]
    if max_lag is None:
        max_lag = max(suited_lag(seen.values, step, None if remove_shared else shocks), reach)
    max_lag = usable_lag("max_lag", max_lag, len(values), notes)
    min_lag = min(min_lag, max_lag)
    # What is left after a mean of N is taken out correlates at −1 / (N − 1).
    induced = 1 / (values.shape[1] - 1) if remove_shared else 0.0
    pairing = Pairing(shocks, season.rows(values.index, step), induced)
    table = scan_table(
        pairing, allowed, min_lag, max_lag, part_of(progress, 1, 2), values=None if remove_shared else values
    )
    if untested := int(table["value"].isna().sum()):
        notes.append(f"Not tested, as they overlap too little: {counted(untested, 'pair')}.")
    if len(edge := table[table["at_edge"]]):
        named = listing(edge["leader"] + " and " + edge["follower"], 2)
        notes.append(f"Linked most strongly at the end of the range, so no lead is given: {named}. Widen it.")
    finding = _finding(table, int(allowed.sum()) // 2, step)
    unlinked_pair = values.shape[1] == 2 and not (table["significant"] | table["at_edge"]).any()
    if unlinked_pair and (shared := shared_cycle(values, shocks, 0, 1)):
        finding += f" They {shared.alone(values.columns[0], values.columns[1], step)}."
    return Scan(table, season.framing(finding), min_lag, max_lag, remove_shared, tuple(notes), step, among)


def scan_table(
    pairing: Pairing,
    allowed: np.ndarray,
    min_lag: int,
    max_lag: int,
    progress: Progress = no_progress,
    *,
    values: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The table of a `Scan`, for the pairs that are true in the series × series array `allowed`.

    With the `values` that the shocks came from, a few pairs get the whole test of a link. Many are tested
    one lag at a time.
    """
    lags = np.arange(-max_lag, max_lag + 1)
    first, second = np.nonzero(np.triu(allowed))
    found = pairing.leads(first, second, lags := lags[np.abs(lags) >= min_lag], progress)
    found |= {name: np.zeros(len(found["p"]), dtype=bool) for name in ("spread", "bends")}
    if values is not None and is_affordable(len(first), len(values)):
        found = by_links(found, values, pairing, lags)
    p, further, pair = found["p"], found["further"], found["first"] * len(allowed) + found["second"]
    linked = discoveries(np.where(further, np.nan, p))
    # The second row of a pair must pass the bar that the first rows have set.
    bar = LEVEL * linked.sum() / max((~np.isnan(p[~further])).sum(), 1)
    linked |= further & (p <= bar) & np.isin(pair, pair[linked & (found["lag"] != 0)])

    names, turned = pairing.shocks.names, found["lag"] < 0
    ends = np.where(turned, [-found["upper"], -found["lower"]], [found["lower"], found["upper"]])
    # Adding zero turns −0 into 0.
    lower, upper = np.where(linked, ends + 0.0, np.nan)
    columns = {
        "leader": names[np.where(turned, found["second"], found["first"])],
        "follower": names[np.where(turned, found["first"], found["second"])],
        "lag": np.abs(found["lag"]),
        "value": found["value"],
        "p": p,
        "significant": linked & ~found["at_edge"],
        "pairs": found["pairs"],
        "lead_lower": lower,
        "lead_upper": upper,
        **{name: linked & found[name] for name in ("at_edge", "spread", "bends")},
    }
    order = np.lexsort((-np.abs(found["value"]), np.where(columns["significant"], -1, p)))
    order = order[(linked | ~further)[order]]
    return pd.DataFrame({name: column[order] for name, column in columns.items()})


def _without_shared(values: pd.DataFrame) -> pd.DataFrame:
    """Time × series in standard deviations, less each one's multiple of the mean of all."""
    if values.shape[1] < LEAST_SHARING:
        raise InputError(
            f"A shared signal needs at least {LEAST_SHARING} series to be told from their own. "
            "Leave it in (remove_shared=False)."
        )
    scores = (values - values.mean()) / values.std()
    shared = scores.mean(axis=1)
    # From the changes: slow series would give too few independent values, and their errors fake links.
    changes, moves = scores.diff(), shared.diff()
    loadings = changes.mul(moves, axis=0).sum() / changes.notna().mul(moves**2, axis=0).sum()
    left = scores - np.outer(shared, loadings.where(changes.count() >= scores.count() / 2).fillna(1))
    if (left.std() < 1e-9).any():
        raise InputError("Some series are nothing but the shared signal. Leave it in (remove_shared=False).")
    return left


def _finding(table: pd.DataFrame, pairs: int, step: Step) -> str:
    links = table[table["significant"] | table["at_edge"]]
    if links.empty:
        return f"Among {counted(pairs, 'pair')}, no lag stands out from chance."
    leads = links[links["significant"] & (links["lead_lower"] > 0)]
    ends = (leads if len(leads) else links).iloc[0][["leader", "follower"]]
    own = links[links["leader"].isin(ends) & links["follower"].isin(ends)]
    strongest = leads_described([Lead.of_scan(row) for row in own.itertuples()], step)
    if pairs == 1:
        return strongest
    count = _distinct_pairs(links)
    linked = f"Of {counted(pairs, 'pair')}, {count:,} {'is' if count == 1 else 'are'} linked"
    if leads.empty:
        return f"{linked}, but in none is there a clear lead. Strongest: {strongest}"
    return f"{linked}, {_distinct_pairs(leads):,} with a lead. Strongest: {strongest}"


def _distinct_pairs(table: pd.DataFrame) -> int:
    return len(set(map(frozenset, zip(table["leader"], table["follower"], strict=True))))
