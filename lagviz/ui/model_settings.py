"""The model settings that all model pages share, and the current model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.core.progress import Progress
from lagviz.data.panel import Panel, as_panel
from lagviz.evaluation.backtest import Backtest, run_backtest
from lagviz.evaluation.forecasts import on_test, on_validation
from lagviz.evaluation.outlook import Outlook
from lagviz.evaluation.setting_search import options, tuned
from lagviz.evaluation.significance import Evidence, weigh
from lagviz.evaluation.sweep import default_ks, growing_table, score_table
from lagviz.models.neighbours import selection_notes
from lagviz.models.trial import (
    DEFAULT_SPLIT,
    FURTHER,
    LEAST_TRAINING_ROWS,
    PENALISED,
    REFERENCES,
    SELECTING,
    Candidate,
    Spec,
    Trial,
)
from lagviz.ui import choices, display, remedies, workspace
from lagviz.ui.choices import Count, Picks, Span

SPLIT_STEP = 5
_MOST_LAGS = 30
_MOST_AHEAD = 60
_MANY_SERIES, _USUAL_K_OF_MANY = 350, 100
_ON_ALL_SERIES = ("var", "ridge", "lasso", "pcr")


@dataclass(frozen=True)
class Study:
    """Reads the visitor's choices, each held within what the panel allows."""

    panel: Panel
    as_known: bool = False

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
    def is_large(self) -> bool:
        return len(self.panel.names) > _MANY_SERIES

    @property
    def skipped(self) -> tuple[str, ...]:
        """Models on all series grow with the square of their number, so of many they run only on request."""
        return _ON_ALL_SERIES if self.is_large and not choices.is_on("on_all_series") else ()

    @property
    def k_range(self) -> Span:
        most = len(self.panel.names) - 1
        return Span("k_range", 1, most, (1, _USUAL_K_OF_MANY if self.is_large else most))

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
        trial = Trial(self.horizon.value, clip, max_step, self.shares, self.as_known)
        trial.check_rows(len(self.panel.times), self.order.value, *self.ends)
        return trial if choices.is_on("limited", default=True) else replace(trial, clip=None, max_step=None)

    @property
    def training_panel(self) -> Panel:
        return self.panel.seen(self.trial, self.ends[0])

    def spec(self, method: str, p: int | None = None) -> Spec:
        p = p or self.order.value
        if method == "last":
            return self.panel.baseline.spec
        if method != "pca":
            return Spec(method, p)
        return Spec(method, p, choices.is_on("pca_own"), choices.get("pca_components"))

    def ks(self, method: str) -> list[int]:
        """The sweep's k, and the current model's if that lies between them."""
        ks = default_ks(self.panel, self.spec(method), self.trial, *self.k_range.value)
        chosen, k = choices.get("model", (None, None))
        return sorted({*ks, k}) if chosen == method and k and ks[0] < k < ks[-1] else ks

    def growing(self, method: str, progress: Progress) -> Iterator[pd.DataFrame]:
        return growing_table(self.panel, self.spec(method), self.ks(method), self.trial, progress)

    def weigh(self, model: Candidate, baseline: str) -> Evidence:
        """On the validation period."""
        return weigh(
            *(on_validation(self.panel, each, self.trial) for each in (model, Candidate(self.spec(baseline))))
        )

    def reference_errors(self) -> dict[str, float]:
        return {
            method: on_validation(self.panel, Candidate(self.spec(method)), self.trial).rmse
            for method in REFERENCES
            if method not in self.skipped
        }

    def options(self, method: str) -> list[Candidate]:
        if method in SELECTING:
            return [Candidate(self.spec(method), k) for k in self.ks(method)]
        return options(self.panel, self.spec(method), self.trial)

    def best_of(self, methods: list[str]) -> dict[Candidate, float]:
        """Per selection method, the k with the lowest validation error, and that error."""
        found = {}
        with display.ProgressBar("Finding the best k on the validation period…") as bar:
            for at, method in enumerate(methods):
                table = score_table(
                    self.panel, self.spec(method), self.ks(method), self.trial, bar.part(at, len(methods))
                )
                errors = table["validation_rmse"]
                found[Candidate(self.spec(method), int(errors.idxmin()))] = errors.min()
        return found

    def tuned(self, method: str) -> Candidate:
        if method in SELECTING:
            return next(iter(self.best_of([method])))
        with display.ProgressBar(f"Tuning {method} on the validation period…") as bar:
            return tuned(self.panel, self.spec(method), self.trial, bar.part(0, 1))

    @cached_property
    def chosen(self) -> Candidate | None:
        """The model that the visitor picked, while its method is on and the data allows it."""
        method, setting = choices.get("model", (None, None))
        if not self.methods or method not in (*self.methods, *FURTHER):
            return None
        if method in SELECTING and setting is not None:
            return Candidate(self.spec(method), setting) if 1 <= setting < len(self.panel.names) else None
        return next((each for each in self.options(method) if each.tuned_to == setting), None) or self.tuned(
            method
        )

    @cached_property
    def current(self) -> Candidate:
        if not self.methods:
            return Candidate(self.spec("ar"))
        if self.chosen:
            return self.chosen
        errors = self.best_of(self.methods)
        return min(errors, key=errors.__getitem__)

    def backtests(self) -> tuple[dict[str, Candidate], dict[str, Backtest], list[str]]:
        """The chosen model and each other method at its best; and notes on those that cannot be fitted."""
        methods = [*REFERENCES, *self.methods, *FURTHER] if self.methods else ["last", "ar"]
        models, tests, left_out, chosen = {}, {}, [], self.chosen
        methods = [each for each in methods if each not in self.skipped or (chosen and chosen.method == each)]
        for at, method in enumerate(methods):
            try:
                model = chosen if chosen and chosen.method == method else self.tuned(method)
                with display.ProgressBar(f"Testing {method}…") as bar:
                    tests[method] = self._backtest(model, bar.part(at, len(methods)))
                models[method] = model
            except InputError as error:
                if method in ("last", "ar"):
                    raise
                left_out.append(f"{method} is left out. {error}")
        return models, tests, left_out

    def prepared_errors(self, models: dict[str, Candidate]) -> dict[str, float]:
        trial = replace(self.trial, as_known=False)
        with display.ProgressBar("Testing on the prepared data…") as bar:
            return {
                method: on_test(self.panel, model, trial, bar.part(at, len(models))).rmse
                for at, (method, model) in enumerate(models.items())
            }

    def outlook(self, model: Candidate, weights: pd.Series, *, original: bool = False) -> Outlook:
        validation, test = (period(self.panel, model, self.trial) for period in (on_validation, on_test))
        return Outlook(self.panel, validation, test, weights, original)

    def notes(self, methods: list[str]) -> list[str]:
        """About fits on the training rows."""
        panel = self.training_panel
        return panel.caveats(*self.ends) + [
            note for method in methods for note in selection_notes(panel, self.spec(method), self.ends[0])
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
        text = (
            f"Models look back {step.span(self.order.value)}. Forecasts run {step.span(trial.horizon)} "
            f"ahead, {', '.join(stated) or 'without limits'}."
        )
        if self.skipped:
            skipped = listing(self.skipped)
            text += f" With so many series, {skipped} run only on request: see Split and limits."
        return text

    def _backtest(self, model: Candidate, progress: Progress) -> Backtest:
        return workspace.remember(
            ("backtest", model, self.trial),
            lambda: run_backtest(self.panel, model, self.trial, progress=progress),
        )


def choose_model(method: str, setting: float | None) -> None:
    """`setting` is a k or a penalty; None follows the best."""
    choices.put("model", (method, setting if method in PENALISED or setting is None else int(setting)))
    if method in SELECTING and method not in choices.get("methods", SELECTING):
        choices.put("methods", [*choices.get("methods"), method])


def open_study(*, as_known: bool = False) -> Study:
    """Scores are as known if that makes a difference, and the page or the visitor asks for it."""
    with remedies.preparation_on_failure():
        panel = workspace.remember("panel", lambda: as_panel(workspace.ready()))
    return Study(panel, panel.flattered and (as_known or choices.is_on("as_known")))
