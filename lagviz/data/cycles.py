"""Steady cycles that the calendar does not know, such as tides; and the shift between two cycles."""

import numpy as np

_LEAST_VALUES, _LEAST_TURNS = 48, 4
_NEARBY = 41
_FALSE_ALARMS = 0.002
_MOST_CYCLES = 12
_OVERTONES = 4
_SHIFTS = 720


def waves(at: np.ndarray, periods: np.ndarray | list[float]) -> np.ndarray:
    """Wave × time: a cosine and then a sine for each period."""
    angles = 2 * np.pi * at / np.reshape(periods, (-1, 1))
    return np.stack([np.cos(angles), np.sin(angles)], axis=1).reshape(-1, len(at))


def steady_cycles(at: np.ndarray, values: np.ndarray) -> list[float]:
    """The periods of the sharp lines in the spectrum of values at the rows `at`, the clearest first."""
    if len(at) < _LEAST_VALUES:
        return []
    # Samples taken every seventh row would show each line seven times.
    stride = int(np.gcd.reduce(np.diff(at)))
    places, left, periods = (at - at[0]) // stride, values, list[float]()
    while len(periods) < _MOST_CYCLES and (period := _clearest_line(places, left)):
        periods.append(period)
        columns = waves(places, periods).T
        left = values - columns @ np.linalg.lstsq(columns, values)[0]
        if left.std() < 1e-6 * values.std():
            break
    return [period * stride for period in periods]


def _clearest_line(places: np.ndarray, values: np.ndarray) -> float | None:
    """A line is a frequency with far more power than the median of those around it."""
    from scipy.ndimage import median_filter

    length = places[-1] + 1
    # Taking out most of the memory flattens the spectrum, so that slow drift is no line.
    memory = values[1:] @ values[:-1] / (values @ values or 1)
    flat = np.zeros(length)
    flat[places[1:]] = values[1:] - memory * values[:-1]
    # Twice the frequencies, so that no line falls between two.
    power = np.abs(np.fft.rfft(flat, 2 * length)) ** 2
    usual = median_filter(power[::2], _NEARBY, mode="mirror").repeat(2)[: len(power)]
    excess = (power / np.maximum(usual, 1e-300))[2 * _LEAST_TURNS :]
    # Noise exceeds x times its median with chance 2⁻ˣ. The factor allows for the error in that median.
    if not len(excess) or excess.max() < 1.25 * np.log2(length / _FALSE_ALARMS):
        return None
    return _sharpened(places, flat[places], (excess.argmax() + 2 * _LEAST_TURNS) / (2 * length))


def _sharpened(places: np.ndarray, values: np.ndarray, frequency: float) -> float:
    """The period of the wave that fits best, within half a turn over the record of this frequency."""
    from scipy.optimize import minimize_scalar

    def misfit(turns: float) -> float:
        columns = waves(places, [1 / (frequency + turns / places[-1])])
        return -(columns @ values) @ np.linalg.lstsq(columns @ columns.T, columns @ values, rcond=1e-9)[0]

    turns = minimize_scalar(misfit, bounds=(-0.5, 0.5), options={"xatol": 1e-4}).x
    return float(1 / (frequency + turns / places[-1]))


def cycle_shape(values: np.ndarray, period: float) -> tuple[np.ndarray, float]:
    """Of a series with a row per step: a complex size per overtone, and the cycle's share of its variance."""
    at = np.flatnonzero(~np.isnan(values))
    overtones = np.arange(1, int(np.clip(period // 2, 1, _OVERTONES)) + 1)
    columns = np.vstack([np.ones(len(at)), at / len(values), waves(at, period / overtones)]).T
    scores = (values[at] - values[at].mean()) / values[at].std()
    sizes = np.linalg.lstsq(columns, scores, rcond=1e-6)[0][2:]
    return sizes[::2] - 1j * sizes[1::2], float((columns[:, 2:] @ sizes).var())


def cycle_shift(first: np.ndarray, second: np.ndarray, period: float) -> float:
    """The steps by which the shape `second` comes after `first`, within half a period either way."""
    turns = np.arange(-_SHIFTS // 2, _SHIFTS // 2) / _SHIFTS
    moved = np.exp(2j * np.pi * np.outer(turns, np.arange(1, len(first) + 1)))
    return float(period * turns[(moved @ (first.conj() * second)).real.argmax()])
