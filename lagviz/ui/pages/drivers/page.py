"""Does a driver lead the target, by how long, and does it improve the forecast?"""

from dataclasses import replace
from typing import Any

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.drivers.explain import answer
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.preparation import Prepared, prepare_question
from lagviz.drivers.question import Question, pose
from lagviz.drivers.treatment import overrides_of
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, question, remedies, workspace
from lagviz.ui.binding import folded
from lagviz.ui.pages.drivers import controls, sentinel_view, views
from lagviz.ui.question import Asked
from lagviz.ui.waiting import ProgressBar

EXAMPLE = "rivers"


def show() -> None:
    top = display.start_page("Drivers")
    with remedies.preparation_on_failure():
        guessed = question.guess()
    if len(guessed.targets) < 2:
        st.info("This page explains one series with others, and the data has only one.")
        remedies.example_button(EXAMPLE)
        return
    target, drivers, *rest = st.columns([2.4, 3, 2.2, 1.2, 1.6], vertical_alignment="bottom")
    asked = question.ask(target, drivers)
    try:
        if asked.drivers:
            _explained(top, asked, *rest)
        elif asked.sited:
            sentinel_view.show(top, rest[-1], asked.target, _recipe_notes())
        else:
            raise InputError(f"Choose what may lead {asked.target}.")
    except InputError as error:
        st.warning(display.message(error))
        _offer_way_back()


def _explained(
    top: display.Place, asked: Asked, horizon_place: display.Place, delays: display.Place, more: display.Place
) -> None:
    names = [asked.target, *asked.drivers]
    with more, folded(st.popover, "Preparation", width="stretch"):
        preparation = controls.preparation(names)
    calendar = preparation.pop("calendar")
    prepared = _prepared(asked, preparation)[1]
    with horizon_place:
        horizon = controls.horizon(prepared)
    with delays:
        delay, max_lag = controls.timing(prepared)
    result = _answer(asked, preparation, horizon, max_lag, delay, calendar=calendar)
    display.finding(top, result.finding)
    views.show(result)
    display.notes(
        [*result.notes, *_recipe_notes(), "Leading is not causing: both may follow something else."]
    )
    keywords = {
        "horizon": horizon,
        "max_lag": max_lag,
        "delay": delay,
        "calendar": None if calendar else False,
    }
    python_code.show(snippets.explain(asked.target, asked.drivers, keywords | preparation))


def compute_ahead() -> None:
    """With the usual settings. Whoever has changed those has seen their result."""
    if len(question.guess().targets) < 2:
        return
    asked = question.asked()
    if asked.drivers:
        _answer(asked, dict.fromkeys([*controls.PER_VARIABLE, "step"]), None, None, None, calendar=True)
    elif asked.sited:
        sentinel_view.found(asked.target, {})


def _prepared(asked: Asked, preparation: dict[str, Any]) -> tuple[Question, Prepared]:
    def compute() -> tuple[Question, Prepared]:
        posed = pose(question.cleaned(), asked.target, asked.drivers)
        per_variable = {keyword: preparation[keyword] for keyword in controls.PER_VARIABLE}
        wanted = overrides_of([posed.name, *posed.drivers], **per_variable)
        return posed, prepare_question(posed, wanted, preparation["step"])

    return workspace.remember(("posed", asked, repr(preparation)), compute)


def _answer(
    asked: Asked,
    preparation: dict[str, Any],
    horizon: int | None,
    max_lag: int | None,
    delay: dict[str, int] | None,
    *,
    calendar: bool,
) -> Explanation:
    posed, prepared = _prepared(asked, preparation)
    with ProgressBar("Timing the leads and testing the forecasts…") as bar:
        return workspace.remember(
            ("explained", asked, repr((preparation, horizon, max_lag, delay, calendar))),
            lambda: answer(posed, prepared, horizon, max_lag, delay, bar.part(0, 1), calendar=calendar),
        )


def _recipe_notes() -> list[str]:
    if replace(workspace.recipe(), variable=None) == workspace.cleaning():
        return []
    return ["This page prepares by itself. Of the steps on Prepare, it uses only those that crop and clean."]


def _offer_way_back() -> None:
    """To the question that was guessed, or else to data on which the page works."""
    chosen = [
        name for name in choices.every() if name == "target" or name.startswith(("drivers ", "drivers_"))
    ]
    if not chosen:
        remedies.example_button(EXAMPLE)
        return

    def forget() -> None:
        for name in chosen:
            choices.forget(name)

    st.button("Back to the suggested question", type="primary", on_click=forget)
