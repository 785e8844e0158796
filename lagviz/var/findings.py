"""What the models found, a sentence each."""

from collections.abc import Mapping

import pandas as pd

from lagviz.data.timegrid import Step
from lagviz.var.backtesting import Backtest
from lagviz.var.evidence import Evidence
from lagviz.var.network import Network
from lagviz.var.settings import Candidate
from lagviz.verdicts import BASELINES, versus
from lagviz.wording import counted, number, percent


def selection_finding(best: Candidate, evidence: Evidence, baseline: str) -> str:
    result = f"at best, {best.name} has a validation error of {number(evidence.error)}, " + versus(
        evidence.error, evidence.baseline_error, baseline
    )
    if evidence.clear:
        return f"Other series help: {result}."
    if evidence.ahead:
        return f"No clear gain from other series: {result}, which could be luck."
    return f"Other series do not help: {result}."


def network_finding(network: Network, step: Step, evidence: Evidence) -> str:
    """Names the link into the series that gains most: a weight alone says little about which way helps."""
    edges = network.edges
    if edges.empty:
        return "This model has no links: no series gets any weight from another."
    gains = evidence.gains[evidence.gains.index.isin(edges["target"])].dropna()
    helped = evidence.ahead and gains.max() > 0
    link = (edges[edges["target"] == gains.idxmax()] if helped else edges).iloc[0]
    lead = f"{link['source']} leads {link['target']} by {step.span(link['lag'])}"
    if not helped:
        return f"These links do not improve the forecast. In the heaviest, {lead}."
    luck = "" if evidence.clear else " Overall, the gain could be luck."
    most = f"gains most from its links: {percent(gains.max())} less error than from its own past alone"
    return f"{lead}, and {link['target']} {most}.{luck}"


def site_finding(name: str, errors: pd.Series, baseline_errors: pd.Series, baseline: str) -> str:
    largest = (
        f"largest for {errors.idxmax()}, {number(errors.max())} against a median of {number(errors.median())}"
    )
    if name == baseline:
        return f"With {BASELINES[baseline]}, the error is {largest}."
    wins = int((errors < baseline_errors).sum())
    return (
        f"{name} beats {BASELINES[baseline]} for {'only ' * (0 < 2 * wins < len(errors))}{wins:,} of "
        f"{counted(len(errors), 'series')}; its error is {largest}."
    )


def forecast_finding(model: Candidate, tests: Mapping[str, Backtest], step: Step) -> str:
    test = tests[model.method]
    against = " and ".join(
        versus(test.rmse, tests[name].rmse, name) for name in ("last", "ar") if name != model.method
    )
    reach = step.span(test.horizon)
    return f"Up to {reach} ahead, {model.name} has a test error of {number(test.rmse)}: {against}."
