"""Ridge, principal component and lasso regression on the standardised lags of all series."""

import warnings
from dataclasses import dataclass

import numpy as np

from lagviz.core.parallel import slices, spread
from lagviz.core.progress import Progress, no_progress
from lagviz.models.linear.fit import Model
from lagviz.models.linear.rows import Rows


@dataclass(frozen=True, eq=False)
class Components:
    """The SVD of the standardised lags, which every penalty and every number of components shares."""

    singular: np.ndarray
    directions: np.ndarray
    projected: np.ndarray


def components(rows: Rows) -> Components:
    columns, lengths = _standardised(rows)
    basis, singular, directions = np.linalg.svd(columns, full_matrices=False)
    kept = singular > 1e-10 * singular[0]
    return Components(singular[kept], directions[kept] / lengths, rows.centred[0][:, 0] @ basis[:, kept])


def ridge(rows: Rows, parts: Components, penalty: float) -> Model:
    """Minimises the mean squared error plus `penalty` times the squared standardised coefficients."""
    return _on_all_series(
        rows, parts.projected * (parts.singular / (parts.singular**2 + penalty)) @ parts.directions
    )


def principal_regression(rows: Rows, parts: Components, k: int) -> Model:
    return _on_all_series(rows, parts.projected[:, :k] / parts.singular[:k] @ parts.directions[:k])


def lasso(rows: Rows, penalty: float, start: Model | None = None, progress: Progress = no_progress) -> Model:
    """Minimises half the mean squared error plus `penalty` times Σ |coefficient|, all standardised."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lasso_path

    columns, lengths = _standardised(rows)
    count, targets = len(columns), rows.centred[0][:, 0]
    spreads = np.linalg.norm(targets, axis=1)
    gram = np.ascontiguousarray(columns.T @ columns) if count > columns.shape[1] else False
    solutions = np.zeros((len(targets), len(lengths)))
    earlier = solutions if start is None else start.coefficients.reshape(solutions.shape)

    def solve(_: None, chosen: np.ndarray, report: Progress) -> None:
        for done, at in enumerate(chosen):
            report(done / len(chosen))
            target, units = targets[at] / spreads[at], spreads[at] / lengths
            # The weights already sum to 1, so scikit-learn's own division by the rows is undone.
            path = lasso_path(
                columns,
                target,
                alphas=[penalty / count],
                precompute=gram,
                Xy=None if gram is False else target @ columns,
                coef_init=earlier[at] / units,
                copy_X=False,
                check_input=False,
            )
            solutions[at] = path[1][:, 0] * units

    varying = np.flatnonzero(spreads)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        spread(solve, None, [varying[part] for part in slices(len(varying), 8)], progress)
    return _on_all_series(rows, solutions)


def _standardised(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """Row × (series, lag), each column of length 1 or zero; and what it was divided by."""
    columns = rows.centred[0][:, 1:].reshape(-1, len(rows.weights))
    lengths = np.linalg.norm(columns, axis=1)
    lengths[lengths == 0] = np.inf
    return (columns / lengths[:, None]).T, np.where(np.isinf(lengths), 1, lengths)


def _on_all_series(rows: Rows, solutions: np.ndarray) -> Model:
    series = len(solutions)
    return rows.model(
        np.broadcast_to(np.arange(series), (series, series)), solutions.reshape(series, series, -1)
    )
