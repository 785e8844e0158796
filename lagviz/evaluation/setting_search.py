"""Each model's tuned setting, chosen on the validation rows."""

from lagviz.core.cache import RESULTS
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.panel import Panel
from lagviz.evaluation.forecasts import on_validation
from lagviz.evaluation.score_table import score_table
from lagviz.models.base import Model
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.trial import Trial


def options(panel: Panel, model: Model, trial: Trial) -> list[Model]:
    """The model at each rung of its ladder, the simplest first."""
    if model.tuned_setting is None:
        return [model]
    return [model.at(value) for value in model.ladder(panel, trial.ends(len(panel.times))[0])]


def tuned(panel: Panel, model: Model, trial: Trial, progress: Progress = no_progress) -> Model:
    """The option with the lowest validation error, each fitted once on the training rows."""
    trial, candidates = trial.fixed, options(panel, model, trial)
    if len(candidates) == 1:
        return candidates[0]
    if isinstance(model, SelectionModel):
        table = score_table(panel, model, [each.tuned_to for each in candidates], trial, progress)
        return model.at(int(table["validation_rmse"].idxmin()))
    key = ("tuned", trial.training_panel(panel).key, panel.scored.tobytes(), model, trial)
    return RESULTS.remember(key, lambda: _best(panel, candidates, trial, progress))


def settled(panel: Panel, model: Model, trial: Trial) -> tuple[Model, list[str]]:
    """The model that a caller asked for, tuned if its setting was left open; and a note on that."""
    if model.tuned_setting and model.tuned_to is None:
        best = tuned(panel, model, trial)
        if len(options(panel, model, trial)) == 1:
            return best, []
        return best, [f"{best.setting_text} has the lowest validation error."]
    if model.tuned_setting == "k":
        return model.at(model.checked_k(model.tuned_to, len(panel.names))), []
    return model, []


def _best(panel: Panel, candidates: list[Model], trial: Trial, progress: Progress) -> Model:
    errors: list[float] = []
    for at, candidate in enumerate(candidates):
        errors.append(on_validation(panel, candidate, trial, part_of(progress, at, len(candidates))).rmse)
        if candidate.stops_when_worse and errors[-1] > min(errors):
            break
    return candidates[errors.index(min(errors))]
