"""A model's coefficients as a directed graph."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.cache import RESULTS
from lagviz.core.errors import one_of
from lagviz.core.phrases import percent
from lagviz.core.progress import Progress, no_progress
from lagviz.core.result import Result
from lagviz.core.verdicts import versus
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.panel import Panel
from lagviz.data.prepare import is_free_of_units
from lagviz.evaluation.backtest_result import as_scored
from lagviz.evaluation.setting_search import settled
from lagviz.evaluation.setup import set_up
from lagviz.evaluation.significance import Evidence, weigh_on_validation
from lagviz.models.ar import Ar
from lagviz.models.base import Training
from lagviz.models.linear.fit import LinearFit
from lagviz.models.linear.model import LinearModel, PenalisedModel
from lagviz.models.registry import MODELS
from lagviz.models.trial import Trial

_FEW_EDGES = 60


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """The tables of a `Network`."""

    edges: pd.DataFrame
    own: pd.DataFrame
    influence: pd.Series


@dataclass(frozen=True, eq=False, repr=False)
class Network(Graph, Result):
    """Who predicts whom.

    Attributes:
        edges: source, target, lag, weight and coefficient, heaviest first, without a series' own past.
        own: the same columns for each series' own past.
        influence: per series, the sum of its outgoing weights.
    """

    notes: tuple[str, ...]
    _panel: Panel
    _model: LinearModel
    _trial: Trial

    @cached_property
    def finding(self) -> str:
        """Whether the links improve on own past alone in the validation period, and which helps most."""
        panel, model = self._panel, self._model
        evidence = weigh_on_validation(
            panel, model, Ar(model.p), self._trial, relative=panel.by_relative_error
        )
        if model.has_equal_links:
            return as_scored(_equal_links_finding(model, self, panel.step, evidence), panel, self._trial)
        return as_scored(network_finding(self, panel.step, evidence), panel, self._trial)

    @property
    def _training(self) -> tuple[Panel, int]:
        """The panel that the fit saw, and the row at which it ended."""
        return self._trial.training_panel(self._panel), self._trial.periods(self._panel).validation

    def _main_table(self) -> pd.DataFrame:
        return self.edges


@plain_arguments
def network(
    data: Dataset,
    method: str = "corr",
    p: int | None = None,
    k: int | None = None,
    *,
    target: str | None = None,
    horizon: int | None = None,
    as_known: bool = True,
    split: tuple[float, float] | None = None,
    own: bool = False,
    components: int | None = None,
    penalty: float | None = None,
    variable: str | None = None,
) -> Network:
    """Who predicts whom in a model fitted on the training rows. The arguments are those of `backtest`."""
    asked = set_up(
        data,
        one_of("method", method, methods_with_links()),
        p,
        horizon,
        split,
        target=target,
        variable=variable,
        settings={"k": k, "own": own, "components": components, "penalty": penalty},
        as_known=bool(as_known),
    )
    panel, trial = asked.panel, asked.trial
    trial.check_rows(len(panel.times), asked.model.p, *trial.periods(panel)[:2])
    model, notes = settled(panel, asked.model, trial)
    assert isinstance(model, LinearModel)
    found = network_of(panel, model, trial)
    return replace(found, notes=(*notes, *found.notes))


def methods_with_links() -> list[str]:
    return [name for name, model in MODELS.items() if issubclass(model, LinearModel) and model.has_links]


def network_of(panel: Panel, model: LinearModel, trial: Trial, progress: Progress = no_progress) -> Network:
    seen, fit_end = trial.training_panel(panel), trial.periods(panel).validation

    def compute() -> Graph:
        spreads = (
            np.ones(len(panel.names)) if is_free_of_units(panel.data) else seen.values[:fit_end].std(axis=0)
        )
        return build_network(
            model.fit(Training.before(seen, fit_end, progress=progress)), panel.names, spreads
        )

    links = RESULTS.remember(("links", seen.key, model, fit_end), compute)
    # Copies, so that editing a result does not reach the cache.
    tables = links.edges.copy(deep=False), links.own.copy(deep=False), links.influence.copy(deep=False)
    return Network(*tables, tuple(_caveats(seen, model, fit_end)), panel, model, trial)


def build_network(model: LinearFit, names: pd.Index, spreads: np.ndarray) -> Graph:
    """A link's weight is its largest |coefficient| over the lags, as a share of all in its equation.

    Each coefficient counts times the spread of its source, so that units do not matter.
    """
    sizes = np.abs(model.coefficients) * spreads[model.sources][..., None]
    totals = sizes.sum(axis=(1, 2))
    strongest = sizes.argmax(axis=2)
    coefficients = np.take_along_axis(model.coefficients, strongest[:, :, None], axis=2)[:, :, 0]
    weights = sizes.max(axis=2) / np.where(totals > 0, totals, 1)[:, None]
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
    return Graph(edges, links[sources == targets], influence.rename("influence").rename_axis("series"))


def coefficients_of(model: LinearFit, names: pd.Index, target: str) -> pd.DataFrame:
    """Source × lag coefficients of one series' equation."""
    at = names.get_loc(target)
    lags = pd.RangeIndex(1, model.p + 1, name="lag")
    return pd.DataFrame(model.coefficients[at], names[model.sources[at]].rename("source"), lags)


