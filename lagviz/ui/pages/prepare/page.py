"""Crop, clean, transform, regularise and smooth, with before and after."""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.data.descriptions import readiness
from lagviz.figures.series import before_and_after
from lagviz.ui.pages.prepare.steps import recipe_controls
from lagviz.ui.session import workspace
from lagviz.ui.widgets import choices, display, python_code, remedies


def show() -> None:
    with st.container():
        remedies.offer_each(workspace.suggestions())
    steps, result = st.columns([4, 7], gap="medium")
    with steps:
        recipe_controls()

    try:
        ready = workspace.ready()
    except InputError as error:
        display.finding("These steps cannot be applied. The data as read is untouched.")
        result.error(display.message(error))
        st.stop()

    needed = any(suggestion.needed for suggestion in workspace.suggestions())
    display.finding(f"{readiness(ready, needs_steps=needed)}: {ready.finding}")
    with result:
        names = list(ready.values.columns)
        # A series with a usual number of fills shows what the steps do.
        usual = ready.filled.sum().sort_values(kind="stable").index[len(names) // 2]
        usual = series if (series := workspace.asked().series) in names else usual
        name = choices.Pick("prepare_series", names, str(usual)).selectbox(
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
