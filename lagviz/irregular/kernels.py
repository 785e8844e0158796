"""The exponential and the Matérn 3/2 kernel, as processes that carry a state from one time to the next."""

import numpy as np

KERNELS = ("exponential", "matern")
_ROOT_3 = np.sqrt(3)


def transitions(kernel: str, gaps: np.ndarray) -> np.ndarray:
    """Gap × 2 × 2: what becomes of a state over each gap, in length scales.

    A state is the value and its scaled slope, whose prior covariance is the identity.
    """
    if kernel == "exponential":
        return np.exp(-gaps)[:, None, None] * np.eye(2)
    scaled = _ROOT_3 * gaps
    return (np.exp(-scaled) * np.array([[1 + scaled, scaled], [-scaled, 1 - scaled]])).transpose(2, 0, 1)
