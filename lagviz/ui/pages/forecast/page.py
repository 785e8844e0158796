"""One model on the test period, and its forecast past the end of the data."""

import streamlit as st

from lagviz.core.phrases import listing, percent
from lagviz.correlation.seasons import seasons_of, seasons_sentence
from lagviz.evaluation.backtest import backtest_finding
from lagviz.models.auto import Blend
from lagviz.models.base import Model
from lagviz.models.registry import full_name
from lagviz.project import snippets
from lagviz.ui import choices, display, model_tests, python_code, variable_choice
from lagviz.ui.model_controls import (
    horizon_slider,
    order_slider,
    split_and_limits,
    warn_about_limits,
)
from lagviz.ui.model_settings import Study, open_study, study_of
from lagviz.ui.model_tests import Tested
from lagviz.ui.pages.forecast import comparison_view, views


def show() -> None:
    top = display.start_page("Forecast")
    study = open_study(as_known=True, gaps=True)
    method = _controls(study)
    warn_about_limits(study)
    tested, method, place = model_tests.baselines_first(top, study, method)
    model, test = tested.models[method], tested.tests[method]
    rival = tested.tests.get("seasonal_last") or tested.tests.get("ar")
    display.finding(top, variable_choice.named(backtest_finding(test, rival, by_skill=study.by_skill)))
    with place:
        choices.tabs(
            "forecast_tab",
            {
                "Forecasts": lambda: views.forecasts(study, model),
                "Compare all models": lambda: comparison_view.show(tested, method),
                "Do the intervals hold?": lambda: views.coverage(study, test),
                "Does refitting help?": lambda: views.refitting(study, model),
            },
        )
    seasons = seasons_sentence(
        seasons_of(study.trial.seen(study.panel, study.ends[1]), study.ends[1]), study.panel.step
    )
    display.caption(f"{seasons} {_shares(model)}")
    said_above = (seasons, model.choice_note if isinstance(model, Blend) else "")
    notes = [note for note in test.notes if note not in said_above]
    display.notes([*tested.notes, *notes, study.settings_text()])
    python_code.show(
        [
            *snippets.backtest(model, study.trial, "result.rmse, result.baseline_rmse, result.skill"),
            *snippets.forecast(model, study.trial, original=views.in_original_units()),
        ]
    )


def compute_ahead() -> None:
    study = study_of(as_known=True, gaps=True)
    method = model_tests.shown_model(study).value
    if model := model_tests.with_baselines(study, method).models.get(method):
        views.refitted_on_all_rows(study, model)


def compute_other_models() -> None:
    tested = Tested(study_of(as_known=True, gaps=True))
    for method in model_tests.quickest_first(tested.study):
        tested.add(method)
    tested.prepared_errors()


def _controls(study: Study) -> str:
    """Returns the method to show."""
    model, drivers, order, horizon, more = st.columns([3, 2.5, 1.9, 1.9, 1.9], vertical_alignment="center")
    with drivers:
        study.drivers.multiselect(
            "Drivers",
            f"Series whose past {full_name('direct')} uses for all the others, also within the blend. If "
            "you name none, each series gets those that clearly lead it.",
            placeholder="Found in the data",
            disabled=len(study.panel.names) == 1,
        )
    with order:
        order_slider(study)
    with horizon:
        horizon_slider(study)
    with more:
        split_and_limits(study)
    with model:
        return model_tests.model_picker(study)


def _shares(model: Model) -> str:
    if not isinstance(model, Blend):
        return ""
    parts = [f"{percent(weight)} {full_name(name)}" for name, weight in model.shares.items()]
    return f"{model.grounds}, the blend is {listing(parts)}."
