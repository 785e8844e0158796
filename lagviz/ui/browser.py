"""What only the visitor's browser can do: keep a cookie, draw an image, and tell its height."""

import secrets
from typing import Any

import streamlit as st

from lagviz.ui.streamlit_internals import asset

_USUAL_HEIGHT = 720


def connect(cookie: str, *, measure: bool) -> None:
    state = st.session_state

    def measured() -> None:
        if isinstance(height := state["browser"].height, int):
            state["window_height"] = min(max(height, 400), 2400)

    data = {
        "cookie": cookie,
        "image": state.pop("image", None),
        "height": window_height() if measure else None,
    }
    with st.container(key="unseen"):
        st.components.v2.component("browser", js=asset("browser.js"))(
            key="browser", data=data, on_height_change=measured, height=0
        )


def download_image(figure: dict[str, Any], options: dict[str, Any]) -> None:
    st.session_state["image"] = {"id": secrets.token_hex(4), "figure": figure, "options": options}


def window_height() -> int:
    return st.session_state.get("window_height", _USUAL_HEIGHT)
