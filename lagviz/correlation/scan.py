"""`scan`: the best lag of every pair of series, at once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted, percent
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.core.result import Result
from lagviz.correlation.all_pairs import best_lags, whitened
from lagviz.correlation.cross_correlation import relation
from lagviz.correlation.lagged import LEVEL, usable_lag, varying
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.data.timegrid import Step, on_grid

MOST_SERIES = 5000
LEAST_SHARING = 5


@dataclass(frozen=True, eq=False, repr=False)
class Scan(Result):
    """Who leads whom.

    Attributes:
        table: a row per pair, significant ones first, by strength: leader, follower, lag, value, p,
            significant and pairs. At lag 0 neither leads. `p` allows for the number of lags, and
            `significant` holds the false discovery rate at 5% across the pairs.
        finding: the result in one sentence.
    """

    table: pd.DataFrame
    finding: str
    min_lag: int
    max_lag: int
    remove_shared: bool
    notes: tuple[str, ...]
    _step: Step

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
def scan(data: Dataset, max_lag: int = 14, *, min_lag: int = 0, remove_shared: bool = False) -> Scan:
    """Whiten each series by its own AR filter, and find each pair's strongest lag in either direction.

    `min_lag=1` looks past what moves at the same time. `remove_shared` first takes the mean of all
    standardised series out of each.
    """
    return run_scan(as_dataset(data), min_lag, max_lag, bool(remove_shared))


def run_scan(
    data: Dataset, min_lag: int, max_lag: int, remove_shared: bool, progress: Progress = no_progress
) -> Scan:
    whole_number("max_lag", max_lag, least=whole_number("min_lag", min_lag, least=0))
    if data.values.shape[1] > MOST_SERIES:
        raise InputError(f"A scan takes up to {MOST_SERIES:,} series. Drop some, or coarsen the data.")
    values, notes = varying(data.values.mask(data.filled))
    _need_two(values, notes)
    values, step = on_grid(values)
    if share := data.filled.to_numpy().mean():
        notes.append(f"The filled values, {percent(share)} of all, are left out: they could fake a lag.")
    if remove_shared:
        values = _without_shared(values)
        notes.append("The shared signal is removed, which also hides a lead that holds over all series.")
    white, white_notes = whitened(values, part_of(progress, 0, 2))
    _need_two(white, notes := notes + white_notes)
    max_lag = usable_lag("max_lag", max_lag, len(white), notes)
    lags = range(min(min_lag, max_lag), max_lag + 1)
    # What is left after a mean of N is taken out correlates at −1 / (N − 1).
    induced = 1 / (white.shape[1] - 1) if remove_shared else 0.0
    table = best_lags(white, lags, induced, part_of(progress, 1, 2))
    if untested := int(table["value"].isna().sum()):
        notes.append(f"Not tested, as they overlap too little: {counted(untested, 'pair')}.")
    table.insert(5, "significant", discoveries(table["p"].to_numpy()))
    order = np.lexsort((-table["value"].abs(), table["p"].mask(table["significant"], -1)))
    table = table.iloc[order].reset_index(drop=True)
    return Scan(table, _finding(table, step), lags[0], max_lag, remove_shared, tuple(notes), step)


def discoveries(p: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's rule, over the p-values that exist."""
    ranked = np.sort(p[~np.isnan(p)])
    passing = ranked[ranked * len(ranked) <= LEVEL * np.arange(1, len(ranked) + 1)]
    return p <= passing.max(initial=-1)


def _need_two(values: pd.DataFrame, notes: list[str]) -> None:
    if values.shape[1] < 2:
        raise InputError(" ".join(["A scan needs two series that vary. Open data with more.", *notes]))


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


def _finding(table: pd.DataFrame, step: Step) -> str:
    links = table[table["significant"]]
    if links.empty:
        return f"Among {counted(len(table), 'pair')}, no lag stands out from chance."
    leads = links[links["lag"] > 0]
    top = (leads if len(leads) else links).iloc[0]
    strongest = relation(top["leader"], top["follower"], top["lag"], top["value"], step)
    if len(table) == 1:
        return f"{strongest}."
    linked = f"Of {counted(len(table), 'pair')}, {len(links):,} {'is' if len(links) == 1 else 'are'} linked"
    if leads.empty:
        return f"{linked}, but in none does one lead. Strongest: {strongest}."
    return f"{linked}, {len(leads):,} with a lead. Strongest: {strongest}."
