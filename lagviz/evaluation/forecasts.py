"""A model's forecasts from every origin of a period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lagviz.core.arrays import rmse
from lagviz.core.blas import one_blas_thread
from lagviz.core.cache import RESULTS, digest
from lagviz.core.errors import InputError
from lagviz.core.parallel import slices, spread
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.data.directions import around
from lagviz.data.panel import Panel
from lagviz.evaluation.adjust.adjusted import Adjusted, stages
from lagviz.models.auto import Blend
from lagviz.models.base import Model, Training
from lagviz.models.last import Last
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.trial import Trial

_MOST_FORECASTS = 100_000_000
# Few, as a lasso starts from the fit before it only within a piece.
_ROLLING_PIECES = 12


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Forecasts from the origins of one period.

    Attributes:
        panel: what they could see.
        values: start × step × series, at `steps` ahead.
        held: the share of them that is at a limit.
        end: steps that fall on this row or later are not scored.
    """

    panel: Panel
    starts: np.ndarray
    steps: np.ndarray
    values: np.ndarray
    held: float
    end: int | None = None

    @property
    def errors(self) -> np.ndarray:
        """With gaps where there is no sample to score against."""
        errors, directions = self.values - self.against(self.panel.actual), self.panel.directions
        return np.where(directions, around(errors), errors) if directions.any() else errors

    def against(self, values: np.ndarray) -> np.ndarray:
        """From time × series, what these forecasts are compared with."""
        found = actuals(values[: self.end], self.starts, self.steps[-1])
        return found if len(self.steps) == self.steps[-1] else found[:, self.steps - 1]

    @property
    def whole(self) -> "Forecasts":
        """Those from the origins whose steps all lie in the period."""
        if self.end is None:
            return self
        count = np.count_nonzero(self.starts + self.steps[-1] <= self.end)
        return Forecasts(self.panel, self.starts[:count], self.steps, self.values[:count], self.held)

    @property
    def rmse(self) -> float:
        return rmse(self.panel.pooled(self.errors))


def actuals(values: np.ndarray, starts: np.ndarray, horizon: int) -> np.ndarray:
    """From time × series, what forecasts from `starts` are compared with: start × step × series."""
    if starts[-1] + horizon <= len(values) and (np.diff(starts) == 1).all():
        # A view, where a copy would be as many times the size of the data as there are steps.
        return sliding_window_view(values, horizon, axis=0)[starts[0] : starts[-1] + 1].transpose(0, 2, 1)
    rows = starts[:, None] + np.arange(horizon)
    if rows.max() < len(values):
        return values[rows]
    return np.where((rows < len(values))[..., None], values[np.minimum(rows, len(values) - 1)], np.nan)


def on_validation(
    panel: Panel, model: Model, trial: Trial, progress: Progress = no_progress, every: int = 1
) -> Forecasts:
    split = trial.periods(panel)
    return _scored(panel, model, trial, split.validation, split.test, progress, every)


def on_test(
    panel: Panel, model: Model, trial: Trial, progress: Progress = no_progress, every: int = 1
) -> Forecasts:
    return _scored(panel, model, trial, trial.periods(panel).test, len(panel.times), progress, every)


def through_validation(
    panel: Panel, model: Model, trial: Trial, progress: Progress = no_progress
) -> Forecasts:
    """From every origin of the period, also those whose later steps lie beyond it. Short data needs them."""
    split = trial.periods(panel)
    return _through(panel, model, trial, split.validation, split.test, progress)


def through_test(panel: Panel, model: Model, trial: Trial, progress: Progress = no_progress) -> Forecasts:
    return _through(panel, model, trial, trial.periods(panel).test, len(panel.times), progress)


def each_through_validation(
    panel: Panel, models: Sequence[Model], trial: Trial, progress: Progress
) -> list[Forecasts | InputError]:
    """As `through_validation`, for several models side by side."""
    fit_end, score_end, _ = trial.periods(panel)
    _check_through(panel, max(model.lags for model in models), trial, fit_end, score_end)
    found = _adjusted(trial.seen(panel, fit_end), models, trial, range(fit_end, score_end), progress)
    return [each if isinstance(each, InputError) else replace(each, end=score_end) for each in found]


def past_the_end(panel: Panel, model: Model, trial: Trial, progress: Progress = no_progress) -> Forecasts:
    rows = len(panel.times)
    return _forecasts(trial.seen(panel, rows), model, trial, range(rows, rows + 1), progress)


