"""Whether a regression's assumptions hold, and how it does on rows that it has not seen."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import number
from lagviz.core.progress import Progress, no_progress
from lagviz.core.verdicts import Check
from lagviz.correlation.lagged import varying
from lagviz.correlation.residual_tests import chi_squared_tail, independence, normality, tested
from lagviz.data.split import Split
from lagviz.regression.ar_expansion import expanded
from lagviz.regression.baseline import Baseline
from lagviz.regression.equation import Equation, lagged_columns, unit_columns
from lagviz.regression.lag_selection import choose
from lagviz.regression.pools import AUTOMATIC, Search
from lagviz.regression.regress import Problem

_WIDER = 1.3
_MOST_INFLATION = 10


def checks(problem: Problem, equation: Equation) -> list[Check]:
    """Tests of the fit's assumptions. The first is about autocorrelation."""
    if equation.exact:
        return [Check("Errors are independent", None, "The fit is exact, so there are no errors to check.")]
    own_lags = sum(name == problem.output for name, _ in equation.terms)
    remedy = "An input may be missing." if own_lags else "AR expansion can take that up."
    found = [independence(equation.residuals, own_lags, remedy), normality(equation.residuals)]
    if not equation.terms:
        return found
    unit = unit_columns(lagged_columns(problem.values, equation.terms)[equation.rows])[0]
    spread = tested(
        "Errors keep their size",
        "Breusch–Pagan",
        breusch_pagan(unit, equation.residuals[equation.rows]),
        good="It does not depend on the inputs.",
        bad="It depends on the inputs. A log may help.",
    )
    return [*found, spread, _plain_errors(equation), _separable(unit)]


def breusch_pagan(unit: np.ndarray, residuals: np.ndarray) -> float:
    """The p-value of Koenker's form, which does not assume normal errors."""
    explained = np.linalg.qr(unit)[0].T @ unit_columns(residuals**2)[0]
    return chi_squared_tail(len(residuals) * explained @ explained, unit.shape[1])


def _plain_errors(equation: Equation) -> Check:
    ratio = float(np.sqrt(equation.hac.diagonal() / equation.plain.diagonal()).max())
    verdict = "Robust ones agree." if ratio < _WIDER else "They are too small, so robust ones are shown."
    return Check("Plain standard errors hold", ratio < _WIDER, verdict, f"HAC up to {ratio:.1f} × plain")


def _separable(unit: np.ndarray) -> Check:
    """By the largest variance inflation factor of row × term, whose columns are centred and of length 1."""
    inflation = float((np.linalg.inv(np.linalg.qr(unit)[1]) ** 2).sum(axis=1).max())
    passed = inflation < _MOST_INFLATION
    verdict = "Each adds something of its own." if passed else "They overlap: trust totals over single lags."
    return Check(
        "Terms can be told apart", passed, verdict, f"Variance inflation up to {number(inflation, 2)}"
    )


def training_rows(problem: Problem) -> int:
    """The rows before the held-back ones, which have the last fifth of the output's values."""
    return Split.of(problem.values[problem.output].notna().to_numpy()).test


def compare(
    problem: Problem, search: Search, *, expand: bool, progress: Progress = no_progress
) -> pd.DataFrame:
    """Each method from scratch on the early rows, then the baselines: terms, adjusted_r2 and rmse.

    All are scored on the same held-back rows. A method that cannot be fitted on the early ones has no row.
    """
    values, output, end = problem.values, problem.output, training_rows(problem)
    inside = problem.inside
    training, actual = varying(values.iloc[:end])[0], values[output].where(inside)
    methods = [*AUTOMATIC, "manual"] if search.method == "manual" else AUTOMATIC
    equations = {}
    baseline = problem.baseline_before(end) if output in training else Baseline.none(len(values))
    early = replace(baseline, columns=baseline.columns[:, :end])
    for done, method in enumerate(methods if output in training and training.shape[1] > 1 else ()):
        progress(done / len(methods))
        try:
            equation = choose(training, output, replace(search, method=method), inside[:end], early).equation
        except InputError:
            continue
        equations[method] = expanded(training, output, equation)[0] if expand else equation
    predicted = {
        method: equation.carried_on(baseline).predict(values) for method, equation in equations.items()
    }
    baselines = {"mean": actual.iloc[:end].mean(), "last": values[output].ffill().shift()}
    errors = pd.DataFrame(predicted | baselines, values.index).sub(actual, axis=0).iloc[end:].dropna()
    columns = {
        "terms": pd.Series({method: len(each.terms) for method, each in equations.items()}, dtype="Int64"),
        "adjusted_r2": pd.Series(
            {method: each.adjusted_r2 for method, each in equations.items()}, dtype=float
        ),
        "rmse": (errors**2).mean() ** 0.5,
    }
    return pd.DataFrame(columns, errors.columns.rename("method"))
