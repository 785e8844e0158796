"""Crop, clean, transform, regularise and smooth, with before and after."""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.data.descriptions import data_finding, readiness
from lagviz.figures.series import before_and_after
from lagviz.ui import choices, display, python_code, remedies, workspace
from lagviz.ui.pages.prepare.steps import recipe_controls


def show() -> None:
    top = display.start_page("Prepare")
    with st.container():
        remedies.offer_each(workspace.suggestions())
    steps, result = st.columns([4, 7], gap="medium")
    with steps:
        recipe_controls()

    try:
        ready = workspace.ready()
    except InputError as error:
        display.finding(top, "These steps cannot be applied. The data as read is untouched.")
        result.error(display.message(error))
        st.stop()

    needed = any(suggestion.needed for suggestion in workspace.suggestions())
    display.finding(top, f"{readiness(ready, needs_steps=needed)}: {data_finding(ready)}")
    with result:
        names = list(ready.values.columns)
        # A series with a usual number of fills shows what the steps do.
        usual = ready.filled.sum().sort_values(kind="stable").index[len(names) // 2]
        name = choices.Pick("prepare_series", names, usual).selectbox(
            "Series", "The steps apply to all series; this one is drawn."
        )
        display.chart(
            "Before and after",
            "prepared",
            before_and_after(workspace.before_steps()[name], ready, name),
            ready.values,
            "The download holds all the prepared series.",
        )
        display.notes(ready.notes)
    python_code.show(["print(ready.values)"])
