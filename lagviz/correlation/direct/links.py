"""`links`: which series lead another directly, and which only through others."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted, listing
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.core.result import Result
from lagviz.correlation.all_pairs import Pairing
from lagviz.correlation.direct.equations import Link, System, fit_system
from lagviz.correlation.direct.indirect import SAME_STEP, UNEXPLAINED, indirect_table
from lagviz.correlation.link.pair_leads import is_affordable
from lagviz.correlation.observations import observations_of, with_fills
from lagviz.correlation.pair_choice import Among, allowed_pairs, checked_among, group_of
from lagviz.correlation.reach import suited_lag
from lagviz.correlation.scan import scan_table
from lagviz.correlation.shocks import Shocks, shocks_of
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.season_limits import Part, Season, season_from

MOST_SERIES = 2000
_UNMEASURED = (
    "Direct means that no other series in the data explains a link. One that was never measured could."
)


@dataclass(frozen=True, eq=False, repr=False)
class Links(Result):
    """Who leads whom directly.

    Attributes:
        table: a row per direct link, the strongest first: leader, follower, lag, coefficient, p and value.
            The coefficient is in the follower's units per unit of the leader, and value is the partial
            correlation. A link with several lags has the strongest.
        indirect: a row per link that `scan` finds and that is not direct: leader, follower, lag, value and
            explanation, such as "through m" or "both follow d".
    """

    table: pd.DataFrame
    indirect: pd.DataFrame
    finding: str
    max_lag: int
    among: str | tuple[str, ...] | None
    notes: tuple[str, ...]
    _step: Step
    _values: pd.DataFrame
    _sites: pd.DataFrame | None
    _system: System
    _season: Season

    @property
    def series(self) -> pd.Index:
        """Those that were searched."""
        return self._values.columns

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
def links(
    data: Dataset,
    max_lag: int | None = None,
    *,
    among: Among = None,
    months: Part = None,
    weekdays: Part = None,
    hours: Part = None,
    progress: Progress = no_progress,
) -> Links:
    """Find the series whose past explains another's future, given the past of all the rest.

    That is conditional Granger causality, in a sparse vector autoregression found by forward selection.

    Args:
        max_lag: the longest lag of a link. The shortest is 1. By default as in `scan`.
        among, months, weekdays, hours, progress: as in `scan`.
    """
    data, season = with_fills(data), season_from(months, weekdays, hours)
    reach = 0 if max_lag is None else whole_number("max_lag", max_lag, least=1)
    among = checked_among(among, data)
    if len(group_of(among) or data.values.columns) > MOST_SERIES:
        raise InputError(f"Direct links take up to {MOST_SERIES:,} series. Drop some, or coarsen the data.")
    seen = observations_of(data, group_of(among), "Direct links need", reach)
    names, step, notes = seen.values.columns, seen.step, seen.notes
    allowed, pair_notes = allowed_pairs(names, data.sites, among)
    shocks = shocks_of(seen.values, step, part_of(progress, 0, 3))
    max_lag = reach or suited_lag(seen.values, step, shocks)
    if max_lag > (longest := max(len(seen.values) // 3, 1)):
        notes.append(f"Lags stop at {longest}, a third of the record.")
        max_lag = longest
    inside = season.rows(seen.values.index, step)
    scanned = scan_table(
        Pairing(shocks, inside), allowed, 0, max_lag, part_of(progress, 1, 3), values=seen.values
    )
    system = _system(shocks, allowed, inside, max_lag, scanned, part_of(progress, 2, 3))
    strongest = sorted(system.links, key=lambda link: -abs(link.r))
    within = [link for link in strongest if link.lag <= max_lag]
    beyond = [f"{names[link.leader]} → {names[link.follower]}" for link in strongest if link.lag > max_lag]
    table, indirect = _table(system, within, names), indirect_table(scanned, within, system, names)
    explained = [row for row in indirect.itertuples() if row.explanation not in (UNEXPLAINED, SAME_STEP)]
    notes += [*pair_notes, *shocks.notes, *season.notes, *_notes(system, names, beyond, explained)]
    return Links(
        table=table,
        indirect=indirect,
        finding=season.framing(_finding(table, explained, len(beyond), len(names), step)),
        max_lag=max_lag,
        among=among,
        notes=(*notes, _UNMEASURED),
        _step=step,
        _values=seen.values,
        _sites=data.sites,
        _system=system,
        _season=season,
    )


def _system(
    shocks: Shocks,
    allowed: np.ndarray,
    inside: np.ndarray,
    max_lag: int,
    scanned: pd.DataFrame,
    progress: Progress,
) -> System:
    """Among a few series, a link that the `scanned` table has and no path explains gets its terms too."""
    names, linked = shocks.names, scanned[scanned["significant"] | scanned["at_edge"]]
    if len(names) == 2:
        # With nothing between them, a direct link is just a link.
        allowed = allowed & (len(linked) > 0)
    # One lag more, to tell a link at the last lag from one that lies beyond it.
    system = fit_system(shocks, allowed, inside, max_lag + 1, progress)
    if not is_affordable(int(allowed.sum()) // 2, len(inside)):
        return system
    left = indirect_table(scanned, system.links, system, names)
    left = left[left["explanation"] == UNEXPLAINED]
    spread_out = {
        Link(names.get_loc(row.leader), names.get_loc(row.follower), row.lag, row.value, row.p, row.p): range(
            max(int(row.lead_lower), 1), int(row.lead_upper) + 1
        )
        for row in linked.merge(left[["leader", "follower"]]).itertuples()
        if row.lag and not row.bends and (row.spread or len(names) == 2)
    }
    return fit_system(shocks, allowed, inside, max_lag + 1, spread_out=spread_out) if spread_out else system


def _table(system: System, found: list[Link], names: pd.Index) -> pd.DataFrame:
    leader, follower, lag = (
        np.array([(each.leader, each.follower, each.lag) for each in found], int).reshape(-1, 3).T
    )
    scaled = [system.equations[each.follower].coefficient(each.leader, each.lag) for each in found]
    columns = {
        "leader": names[leader],
        "follower": names[follower],
        "lag": lag,
        "coefficient": scaled * system.spreads[follower] / system.spreads[leader],
        "p": np.array([max(each.p, each.shock_p) for each in found], dtype=float),
        "value": np.array([each.r for each in found], dtype=float),
    }
    return pd.DataFrame(columns)


def _notes(system: System, names: pd.Index, beyond: list[str], explained: list[Any]) -> list[str]:
    notes = []
    if len(unexplained := names.delete(list(system.equations))):
        notes.append(f"With too few values, or no shocks, to be explained by others: {listing(unexplained)}.")
    if sharing := sum(equation.uses_shared for equation in system.equations.values()):
        notes.append(f"The mean of all series helps to explain {sharing:,} of them. That counts as no link.")
    if beyond:
        notes.append(f"Strongest beyond the range of lags, so not listed: {listing(beyond, 2)}. Widen it.")
    if explained:
        reasons = (f"{row.leader} → {row.follower} ({row.explanation})" for row in explained)
        notes.append(f"Not direct: {listing(reasons, 3)}.")
    return notes


def _finding(table: pd.DataFrame, explained: list[Any], beyond: int, series: int, step: Step) -> str:
    if table.empty:
        finding = f"Among {series:,} series, no direct link within the range of lags stands out from chance."
        return f"{finding} Widen it: {counted(beyond, 'link')} may lie beyond." if beyond else finding
    top = table.iloc[0]
    finding = (
        f"Among {series:,} series there {'is' if len(table) == 1 else 'are'} "
        f"{counted(len(table), 'direct link')}. Strongest: {top['leader']} leads {top['follower']} by "
        f"{step.span(top['lag'])}."
    )
    if len(explained) == 1:
        row = explained[0]
        return f"{finding} The link between {row.leader} and {row.follower} is indirect: {row.explanation}."
    if explained:
        return f"{finding} Another {len(explained):,} are indirect."
    return finding
