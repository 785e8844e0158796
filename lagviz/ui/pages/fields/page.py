"""Maps through time, their patterns, and their forecast."""

import streamlit as st

from lagviz.field.maps import cells_alone
from lagviz.figures.canvas import Canvas
from lagviz.ui.pages.fields import forecast_views, map_views
from lagviz.ui.session import workspace
from lagviz.ui.widgets import choices, display, question, remedies


def show() -> None:
    every_series, step = remedies.grid_or_stop()
    values, notes = workspace.remember("cells alone", lambda: cells_alone(workspace.ready()))
    remedies.require_several_series(values.columns)
    canvas = workspace.remember("canvas", lambda: Canvas(values.columns, workspace.ready().sites))
    finding = choices.tabs(
        "field_tab",
        {
            "Forecast": lambda: forecast_views.forecast(canvas, values, step),
            "Through time": lambda: map_views.play(canvas, values),
            "Patterns": lambda: map_views.patterns(canvas),
            "Lagged correlation": lambda: map_views.correlations(
                canvas, every_series.loc[values.index], step
            ),
        },
    )
    display.finding(question.framed(finding or "This view does not apply to the data as it is."))
    display.notes(notes)
    if canvas.grid is None:
        st.caption(
            "These series lie on no grid. The methods work all the same, but the page is at its best on one."
        )
        remedies.example_button("sea")
