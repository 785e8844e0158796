"""Each model's tuned setting, chosen on the validation rows."""

import numpy as np

from lagviz.core.cache import RESULTS
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.panel import Panel
from lagviz.evaluation.blending import blended
from lagviz.evaluation.forecasts import on_validation
from lagviz.evaluation.score_table import score_column, score_table
from lagviz.evaluation.scores import score_on
from lagviz.models.auto import Auto
from lagviz.models.base import Model
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.trial import Trial


def options(panel: Panel, model: Model, trial: Trial) -> list[Model]:
    """The model at each rung of its ladder, the simplest first."""
    if model.tuned_setting is None:
        return [model]
    return [model.at(value) for value in model.ladder(panel, trial.periods(panel).validation)]


def tuned(
    panel: Panel,
    model: Model,
    trial: Trial,
    progress: Progress = no_progress,
    *,
    relative: bool | None = None,
) -> Model:
    """The option with the lowest validation error, each fitted once on the training rows.

    That is the `relative` error or the RMSE; by default, the one that is free of the panel's units.
    """
    relative = panel.by_relative_error if relative is None else relative
    trial = trial.fixed
    key = ("tuned", panel.key, panel.scored.tobytes(), model, trial, trial.periods(panel))
    if isinstance(model, Auto):
        return RESULTS.remember(key, lambda: blended(panel, model, trial, progress))
    candidates = options(trial.training_panel(panel), model, trial)
    if len(candidates) == 1:
        return candidates[0]
    if isinstance(model, SelectionModel):
        table = score_table(panel, model, [each.tuned_to for each in candidates], trial, progress)
        return model.at(int(table[score_column(relative)].fillna(np.inf).idxmin()))
    return RESULTS.remember((*key, relative), lambda: _best(panel, candidates, trial, progress, relative))


def settled(panel: Panel, model: Model, trial: Trial) -> tuple[Model, list[str]]:
    """The model that a caller asked for, tuned if its setting was left open; and a note on that."""
    if isinstance(model, Auto) or (model.tuned_setting and model.tuned_to is None):
        best = tuned(panel, model, trial)
        if len(options(panel, model, trial)) == 1:
            return best, []
        return best, [best.choice_note]
    if model.tuned_setting == "k":
        return model.at(model.checked_k(model.tuned_to, len(panel.names))), []
    return model, []


def _best(panel: Panel, candidates: list[Model], trial: Trial, progress: Progress, relative: bool) -> Model:
    errors: list[float] = []
    for at, candidate in enumerate(candidates):
        report = part_of(progress, at, len(candidates))
        errors.append(score_on(on_validation, panel, candidate, trial, report, relative=relative))
        if candidate.stops_when_worse and errors[-1] > min(errors):
            break
    return candidates[errors.index(min(errors))]
