"""A model's coefficients as a directed graph."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lagviz.core.errors import one_of
from lagviz.data.dataset import Dataset
from lagviz.data.panel import Panel, as_panel
from lagviz.evaluation.setting_search import candidate
from lagviz.models.linear.fit import Model
from lagviz.models.linear.least_squares import fit_linear
from lagviz.models.neighbours import principal_importance, selection_notes, source_order, unlike_spreads
from lagviz.models.trial import DEFAULT_SPLIT, SELECTING, Candidate, Spec, Trial

WITH_LINKS = (*SELECTING, "var", "ridge", "lasso", "pcr", "gnar")
_FEW_EDGES = 60


@dataclass(frozen=True, eq=False)
class Network:
    """`edges`: source, target, lag, weight and coefficient, heaviest first, without a series' own past.

    `own` holds the same columns for each series' own past. `influence` sums the outgoing weights.
    """

    edges: pd.DataFrame
    own: pd.DataFrame
    influence: pd.Series
    notes: tuple[str, ...] = ()


def network(
    data: Dataset,
    method: str = "corr",
    p: int = 7,
    k: int | None = None,
    *,
    as_known: bool = False,
    split: tuple[float, float] = DEFAULT_SPLIT,
    own: bool = False,
    components: int | None = None,
    penalty: float | None = None,
) -> Network:
    """Who predicts whom in a model fitted on the training rows. The arguments are those of `backtest`.

    A k or penalty that is left out is that of the lowest validation error one step ahead.
    """
    spec = Spec(one_of("method", method, WITH_LINKS), p, own, components, penalty)
    panel, trial = as_panel(data), Trial(1, split=split, as_known=bool(as_known))
    fit_end, score_end = trial.ends(len(panel.times))
    trial.check_rows(len(panel.times), p, fit_end, score_end)
    (model, notes), seen = candidate(panel, spec, k, trial), panel.seen(trial, fit_end)
    found = build_network(fit_linear(seen, model, fit_end), panel.names)
    return replace(found, notes=(*notes, *network_caveats(seen, model, fit_end)))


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


def default_threshold(graph: Network, most: int) -> float:
    """Keeps the top quarter of the edges, or more where a small graph would be bare, up to `most`."""
    edges = len(graph.edges)
    count = min(edges, max(math.ceil(edges / 4), min(len(graph.influence), _FEW_EDGES)), most)
    return float(graph.edges["weight"].iloc[count - 1]) if count else 0.0


def principal_series(panel: Panel, model: Candidate, fit_end: int) -> pd.Index:
    """The k of a pca model; for another, as many as there are principal components."""
    spec = Spec("pca", model.spec.p, components=model.spec.components)
    count = model.k if model.method == "pca" else principal_importance(panel, fit_end, None)[1]
    return panel.names[source_order(panel, spec, fit_end)[0, :count]]


def network_caveats(panel: Panel, model: Candidate, fit_end: int) -> list[str]:
    notes = [*panel.fit_caveats(fit_end), *selection_notes(panel, model.spec, fit_end)]
    if (
        model.spec.penalty is None
        and model.spec.variables(model.k, len(panel.names)) > (fit_end - model.spec.p) / 2
    ):
        notes.append("This model has over half as many variables as training rows, so expect noisy links.")
    notes += [
        f"Weights depend on scale, and {unlike}, which inflates its links. Standardise to compare them."
        for unlike in unlike_spreads(panel, fit_end)
    ]
    if model.method == "gnar":
        notes.append(
            "With gnar, influence counts how often a series is a neighbour. The overall mean is not drawn."
        )
    notes.append(
        "A weight is a share of one series’ equation, so links into a series with a strong own past look "
        "light. Its lag is that of the direct effect, and can be shorter than on the Correlations page."
    )
    return notes
