"""The weights of auto's forecast combination, from its candidates' errors in the validation period."""

from dataclasses import replace

import numpy as np

from lagviz.core.errors import InputError
from lagviz.core.progress import Progress
from lagviz.data.panel import Panel
from lagviz.evaluation.forecasts import each_through_validation
from lagviz.models.auto import Auto, Blend
from lagviz.models.base import Model
from lagviz.models.last import baseline
from lagviz.models.pooled import Pooled
from lagviz.models.trial import Trial

_CAUTION = 0.2
_STRETCHES, _LEAST_ORIGINS_A_STRETCH = 4, 4
_LEAST_WEIGHT = 0.05
_EXACT = 1e-9
# A blend that lies this near the last value, as a share of its squared error, could gain 1.5% at most.
_AS_GOOD_AS_LAST = 0.03


def blended(panel: Panel, auto: Auto, trial: Trial, progress: Progress) -> Blend:
    fit_end, score_end, _ = trial.periods(panel)
    replace(trial, horizon=1).check_rows(len(panel.times), auto.lags, fit_end, score_end)
    trusted = auto.candidates(trial.seen(panel, fit_end), fit_end)
    errors = _errors(panel, list(trusted), trial, progress)
    stacked, before = np.stack(list(errors.values())), np.array([trusted[model] for model in errors])
    if not (np.abs(stacked) > 0).any():
        return replace(
            auto.blend(dict(zip(errors, (before / before.sum()).tolist(), strict=True))), is_validated=False
        )
    weights = best_weights(stacked, before / before.sum())
    last = errors[baseline(panel)]
    # A season that only the longer fit of the test period can show makes validation a poor guide.
    if _is_near(np.tensordot(weights, stacked, axes=1), last) and not _gains_a_season(panel, trial):
        return auto.blend({baseline(panel): 1.0})
    return auto.blend(dict(zip(errors, weights.tolist(), strict=True)))


def best_weights(errors: np.ndarray, before: np.ndarray) -> np.ndarray:
    """From model × origin × step × series errors with gaps: weights of at least 0 that sum to 1.

    They minimise the log of the relative error, plus a penalty on leaving `before` that fades as the evidence
    grows. Half of that error is over stretches of the period, so that one stormy spell does not decide.
    """
    _, origins, horizon, series = errors.shape
    errors = np.where(np.isnan(errors).any(axis=0), 0, errors)
    parts = np.array_split(errors, np.clip(origins // _LEAST_ORIGINS_A_STRETCH, 1, _STRETCHES), axis=1)
    by_stretch = [_products(part) for part in parts]
    products = np.concatenate([*by_stretch, *[np.sum(by_stretch, axis=0)] * len(parts)])
    sizes = np.einsum("sii->si", products)
    # As in the relative error, one exact forecast of a quiet series must not decide, unless all are exact.
    counts = sizes.min(axis=1) > _EXACT * sizes.max(axis=1)
    if not counts.any():
        counts = sizes.any(axis=1)
    products = products[counts] / sizes[counts].max(axis=1, initial=0)[:, None, None]
    if not len(products):
        return before
    caution = _CAUTION / np.sqrt((origins / horizon + 1) * np.sqrt(series))
    weights = _minimised(products, before, caution, np.ones(len(before), dtype=bool))
    return _minimised(products, before, caution, weights >= _LEAST_WEIGHT)


def _products(errors: np.ndarray) -> np.ndarray:
    """Series × model × model: the sums of products of errors, which give any blend's squared error."""
    by_series = errors.reshape(len(errors), -1, errors.shape[-1]).transpose(2, 0, 1)
    return by_series @ by_series.transpose(0, 2, 1)


def _minimised(products: np.ndarray, before: np.ndarray, caution: float, allowed: np.ndarray) -> np.ndarray:
    from scipy.optimize import minimize

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        pulls = products @ weights
        squares, away = np.maximum(pulls @ weights, 0) + _EXACT, weights - before
        slope = (pulls / squares[:, None]).mean(axis=0) + 2 * caution * away
        return np.log(squares).mean() / 2 + caution * away @ away, slope

    # The loss can have several dips, so the search also starts from the best single model.
    alone = min(np.eye(len(before))[allowed], key=lambda weights: loss(weights)[0])
    found = [alone]
    for start in (alone, allowed / allowed.sum()):
        best = minimize(
            loss,
            start,
            jac=True,
            method="SLSQP",
            bounds=[(0, float(each)) for each in allowed],
            constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1, "jac": np.ones_like},
        ).x
        if (best := np.where(allowed & (best > 1e-6), best, 0)).any():
            found.append(best / best.sum())
    return min(found, key=lambda weights: loss(weights)[0])


def _errors(panel: Panel, models: list[Model], trial: Trial, progress: Progress) -> dict[Model, np.ndarray]:
    """Without pooled if that has too few samples or too many series. The blend can do without it."""
    errors = {}
    for model, found in zip(models, each_through_validation(panel, models, trial, progress), strict=True):
        if not isinstance(found, InputError):
            errors[model] = panel.pooled(found.errors)
        elif not isinstance(model, Pooled):
            raise found
    return errors


def _is_near(errors: np.ndarray, last: np.ndarray) -> bool:
    apart, size = (np.nansum(each**2, axis=(0, 1)) for each in (errors - last, last))
    return bool(size.any() and np.mean(apart[size > 0] / size[size > 0]) < _AS_GOOD_AS_LAST)


def _gains_a_season(panel: Panel, trial: Trial) -> bool:
    before, after = (trial.seen(panel, end).seasons(end) for end in trial.periods(panel)[:2])
    return len(after) > len(before)
