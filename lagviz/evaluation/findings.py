"""What the models found, a sentence each."""

import math
from collections.abc import Mapping

import pandas as pd

from lagviz.core.phrases import counted, number, percent
from lagviz.core.verdicts import BASELINES, beats, gain, versus
from lagviz.data.panel import Panel
from lagviz.data.timegrid import Step
from lagviz.evaluation.backtest import Backtest
from lagviz.evaluation.network import Network
from lagviz.evaluation.significance import TEST_LEVEL, VALIDATION_LEVEL, Evidence
from lagviz.models.trial import Candidate


def selection_finding(best: Candidate, evidence: Evidence, baseline: str) -> str:
    result = f"at best, {best.name} has a validation error of {number(evidence.error)}, " + versus(
        evidence.error, evidence.baseline_error, baseline
    )
    if evidence.clear(VALIDATION_LEVEL):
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
    luck = "" if evidence.clear(VALIDATION_LEVEL) else " Overall, the gain could be luck."
    most = f"gains most from its links: {percent(gains.max())} less error than from its own past alone"
    return f"{lead}, and {link['target']} {most}.{luck}"


def shared_network_finding(model: Candidate, network: Network, step: Step, evidence: Evidence) -> str:
    """With one equation for all, no link stands out."""
    verdict = versus(evidence.error, evidence.baseline_error, "ar")
    if network.edges.empty:
        return f"{model.name} uses no neighbours. With the overall mean it is {verdict}."
    lag = step.span(network.edges["lag"].iloc[0])
    return (
        f"{model.name} gives all neighbours the same weight, most of it at a lag of {lag}. It is {verdict}."
    )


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
    against = {
        name: versus(test.rmse, tests[name].rmse, name) for name in ("last", "ar") if name != model.method
    }
    if "last" in against and beats(test.rmse, test.baseline_rmse):
        against["last"] += f", {_certainty(test)[1]}" + "," * ("ar" in against)
    error, verdicts = number(test.rmse) + " as known" * test.as_known, " and ".join(against.values())
    return f"Up to {step.span(test.horizon)} ahead, {model.name} has a test error of {error}: {verdicts}."


def lead_verdict(test: Backtest) -> str:
    """'12% better, clearly'."""
    verdict = gain(1 - test.rmse / test.baseline_rmse) if test.baseline_rmse else ""
    return f"{verdict}, {_certainty(test)[0]}" if beats(test.rmse, test.baseline_rmse) else verdict


def _certainty(test: Backtest) -> tuple[str, str]:
    """For a table and for a sentence."""
    if math.isnan(test.p_value):
        return "untested", "on too few rows to tell from noise"
    if test.p_value < TEST_LEVEL:
        return "clearly", "which is more than noise"
    return "maybe noise", "which could be noise"


def two_scores(prepared: float, panel: Panel) -> str:
    causes = {
        "its fill has seen later samples": panel.interpolated,
        "filled values are easier targets than real ones": panel.filled.any(),
        "a moving average is easier to forecast": panel.smoothed,
    }
    why = "; ".join(cause for cause, applies in causes.items() if applies)
    return (
        f"On the prepared data the error would be {number(prepared)}, but that is not what you would get: "
        f"{why}. As known, each forecast sees only earlier samples and is held against real ones."
    )


def refitting_finding(curve: pd.DataFrame, references: pd.DataFrame, step: Step) -> str:
    best = curve["validation"].idxmin()
    how = f"the last {step.span(best)}" if curve.index.name == "window" else f"λ = {best:g}"
    if best == curve.index[-1]:
        how = "all rows" if curve.index.name == "forgetting" else f"the longest window, {step.span(best)}"
    error, once = curve.loc[best, "test"], references.loc["fitted once", "test"]
    verdict = versus(error, once, "once")
    return f"Validation prefers {how}. On the test period that gives {number(error)}, {verdict}."
