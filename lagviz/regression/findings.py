"""Which inputs of a lag regression are linked with its output, and the sentence that says so."""

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, number, percent
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.lead import MAY_BE_SEASON
from lagviz.correlation.link.decision import Link
from lagviz.correlation.shared_cycle import SharedCycle
from lagviz.data.calendar.step import Step
from lagviz.regression.equation import Equation
from lagviz.regression.pools import Search

# In steps. A term this far after a link's window still stands for it.
_NEAR = 2


def with_links(
    effects: pd.DataFrame, terms: pd.DataFrame, links: dict[str, Link], search: Search
) -> pd.DataFrame:
    """With the columns significant and shock_p, and a row for each linked input that has no term.

    The significant inputs come first. One whose link and delay lie at the end of the range is not.
    """
    effects = effects.assign(
        delay=[
            _delay(terms[terms["series"] == name], links[name], delay)
            for name, delay in effects["delay"].items()
        ]
    )
    end = search.max_lag if search.max_lag and search.method not in ("manual", "simple") else np.inf
    beyond = [name for name, link in links.items() if min(link.peak, effects["delay"].get(name, end)) >= end]
    unheld = [name for name, link in links.items() if link.found and name not in effects.index]
    effects = effects.reindex(pd.Index([*effects.index, *unheld], name="series"))
    effects = effects.assign(
        significant=np.array(
            [links[name].found and name not in beyond for name in effects.index], dtype=bool
        ),
        shock_p=np.array([links[name].p for name in effects.index], dtype=float),
    )
    return effects.sort_values("significant", ascending=False, kind="stable")


def _delay(terms: pd.DataFrame, link: Link, sizeable: int) -> int:
    """The first term that the link bears out. A slow input's lag 0 often stands in for what came before."""
    inside = terms[terms["lag"].between(link.starts, link.last + _NEAR)]
    if not link.found or inside.empty:
        return sizeable
    return int(inside.assign(unclear=inside["p"] >= LEVEL).sort_values(["unclear", "lag"])["lag"].iloc[0])


def regression_finding(
    equation: Equation, effects: pd.DataFrame, links: dict[str, Link], output: str, step: Step, max_lag: int
) -> str:
    """For `effects` with a significant input. Each number comes from the equation."""
    named = effects[effects["significant"]]
    bent = [name for name in named.index if links[name].only_bends]
    near = [
        links[name].starts - _NEAR <= delay <= links[name].last + _NEAR
        for name, delay in named["delay"].items()
    ]
    held, sentences = named[near].drop(bent, errors="ignore"), list[str]()
    if bent:
        sentences.append(
            f"{output} follows {listing(bent, 3)} in a way that bends, which this equation cannot hold."
        )
    if len(held):
        sentences.append(
            _from_equation(equation, held, output, step, max_lag, bends=links[held.index[0]].bends)
        )
    if len(missed := named.index.drop([*bent, *held.index])):
        linked = f"{output} is {'also ' * bool(sentences)}linked with {listing(missed, 3)}"
        sentences.append(f"{linked}, at lags for which this equation has no term.")
    is_whole = len(held) == len(named) and not links[held.index[0]].bends
    return " ".join(
        [*sentences, _fit(equation, output) if is_whole else "Effect gives the shape and the size."]
    )


def _from_equation(
    equation: Equation, named: pd.DataFrame, output: str, step: Step, max_lag: int, *, bends: bool
) -> str:
    row = named.iloc[0]
    link = f"{output} follows {row.name}"
    if len(named) > 1:
        link += f", the strongest of {len(named):,} inputs,"
    link += f" with a delay of {step.span(row['delay'])}" if row["delay"] else " with no delay"
    if bends:
        link += ", in a way that bends, so no one total holds"
    elif np.isfinite(row["total"]):
        link += f" and a total effect of {number(row['total'])}"
        link += "" if equation.exact else f" ({number(row['lower'])} to {number(row['upper'])})"
        if max(lag for series, lag in equation.terms if series == row.name) >= max_lag - _NEAR > row["delay"]:
            link += f" within {step.span(max_lag)}"
    return f"{link}."


def _fit(equation: Equation, output: str) -> str:
    nearly_all = not equation.exact and equation.adjusted_r2 > 0.995
    share = "over 99%" if nearly_all else percent(max(equation.adjusted_r2, 0))
    fit = "With its own past, the fit" if any(series == output for series, _ in equation.terms) else "The fit"
    beyond = f" beyond its {listing(equation.baseline.parts)}" if equation.baseline.parts else ""
    return f"{fit} explains {share} of its variance{beyond}."


def nothing_found(
    effects: pd.DataFrame, links: dict[str, Link], shared: SharedCycle | None, output: str, step: Step
) -> str:
    """`shared` is a cycle that the output has in common with the first input."""
    if any(link.found for link in links.values()):
        return (
            f"The link with {output} is strongest at the end of the range of lags, so its delay is not "
            "known: widen the range."
        )
    nothing = f"No lag of any input explains {output} better than chance would"
    if any(link.may_be_season for link in links.values()):
        return f"{nothing}, once a yearly season is allowed for. {MAY_BE_SEASON}"
    if effects.empty and not shared:
        return f"{nothing}."
    nothing += ", once trend, calendar and own past are allowed for."
    if shared:
        cycle = shared.alone("the input" if len(links) == 1 else "the strongest input", output, step)
        return f"{nothing} Input and output {cycle}."
    return f"{nothing} The equation may be mere drift or chance."
