"""The errors' memory, at even or uneven times, and the filter that takes it out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from lagviz.data.autoregression import bic_by_order, fit_filter, largest_root

_MOST_ORDER = 8
# An error is conditioned on this many earlier ones, or on the fewer where gaps make each row a case apart.
_MANY_EARLIER, _FEW_EARLIER, _MOST_PATTERNS = 20, 8, 60
_FAR = 10**9
_LONGEST_TABLE = 100_000

Correlation = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Spacing:
    """The steps from each row back to those before it, as distinct patterns × earlier row.

    `times` counts in steps, with each site far from the last.
    """

    times: np.ndarray
    patterns: np.ndarray
    pattern_of: np.ndarray

    @classmethod
    def of(cls, rows: list[np.ndarray]) -> Self:
        """From each site's rows of the grid."""
        times = np.concatenate([each + site * _FAR for site, each in enumerate(rows)])
        for earlier in (_MANY_EARLIER, _FEW_EARLIER):
            padded = np.append(np.arange(-earlier, 0) * _FAR, times)
            back = times[:, None] - np.lib.stride_tricks.sliding_window_view(padded, earlier)[:-1, ::-1]
            back = np.where(back > _FAR // 2, _FAR * np.arange(1, earlier + 1), back)
            marks = back @ np.random.default_rng(0).integers(1, 2**62, earlier)
            _, first, pattern_of = np.unique(marks, return_index=True, return_inverse=True)
            if len(first) <= _MOST_PATTERNS:
                break
        return cls(times, back[first], pattern_of)

    def earlier(self, values: np.ndarray) -> np.ndarray:
        """Row × earlier row."""
        count = self.patterns.shape[1]
        return np.lib.stride_tricks.sliding_window_view(np.pad(values, (count, 0)), count)[:-1, ::-1]

    def on_grid(self, values: np.ndarray) -> np.ndarray:
        """With NaN in the gaps, which are cut short."""
        places = np.append(0, np.minimum(np.diff(self.times), 2).cumsum())
        grid = np.full(places[-1] + 1, np.nan)
        grid[places] = values
        return grid


@dataclass(frozen=True, eq=False)
class Noise:
    """Errors whose `correlation` goes by the steps between them. Vecchia's approximation whitens them.

    `order` is that of an autoregression, or None for a memory that fades evenly beneath plain noise.
    """

    correlation: Correlation
    order: int | None
    spacing: Spacing

    @cached_property
    def _filter(self) -> tuple[np.ndarray, np.ndarray]:
        """Per pattern: the weights of the earlier errors, and the spread that they leave."""
        back = self.spacing.patterns[:, : self.order]
        among = self.correlation(np.abs(back[:, :, None] - back[:, None])) + 1e-10 * np.eye(back.shape[1])
        own = self.correlation(back)
        weights = np.linalg.solve(among, own[..., None])[..., 0]
        return weights, np.sqrt(np.maximum(1 - (weights * own).sum(axis=1), 1e-10))

    @property
    def effective_rows(self) -> float:
        """The number of independent errors that would tell their mean as well."""
        weights, spread = (each[self.spacing.pattern_of] for each in self._filter)
        return float((((1 - weights.sum(axis=1)) / spread) ** 2).sum())

    def matrix(self) -> Any:
        """Sparse, as row × row: it turns the errors into independent ones of one size."""
        from scipy.sparse import diags_array

        weights, spread = (each[self.spacing.pattern_of] for each in self._filter)
        weights = weights[:, : len(spread) - 1]
        bands = [1 / spread, *(-(column / spread)[lag:] for lag, column in enumerate(weights.T, start=1))]
        return diags_array(bands, offsets=-np.arange(len(bands)), format="csr")

    def deviance(self, errors: np.ndarray) -> float:
        """Twice the negative log likelihood, but for a constant."""
        weights, spread = (each[self.spacing.pattern_of] for each in self._filter)
        foretold = np.einsum("rk,rk->r", weights, self.spacing.earlier(errors)[:, : weights.shape[1]])
        squares = np.mean(((errors - foretold) / spread) ** 2)
        return float(len(errors) * np.log(max(squares, 1e-300)) + 2 * np.log(spread).sum())


def noise_of(errors: np.ndarray, spacing: Spacing) -> Noise:
    """The better by AIC of an autoregression and a fading memory beneath plain noise."""
    if not errors.std() > 1e-12:
        return Noise(np.zeros_like, 0, spacing)
    found = [_fading(errors, spacing), _autoregression(errors, spacing)]
    return min(found, key=lambda each: each.deviance(errors) + 2 * (2 if each.order is None else each.order))


def _autoregression(errors: np.ndarray, spacing: Spacing) -> Noise:
    from scipy.linalg import solve_banded

    grid = spacing.on_grid(errors)
    coefficients = fit_filter(grid, order := int(bic_by_order(grid, _MOST_ORDER).argmin()))
    # Errors that wander count as very slow to return.
    slowest = 1 - 1 / min(len(errors), _LONGEST_TABLE // 20)
    coefficients *= min(slowest / (largest_root(coefficients) or 1), 1) ** np.arange(1, order + 1)
    pulse = np.zeros(int(np.clip(-15 / np.log(largest_root(coefficients) + 1e-9), 64, _LONGEST_TABLE)))
    pulse[0] = 1
    # The pulse goes through the process forwards and then backwards, which gives its autocovariance.
    bands = np.append(1, -coefficients)[:, None].repeat(len(pulse), axis=1)
    table = solve_banded((order, 0), bands, solve_banded((order, 0), bands, pulse)[::-1])[::-1]
    table = np.append(table / table[0], 0)
    return Noise(lambda steps: table[np.minimum(steps, len(table) - 1)], order, spacing)


def _fading(errors: np.ndarray, spacing: Spacing) -> Noise:
    from scipy.optimize import minimize
    from scipy.special import expit

    def noise(settings: np.ndarray) -> Noise:
        memory, share = np.exp(settings[0]), expit(settings[1])
        return Noise(lambda steps: np.where(steps == 0, 1, share * np.exp(-steps / memory)), None, spacing)

    usual = float(np.log(np.median(spacing.patterns[spacing.pattern_of, 0])))
    bounds = [(usual - 2, usual + np.log(len(errors))), (-5, 8)]
    starts = [np.array([usual + memory, share]) for memory in (0.5, 2.5) for share in (-1.5, 2)]
    start = min(starts, key=lambda each: noise(each).deviance(errors))
    options = {"xatol": 0.15, "fatol": 0.2, "initial_simplex": start + np.eye(3, 2, -1)}
    best = minimize(
        lambda each: noise(each).deviance(errors), start, method="Nelder-Mead", bounds=bounds, options=options
    )
    return noise(best.x)
