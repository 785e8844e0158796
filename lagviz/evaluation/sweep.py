"""Validation error against the number of variables."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, one_of
from lagviz.core.phrases import number
from lagviz.core.result import Result
from lagviz.core.verdicts import versus
from lagviz.data.coordinates import coordinates
from lagviz.data.dataset import Dataset
from lagviz.data.panel import Panel
from lagviz.evaluation.backtest_result import as_scored
from lagviz.evaluation.forecasts import on_validation
from lagviz.evaluation.score_table import score_column, score_table
from lagviz.evaluation.scores import score_on
from lagviz.evaluation.setup import set_up
from lagviz.evaluation.significance import weigh_on_validation
from lagviz.models.ar import Ar
from lagviz.models.base import Model
from lagviz.models.corr import Corr
from lagviz.models.knn import Knn
from lagviz.models.last import baseline
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.registry import MODELS
from lagviz.models.trial import Trial

# Models on all series grow with the square of their number, so past this they run only on request.
MANY_SERIES = 350


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """One method over several k.

    Attributes:
        table: index k; variables, train_rmse, validation_rmse, norm.
        skill: per k, the relative error on the validation rows.
        best_k: the k of the lowest relative error; for logs and standardised values, of the lowest RMSE.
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
        return sweep_finding(self._panel, self._best, self._trial, relative=self._panel.by_relative_error)

    def _main_table(self) -> pd.DataFrame:
        return self.table


@plain_arguments
def sweep(
    data: Dataset,
    method: str | None = None,
    p: int | None = None,
    ks: Iterable[int] | None = None,
    horizon: int | None = None,
    clip: tuple[float | None, float | None] | None = None,
    max_step: float | None = None,
    *,
    target: str | None = None,
    as_known: bool = True,
    split: tuple[float, float] | None = None,
    own: bool = False,
    components: int | None = None,
    variable: str | None = None,
) -> Sweep:
    """Fit on the training rows for each k, and score recursive forecasts on the validation rows.

    Args:
        method: how the k predicting series are chosen: "knn", "corr" or "pca". By default it is "knn" if
            the sites have coordinates, and else "corr".
        p: the lag order. It and the horizon default to what suits the step: 7 for days, and 12 for months.
        ks: by default, a ladder over the whole range.
        horizon: the steps forecast from each origin.
        clip, max_step: each forecast step is held within `max_step` of the one before, then within `clip`.
        target: the variable or series whose errors count.
        as_known: prepare each forecast's past from the samples before it, and score it on real samples.
        split: the shares of the rows at which training and validation end.
        own: for pca, also give each series its own past.
        components: for pca; by default the fewest that explain 75%.
        variable: of several, the one whose errors are pooled. By default it is the one whose name says
            that it follows, or else the last; and all if the data is standardised.
    """
    if method is None:
        method = Corr.name if coordinates(getattr(data, "sites", None)) is None else Knn.name
    asked = set_up(
        data,
        one_of("method", method, selection_methods()),
        p,
        horizon,
        split,
        target=target,
        variable=variable,
        settings={"own": own, "components": components},
        clip=clip,
        max_step=max_step,
        as_known=bool(as_known),
    )
    panel, model, trial = asked.panel, asked.model, asked.trial
    assert isinstance(model, SelectionModel)
    fit_end, score_end, _ = trial.periods(panel)
    if ks is None:
        ks = model.ladder(panel, fit_end)
    given = ks if isinstance(ks, Iterable) else [ks]
    chosen = sorted({model.k_within(k, panel) for k in given})
    if not chosen:
        raise InputError("ks is empty. Give at least one k.")
    table = score_table(panel, model, chosen, trial)
    best_k = int(table[score_column(panel.by_relative_error)].fillna(np.inf).idxmin())
    seen = trial.seen(panel, fit_end)
    notes = [*seen.caveats(fit_end, score_end), *model.notes(seen, fit_end)]
    notes += trial.limit_notes(seen.values[:fit_end])
    return Sweep(
        table=table.drop(columns="validation_skill"),
        skill=table["validation_skill"].rename("skill"),
        best_k=best_k,
        training_rows=fit_end - model.p,
        method=method,
        p=model.p,
        horizon=trial.horizon,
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
    panel: Panel, p: int, trial: Trial, *, on_all_series: bool, relative: bool = False
) -> dict[str, float]:
    """The validation RMSE or relative error of each model that stands beside a sweep as a level line."""
    return {
        name: score_on(on_validation, panel, kind(p).adapted(panel), trial, relative=relative)
        for name, kind in MODELS.items()
        if kind.is_reference and (on_all_series or not kind.uses_all_series)
    }


def sweep_finding(panel: Panel, best: Model, trial: Trial, *, relative: bool) -> str:
    """Against whichever of repeating the last value and own past alone does better on validation."""
    rivals = (baseline(panel), Ar(best.p))
    rival = min(rivals, key=lambda each: score_on(on_validation, panel, each, trial, relative=relative))
    evidence = weigh_on_validation(panel, best, rival, trial, relative=relative)
    verdict = versus(evidence.error, evidence.baseline_error, rival.name)
    score = f"{'relative' if relative else 'validation'} error of {number(evidence.error)}"
    result = f"at best, {best.full_label} has a {score}, {verdict}"
    if evidence.clear:
        finding = f"Other series help: {result}."
    elif evidence.ahead:
        finding = f"No clear gain from other series: {result}, which could be luck."
    else:
        finding = f"Other series do not help: {result}."
    return as_scored(finding, panel, trial)
