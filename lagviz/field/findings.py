"""What a field's forecast and correlations say, in a sentence."""

import pandas as pd

from lagviz.core.phrases import moment, number, percent
from lagviz.core.verdicts import gain, versus
from lagviz.data.timegrid import Step
from lagviz.field.forecast import FieldForecast
from lagviz.field.lag_map import LagMap
from lagviz.field.validation import BASELINES


def forecast_finding(result: FieldForecast, errors: pd.DataFrame | None, step: Step) -> str:
    """`errors` are those against the later data, if there is any."""
    name, span = f"{result.method} with {result.forecaster}", step.span(result.horizon)
    if errors is None and result.validation.empty:
        return f"{name} forecasts {span} past the end. The data is too short to tell how well."
    rolling = result.validation.mean().rename({f"{result.method}, {result.forecaster}": "forecast"})
    means = rolling if errors is None else errors.xs("mae", axis=1, level="measure").mean()
    when = (
        f"In rolling validation up to {span} ahead"
        if errors is None
        else f"Over the {span} from {moment(result.values.index[0])}"
    )
    against = " and ".join(versus(means["forecast"], means[each], each) for each in BASELINES)
    sentence = f"{when}, {name} has a mean absolute error of {number(means['forecast'])}: {against}."
    if errors is None or not rolling.get("persistence"):
        return sentence
    # One origin can be lucky.
    earlier = gain(1 - rolling["forecast"] / rolling["persistence"])
    return f"{sentence} Against persistence at earlier origins: {earlier}."


def weights_finding(weights: pd.Series) -> str:
    middle = weights.median()
    if middle > 0.6:
        verdict = "variation in time dominates"
    else:
        verdict = "variation in space dominates" if middle < 0.4 else "time and space matter about equally"
    return f"stpca gives tpca a weight of about {middle:.2f}, so {verdict}."


def patterns_finding(eigenvalues: pd.Series, kept: int) -> str:
    shares = eigenvalues / (eigenvalues.sum() or 1)
    rest = f", and the {kept} that are kept {percent(shares.iloc[:kept].sum())}" if kept > 1 else ""
    return f"The first pattern explains {percent(shares.iloc[0])} of the variation{rest}."


def lag_map_finding(found: LagMap, source: str, lag: int, step: Step) -> str:
    when = f"{step.span(abs(lag))} {'later' if lag > 0 else 'earlier'}" if lag else "at the same time"
    clear, values = found.clear.loc[lag], found.values.loc[lag]
    rising, falling = (percent((clear & side).mean()) for side in (values > 0, values < 0))
    return (
        f"Beside {source}, {rising} of the cells move the same way {when}, and {falling} the opposite way. "
        "Chance alone would give about 2.5% each."
    )
