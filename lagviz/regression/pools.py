"""Which lags of an input a method lets into the search."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError, one_of, whole_number
from lagviz.correlation.lagged import Z, correlate
from lagviz.data.names import find

METHODS = ("auto", "cse", "mce", "significant", "max", "simple", "manual")
AUTOMATIC = METHODS[:-1]
Term = tuple[str, int]


@dataclass(frozen=True)
class Search:
    """The method and the range of lags. `manual` is the pool of the method of that name."""

    method: str = "auto"
    min_lag: int = 0
    max_lag: int = 10
    delta: int = 2
    manual: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        whole_number("max_lag", self.max_lag, least=whole_number("min_lag", self.min_lag, least=0))
        whole_number("delta", self.delta, least=0)

    def lags(self, name: str) -> np.ndarray:
        """Those that the method could give this input."""
        if self.method == "manual":
            return np.array([lag for series, lag in self.manual if series == name])
        if self.method == "simple":
            return np.array([0])
        return np.arange(self.min_lag, self.max_lag + 1)


def manual_terms(lags: object, names: list[str]) -> tuple[Term, ...]:
    if not isinstance(lags, Mapping) or not lags:
        raise InputError("The manual method needs lags for each input, such as lags={'rain': [3, 4]}.")
    terms = [
        (find(name, names, "input"), whole_number("A lag", lag, least=0))
        for name, given in lags.items()
        for lag in (given if isinstance(given, Iterable) else [given])
    ]
    return tuple(sorted(set(terms), key=lambda term: (names.index(term[0]), term[1])))


def candidates(output: pd.Series, inputs: pd.DataFrame, search: Search) -> pd.DataFrame:
    """Index series and lag; the raw correlation as value, its plain limit as upper, and pool."""
    named = [lag for _, lag in search.manual] if search.method == "manual" else []
    if search.method == "simple":
        named = [0]
    lags = np.arange(min([search.min_lag, *named]), max([search.max_lag, *named]) + 1)
    y, parts = output.to_numpy(), []
    for name, x in zip(inputs.columns, inputs.to_numpy().T, strict=True):
        values, pairs = correlate(x, y, lags)
        limit = Z / np.sqrt(np.maximum(pairs, 1) * len(y) / (len(y) - lags))
        parts.append((values, limit, _pool(search, name, lags, np.nan_to_num(np.abs(values)), limit)))
    columns = zip(("value", "upper", "pool"), map(np.concatenate, zip(*parts, strict=True)), strict=True)
    return pd.DataFrame(
        dict(columns), pd.MultiIndex.from_product([inputs.columns, lags], names=["series", "lag"])
    )


def _pool(search: Search, name: str, lags: np.ndarray, strength: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Per lag, whether it is in the pool. `strength` is |r| and `limit` its bound, both per lag."""
    significant, from_peak = strength > limit, np.abs(lags - lags[strength.argmax()])
    match search.method:
        case "simple":
            return lags == 0
        case "max":
            return from_peak == 0
        case "significant":
            return significant
        case "cse":
            return (significant.cumsum() > 0) & (significant[::-1].cumsum()[::-1] > 0)
        case "mce":
            return from_peak <= search.delta
        case "manual":
            return np.isin(lags, [lag for series, lag in search.manual if series == name])
    return np.ones(len(lags), dtype=bool)
