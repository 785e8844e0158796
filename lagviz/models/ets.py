"""Exponential smoothing of each series by itself (Hyndman's ETS), in the form with the lowest AIC."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lagviz.core.colours import TEAL
from lagviz.core.progress import Progress, part_of
from lagviz.data.panel import Panel
from lagviz.data.seasons import LEAST_TURNS
from lagviz.data.transform import Transform
from lagviz.models.base import Training
from lagviz.models.ets_weights import Smoothings
from lagviz.models.sample_model import ScaledModel, from_scores, training_seasons
from lagviz.models.seasonal_pattern import seasonal_pattern, whole_season
from lagviz.models.trial import Trial

_LEAST_SAMPLES = 8
# The weights come from the latest rows: this many, or a few turns of the season if that is more.
_LATEST_ROWS, _LATEST_TURNS = 600, 8
_NEARLY_WHOLE, _STRAIGHT = 0.9, 0.5
# In parameters, for the AIC. Real trends seldom last, and one that is wrongly kept costs much.
_DOUBT_OF_LASTING = 3
# A longer season takes this share of what the level leaves.
_LONGEST_FITTED_SEASON, _USUAL_SEASON_WEIGHT = 24, 0.1
_WEIGHTS = ("level", "trend", "season", "damping")
_SERIES_AT_ONCE = 400


@dataclass(frozen=True, eq=False)
class EtsFit:
    """Additive errors, trend and season, for scores less a fixed `pattern`, which is time × series.

    `weights` is _WEIGHTS × series. The states are run from row `first`, with `level` and `trend`.
    """

    transform: Transform
    pattern: np.ndarray
    season: int
    weights: np.ndarray
    level: np.ndarray
    trend: np.ndarray
    first: int

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """One pass serves all origins, and skips each gap."""
        left = self.transform.apply(panel.actual) - self.pattern[: len(panel.actual)]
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
        return from_scores(np.array([found[start] for start in starts]), self.transform, panel, starts, trial)


@dataclass(frozen=True)
class Ets(ScaledModel):
    name = "ets"
    title = "Exponential smoothing"
    colour = TEAL

    def variables(self, series: int) -> int:
        return len(_WEIGHTS)

    def fit(self, training: Training) -> EtsFit:
        rows, samples = training.rows, training.panel.actual
        transform = Transform.learnt(samples[rows.start : rows.stop], self.tuned_to)
        cycles, scores = training_seasons(training), transform.apply(samples[: rows.stop])
        scores[: rows.start] = np.nan
        season = whole_season(cycles)
        first = max(rows.start, rows.stop - max(_LATEST_ROWS, _LATEST_TURNS * season))
        pattern = seasonal_pattern(scores, cycles, len(samples) + training.horizon, first)
        left, found = (scores - pattern[: rows.stop]).T, []
        parts = np.array_split(left, -(-len(left) // _SERIES_AT_ONCE))
        for at, part in enumerate(parts):
            found.append(_estimated(part, first, season, part_of(training.progress, at, len(parts))))
        level, trend, *weights = np.concatenate(found).T
        return EtsFit(transform, pattern, season, np.array(weights), level, trend, first)


class _Form(NamedTuple):
    """One way to smooth a series: its values without gaps, its first states, and its terms."""

    series: int
    values: np.ndarray
    level: float
    trend: float = 0.0
    season: int = 1
    damped: bool = False
    lasting: bool = False

    def aic(self, squares: float) -> float:
        """But for what all forms of a series share."""
        parameters = 3 * self.damped + (1 + _DOUBT_OF_LASTING) * self.lasting
        return len(self.values) * np.log(max(squares, np.finfo(float).tiny)) + 2 * parameters


def _estimated(left: np.ndarray, first: int, season: int, progress: Progress) -> np.ndarray:
    """From series × time with gaps: series × (first level, first trend, _WEIGHTS) of the best form."""
    found, forms = np.zeros((len(left), 2 + len(_WEIGHTS))), []
    for at, series in enumerate(left):
        values, is_whole = _without_gaps(series, first)
        plain = _Form(at, values, float(values[:3].mean()) if len(values) else np.nan)
        found[at, :3] = plain.level, 0, 1
        if len(values) >= _LEAST_SAMPLES and np.ptp(values):
            forms += _forms(plain._replace(season=season)) if is_whole else [plain]
    if not forms:
        return found
    lowest = np.full(len(left), np.inf)
    for form, weights, squares in zip(forms, *_smoothings(forms, season).best(progress), strict=True):
        if (aic := form.aic(squares)) < lowest[form.series]:
            if form.season > _LONGEST_FITTED_SEASON:
                weights[2] = _USUAL_SEASON_WEIGHT * (1 - weights[0])
            lowest[form.series], found[form.series] = aic, [form.level, form.trend, *weights]
    return found


def _without_gaps(series: np.ndarray, first: int) -> tuple[np.ndarray, bool]:
    """From row `first` on, and whether each value still is one step from the next."""
    at = np.flatnonzero(~np.isnan(series))
    at = at[at >= first] if len(at) and at[-1] >= first else at[-1:]
    if not len(at) or len(at) < _NEARLY_WHOLE * (at[-1] - at[0] + 1):
        # Lines through many gaps would look like smooth trends, so the samples are closed up instead.
        return series[at], False
    return np.interp(np.arange(at[0], at[-1] + 1), at, series[at]), True


def _forms(plain: _Form) -> list[_Form]:
    """No trend, a damped one that starts level, and a lasting one that stays near the best line.

    A trend is worth its fit only if that line fits well, or the changes keep their direction.
    """
    moves, deviations = np.diff(plain.values), plain.values - plain.values.mean()
    steps = np.arange(len(deviations)) - len(moves) / 2
    slope = steps @ deviations / (steps @ steps)
    if slope * (steps @ deviations) <= _STRAIGHT * (deviations @ deviations) and moves[1:] @ moves[:-1] <= 0:
        return [plain]
    lasting = plain._replace(level=plain.level - 2 * slope, trend=slope, lasting=True)
    return [plain, plain._replace(damped=True), lasting]


def _smoothings(forms: list[_Form], season: int) -> Smoothings:
    """Each form's values less the line that its first states draw, so that those can start at zero."""
    values = np.zeros((max(len(form.values) for form in forms), len(forms)))
    for column, form in zip(values.T, forms, strict=True):
        steps = np.arange(1, len(form.values) + 1)
        column[-len(steps) :] = form.values - form.level - form.trend * steps
    seasonal = [
        1 < form.season <= _LONGEST_FITTED_SEASON and len(form.values) > LEAST_TURNS * season
        for form in forms
    ]
    damped, lasting = np.array([(form.damped, form.lasting) for form in forms]).T
    return Smoothings(values, season, np.array(seasonal), damped, lasting)
