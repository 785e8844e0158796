"""What a field's weights, patterns and correlations say, in a sentence."""

import pandas as pd

from lagviz.core.phrases import percent
from lagviz.data.calendar.step import Step
from lagviz.field.lag_map import LagMap


def weights_finding(weights: pd.Series) -> str:
    middle = weights.median()
    if middle > 0.6:
        verdict = "variation in time dominates"
    elif middle < 0.4:
        verdict = "variation in space dominates"
    else:
        verdict = "time and space matter about equally"
    return f"stpca gives tpca a weight of about {middle:.2f}, so {verdict}."


def patterns_finding(eigenvalues: pd.Series, kept: int) -> str:
    shares = eigenvalues / (eigenvalues.sum() or 1)
    rest = f", and the {kept} that are kept {percent(shares.iloc[:kept].sum())}" if kept > 1 else ""
    return f"The first pattern explains {percent(shares.iloc[0])} of the variation{rest}."


def lag_map_finding(found: LagMap, source: str, lag: int, step: Step) -> str:
    start = "Apart from trends and seasons,"
    if not found.significant.any(axis=None):
        reach = step.span(found.values.index[-1])
        return f"{start} no link with {source} stands out from chance, at any lag up to {reach}."
    when = step.shift(lag) if lag else "at the same time"
    marked, values = found.significant.loc[lag], found.values.loc[lag]
    if not marked.any():
        best = step.shift(found.widest_lag) if found.widest_lag else "at the same time"
        return f"{start} no link with {source} stands out from chance {when}. The widest comes {best}."
    rising, falling = (found.area[marked & side].sum() for side in (values > 0, values < 0))
    return (
        f"{start} {percent(rising)} of the field clearly moves the same way as {source} {when}, "
        f"and {percent(falling) if falling else 'none'} the opposite way."
    )
