"""Fitting models, each at most once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lagviz.core.cache import FITS
from lagviz.core.errors import InputError
from lagviz.core.parallel import slices, spread
from lagviz.core.progress import Progress, no_progress
from lagviz.data.panel import Panel
from lagviz.models.linear.components import Components, components, lasso, principal_regression, ridge
from lagviz.models.linear.fit import Model
from lagviz.models.linear.nested_solver import Design
from lagviz.models.linear.rows import Rows, least_squares
from lagviz.models.neighbours import source_order
from lagviz.models.pooled import Pooled, gnar, pooled
from lagviz.models.trial import FURTHER, LASSO_PENALTIES, POOLED_FEATURES, Candidate, Spec, Trial

_MOST_COEFFICIENTS = 100_000_000
# In multiplications. Smaller work is quicker in one thread.
_WORTH_A_PIECE = 50_000_000


def fit(
    panel: Panel, spec: Spec, ks: Sequence[int | None], fit_end: int, progress: Progress = no_progress
) -> list[Model]:
    """A least-squares model per k on the rows below `fit_end`. `progress` may raise to abandon the work."""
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
        if missing[-1] == series:
            everything = source_order(panel, Spec("var", spec.p), fit_end)
            (models[missing.pop()],) = _fit_sizes(panel, spec.p, fit_end, everything, [series], no_progress)
        if missing:
            models.update(
                zip(missing, _fit_sizes(panel, spec.p, fit_end, order, missing, progress), strict=True)
            )
        for size, model in models.items():
            FITS.put(key(size), model)
    return [models[size] for size in sizes]


def fit_linear(panel: Panel, model: Candidate, fit_end: int, progress: Progress = no_progress) -> Model:
    """Any model but pooled, on the rows below `fit_end`."""
    spec = model.spec
    if spec.method not in FURTHER:
        return fit(panel, spec, [model.k], fit_end, progress)[0]

    def compute() -> Model:
        rows, order = Rows(panel.values[:fit_end], spec.p), _sources(panel, model, fit_end)
        shared: Components | Model | None = None
        if spec.method in ("ridge", "pcr"):
            shared = FITS.remember(("components", panel.key, spec.p, fit_end), lambda: components(rows))
        elif spec.method == "lasso" and (
            larger := [each for each in LASSO_PENALTIES if each > (spec.penalty or 0)]
        ):
            # Always from the next larger penalty, so that the result does not depend on what is cached.
            shared = fit_linear(panel, Candidate(replace(spec, penalty=larger[-1])), fit_end, progress)
        return _solve(rows, model, order, shared, progress)

    return FITS.remember(("fit", panel.key, model, fit_end), compute)


def fit_one(
    panel: Panel, model: Candidate, fit_end: int, horizon: int, progress: Progress = no_progress
) -> Model | Pooled:
    if model.method == "pooled":
        return pooled(panel, _sources(panel, model, fit_end), range(fit_end), horizon)
    return fit_linear(panel, model, fit_end, progress)


def refit(
    panel: Panel,
    model: Candidate,
    trial: Trial,
    fit_end: int,
    start: int,
    earlier: Model | Pooled | None,
    progress: Progress,
) -> Model | Pooled:
    """On the rows just before `start`. The predicting series stay those chosen below `fit_end`."""
    order, forgetting = _sources(panel, model, fit_end), trial.forgetting or 1.0
    length = min(start, trial.window or start)
    if model.method == "pooled":
        return pooled(panel, order, range(start - length, start), trial.horizon, forgetting)
    rows = Rows(panel.recent(np.array([start]), length)[:, 0], model.spec.p, forgetting)
    return _solve(rows, model, order, earlier, progress)


def count_variables(panel: Panel, model: Candidate, fit_end: int) -> int:
    """Per series; for the lasso, the mean number that it keeps."""
    if model.method == "lasso":
        return 1 + round(np.count_nonzero(fit_linear(panel, model, fit_end).coefficients) / len(panel.names))
    return model.spec.variables(model.k, len(panel.names))


def _sources(panel: Panel, model: Candidate, fit_end: int) -> np.ndarray:
    count = model.spec.sources(model.k, len(panel.names))
    check_memory(panel, POOLED_FEATURES if model.method == "pooled" else model.spec.p, count)
    return source_order(panel, model.spec, fit_end)[:, :count]


def _solve(rows: Rows, model: Candidate, order: np.ndarray, shared: object, progress: Progress) -> Model:
    """`shared` is work that can be reused: the components of these rows, or a lasso fit near this one."""
    penalty = model.spec.penalty or 0.0
    if model.method in ("ridge", "pcr"):
        parts = shared if isinstance(shared, Components) else components(rows)
        return ridge(rows, parts, penalty) if model.k is None else principal_regression(rows, parts, model.k)
    if model.method == "lasso":
        return lasso(rows, penalty, shared if isinstance(shared, Model) else None, progress)
    return gnar(rows, order) if model.method == "gnar" else least_squares(rows, order, progress)


def check_memory(panel: Panel, p: int, sources: int) -> None:
    rows, series = panel.values.shape
    if max(sources, rows) * series * p <= _MOST_COEFFICIENTS:
        return
    order, others = (
        _MOST_COEFFICIENTS // (max(sources, rows) * series),
        _MOST_COEFFICIENTS // (series * p) - 1,
    )
    remedies = [f"a lag order of at most {order}"] * bool(order) + [f"k up to {others:,}"] * (rows <= others)
    remedies.append(f"at most {_MOST_COEFFICIENTS // (max(sources, rows) * p):,} series")
    raise InputError(
        f"A model of {series:,} series on {sources:,} each, with {rows:,} rows and lag order {p}, is too "
        f"large for memory. Use {', or '.join(remedies)}."
    )


def _fit_sizes(
    panel: Panel, p: int, fit_end: int, order: np.ndarray, sizes: list[int], progress: Progress
) -> list[Model]:
    series = len(panel.names)
    groups, order = np.arange(series).reshape(len(order), -1), order[:, : sizes[-1]]
    cost = fit_end * min(p * sizes[-1], fit_end) ** 2
    parts = slices(len(order), least=1 + _WORTH_A_PIECE // cost)
    pieces = [(p, fit_end, order[part], groups[part], sizes) for part in parts]
    solved = spread(_solve_piece, panel, pieces, progress, key=panel.key)
    models = []
    for size, found in zip(sizes, zip(*solved, strict=True), strict=True):
        coefficients, intercepts = map(np.concatenate, zip(*found, strict=True))
        models.append(
            Model(np.broadcast_to(order[:, :size].copy(), (series, size)), coefficients, intercepts)
        )
    return models


def _solve_piece(
    panel: Panel, piece: tuple[int, int, np.ndarray, np.ndarray, list[int]], progress: Progress
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Per size, the coefficients and intercepts of some groups of series that each share their sources."""
    p, fit_end, order, groups, sizes = piece
    design = FITS.remember(("design", panel.key, p, fit_end), lambda: Design(panel.values[:fit_end], p))
    stores = [np.empty((*groups.shape, size, p)) for size in sizes]
    for at, (sources, targets) in enumerate(zip(order, groups, strict=True)):
        progress(at / len(order))
        for store, solution in zip(stores, design.solve(sources, targets, sizes), strict=True):
            store[at] = solution.T.reshape(len(targets), -1, p)
    return [
        (
            store.reshape(-1, size, p),
            (
                design.target_means[groups]
                - np.einsum("gtsl,gsl->gt", store, design.lag_means[order[:, :size]])
            ).ravel(),
        )
        for size, store in zip(sizes, stores, strict=True)
    ]
