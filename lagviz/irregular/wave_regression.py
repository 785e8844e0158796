"""A line and a wave by regression, under four views of the errors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lagviz.data.autoregression import hac_bandwidth

METHODS = ("plain", "HAC", "GLS", "Bayesian")
_ARMA_ORDERS = ((1, 0), (2, 0), (1, 1))

# Columns with their errors made independent and of one size, and the log determinant of that.
Whitened = tuple[np.ndarray, float]


@dataclass(frozen=True, eq=False)
class Estimate:
    coefficients: np.ndarray
    covariance: np.ndarray
    degrees: float
    about: str = ""


def estimates(at: np.ndarray, design: np.ndarray, values: np.ndarray) -> dict[str, Estimate]:
    """By method. `at` and `values` have an entry per reading, and `design` is reading × term."""
    plain = least_squares(design, values)
    residuals = values - design @ plain.coefficients
    spacing = float(np.median(np.diff(at)))
    width = (hac_bandwidth(residuals, len(at)) + 1) * spacing
    return dict(
        zip(
            METHODS,
            (plain, hac(at, design, values, width), gls(at, design, values), bayesian(design, values)),
            strict=True,
        )
    )


def least_squares(design: np.ndarray, values: np.ndarray) -> Estimate:
    """On reading × term, with independent errors of one size."""
    inverse, degrees = np.linalg.pinv(design), len(values) - design.shape[1]
    residuals = values - design @ (inverse @ values)
    return Estimate(inverse @ values, inverse @ inverse.T * (residuals @ residuals / degrees), degrees)


def hac(at: np.ndarray, design: np.ndarray, values: np.ndarray, width: float) -> Estimate:
    """Each pair of errors counts by 1 − their distance / `width`. Running sums keep the cost linear."""
    inverse, plain = np.linalg.pinv(design), least_squares(design, values)
    scores, time = (
        inverse.T * (values - design @ plain.coefficients)[:, None],
        ((at - at[0]) / width)[:, None],
    )
    first, own = np.searchsorted(time[:, 0], time[:, 0] - 1), np.arange(len(at))
    sums, moments = (np.pad(each.cumsum(axis=0), ((1, 0), (0, 0))) for each in (scores, scores * time))
    earlier = (1 - time) * (sums[own] - sums[first]) + moments[own] - moments[first]
    covariance = (scores.T @ scores + scores.T @ earlier + earlier.T @ scores) * len(at) / plain.degrees
    return Estimate(plain.coefficients, covariance, min(plain.degrees, max(1.5 * time[-1, 0], 1)))


def gls(at: np.ndarray, design: np.ndarray, values: np.ndarray) -> Estimate:
    """By maximum likelihood: ARMA errors on even times, the order by AICc; else AR(1) in continuous time."""
    columns, gaps = np.column_stack([design, values - values.mean()]), np.diff(at)
    if np.allclose(gaps, gaps[0], rtol=1e-6):
        models = {f"ARMA({p}, {q}) errors": (p + q, _arma(columns, p)) for p, q in _ARMA_ORDERS}
    else:
        models = {"continuous-time AR(1) errors": (1, _continuous(columns, gaps))}
    fits = {
        about: _most_likely(whiten, count, len(at) - design.shape[1])
        for about, (count, whiten) in models.items()
    }
    about = min(fits, key=lambda each: fits[each][0])
    white = fits[about][1]
    fit = least_squares(white[:, :-1], white[:, -1])
    return Estimate(
        fit.coefficients + values.mean() * (np.arange(design.shape[1]) == 0),
        fit.covariance,
        fit.degrees,
        about,
    )


def bayesian(design: np.ndarray, values: np.ndarray) -> Estimate:
    """Each coefficient has a Gaussian prior as wide as the readings, around their mean for the constant."""
    plain, prior = least_squares(design, values), values.mean() * (np.arange(design.shape[1]) == 0)
    noise = max(np.sum((values - design @ plain.coefficients) ** 2) / plain.degrees, 1e-14 * values.var())
    covariance = np.linalg.inv(design.T @ design / noise + np.eye(design.shape[1]) / values.var())
    return Estimate(
        prior + covariance @ design.T @ (values - design @ prior) / noise, covariance, plain.degrees
    )


def _most_likely(
    whiten: Callable[[np.ndarray], Whitened], count: int, spare: int
) -> tuple[float, np.ndarray]:
    """The AICc, and the whitened columns."""
    from scipy.optimize import minimize

    def deviance(free: np.ndarray) -> float:
        white, determinant = whiten(free)
        left = white[:, -1] - white[:, :-1] @ np.linalg.lstsq(white[:, :-1], white[:, -1])[0]
        return float(len(left) * np.log(left @ left + 1e-300) + determinant)

    start = min((np.append(first, np.zeros(count - 1)) for first in (-1.0, 0.0, 1.0, 2.5)), key=deviance)
    best = minimize(deviance, start, method="L-BFGS-B", bounds=[(-5, 5)] * count)
    return best.fun + 2 * count * spare / max(spare - count - 1, 1), whiten(best.x)[0]


def _arma(columns: np.ndarray, p: int) -> Callable[[np.ndarray], Whitened]:
    """Whitens reading × column for ARMA errors with p AR terms, given unbounded parameters."""
    from statsmodels.tsa.innovations.api import arma_innovations

    def whiten(free: np.ndarray) -> Whitened:
        # Partial autocorrelations between −1 and 1 keep the process stationary.
        first, *rest = np.tanh(free)
        ar, ma = ([first * (1 - rest[0]), rest[0]], []) if p == 2 else ([first], rest)
        white, variances = arma_innovations(columns, np.array(ar), np.array(ma), normalize=True)
        return white, float(np.log(variances).sum())

    return whiten


def _continuous(columns: np.ndarray, gaps: np.ndarray) -> Callable[[np.ndarray], Whitened]:
    """Whitens reading × column for AR(1) errors in continuous time. `gaps` lie between the readings."""

    def whiten(free: np.ndarray) -> Whitened:
        scaled = np.append(np.inf, gaps) / (np.median(gaps) * np.exp(2 * free[0]))
        fresh = -np.expm1(-2 * scaled)
        white = (columns - np.exp(-scaled)[:, None] * np.roll(columns, 1, axis=0)) / np.sqrt(fresh)[:, None]
        return white, float(np.log(fresh).sum())

    return whiten
