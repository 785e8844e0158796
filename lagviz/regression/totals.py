"""What an equation says: per term, and per input."""

from collections import defaultdict

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known
from lagviz.core.phrases import number
from lagviz.correlation.lagged import LEVEL
from lagviz.data.autoregression import largest_root
from lagviz.regression.equation import Equation, lagged_columns, unit_columns
from lagviz.regression.pools import Search, Term

_SIZEABLE = 0.2
# For each lag that was kept, so many more on either side count as around them.
_AROUND = 2


def term_table(equation: Equation) -> pd.DataFrame:
    """A row per term. A coefficient is in units of the output per unit of its input."""
    each = np.eye(len(equation.terms))
    plain, hac = equation.errors(each)
    table = pd.DataFrame(equation.terms, columns=["series", "lag"]).astype({"series": str, "lag": int})
    return table.assign(
        coefficient=equation.coefficients,
        standard_error=plain,
        hac_error=hac,
        **equation.inference(equation.coefficients, each),
    )


def effect_table(equation: Equation, values: pd.DataFrame, output: str, search: Search) -> pd.DataFrame:
    """Per input, the largest effect first: delay, total, lower, upper, p and standardised."""
    terms = term_table(equation)
    own = (terms["series"] == output).to_numpy()
    names = pd.Index(terms["series"][~own].unique(), name="series")
    belongs = (names.to_numpy()[:, None] == terms["series"].to_numpy()).astype(float)
    feedback = np.zeros(terms["lag"][own].to_numpy().max(initial=0))
    feedback[terms["lag"][own] - 1] = equation.coefficients[own]
    # With its own past in the equation the output goes on responding, and need never settle.
    damping = 1 - feedback.sum() if largest_root(feedback) < 1 else np.nan
    totals = belongs @ equation.coefficients / damping
    gradient = (belongs + totals[:, None] * own) / damping
    chosen = equation.inference(totals, gradient)
    moves, errors = _with_lags_around(equation, values, search, names, gradient * damping) / damping
    wider = equation.inference(totals + moves, gradient, errors)
    columns = {
        "delay": _delays(terms).reindex(names),
        "total": totals,
        "lower": np.minimum(chosen["lower"], wider["lower"]),
        **{column: np.maximum(chosen[column], wider[column]) for column in ("upper", "p")},
    }
    table, spread = pd.DataFrame(columns, names), values[names].std() / values[output].std()
    size = np.sqrt(belongs @ equation.coefficients**2) * spread
    return table.assign(standardised=table["total"] * spread).loc[size.sort_values(ascending=False).index]


def _with_lags_around(
    equation: Equation, values: pd.DataFrame, search: Search, names: pd.Index, weights: np.ndarray
) -> np.ndarray:
    """Per input, how far its total moves with all the lags around its kept ones; and the added error.

    Such a fit chose nothing there, so it also counts lags that were too weak to be kept, such as a fading
    tail. It follows from the equation by Frisch, Waugh and Lovell's theorem. `weights` is input × term.
    """
    rows, found = equation.rows, np.zeros((2, len(names)))
    if equation.exact or names.empty:
        return found

    def beyond_baseline(terms: list[Term]) -> tuple[np.ndarray, np.ndarray]:
        columns = lagged_columns(values, terms)[rows]
        # A lag with a gap on a row of the equation has its mean there.
        return unit_columns(
            equation.baseline.beyond(np.nan_to_num(columns - mean_of_known(columns, 0)), rows)
        )

    unit, lengths = beyond_baseline(equation.terms)
    basis, upper = np.linalg.qr(unit)
    weights = np.nan_to_num(weights) / lengths @ np.linalg.inv(upper)
    room = (rows.sum() - equation.spent - len(equation.terms)) // 2
    for at, name in enumerate(names):
        kept = np.array([lag for series, lag in equation.terms if series == name])
        unused = np.setdiff1d(search.lags(name), kept)
        apart = np.abs(unused[:, None] - kept).min(axis=1)
        nearest = np.argsort(apart, kind="stable")[: min((apart <= _AROUND * max(len(kept), 2)).sum(), room)]
        if len(nearest):
            more, sizes = beyond_baseline([(name, int(lag)) for lag in unused[nearest]])
            shared = basis.T @ more
            # What each row's error adds to the total.
            influence = (1 / np.where(sizes > 0, sizes, np.inf) - weights[at] @ shared) @ np.linalg.pinv(
                more - basis @ shared, 1e-6
            )
            found[:, at] = influence @ equation.residuals[rows], equation.error_of(influence)
    return found


def _delays(terms: pd.DataFrame) -> pd.Series:
    """The shortest lag that matters beside the input's largest, a significant one if there is any."""
    size = terms["coefficient"].abs()
    sizeable = terms[size >= _SIZEABLE * size.groupby(terms["series"]).transform("max")]
    ranked = sizeable.assign(unclear=sizeable["p"] >= LEVEL).sort_values(["unclear", "lag"])
    return ranked.groupby("series")["lag"].first()


def equation_lines(equation: Equation, output: str, inputs: pd.Index) -> list[list[str]]:
    """'y[t] = 1.50', then for each series its terms, such as '− 0.200 × x[t−3]'."""
    lines = defaultdict(list)
    for (name, lag), coefficient in zip(equation.terms, equation.coefficients, strict=True):
        sign = "−" if coefficient < 0 else "+"
        time = f"t−{lag}" if lag else "t"
        lines[name].append(f"{sign} {number(abs(coefficient))} × {name}[{time}]")
    return [
        [f"{output}[t] = {number(equation.intercept)}"],
        *(lines[name] for name in (output, *inputs) if name in lines),
        *([[f"+ {part}" for part in equation.baseline.parts]] if equation.baseline.parts else []),
    ]
