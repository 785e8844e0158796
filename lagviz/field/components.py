"""The principal components of a field, which turn maps into a few series and back."""

from dataclasses import dataclass, replace

import numpy as np

KINDS = ("tpca", "spca")
_ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class Components:
    """Principal components (empirical orthogonal functions) of the cells that are `varying`.

    `weights` and `patterns` are component × varying cell: the first read scores off a map, and the second
    rebuild it. `base` is the whole map at scores of zero, with what the components leave over at its mean.
    """

    kind: str
    eigenvalues: np.ndarray
    weights: np.ndarray
    patterns: np.ndarray
    base: np.ndarray
    varying: np.ndarray

    def scores(self, maps: np.ndarray) -> np.ndarray:
        """From time × cell, time × component."""
        maps = maps[:, self.varying]
        return (maps if self.kind == "tpca" else _standardised(maps, axis=1)) @ self.weights.T

    def maps(self, scores: np.ndarray) -> np.ndarray:
        """From … × component, … × cell in the data's unit."""
        maps = np.tile(self.base, (*scores.shape[:-1], 1))
        maps[..., self.varying] += scores @ self.patterns
        return maps

    def aligned_with(self, earlier: "Components") -> "Components":
        """These components in the order and with the signs of `earlier`, so that its models still apply."""
        from scipy.optimize import linear_sum_assignment

        likeness = _unit(earlier.weights) @ _unit(self.weights).T
        rows, order = linear_sum_assignment(np.abs(likeness), maximize=True)
        signs = np.where(likeness[rows, order] < 0, -1.0, 1.0)[:, None]
        return replace(self, weights=signs * self.weights[order], patterns=signs * self.patterns[order])


def decompose(maps: np.ndarray, kind: str, count: int | None = None) -> Components:
    """The components of time × cell, by a thin SVD. Without a `count`, the scree test sets it."""
    # A constant cell would shift the mean and spread of every map, and the scree test's line.
    varying, base = varying_cells(maps), maps[0].copy()
    maps = maps if varying.all() else maps[:, varying]
    across = 0 if kind == "tpca" else 1
    standardised = _standardised(maps, across)
    squares, vectors = _gram_eigenvectors(standardised)
    eigenvalues = squares / maps.shape[across]
    rank = int((squares > _ROUNDING * squares[0]).sum())
    count = max(1, min(count or scree_count(eigenvalues, maps.shape[1 - across]), rank))
    singular = np.sqrt(squares[:count, None]) if rank else np.ones((1, 1))
    right = vectors[:, :count].T
    if len(maps) <= maps.shape[1]:
        right = right @ standardised / singular
    # A sign is arbitrary, so each pattern's strongest cell is made positive.
    right = right * np.sign(right[np.arange(count), np.abs(right).argmax(axis=1)])[:, None]
    mean = maps.mean(axis=0)
    if kind == "tpca":
        base[varying] = mean - mean @ right.T @ right
        return Components(kind, eigenvalues, right, right, base, varying)
    weights = right / singular
    scores = standardised @ weights.T
    # Centred, or a field in kelvin would be forecast differently from the same one in degrees Celsius.
    patterns = scores.T @ (maps - mean)
    base[varying] = mean - scores.mean(axis=0) @ patterns
    return Components(kind, eigenvalues, weights, patterns, base, varying)


def varying_cells(maps: np.ndarray) -> np.ndarray:
    """Per cell of time × cell, whether it ever changes. If none does, all count."""
    changes = np.ptp(maps, axis=0) > 0
    return changes | ~changes.any()


def scree_count(eigenvalues: np.ndarray, variables: int) -> int:
    """The number of components to keep, by the optimal coordinates of Raîche's scree test.

    An eigenvalue is kept while it is at least 1, and not below the line through the next and the last.
    """
    every = np.append(eigenvalues, np.zeros(variables - len(eigenvalues)))
    following = every[1:-1]
    line = following + (following - every[-1]) / np.arange(len(following), 0, -1)
    kept = (every[:-2] >= 1) & (every[:-2] >= line)
    return max(1, int(np.append(kept, False).argmin()))


def _gram_eigenvectors(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The thin SVD by way of the table's shorter side: squared singular values, and that side's vectors."""
    squares, vectors = np.linalg.eigh(table @ table.T if len(table) <= table.shape[1] else table.T @ table)
    return np.maximum(squares[::-1], 0), vectors[:, ::-1]


def _standardised(maps: np.ndarray, axis: int) -> np.ndarray:
    """With a mean of 0 and a variance of 1 along the axis. What is constant becomes zero."""
    centred = maps - maps.mean(axis, keepdims=True)
    spread = centred.std(axis, keepdims=True)
    return centred / np.where(np.ptp(maps, axis, keepdims=True) > 0, spread, np.inf)


def _unit(rows: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)
