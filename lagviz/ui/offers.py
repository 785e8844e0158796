"""A way forward, in one click, where a page cannot work on the data as it is."""

from typing import NoReturn

import pandas as pd
import streamlit as st

from lagviz.data.advice import Suggestion
from lagviz.data.dataset import Dataset
from lagviz.data.timegrid import Step, on_grid
from lagviz.errors import InputError
from lagviz.examples import DEFAULT_EXAMPLE, EXAMPLES
from lagviz.ui import display, workspace
from lagviz.ui.escaping import markdown


def offer_example(missing: str) -> None:
    st.info(markdown(missing))
    example_button(DEFAULT_EXAMPLE)


def example_button(name: str) -> None:
    st.button(
        f"Open an example: {EXAMPLES[name].title}",
        on_click=workspace.open_example,
        args=(name,),
        help="Your own file stays available on the Data page.",
    )


def offer_each(suggestions: list[Suggestion]) -> None:
    if not suggestions:
        return
    with st.container(border=True, gap="xsmall"):
        for at, suggestion in enumerate(suggestions):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(_described(suggestion), width="stretch")
                st.button("Apply", key=f"suggestion_{at}", on_click=workspace.follow, args=([suggestion],))
        if len(suggestions) > 1:
            st.button("Apply all suggestions", type="primary", on_click=workspace.follow, args=(suggestions,))


def stop_for_preparation(error: InputError) -> NoReturn:
    st.warning(display.message(error))
    offer_each(workspace.suggestions())
    st.page_link("pages/prepare.py", label="Open Prepare", icon=":material/tune:")
    st.stop()


def ready_or_stop() -> Dataset:
    try:
        return workspace.ready()
    except InputError as error:
        stop_for_preparation(error)


def grid_or_stop() -> tuple[pd.DataFrame, Step]:
    """The prepared values with a row for every step, which may have gaps."""
    ready = ready_or_stop()
    try:
        return workspace.remember("on grid", lambda: on_grid(ready.values))
    except InputError as error:
        stop_for_preparation(error)


def _described(suggestion: Suggestion) -> str:
    kind = ":orange-badge[Needed]" if suggestion.needed else ":blue-badge[Suggested]"
    return f"{kind} **{markdown(suggestion.action)}.** {markdown(suggestion.reason)}"
