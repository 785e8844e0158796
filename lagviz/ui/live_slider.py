"""Hearing back from a slider inside a Plotly figure."""

from collections.abc import Callable

import streamlit as st

from lagviz.ui.streamlit_internals import asset


def on_release(plot: str, released: Callable[[float], None]) -> None:
    """`released` gets the value of the step at which the slider of the chart `plot` was let go."""
    key = f"release_{plot}"

    def changed() -> None:
        if (value := st.session_state[key].released) is not None:
            released(float(value))

    listener = st.components.v2.component("slider_release", js=asset("slider_release.js"))
    listener(key=key, data={"plot": f"plot_{plot}"}, on_released_change=changed, height=0)
