"""What only the visitor's browser can do: keep a cookie, draw an image, and tell of clicks and its height."""

from typing import Any

import streamlit as st

from lagviz.ui.session.tab import tab
from lagviz.ui.streamlit_internals import asset


def connect() -> None:
    here = tab()
    data = {"cookie": here.cookie_line, "image": here.image, "height": here.presenting and here.window_height}
    here.image = None
    with st.container(key="unseen"):
        st.components.v2.component("browser", js=asset("browser.js"))(
            key="browser", data=data, on_height_change=_measured, on_gesture_change=_gestured, height=0
        )


def _measured() -> None:
    if isinstance(height := st.session_state["browser"].height, int):
        tab().window_height = min(max(height, 400), 2400)


def _gestured() -> None:
    gesture: Any = st.session_state["browser"].gesture
    if gesture and (react := tab().on_gesture.get((gesture["kind"], gesture["plot"]))):
        react(gesture["value"])
