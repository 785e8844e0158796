"""The principal components of a field, which turn maps into a few series and back."""

from dataclasses import dataclass, replace

import numpy as np

KINDS = ("tpca", "spca")
_ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class Components:
    """`weights` and `patterns` are component × cell: the first read scores off a map, the second rebuild it.

    `base` is the map at scores of zero, with whatever the components leave over held at its mean.
    """

    kind: str
    eigenvalues: np.ndarray
    weights: np.ndarray
    patterns: np.ndarray
    base: np.ndarray

    def scores(self, maps: np.ndarray) -> np.ndarray:
        """From time × cell, time × component."""
        return (maps if self.kind == "tpca" else _standardised(maps, axis=1)) @ self.weights.T

    def maps(self, scores: np.ndarray) -> np.ndarray:
        """From … × component, … × cell in the data's unit."""
        return scores @ self.patterns + self.base

    def aligned_with(self, earlier: "Components") -> "Components":
        """In the order and with the signs of `earlier`, so that its models still apply."""
        from scipy.optimize import linear_sum_assignment

        likeness = _unit(earlier.weights) @ _unit(self.weights).T
        rows, order = linear_sum_assignment(np.abs(likeness), maximize=True)
        signs = np.where(likeness[rows, order] < 0, -1.0, 1.0)[:, None]
        return replace(self, weights=signs * self.weights[order], patterns=signs * self.patterns[order])


def decompose(maps: np.ndarray, kind: str, count: int | None = None) -> Components:
    """Of time × cell. Without a `count`, the scree test sets it."""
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
        return Components(kind, eigenvalues, right, right, mean - mean @ right.T @ right)
    weights = right / singular
    scores = standardised @ weights.T
    # Centred, or a field in kelvin would be forecast differently from the same one in degrees Celsius.
    patterns = scores.T @ (maps - mean)
    return Components(kind, eigenvalues, weights, patterns, mean - scores.mean(axis=0) @ patterns)


def scree_count(eigenvalues: np.ndarray, variables: int) -> int:
    """Optimal coordinates: those of at least 1 that lie on or above the line through the next and last."""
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
    """What is constant becomes zero."""
    centred = maps - maps.mean(axis, keepdims=True)
    spread = centred.std(axis, keepdims=True)
    return centred / np.where(np.ptp(maps, axis, keepdims=True) > 0, spread, np.inf)


def _unit(rows: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)
