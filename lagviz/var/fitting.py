"""Fitting models, each at most once."""

from collections.abc import Sequence

import numpy as np

from lagviz.cache import FITS
from lagviz.errors import InputError
from lagviz.progress import Progress, no_progress
from lagviz.threads import one_blas_thread
from lagviz.var.model import Model
from lagviz.var.panel import Panel
from lagviz.var.selection import source_order
from lagviz.var.settings import Spec
from lagviz.var.solving import Design

_MOST_COEFFICIENTS = 100_000_000


def fit(
    panel: Panel, spec: Spec, ks: Sequence[int | None], fit_end: int, progress: Progress = no_progress
) -> list[Model]:
    """A model per k on the rows below `fit_end`. `progress` may raise to abandon the work."""
    series = len(panel.names)
    if spec.method == "last":
        return [Model(np.arange(series)[:, None], np.ones((series, 1, 1)), np.zeros(series))] * len(ks)
    order = source_order(panel, spec, fit_end)
    sizes = [spec.sources(k, series) for k in ks]
    check_memory(panel, spec.p, max(sizes))

    def key(size: int) -> tuple[object, ...]:
        # With all series, or with each one's own alone, the methods coincide.
        same = "var" if size == series else "ar" if size == 1 and spec.adds_own else None
        return "fit", panel.key, Spec(same, spec.p) if same else spec, size, fit_end

    models = {size: FITS.get(key(size)) for size in sizes}
    missing = sorted(size for size, model in models.items() if model is None)
    if missing:
        design = Design(panel.values[:fit_end], spec.p)
        with one_blas_thread():
            if missing[-1] == series:
                everything = source_order(panel, Spec("var", spec.p), fit_end)
                (models[missing.pop()],) = _fit_sizes(design, everything, [series], no_progress)
            if missing:
                models.update(zip(missing, _fit_sizes(design, order, missing, progress), strict=True))
        for size, model in models.items():
            FITS.put(key(size), model)
    return [models[size] for size in sizes]


def check_memory(panel: Panel, p: int, sources: int) -> None:
    rows, series = panel.values.shape
    if max(sources, rows) * series * p > _MOST_COEFFICIENTS:
        raise InputError(
            f"A model of {series:,} series on {sources:,} each, with {rows:,} rows and lag order {p}, is too "
            "large for memory. Lower the lag order or k, drop series, or choose a longer step."
        )


def _fit_sizes(design: Design, order: np.ndarray, sizes: list[int], progress: Progress) -> list[Model]:
    series = len(design.targets)
    groups = np.arange(series).reshape(len(order), -1)
    coefficients = [np.empty((series, size, design.p)) for size in sizes]
    for done, (sources, targets) in enumerate(zip(order, groups, strict=True)):
        progress(done / len(order))
        for store, solution in zip(coefficients, design.solve(sources, targets, sizes), strict=True):
            store[targets] = solution.T.reshape(len(targets), -1, design.p)
    models = []
    for size, store in zip(sizes, coefficients, strict=True):
        sources = np.broadcast_to(order[:, :size].copy(), (series, size))
        intercept = design.target_means - np.einsum("isl,isl->i", store, design.lag_means[sources])
        models.append(Model(sources, store, intercept))
    return models
