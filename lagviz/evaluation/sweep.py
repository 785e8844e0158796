"""Validation error against the number of variables."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, one_of
from lagviz.core.phrases import number
from lagviz.core.result import Result
from lagviz.core.verdicts import versus
from lagviz.data.dataset import Dataset
from lagviz.data.panel import Panel, as_panel
from lagviz.evaluation.forecasts import on_validation
from lagviz.evaluation.score_table import score_table
from lagviz.evaluation.significance import VALIDATION_LEVEL, Evidence, weigh_on_validation
from lagviz.evaluation.skill import score_on
from lagviz.models.ar import Ar
from lagviz.models.base import Model
from lagviz.models.last import baseline
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.registry import MODELS, build
from lagviz.models.trial import DEFAULT_SPLIT, Trial

# Models on all series grow with the square of their number, so past this they run only on request.
MANY_SERIES = 350


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """One method over several k.

    Attributes:
        table: index k; variables, train_rmse, validation_rmse, norm.
        skill: per k, the validation error as `Backtest.skill`, for series that differ in size.
        best_k: the k of the lowest validation error.
        training_rows: the error peaks where the variables equal this number.
        variable: the one that the errors cover, if the data has several; or else None.
    """

    table: pd.DataFrame
    skill: pd.Series
    best_k: int
    training_rows: int
    method: str
    p: int
    horizon: int
    clip: tuple[float | None, float | None] | None
    max_step: float | None
    as_known: bool
    split: tuple[float, float]
    variable: str | None
    notes: tuple[str, ...]
    _panel: Panel
    _best: SelectionModel
    _trial: Trial

    @cached_property
    def finding(self) -> str:
        """Whether the best k beats the better baseline, in one sentence."""
        return sweep_finding(self._panel, self._best, self._trial)

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
def sweep(
    data: Dataset,
    method: str = "knn",
    p: int = 7,
    ks: Iterable[int] | None = None,
    horizon: int = 7,
    clip: tuple[float | None, float | None] | None = None,
    max_step: float | None = None,
    *,
    as_known: bool = False,
    split: tuple[float, float] = DEFAULT_SPLIT,
    own: bool = False,
    components: int | None = None,
    variable: str | None = None,
) -> Sweep:
    """Fit on the training rows for each k, and score recursive forecasts on the validation rows.

    Args:
        method: how the k predicting series are chosen: "knn", "corr" or "pca".
        p: the lag order.
        ks: by default, a ladder over the whole range.
        horizon: the steps forecast from each origin.
        clip, max_step: each forecast step is held within `max_step` of the one before, then within `clip`.
        as_known: prepare each forecast's past from the samples before it, and score it on real samples.
        split: the shares of the rows at which training and validation end.
        own: for pca, also give each series its own past.
        components: for pca; by default the fewest that explain 75%.
        variable: of several, the one whose errors are pooled. By default it is the one whose name says
            that it follows, or else the last; and all if the data is standardised.
    """
    model = build(one_of("method", method, selection_methods()), p, own=own or None, components=components)
    assert isinstance(model, SelectionModel)
    trial, panel = Trial(horizon, clip, max_step, split, bool(as_known)), as_panel(data, variable=variable)
    fit_end, score_end = trial.ends(len(panel.times))
    if ks is None:
        ks = model.ladder(panel, fit_end)
    given = ks if isinstance(ks, Iterable) else [ks]
    chosen = sorted({model.checked_k(k, len(panel.names)) for k in given})
    if not chosen:
        raise InputError("ks is empty. Give at least one k.")
    table = score_table(panel, model, chosen, trial)
    best_k, seen = int(table["validation_rmse"].idxmin()), trial.seen(panel, fit_end)
    notes = [*seen.caveats(fit_end, score_end), *model.notes(seen, fit_end)]
    notes += trial.limit_notes(seen.values[:fit_end])
    return Sweep(
        table=table.drop(columns="validation_skill"),
        skill=table["validation_skill"].rename("skill"),
        best_k=best_k,
        training_rows=fit_end - p,
        method=method,
        p=p,
        horizon=horizon,
        clip=trial.clip,
        max_step=max_step,
        as_known=trial.as_known,
        split=trial.split,
        variable=panel.variable,
        notes=tuple(notes),
        _panel=panel,
        _best=model.at(best_k),
        _trial=trial,
    )


def selection_methods() -> list[str]:
    return [name for name, model in MODELS.items() if issubclass(model, SelectionModel)]


def reference_errors(
    panel: Panel, p: int, trial: Trial, *, on_all_series: bool, by_skill: bool = False
) -> dict[str, float]:
    """The validation RMSE or skill of each model that stands beside a sweep as a level line."""
    return {
        name: score_on(on_validation, panel, kind(p).adapted(panel), trial, by_skill=by_skill)
        for name, kind in MODELS.items()
        if kind.is_reference and (on_all_series or not kind.uses_all_series)
    }


def sweep_finding(panel: Panel, best: Model, trial: Trial, *, by_skill: bool = False) -> str:
    """Against whichever of repeating the last value and own past alone does better on validation."""
    rivals = (baseline(panel), Ar(best.p))
    rival = min(rivals, key=lambda each: score_on(on_validation, panel, each, trial, by_skill=by_skill))
    evidence = weigh_on_validation(panel, best, rival, trial, by_skill=by_skill)
    return selection_finding(best, evidence, rival.name, "skill" if by_skill else "error")


def selection_finding(best: Model, evidence: Evidence, rival: str, score: str = "error") -> str:
    verdict = versus(evidence.error, evidence.baseline_error, rival)
    result = f"at best, {best.full_label} has a validation {score} of {number(evidence.error)}, {verdict}"
    if evidence.clear(VALIDATION_LEVEL):
        return f"Other series help: {result}."
    if evidence.ahead:
        return f"No clear gain from other series: {result}, which could be luck."
    return f"Other series do not help: {result}."
