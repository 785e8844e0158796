"""An ARIMA model of one series: d by repeated KPSS tests, then p and q by AICc."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import moment, number
from lagviz.core.progress import Progress, no_progress
from lagviz.core.thread_warnings import warnings_ignored
from lagviz.core.verdicts import Check, versus
from lagviz.correlation.residual_tests import independence, normality
from lagviz.correlation.stationarity import differences_needed, recent_part
from lagviz.data.timegrid import Step

_MOST_VALUES = 1500
_MOST_ORDER = 3
_TRAINING_SHARE = 0.8
# Nearer to the unit circle than this, a fit is one that another d would do better.
_LEAST_ROOT = 1.005


@dataclass(frozen=True, eq=False)
class Arima:
    """`aicc` is p × q, with gaps for fits that failed. `forecast` has mean, lower and upper (95%)."""

    order: tuple[int, int, int]
    aicc: pd.DataFrame
    residuals: pd.Series
    checks: list[Check]
    forecast: pd.DataFrame
    finding: str
    notes: list[str]


def identify(series: pd.Series, step: Step, horizon: int, progress: Progress = no_progress) -> Arima:
    """The order comes from the early rows, so that the later ones can score it. The forecast uses all."""
    values, notes = recent_part(series, _MOST_VALUES)
    end = values.index.get_loc(values.dropna().index[int(_TRAINING_SHARE * values.count())])
    known = values.iloc[:end].dropna().to_numpy()
    d = differences_needed((known - known.mean()) / (known.std() or 1))
    # The optimiser stops early unless the errors are of about size 1.
    centre, scale = known[0] if d else known.mean(), np.diff(known, d).std()
    if not scale > 1e-9 * known.std():
        raise InputError(
            f"{series.name} is constant or too regular until near its end. Choose another series."
        )
    scores = ((values - centre) / scale).to_numpy()
    training = scores[:end]
    changes = pd.Series(training).diff().dropna()
    drifts = d == 1 and abs(changes.mean()) > 2 * changes.sem()
    # In statsmodels' letters: a time trend, a constant, or neither.
    if drifts:
        trend = "t"
    elif d == 0:
        trend = "c"
    else:
        trend = "n"
    orders, fits = list(product(range(_MOST_ORDER + 1), repeat=2)), {}
    for done, (p, q) in enumerate(orders):
        progress(done / len(orders))
        if 5 * (p + q) < np.count_nonzero(~np.isnan(training)) and (fit := _fit(training, (p, d, q), trend)):
            fits[p, q] = fit
    if not fits:
        raise InputError(f"No ARIMA model fits {series.name}, which is too regular. Choose another series.")
    aicc = pd.Series({order: fit.aicc for order, fit in fits.items()}).rename_axis(["p", "q"])
    p, q = map(int, aicc.idxmin())
    held = fits[p, q].apply(scores)
    final = _fit(scores, (p, d, q), trend, fits[p, q].params) or held
    residuals = pd.Series(final.resid * scale, values.index, name="residual").iloc[d:]
    if not residuals.std() > 1e-9 * scale:
        raise InputError(f"{series.name} follows exactly from its own past. Choose another series.")
    ahead = final.get_forecast(horizon)
    forecast = np.column_stack([ahead.predicted_mean, ahead.conf_int()]) * scale + centre
    error, last = (
        float(np.sqrt(np.nanmean(each[end:] ** 2)))
        for each in (held.resid * scale, (values - values.ffill().shift()).to_numpy())
    )
    notes.append(
        f"The order was chosen on the values up to {moment(values.index[end - 1])}, and the error is from "
        "those after. The interval takes the fitted model as true."
    )
    name = f"ARIMA({p}, {d}, {q})"
    if drifts:
        name += " with drift"
    return Arima(
        order=(p, d, q),
        aicc=aicc.unstack(),
        residuals=residuals,
        checks=[
            independence(residuals.to_numpy(), p + q, "A season may be left: see Prepare."),
            normality(residuals.to_numpy()),
        ],
        forecast=pd.DataFrame(forecast, step.after(values.index[-1], horizon), ["mean", "lower", "upper"]),
        finding=(
            f"{name} suits {series.name} best. {step.span(1)} "
            f"ahead its error is {number(error)}, {versus(error, last, 'last')}."
        ),
        notes=notes,
    )


def _fit(values: np.ndarray, order: tuple[int, int, int], trend: str, start: np.ndarray | None = None) -> Any:
    """statsmodels' result for the order (p, d, q); None if it fails or has a root near the unit circle."""
    from statsmodels.tsa.arima.model import ARIMA

    with warnings_ignored():
        try:
            model = ARIMA(values, order=order, trend=trend)
            fit = model.fit(start, cov_type="none")
            roots = np.abs(np.append(fit.arroots, fit.maroots))
        except (np.linalg.LinAlgError, ValueError):
            return None
    return fit if np.isfinite(fit.aicc) and (roots > _LEAST_ROOT).all() else None
