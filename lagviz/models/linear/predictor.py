"""One step of a model: its coefficients times the last rows, in whichever layout is quickest."""

from collections.abc import Callable

import numpy as np

Predictor = Callable[[np.ndarray], np.ndarray]

_BLOCK = 48
# A dense product does about this many multiplications in the time of one sparse one.
_DENSE_GAIN = 25
_FEW_COEFFICIENTS = 20_000
_MOST_SPARE_CELLS = 40_000_000


def predictor(sources: np.ndarray, coefficients: np.ndarray) -> Predictor:
    """A function from lag × series × start, oldest first, to series × start."""
    series = len(sources)
    if (sources == sources[0]).all():
        return _in_blocks(sources, coefficients, [(np.arange(series), np.sort(sources[0]))])
    if coefficients.size > _FEW_COEFFICIENTS:
        blocks = _blocks(sources)
        cells = sum(len(rows) * len(used) for rows, used in blocks) * coefficients.shape[2]
        if cells < min(_DENSE_GAIN * coefficients.size, coefficients.size + _MOST_SPARE_CELLS):
            return _in_blocks(sources, coefficients, blocks)
    return _sparse(sources, coefficients)


def _blocks(sources: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Groups of series that share most of their sources, as neighbours do, each with all those sources."""
    series, count = sources.shape
    if 3 * count > series:
        return [(np.arange(series), np.arange(series))]
    left, blocks = np.arange(series), []
    while len(left):
        near = np.zeros(series, bool)
        near[sources[left[0]]] = True
        # The nearest sources tell enough, and keep this from growing with k.
        order = np.argsort(-near[sources[left, :_BLOCK]].sum(axis=1), kind="stable")
        rows, left = left[order[:_BLOCK]], np.sort(left[order[_BLOCK:]])
        blocks.append((rows, np.unique(sources[rows])))
    return blocks


def _in_blocks(
    sources: np.ndarray, coefficients: np.ndarray, blocks: list[tuple[np.ndarray, np.ndarray]]
) -> Predictor:
    """One dense product per block, which is some series and all of their sources."""
    matrices = []
    for rows, used in blocks:
        matrix = np.zeros((len(rows), len(used), coefficients.shape[2]))
        matrix[np.arange(len(rows))[:, None], np.searchsorted(used, sources[rows])] = coefficients[rows]
        matrices.append(matrix[..., ::-1].transpose(0, 2, 1).reshape(len(rows), -1))

    def predict(past: np.ndarray) -> np.ndarray:
        result = np.empty(past.shape[1:])
        for (rows, used), matrix in zip(blocks, matrices, strict=True):
            chosen = past if len(used) == len(sources) else past.take(used, axis=1)
            result[rows] = matrix @ chosen.reshape(-1, past.shape[2])
        return result

    return predict


def _sparse(sources: np.ndarray, coefficients: np.ndarray) -> Predictor:
    """One sparse product, of series × (lag, series)."""
    from scipy.sparse import csr_array

    series, count, p = coefficients.shape
    columns = sources[:, :, None] + series * np.arange(p - 1, -1, -1)
    layout = (coefficients.ravel(), columns.ravel(), np.arange(series + 1) * count * p)
    matrix = csr_array(layout, shape=(series, series * p))
    return lambda past: matrix @ past.reshape(-1, past.shape[2])
