"""What a field's weights, patterns and correlations say, in a sentence."""

import pandas as pd

from lagviz.core.phrases import percent
from lagviz.data.timegrid import Step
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
    when = step.shift(lag) if lag else "at the same time"
    clear, values = found.clear.loc[lag], found.values.loc[lag]
    rising, falling = (percent((clear & side).mean()) for side in (values > 0, values < 0))
    return (
        f"Beside {source}, {rising} of the cells move the same way {when}, and {falling} the opposite way. "
        "Chance alone would give about 2.5% each."
    )
