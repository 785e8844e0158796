"""What comes next, what if the drivers were otherwise, and how well the model has done."""

import streamlit as st

from lagviz.core.phrases import listing, percent
from lagviz.data.seasons import seasons_sentence
from lagviz.evaluation.backtest import not_held_note
from lagviz.models.auto import Blend
from lagviz.models.base import Model
from lagviz.models.registry import full_name
from lagviz.storage import snippets
from lagviz.ui.pages.forecast import comparison_view, outlook_view, plan, views, what_if
from lagviz.ui.pages.forecast.subject import Subject, in_original_units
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
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices, display, foresight, python_code, question
from lagviz.ui.widgets.binding import folded


def show() -> None:
    study = open_study(tests=True)
    method = _controls(study)
    question.say_which_drivers()
    warn_about_limits(study)
    tested, method, place = models.baselines_first(
        study, method, lambda key: outlook_view.so_far(study, method, key)
    )
    model, test, own = tested.models[method], tested.tests[method], study.for_method(method)
    tab = analysis().choices.forecast_tab
    subject = Subject.of(own, alone=tab == "What if?" and bool(own.panel.drivers))
    # The other tabs are about the test.
    looks_ahead = tab in (None, "Forecasts", "What if?")
    display.finding(outlook_view.finding(own, model, subject) if looks_ahead else tested.finding(method))
    with place:
        scenario = choices.tabs(
            "forecast_tab",
            {
                "Forecasts": lambda: outlook_view.show(tested, method, subject),
                "What if?": lambda: what_if.show(own, model, subject.title),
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
    own_notes, own_lines = scenario or ([], [])
    notes = [*own_notes, *(outlook_view.notes(own, model, subject) if looks_ahead else ()), *test.notes]
    # That the usual limit on a step does not hold a direct model is news only to one who has set it.
    needless = not_held_note(model) if analysis().model.max_step is None else ""
    notes = [note for note in notes if note not in (*said_above, needless)]
    display.notes([*tested.notes, *notes, study.settings_text()])
    series, asked = workspace.asked().series, own.question_keywords()
    scores = "result.rmse, result.baseline_rmse, result.skill"
    if series in own.panel.names:
        scores = f"result.by_site[{series!r}]"
    lines = snippets.backtest(model, study.trial, asked, scores)
    if test.gain_horizon is not None:
        lines.append(f"print(result.gains.loc[{test.gain_horizon}])")
    if plan.is_whole(own):
        asked |= {"future": plan.typed(own) or None}
        lines += snippets.forecast(model, study.trial, asked, original=in_original_units(own))
    python_code.show([*lines, *own_lines])


def compute_ahead() -> None:
    study = study_of(tests=True)
    method = models.current_method(study)
    if model := models.with_baselines(study, method).models.get(method):
        outlook_view.outlook_of(study.for_method(method), model)


def compute_other_models() -> None:
    tested = Tested(study_of(tests=True))
    for method in models.quickest_first(tested.study):
        tested.add(method)


def _controls(study: Study) -> str:
    """Returns the method to show."""
    with st.container(horizontal=True, vertical_alignment="center"):
        method = models.first_models(study)
        with folded(st.popover, "More models"), st.container(width=420):
            models.model_picker(study)
            order_slider(study)
            as_known_switch(study)
        posed = study.driven.posed if study.driven else None
        foresight.controls(list(posed.drivers) if posed else [], posed.ahead if posed else ())
        split_and_limits(study, width="content")
    return method


def _shares(model: Model) -> str:
    if not isinstance(model, Blend):
        return ""
    parts = [f"{percent(weight)} {full_name(name)}" for name, weight in model.shares.items()]
    return f"{model.grounds}, the blend is {listing(parts)}."
