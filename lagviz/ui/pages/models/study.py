"""The model settings that all model pages share, and the current model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, number
from lagviz.core.progress import Progress
from lagviz.data.panel import Panel, as_panel
from lagviz.data.split import Shares, Split
from lagviz.evaluation.defaults import Defaults, usual_method, usual_shares
from lagviz.evaluation.forecast_view import ForecastView, Paths
from lagviz.evaluation.forecasts import past_the_end
from lagviz.evaluation.network import methods_with_links
from lagviz.evaluation.outlook import Outlook
from lagviz.evaluation.score_table import growing_table, score_column, score_table
from lagviz.evaluation.setting_search import options, tuned
from lagviz.evaluation.sweep import MANY_SERIES, selection_methods
from lagviz.models.base import Model
from lagviz.models.linear.model import LinearModel
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.registry import MODELS, build, full_name
from lagviz.models.trial import LEAST_TRAINING_ROWS, Trial
from lagviz.ui.pages.models.driven import Driven, driven_question
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import foresight, remedies
from lagviz.ui.widgets.choices import Count, Pick, Picks, Span
from lagviz.ui.widgets.split import chosen_shares, split_choice
from lagviz.ui.widgets.waiting import ProgressBar

RELATIVE = "Relative error"
_MOST_LAGS = 30
# With many series, k opens up to the first of these whose fits take no more than so many multiplications.
_USUAL_KS_OF_MANY, _AFFORDABLE = (100, 50, 20, 10, 5), 2.5e10


@dataclass(frozen=True)
class Study:
    """Reads the question and the model settings, each held within what the panel allows.

    With `driven`, the panel is the question's target with its drivers. `no_drivers` says why it is not.
    A study for one method has a `parent`, whose settings it keeps.
    """

    panel: Panel
    driven: Driven | None = None
    no_drivers: str = ""
    parent: "Study | None" = None

    @property
    def key(self) -> tuple[str, bytes, Split]:
        """Stands for the panel and its split in a cache."""
        return self.panel.key, self.panel.scored.tobytes(), self.ends

    @property
    def usual_method(self) -> str:
        return usual_method(named_drivers=self.driven is not None)

    @property
    def split(self) -> Span:
        return split_choice(usual_shares(named_drivers=self.driven is not None))

    @cached_property
    def shares(self) -> Shares:
        return chosen_shares(usual_shares(named_drivers=self.driven is not None))

    @cached_property
    def ends(self) -> Split:
        return self.panel.split(self.shares)

    @cached_property
    def defaults(self) -> Defaults:
        return self.parent.defaults if self.parent else Defaults(self.panel, self.shares)

    @property
    def as_known(self) -> bool:
        return analysis().model.as_known or not self.panel.departures

    @property
    def score(self) -> Pick[str]:
        return Pick("score", [RELATIVE, "RMSE"], RELATIVE)

    @property
    def relative(self) -> bool:
        """Whether models are chosen and shown by their relative error rather than by RMSE."""
        return self.panel.by_relative_error and self.score.value == RELATIVE

    @property
    def order(self) -> Count:
        most = min(_MOST_LAGS, self.ends[0] // 2, self.ends[0] - LEAST_TRAINING_ROWS)
        return Count("order", 1, most, self.defaults.p)

    @cached_property
    def horizon(self) -> int:
        wanted = self.driven.horizon if self.driven else workspace.asked().horizon(self.panel.step)
        return max(min(wanted or self.defaults.horizon, self.defaults.longest_horizon), 1)

    @cached_property
    def gain_horizon(self) -> int:
        """The step ahead at which Drivers judges the drivers."""
        if workspace.asked().horizon(self.panel.step):
            return self.horizon
        return min(self.defaults.gain_horizon(), self.horizon)

    def for_method(self, method: str) -> "Study":
        if self.driven is None:
            return self
        return Study(self.driven.panel(method), self.driven, parent=self.parent or self)

    def question_keywords(self) -> dict[str, Any]:
        """What `backtest` and `forecast` need beside the model and the trial."""
        if self.driven is None:
            return {"variable": self.panel.variable, "holidays": self.panel.holidays}
        is_usual = self.shares == usual_shares(named_drivers=True)
        # Without a horizon they choose that of the gain as the page does.
        horizon = self.horizon if self.driven.horizon else None
        return self.driven.keywords | {"horizon": horizon, "split": None if is_usual else self.shares}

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
        return [method for method in selection_methods() if self._suits(method)]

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
        if self.parent:
            return self.parent.trial
        given = analysis().model.max_step
        # No model that takes gaps feeds on its own forecasts.
        max_step = self.largest_training_step if given is None and not self.panel.has_gaps else given
        clip = (analysis().model.clip_low, analysis().model.clip_high)
        trial = Trial(self.horizon, clip, max_step, self.shares, self.as_known)
        trial.check_rows(len(self.panel.times), self.order.value, *self.ends[:2])
        return trial if analysis().model.limited else replace(trial, clip=None, max_step=None)

    @property
    def training_panel(self) -> Panel:
        return self.trial.training_panel(self.panel)

    def model(self, method: str, p: int | None = None) -> Model:
        """With its tuned setting open."""
        chosen, settings = analysis().model, dict[str, object]()
        if method == "pca":
            settings = {"own": chosen.pca_own, "components": chosen.pca_components}
        elif self.driven:
            settings = self.driven.settings(method)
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
        return [name for name in MODELS if name not in off and self._suits(name)]

    def _suits(self, method: str) -> bool:
        kind, panel = MODELS[method], self.for_method(method).panel
        return kind.suits(panel) and (kind.takes_gaps or not panel.has_gaps)

    @property
    def chosen(self) -> str | None:
        """The method that the visitor picked, while it is on and the data allows it."""
        method, _ = analysis().model.model or (None, None)
        return method if method and method in self.available else None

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

    def outlook(self, model: Model, plan: Mapping[str, object], *, original: bool) -> Outlook:
        """Its forecast past the end. The `plan` goes over the data's own later rows."""

        def compute() -> Outlook:
            posed = self.driven.posed.under(plan) if self.driven else None
            panel = posed.planned(self.panel, self.horizon) if posed else self.panel
            with ProgressBar("Refitting on all rows…") as bar:
                forecasts = past_the_end(panel, model, self.trial, bar.part(0, 1))
            return Outlook(self.view(model, None, original=original), forecasts, posed)

        return workspace.remember(("outlook", self.key, model, self.trial, original, repr(plan)), compute)

    def paths(self, model: Model, weights: pd.Series, *, original: bool = False) -> Paths:
        """Its test forecasts of one series, as `backtest` gives them; or of a weighted mean of several."""
        if len(weights) > 1:
            return self.view(model, weights, original=original).paths()
        view = self.view(model, None, original=original)
        key = ("test intervals", self.key, model, self.trial, original)
        return view.paths(
            weights.index[0], workspace.remember(key, lambda: view.with_interval(view.test.whole))
        )

    def view(self, model: Model, weights: pd.Series | None, *, original: bool = False) -> ForecastView:
        return replace(ForecastView.of(self.panel, model, self.trial), weights=weights, original=original)

    def notes(self, methods: list[str]) -> list[str]:
        """About fits on the training rows."""
        panel = self.training_panel
        return panel.caveats(*self.ends[:2]) + [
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


def open_study(*, tests: bool = False) -> Study:
    """A page that `tests` models takes the question's drivers, and can do with the models that take gaps."""
    with remedies.preparation_on_failure():
        return study_of(tests=tests)


def study_of(*, tests: bool = False) -> Study:
    """As `open_study`, but it draws nothing."""
    plain, asked = plain_study(), workspace.asked()
    if not tests:
        plain.panel.refuse_gaps()
    elif holidays := foresight.holidays():
        plain = Study(
            workspace.remember(("panel", holidays), lambda: replace(plain.panel, holidays=holidays))
        )
    if not (tests and asked.drivers) or asked.is_of_all_series:
        return plain
    try:
        driven = driven_question(chosen_shares(usual_shares(named_drivers=True)))
    except InputError as error:
        return replace(plain, no_drivers=f"The drivers are not used. {error}")
    study = Study(driven.panel(usual_method(named_drivers=True)), driven)
    _, setting = analysis().model.model or (None, None)
    # A setting that was chosen on Selection or Network belongs to the series and the split there.
    if (
        plain.chosen
        and not MODELS[plain.chosen].takes_drivers()
        and (setting is not None or not study.chosen)
    ):
        usual = full_name(study.usual_method)
        return replace(plain, no_drivers=f"{full_name(plain.chosen)} takes no named drivers. {usual} does.")
    return study


def plain_study() -> Study:
    """Of all series, without the question's drivers."""
    return Study(workspace.remember("panel", lambda: as_panel(workspace.ready(), gaps=True)))
