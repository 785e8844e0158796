"""A model's coefficients as a directed graph."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.var.model import Model

_FEW_EDGES = 60
_LEGIBLE_EDGES = 150


@dataclass(frozen=True, eq=False)
class Network:
    """`edges`: source, target, lag, weight and coefficient, heaviest first, without a series' own past.

    `own` holds the same columns for each series' own past. `influence` sums the outgoing weights.
    """

    edges: pd.DataFrame
    own: pd.DataFrame
    influence: pd.Series


def build_network(model: Model, names: pd.Index) -> Network:
    sizes = np.abs(model.coefficients)
    totals = sizes.sum(axis=(1, 2))
    strongest = sizes.argmax(axis=2)
    coefficients = np.take_along_axis(model.coefficients, strongest[:, :, None], axis=2)[:, :, 0]
    weights = np.abs(coefficients) / np.where(totals > 0, totals, 1)[:, None]
    sources, targets = model.sources.ravel(), np.repeat(np.arange(len(names)), model.sources.shape[1])
    links = pd.DataFrame(
        {
            "source": names[sources],
            "target": names[targets],
            "lag": strongest.ravel() + 1,
            "weight": weights.ravel(),
            "coefficient": coefficients.ravel(),
        }
    )
    edges = links[(sources != targets) & (links["weight"] > 0)]
    edges = edges.sort_values("weight", ascending=False, kind="stable", ignore_index=True)
    influence = edges.groupby("source")["weight"].sum().reindex(names, fill_value=0.0)
    return Network(edges, links[sources == targets], influence.rename("influence").rename_axis("series"))


def coefficients_of(model: Model, names: pd.Index, target: str) -> pd.DataFrame:
    """Source × lag coefficients of one series' equation."""
    at = names.get_loc(target)
    lags = pd.RangeIndex(1, model.p + 1, name="lag")
    return pd.DataFrame(model.coefficients[at], names[model.sources[at]].rename("source"), lags)


def default_edge_count(network: Network) -> int:
    """The top quarter; more where that would leave a small graph bare, and never more than stay legible."""
    edges = len(network.edges)
    return min(edges, max(math.ceil(edges / 4), min(len(network.influence), _FEW_EDGES)), _LEGIBLE_EDGES)
