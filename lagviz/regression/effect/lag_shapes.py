"""The shapes that an effect may take over the lags: a spike, a carry-over, a slow rise or a plateau."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from lagviz.data.lags import LagBasis

_PLATEAU = 0
# By the order of a gamma density, its prior weight. Order 1 fades from the start, and higher ones rise first.
_KINDS = {1: 0.4, 2: 0.15, 4: 0.08, _PLATEAU: 0.07}
_SPIKES, _LEAST_ROOM = 0.3, 20
_SHORTEST, _LONGER_BY = 0.4, 1.22
_SINGLE_LAGS, _BEFORE_PEAK, _WIDENING = 14, 5, 0.2


@dataclass(frozen=True, eq=False)
class LagShapes:
    """Per shape its dead time, its mean length after that, its kind and its prior chance. Each sums to 1.

    The fit sees a shape through its sums over the windows of `basis`.
    """

    dead: np.ndarray
    length: np.ndarray
    kind: np.ndarray
    prior: np.ndarray
    basis: LagBasis

    @property
    def edges(self) -> np.ndarray:
        """The first lag of each window, and the lag after the last."""
        return np.array([*(first for first, _ in self.basis.windows), sum(self.basis.windows[-1])])

    @property
    def max_lag(self) -> int:
        return int(self.edges[-1]) - 1

    @cached_property
    def by_window(self) -> np.ndarray:
        """Shape × window."""
        return np.diff(self._before(self.edges, np.arange(len(self.dead))), axis=1)

    @cached_property
    def window_pairs(self) -> np.ndarray:
        """Pair of windows × shape: the weights of a symmetric matrix's upper half in a quadratic form."""
        first, second = np.triu_indices(len(self.basis.windows))
        return self.by_window.T[first] * self.by_window.T[second] * np.where(first == second, 1, 2)[:, None]

    def by_lag(self, which: np.ndarray, last: int) -> np.ndarray:
        """These shapes × lag, from 0 to `last`."""
        return np.diff(self._before(np.arange(last + 2), which), axis=1)

    def _before(self, lags: np.ndarray, which: np.ndarray) -> np.ndarray:
        from scipy.special import gammainc

        since = np.maximum(lags - self.dead[which, None], 0) / self.length[which, None]
        order = self.kind[which, None]
        return np.where(
            order == _PLATEAU, np.minimum(since / 2, 1), gammainc(np.maximum(order, 1), order * since)
        )


@lru_cache(6)
def lag_shapes(max_lag: int, peak: int = 0) -> LagShapes:
    """Lags count one by one from 0 and around the `peak` of the link, and in ever wider windows elsewhere."""
    edges = [0]
    while (lag := edges[-1]) <= max_lag:
        fine = max(peak - _BEFORE_PEAK, 0)
        since = lag - fine if lag >= fine else lag
        width = 1 if since < _SINGLE_LAGS else round(_WIDENING * since)
        edges.append(min(lag + width, fine if lag < fine else max_lag + 1, max_lag + 1))
    starts, widths = np.array(edges[:-1]), np.diff(edges)
    # A short range is the caller's, and may cut an effect off.
    room = max(max_lag, _LEAST_ROOM)
    lengths = _SHORTEST * _LONGER_BY ** np.arange(np.log(room / 2 / _SHORTEST) / np.log(_LONGER_BY))
    families = [(_PLATEAU, 0.5, _SPIKES)]
    for kind, weight in _KINDS.items() if max_lag else ():
        own = np.unique(np.maximum(np.round(2 * lengths), 2)) / 2 if kind == _PLATEAU else lengths
        # A short effect is a little likelier than a long one.
        families += [(kind, length, weight * length**-0.15 / np.sum(own**-0.15)) for length in own]
    shapes = []
    for kind, length, weight in families:
        # A long effect looks the same after a slightly longer dead time.
        dead = starts[(widths <= max(length, 1)) & (starts + 2 * length <= room + 1)]
        dead = dead[np.unique(dead // max(round(length / 6), 1), return_index=True)[1]]
        dead = dead[(dead <= 3 * length + _SINGLE_LAGS) | (np.abs(dead - peak) < _SINGLE_LAGS)]
        chances = (1 + dead / max(length / 4, 1)) ** -1.3
        shapes += [
            (at, length, kind, weight * each / chances.sum()) for at, each in zip(dead, chances, strict=True)
        ]
    dead, length, kind, prior = np.array(shapes).T
    basis = LagBasis(tuple(zip(starts.tolist(), widths.tolist(), strict=True)))
    return LagShapes(dead, length, kind, prior / prior.sum(), basis)
