"""The test of an event, such as a law: its few dates against the same switches at all other dates."""

from typing import NamedTuple

import numpy as np

from lagviz.correlation.evidence import chance
from lagviz.correlation.link.pairs import SitePair
from lagviz.correlation.link.sides import Side
from lagviz.data.anova import orthonormal

# How an event may set in, as (first lag, lags), and the share of the test's level that each way gets.
_ONSETS = {(0, 1): 0.7, (1, 1): 0.1, (0, 4): 0.2}


class Dated(NamedTuple):
    """The p-value of an event's true dates, and the lags and score of its likeliest onset."""

    p: float
    first: int
    last: int
    score: float


def against_other_dates(event: Side, target: Side, pairs: list[SitePair], min_lag: int) -> Dated:
    """A placebo test. The p-value is the share of the other dates that score as high.

    Where hardly any does, it comes from how far the true date lies outside their spread.
    """
    onsets = [(min_lag + first, width) for first, width in _ONSETS]
    scores, without = _placebo_scores(event, target, pairs, onsets)
    usable = ~np.isnan(scores).any(axis=0)
    if not usable[0] or usable.sum() < 2:
        return Dated(np.nan, min_lag, min_lag, np.nan)
    spread = np.maximum(np.sqrt(np.mean(without[:, usable] ** 2, axis=1)), 1)
    chances = chance(scores[:, usable].T / spread, 1) / list(_ONSETS.values())
    at, own = int(chances[0].argmin()), chances[0].min()
    p = min(max(own, (chances.min(axis=1) < own).mean()), 1)
    return Dated(float(p), onsets[at][0], sum(onsets[at]) - 1, float(scores[at, 0]))


def _placebo_scores(
    event: Side, target: Side, pairs: list[SitePair], onsets: list[tuple[int, int]]
) -> np.ndarray:
    """As onset × date, the score of the event when it is moved in time. The true date comes first.

    It comes twice: as it is, and once the true date's effect, which those near it share, is taken out.
    """
    values = event.values.max(axis=1).ffill().bfill().to_numpy()
    on = (values == values.max()).astype(float)
    length, switches = len(on), np.flatnonzero(np.diff(on)) + 1
    if len(switches) == 1:
        record, shifts = np.pad(on, length, mode="edge"), np.arange(length) - switches[0]
    else:
        record, shifts = np.tile(on, 3), np.arange(length)
    shifts = np.append(0, shifts[shifts != 0])
    shapes = np.array(
        [np.convolve(record, np.r_[np.zeros(a), np.ones(b) / b])[: len(record)] for a, b in onsets]
    )
    moved = np.array([_moved(shapes, each, target, shifts) for each in pairs])
    # Sites meet an event together, so they are pooled, and the other dates set the scale.
    sums, shared, sizes = moved.sum(axis=0)
    sizes = np.where(sizes > 1e-6, sizes, np.nan)
    left = np.sqrt(np.maximum(sizes - shared**2 / sizes[:, :1], 1e-3 * sizes))
    return np.array([sums / np.sqrt(sizes), (sums - shared * sums[:, :1] / sizes[:, :1]) / left])


def _moved(shapes: np.ndarray, pair: SitePair, target: Side, shifts: np.ndarray) -> np.ndarray:
    """Of shapes that are three records long, as shape × shift: products with the shocks, the unshifted shape
    and themselves.

    A shape passes through the filter that turns the target into its shocks.
    """
    from scipy.signal import fftconvolve, lfilter

    site, length = pair.sites[1], len(target.values)
    if len(pair.rows) > length / 2:
        shapes = lfilter(np.append(1, -target.memory(site)), 1, shapes)
    controls = orthonormal(np.vstack([pair.controls, target.terms.columns(target.cycles(site), pair.rows)]))
    found = []
    for shape in shapes:
        own = np.array([pair.whole, shape[length + pair.rows]])
        weights = np.zeros((len(controls) + 3, length))
        weights[:, pair.rows] = [*(own - own @ controls.T @ controls), np.ones(len(pair.rows)), *controls]
        products = fftconvolve(shape[None], weights[:, ::-1], mode="valid", axes=1)[:, length - shifts]
        squares = fftconvolve(shape**2, weights[2, ::-1], mode="valid")[length - shifts]
        found.append([products[0], products[1], squares - (products[3:] ** 2).sum(axis=0)])
    return np.array(found).transpose(1, 0, 2)
