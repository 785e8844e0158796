"""Does a driver lead the target, by how long, and does it improve the forecast?"""

from dataclasses import replace

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.data.question import Question
from lagviz.drivers.explain import explain
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.posed import pose
from lagviz.drivers.preparation import Prepared, prepare_question
from lagviz.drivers.treatment import overrides_of
from lagviz.storage.snippets import READY
from lagviz.ui.pages.drivers import controls, sentinel_view, views
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose, update
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import display, python_code, remedies
from lagviz.ui.widgets.binding import folded
from lagviz.ui.widgets.python_code import computed

EXAMPLE = "rivers"


def show() -> None:
    with remedies.preparation_on_failure():
        workspace.ready()
    asked = workspace.asked()
    if not asked.possible_drivers:
        st.info("This page explains one series with others, and the data has only one.")
        remedies.example_button(EXAMPLE)
        return
    row = st.container(horizontal=True, vertical_alignment="center")
    try:
        if asked.drivers and not asked.is_of_all_series:
            _explained(row)
        elif asked.target in asked.guess.sited:
            sentinel_view.show(row, _recipe_notes())
        else:
            raise InputError(f"Choose what may lead {asked.target}.")
    except InputError as error:
        st.warning(display.message(error))
        _offer_way_back()


def _explained(row: Place) -> None:
    asked = workspace.asked()
    with row:
        with folded(st.popover, "Preparation"):
            controls.preparation_controls([asked.target, *asked.drivers])
        prepared = _prepared()
        with folded(st.popover, "Delays"), st.container(width=340):
            controls.timing_controls(prepared)
    result, at = _explanation(), "" if asked.site is None else f"_at({asked.site!r})"
    display.finding(result.finding if asked.site is None else result.finding_at(asked.site))
    views.show(result, row)
    display.notes(
        [*result.notes, *_recipe_notes(), "Leading is not causing: both may follow something else."]
    )
    python_code.show([f"print(result.finding{at})", f"print(result.table{at})"])


def compute_ahead() -> None:
    asked = workspace.asked()
    if asked.drivers and not asked.is_of_all_series:
        _explanation()
    elif asked.target in asked.guess.sited:
        sentinel_view.found()


def _prepared() -> Prepared:
    """The controls need its step and its length. `explain` then finds it done."""
    asked = workspace.asked()
    keywords = controls.preparation([asked.target, *asked.drivers])

    def compute() -> Prepared:
        posed, step = pose(workspace.ready(), asked.target, asked.drivers), keywords["step"]
        per_variable = {keyword: value for keyword, value in keywords.items() if keyword != "step"}
        return prepare_question(posed, overrides_of([posed.name, *posed.drivers], **per_variable), step)

    return workspace.remember(("posed", asked.target, asked.drivers, repr(keywords)), compute)


def _explanation() -> Explanation:
    asked, prepared = workspace.asked(), _prepared()
    return computed(
        "result",
        explain,
        READY,
        asked.target,
        asked.drivers,
        doing="Timing the leads and testing the forecasts…",
        horizon=asked.horizon(prepared.step),
        calendar=None if analysis().choices.drivers_calendar else False,
        **controls.timing(prepared),
        **controls.preparation([asked.target, *asked.drivers]),
    )


def _recipe_notes() -> list[str]:
    if replace(workspace.recipe(), variable=None, cumulative=()) == workspace.cleaning():
        return []
    return ["This page prepares by itself. Of the steps on Prepare, it uses only those that crop and clean."]


def _offer_way_back() -> None:
    """To the question that was guessed, or else to data on which the page works."""
    chosen = [name for name in analysis().settings if name.startswith("drivers_")]
    if not chosen and analysis().question == Question():
        remedies.example_button(EXAMPLE)
        return

    def forget() -> None:
        update(question=Question())
        for name in chosen:
            choose(name, None)

    st.button("Back to the suggested question", type="primary", on_click=forget)
