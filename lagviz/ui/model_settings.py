"""The model settings that all model pages share, and the current model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing, number
from lagviz.core.progress import Progress
from lagviz.correlation.seasons import calendar_cycles
from lagviz.data.panel import Panel, as_panel
from lagviz.evaluation.outlook import Outlook
from lagviz.evaluation.score_table import growing_table, score_column, score_table
from lagviz.evaluation.setting_search import options, tuned
from lagviz.evaluation.sweep import MANY_SERIES, selection_methods
from lagviz.models.base import Model
from lagviz.models.linear.model import LinearModel
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.registry import MODELS, build, full_name
from lagviz.models.trial import DEFAULT_SPLIT, LEAST_TRAINING_ROWS, Trial
from lagviz.ui import choices, remedies, workspace
from lagviz.ui.choices import Count, Pick, Picks, Span
from lagviz.ui.waiting import ProgressBar

SPLIT_STEP = 5
_MOST_LAGS = 30
_MOST_AHEAD = 60
_LONGEST_USUAL_HORIZON, _MOST_USUAL_LAGS = 48, 24
# With many series, k opens up to the first of these whose fits take no more than so many multiplications.
_USUAL_KS_OF_MANY, _AFFORDABLE = (100, 50, 20, 10, 5), 2.5e10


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
    def usual_reach(self) -> int:
        """One turn of the shortest season that the step can have, if that is not too many steps."""
        turns = [
            each.steps
            for each in calendar_cycles(self.panel.step)[:1]
            if each.steps <= _LONGEST_USUAL_HORIZON
        ]
        return max([*turns, self.panel.step.usual_reach])

    @cached_property
    def differs_in_size(self) -> bool:
        return self.panel.differs_in_size(self.ends[0])

    @property
    def score(self) -> Pick[str]:
        return Pick("score", ["Skill", "RMSE"], "Skill")

    @property
    def by_skill(self) -> bool:
        """Whether models are chosen and shown by skill rather than by RMSE."""
        return self.differs_in_size and self.score.value == "Skill"

    @property
    def order(self) -> Count:
        most = min(_MOST_LAGS, self.ends[0] // 2, self.ends[0] - LEAST_TRAINING_ROWS)
        return Count("order", 1, most, min(self.usual_reach, _MOST_USUAL_LAGS, self.ends[0] // 10))

    @property
    def horizon(self) -> Count:
        held_back = min(self.ends[1] - self.ends[0], len(self.panel.times) - self.ends[1])
        return Count("horizon", 1, min(_MOST_AHEAD, held_back), min(self.usual_reach, held_back // 3))

    @property
    def drivers(self) -> Picks:
        return Picks("forecast_drivers", list(self.panel.names), [])

    @property
    def is_large(self) -> bool:
        return len(self.panel.names) > MANY_SERIES

    @property
    def skipped(self) -> list[str]:
        if self.is_large and not choices.is_on("on_all_series"):
            return methods_on_all_series()
        return []

    @property
    def k_range(self) -> Span:
        most = len(self.panel.names) - 1
        return Span("k_range", 1, most, (1, self._affordable_k() if self.is_large else most))

    def _affordable_k(self) -> int:
        rows, p, series = self.ends[0], self.order.value, len(self.panel.names)
        costs = {k: series * rows * k * p * min(rows, k * p) for k in _USUAL_KS_OF_MANY}
        return next((k for k, cost in costs.items() if cost <= _AFFORDABLE), _USUAL_KS_OF_MANY[-1])

    @property
    def possible_methods(self) -> list[str]:
        return [method for method in selection_methods() if MODELS[method].suits(self.panel)]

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
        # No model that takes gaps feeds on its own forecasts.
        max_step = self.largest_training_step if given is None and not self.panel.has_gaps else given
        clip = (choices.get("clip_low"), choices.get("clip_high"))
        trial = Trial(self.horizon.value, clip, max_step, self.shares, self.as_known)
        trial.check_rows(len(self.panel.times), self.order.value, *self.ends)
        return trial if choices.is_on("limited", default=True) else replace(trial, clip=None, max_step=None)

    @property
    def training_panel(self) -> Panel:
        return self.trial.training_panel(self.panel)

    def model(self, method: str, p: int | None = None) -> Model:
        """With its tuned setting open. Any other setting comes from the choice named such as `pca_own`."""
        kind = MODELS[method]
        names = [name for name in kind.setting_names() if name not in ("p", kind.tuned_setting)]
        settings = {name: choices.get(f"{method}_{name}") for name in names}
        if "drivers" in settings:
            settings["drivers"] = self.drivers.value or None
        return build(method, p or self.order.value, **settings).adapted(self.panel)

    def selection(self, method: str, p: int | None = None) -> SelectionModel:
        model = self.model(method, p)
        assert isinstance(model, SelectionModel)
        return model

    def ks(self, method: str) -> list[int]:
        """The sweep's k, and the current model's if that lies between them."""
        ks = self.selection(method).ladder(self.panel, self.ends[0], *self.k_range.value)
        chosen, k = choices.get("model", (None, None))
        return sorted({*ks, k}) if chosen == method and k and ks[0] < k < ks[-1] else ks

    def growing(self, method: str, progress: Progress) -> Iterator[pd.DataFrame]:
        return growing_table(self.panel, self.selection(method), self.ks(method), self.trial, progress)

    def options(self, method: str) -> list[Model]:
        if method in selection_methods():
            return [self.model(method).at(k) for k in self.ks(method)]
        return options(self.panel, self.model(method), self.trial)

    def best_of(self, methods: list[str], most_k: float = np.inf) -> SelectionModel:
        """Of these selection methods, the model with the lowest validation error."""
        lowest = {}
        with ProgressBar("Finding the best k on the validation period…") as bar:
            for at, method in enumerate(methods):
                model, progress = self.selection(method), bar.part(at, len(methods))
                ks = [k for k in self.ks(method) if k <= most_k] or self.ks(method)[:1]
                errors = score_table(self.panel, model, ks, self.trial, progress)
                errors = errors[score_column(self.by_skill)].fillna(np.inf)
                lowest[model.at(int(errors.idxmin()))] = errors.min()
        return min(lowest, key=lowest.__getitem__)

    def tuned(self, method: str) -> Model:
        if method in selection_methods():
            return self.best_of([method])
        with ProgressBar(f"Tuning {full_name(method)} on the validation period…") as bar:
            return tuned(self.panel, self.model(method), self.trial, bar.part(0, 1), by_skill=self.by_skill)

    @property
    def available(self) -> list[str]:
        """Every model that suits the data, but for the selection methods that are switched off."""
        off = set(selection_methods()) - set(self.methods)
        return [
            name
            for name, kind in MODELS.items()
            if kind.suits(self.panel) and name not in off and (kind.takes_gaps or not self.panel.has_gaps)
        ]

    @cached_property
    def chosen(self) -> Model | None:
        """The model that the visitor picked, while its method is on and the data allows it."""
        method, setting = choices.get("model", (None, None))
        if method not in self.available or MODELS[method].is_reference:
            return None
        if method in selection_methods() and setting is not None:
            return self.model(method).at(setting) if 1 <= setting < len(self.panel.names) else None
        for option in self.options(method):
            if option.tuned_to == setting:
                return option
        return self.tuned(method)

    @cached_property
    def current(self) -> Model:
        """Needs at least two series."""
        return self.chosen or self.best_of(self.methods)

    @cached_property
    def current_with_links(self) -> LinearModel:
        """The current model, or the best selection method if that has no links to draw."""
        current = self.current
        return (
            current if isinstance(current, LinearModel) and current.has_links else self.best_of(self.methods)
        )

    def outlook(self, model: Model, weights: pd.Series, *, original: bool = False) -> Outlook:
        return replace(Outlook.of(self.panel, model, self.trial), weights=weights, original=original)

    def notes(self, methods: list[str]) -> list[str]:
        """About fits on the training rows."""
        panel = self.training_panel
        return panel.caveats(*self.ends) + [
            note for method in methods for note in self.model(method).notes(panel, self.ends[0])
        ]

    def settings_text(self) -> str:
        trial, step = self.trial, self.panel.step
        low, high = trial.clip or (None, None)
        limits = {
            "changing by at most {} a step where each feeds the next": trial.max_step,
            "not below {}": low,
            "not above {}": high,
        }
        stated = [words.format(number(limit, 4)) for words, limit in limits.items() if limit is not None]
        text = (
            f"Models on lags look back {step.span(self.order.value)}. Forecasts run "
            f"{step.span(trial.horizon)} ahead, {', '.join(stated) or 'without limits'}."
        )
        if self.skipped:
            skipped = listing(map(full_name, self.skipped))
            text += f" With so many series, {skipped} run only on request: see Split and limits."
        return text


def methods_on_all_series() -> list[str]:
    return [name for name, kind in MODELS.items() if kind.uses_all_series]


def choose_model(method: str, setting: float | None) -> None:
    """`setting` is the value of the tuned setting; None follows the best."""
    if setting is not None and MODELS[method].tuned_setting == "k":
        setting = int(setting)
    choices.put("model", (method, setting))
    switched_on = choices.get("methods", selection_methods())
    if method in selection_methods() and method not in switched_on:
        choices.put("methods", [*switched_on, method])


def open_study(*, as_known: bool = False, gaps: bool = False) -> Study:
    """Scores are as known if that makes a difference, and the page or the visitor asks for it.

    With `gaps`, the page can do with the models that take them.
    """
    with remedies.preparation_on_failure():
        return study_of(as_known=as_known, gaps=gaps)


def study_of(*, as_known: bool = False, gaps: bool = False) -> Study:
    """As `open_study`, but it draws nothing."""
    panel = workspace.remember("panel", lambda: as_panel(workspace.ready(), gaps=True))
    if not gaps:
        panel.refuse_gaps()
    # Only as known does a series that begins after a fit stay out of its score.
    return Study(panel, panel.has_gaps or (panel.flattered and (as_known or choices.is_on("as_known"))))
