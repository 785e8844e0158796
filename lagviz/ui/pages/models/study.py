"""The model settings that all model pages share, and the current model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, number
from lagviz.core.progress import Progress
from lagviz.data.labels import VARIABLE
from lagviz.data.panel import Panel, as_panel
from lagviz.data.recipe import Recipe
from lagviz.data.seasons import calendar_cycles
from lagviz.data.variables import labels_of
from lagviz.evaluation.network import methods_with_links
from lagviz.evaluation.outlook import Outlook, Paths
from lagviz.evaluation.score_table import growing_table, score_column, score_table
from lagviz.evaluation.setting_search import options, tuned
from lagviz.evaluation.sweep import MANY_SERIES, selection_methods
from lagviz.models.base import Model
from lagviz.models.direct.drivers import MOST_NAMED
from lagviz.models.linear.model import LinearModel
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.registry import MODELS, USUAL_MODEL, build, full_name
from lagviz.models.trial import DEFAULT_SPLIT, LEAST_TRAINING_ROWS, Trial
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import question, remedies
from lagviz.ui.widgets.choices import Count, Pick, Picks, Span
from lagviz.ui.widgets.question import MOST_AHEAD
from lagviz.ui.widgets.waiting import ProgressBar

SPLIT_STEP = 5
_MOST_LAGS = 30
_LONGEST_USUAL_HORIZON, _MOST_USUAL_LAGS = 48, 24
# With many series, k opens up to the first of these whose fits take no more than so many multiplications.
_USUAL_KS_OF_MANY, _AFFORDABLE = (100, 50, 20, 10, 5), 2.5e10


@dataclass(frozen=True)
class Study:
    """Reads the question and the model settings, each held within what the panel allows.

    `recipe` made the panel. One that also has the drivers' variables keeps the trial of the target `alone`.
    """

    panel: Panel
    recipe: Recipe
    as_known: bool = False
    alone: "Study | None" = None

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
    def relative(self) -> bool:
        """Whether models are chosen and shown by skill rather than by RMSE."""
        return self.differs_in_size and self.score.value == "Skill"

    @property
    def order(self) -> Count:
        most = min(_MOST_LAGS, self.ends[0] // 2, self.ends[0] - LEAST_TRAINING_ROWS)
        return Count("order", 1, most, min(self.usual_reach, _MOST_USUAL_LAGS, self.ends[0] // 10))

    @property
    def horizon(self) -> int:
        held_back = min(self.ends[1] - self.ends[0], len(self.panel.times) - self.ends[1])
        return question.horizon_within(
            self.panel.step, min(MOST_AHEAD, held_back), min(self.usual_reach, held_back // 3)
        )

    @cached_property
    def drivers(self) -> tuple[str, ...]:
        """Those of the question that this panel has."""
        asked = workspace.asked()
        beside = asked.shown_drivers if asked.series else {}
        named = asked.drivers if self.alone else [beside.get(name, name) for name in asked.drivers]
        found = tuple(name for name in named if self.alone or name in self.panel.names)
        return found if len(found) <= MOST_NAMED else ()

    def for_method(self, method: str) -> "Study":
        return self._with_drivers if "drivers" in MODELS[method].setting_names() else self

    @cached_property
    def _with_drivers(self) -> "Study":
        """With their variables in the panel too, if those can be prepared alike and lie on its times."""
        asked = workspace.asked()
        data, labels = asked.catalogue.data, labels_of(asked.catalogue.data)
        if labels is None or len(self.drivers) == len(asked.drivers):
            return self
        needed = labels[VARIABLE].isin([asked.variable, *asked.drivers]) | labels.index.isin(asked.drivers)
        recipe = replace(self.recipe, variable=None, drop=(*self.recipe.drop, *labels.index[~needed]))
        seen = data.values.loc[:, labels[VARIABLE] == asked.variable].dropna(how="all").index
        if len(seen) < len(data.values):
            recipe = replace(recipe, start=seen[0], end=seen[-1])
        try:
            panel = workspace.remember(
                ("panel", recipe),
                lambda: as_panel(workspace.after(recipe), gaps=True, variable=asked.variable),
            )
        except InputError:
            return self
        return Study(panel, recipe, self.as_known, self) if panel.times.equals(self.panel.times) else self

    def driver_notes(self, method: str) -> list[str]:
        asked, used = workspace.asked().drivers, self.for_method(method).drivers
        if asked and "drivers" not in MODELS[method].setting_names():
            return [f"{full_name(method)} takes no named drivers. {full_name(USUAL_MODEL)} does."]
        if len(used) == len(asked):
            return []
        return [
            f"{'Not all' if used else 'None'} of the drivers are used here. A forecast takes up to "
            f"{MOST_NAMED}, which must have the target's step and bear its preparation."
        ]

    @property
    def is_large(self) -> bool:
        return len(self.panel.names) > MANY_SERIES

    @property
    def skipped(self) -> list[str]:
        if self.is_large and not analysis().model.on_all_series:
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
        if self.alone:
            return self.alone.trial
        given = analysis().model.max_step
        # No model that takes gaps feeds on its own forecasts.
        max_step = self.largest_training_step if given is None and not self.panel.has_gaps else given
        clip = (analysis().model.clip_low, analysis().model.clip_high)
        trial = Trial(self.horizon, clip, max_step, self.shares, self.as_known)
        trial.check_rows(len(self.panel.times), self.order.value, *self.ends)
        return trial if analysis().model.limited else replace(trial, clip=None, max_step=None)

    @property
    def training_panel(self) -> Panel:
        return self.trial.training_panel(self.panel)

    def model(self, method: str, p: int | None = None) -> Model:
        """With its tuned setting open."""
        chosen, settings = analysis().model, dict[str, object]()
        if method == "pca":
            settings = {"own": chosen.pca_own, "components": chosen.pca_components}
        elif "drivers" in MODELS[method].setting_names():
            settings = {"drivers": self.drivers or None}
        return build(method, p or self.order.value, **settings).adapted(self.panel)

    def selection(self, method: str, p: int | None = None) -> SelectionModel:
        model = self.model(method, p)
        assert isinstance(model, SelectionModel)
        return model

    def ks(self, method: str) -> list[int]:
        """The sweep's k, and the current model's if that lies between them."""
        ks = self.selection(method).ladder(self.panel, self.ends[0], *self.k_range.value)
        chosen, k = analysis().model.model or (None, None)
        return sorted({*ks, int(k)}) if chosen == method and k and ks[0] < k < ks[-1] else ks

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
                errors = errors[score_column(self.relative)].fillna(np.inf)
                lowest[model.at(int(errors.idxmin()))] = errors.min()
        return min(lowest, key=lowest.__getitem__)

    def tuned(self, method: str) -> Model:
        if method in selection_methods():
            return self.best_of([method])
        with ProgressBar(f"Tuning {full_name(method)} on the validation period…") as bar:
            return tuned(self.panel, self.model(method), self.trial, bar.part(0, 1), relative=self.relative)

    @property
    def available(self) -> list[str]:
        """Every model that suits the data, but for the selection methods that are switched off."""
        off = set(selection_methods()) - set(self.methods)
        return [
            name
            for name, kind in MODELS.items()
            if kind.suits(self.panel) and name not in off and (kind.takes_gaps or not self.panel.has_gaps)
        ]

    @property
    def chosen(self) -> str | None:
        """The method that the visitor picked, while it is on and the data allows it."""
        method, _ = analysis().model.model or (None, None)
        return method if method in self.available else None

    def settled(self, method: str) -> Model:
        """At the setting that the visitor picked for it, or else at its best."""
        chosen, setting = analysis().model.model or (None, None)
        if chosen == method and setting is not None:
            if method in selection_methods() and 1 <= setting < len(self.panel.names):
                return self.model(method).at(int(setting))
            if picked := [option for option in self.options(method) if option.tuned_to == setting]:
                return picked[0]
        return self.tuned(method)

    @cached_property
    def with_links(self) -> LinearModel:
        """The current model, or the best selection method if that has no links to draw."""
        model = (
            self.settled(self.chosen) if self.chosen in methods_with_links() else self.best_of(self.methods)
        )
        assert isinstance(model, LinearModel)
        return model

    def paths(self, model: Model, weights: pd.Series, *, original: bool = False) -> Paths:
        """Its test forecasts of one series, as `backtest` gives them; or of a weighted mean of several."""
        if len(weights) > 1:
            return self.outlook(model, weights, original=original).paths()
        outlook = self.outlook(model, None, original=original)
        key = ("test intervals", self.recipe, model, self.trial, original)
        return outlook.paths(
            weights.index[0], workspace.remember(key, lambda: outlook.with_interval(outlook.test.whole))
        )

    def outlook(self, model: Model, weights: pd.Series | None, *, original: bool = False) -> Outlook:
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
    if earlier := analysis().model.model:
        choose(f"last_setting {earlier[0]}", earlier[1])
    choose("model", (method, setting))
    switched_on = analysis().model.methods
    if method in selection_methods() and switched_on and method not in switched_on:
        choose("methods", [*switched_on, method])


def choose_method(method: str) -> None:
    """At the setting that it last had."""
    choose_model(method, analysis().model.last_setting.get(method))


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
    return Study(
        panel,
        workspace.page_recipe(),
        panel.has_gaps or (panel.flattered and (as_known or analysis().model.as_known)),
    )
