"""What an equation says: per term, per input, and in a sentence."""

from collections import defaultdict

import numpy as np
import pandas as pd

from lagviz.core.phrases import number, percent
from lagviz.correlation.lagged import LEVEL
from lagviz.data.autoregression import largest_root
from lagviz.data.timegrid import Step
from lagviz.regression.equation import Equation
from lagviz.regression.lead_evidence import Support

_SIZEABLE = 0.2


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


def with_support(effects: pd.DataFrame, support: dict[str, Support], *, averaged: bool) -> pd.DataFrame:
    """With the columns significant and shock_p, and the significant inputs first.

    A delay that the shocks do not bear out gives way to the lag that they do. So does any delay between
    `averaged` series, as a mean over a period leaks into the lag before.
    """
    found, delays = [support[name] for name in effects.index], effects["delay"].to_numpy(dtype=int, copy=True)
    for at, each in enumerate(found):
        if each.linked and (averaged or delays[at] not in each.clear or delays[at] > each.peak):
            delays[at] = each.peak
    effects = effects.assign(
        delay=delays,
        significant=np.array(
            [
                each.linked and not _beyond_range(each, delay)
                for each, delay in zip(found, delays, strict=True)
            ],
            dtype=bool,
        ),
        shock_p=np.array([each.p for each in found], dtype=float),
    )
    return effects.sort_values("significant", ascending=False, kind="stable")


def _beyond_range(support: Support, delay: int) -> bool:
    return support.linked and support.at_edge and delay == support.peak


def regression_finding(
    equation: Equation, effects: pd.DataFrame, support: dict[str, Support], output: str, step: Step
) -> str:
    """Names only the inputs that are significant."""
    named = effects[effects["significant"]]
    if named.empty:
        return _nothing_found(effects, support, output, step)
    name, delay, total = named.index[0], named["delay"].iloc[0], named["total"].iloc[0]
    link = f"{output} follows {name}"
    if len(named) > 1:
        link += f", the strongest of {len(named):,} inputs,"
    link += f" with a delay of {step.span(delay)}" if delay else " with no delay"
    if shared := support[name].shared:
        return (
            f"{link}. They also share a {shared.cycle.described(step)}, which is part of the equation's "
            "coefficients and fit."
        )
    if np.isfinite(total):
        link += f" and a total effect of {number(total)}"
    nearly_all = not equation.exact and equation.adjusted_r2 > 0.995
    share = "over 99%" if nearly_all else percent(max(equation.adjusted_r2, 0))
    fit = "With its own past, the fit" if any(series == output for series, _ in equation.terms) else "The fit"
    return f"{link}. {fit} explains {share} of its variance."


def _nothing_found(effects: pd.DataFrame, support: dict[str, Support], output: str, step: Step) -> str:
    nothing = f"No lag of any input explains {output} better than chance would"
    if effects.empty:
        return f"{nothing}."
    if any(_beyond_range(support[name], delay) for name, delay in effects["delay"].items()):
        return (
            f"The link with {output} is strongest at the end of the range of lags, so its delay is not "
            "known: widen the range."
        )
    nothing += ", once trend, calendar and own past are allowed for."
    if shared := support[effects.index[0]].shared:
        cycle = shared.described("the input" if len(effects) == 1 else "the strongest input", output, step)
        return f"{nothing} Input and output merely {cycle}."
    return f"{nothing} The equation may be mere drift or chance."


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
