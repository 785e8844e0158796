"""Validation error against the number of variables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.cache import RESULTS
from lagviz.core.errors import InputError, one_of
from lagviz.core.parallel import spread
from lagviz.core.progress import Progress, no_progress
from lagviz.data.dataset import Dataset
from lagviz.data.panel import Panel, as_panel
from lagviz.evaluation.forecasts import scored_starts
from lagviz.models.linear.fit import Model, actuals, rmse
from lagviz.models.linear.least_squares import fit
from lagviz.models.neighbours import selection_notes
from lagviz.models.trial import DEFAULT_SPLIT, SELECTING, Spec, Trial

COLUMNS = ["variables", "train_rmse", "validation_rmse", "norm"]
Score = tuple[int, float, float, float]

_LADDER = (1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000, 2000, 5000)
_QUICK_VARIABLES = 50
_WIDE_BATCH = 4
_COEFFICIENTS_AT_ONCE = 30_000_000


@dataclass(frozen=True, eq=False)
class Sweep:
    """One method over several k.

    Attributes:
        table: index k; variables, train_rmse, validation_rmse, norm.
        best_k: the k of the lowest validation error.
        training_rows: the error peaks where the variables equal this number.
    """

    table: pd.DataFrame
    best_k: int
    training_rows: int
    method: str
    p: int
    horizon: int
    clip: tuple[float | None, float | None] | None
    max_step: float | None
    as_known: bool
    split: tuple[float, float]
    notes: tuple[str, ...]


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
    """
    spec = Spec(one_of("method", method, SELECTING), p, own, components)
    trial, panel = Trial(horizon, clip, max_step, split, bool(as_known)), as_panel(data)
    fit_end, score_end = trial.ends(len(panel.times))
    if ks is None:
        ks = default_ks(panel, spec, trial)
    chosen = sorted({spec.check_k(k, len(panel.names)) for k in (ks if isinstance(ks, Iterable) else [ks])})
    if not chosen:
        raise InputError("ks is empty. Give at least one k.")
    table = score_table(panel, spec, chosen, trial)
    panel = panel.seen(trial, fit_end)
    notes = [*panel.caveats(fit_end, score_end), *selection_notes(panel, spec, fit_end)]
    notes += trial.limit_notes(panel.values[:fit_end])
    return Sweep(
        table=table,
        best_k=int(table["validation_rmse"].idxmin()),
        training_rows=fit_end - p,
        method=method,
        p=p,
        horizon=horizon,
        clip=trial.clip,
        max_step=max_step,
        as_known=trial.as_known,
        split=trial.split,
        notes=tuple(notes),
    )


def default_ks(panel: Panel, spec: Spec, trial: Trial, low: int = 0, high: int | None = None) -> list[int]:
    """Every k of a short range. Of a long one: its ends, a fixed ladder, and the k around the peak."""
    ks = ladder_ks(spec.k_range(len(panel.names)), low, high)
    low, high = ks[0], ks[-1]
    if len(ks) > high - low:
        return ks
    peak = spec.peak_k(trial.ends(len(panel.times))[0])
    near_peak = [round(peak * factor) for factor in (0.88, 1, 1.12)]
    away = [k for k in ks if not 0.85 * peak < k < 1.15 * peak]
    return sorted({low, high, *(k for k in [*away, *near_peak] if low < k < high)})


def ladder_ks(allowed: range, low: int = 0, high: int | None = None) -> list[int]:
    """The k of `default_ks` that do not depend on the lag order."""
    high = allowed[-1] if high is None else min(high, allowed[-1])
    low = min(max(low, allowed[0]), high)
    if high - low < 16:
        return list(range(low, high + 1))
    return [low, *(k for k in _LADDER if low < k < high), high]


def score_table(
    panel: Panel, spec: Spec, ks: Sequence[int], trial: Trial, progress: Progress = no_progress
) -> pd.DataFrame:
    if sum(ks) * spec.p * len(panel.names) <= _COEFFICIENTS_AT_ONCE:
        return _as_table(dict(zip(ks, validate(panel, spec, ks, trial, progress), strict=True)))
    *_, table = growing_table(panel, spec, ks, trial, progress)
    return table


def growing_table(
    panel: Panel, spec: Spec, ks: Sequence[int], trial: Trial, progress: Progress = no_progress
) -> Iterator[pd.DataFrame]:
    """The sweep's table each time it gains rows, small models first; just once if all are known."""
    known = {k: score for k in ks if (score := RESULTS.get(_key(panel, spec, k, trial)))}
    batches = _batches(panel, spec, [k for k in ks if k not in known], trial)
    if not batches:
        yield _as_table(known)
    for batch in batches:
        before, size = len(known), len(batch)

        def overall(done: float, before: int = before, size: int = size) -> None:
            progress((before + done * size) / len(ks))

        known.update(zip(batch, validate(panel, spec, batch, trial, overall), strict=True))
        yield _as_table(known)


def validate(
    panel: Panel, spec: Spec, ks: Sequence[int | None], trial: Trial, progress: Progress = no_progress
) -> list[Score]:
    """A row of the sweep's table per k."""
    scores = [RESULTS.get(_key(panel, spec, k, trial)) for k in ks]
    if all(scores):
        return scores
    fit_end, score_end = trial.ends(len(panel.times))
    panel = panel.seen(trial, fit_end)
    starts = np.array(scored_starts(panel, spec.p, trial, fit_end, score_end))
    actual = actuals(panel.actual, starts, trial.horizon)

    def score(_: None, fitted: tuple[int | None, Model], __: Progress) -> Score:
        k, model = fitted
        errors = model.forecast(panel, starts, trial)[0] - actual
        train_rmse = model.train_rmse(panel.values[:fit_end])
        return (
            spec.variables(k, len(panel.names)),
            train_rmse,
            rmse(errors),
            float(np.linalg.norm(model.coefficients)),
        )

    models = fit(panel, spec, ks, fit_end, progress)
    scores = spread(score, None, list(zip(ks, models, strict=True)), lambda done: progress(1.0))
    for k, row in zip(ks, scores, strict=True):
        RESULTS.put(_key(panel, spec, k, trial), row)
    return scores


def _key(panel: Panel, spec: Spec, k: int | None, trial: Trial) -> tuple[object, ...]:
    return "validation", panel.seen(trial, trial.ends(len(panel.times))[0]).key, spec, k, trial


def _batches(panel: Panel, spec: Spec, ks: list[int], trial: Trial) -> list[list[int]]:
    """The k that share their work: a quick first few, the rest below the peak, then some at a time."""
    rows = trial.ends(len(panel.times))[0] - spec.p
    variables = {k: spec.variables(k, len(panel.names)) for k in sorted(ks)}
    quick = [k for k, count in variables.items() if count <= min(rows, _QUICK_VARIABLES)]
    tall = [k for k, count in variables.items() if _QUICK_VARIABLES < count <= rows]
    wide = [k for k, count in variables.items() if count > rows]
    later = [wide[at : at + _WIDE_BATCH] for at in range(0, len(wide), _WIDE_BATCH)]
    return [batch for batch in (quick, tall, *later) if batch]


def _as_table(scores: dict[int, Score]) -> pd.DataFrame:
    return pd.DataFrame(list(scores.values()), pd.Index(list(scores), name="k"), COLUMNS).sort_index()
