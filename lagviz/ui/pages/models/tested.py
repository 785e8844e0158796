"""Models on the test period: the one that a page shows beside the baselines, and on request all of them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted
from lagviz.evaluation.backtest import run_backtest
from lagviz.evaluation.backtest_result import Backtest, backtest_finding, gain_finding, series_finding
from lagviz.evaluation.comparison import recommended
from lagviz.evaluation.sweep import selection_methods
from lagviz.figures.errors import by_horizon_figure
from lagviz.models.base import Model
from lagviz.models.registry import BASELINE_MODELS, MODELS, full_name
from lagviz.ui.pages.models.study import RELATIVE, Study, choose_method, plain_study
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import display, question
from lagviz.ui.widgets.binding import bind, bind_among
from lagviz.ui.widgets.choices import noted
from lagviz.ui.widgets.waiting import InterimResult, ProgressBar

_FIRST_MODELS = ("auto", "direct", "ets")
_WITH_GAPS = (
    "Only the models that take gaps as they come are shown. Fill the gaps on Prepare to try the others."
)


@dataclass(frozen=True)
class Tested:
    """By method: the chosen model or else the one at its best setting, its test, or why there is none."""

    study: Study
    models: dict[str, Model] = field(default_factory=dict)
    tests: dict[str, Backtest] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        gaps = _WITH_GAPS if self.study.panel.has_gaps else ""
        return [note for note in (self.study.no_drivers, gaps, *self.failures.values()) if note]

    def add(self, method: str) -> None:
        study = self.study.for_method(method)
        if method in self.tests or method in self.failures:
            return
        try:
            model = study.settled(method)
            with ProgressBar(f"Testing {full_name(method)}…") as bar:
                test = workspace.remember(
                    ("backtest", study.key, model, study.trial),
                    lambda: run_backtest(study.panel, model, study.trial, progress=bar.part(0, 1)),
                )
            if test.gain_horizon is not None:
                # With this key, the gains too are computed once.
                key = ("gains", study.key, model, study.trial, study.gain_horizon)
                test = workspace.remember(key, partial(replace, test, gain_horizon=study.gain_horizon))
            self.tests[method], self.models[method] = test, model
        except InputError as error:
            if MODELS[method].is_reference and not MODELS[method].uses_all_series:
                raise
            self.failures[method] = f"{full_name(method)} is left out. {error}"

    def add_all(self, draw_so_far: Callable[[str], None]) -> Place:
        """Returns the place for the result."""
        methods = quickest_first(self.study)

        def draw(key: str) -> None:
            left = len(set(methods) - {*self.tests, *self.failures})
            display.statement(f"So far; {counted(left, 'model')} still to come")
            draw_so_far(key)

        with InterimResult() as interim:
            for method in methods:
                interim.offer(draw)
                self.add(method)
        return interim.place()

    def finding(self, method: str) -> str:
        """For the question's series, or else over all of them."""
        study, test = self.study, self.tests[method]
        rival = self.tests.get("seasonal_last") or self.tests.get("ar")
        pooled, name = len(study.panel.names), workspace.asked().series
        if pooled > 1 and name is not None and name in study.panel.names:
            return series_finding(test, rival, name) + gain_finding(test, name)
        finding = backtest_finding(replace(test, variable=None), rival, relative=study.relative)
        return question.framed(finding + gain_finding(test), pooled, is_named=study.driven is not None)

    def errors(self, by: Literal["by_horizon", "by_origin"]) -> pd.DataFrame:
        """A column per method, relative to the last value if models are compared so."""
        return pd.DataFrame(
            {
                name: getattr(test._relative if self.study.relative else test, by)
                for name, test in self.in_order.items()
            }
        )

    @property
    def baselines(self) -> list[str]:
        return [name for name in BASELINE_MODELS if name in self.tests]

    @property
    def error_title(self) -> str:
        return RELATIVE if self.study.relative else "Test RMSE"

    @property
    def in_order(self) -> dict[str, Backtest]:
        """The tests in the order of the registry, whichever were fitted first."""
        return {method: self.tests[method] for method in MODELS if method in self.tests}


def offered(study: Study) -> list[str]:
    key = ("offered", study.key, study.driven is None, repr(analysis().model), *MODELS)
    return workspace.remember(key, lambda: _worth_offering(study))


def _worth_offering(study: Study) -> list[str]:
    seen, end = study.trial.seen(study.panel, study.ends[1]), study.ends[1]
    return [
        method
        for method in study.available
        if method == study.chosen
        or (
            method not in study.skipped and study.for_method(method).model(method).is_worth_showing(seen, end)
        )
    ]


def quickest_first(study: Study) -> list[str]:
    """Long searches for a setting come last."""
    return sorted(
        offered(study), key=lambda name: name in selection_methods() or MODELS[name].stops_when_worse
    )


def current_method(study: Study) -> str:
    return study.chosen or study.usual_method


def first_models(study: Study) -> str:
    """Buttons for the few that are most often wanted, and for the current one."""
    method, possible = current_method(study), offered(study)
    few = list(
        dict.fromkeys([*(name for name in (study.usual_method, *_FIRST_MODELS) if name in possible), method])
    )
    st.segmented_control(
        "Model",
        few,
        format_func=lambda name: MODELS[name].title,
        required=True,
        label_visibility="collapsed",
        **bind("first_model", method, choose_method, few, as_="default"),
    )
    return method


def model_picker(study: Study) -> str:
    method = current_method(study)
    # Choosing one that cannot forecast the question as it is prepared leaves the drivers out.
    possible = {*offered(study), *(offered(plain_study()) if study.driven else ())}
    st.selectbox(
        noted("Model", full_name(method)),
        help="The current model, which Selection, Network, Error map and Forecast share. Until you choose "
        "one, this page takes the model that Drivers tests, or without drivers a blend of those that did "
        "well in the validation period.",
        format_func=full_name,
        **bind_among("method", [name for name in MODELS if name in possible], method, choose_method),
    )
    return method


def with_baselines(study: Study, method: str) -> Tested:
    tested = _baselines(study)
    tested.add(method)
    return tested


def baselines_first(
    study: Study, method: str, stand_in: Callable[[str], None] | None = None
) -> tuple[Tested, str, Place]:
    """They, or what `stand_in` draws, show while the model is fitted. Also returns its method and place."""
    tested = _baselines(study)

    def draw(key: str) -> None:
        finding = tested.finding("last")
        display.finding(f"{finding} {full_name(method)} is being fitted.")
        display.statement("The baselines to beat: error by horizon")
        errors = tested.errors("by_horizon")
        display.plot(by_horizon_figure(errors, list(errors), study.panel.step, tested.error_title), key)

    with InterimResult() as interim:
        interim.offer(stand_in or draw)
        tested.add(method)
    place = interim.place()
    if method in tested.failures:
        with place:
            st.warning(display.message(tested.failures[method]))
        method = recommended(tested.in_order, relative=study.relative)
    return tested, method, place


def _baselines(study: Study) -> Tested:
    tested = Tested(study)
    for method in offered(study):
        if method in BASELINE_MODELS:
            tested.add(method)
    return tested
