"""Sentences about the errors per site, the two ways of scoring, and rolling refits."""

import pandas as pd

from lagviz.core.phrases import counted, number
from lagviz.core.verdicts import BASELINES, beats, gain, versus
from lagviz.data.panel import Panel
from lagviz.data.timegrid import Step
from lagviz.evaluation.backtest import Backtest
from lagviz.evaluation.significance import certainty, gains
from lagviz.models.base import Model


def site_finding(
    model: Model, errors: pd.Series, baseline_errors: pd.Series, baseline: str, *, by_skill: bool = False
) -> str:
    largest = (
        f"largest for {errors.idxmax()}, {number(errors.max())} against a median of {number(errors.median())}"
    )
    if len(errors) == 1:
        verdict = versus(errors.iloc[0], baseline_errors.iloc[0], baseline)
        return f"{model.full_label} has a test error of {number(errors.iloc[0])}: {verdict}."
    if model.name == baseline:
        return f"With {BASELINES[baseline]}, the error is {largest}."
    wins = int((errors < baseline_errors).sum())
    # Where both are exact, as for a constant series, there is nothing to win.
    contested = int(((errors > 0) | (baseline_errors > 0)).sum()) or len(errors)
    share = f"{wins:,} of {counted(contested, 'series')}"
    if contested < len(errors):
        share += " that vary"
    if 0 < wins < contested / 2:
        share = f"only {share}"
    beaten = f"{model.full_label} beats {BASELINES[baseline]} for {share}"
    saved = gains(errors, baseline_errors)
    if by_skill and saved.count():
        return f"{beaten}; it does worst for {saved.idxmin()}, where it is {gain(saved.min())}."
    return f"{beaten}; its error is {largest}."


def lead_verdict(test: Backtest, *, by_skill: bool = False) -> str:
    """'12% better, clearly'."""
    error, of_last, p = test._against_last(by_skill)
    verdict = gain(1 - error / of_last) if of_last else ""
    return f"{verdict}, {certainty(p)[0]}" if beats(error, of_last) else verdict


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
    is_longest = best == curve.index[-1]
    if curve.index.name == "forgetting":
        how = "all rows" if is_longest else f"λ = {best:g}"
    elif is_longest:
        how = f"the longest window, {step.span(best)}"
    else:
        how = f"the last {step.span(best)}"
    error, once = curve.loc[best, "test"], references.loc["fitted once", "test"]
    verdict = versus(error, once, "once")
    return f"Validation prefers {how}. On the test period that gives {number(error)}, {verdict}."
