"""Means and errors of arrays, in which NaN is a gap."""

import numpy as np

# Work on this many values at a time stays in the processor's cache, and needs no large copies.
_CELLS_AT_ONCE = 2**18


def row_blocks(rows: int, cells_a_row: int, most_cells: int = _CELLS_AT_ONCE) -> list[slice]:
    """At least one, so that an empty array has a result too."""
    size = max(most_cells // max(cells_a_row, 1), 1)
    return [slice(first, min(first + size, rows)) for first in range(0, max(rows, 1), size)]


def mean_of_known(values: np.ndarray, axis: int | tuple[int, ...] | None = None) -> np.ndarray:
    """The mean of the values that are no gaps. NaN, without a warning, where all are."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan)


def squares_of_known(values: np.ndarray, axis: int | tuple[int, ...] | None = None) -> np.ndarray:
    """(Sum of squares, count) × the other axes, of the values that are no gaps."""
    found = []
    for rows in row_blocks(len(values), values[:1].size):
        squares = np.square(values[rows], dtype=float)
        sums = squares.sum(axis=axis)
        if np.isnan(sums).any():
            found.append([np.fmax(squares, 0).sum(axis=axis), (squares >= 0).sum(axis=axis)])
        else:
            found.append([sums, np.full_like(sums, squares.size / max(sums.size, 1))])
    return (
        np.sum(found, axis=0) if axis is None or 0 in np.atleast_1d(axis) else np.concatenate(found, axis=1)
    )


def root_mean(squares: np.ndarray) -> np.ndarray:
    """From `squares_of_known`. NaN, without a warning, where there are no values."""
    return np.sqrt(squares[0] / np.where(squares[1] > 0, squares[1], np.nan))


def rmse_over(errors: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    return root_mean(squares_of_known(errors, axis))


def rmse(errors: np.ndarray) -> float:
    """The root mean square of errors of any shape, in their own unit."""
    return float(root_mean(squares_of_known(errors)))


def centre(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of time × series without gaps: the deviations from each series' mean, and the means.

    A constant series comes out exactly zero.
    """
    shifted = values - values[0]
    offset = shifted.mean(axis=0)
    return shifted - offset, values[0] + offset


def moved_later(values: np.ndarray, steps: int, gap: float = np.nan) -> np.ndarray:
    """Row t gets row t − steps. `steps` may be negative."""
    result = np.full_like(values, gap)
    kept = max(len(values) - abs(steps), 0)
    if steps >= 0:
        result[len(values) - kept :] = values[:kept]
    else:
        result[:kept] = values[len(values) - kept :]
    return result


def convolved(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Row t gets Σ weights[lag] · values[t − lag], for each column. This is by FFT, so takes no gaps."""
    size = 1 << (len(values) + len(weights)).bit_length()
    spectrum = np.fft.rfft(values, size, axis=0) * np.fft.rfft(weights, size, axis=0)
    return np.fft.irfft(spectrum, size, axis=0)[: len(values)]


def held(samples: np.ndarray) -> np.ndarray:
    """Time × series, with the latest sample in each gap."""
    is_gap = np.isnan(samples)
    if not is_gap.any():
        return samples
    places = np.arange(samples.size).reshape(samples.shape)
    places[1:] *= ~is_gap[1:]
    return samples.take(np.maximum.accumulate(places))


def changes(samples: np.ndarray) -> np.ndarray:
    """Time × series: each sample less the one before it, however long ago that was."""
    return samples - moved_later(held(samples), 1)


def varies(values: np.ndarray) -> np.ndarray:
    """Per series of time × series, which may have gaps: whether it changes by more than rounding."""
    low, high = np.fmin.reduce(values, initial=np.nan), np.fmax.reduce(values, initial=np.nan)
    return high - low > 1e-13 * np.abs(high)
