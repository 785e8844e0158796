"""What an equation says: per term, per input, and in a sentence."""

from collections import defaultdict

import numpy as np
import pandas as pd

from lagviz.core.phrases import number, percent
from lagviz.correlation.lagged import LEVEL
from lagviz.data.autoregression import largest_root
from lagviz.data.timegrid import Step
from lagviz.regression.equation import Equation, lagged_columns, unit_columns

_SIZEABLE = 0.2
_WANDERING, _DRIFT_LEVEL = 0.7, 0.01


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


def regression_finding(equation: Equation, effects: pd.DataFrame, output: str, step: Step) -> str:
    if effects.empty:
        return f"No lag of any input explains {output} better than chance would."
    name, delay, total = effects.index[0], effects["delay"].iloc[0], effects["total"].iloc[0]
    link = f"{output} follows {name}"
    if len(effects) > 1:
        link += f", the strongest of {len(effects):,} inputs,"
    link += f" with a delay of {step.span(delay)}" if delay else " with no delay"
    if np.isfinite(total):
        link += f" and a total effect of {number(total)}"
    nearly_all = not equation.exact and equation.adjusted_r2 > 0.995
    share = "over 99%" if nearly_all else percent(max(equation.adjusted_r2, 0))
    fit = "With its own past, the fit" if any(series == output for series, _ in equation.terms) else "The fit"
    clear = term_table(equation).groupby("series")["p"].min()[name] < LEVEL
    if not (clear or effects["p"].iloc[0] < LEVEL):
        link += ", which could be chance"
    return f"{link}. {fit} explains {share} of its variance."


def is_drift(equation: Equation, values: pd.DataFrame, output: str, name: str) -> bool:
    """Whether the errors wander, and the link with the input `name` is gone once all are taken as changes.

    Two unrelated series that both wander nearly always seem to follow each other.
    """
    from scipy.special import fdtrc

    errors = np.nan_to_num(equation.residuals)
    if equation.exact or errors[1:] @ errors[:-1] < _WANDERING * errors @ errors:
        return False
    changes = np.diff(np.column_stack([values[output], lagged_columns(values, equation.terms)]), axis=0)
    changes = unit_columns(changes[equation.rows[1:] & equation.rows[:-1]])[0]
    others = [at for at, (series, _) in enumerate(equation.terms, start=1) if series != name]
    full, without = (
        ((changes[:, 0] - columns @ np.linalg.lstsq(columns, changes[:, 0])[0]) ** 2).sum()
        for columns in (changes[:, 1:], changes[:, others])
    )
    tested, spare = len(equation.terms) - len(others), max(len(changes) - len(equation.terms) - 1, 1)
    return bool(
        fdtrc(tested, spare, max(without - full, 0) / tested / max(full / spare, 1e-300)) > _DRIFT_LEVEL
    )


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
    ]
