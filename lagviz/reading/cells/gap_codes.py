"""Numbers such as −999 that stand for a gap."""

from collections import defaultdict

import numpy as np
import pandas as pd

from lagviz.core.phrases import counted, listing
from lagviz.reading.hints import Hints

# The note starts with this, so that a page can offer to undo it.
NOTE_START = "Read as gap codes"

_REPEATED_DIGITS = [
    float(f"{digit * whole}.{digit * decimals}0")
    for digit in "987"
    for whole in range(2 if digit == "9" else 3, 11)
    for decimals in range(5 if digit == "9" else 2)
]
_STORAGE_ENDS = [6999.0, 7999.0, 32767.0, 32768.0, 65535.0, 2147483647.0, 2147483648.0]
_TELLING = np.outer([-1, 1], [*_REPEATED_DIGITS, *_STORAGE_ENDS]).ravel()
# These are often real, so they must also repeat.
_ROUND = np.array(
    [-1, -9, -9.9, -9.99, *(-digit * 10.0**power for digit in range(1, 10) for power in range(2, 7))]
)
_HUGE = 1e20


def without_codes(values: pd.DataFrame, hints: Hints, notes: list[str]) -> pd.DataFrame:
    """A code must lie far outside some series. It then counts wherever it lies clearly apart."""
    matrix, found, proven = values.to_numpy(), defaultdict(list), set()
    if hints.missing is not None or not matrix.size:
        return values
    highest = np.fmax.reduce(matrix)
    suspect = _looks_like_code(np.fmin.reduce(matrix)) | _looks_like_code(highest)
    # Beside percentages that come close to it, a steady 99 may be one too.
    among_shares = len(highest) == 1 or ((highest > 90) & (highest <= 100) & ~suspect).any()
    for at in np.flatnonzero(suspect):
        known = matrix[np.isfinite(matrix[:, at]), at]
        rest = known[~_looks_like_code(known) | ((known == -1) & (known.min() < -1))]
        for code, count in zip(*np.unique(known[_looks_like_code(known)], return_counts=True), strict=True):
            if len(rest):
                far, near = _minus_one(known, rest) if code == -1 else _standing(code, count, rest)
            else:
                # A sensor that was never fitted.
                far = code in _TELLING and count > 2 and not (0 < code < 100 and among_shares)
                near = abs(code) < _HUGE
            if near:
                found[code].append(at)
            if far:
                proven.add(code)
    if not proven:
        return values
    matrix, parts = matrix.copy(), []
    for code in sorted(proven):
        hits = matrix[:, found[code]] == code
        matrix[:, found[code]] = np.where(hits, np.nan, matrix[:, found[code]])
        parts.append(
            f"{code:.10g} ({counted(hits.sum(), 'value')} in {listing(values.columns[found[code]], 3)})"
        )
    notes.append(f"{NOTE_START}, lying far outside the other values: {listing(parts, 3)}.")
    return pd.DataFrame(matrix, *values.axes)


def _looks_like_code(values: np.ndarray) -> np.ndarray:
    return np.isin(values, _TELLING) | np.isin(values, _ROUND) | (np.abs(values) >= _HUGE)


def _standing(code: float, count: int, rest: np.ndarray) -> tuple[bool, bool]:
    """Whether it lies far enough out to prove a code, and far enough to be one that is proven elsewhere."""
    low, high = rest.min(), rest.max()
    distance, span = max(low - code, code - high), high - low or abs(high)
    if distance <= 0:
        return False, False
    if abs(code) >= _HUGE:
        return (far := bool(distance > 1e9 * span and len(rest) > count)), far
    wrong_sign = code < 0 <= low
    if code in _TELLING and code < 0:
        far = wrong_sign or distance > span
    elif code in _TELLING:
        # One that repeats beyond many other values needs less room, as 999 among directions up to 360.
        room = span if count > 1 and len(np.unique(rest)) >= 10 else 2 * span
        far = len(rest) >= 5 and distance > room and (code > 100 or count > 1)
    else:
        far = count > 1 and len(np.unique(rest)) >= 5 and (wrong_sign or distance > 2 * span)
    return bool(far), bool(far or wrong_sign or distance > span / 2)


def _minus_one(known: np.ndarray, rest: np.ndarray) -> tuple[bool, bool]:
    """As `_standing`. A series that comes near zero could reach −1, but would not dwell on it."""
    count, (levels, uses) = np.count_nonzero(known == -1), np.unique(rest, return_counts=True)
    if levels[0] < 0:
        return False, False
    apart = levels[0] > (np.ptp(levels) or levels[0]) / 10
    starts = np.flatnonzero(np.diff(known, prepend=np.nan))
    runs, of = np.diff(starts, append=len(known)), known[starts]
    usual = np.full(len(runs), runs[of >= 0].max())
    # Before the record starts and after it ends, spells of zeros are no measure.
    usual[[0, -1]] = runs[of > 0].max(initial=1)
    dwells = count > 2 * uses.max() or runs[(of == -1) & (runs > 2 * usual)].sum() > count / 4
    far = (dwells and len(levels) >= 3) or (apart and count > 1 and len(levels) >= 10)
    return bool(far), bool(far or apart or (count > 1 and len(levels) >= 10))
