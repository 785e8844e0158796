"""A selection model's scores on the validation rows, for many k at once."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from lagviz.core.arrays import rmse_over, root_mean, squares_of_known
from lagviz.core.cache import RESULTS
from lagviz.core.parallel import spread
from lagviz.core.progress import Progress, no_progress
from lagviz.data.panel import Panel
from lagviz.evaluation.forecasts import actuals, on_validation, scored_starts
from lagviz.evaluation.scores import mean_ratio
from lagviz.models.last import baseline
from lagviz.models.linear.fit import LinearFit
from lagviz.models.linear.least_squares import fit_nested
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.trial import Trial

COLUMNS = ["variables", "train_rmse", "validation_rmse", "norm", "validation_skill"]
Score = tuple[int, float, float, float, float]
_QUICK_VARIABLES = 50
_WIDE_BATCH = 4
_COEFFICIENTS_AT_ONCE = 30_000_000


def score_column(relative: bool) -> str:
    return "validation_skill" if relative else "validation_rmse"


def score_table(
    panel: Panel, model: SelectionModel, ks: Sequence[int], trial: Trial, progress: Progress = no_progress
) -> pd.DataFrame:
    """Index k, and COLUMNS."""
    if sum(ks) * model.p * len(panel.names) <= _COEFFICIENTS_AT_ONCE:
        return _as_table(dict(zip(ks, _scores(panel, model, ks, trial, progress), strict=True)))
    *_, table = growing_table(panel, model, ks, trial, progress)
    return table


def growing_table(
    panel: Panel, model: SelectionModel, ks: Sequence[int], trial: Trial, progress: Progress = no_progress
) -> Iterator[pd.DataFrame]:
    """The sweep's table each time it gains rows, small models first; just once if all are known."""
    known = {k: score for k in ks if (score := RESULTS.get(_key(panel, model, k, trial)))}
    batches = _batches(panel, model, [k for k in ks if k not in known], trial)
    if not batches:
        yield _as_table(known)
    for batch in batches:
        before, size = len(known), len(batch)

        def overall(done: float, before: int = before, size: int = size) -> None:
            progress((before + done * size) / len(ks))

        known.update(zip(batch, _scores(panel, model, batch, trial, overall), strict=True))
        yield _as_table(known)


def _scores(
    panel: Panel, model: SelectionModel, ks: Sequence[int], trial: Trial, progress: Progress = no_progress
) -> list[Score]:
    """A row of the sweep's table per k."""
    scores = [RESULTS.get(_key(panel, model, k, trial)) for k in ks]
    if all(scores):
        return scores
    fit_end, score_end, _ = trial.periods(panel)
    panel = trial.seen(panel, fit_end)
    starts = np.array(scored_starts(panel, model.p, trial, fit_end, score_end))
    actual = actuals(panel.actual, starts, trial.horizon)
    of_last = panel.pooled(rmse_over(on_validation(panel, baseline(panel), trial).errors, (0, 1)))

    def score(_: None, fitted: tuple[int, LinearFit], __: Progress) -> Score:
        k, fit = fitted
        assert fit.mean_squares is not None
        blocks = fit.in_blocks(panel, starts, trial)
        squares = np.sum(
            [squares_of_known(found - actual[part], (0, 1)) for part, found, _ in blocks], axis=0
        )
        return (
            model.at(k).variables(len(panel.names)),
            float(np.sqrt(fit.mean_squares[panel.scored].mean())),
            float(root_mean(panel.pooled(squares).sum(axis=1))),
            float(np.linalg.norm(fit.coefficients)),
            mean_ratio(root_mean(panel.pooled(squares)), of_last),
        )

    fits = fit_nested(panel, [model.at(k) for k in ks], fit_end, progress)
    scores = spread(score, None, list(zip(ks, fits, strict=True)), lambda done: progress(1.0))
    for k, row in zip(ks, scores, strict=True):
        RESULTS.put(_key(panel, model, k, trial), row)
    return scores


def _key(panel: Panel, model: SelectionModel, k: int, trial: Trial) -> tuple[object, ...]:
    return (
        "validation",
        trial.training_panel(panel).key,
        panel.scored.tobytes(),
        model.at(k),
        trial,
        trial.periods(panel),
    )


def _batches(panel: Panel, model: SelectionModel, ks: list[int], trial: Trial) -> list[list[int]]:
    """The k that share their work: a quick first few, the rest below the peak, then some at a time."""
    rows = trial.periods(panel).validation - model.p
    variables = {k: model.at(k).variables(len(panel.names)) for k in sorted(ks)}
    quick = [k for k, count in variables.items() if count <= min(rows, _QUICK_VARIABLES)]
    tall = [k for k, count in variables.items() if _QUICK_VARIABLES < count <= rows]
    wide = [k for k, count in variables.items() if count > rows]
    later = [wide[at : at + _WIDE_BATCH] for at in range(0, len(wide), _WIDE_BATCH)]
    return [batch for batch in (quick, tall, *later) if batch]


def _as_table(scores: dict[int, Score]) -> pd.DataFrame:
    return pd.DataFrame(list(scores.values()), pd.Index(list(scores), name="k"), COLUMNS).sort_index()
