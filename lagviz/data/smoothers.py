"""A smooth curve through the values on a regular step, for all series at once.

Both kinds penalise a few neighbouring steps at a time, so their matrices are banded. Data is time × series.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

_TENSION = 0.01
_LEAST_TO_LEARN = 8
_SPLINE_PENALTIES = 10.0 ** np.arange(-1, 5.5, 0.5)
# The length scale in steps, and the noise variance as a multiple of the signal's.
_LENGTHS, _NOISES = 3.0 ** np.arange(7), (0.01, 0.1, 0.3, 1.0, 4.0)


@dataclass(frozen=True, eq=False)
class Smoother:
    """The curve less `centre` pays the square of each stencil along it, and `start` × its first square.

    A stencil is weight × series. The curve also pays its squared distance from each value.
    """

    stencils: tuple[np.ndarray, ...]
    start: np.ndarray
    centre: np.ndarray

    def curve(self, values: np.ndarray) -> np.ndarray:
        """From time × series with gaps, the smooth curves at every time."""
        from scipy.linalg import lapack

        bands, forward = self.factored(values)
        solved = lapack.dtbtrs(_end_to_end(bands), forward.T.reshape(-1, 1), uplo="L", trans="T")[0]
        return self.centre + solved.reshape(values.shape[::-1]).T

    def factored(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The three diagonals of the Cholesky factor L, and L⁻¹ times the centred values."""
        from scipy.linalg import cholesky_banded, lapack

        rows, series = values.shape
        bands = self.roughness(rows)
        bands[0] += ~np.isnan(values)
        factor = cholesky_banded(_end_to_end(bands), lower=True)
        forward = lapack.dtbtrs(factor, np.nan_to_num(values - self.centre).T.reshape(-1, 1), uplo="L")[0]
        return factor.reshape(3, series, rows).transpose(0, 2, 1), forward.reshape(series, rows).T

    def roughness(self, rows: int) -> np.ndarray:
        """Diagonal × row × series."""
        bands = np.zeros((3, rows, len(self.start)))
        bands[0, 0] = self.start
        for stencil in self.stencils:
            places = max(rows - len(stencil) + 1, 0)
            for at, entry in enumerate(stencil):
                for offset, other in enumerate(stencil[at:]):
                    bands[offset, at : at + places] += entry * other
        return bands


def spline(penalty: np.ndarray, centre: np.ndarray) -> Smoother:
    """Whittaker's smoother. A little tension keeps it from swinging out in a long gap."""
    stencils = (np.outer([1, -2, 1], np.sqrt(penalty)), np.outer([-1, 1], np.sqrt(_TENSION * penalty)))
    return Smoother(stencils, 0 * penalty, centre)


def gaussian_process(length: np.ndarray, noise: np.ndarray, centre: np.ndarray) -> Smoother:
    """The posterior mean under an exponential kernel, which on a regular step is AR(1)."""
    memory = np.exp(-1 / length)
    return Smoother((np.array([-memory, 1 + 0 * memory]) * np.sqrt(noise / (1 - memory**2)),), noise, centre)


def learnt(kind: str, base: np.ndarray) -> Smoother:
    """Each series' settings by marginal likelihood; middling ones where there is too little to go by."""
    counts = (~np.isnan(base)).sum(axis=0)
    centre = np.nansum(base, axis=0) / np.maximum(counts, 1)
    settings = np.array(list(product(_LENGTHS, _NOISES))) if kind == "gp" else _SPLINE_PENALTIES[:, None]

    def make(chosen: np.ndarray, centre: np.ndarray) -> Smoother:
        if kind == "gp":
            return gaussian_process(chosen[:, 0], chosen[:, 1], centre)
        return spline(chosen[:, 0], centre)

    chosen, learnable = np.full(len(counts), len(settings) // 3), counts >= _LEAST_TO_LEARN
    if learnable.any():
        trials = (make(np.tile(setting, (learnable.sum(), 1)), centre[learnable]) for setting in settings)
        chosen[learnable] = np.argmin([_deviance(each, base[:, learnable]) for each in trials], axis=0)
    smoother = make(settings[chosen], centre)
    # With no mean to go back to, the process becomes a random walk.
    if kind == "gp":
        smoother.stencils[0][0, ~learnable], smoother.start[~learnable] = (
            -smoother.stencils[0][1, ~learnable],
            0,
        )
    return smoother


class Tails:
    """The last rows of the curve through the rows before each end, from one factorisation.

    Cutting the data short changes only the last 2 × 2 block of the matrix, and so only that of its factor.
    """

    def __init__(self, values: np.ndarray, smoother: Smoother) -> None:
        self._centre = smoother.centre
        self._bands, self._forward = smoother.factored(
            np.pad(values, ((0, 2), (0, 0)), constant_values=np.nan)
        )
        self._cut_off = (smoother.roughness(8)[:, :6] - smoother.roughness(6))[[0, 1, 0], [4, 4, 5]]

    def before(self, ends: np.ndarray, length: int) -> np.ndarray:
        """Row × end × series. Every series needs a value before each end. Rows before row 0 mean nothing."""
        (diagonal, next_one, next_two), forward = self._bands, self._forward
        a, b, c = diagonal[ends - 2], next_one[ends - 2], diagonal[ends - 1]
        first, cross, second = np.array([a * a, a * b, b * b + c * c]) - self._cut_off[:, None]
        u, v = a * forward[ends - 2], b * forward[ends - 2] + c * forward[ends - 1]
        determinant = first * second - cross**2
        tail = [(first * v - cross * u) / determinant, (second * u - cross * v) / determinant]
        for back in range(3, length + 1):
            row = np.maximum(ends - back, 0)
            earlier = (forward[row] - next_one[row] * tail[-1] - next_two[row] * tail[-2]) / diagonal[row]
            tail.append(np.where((ends >= back)[:, None], earlier, 0))
        return self._centre + np.array(tail[:length][::-1])


def _deviance(smoother: Smoother, values: np.ndarray) -> np.ndarray:
    """−2 log marginal likelihood, up to a constant. A spline leaves the level free, which costs one value."""
    bands, forward = smoother.factored(values)
    misfit = np.maximum(np.nansum((values - smoother.centre) ** 2, axis=0) - (forward**2).sum(axis=0), 1e-300)
    proper = smoother.start > 0
    prior = (len(values) - 1) * np.log(smoother.stencils[0][-1] ** 2) + np.log(
        np.where(proper, smoother.start, 1)
    )
    return (
        ((~np.isnan(values)).sum(axis=0) - ~proper) * np.log(misfit)
        + 2 * np.log(bands[0]).sum(axis=0)
        - prior
    )


def _end_to_end(bands: np.ndarray) -> np.ndarray:
    """All series as one banded system."""
    return bands.transpose(0, 2, 1).reshape(3, -1)
