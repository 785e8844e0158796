"""What an equation says: per term, and per input."""

from collections import defaultdict

import numpy as np
import pandas as pd

from lagviz.core.phrases import number
from lagviz.correlation.lagged import LEVEL
from lagviz.data.autoregression import largest_root
from lagviz.regression.equation import Equation, refitted
from lagviz.regression.pools import Search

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


def effect_table(equation: Equation, values: pd.DataFrame, output: str) -> pd.DataFrame:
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
    delays = _delays(terms).reindex(names)
    table = pd.DataFrame({"delay": delays, "total": totals, **equation.inference(totals, gradient)}, names)
    spread = values[names].std() / values[output].std()
    size = np.sqrt(belongs @ equation.coefficients**2) * spread
    return table.assign(standardised=table["total"] * spread).loc[size.sort_values(ascending=False).index]


def _delays(terms: pd.DataFrame) -> pd.Series:
    """The shortest lag that matters beside the input's largest, a significant one if there is any."""
    size = terms["coefficient"].abs()
    sizeable = terms[size >= _SIZEABLE * size.groupby(terms["series"]).transform("max")]
    ranked = sizeable.assign(unclear=sizeable["p"] >= LEVEL).sort_values(["unclear", "lag"])
    return ranked.groupby("series")["lag"].first()


def allowing_for_selection(
    effects: pd.DataFrame, equation: Equation, values: pd.DataFrame, search: Search
) -> pd.DataFrame:
    """With each total's interval widened to hold that from a fit with all the lags around the kept ones.

    That fit chose nothing there, so it also counts the lags that were too weak to be kept, such as a fading
    tail. Where the rows are too few for it, the next lags stand in. The output is the first of the `values`.
    """
    output, effects = values.columns[0], effects.copy()
    for name in effects.index if not equation.exact else ():
        kept = np.array([lag for series, lag in equation.terms if series == name])
        unused = np.setdiff1d(search.lags(name), kept)
        apart = np.abs(unused[:, None] - kept).min(axis=1)
        for lags in (unused[apart <= _AROUND * max(len(kept), 2)], unused[apart == 1]):
            wider = refitted(equation, values, output, [*equation.terms, *((name, int(lag)) for lag in lags)])
            if wider is not None and wider.rows.sum() > equation.rows.sum() / 2:
                own, whole = effects.loc[name], effect_table(wider, values, output).reindex([name]).iloc[0]
                effects.loc[name, "lower"] = np.fmin(own["lower"], whole["lower"])
                effects.loc[name, ["upper", "p"]] = np.fmax(own[["upper", "p"]], whole[["upper", "p"]])
                break
    return effects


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
