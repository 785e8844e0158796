"""The Lomb–Scargle periodogram, and the period that it suggests."""

import numpy as np
import pandas as pd

from lagviz.irregular.gaussian_process import learn
from lagviz.irregular.readings import YEAR, Readings

_OVERSAMPLING = 8
_BINS_PER_READING = 32
_MOST_BINS = 2**19
_FEWEST_CYCLES = 3
_CANDIDATES, _MOST_READINGS, _ODDS = 3, 5000, 10


def periodogram(readings: Readings) -> pd.Series:
    """By period, the share of the variance around a line that a wave explains.

    The times are rounded to a fine grid, so that one FFT gives the sums for every period.
    """
    count, at = len(readings.at), (readings.at - readings.at[0]) / readings.span
    values = readings.values - np.polynomial.Polynomial.fit(at, readings.values, 1)(at)
    bins = min(1 << (_BINS_PER_READING * count).bit_length(), _MOST_BINS)
    places = np.round(at * bins).astype(int)
    sums, window = (np.fft.rfft(np.bincount(places, each), _OVERSAMPLING * bins) for each in (values, None))
    cycles = np.arange(_OVERSAMPLING, _OVERSAMPLING * min(count // 2, bins // 8))
    double = window[2 * cycles]
    turned = sums[cycles] * np.exp(-0.5j * np.angle(double))
    # At the turned phase the cosine and the sine are orthogonal.
    explained = 2 * turned.real**2 / (count + np.abs(double)) + 2 * turned.imag**2 / np.maximum(
        count - np.abs(double), 1e-9 * count
    )
    periods = pd.Index(readings.span * _OVERSAMPLING / cycles, name="period")
    return pd.Series(explained / max(values @ values, 1e-300), periods, name="power")


def suggested_period(readings: Readings, power: pd.Series) -> float | None:
    """One of the highest peaks, if a cycle of that period makes the readings clearly likelier.

    Height alone proves nothing: slow wandering and a rhythm in the sampling give peaks too.
    """
    peaks = power[
        (power >= power.shift(1))
        & (power >= power.shift(-1))
        & (power.index <= readings.span / _FEWEST_CYCLES)
    ]
    at, values = readings.at[-_MOST_READINGS:], readings.values[-_MOST_READINGS:]
    if np.ptp(values) == 0:
        return None
    without, gains = learn(at, values, None, "exponential").deviance, {}
    for peak in peaks.nlargest(_CANDIDATES).index:
        # A day, a week or a year, if the readings cannot tell the peak from it. Any other was one of many.
        natural = [
            each
            for each in (1.0, 7.0, YEAR)
            if readings.origin is not None and abs(1 / each - 1 / peak) < 0.5 / readings.span
        ]
        period, tries = (natural[0], 1) if natural else (_summit(power, peak), len(power) / _OVERSAMPLING)
        # The harmonics can thread a lone outlier, so the main wave must beat white noise by itself.
        by_chance = tries * max(1 - power[peak], 0) ** ((len(readings.at) - 4) / 2)
        if by_chance > 1 / _ODDS or not readings.shows(period):
            continue
        gains[period] = (
            without - learn(at, values, period, "exponential").deviance - 2 * np.log(_ODDS * tries)
        )
    best = max(gains, key=gains.__getitem__, default=None)
    return best if best and gains[best] > 0 else None


def _summit(power: pd.Series, peak: float) -> float:
    """Between the periods tried, by a parabola. The nearest of those can drift by 1/16 of a cycle."""
    place = power.index.get_loc(peak)
    before, top, after = power.iloc[place - 1 : place + 2]
    offset = (after - before) / (2 * max(2 * top - before - after, 1e-300))
    return float(1 / np.interp(offset, [-1, 0, 1], 1 / power.index[place - 1 : place + 2]))
