"""An error beside its baseline, and the checks of a model, in words."""

import math
from dataclasses import dataclass

from lagviz.core.phrases import number, percent

BASELINES = {
    "last": "repeating the last value",
    "seasonal_last": "repeating last season",
    "ar": "own past alone",
    # Beside another kind of model, whose own past alone may do better or worse than that of ar.
    "autoregression": "a plain autoregression",
    "ols": "not forgetting",
    "mean": "the training mean",
    "persistence": "persistence",
    "historical mean": "the historical mean",
    "usual fit": "the usual fit",
}
_LEVEL = 0.005


def gain(share: float) -> str:
    """'12% better'."""
    if math.isnan(share):
        return "undefined"
    if abs(share) <= _LEVEL:
        return "level"
    if share < -2:
        return "far worse"
    return f"{percent(abs(share))} {'better' if share > 0 else 'worse'}"


def versus(error: float, baseline_error: float, baseline: str) -> str:
    """'12% better than repeating the last value (0.292)'."""
    if baseline_error:
        verdict = gain(1 - error / baseline_error)
    elif error:
        verdict = "far worse"
    else:
        verdict = "level"
    word = "with" if verdict == "level" else "than"
    return f"{verdict} {word} {BASELINES[baseline]} ({number(baseline_error)})"


def beats(error: float, baseline_error: float) -> bool:
    return error < (1 - _LEVEL) * baseline_error


@dataclass(frozen=True)
class Check:
    """One assumption of a model. `passed` is None where it could not be tested."""

    question: str
    passed: bool | None
    verdict: str
    evidence: str = ""
