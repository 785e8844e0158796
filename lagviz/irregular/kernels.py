"""The exponential and the Matérn 3/2 kernel, as processes that carry a state from one time to the next."""

import numpy as np

KERNELS = ("exponential", "matern")
# Added to the diagonal for draws, so that times which nearly coincide do not make it singular.
JITTER = 1e-8
_ROOT_3 = np.sqrt(3)


def transitions(kernel: str, gaps: np.ndarray) -> np.ndarray:
    """Gap × 2 × 2: what becomes of a state over each gap, in length scales.

    A state is the value and its scaled slope, whose prior covariance is the identity.
    """
    if kernel == "exponential":
        return np.exp(-gaps)[:, None, None] * np.eye(2)
    scaled = _ROOT_3 * gaps
    return (np.exp(-scaled) * np.array([[1 + scaled, scaled], [-scaled, 1 - scaled]])).transpose(2, 0, 1)


def predicted_covariances(
    kernel: str, at: np.ndarray, readings: np.ndarray, seen: np.ndarray, noise: float
) -> np.ndarray:
    """Time × 2 × 2: the covariance of the state at each time, given the first `seen` noisy readings."""
    # What the readings have taken off the identity is carried along.
    taken, (p, q, r) = [(0.0, 0.0, 0.0)], (0.0, 0.0, 0.0)
    for a, b, c, d in transitions(kernel, np.diff(readings, prepend=readings[0])).reshape(-1, 4).tolist():
        p, q, r = (
            a * a * p + 2 * a * b * q + b * b * r,
            a * c * p + (a * d + b * c) * q + b * d * r,
            c * c * p + 2 * c * d * q + d * d * r,
        )
        left = 1 - p
        p, q, r = p + left * left / (left + noise), q - left * q / (left + noise), r + q * q / (left + noise)
        taken.append((p, q, r))
    moves = transitions(kernel, np.maximum(at - readings[np.maximum(seen - 1, 0)], 0))
    return np.eye(2) - moves @ np.array(taken)[seen][:, [[0, 1], [1, 2]]] @ moves.transpose(0, 2, 1)
