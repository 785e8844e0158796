"""Models that are fitted by plain least squares. Fits on more and more of one ranking share their work."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lagviz.core.arrays import row_blocks
from lagviz.core.cache import FITS
from lagviz.core.parallel import slices, spread
from lagviz.core.progress import Progress, no_progress
from lagviz.data.panel import Panel
from lagviz.models.base import Training
from lagviz.models.linear.fit import LinearFit
from lagviz.models.linear.model import LinearModel, all_series, check_memory
from lagviz.models.linear.nested_solver import Design
from lagviz.models.linear.rows import Rows, least_squares
from lagviz.models.linear.units import scale_factors

# In multiplications. Smaller work is quicker in one thread.
_WORTH_A_PIECE = 50_000_000


@dataclass(frozen=True)
class LeastSquaresModel(LinearModel):
    """Ordinary least squares. It takes the minimum-norm solution, so variables may outnumber the rows."""

    @property
    def adds_own(self) -> bool:
        """Whether a series is always among its own sources."""
        return True

    def fit(self, training: Training) -> LinearFit:
        if training.is_refit:
            return super().fit(training)
        return fit_nested(training.panel, [self], training.rows.stop, training.progress)[0]

    def solve(self, rows: Rows, sources: np.ndarray, training: Training) -> LinearFit:
        return least_squares(rows, sources, training.progress)


def fit_nested(
    panel: Panel, models: Sequence[LeastSquaresModel], fit_end: int, progress: Progress = no_progress
) -> list[LinearFit]:
    """A fit per model on the rows below `fit_end`, each made at most once. The models differ only in k."""
    series, p = len(panel.names), models[0].p
    ranking = models[0].ranking(panel, fit_end)
    keys = {model.source_count(series): _key(panel, model, fit_end) for model in models}
    check_memory(panel, p, max(keys))
    fits = {size: FITS.get(key) for size, key in keys.items()}
    missing = sorted(size for size, fit in fits.items() if fit is None)
    solved = list(missing)
    if series in missing:
        # On all series the ranking does not matter, so they can share one design.
        (fits[missing.pop()],) = _fit_sizes(panel, p, fit_end, all_series(panel), [series], no_progress)
    if missing:
        fits.update(zip(missing, _fit_sizes(panel, p, fit_end, ranking, missing, progress), strict=True))
    for size in solved:
        FITS.put(keys[size], fits[size])
    return [fits[model.source_count(series)] for model in models]


def _key(panel: Panel, model: LeastSquaresModel, fit_end: int) -> tuple[object, ...]:
    """The cache key of a fit. On all series, or on own past alone, all these models give the same one."""
    size = model.source_count(len(panel.names))
    if size == len(panel.names):
        return "fit on all series", panel.key, model.p, fit_end
    if size == 1 and model.adds_own:
        return "fit on own past", panel.key, model.p, fit_end
    return "fit", panel.key, model, fit_end


def _fit_sizes(
    panel: Panel, p: int, fit_end: int, order: np.ndarray, sizes: list[int], progress: Progress
) -> list[LinearFit]:
    """A fit per size, ascending, on that many of the first sources in `order`, which is a ranking."""
    series = len(panel.names)
    groups, order = np.arange(series).reshape(len(order), -1), order[:, : sizes[-1]]
    cost = fit_end * min(p * sizes[-1], fit_end) ** 2
    parts = slices(len(order), least=1 + _WORTH_A_PIECE // cost)
    pieces = [(p, fit_end, order[part], groups[part], sizes) for part in parts]
    solved = spread(_solve_piece, panel, pieces, progress, key=panel.key)
    fits = []
    for size, found in zip(sizes, zip(*solved, strict=True), strict=True):
        coefficients, intercepts, mean_squares = map(np.concatenate, zip(*found, strict=True))
        sources = np.broadcast_to(order[:, :size].copy(), (series, size))
        fits.append(LinearFit(sources, coefficients, intercepts, mean_squares=mean_squares))
    return fits


def _solve_piece(
    panel: Panel, piece: tuple[int, int, np.ndarray, np.ndarray, list[int]], progress: Progress
) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The parts of a LinearFit per size, for some groups of series that each share their sources."""
    p, fit_end, order, groups, sizes = piece
    design = FITS.remember(
        ("design", panel.key, p, fit_end),
        lambda: Design(panel.values[:fit_end], p, scale_factors(panel, fit_end)),
    )
    stores = [np.empty((*groups.shape, size, p)) for size in sizes]
    squares = np.empty((len(sizes), *groups.shape))
    for some in row_blocks(len(order), design.rows * min(p * sizes[-1], design.rows)):
        progress(some.start / len(order))
        solutions, squares[:, some] = design.solve(order[some], groups[some], sizes)
        for store, solution in zip(stores, solutions, strict=True):
            store[some] = solution
    solved = []
    for size, store, left in zip(sizes, stores, squares, strict=True):
        at_the_means = np.einsum("gtsl,gsl->gt", store, design.lag_means[order[:, :size]])
        intercepts = design.target_means[groups] - at_the_means
        solved.append((store.reshape(-1, size, p), intercepts.ravel(), left.ravel() / design.rows))
    return solved
