"""Reading curves of scores by lag: where each peaks, and how sure that place is."""

import numpy as np

# Two scores differ at 5%, one-sided, if they lie 1.645·√2 apart.
_CLEARLY_LOWER = 2.33
# A lag elsewhere is a rival if it is at least a twentieth as likely: 2·log 20.
_RIVAL = 6.0
_CLEAR = 3.0


def peaks(curves: np.ndarray, allowed: np.ndarray | bool = True) -> np.ndarray:
    """Per row of pair × lag, the place of the largest absolute score among those allowed."""
    return np.where(allowed & ~np.isnan(curves), np.abs(curves), -1).argmax(axis=1)


def at_edge(curves: np.ndarray, lags: np.ndarray, peak: np.ndarray) -> np.ndarray:
    """Whether each peak is the last lag with a value on its way out of the range, so may lie beyond it."""
    lag, known = lags[peak], ~np.isnan(curves)
    same_side = known & (np.sign(lags) == np.sign(lag)[:, None])
    longest = ~(same_side & (np.abs(lags) > np.abs(lag)[:, None])).any(axis=1)
    # A range that starts at 1 leaves out no shorter lead.
    shortest = (np.abs(lag) == np.abs(lags).min()) & (np.abs(lag) > 1)
    return (lag != 0) & (longest | shortest)


def interval(curves: np.ndarray, lags: np.ndarray, peak: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Per row, the lowest and highest lag at which the true peak may lie, at about 95%.

    It runs outwards from the peak to the first lag that is clearly lower. A lag without a value cannot be
    ruled out, and neither can a rival peak on the same side.
    """
    top = np.take_along_axis(curves, peak[:, None], axis=1)
    heights, height = curves * np.sign(top), np.abs(top)
    places, here = np.arange(len(lags)), peak[:, None]
    ruled_out = heights < height - _CLEARLY_LOWER
    first = np.where(ruled_out & (places < here), places, -1).max(axis=1) + 1
    last = np.where(ruled_out & (places > here), places, len(lags)).min(axis=1) - 1
    rivals = (height**2 - heights**2 < _RIVAL) & (heights > 0) & (lags * lags[here] > 0)
    first = np.minimum(first, np.where(rivals, places, len(lags)).min(axis=1))
    last = np.maximum(last, np.where(rivals, places, -1).max(axis=1))
    return lags[first], lags[last]


def other_side(lags: np.ndarray, lag: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Pair × lag: where a second lead may lie, given each pair's first and the ends of its interval."""
    beyond = (lags < lower[:, None]) | (lags > upper[:, None])
    return beyond & (lags != 0) & (lags * lag[:, None] <= 0)


def flanks(curves: np.ndarray, lags: np.ndarray, lag: np.ndarray) -> np.ndarray:
    """Pair × lag: where lag ±1 is no lead of its own, beside a clear link at lag 0 and a peak at `lag`.

    Taking out the own past gives such a link a lobe of the other sign. And a broad peak spills across zero.
    """
    at_zero = np.nan_to_num(curves[:, lags == 0]).sum(axis=1, keepdims=True)
    return (np.abs(lags) == 1) & (np.abs(at_zero) > _CLEAR) & ((lag != 0)[:, None] | (curves * at_zero < 0))
