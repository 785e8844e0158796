"""Whether the shocks of an input bear out the place that it has in an equation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.correlation import evidence, peaks
from lagviz.correlation.lagged import LEVEL, Z, varying
from lagviz.correlation.shared_cycle import SharedCycle, shared_cycle
from lagviz.correlation.shocks import Shocks
from lagviz.regression.equation import lagged_columns
from lagviz.regression.pools import Search, Term

_ROWS_PER_CONTROL = 4


@dataclass(frozen=True)
class Support:
    """What the shocks say of one input. `p` allows for all the inputs and lags that were searched.

    Attributes:
        peak: the lag with the most evidence, and `clear` those that have some by themselves.
        shared: a cycle that the input has in common with the output.
    """

    p: float = np.nan
    peak: int = 0
    clear: tuple[int, ...] = ()
    at_edge: bool = False
    shared: SharedCycle | None = None

    @property
    def linked(self) -> bool:
        return self.p < LEVEL


def support_of(
    observed: pd.DataFrame,
    shocks_of: Callable[[pd.DataFrame], Shocks],
    inside: np.ndarray,
    terms: list[Term],
    search: Search,
) -> tuple[dict[str, Support], list[str]]:
    """Per input among the terms, given the terms of the others; and notes.

    The output is the first column of `observed`.
    """
    output, inputs = observed.columns[0], list(dict.fromkeys(name for name, _ in terms))
    values = varying(observed[[output, *inputs]])[0]
    support = dict.fromkeys(inputs, Support())
    if not inputs or output not in values:
        return support, []
    shocks = shocks_of(values)
    table = pd.DataFrame(shocks.values.T, columns=values.columns)
    tries = (
        len(search.manual) if search.method == "manual" else (observed.shape[1] - 1) * len(search.lags(""))
    )
    rows = inside & ~np.isnan(shocks.values[0])
    usable = [term for term in terms if term[0] in table][: rows.sum() // _ROWS_PER_CONTROL]
    controls = np.nan_to_num(lagged_columns(table, usable).T[:, rows])
    for at, name in enumerate(values.columns[1:], start=1):
        others, lags = np.array([series != name for series, _ in usable], dtype=bool), search.lags(name)
        leading = lagged_columns(table, [(name, lag) for lag in lags]).T
        r, scores = evidence.partial_scores(
            leading, shocks.values[0], controls[others], rows, shocks, (at, 0)
        )
        plain = evidence.plain_score(r, (rows & ~np.isnan(leading)).sum(axis=1), np.ones(1))
        peak = peaks.peaks(plain[None])
        support[name] = Support(
            p=float(evidence.chance(scores[peak[0]], tries)),
            peak=int(lags[peak[0]]),
            clear=tuple(lags[np.abs(scores) > Z].tolist()),
            at_edge=search.method != "manual" and bool(peaks.at_edge(plain[None], lags, peak)[0]),
            shared=shared_cycle(values, shocks, at, 0),
        )
    return support, shocks.notes
