"""An ARIMA model of one series: its season, the differences, and then the terms by AICc."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, moment, number
from lagviz.core.progress import Progress, no_progress
from lagviz.core.thread_warnings import warnings_ignored
from lagviz.core.verdicts import Check, versus
from lagviz.correlation.residual_tests import independence, normality
from lagviz.correlation.stationarity import differences_needed, recent_part
from lagviz.data.calendar.step import Step
from lagviz.data.cycles import waves
from lagviz.data.seasons import Cycle, find_seasons, seasons_sentence
from lagviz.data.split import Split

_MOST_VALUES = 1500
_MOST_ORDER = 3
# Nearer to the unit circle than this, a fit is one that another d would do better.
_LEAST_ROOT = 1.005
# A fit's time grows with the cube of the season, so seasonal models get fewer rows and fewer plain terms.
_LONGEST_SEASON, _MOST_TURNS, _MOST_SEASONAL_VALUES, _MOST_SEASONAL_ORDER = 24, 20, 400, 2
_FEWEST_TURNS = 3
# The share of the variance around the trend, after Wang, Smith and Hyndman (2006).
_STRONG_SEASON = 0.64
_WAVES = 4

Terms = tuple[int, int, int, int]  # p, q, P and Q
SeasonalOrder = tuple[int, int, int, int]


@dataclass(frozen=True, eq=False)
class Arima:
    """A fitted ARIMA model.

    `aicc` is p × q, with gaps for fits that failed. `forecast` has mean, lower and upper (95%).
    `seasonal_order` is P, D, Q and the season in steps, or zeros.
    """

    order: tuple[int, int, int]
    seasonal_order: SeasonalOrder
    aicc: pd.DataFrame
    residuals: pd.Series
    checks: list[Check]
    forecast: pd.DataFrame
    finding: str
    notes: list[str]


@dataclass(frozen=True)
class _Form:
    """The differences, plain and over a `season`, and whether what they leave has a mean."""

    d: int
    seasonal_d: int
    season: int
    has_mean: bool

    def fit(self, values: np.ndarray, terms: Terms, start: np.ndarray | None = None) -> Any:
        """statsmodels' result; None if it fails or has a root near the unit circle."""
        from statsmodels.tsa.arima.model import ARIMA

        # In statsmodels' letters: a time trend, a constant, or neither.
        trend = "n"
        if self.has_mean:
            trend = "t" if self.d + self.seasonal_d else "c"
        with warnings_ignored():
            try:
                model = ARIMA(values, None, (terms[0], self.d, terms[1]), self.seasonal_order(terms), trend)
                fit = model.fit(start, cov_type="none")
                parts = [
                    np.append(1, -fit.arparams),
                    np.append(1, fit.maparams),
                    np.append(1, -fit.seasonalarparams),
                ]
                roots = np.abs(np.concatenate([np.roots(part[::-1]) for part in parts]))
            except (np.linalg.LinAlgError, ValueError):
                return None
        # A seasonal MA root may lie on the circle: that is a season that never changes.
        return fit if np.isfinite(fit.aicc) and (roots > _LEAST_ROOT).all() else None

    def seasonal_order(self, terms: Terms) -> SeasonalOrder:
        if not (self.seasonal_d or any(terms[2:])):
            return 0, 0, 0, 0
        return terms[2], self.seasonal_d, terms[3], self.season


def identify(
    series: pd.Series, step: Step, horizon: int, progress: Progress = no_progress, *, has_zero: bool = True
) -> Arima:
    """The ARIMA model with the lowest AICc, chosen much as by Hyndman and Khandakar (2008).

    The order comes from the early rows, so that the later ones can score it. The forecast uses all.
    If the series `has_zero`, and no value below it, the forecast stops there too.
    """
    values, notes = recent_part(series, _MOST_VALUES)
    end = _training_end(values)
    seasons = find_seasons(values.iloc[:end].to_frame(), step)
    season = next((each.steps for each in seasons if _suits_terms(each, end)), 0)
    smooth = [each for each in seasons if each.steps != season]
    if season and not smooth:
        values, notes = recent_part(series, max(_MOST_SEASONAL_VALUES, _MOST_TURNS * season))
        end = _training_end(values)
    pattern = _waves_of(values.to_numpy()[:end], smooth, len(values) + horizon)
    left = values.to_numpy() - pattern[: len(values)]
    form = _form_of(left[:end], season)
    known = left[:end][~np.isnan(left[:end])]
    # The optimiser stops early unless the errors are of about size 1.
    centre, scale = known[0] if form.d else known.mean(), _differenced(left[:end], form).std()
    if not scale > 1e-9 * known.std():
        raise InputError(
            f"{series.name} is constant or too regular until near its end. Choose another series."
        )
    scores = (left - centre) / scale
    fits = _search(scores[:end], form, progress)
    terms = min(fits, key=lambda each: fits[each].aicc, default=None)
    fit = None if terms is None else _undifferenced(fits[terms], scores[:end], form, terms)
    if terms is None or fit is None:
        raise InputError(f"No ARIMA model fits {series.name}, which is too regular. Choose another series.")
    aicc = pd.Series({each[:2]: fits[each].aicc for each in fits if each[2:] == terms[2:]}).rename_axis(
        ["p", "q"]
    )
    held = fit.apply(scores)
    final = form.fit(scores, terms, fit.params) or held
    residuals = pd.Series(final.resid * scale, values.index, name="residual").iloc[
        form.d + form.seasonal_d * season :
    ]
    if not residuals.std() > 1e-9 * scale:
        raise InputError(f"{series.name} follows exactly from its own past. Choose another series.")
    ahead = final.get_forecast(horizon)
    forecast = (
        np.column_stack([ahead.predicted_mean, ahead.conf_int()]) * scale + centre + pattern[-horizon:, None]
    )
    if has_zero and series.min() >= 0 > forecast.min():
        forecast = np.maximum(forecast, 0)
        notes.append(
            f"{series.name} is never negative, so the forecast and its interval are cut off at zero."
        )
    error, last = (
        float(np.sqrt(np.nanmean(each[end:] ** 2)))
        for each in (held.resid * scale, (values - values.ffill().shift()).to_numpy())
    )
    notes.append(
        f"The order was chosen on the values up to {moment(values.index[end - 1])}, and the error is from "
        "those after. The interval takes the fitted model as true."
    )
    order, seasonal_order = (terms[0], form.d, terms[1]), form.seasonal_order(terms)
    name = f"ARIMA{order}"
    if seasonal_order[3]:
        name += f"{seasonal_order[:3]}[{season}]"
    if form.has_mean and form.d + form.seasonal_d:
        name += " with drift"
    if smooth:
        name += " around a seasonal curve"
    if seasons:
        notes.insert(0, seasons_sentence(seasons, step))
    if smooth:
        lengths = listing(step.about(each.period) for each in smooth)
        notes.append(f"The season of {lengths} is taken out as a few waves, and added back to the forecast.")
    return Arima(
        order=order,
        seasonal_order=seasonal_order,
        aicc=aicc.sort_index().unstack(),
        residuals=residuals,
        checks=[
            independence(residuals.to_numpy(), sum(terms), "Longer lags or a season may be left."),
            normality(residuals.to_numpy()),
        ],
        forecast=pd.DataFrame(forecast, step.after(values.index[-1], horizon), ["mean", "lower", "upper"]),
        finding=(
            f"{name} suits {series.name} best. {step.span(1)} "
            f"ahead its error is {number(error)}, {versus(error, last, 'last')}."
        ),
        notes=notes,
    )


