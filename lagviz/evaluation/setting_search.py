"""Each method's own setting, chosen on the validation rows."""

from dataclasses import replace

from lagviz.core.cache import RESULTS
from lagviz.core.errors import InputError
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.panel import Panel
from lagviz.evaluation.forecasts import on_validation
from lagviz.evaluation.sweep import default_ks, score_table
from lagviz.models.trial import (
    LASSO_PENALTIES,
    PENALISED,
    RIDGE_PENALTIES,
    SELECTING,
    WITH_K,
    Candidate,
    Spec,
    Trial,
)

_COMPONENTS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200)
_GNAR_NEIGHBOURS = (0, 1, 2, 5, 10, 20)
_POOLED_NEIGHBOURS = 10


def options(panel: Panel, spec: Spec, trial: Trial) -> list[Candidate]:
    """The simplest first."""
    series, rows = len(panel.names), trial.ends(len(panel.times))[0] - spec.p
    if spec.method in ("ridge", "lasso"):
        penalties = RIDGE_PENALTIES if spec.method == "ridge" else LASSO_PENALTIES
        return [Candidate(replace(spec, penalty=penalty)) for penalty in penalties]
    if spec.method in SELECTING:
        return [Candidate(spec, k) for k in default_ks(panel, spec, trial)]
    ladders = {
        "pcr": (_COMPONENTS, max(1, min(series * spec.p, rows // 2))),
        "gnar": (_GNAR_NEIGHBOURS, series - 1),
        "pooled": ((_POOLED_NEIGHBOURS,), series - 1),
    }
    if spec.method not in ladders:
        return [Candidate(spec)]
    ladder, most = ladders[spec.method]
    return [Candidate(spec, k) for k in sorted({min(k, most) for k in ladder})]


def tuned(panel: Panel, spec: Spec, trial: Trial, progress: Progress = no_progress) -> Candidate:
    """The option with the lowest validation error, each fitted once on the training rows."""
    trial, candidates = trial.fixed, options(panel, spec, trial)
    if len(candidates) == 1:
        return candidates[0]
    if spec.method in SELECTING:
        table = score_table(panel, spec, default_ks(panel, spec, trial), trial, progress)
        return Candidate(spec, int(table["validation_rmse"].idxmin()))
    key = panel.seen(trial, trial.ends(len(panel.times))[0]).key
    return RESULTS.remember(("tuned", key, spec, trial), lambda: _best(panel, candidates, trial, progress))


def _best(panel: Panel, candidates: list[Candidate], trial: Trial, progress: Progress) -> Candidate:
    errors: list[float] = []
    for at, candidate in enumerate(candidates):
        errors.append(on_validation(panel, candidate, trial, part_of(progress, at, len(candidates))).rmse)
        # Each smaller lasso penalty costs more than all before it.
        if candidate.method == "lasso" and errors[-1] > min(errors):
            break
    return candidates[errors.index(min(errors))]


def candidate(panel: Panel, spec: Spec, k: int | None, trial: Trial) -> tuple[Candidate, list[str]]:
    """The model that a caller asked for, tuned if its k or penalty was left out; and a note on that."""
    method = spec.method
    if k is not None and method not in WITH_K:
        raise InputError(f"{method} takes no k. Leave it out, or choose one of {', '.join(WITH_K)}.")
    if (k is None and method in WITH_K) or (spec.penalty is None and method in PENALISED):
        model = tuned(panel, spec, trial)
        return model, [f"{model.setting} has the lowest validation error."] * (
            len(options(panel, spec, trial)) > 1
        )
    return Candidate(spec, None if k is None else spec.check_k(k, len(panel.names))), []
