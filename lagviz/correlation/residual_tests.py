"""Whether what a model leaves over looks like plain noise."""

import numpy as np
import pandas as pd

from lagviz.core.phrases import p_value
from lagviz.core.verdicts import Check
from lagviz.correlation.lagged import LEAST_PAIRS, LEVEL, correlate

_USUAL_LAGS = 10


def chi_squared_tail(statistic: float, degrees: int) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(degrees, statistic))


def ljung_box(residuals: np.ndarray, fitted_lags: int = 0) -> float:
    """The p-value; NaN where too few lags have pairs. `fitted_lags` counts the model's AR and MA terms."""
    count = int(np.count_nonzero(~np.isnan(residuals)))
    if count < LEAST_PAIRS:
        return np.nan
    lags = np.arange(1, min(max(min(_USUAL_LAGS, count // 5), fitted_lags + 3), count - 1) + 1)
    values, pairs = correlate(residuals, residuals, lags)
    known = ~np.isnan(values)
    if known.sum() <= fitted_lags:
        return np.nan
    # Without gaps the weights are n(n + 2) / (n − lag).
    rows = len(residuals)
    weights = pairs * rows * (rows + 2) / (rows - lags) ** 2
    return chi_squared_tail((weights * values**2)[known].sum(), known.sum() - fitted_lags)


def jarque_bera(residuals: np.ndarray) -> float:
    """The p-value that residuals, one per time and with gaps, have a normal skewness and kurtosis."""
    seen = residuals[~np.isnan(residuals)]
    scores = (seen - seen.mean()) / seen.std()
    return chi_squared_tail(len(seen) / 6 * (np.mean(scores**3) ** 2 + (np.mean(scores**4) - 3) ** 2 / 4), 2)


def tested(question: str, test: str, p: float, *, good: str, bad: str) -> Check:
    if np.isnan(p):
        return Check(question, None, "Too few values to tell.")
    return Check(question, p >= LEVEL, good if p >= LEVEL else bad, f"{test}, {p_value(p)}")


def independence(residuals: np.ndarray, fitted_lags: int, remedy: str) -> Check:
    p = ljung_box(residuals, fitted_lags)
    bad = f"Each says something about the next. {remedy}"
    return tested("Errors are independent", "Ljung–Box", p, good="No pattern is left in them.", bad=bad)


def normality(residuals: np.ndarray) -> Check:
    bad = "They are skewed or have outliers, which can sway the fit."
    p = jarque_bera(residuals)
    return tested("Errors are bell-shaped", "Jarque–Bera", p, good="Nothing stands out.", bad=bad)


def quantile_pairs(residuals: pd.Series) -> pd.DataFrame:
    """The sorted, standardised residuals beside where normal ones would lie."""
    from scipy.special import ndtri

    seen = np.sort(residuals.dropna())
    normal = ndtri((np.arange(len(seen)) + 0.5) / len(seen))
    return pd.DataFrame({"normal": normal, "residual": (seen - seen.mean()) / seen.std()})
