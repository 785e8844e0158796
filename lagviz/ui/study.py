"""The model settings that all model pages share, and the current model."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.progress import Progress
from lagviz.ui import choices, display, offers, workspace
from lagviz.ui.choices import Count, Picks, Span
from lagviz.var.backtesting import Backtest, run_backtest
from lagviz.var.panel import Panel, as_panel
from lagviz.var.selection import selection_notes
from lagviz.var.settings import (
    DEFAULT_SPLIT,
    LEAST_TRAINING_ROWS,
    REFERENCES,
    SELECTING,
    Candidate,
    Spec,
    Trial,
)
from lagviz.var.sweeping import default_ks, growing_table, validate

SPLIT_STEP = 5
_MOST_LAGS = 30
_MOST_AHEAD = 60


@dataclass(frozen=True)
class Study:
    """Reads the visitor's choices, each held within what the panel allows."""

    panel: Panel

    @property
    def split(self) -> Span:
        first, second = (round(100 * share) for share in DEFAULT_SPLIT)
        return Span("split", 20, 95, (first, second))

    @cached_property
    def shares(self) -> tuple[float, float]:
        first, second = self.split.value
        return min(first, second - SPLIT_STEP) / 100, second / 100

    @cached_property
    def ends(self) -> tuple[int, int]:
        return Trial(split=self.shares).ends(len(self.panel.times))

    @property
    def order(self) -> Count:
        most = min(_MOST_LAGS, self.ends[0] // 2, self.ends[0] - LEAST_TRAINING_ROWS)
        return Count("order", 1, most, min(self.panel.step.usual_reach, self.ends[0] // 10))

    @property
    def horizon(self) -> Count:
        held_back = min(self.ends[1] - self.ends[0], len(self.panel.times) - self.ends[1])
        return Count(
            "horizon", 1, min(_MOST_AHEAD, held_back), min(self.panel.step.usual_reach, held_back // 3)
        )

    @property
    def k_range(self) -> Span:
        most = len(self.panel.names) - 1
        return Span("k_range", 1, most, (1, most))

    @property
    def possible_methods(self) -> list[str]:
        if len(self.panel.names) < 2:
            return []
        return [method for method in SELECTING if method != "knn" or self.panel.placed.any()]

    @property
    def method_choice(self) -> Picks:
        return Picks("methods", self.possible_methods, self.possible_methods)

    @property
    def methods(self) -> list[str]:
        return [method for method in self.possible_methods if method in self.method_choice.value]

    @cached_property
    def largest_training_step(self) -> float | None:
        return float(np.abs(np.diff(self.panel.values[: self.ends[0]], axis=0)).max(initial=0)) or None

    @cached_property
    def trial(self) -> Trial:
        given = choices.get("max_step")
        max_step = self.largest_training_step if given is None else given
        clip = (choices.get("clip_low"), choices.get("clip_high"))
        trial = Trial(self.horizon.value, clip, max_step, self.shares)
        trial.check_rows(len(self.panel.times), self.order.value, *self.ends)
        return trial if choices.get("limited", True) else Trial(trial.horizon, split=self.shares)

    def spec(self, method: str, p: int | None = None) -> Spec:
        p = p or self.order.value
        if method != "pca":
            return Spec(method, p)
        return Spec(method, p, choices.get("pca_own", False), choices.get("pca_components"))

    def ks(self, method: str) -> list[int]:
        """The sweep's k, and the current model's if that lies between them."""
        ks = default_ks(self.panel, self.spec(method), self.trial, *self.k_range.value)
        chosen = self.chosen
        if chosen and chosen.method == method and chosen.k is not None and ks[0] < chosen.k < ks[-1]:
            return sorted({*ks, chosen.k})
        return ks

    def growing(self, method: str, progress: Progress) -> Iterator[pd.DataFrame]:
        return growing_table(self.panel, self.spec(method), self.ks(method), self.trial, progress)

    def validation_error(self, model: Candidate) -> float:
        ((_, _, error, _),) = validate(self.panel, model.spec, [model.k], self.trial)
        return error

    def reference_errors(self) -> dict[str, float]:
        return {method: self.validation_error(Candidate(self.spec(method))) for method in REFERENCES}

    def best_of(self, methods: list[str]) -> dict[Candidate, float]:
        """Per method, the k with the lowest validation error, and that error."""
        found = {}
        with display.ProgressBar("Finding the best k on the validation period…") as bar:
            for at, method in enumerate(methods):
                *_, table = self.growing(method, bar.part(at, len(methods)))
                errors = table["validation_rmse"]
                found[Candidate(self.spec(method), int(errors.idxmin()))] = errors.min()
        return found

    @property
    def chosen(self) -> Candidate | None:
        """The model that the visitor picked, while its method is on and the data allows it."""
        method, k = choices.get("model", (None, None))
        if method in self.methods and 1 <= k < len(self.panel.names):
            return Candidate(self.spec(method), k)
        return None

    @cached_property
    def current(self) -> Candidate:
        if not self.methods:
            return Candidate(self.spec("ar"))
        if self.chosen:
            return self.chosen
        errors = self.best_of(self.methods)
        return min(errors, key=errors.__getitem__)

    def backtests(self) -> tuple[dict[str, Candidate], dict[str, Backtest]]:
        """The references, the current model, and each other method at its best k."""
        references = REFERENCES if self.methods else ("last", "ar")
        models = [*(Candidate(self.spec(method)) for method in references), *self.best_of(self.methods)]
        by_method = {model.method: model for model in [*models, self.current]}
        with display.ProgressBar("Forecasting the test period…") as bar:
            tests = {
                method: self._backtest(model, bar.part(at, len(by_method)))
                for at, (method, model) in enumerate(by_method.items())
            }
        return by_method, tests

    def notes(self, methods: list[str]) -> list[str]:
        """About fits on the training rows."""
        notes = self.panel.caveats(*self.ends)
        return notes + [
            note
            for method in methods
            for note in selection_notes(self.panel, self.spec(method), self.ends[0])
        ]

    def settings_text(self) -> str:
        trial, step = self.trial, self.panel.step
        low, high = trial.clip or (None, None)
        limits = {
            "changing by at most {:.4g} a step": trial.max_step,
            "not below {:.4g}": low,
            "not above {:.4g}": high,
        }
        stated = [words.format(limit) for words, limit in limits.items() if limit is not None]
        return (
            f"Models look back {step.span(self.order.value)}. Forecasts run {step.span(trial.horizon)} "
            f"ahead, {', '.join(stated) or 'without limits'}."
        )

    def _backtest(self, model: Candidate, progress: Progress) -> Backtest:
        return workspace.remember(
            ("backtest", model, self.trial),
            lambda: run_backtest(self.panel, model.spec, model.k, self.trial, progress),
        )


def choose_model(method: str, k: int) -> None:
    choices.put("model", (method, int(k)))
    if method not in choices.get("methods", SELECTING):
        choices.put("methods", [*choices.get("methods"), method])


def open_study() -> Study:
    with offers.preparation_on_failure():
        return Study(workspace.remember("panel", lambda: as_panel(workspace.ready())))
