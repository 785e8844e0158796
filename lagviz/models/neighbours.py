"""Which series lie near each other, in place or in how they move. Only training rows are looked at."""

from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from lagviz.core.arrays import centre
from lagviz.core.cache import FITS
from lagviz.core.errors import InputError
from lagviz.data.coordinates import is_planar
from lagviz.data.panel import Panel
from lagviz.models.linear.units import scale_factors

_MOST_RANKED = 6000
_PLACES = 2**19


def own_first(panel: Panel, fit_end: int, key: Hashable, scores: Callable[[], np.ndarray]) -> np.ndarray:
    """Series × rank: each series itself, then the others by falling score, and constant ones last.

    `scores` gives series × series, and is called only if nothing is cached under `key` for these rows.
    """
    if len(panel.names) > _MOST_RANKED:
        raise InputError(
            f"Ranking all pairs of {len(panel.names):,} series is too large for memory. Keep at most "
            f"{_MOST_RANKED:,}, or use ar or pca."
        )

    def compute() -> np.ndarray:
        table = scores()
        table[:, scale_factors(panel, fit_end) == 0] = -np.inf
        np.fill_diagonal(table, np.inf)
        return best_first(table, panel.names)

    return FITS.remember(("ranking", panel.key, fit_end, key), compute)


def best_first(scores: np.ndarray, names: pd.Index) -> np.ndarray:
    """The positions of the series by falling score, along the last axis.

    Ties go to the name that sorts first, so that the order of the columns never matters.
    """
    by_name = np.argsort(np.asarray(names, dtype=object))
    # Rounding lets equal distances tie whatever the last bits of their arithmetic.
    rounded = np.rint(np.fmin(np.fmax(scores.take(by_name, axis=-1), -10), 10) * -1e12).astype(np.int64)
    # With the place in the low bits, a plain sort does, which is many times quicker than a stable argsort.
    rounded *= _PLACES
    rounded += np.arange(len(names))
    rounded.sort(axis=-1)
    return by_name[rounded & (_PLACES - 1)]


def nearness(panel: Panel, fit_end: int, p: int, *, signed: bool) -> np.ndarray:
    """Series × series scores that fall with distance.

    A pair that lacks coordinates scores below all that have them, and by its `lagged_correlation`.
    """
    distances = (_straight_line if is_planar(panel.data.sites) else _great_circle)(panel.places)
    scores = -distances / np.fmax.reduce(distances, axis=None, initial=1)
    if not panel.placed.all():
        correlations = lagged_correlation(panel.values[:fit_end], p, signed=signed)
        scores = np.where(np.isnan(scores), correlations - 3, scores)
    return scores


def lagged_correlation(training: np.ndarray, p: int, *, signed: bool) -> np.ndarray:
    """Series × series, from time × series: the largest |Pearson r| of series i with j at lags 1..p.

    If `signed`, a negative correlation counts as none.
    """

    def unit(block: np.ndarray) -> np.ndarray:
        deviations = centre(block)[0]
        lengths = np.linalg.norm(deviations, axis=0)
        return deviations / np.where(lengths > 0, lengths, 1)

    best = np.zeros((training.shape[1],) * 2)
    for lag in range(1, p + 1):
        correlations = unit(training[p:]).T @ unit(training[p - lag : -lag])
        np.maximum(best, correlations if signed else np.abs(correlations), out=best)
    return best


def neighbour_ranking(panel: Panel, fit_end: int, p: int) -> np.ndarray:
    """`own_first` for a model that averages its neighbours, to which one that moves oppositely is no use."""
    return own_first(panel, fit_end, ("neighbours", p), lambda: nearness(panel, fit_end, p, signed=True))


def ranking_among(ranking: np.ndarray, is_kept: np.ndarray) -> np.ndarray:
    """The ranking without the series that are not kept, in positions among the rest.

    Its rows are cut to the length that all can fill.
    """
    rows = ranking[is_kept]
    is_listed = is_kept[rows]
    length = is_listed.sum(axis=1).min(initial=ranking.shape[1])
    chosen = rows[is_listed & (is_listed.cumsum(axis=1) <= length)].reshape(-1, length)
    return (is_kept.cumsum() - 1)[chosen]


def neighbours_mean(values: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Each series' mean, from series × …, over the others in its row of `order`; zero if there are none."""
    total = np.zeros(values.shape)
    for neighbours in order.T[1:]:
        total += values[neighbours]
    return total / max(order.shape[1] - 1, 1)


def neighbour_notes(name: str, panel: Panel) -> list[str]:
    """Notes for the model of that name, which averages neighbours."""
    if panel.placed.any():
        return []
    return [f"With no coordinates, {name} takes the most correlated series as neighbours."]


def _straight_line(places: np.ndarray) -> np.ndarray:
    """Series × series distances, from series × 2 positions on a plane."""
    return np.hypot(*(axis[:, None] - axis for axis in places.T))


def _great_circle(places: np.ndarray) -> np.ndarray:
    """Series × series distances in radians by the haversine formula, from series × (lat, lon) in degrees."""
    lat, lon = np.radians(places).T
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * np.arcsin(np.sqrt(np.minimum(np.sin((lat[:, None] - lat) / 2) ** 2 + across, 1)))
