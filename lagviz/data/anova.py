"""Analysis of variance: sums of squares of nested regressions, and the F-test. Arrays are variable × time."""

import numpy as np

# Keeps the equations solvable for a series that follows exactly from the other variables.
_RIDGE = 1e-11


def count_groups(groups: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(groups)))


def within(variables: np.ndarray, groups: np.ndarray | None = None) -> np.ndarray:
    """Each variable less its mean in each group, which stands for a regression on a dummy per group."""
    if groups is None:
        return variables - variables.sum(axis=1, keepdims=True) / variables.shape[1]
    means = np.array([np.bincount(groups, each) for each in variables]) / np.maximum(np.bincount(groups), 1)
    return variables - means[:, groups]


def unexplained(variables: np.ndarray) -> np.ndarray:
    """The residual sum of squares of the last variable, given the first 0, 1, 2, … of the others."""
    shares = np.linalg.cholesky(_gram(variables))[-1] ** 2
    return np.cumsum(shares[::-1])[::-1]


def residuals(variables: np.ndarray, target: np.ndarray) -> np.ndarray:
    return target - np.linalg.solve(_gram(variables), variables @ target) @ variables


def orthonormal(variables: np.ndarray) -> np.ndarray:
    """Orthonormal variables that span these, some of which may follow from the others."""
    unit = variables / np.maximum(np.linalg.norm(variables, axis=1, keepdims=True), 1e-300)
    sizes, directions = np.linalg.eigh(unit @ unit.T)
    kept = sizes > 1e-9
    return (directions[:, kept] / np.sqrt(sizes[kept])).T @ unit


def f_test(before: float, after: float, added: int, spare: int) -> float:
    """The p-value of `added` parameters, from the residual sums of squares without them and with them.

    `spare` is the degrees of freedom that are left with them.
    """
    from scipy.special import fdtrc

    if added < 1 or spare < 1 or not 0 < after < before:
        return 1.0
    return float(fdtrc(added, spare, (before - after) / added / (after / spare)))


def _gram(variables: np.ndarray) -> np.ndarray:
    gram = variables @ variables.T
    gram.flat[:: len(gram) + 1] += _RIDGE * variables.shape[1]
    return gram
