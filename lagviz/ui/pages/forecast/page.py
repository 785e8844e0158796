"""One model on the test period, and its forecast past the end of the data."""

import streamlit as st

from lagviz.core.phrases import listing, percent
from lagviz.data.seasons import seasons_sentence
from lagviz.models.auto import Blend
from lagviz.models.base import Model
from lagviz.models.registry import full_name
from lagviz.storage import snippets
from lagviz.ui.pages.forecast import comparison_view, views
from lagviz.ui.pages.models import tested as models
from lagviz.ui.pages.models.controls import (
    order_slider,
    split_and_limits,
    warn_about_limits,
)
from lagviz.ui.pages.models.study import Study, open_study, study_of
from lagviz.ui.pages.models.tested import Tested
from lagviz.ui.session import workspace
from lagviz.ui.widgets import choices, display, python_code


def show() -> None:
    study = open_study(as_known=True, gaps=True)
    method = _controls(study)
    warn_about_limits(study)
    tested, method, place = models.baselines_first(study, method)
    model, test = tested.models[method], tested.tests[method]
    display.finding(tested.finding(method))
    own = study.for_method(method)
    with place:
        choices.tabs(
            "forecast_tab",
            {
                "Forecasts": lambda: views.forecasts(own, model),
                "Compare all models": lambda: comparison_view.show(tested, method),
                "Do the intervals hold?": lambda: views.coverage(study, test),
                "Does refitting help?": lambda: views.refitting(own, model),
            },
        )
    seasons = seasons_sentence(
        study.trial.seen(study.panel, study.ends[1]).seasons(study.ends[1]), study.panel.step
    )
    display.caption(f"{seasons} {_shares(model)}")
    said_above = (*own.panel.scoring_notes, seasons, model.choice_note if isinstance(model, Blend) else "")
    notes = [note for note in test.notes if note not in said_above]
    display.notes([*tested.notes, *study.driver_notes(method), *notes, study.settings_text()])
    series, variable = workspace.asked().series, own.panel.variable
    scores = (
        f"result.by_site[{series!r}]"
        if series in own.panel.names
        else "result.rmse, result.baseline_rmse, result.skill"
    )
    lines = snippets.backtest(model, study.trial, variable, scores)
    lines += snippets.forecast(model, study.trial, variable, original=views.in_original_units())
    python_code.show(lines, own.recipe)


def compute_ahead() -> None:
    study = study_of(as_known=True, gaps=True)
    method = models.current_method(study)
    if model := models.with_baselines(study, method).models.get(method):
        views.refitted_on_all_rows(study.for_method(method), model)


def compute_other_models() -> None:
    tested = Tested(study_of(as_known=True, gaps=True))
    for method in models.quickest_first(tested.study):
        tested.add(method)
    tested.prepared_errors()


def _controls(study: Study) -> str:
    """Returns the method to show."""
    model, order, more = st.columns([3, 3, 2], vertical_alignment="center", gap="medium")
    with order:
        order_slider(study)
    with more:
        split_and_limits(study)
    with model:
        return models.model_picker(study)


def _shares(model: Model) -> str:
    if not isinstance(model, Blend):
        return ""
    parts = [f"{percent(weight)} {full_name(name)}" for name, weight in model.shares.items()]
    return f"{model.grounds}, the blend is {listing(parts)}."
