"""From a pool of lags to the ones that are kept."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.correlation.lagged import is_flat
from lagviz.regression.baseline import Baseline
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
from lagviz.regression.subsets import MOST_EXACT, best_subsets, searched_sizes, stepwise_with_gaps, too_many

_RUNNERS_UP = 6
_ENOUGH_COMPLETE = 0.75


@dataclass(frozen=True, eq=False)
class Choice:
    """The chosen equation. `subsets` is size × term around it, and `scores` has their two criteria."""

    equation: Equation
    candidates: pd.DataFrame
    subsets: pd.DataFrame
    scores: pd.DataFrame
    notes: list[str]


def choose(
    values: pd.DataFrame,
    output: str,
    search: Search,
    inside: np.ndarray | None = None,
    baseline: Baseline | None = None,
) -> Choice:
    """The best subset of the pool, by adjusted R² or by Chen and Chen's extended BIC.

    Every series other than `output` is an input. `inside` marks the rows that may be explained.
    """
    inside = np.ones(len(values), dtype=bool) if inside is None else inside
    baseline = baseline or Baseline.none(len(values))
    check_rows(
        len(values) - max([search.max_lag, *(lag for _, lag in search.manual)]), LEAST_ROWS, len(values)
    )
    _check_target(values[output][inside].dropna().to_numpy(), output, LEAST_ROWS, len(values))
    table = candidates(values[output].where(inside), values.drop(columns=output), search)
    pool = list(table.index[table["pool"]])
    columns, target = lagged_columns(values, pool), values[output].to_numpy()
    # The same start for every method, so that their fits can be compared.
    possible = inside & ~np.isnan(target) & (np.arange(len(values)) >= search.max_lag)
    rows = possible & ~np.isnan(columns).any(axis=1)
    notes, searched = _empty_pools(table), max(len(pool), 1)
    if stepwise := rows.sum() < _ENOUGH_COMPLETE * possible.sum():
        _check_target(target[possible], output, LEAST_ROWS, len(values))
        check_rows(int((~np.isnan(columns[possible])).sum(axis=0).max()), LEAST_ROWS, len(values))
        kept = stepwise_with_gaps(columns[possible], target[possible], LEAST_ROWS)
        pool, columns = [pool[at] for at in kept], columns[:, kept]
        rows = possible & ~np.isnan(columns).any(axis=1)
        notes.append(
            "Few rows have every candidate lag, so the pool was first cut stepwise by extended BIC, with "
            "each lag judged on the rows that have it."
        )
    _check_target(target[rows], output, LEAST_ROWS, len(values))
    count = int(rows.sum()) - len(baseline.basis(rows))
    check_rows(count, LEAST_ROWS, len(values))
    unit = unit_columns(baseline.beyond(columns[rows], rows))[0]
    if not too_many(len(pool), count):
        kept, repeats = independent(pool, unit)
        pool, unit, notes = [pool[at] for at in kept], unit[:, kept], notes + repeats

    sizes = np.arange(min(len(pool), count - 2) + 1)
    adjusted, per_term = (
        (count - 1) / (count - sizes - 1),
        np.log(count * (searched if stepwise else max(len(pool), 1))),
    )
    penalty = np.exp(sizes * per_term / count) if search.method == "auto" else adjusted
    found = best_subsets(unit, unit_columns(baseline.beyond(target[rows], rows))[0], penalty, count)
    size = int(found.scores(penalty).argmin())
    if len(pool) > MOST_EXACT or too_many(len(pool), count):
        notes.append(f"The pool of {len(pool):,} terms was cut by {found.search}, which can miss the best.")
    near = np.arange(max(size - _RUNNERS_UP, 0), min(size + _RUNNERS_UP + 1, len(found.members)))
    near = near[searched_sizes(found, penalty)[near]]
    shares, index = found.scores(np.ones(len(sizes)))[near], pd.Index(near, name="terms")
    scores = {
        "adjusted_r2": 1 - shares * adjusted[near],
        "extended_bic": count * np.log(shares) + near * per_term,
    }
    subsets = pd.DataFrame(found.members[near], index, table.index[table.index.isin(pool)])
    terms = list(subsets.columns[found.members[size]])
    if lost := int(inside[search.max_lag :].sum() - rows.sum()):
        notes.append(f"Left out for a gap in the output or in a lag: {counted(lost, 'row')}.")
    return Choice(
        equation=fit_equation(values, output, terms, rows, baseline),
        candidates=table.assign(kept=table.index.isin(terms)),
        subsets=subsets.loc[:, subsets.any()],
        scores=pd.DataFrame(scores, index),
        notes=notes,
    )


def _check_target(target: np.ndarray, output: str, least: int, total: int) -> None:
    check_rows(len(target), least, total)
    if is_flat(target):
        raise InputError(f"{output} is constant on the rows that have every lag. Choose another output.")


def _empty_pools(table: pd.DataFrame) -> list[str]:
    pooled = table["pool"].groupby("series", sort=False).any()
    if pooled.all():
        return []
    return [f"No lag in the pool, so left out: {listing(pooled.index[~pooled])}."]