def _training_end(values: pd.Series) -> int:
    return Split.of(values.notna().to_numpy()).test


def _suits_terms(cycle: Cycle, rows: int) -> bool:
    return cycle.period == cycle.steps and 2 < cycle.steps <= min(_LONGEST_SEASON, rows // _FEWEST_TURNS)


def _waves_of(training: np.ndarray, cycles: list[Cycle], length: int) -> np.ndarray:
    """For `length` rows: the waves that fit the training rows best, beside a line."""
    periods = [each.period / turns for each in cycles for turns in range(1, min(_WAVES, each.steps // 2) + 1)]
    if not periods:
        return np.zeros(length)
    at, shapes = np.flatnonzero(~np.isnan(training)), waves(np.arange(length), periods).T
    sizes = np.linalg.lstsq(
        np.column_stack([np.ones(len(at)), at / length, shapes[at]]), training[at], rcond=1e-8
    )[0]
    return shapes @ sizes[2:]


def _form_of(training: np.ndarray, season: int) -> _Form:
    form = _Form(0, int(season > 0 and _season_strength(training, season) > _STRONG_SEASON), season, False)
    known = _differenced(training, form)
    d = min(differences_needed((known - known.mean()) / (known.std() or 1)), 2 - form.seasonal_d)
    form = replace(form, d=d)
    changes = pd.Series(training).diff(season if form.seasonal_d else 1).dropna()
    drifts = d + form.seasonal_d == 1 and abs(changes.mean()) > 2 * changes.sem()
    return replace(form, has_mean=bool(drifts or d + form.seasonal_d == 0))


def _season_strength(values: np.ndarray, season: int) -> float:
    series = pd.Series(values)
    around = (series - series.rolling(season, center=True, min_periods=season // 2 + 1).mean()).dropna()
    rest = around - around.groupby(around.index % season).transform("mean")
    return 1 - rest.var() / around.var() if around.var() > 0 else 0.0


def _differenced(values: np.ndarray, form: _Form) -> np.ndarray:
    """With the gaps closed up after the seasonal difference."""
    if form.seasonal_d:
        values = values[form.season :] - values[: -form.season]
    return np.diff(values[~np.isnan(values)], form.d)


def _undifferenced(searched: Any, training: np.ndarray, form: _Form, terms: Terms) -> Any:
    """The fit of `_search` as a model of the values themselves."""
    if not form.seasonal_d:
        return searched
    start = searched.params.copy()
    if form.has_mean:
        start[0] /= form.season
    return form.fit(training, terms, start)


def _search(training: np.ndarray, form: _Form, progress: Progress) -> dict[Terms, Any]:
    """The fits that succeed: first P and Q beside one plain term of each kind, and then p and q."""
    if form.seasonal_d:
        # Differencing beforehand halves the states, and ranks the terms the same.
        training, form = training[form.season :] - training[: -form.season], replace(form, seasonal_d=0)
    plain = list(product(range((_MOST_SEASONAL_ORDER if form.season else _MOST_ORDER) + 1), repeat=2))
    seasonal = list(product(range(2), repeat=2)) if form.season else []
    fits: dict[Terms, Any] = {}

    def attempt(terms: Terms, done: int) -> None:
        progress(done / (len(plain) + len(seasonal)))
        enough = 5 * sum(terms) < np.count_nonzero(~np.isnan(training))
        if terms not in fits and enough and (fit := form.fit(training, terms)):
            fits[terms] = fit

    for done, (seasonal_p, seasonal_q) in enumerate(seasonal):
        attempt((1, 1, seasonal_p, seasonal_q), done)
        if (1, 1, seasonal_p, seasonal_q) not in fits:
            attempt((1, 0, seasonal_p, seasonal_q), done)
    best = min(fits, key=lambda each: fits[each].aicc, default=(0, 0, 0, 0))
    for done, (p, q) in enumerate(plain, start=len(seasonal)):
        attempt((p, q, *best[2:]), done)
    return fits