def scored_starts(panel: Panel, p: int, trial: Trial, fit_end: int, score_end: int) -> range:
    """`panel` is the one that is seen from `fit_end`."""
    trial.check_rows(len(panel.times), p, fit_end, score_end)
    if np.isnan(panel.pooled(panel.actual[fit_end:score_end])).all():
        raise InputError(
            "No real sample is left to score forecasts against: a change needs two samples that far apart. "
            "Choose a longer step, leave the differencing off, or move the split."
        )
    _check_memory(panel, score_end - fit_end, trial.horizon)
    return range(fit_end, score_end - trial.horizon + 1)


def _check_memory(panel: Panel, starts: int, horizon: int) -> None:
    if (longest := _MOST_FORECASTS // (starts * len(panel.names))) < horizon:
        raise InputError(f"So many forecasts are too large for memory. Use a horizon of at most {longest}.")


def _scored(
    panel: Panel, model: Model, trial: Trial, fit_end: int, score_end: int, progress: Progress, every: int
) -> Forecasts:
    trial.check_rows(len(panel.times), model.lags, fit_end, score_end)
    seen = trial.seen(panel, fit_end)
    starts = scored_starts(seen, model.lags, trial, fit_end, score_end)[::every]
    if every == 1:
        # Its intervals need the forecasts from the later origins too.
        return _through(panel, model, trial, fit_end, score_end, progress).whole
    return _forecasts(seen, model, trial, starts, progress)


def _check_through(panel: Panel, lags: int, trial: Trial, fit_end: int, score_end: int) -> None:
    replace(trial, horizon=1).check_rows(len(panel.times), lags, fit_end, score_end)
    _check_memory(panel, score_end - fit_end, trial.horizon)


def _through(
    panel: Panel, model: Model, trial: Trial, fit_end: int, score_end: int, progress: Progress
) -> Forecasts:
    _check_through(panel, model.lags, trial, fit_end, score_end)
    found = _forecasts(trial.seen(panel, fit_end), model, trial, range(fit_end, score_end), progress)
    return replace(found, end=score_end)


def _forecasts(seen: Panel, model: Model, trial: Trial, starts: range, progress: Progress) -> Forecasts:
    # The baseline stays what its name says, and a sweep's validation errors stay those of its own fast path.
    is_swept = isinstance(model, SelectionModel) and starts[0] == trial.periods(seen).validation
    if isinstance(model, Last) or is_swept:
        return _as_it_is(seen, model, trial, starts, progress)
    if isinstance(found := _adjusted(seen, [model], trial, starts, progress)[0], InputError):
        raise found
    return found


def _adjusted(
    seen: Panel, models: Sequence[Model], trial: Trial, starts: range, progress: Progress
) -> list[Forecasts | InputError]:
    """Per model, its forecasts of the adjusted panel with all put back; or why it cannot be fitted."""
    plan = digest(*(each.future for each in seen.drivers.values()))
    keys = [("adjusted", seen.key, plan, model, trial, starts) for model in models]
    if None not in (known := [RESULTS.get(key) for key in keys]):
        return [Forecasts(seen, np.array(starts), trial.steps, *each) for each in known]
    parts, by_stage = stages(seen, starts), []
    for at, part in enumerate(parts):
        with one_blas_thread():
            by_stage.append(_in_one_stage(seen, models, trial, part, part_of(progress, at, len(parts))))
    results: list[Forecasts | InputError] = []
    for key, own in zip(keys, zip(*by_stage, strict=True), strict=True):
        if failed := [each for each in own if isinstance(each, InputError)]:
            results.append(failed[0])
            continue
        values = own[0].values if len(own) == 1 else np.concatenate([each.values for each in own])
        held = float(np.average([each.held for each in own], weights=[len(part) for part in parts]))
        # Those that nothing has changed are in the cache already.
        if len(own) > 1 or own[0].values is not RESULTS.get(_key(seen, key[3], trial, starts), [None])[0]:
            RESULTS.put(key, (values, held))
        results.append(Forecasts(seen, np.array(starts), trial.steps, values, held))
    return results


def _in_one_stage(
    seen: Panel, models: Sequence[Model], trial: Trial, starts: range, progress: Progress
) -> list[Forecasts | InputError]:
    is_from_outside = bool(seen.ahead or seen.holidays)
    adjusted = Adjusted.of(seen, models, starts, trial, part_of(progress, 0, 2))
    report = part_of(progress, 1, 2) if seen.ahead else progress
    # `clip` is for the forecasts as they come out, and would not suit what is left of them.
    free = replace(trial, clip=None) if is_from_outside or seen.directions.any() else trial
    results: list[Forecasts | InputError] = []
    for own in zip(
        *(_of_each(panel, models, free, starts, report) for panel in adjusted.panels), strict=True
    ):
        if failed := [each for each in own if isinstance(each, InputError)]:
            results.append(failed[0])
            continue
        values, held = (
            adjusted.restored([each.values for each in own], own[0].starts, trial.steps),
            own[0].held,
        )
        if trial.clip and values is not own[0].values:
            values, clipped = trial.clipped(values)
            held = max(held, clipped)
        results.append(Forecasts(seen, own[0].starts, trial.steps, values, held))
    return results


def _as_it_is(seen: Panel, model: Model, trial: Trial, starts: range, progress: Progress) -> Forecasts:
    def fixed() -> tuple[np.ndarray, float]:
        if isinstance(model, Blend):
            # Part by part, as choosing the weights has cached most of them.
            found = []
            for each in _of_each(seen, [part for part, _ in model.parts], trial, starts, progress):
                if isinstance(each, InputError):
                    raise each
                found.append((each.values, each.held))
            return model.mix(found, seen, np.array(starts), trial)
        fitted = model.fit(Training(seen, range(starts[0]), list(trial.steps), starts[0], progress=progress))
        return fitted.forecast(seen, np.array(starts), trial)

    def rolling() -> tuple[np.ndarray, float]:
        pieces = [(model, trial, starts[0], starts[part]) for part in slices(len(starts), 2, _ROLLING_PIECES)]
        found = [each for part in spread(_refitted, seen, pieces, progress, key=seen.key) for each in part]
        return np.concatenate([values for values, _ in found]), float(np.mean([held for _, held in found]))

    with one_blas_thread():
        compute = rolling if trial.rolls and model.learns else fixed
        values, held = RESULTS.remember(_key(seen, model, trial, starts), compute)
    return Forecasts(seen, np.array(starts), trial.steps, values, held)


def _key(seen: Panel, model: Model, trial: Trial, starts: range) -> tuple[object, ...]:
    return "forecasts", seen.key, model, trial, starts


def _of_each(
    seen: Panel, models: Sequence[Model], trial: Trial, starts: range, progress: Progress
) -> list[Forecasts | InputError]:
    """Per model its forecasts, or why it cannot be fitted. What a cluster computes is cached here too."""
    found = {model: RESULTS.get(_key(seen, model, trial, starts)) for model in models}
    pieces = [(model, trial, starts) for model in models if found[model] is None]
    # A single model spreads its own work, and its progress is finer.
    done = (
        [_part(seen, pieces[0], progress)]
        if len(pieces) == 1
        else spread(_part, seen, pieces, progress, key=seen.key)
    )
    for piece, each in zip(pieces, done, strict=True):
        found[piece[0]] = each
        if not isinstance(each, InputError) and RESULTS.get(_key(seen, *piece)) is None:
            RESULTS.put(_key(seen, *piece), each)
    return [
        each if isinstance(each, InputError) else Forecasts(seen, np.array(starts), trial.steps, *each)
        for each in found.values()
    ]


def _part(
    seen: Panel, piece: tuple[Model, Trial, range], progress: Progress
) -> tuple[np.ndarray, float] | InputError:
    try:
        found = _as_it_is(seen, *piece, progress)
    except InputError as error:
        return error
    return found.values, found.held


def _refitted(
    seen: Panel, piece: tuple[Model, Trial, int, range], progress: Progress
) -> list[tuple[np.ndarray, float]]:
    (model, trial, fit_end, starts), found, fitted = piece, [], None
    for done, start in enumerate(starts):
        progress(done / len(starts))
        training = Training(
            seen,
            rows=range(start - min(start, trial.window or start), start),
            steps=list(trial.steps),
            first_end=fit_end,
            is_refit=True,
            forgetting=trial.forgetting or 1.0,
            earlier=fitted,
            progress=part_of(progress, done, len(starts)),
        )
        fitted = model.fit(training)
        found.append(fitted.forecast(seen, np.array([start]), trial))
    return found
