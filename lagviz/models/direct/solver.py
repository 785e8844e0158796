"""Ridge regression for many series at once: one shared equation, and each series' own departure from it."""

import numpy as np

# Each is 1 / the variance that a coefficient is expected to have, before the data is seen.
_SHARED_PENALTY, _OWN_PENALTY, _OWN_DRIVER_PENALTY = 8, 500, 20
_FIRST_PENALTY = 0.3
_ROUGH_EXAMPLES = 2000
_WILD = 2.5


def coefficients(
    features: np.ndarray, wanted: np.ndarray, weights: np.ndarray, step: int, driver_count: int
) -> np.ndarray:
    """Series × feature, from series × feature × row, and `wanted` and `weights` as series × row.

    A rough fit tells how noisy each series is and which values are wild, and the real one weighs those less.
    Penalties grow with the noise, and as far as rows share their errors: over the steps ahead, and between
    series that move alike.
    """
    count = features.shape[1]
    weights = _averaging_one(weights)
    some = np.flatnonzero(weights)[:: max(np.count_nonzero(weights) // _ROUGH_EXAMPLES, 1)]
    series, rows = np.unravel_index(some, weights.shape)
    columns, roots = features[series, :, rows], np.sqrt(weights[series, rows])
    columns *= roots[:, None]
    rough = columns.T @ columns + _FIRST_PENALTY * np.eye(count)
    first = np.linalg.solve(rough, (wanted[series, rows] * roots) @ columns)
    left = np.sqrt(weights) * (wanted - first @ features)
    squares = left**2
    alike = max((left.sum(axis=0) ** 2).sum() / (squares.sum() + 1e-12), 1)
    usual = squares.sum() / weights.sum() + 1e-12
    noise = np.maximum(squares.sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-9), usual / 1000)[:, None]
    weights = _averaging_one(weights / np.sqrt(np.maximum(squares / _WILD**2, noise)))
    grams, moments = _normal_equations(features, wanted, weights)
    penalty = _SHARED_PENALTY * usual * step * alike
    shared = np.linalg.solve(grams.sum(axis=0) + penalty * np.eye(count), moments.sum(axis=0))
    own_penalties = np.where(np.arange(count) < driver_count, _OWN_DRIVER_PENALTY, _OWN_PENALTY)
    own = grams + noise[..., None] * np.sqrt(step) * np.diag(own_penalties)
    return shared + np.linalg.solve(own, (moments - grams @ shared)[..., None])[..., 0]


def _averaging_one(weights: np.ndarray) -> np.ndarray:
    return weights / weights[weights > 0].mean()


def _normal_equations(
    features: np.ndarray, wanted: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Per series, XᵀWX and XᵀWy. A series at a time stays within the processor's cache."""
    grams, moments = [], []
    for columns, values, roots in zip(features, wanted, np.sqrt(weights), strict=True):
        weighted = columns * roots
        grams.append(weighted @ weighted.T)
        moments.append(weighted @ (values * roots))
    return np.array(grams), np.array(moments)
