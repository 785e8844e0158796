"""From a pool of lags to the ones that are kept."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.correlation.lagged import is_flat
from lagviz.errors import InputError
from lagviz.regression.equation import (
    LEAST_ROWS,
    Equation,
    check_rows,
    fit_equation,
    independent,
    lagged_columns,
    unit_columns,
)
from lagviz.regression.pools import Search, candidates
from lagviz.regression.subsets import MOST_EXACT, best_subsets, too_many
from lagviz.wording import counted, listing

_RUNNERS_UP = 6


@dataclass(frozen=True, eq=False)
class Choice:
    """`subsets` is size × term around the chosen size. `scores` has its adjusted_r2 and extended_bic."""

    equation: Equation
    candidates: pd.DataFrame
    subsets: pd.DataFrame
    scores: pd.DataFrame
    notes: list[str]


def choose(values: pd.DataFrame, output: str, search: Search) -> Choice:
    """Every series other than `output` is an input."""
    check_rows(
        len(values) - max([search.max_lag, *(lag for _, lag in search.manual)]), LEAST_ROWS, len(values)
    )
    table = candidates(values[output], values.drop(columns=output), search)
    pool = list(table.index[table["pool"]])
    columns, target = lagged_columns(values, pool), values[output].to_numpy()
    rows = ~np.isnan(columns).any(axis=1) & ~np.isnan(target)
    # The same start for every method, so that their fits can be compared.
    rows[: search.max_lag] = False
    count = int(rows.sum())
    check_rows(count, LEAST_ROWS, len(values))
    if is_flat(target[rows]):
        raise InputError(f"{output} is constant on the rows that have every lag. Choose another output.")
    unit, notes = unit_columns(columns[rows])[0], _pool_notes(table, len(values) - search.max_lag - count)
    if not too_many(len(pool), count):
        kept, repeats = independent(pool, unit)
        pool, unit, notes = [pool[at] for at in kept], unit[:, kept], notes + repeats

    sizes = np.arange(min(len(pool), count - 2) + 1)
    adjusted, per_term = (count - 1) / (count - sizes - 1), np.log(count * max(len(pool), 1))
    penalty = np.exp(sizes * per_term / count) if search.method == "auto" else adjusted
    found = best_subsets(unit, unit_columns(target[rows])[0], penalty)
    size = int(found.scores(penalty).argmin())
    if len(pool) > MOST_EXACT or too_many(len(pool), count):
        notes.append(f"The pool of {len(pool):,} terms was cut by {found.search}, which can miss the best.")
    near = np.arange(max(size - _RUNNERS_UP, 0), min(size + _RUNNERS_UP + 1, len(found.members)))
    shares, index = found.scores(np.ones(len(sizes)))[near], pd.Index(near, name="terms")
    scores = {
        "adjusted_r2": 1 - shares * adjusted[near],
        "extended_bic": count * np.log(shares) + near * per_term,
    }
    subsets = pd.DataFrame(found.members[near], index, table.index[table.index.isin(pool)])
    terms = list(subsets.columns[found.members[size]])
    return Choice(
        equation=fit_equation(values, output, terms, rows),
        candidates=table.assign(kept=table.index.isin(terms)),
        subsets=subsets.loc[:, subsets.any()],
        scores=pd.DataFrame(scores, index),
        notes=notes,
    )


def _pool_notes(table: pd.DataFrame, lost_rows: int) -> list[str]:
    pooled = table["pool"].groupby("series", sort=False).any()
    notes = [f"No lag in the pool, so left out: {listing(pooled.index[~pooled])}."] * (not pooled.all())
    if lost_rows:
        notes.append(f"Left out for a gap in the output or in a candidate lag: {counted(lost_rows, 'row')}.")
    return notes
