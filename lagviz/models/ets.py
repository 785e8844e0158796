"""Exponential smoothing of each series by itself. statsmodels chooses its form and its weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.colours import TEAL
from lagviz.core.thread_warnings import warnings_ignored
from lagviz.correlation.cycles import waves
from lagviz.correlation.seasons import LEAST_TURNS, Cycle
from lagviz.data.panel import Panel
from lagviz.models.base import Training
from lagviz.models.sample_model import ScaledModel, from_scores, training_seasons
from lagviz.models.scale import Scale
from lagviz.models.trial import Trial

_LEAST_SAMPLES = 8
# The weights come from the latest rows: this many, or a few turns of the season if that is more.
_LATEST_ROWS, _LATEST_TURNS = 600, 8
_NEARLY_WHOLE, _STRAIGHT = 0.9, 0.5
# In parameters, for the AIC. Real trends seldom last, and one that is wrongly kept costs much.
_DOUBT_OF_LASTING = 3
_STEADY = (1e-4, 0.02)
_WAVES = 6
# statsmodels' time grows with the season. A longer one takes this share of what the level leaves.
_LONGEST_FITTED_SEASON, _USUAL_SEASON_WEIGHT = 24, 0.1
_WEIGHTS = ("smoothing_level", "smoothing_trend", "smoothing_seasonal", "damping_trend")


@dataclass(frozen=True, eq=False)
class EtsFit:
    """Additive errors, trend and season, for scores less a fixed `pattern`, which is time × series.

    `weights` is _WEIGHTS × series. The states are run from row `first`, with `level` and `trend`.
    """

    scale: Scale
    pattern: np.ndarray
    season: int
    weights: np.ndarray
    level: np.ndarray
    trend: np.ndarray
    first: int

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """statsmodels takes no gaps and forecasts from one origin, so one pass here serves all of them."""
        left = self.scale.scores(panel.actual) - self.pattern[: len(panel.actual)]
        alpha, beta, gamma, damping = self.weights
        level, trend, season = self.level, self.trend, np.zeros((self.season, len(alpha)))
        steps, wanted, found = np.arange(1, trial.horizon + 1), set(starts.tolist()), {}
        reach, is_gap = np.cumsum(damping ** steps[:, None], axis=0), np.isnan(left)
        has_begun = np.logical_or.accumulate(~is_gap[self.first :])
        for row in range(self.first, starts.max()):
            level, trend = np.where(
                has_begun[row - self.first], (level + damping * trend, damping * trend), (level, trend)
            )
            error = np.where(is_gap[row], 0, left[row] - level - season[row % self.season])
            level, trend = level + alpha * error, trend + beta * error
            season[row % self.season] += gamma * error
            if row + 1 in wanted:
                ahead = row + steps
                found[row + 1] = level + reach * trend + season[ahead % self.season] + self.pattern[ahead]
        return from_scores(np.array([found[start] for start in starts]), self.scale, panel, starts, trial)


@dataclass(frozen=True)
class Ets(ScaledModel):
    name = "ets"
    title = "Exponential smoothing"
    colour = TEAL

    def variables(self, series: int) -> int:
        return len(_WEIGHTS)

    def fit(self, training: Training) -> EtsFit:
        rows, samples = training.rows, training.panel.actual
        scale, cycles = (
            Scale.learnt(samples[rows.start : rows.stop], self.tuned_to),
            training_seasons(training),
        )
        scores = scale.scores(samples[: rows.stop])
        scores[: rows.start] = np.nan
        smooth = [each for each in cycles if each.period % 1 or each.is_fine_year]
        season = max((each.steps for each in cycles if each not in smooth), default=1)
        first = max(rows.start, rows.stop - max(_LATEST_ROWS, _LATEST_TURNS * season))
        pattern = _pattern(scores, season, smooth, first, len(samples) + training.horizon)
        found = []
        for at, series in enumerate((scores - pattern[: rows.stop]).T):
            training.progress(at / scores.shape[1])
            found.append(_of_series(series, first, season))
        level, trend, *weights = np.array(found).T
        return EtsFit(scale, pattern, season, np.array(weights), level, trend, first)


def _pattern(scores: np.ndarray, season: int, smooth: Sequence[Cycle], first: int, length: int) -> np.ndarray:
    """`length` × series: a mean per place in the season from row `first` on, and waves for the `smooth`."""
    rows, pattern = np.arange(length), np.zeros((length, scores.shape[1]))
    if season > 1:
        recent = pd.DataFrame(_detrended(scores, season))[first:]
        means = recent.groupby(recent.index % season).mean().reindex(range(season))
        pattern += (means - means.mean()).fillna(0).to_numpy()[rows % season]
    for cycle in smooth:
        left = _detrended(scores - pattern[: len(scores)], cycle.steps)
        columns = waves(rows, cycle.period / np.arange(1, min(_WAVES, cycle.steps // 2) + 1)).T
        for at, series in enumerate(left.T):
            known = np.flatnonzero(~np.isnan(series))
            gram = columns[known].T @ columns[known] + np.eye(columns.shape[1])
            pattern[:, at] += columns @ np.linalg.solve(gram, columns[known].T @ series[known])
    return pattern


def _detrended(scores: np.ndarray, season: int) -> np.ndarray:
    """Less the centred mean over one turn, which the first and last half turn do not have."""
    means = pd.DataFrame(scores).rolling(season, min_periods=1, center=True).mean()
    if season % 2 == 0:
        means = (means + means.shift(-1)) / 2
    left = scores - means.to_numpy()
    left[: season // 2] = left[len(left) - season // 2 :] = np.nan
    return left


def _of_series(series: np.ndarray, first: int, season: int) -> list[float]:
    """As `_estimated`, from row `first` on of a series with gaps, which statsmodels does not take."""
    at = np.flatnonzero(~np.isnan(series))
    at = at[at >= first] if len(at) and at[-1] >= first else at[-1:]
    if not len(at) or len(at) < _NEARLY_WHOLE * (at[-1] - at[0] + 1):
        # Lines through many gaps would look like smooth trends, so the samples are closed up instead.
        return _estimated(series[at], season=1, may_trend=False)
    bridged = np.interp(np.arange(at[0], at[-1] + 1), at, series[at])
    return _estimated(bridged, season, may_trend=_may_trend(bridged))


def _may_trend(values: np.ndarray) -> bool:
    """Whether a line fits well, or the changes keep their direction. If not, a trend is not worth its fit."""
    moves = np.diff(values)
    if not moves.any():
        return False
    return bool(
        np.corrcoef(np.arange(len(values)), values)[0, 1] ** 2 > _STRAIGHT or moves[1:] @ moves[:-1] > 0
    )


def _estimated(values: np.ndarray, season: int, *, may_trend: bool) -> list[float]:
    """The first level and trend, and then the weights, of the form with the lowest AIC.

    The forms have no trend, a damped one that starts level, or a lasting one that stays near the best line.
    """
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    level = float(values[:3].mean()) if len(values) else np.nan
    if len(values) < _LEAST_SAMPLES or not np.ptp(values):
        return [level, 0, 1, 0, 0, 0]
    forms: list[tuple[int, dict[str, Any]]] = [(0, {"initial_level": level})]
    if may_trend:
        slope = np.polyfit(np.arange(len(values)), values, 1)[0]
        damped = {"initial_level": level, "initial_trend": 0.0, "damped_trend": True}
        lasting = {
            "initial_level": level - 2 * slope,
            "initial_trend": slope,
            "bounds": {"smoothing_trend": _STEADY},
        }
        forms += [(1, damped | {"trend": "add"}), (_DOUBT_OF_LASTING, lasting | {"trend": "add"})]
    seasonal: dict[str, Any] = {}
    if 1 < season <= _LONGEST_FITTED_SEASON and len(values) > LEAST_TURNS * season:
        seasonal = {"seasonal": "add", "seasonal_periods": season, "initial_seasonal": np.zeros(season)}
    fits = []
    with warnings_ignored():
        for doubt, form in forms:
            model = ETSModel(values, initialization_method="known", **form, **seasonal)
            found = model.fit(disp=False, return_params=True)
            aic = 2 * (len(found) + doubt - model.loglike(found))
            fits.append(
                (np.nan_to_num(aic, nan=np.inf), form | dict(zip(model.param_names, found, strict=True)))
            )
    best = {"damping_trend": 1.0} | min(fits, key=lambda fit: fit[0])[1]
    if season > _LONGEST_FITTED_SEASON:
        best["smoothing_seasonal"] = _USUAL_SEASON_WEIGHT * (1 - best["smoothing_level"])
    return [best.get(name, 0.0) for name in ("initial_level", "initial_trend", *_WEIGHTS)]
