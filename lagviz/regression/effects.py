"""What an equation says: per term, per input, and in a sentence."""

from collections import defaultdict

import numpy as np
import pandas as pd

from lagviz.autoregression import largest_root
from lagviz.correlation.lagged import LEVEL
from lagviz.data.timegrid import Step
from lagviz.regression.equation import Equation
from lagviz.wording import number, percent

_SIZEABLE = 0.2


def term_table(equation: Equation) -> pd.DataFrame:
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


def regression_finding(equation: Equation, effects: pd.DataFrame, output: str, step: Step) -> str:
    if effects.empty:
        return f"No lag of any input explains {output} better than chance would."
    name, delay, total = effects.index[0], effects["delay"].iloc[0], effects["total"].iloc[0]
    when = f"with a delay of {step.span(delay)}" if delay else "with no delay"
    size = f" and a total effect of {number(total)}" * bool(np.isfinite(total))
    which = f", the strongest of {len(effects):,} inputs," * (len(effects) > 1)
    nearly_all = not equation.exact and equation.adjusted_r2 > 0.995
    share = "over 99%" if nearly_all else percent(max(equation.adjusted_r2, 0))
    return f"{output} follows {name}{which} {when}{size}. The fit explains {share} of its variance."


def equation_lines(equation: Equation, output: str, inputs: pd.Index) -> list[list[str]]:
    """'y[t] = 1.50', then for each series its terms, such as '− 0.200 × x[t−3]'."""
    lines = defaultdict(list)
    for (name, lag), coefficient in zip(equation.terms, equation.coefficients, strict=True):
        sign = "−" if coefficient < 0 else "+"
        lines[name].append(f"{sign} {number(abs(coefficient))} × {name}[t{f'−{lag}' * bool(lag)}]")
    return [
        [f"{output}[t] = {number(equation.intercept)}"],
        *(lines[name] for name in (output, *inputs) if name in lines),
    ]
