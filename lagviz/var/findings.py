"""What the models found, a sentence each."""

from collections.abc import Mapping

import pandas as pd

from lagviz.data.timegrid import Step
from lagviz.var.backtesting import Backtest
from lagviz.var.network import Network
from lagviz.var.settings import Candidate
from lagviz.verdicts import BASELINES, beats, versus
from lagviz.wording import counted, number

_OWN_BASELINES = ("last", "ar")


def selection_finding(best: Candidate, error: float, references: Mapping[str, float]) -> str:
    baseline = min(_OWN_BASELINES, key=references.__getitem__)
    verdict = "Other series help" if beats(error, references[baseline]) else "Other series do not help"
    return (
        f"{verdict}: at best, {best.name} has a validation error of {number(error)}, "
        f"{versus(error, references[baseline], baseline)}."
    )


def network_finding(network: Network, step: Step, error: float, own_past_error: float) -> str:
    if network.edges.empty:
        return "This model has no links: no series gets any weight from another."
    strongest = network.edges.iloc[0]
    doubt = "" if beats(error, own_past_error) else ", but these links do not improve the forecast"
    return (
        f"{network.influence.idxmax()} is the most influential series, and in the strongest link "
        f"{strongest['source']} leads {strongest['target']} by {step.span(strongest['lag'])}{doubt}."
    )


def site_finding(name: str, errors: pd.Series, baseline_errors: pd.Series, baseline: str) -> str:
    largest = f"{errors.idxmax()} (RMSE {number(errors.max())}, median {number(errors.median())})"
    if name == baseline:
        return f"With {BASELINES[baseline]}, the error is largest at {largest}."
    wins = int((errors < baseline_errors).sum())
    return (
        f"{name} beats {BASELINES[baseline]} at {'only ' * (0 < 2 * wins < len(errors))}{wins:,} of "
        f"{counted(len(errors), 'site')}; its error is largest at {largest}."
    )


def forecast_finding(model: Candidate, tests: Mapping[str, Backtest], step: Step) -> str:
    test = tests[model.method]
    against = " and ".join(
        versus(test.rmse, tests[name].rmse, name) for name in _OWN_BASELINES if name != model.method
    )
    reach = step.span(test.horizon)
    return f"Up to {reach} ahead, {model.name} has a test error of {number(test.rmse)}: {against}."
