"""AR expansion: errors that follow an AR(q) process turn into plain noise once q more lags are added."""

import numpy as np
import pandas as pd

from lagviz.core.phrases import counted
from lagviz.data.autoregression import bic_by_order
from lagviz.regression.equation import Equation, fit_equation, independent, lagged_columns, unit_columns
from lagviz.regression.pools import Term
from lagviz.regression.subsets import too_many

_MOST_ORDER = 4
_MOST_ROUNDS = 3


def expanded(values: pd.DataFrame, output: str, start: Equation) -> tuple[Equation, list[str]]:
    """Further rounds run while BIC finds memory in the errors and the coefficients still move."""
    equation, reach = start, 0
    for _ in range(_MOST_ROUNDS):
        if equation.exact or len(bic := bic_by_order(equation.residuals, _MOST_ORDER)) < 2:
            break
        if reach and bic.argmin() == 0:
            break
        order = int(bic[1:].argmin()) + 1
        wider = _widened(values, output, start, reach + order)
        if wider is None or (reach and _settled(equation, wider)):
            break
        equation, reach = wider, reach + order
    if not reach:
        why = "the fit is exact" if start.exact else "too few unbroken rows are left for more terms"
        return start, [f"No AR expansion: {why}."]
    more = counted(reach, "more lag")
    return equation, [
        f"AR expansion added the past of {output} up to lag {reach}, and {more} after each kept one."
    ]


def _widened(values: pd.DataFrame, output: str, start: Equation, reach: int) -> Equation | None:
    """With lags 1..`reach` of the output, and as many more after each term; None if the rows are too few."""
    places = {name: at for at, name in enumerate(values.columns)}
    wanted = {(name, lag + more) for name, lag in start.terms for more in range(reach + 1)}
    terms: list[Term] = sorted(wanted, key=lambda term: (places[term[0]], term[1]))
    terms += [(output, lag) for lag in range(1, reach + 1)]
    columns = lagged_columns(values, terms)
    rows = start.rows & ~np.isnan(columns).any(axis=1)
    if too_many(len(terms) + start.spent, rows.sum()) or np.ptp(values[output].to_numpy()[rows]) == 0:
        return None
    kept, _ = independent(terms, unit_columns(start.baseline.beyond(columns[rows], rows))[0])
    return fit_equation(values, output, [terms[at] for at in kept], rows, start.baseline)


def _settled(before: Equation, after: Equation) -> bool:
    """No coefficient has moved by more than twice its standard error."""
    earlier = dict(zip(before.terms, before.coefficients, strict=True))
    moves = after.coefficients - [earlier.get(term, 0.0) for term in after.terms]
    return bool((moves**2 <= 4 * after.plain.diagonal()).all())
