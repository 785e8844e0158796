"""The evidence for each of many inputs: its shocks, one lag at a time, given the terms of the others."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from lagviz.correlation import evidence, peaks
from lagviz.correlation.lagged import Z
from lagviz.correlation.link.decision import Link
from lagviz.correlation.link.sides import SHOCKS
from lagviz.correlation.shocks import Shocks
from lagviz.regression.equation import lagged_columns
from lagviz.regression.pools import Search, Term

_ROWS_PER_CONTROL = 4


def lag_by_lag(
    observed: pd.DataFrame,
    shocks_of: Callable[[pd.DataFrame], Shocks],
    inside: np.ndarray,
    terms: list[Term],
    search: Search,
) -> dict[str, Link]:
    """Per input among the terms. The output is the first column of `observed`."""
    inputs, links = list(dict.fromkeys(name for name, _ in terms)), dict[str, Link]()
    shocks = shocks_of(observed[[observed.columns[0], *inputs]])
    table = pd.DataFrame(shocks.values.T, columns=shocks.names)
    tries = sum(len(search.lags(name)) for name in observed.columns[1:])
    rows = inside & ~np.isnan(shocks.values[0])
    usable = terms[: rows.sum() // _ROWS_PER_CONTROL]
    controls = np.nan_to_num(lagged_columns(table, usable).T[:, rows])
    for at, name in enumerate(inputs, start=1):
        others, lags = np.array([series != name for series, _ in usable], dtype=bool), search.lags(name)
        leading = lagged_columns(table, [(name, lag) for lag in lags]).T
        r, scores = evidence.partial_scores(
            leading, shocks.values[0], controls[others], rows, shocks, (at, 0)
        )
        plain = evidence.plain_score(r, (rows & ~np.isnan(leading)).sum(axis=1), np.ones(1))
        top = peaks.peaks(plain[None])[0]
        peak = int(lags[top])
        starts = int(lags[np.abs(scores) > Z].min(initial=peak))
        links[name] = Link(
            float(evidence.chance(scores[top], tries)), starts, peak, peak, starts, r[top], SHOCKS
        )
    return links
