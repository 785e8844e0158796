"""A series as two wavelet details and a smooth, each value made from the past alone."""

import numpy as np

BANDS = ("Fine detail", "Coarse detail", "Smooth")
_ROOT = np.sqrt(7)
# The length-6 Coiflet, scaled to a sum of 1 as in the MODWT.
COIFLET = np.array([1 - _ROOT, 5 + _ROOT, 14 + 2 * _ROOT, 14 - 2 * _ROOT, 1 - _ROOT, _ROOT - 3]) / 32


def bands(series: np.ndarray) -> np.ndarray:
    """Wavelet bands as band × time, which add up to the series.

    Each time gets the last value of the two-level MODWT analysis of the series up to then, reflected at its
    end. So the bands that a model is fitted on behave like those that it forecasts from.
    """
    second = np.convolve(COIFLET, np.kron(COIFLET, [1, 0])[:-1])
    fine, coarse = (_smooth_so_far(series, taps) for taps in (COIFLET, second))
    return np.array([series - fine, fine - coarse, coarse])


def _smooth_so_far(series: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """By time, the last value of the zero-phase smooth, with these taps, of the series up to then."""
    half = np.correlate(taps, taps, "full")[len(taps) - 1 :]
    # Reflection folds the weights of later values back onto earlier ones.
    folded = half + np.append(half[1:], 0)
    return np.convolve(np.append(np.full(len(folded) - 1, series[0]), series), folded, "valid")
