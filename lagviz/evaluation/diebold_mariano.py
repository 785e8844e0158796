"""Diebold and Mariano's test: whether one set of forecasts has less error than another."""

from dataclasses import dataclass

import numpy as np

from lagviz.correlation.lagged import LEVEL

LEAST_ORIGINS = 12


@dataclass(frozen=True)
class Gain:
    """`gain` is 1 − the ratio of RMSEs, with its 95% interval. `p` is one-sided. NaN is "cannot tell"."""

    gain: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    p: float = np.nan


def diebold_mariano(errors: np.ndarray, baseline: np.ndarray, overlap: int, *, pooled: bool = False) -> Gain:
    """For errors as origin × step × series with gaps, of which `overlap` successive origins share a surprise.

    The ratio of RMSEs is the geometric mean of each series' own, which is free of units; or that of all
    errors `pooled`. Its log is tested, which a stormy spell upsets less than a difference. The series are
    summed at each origin, so those that move together count once.

    The long-run variance is the equal-weighted cosine estimate of Lazarus, Lewis, Stock and Watson (2018),
    whose few terms Student's t allows for. It is raised where the period holds few independent spells, in
    the manner of Harvey, Leybourne and Newbold (1997).
    """
    from scipy.fft import dct
    from scipy.special import stdtr, stdtrit

    scored = ~np.isnan(errors + baseline)
    rows = np.flatnonzero(scored.any(axis=(1, 2)))
    own, other = (np.square(np.where(scored, each, 0)).sum(axis=1)[rows] for each in (errors, baseline))
    if pooled:
        own, other = own.sum(axis=1, keepdims=True), other.sum(axis=1, keepdims=True)
    counts = are_comparable(*(np.sqrt(each.sum(axis=0)) for each in (own, other)))
    if len(rows) < LEAST_ORIGINS or not counts.any():
        return Gain()
    own, other = own[:, counts], other[:, counts]
    spells = (np.ptp(rows) + 1) / overlap
    terms = int(min(0.7 * len(rows) ** (2 / 3), spells / 2))
    if terms < 1:
        return Gain()
    log_ratio = np.log(own.sum(axis=0) / other.sum(axis=0)).mean()
    shares = (own / own.sum(axis=0) - other / other.sum(axis=0)).mean(axis=1)
    variance = len(rows) * np.mean(dct(shares, norm="ortho")[1 : terms + 1] ** 2)
    error = max(np.sqrt(variance * (1 + 4 / spells)), 1e-12)
    margin = stdtrit(terms, 1 - LEVEL / 2) * error
    gain, lower, upper = 1 - np.exp(np.minimum([log_ratio, log_ratio + margin, log_ratio - margin], 99) / 2)
    return Gain(float(gain), float(lower), float(upper), float(stdtr(terms, log_ratio / error)))


def are_comparable(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Per series, from two RMSEs. A single ratio of zero or infinity would decide a geometric mean."""
    # Rounding leaves a forecast that is exact some 1e-16 off.
    return (theirs > 0) & (ours > 1e-9 * theirs)
