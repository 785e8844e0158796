"""Fourier terms, and the search of the periodogram for cycles that the calendar does not know."""

import numpy as np

from lagviz.data.anova import within

# A line is held against the median power of this many frequencies, so a series needs as many values.
_NEARBY = 41
_FALSE_ALARMS = 0.002
_MOST_LINES, _LONGEST_MULTIPLE = 12, 400
# What comes round less often may be drift.
_LEAST_REPEATS = 4


def waves(at: np.ndarray, periods: np.ndarray | list[float]) -> np.ndarray:
    """Fourier terms, as wave × time: a cosine and then a sine for each period."""
    angles = 2 * np.pi * at / np.asarray(periods)[:, None]
    return np.concatenate([np.cos(angles), np.sin(angles)], axis=1).reshape(-1, len(at))


def spectral_lines(at: np.ndarray, values: np.ndarray) -> list[float]:
    """The periods of the sharp peaks in the periodogram of centred values at the rows `at`, clearest first.

    Each is fitted and subtracted before the next is looked for.
    """
    if len(at) < _NEARBY:
        return []
    # Samples taken every seventh row would show each line seven times.
    stride = int(np.gcd.reduce(np.diff(at)))
    at, left, periods = (at - at[0]) // stride, values, list[float]()
    while len(periods) < _MOST_LINES and left.std() > 1e-6 * values.std():
        frequency, significant, white = _clearest_peak(at, left)
        if not significant:
            break
        periods.append(_best_period(at, white, frequency))
        columns = waves(at, periods).T
        left = values - columns @ np.linalg.lstsq(columns, values)[0]
    return [period * stride for period in periods]


def likeliest_period(at: np.ndarray, values: np.ndarray) -> float:
    """The period of the clearest peak in the periodogram, significant or not, or a whole multiple of it.

    A season that is no plain wave may peak at any harmonic, so BIC chooses among the multiples, each as a
    mean per place of the changes.
    """
    frequency, _, white = _clearest_peak(at, values - np.polyval(np.polyfit(at, values, 1), at))
    line, changes = max(_best_period(at, white, frequency), 2), np.diff(values)
    # A whole period will do if it drifts by under a quarter of a cycle over the record.
    first = round(line) if abs(at[-1] / round(line) - at[-1] / line) < 0.25 else line

    def bic(period: float) -> float:
        left = within(changes[None], (at[1:] % period).astype(int))[0]
        return len(left) * np.log(left @ left + 1e-12) + period * np.log(len(left))

    multiples = np.arange(2 * line, min(len(at) / 3, _LONGEST_MULTIPLE) + 0.5, line).round()
    return float(min([first, *multiples], key=bic))


def _clearest_peak(at: np.ndarray, values: np.ndarray) -> tuple[float, bool, np.ndarray]:
    """The frequency of the highest peak over the periodogram's running median, and whether it is significant.

    This is Fisher's test, for a spectrum that need not be flat. Last come the prewhitened values.
    """
    from scipy.ndimage import median_filter

    length = at[-1] + 1
    # Prewhitening flattens the spectrum, so that slow drift is no line.
    memory = values[1:] @ values[:-1] / (values @ values or 1)
    white = np.zeros(length)
    white[at[1:]] = values[1:] - memory * values[:-1]
    # Twice the frequencies, so that no line falls between two.
    power = np.abs(np.fft.rfft(white, 2 * length)[2 * _LEAST_REPEATS :]) ** 2
    usual = median_filter(power[::2], _NEARBY, mode="mirror").repeat(2)[: len(power)]
    excess = power / np.maximum(usual, 1e-300)
    # Noise exceeds x times its median with chance 2⁻ˣ. The factor allows for the error in that median.
    significant = excess.max() >= 1.25 * np.log2(length / _FALSE_ALARMS)
    return (excess.argmax() / 2 + _LEAST_REPEATS) / length, significant, white[at]


def _best_period(at: np.ndarray, values: np.ndarray, frequency: float) -> float:
    """The least-squares period of a wave, within half a cycle over the record of this frequency."""
    from scipy.optimize import minimize_scalar

    def misfit(offset: float) -> float:
        columns = waves(at, [1 / (frequency + offset / at[-1])])
        return -(columns @ values) @ np.linalg.lstsq(columns @ columns.T, columns @ values, rcond=1e-9)[0]

    offset = minimize_scalar(misfit, bounds=(-0.5, 0.5), options={"xatol": 1e-4}).x
    return float(1 / (frequency + offset / at[-1]))
