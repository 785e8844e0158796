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
    as_known_switch,
    order_slider,
    split_and_limits,
    warn_about_limits,
)
from lagviz.ui.pages.models.study import Study, open_study, study_of
from lagviz.ui.pages.models.tested import Tested
from lagviz.ui.session import workspace
from lagviz.ui.widgets import choices, display, python_code


def show() -> None:
    study = open_study(tests=True)
    method = _controls(study)
    as_known_switch(study)
    warn_about_limits(study)
    tested, method, place = models.baselines_first(study, method)
    model, test = tested.models[method], tested.tests[method]
    display.finding(tested.finding(method))
    own = study.for_method(method)
    with place:
        _say_if_unlike_drivers(study, method)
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
    display.notes([*tested.notes, *notes, study.settings_text()])
    series, asked = workspace.asked().series, own.question_keywords()
    scores = "result.rmse, result.baseline_rmse, result.skill"
    if series in own.panel.names:
        scores = f"result.by_site[{series!r}]"
    lines = snippets.backtest(model, study.trial, asked, scores)
    if test.gain_horizon is not None:
        lines.append("print(result.gain_horizon, result.gain)")
    lines += snippets.forecast(model, study.trial, asked, original=views.in_original_units(own))
    python_code.show(lines)


def compute_ahead() -> None:
    study = study_of(tests=True)
    method = models.current_method(study)
    if model := models.with_baselines(study, method).models.get(method):
        views.refitted_on_all_rows(study.for_method(method), model)


def compute_other_models() -> None:
    tested = Tested(study_of(tests=True))
    for method in models.quickest_first(tested.study):
        tested.add(method)


def _controls(study: Study) -> str:
    """Returns the method to show."""
    model, order, more = st.columns([3, 3, 2], vertical_alignment="center", gap="medium")
    with order:
        order_slider(study)
    with more:
        split_and_limits(study)
    with model:
        return models.model_picker(study)


def _say_if_unlike_drivers(study: Study, method: str) -> None:
    """With the usual settings, the gain here is the one on Drivers."""
    if study.driven is None or method != study.usual_method:
        return
    causes = {
        "uses every step on Prepare": workspace.is_transformed(),
        "has another lag order": study.order.value != study.order.default,
        "holds its forecasts within limits": study.trial.clip is not None,
        "takes the target as on time": study.driven.has_late_target,
    }
    if found := [cause for cause, applies in causes.items() if applies]:
        display.caption(f"The gain can differ from that on Drivers, as this page {listing(found)}.")


def _shares(model: Model) -> str:
    if not isinstance(model, Blend):
        return ""
    parts = [f"{percent(weight)} {full_name(name)}" for name, weight in model.shares.items()]
    return f"{model.grounds}, the blend is {listing(parts)}."
