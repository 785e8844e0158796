"""The lasso (Tibshirani, 1996) on the standardised lags of all series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lagviz.core.colours import YELLOW
from lagviz.core.parallel import slices, spread
from lagviz.core.progress import Progress
from lagviz.core.thread_warnings import warnings_ignored
from lagviz.data.panel import Panel
from lagviz.models.base import Training
from lagviz.models.linear.fit import LinearFit
from lagviz.models.linear.model import PenalisedModel
from lagviz.models.linear.rows import Rows
from lagviz.models.linear.units import varying_count

_PENALTIES = (0.3, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
_LEAST_SERIES_A_PIECE = 8


@dataclass(frozen=True)
class Lasso(PenalisedModel):
    """Minimises half the mean squared error plus `penalty` times Σ |coefficient|, all standardised."""

    name = "lasso"
    title = "A sparse choice"
    description = "all series, with a penalty that sets most coefficients to zero."
    colour = YELLOW
    # Each smaller penalty costs more than all before it.
    stops_when_worse = True

    def ladder(self, panel: Panel, fit_end: int) -> Sequence[float]:
        return _PENALTIES

    def variables_in_fit(self, panel: Panel, fit_end: int) -> int:
        """The intercept, and the mean number of coefficients that are kept."""
        kept = np.count_nonzero(self.fit(Training.before(panel, fit_end)).coefficients)
        return 1 + round(kept / varying_count(panel, fit_end))

    def solve(self, rows: Rows, sources: np.ndarray, training: Training) -> LinearFit:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.linear_model import lasso_path

        columns, lengths = rows.standardised_lags()
        # Coordinate descent stops short of the optimum, at a point that depends on the order of the columns.
        # So the values decide that order.
        order = np.argsort(np.abs(columns).sum(axis=0))
        columns, lengths = np.asfortranarray(columns[:, order]), lengths[order]
        count, targets = len(columns), rows.centred[0][:, 0]
        spreads = np.linalg.norm(targets, axis=1)
        gram = np.ascontiguousarray(columns.T @ columns) if count > columns.shape[1] else False
        solutions, start = np.zeros((len(targets), len(lengths))), self._warm_start(training)
        earlier = solutions if start is None else start.coefficients.reshape(solutions.shape)

        @warnings_ignored(ConvergenceWarning)
        def solve_some(_: None, chosen: np.ndarray, report: Progress) -> None:
            for done, at in enumerate(chosen):
                report(done / len(chosen))
                target, units = targets[at] / spreads[at], spreads[at] / lengths
                # The weights already sum to 1, so scikit-learn's own division by the rows is undone.
                path = lasso_path(
                    columns,
                    target,
                    alphas=[self.tuned_to / count],
                    precompute=gram,
                    Xy=None if gram is False else target @ columns,
                    coef_init=earlier[at, order] / units,
                    copy_X=False,
                    check_input=False,
                )
                solutions[at, order] = path[1][:, 0] * units

        varying = np.flatnonzero(spreads)
        pieces = [varying[part] for part in slices(len(varying), _LEAST_SERIES_A_PIECE)]
        spread(solve_some, None, pieces, training.progress)
        return rows.fit_on_all_series(solutions)

    def _warm_start(self, training: Training) -> LinearFit | None:
        """The warm start: a fit near this one."""
        if training.is_refit:
            return training.earlier if isinstance(training.earlier, LinearFit) else None
        # Always the next larger penalty, so that the result does not depend on what is cached.
        larger = [penalty for penalty in _PENALTIES if penalty > self.tuned_to]
        return self.at(larger[-1]).fit(training) if larger else None
