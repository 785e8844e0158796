"""What the models found, a sentence each."""

from collections.abc import Mapping

import pandas as pd

from lagviz.data.timegrid import Step
from lagviz.var.backtesting import Backtest
from lagviz.var.network import Network
from lagviz.var.settings import Candidate
from lagviz.wording import counted, number, percent

BASELINES = {"last": "repeating the last value", "ar": "each series’ own past alone"}


def versus(error: float, baseline_error: float, baseline: str) -> str:
    """'12% better than repeating the last value (0.292)'."""
    named = f"{BASELINES[baseline]} ({number(baseline_error)})"
    if abs(error - baseline_error) <= 0.005 * baseline_error:
        return f"level with {named}"
    if error > 3 * baseline_error:
        return f"far worse than {named}"
    gain = 1 - error / baseline_error
    return f"{percent(abs(gain))} {'better' if gain > 0 else 'worse'} than {named}"


def selection_finding(best: Candidate, error: float, references: Mapping[str, float]) -> str:
    baseline = min(BASELINES, key=references.__getitem__)
    verdict = "Other series help" if error < 0.995 * references[baseline] else "Other series do not help"
    return (
        f"{verdict}: the best selection, {best.name}, has a validation error of {number(error)}, "
        f"{versus(error, references[baseline], baseline)}."
    )


def network_finding(network: Network, step: Step) -> str:
    if network.edges.empty:
        return "This model has no links: no series gets any weight from another."
    strongest = network.edges.iloc[0]
    return (
        f"{network.influence.idxmax()} is the most influential series; in the strongest link, "
        f"{strongest['source']} leads {strongest['target']} by {step.span(strongest['lag'])}."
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
    """The current model was chosen without the test rows, so it leads even where another scores better."""
    test = tests[model.method]
    sentence = (
        f"Up to {step.span(test.horizon)} ahead, {model.name} has a test error of {number(test.rmse)}, "
        f"{versus(test.rmse, tests['last'].rmse, 'last')}"
    )
    if model.method != "ar":
        sentence += f" and {versus(test.rmse, tests['ar'].rmse, 'ar')}"
    return sentence + "."
