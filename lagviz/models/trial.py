"""What is fitted, and how it is judged."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.errors import InputError, finite_number, one_of, pair, whole_number
from lagviz.core.phrases import counted, percent
from lagviz.data.recipe import TRAINING_SHARE

SELECTING = ("knn", "corr", "pca")
REFERENCES = ("last", "ar", "var")
PENALISED = ("ridge", "lasso")
SHARING = ("gnar", "pooled")
FURTHER = (*PENALISED, "pcr", *SHARING)
METHODS = (*REFERENCES, *SELECTING, *FURTHER)
WITH_K = (*SELECTING, "pcr", *SHARING)
RIDGE_PENALTIES = (1000.0, 100.0, 30.0, 10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.001, 0.0001)
LASSO_PENALTIES = (0.3, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
POOLED_FEATURES = 10
DEFAULT_SPLIT = (TRAINING_SHARE, 0.8)
LEAST_TRAINING_ROWS = 4
_OFTEN = 0.1


@dataclass(frozen=True)
class Spec:
    """A model but for its k.

    `own` and `components` are for pca, `penalty` for ridge and lasso, `undifferenced` for last."""

    method: str
    p: int
    own: bool = False
    components: int | None = None
    penalty: float | None = None
    undifferenced: bool = False

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        whole_number("The lag order p", self.p, least=1)
        if self.components is not None:
            whole_number("components", self.components, least=1)
        if self.method != "pca" and (self.own or self.components):
            raise InputError("own and components belong to method='pca'. Leave them out.")
        if self.penalty is not None and self.method not in PENALISED:
            raise InputError("penalty belongs to ridge and lasso. Leave it out.")
        if self.penalty is not None and finite_number("penalty", self.penalty) <= 0:
            raise InputError(f"The penalty must be above zero, not {self.penalty:g}. Without one, use var.")

    @property
    def lags(self) -> int:
        """The rows that a forecast needs before it."""
        return 1 if self.method in ("last", "pooled") else self.p

    @property
    def adds_own(self) -> bool:
        return self.method != "pca" or self.own

    def k_range(self, series: int) -> range:
        if self.method == "pcr":
            return range(1, series * self.p + 1)
        return range(series) if self.adds_own else range(1, series + 1)

    def check_k(self, k: object, series: int) -> int:
        allowed = self.k_range(series)
        checked = whole_number(f"k for {self.method}", k, least=allowed[0])
        if checked not in allowed:
            raise InputError(
                f"k = {k} is more than {counted(series, 'series')} allow. Choose at most {allowed[-1]}."
            )
        return checked

    def sources(self, k: int | None, series: int) -> int:
        """How many series predict each one."""
        if self.method not in (*SELECTING, *SHARING):
            return {"last": 0, "ar": 1}.get(self.method, series)
        assert k is not None
        return k + self.adds_own

    def variables(self, k: int | None, series: int) -> int:
        special = {
            "last": 0,
            "pcr": (k or 0) + 1,
            "gnar": (3 if k else 2) * self.p + 1,
            "pooled": POOLED_FEATURES,
        }
        return special.get(self.method, self.p * self.sources(k, series) + 1)

    def peak_k(self, fit_end: int) -> float:
        """The k at which the variables equal the training rows."""
        return (fit_end - self.p - 1) / self.p - self.adds_own


@dataclass(frozen=True)
class Candidate:
    """One model. Only the methods WITH_K have a k."""

    spec: Spec
    k: int | None = None

    @property
    def method(self) -> str:
        return self.spec.method

    @property
    def tuned_to(self) -> float | None:
        return self.k if self.spec.penalty is None else self.spec.penalty

    @property
    def setting(self) -> str:
        if self.spec.penalty is not None:
            return f"penalty = {self.spec.penalty:g}"
        return "" if self.k is None else f"k = {self.k}"

    @property
    def name(self) -> str:
        return f"{self.method} ({self.setting})" if self.setting else self.method


@dataclass(frozen=True)
class Trial:
    """How forecasts are made and on which rows they are scored."""

    horizon: int = 7
    clip: tuple[float | None, float | None] | None = None
    max_step: float | None = None
    split: tuple[float, float] = DEFAULT_SPLIT
    as_known: bool = False
    window: int | None = None
    forgetting: float | None = None

    def __post_init__(self) -> None:
        whole_number("The horizon", self.horizon, least=1)
        if self.max_step is not None and finite_number("max_step", self.max_step) <= 0:
            raise InputError(
                f"The largest change per step (max_step) must be above zero, not {self.max_step:g}."
            )
        if self.clip is not None:
            ends = zip(pair("clip", self.clip), (-math.inf, math.inf), strict=True)
            low, high = (
                None if end in (None, unlimited) else finite_number("clip", end) for end, unlimited in ends
            )
            if low is not None and high is not None and low >= high:
                raise InputError(
                    f"The lowest forecast, {low:g}, must lie below the highest, {high:g} (clip)."
                )
            object.__setattr__(self, "clip", None if low is None and high is None else (low, high))
        first, second = (finite_number("split", share) for share in pair("split", self.split))
        if not 0 < first < second < 1:
            raise InputError("split must be two rising shares between 0 and 1, such as (0.6, 0.8).")
        object.__setattr__(self, "split", (first, second))
        if self.window is not None:
            whole_number("window", self.window, least=1)
        if self.forgetting is not None and not 0 < finite_number("forgetting", self.forgetting) <= 1:
            raise InputError(f"forgetting must lie above 0 and be at most 1, not {self.forgetting:g}.")

    @property
    def rolls(self) -> bool:
        """Whether the model is refitted at each origin."""
        return self.window is not None or self.forgetting is not None

    @property
    def fixed(self) -> "Trial":
        return replace(self, window=None, forgetting=None)

    def ends(self, rows: int) -> tuple[int, int]:
        """Where the training rows and the validation rows end."""
        # The nudge keeps 0.7 × 90 from rounding down to 62.
        first, second = (int(share * rows + 1e-9) for share in self.split)
        return first, second

    def limit_notes(self, training: np.ndarray) -> list[str]:
        """Limits set for other units, say before a log was taken, would silently ruin every forecast."""
        outside = np.mean(np.clip(training, *self.clip) != training) if self.clip else 0
        steeper = np.mean(np.abs(np.diff(training, axis=0)) > self.max_step) if self.max_step else 0
        found = {
            "values lie outside the lowest and highest forecast (clip)": outside,
            "steps exceed the largest change per step (max_step)": steeper,
        }
        return [
            f"{percent(float(share))} of the training {what}. Check that the limits suit the data."
            for what, share in found.items()
            if share > _OFTEN
        ]

    def check_rows(self, rows: int, p: int, fit_end: int, score_end: int) -> None:
        if fit_end - p < LEAST_TRAINING_ROWS:
            raise InputError(
                f"Too few rows: {fit_end} of the {rows} are for training, and lag order {p} needs "
                f"{p + LEAST_TRAINING_ROWS}. Use {'a lower lag order, ' * (p > 1)}a longer period or a "
                "shorter step."
            )
        if self.window is not None and self.window - p < LEAST_TRAINING_ROWS:
            raise InputError(
                f"A window of {self.window} steps is too short. Give at least {p + LEAST_TRAINING_ROWS}."
            )
        if score_end - fit_end < self.horizon:
            raise InputError(
                f"Too few rows: {score_end - fit_end} of the {rows} are held back, fewer than the horizon of "
                f"{self.horizon}. Shorten the horizon, move the split, or use a longer period."
            )
