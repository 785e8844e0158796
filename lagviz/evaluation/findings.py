"""Sentences about the errors per site, and rolling refits."""

import pandas as pd

from lagviz.core.phrases import counted, number
from lagviz.core.verdicts import BASELINES, beats, gain, versus
from lagviz.data.calendar.step import Step
from lagviz.evaluation.backtest_result import Backtest
from lagviz.evaluation.significance import certainty, gains
from lagviz.models.base import Model


def site_finding(
    model: Model, errors: pd.Series, baseline_errors: pd.Series, baseline: str, *, relative: bool = False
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
    if relative and saved.count():
        return f"{beaten}; it does worst for {saved.idxmin()}, where it is {gain(saved.min())}."
    return f"{beaten}; its error is {largest}."


def lead_verdict(test: Backtest, *, relative: bool = False) -> str:
    """'12% better, clearly'."""
    error, of_last, p = test._against_last(relative)
    verdict = gain(1 - error / of_last) if of_last else ""
    return f"{verdict}, {certainty(p)[0]}" if beats(error, of_last) else verdict


def refitting_finding(curve: pd.DataFrame, references: pd.DataFrame, step: Step) -> str:
    best = curve["validation"].idxmin()
    is_longest = best == curve.index[-1]
    if curve.index.name == "forgetting":
        how = "all rows" if is_longest else f"λ = {best:g}"
    elif is_longest:
        how = f"the longest window, {step.span(best)}"
    else:
        how = f"the last {step.span(best)}"
    error, usual = curve.loc[best, "test"], references.loc["usual fit", "test"]
    verdict = versus(error, usual, "usual fit")
    return f"Validation prefers {how}. On the test period that gives {number(error)}, {verdict}."