def default_threshold(graph: Graph, most: int) -> float:
    """Keeps the top quarter of the edges, or more where a small graph would be bare, up to `most`."""
    edges = len(graph.edges)
    count = min(edges, max(math.ceil(edges / 4), min(len(graph.influence), _FEW_EDGES)), most)
    return float(graph.edges["weight"].iloc[count - 1]) if count else 0.0


def network_finding(network: Graph, step: Step, evidence: Evidence) -> str:
    """Names the link into the series that gains most: a weight alone says little about which way helps."""
    edges = network.edges
    if edges.empty:
        return "This model has no links: no series gets any weight from another."
    gains = evidence.gains[evidence.gains.index.isin(edges["target"])].dropna()
    helped = evidence.ahead and gains.max() > 0
    link = (edges[edges["target"] == gains.idxmax()] if helped else edges).iloc[0]
    lead = f"{link['source']} leads {link['target']} by {step.span(link['lag'])}"
    if not helped:
        return f"These links do not improve the forecast. In the heaviest, {lead}."
    luck = "" if evidence.clear else " Overall, the gain could be luck."
    most = f"gains most from its links: {percent(gains.max())} less error than from its own past alone"
    return f"{lead}, and {link['target']} {most}.{luck}"


def _equal_links_finding(model: LinearModel, network: Graph, step: Step, evidence: Evidence) -> str:
    """With one equation for all, no link stands out."""
    verdict = versus(evidence.error, evidence.baseline_error, "ar")
    if network.edges.empty:
        return f"{model.full_label} uses no neighbours. With the overall mean it is {verdict}."
    lag = step.span(network.edges["lag"].iloc[0])
    return (
        f"{model.full_label} gives all neighbours the same weight, most of it at a lag of {lag}. "
        f"It is {verdict}."
    )


def _caveats(panel: Panel, model: LinearModel, fit_end: int) -> list[str]:
    notes = [*panel.fit_caveats(fit_end), *model.notes(panel, fit_end)]
    crowded = model.variables(len(panel.names)) > (fit_end - model.p) / 2
    if crowded and not isinstance(model, PenalisedModel):
        notes.append("This model has over half as many variables as training rows, so expect noisy links.")
    if model.has_equal_links:
        notes.append(
            f"With {model.full_label}, influence counts how often a series is a neighbour. The overall mean "
            "is not drawn."
        )
    notes.append(
        "A weight is a share of one series’ equation, so links into a series with a strong own past look "
        "light. Its lag is that of the direct effect, and can be shorter than on the Correlations page."
    )
    return notes
