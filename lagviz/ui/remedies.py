"""A way forward, in one click, where a page cannot work on the data as it is."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.data.suggestions import Suggestion
from lagviz.data.timegrid import Step, on_grid
from lagviz.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from lagviz.ui import display, workspace
from lagviz.ui.plain_text import markdown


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


def require_several_series(names: pd.Index) -> None:
    if len(names) < 2:
        offer_example("This page is about series predicting each other, and the data has only one.")
        st.stop()


@contextmanager
def preparation_on_failure() -> Iterator[None]:
    """Ends the page, with a way forward, where the data is not yet fit for what is tried inside."""
    try:
        yield
    except InputError as error:
        st.warning(display.message(error))
        offer_each(workspace.suggestions())
        st.page_link("pages/prepare.py", label="Open Prepare", icon=":material/tune:")
        st.stop()


def grid_or_stop() -> tuple[pd.DataFrame, Step]:
    """The prepared values with a row for every step, which may have gaps."""
    with preparation_on_failure():
        return workspace.remember("on grid", lambda: on_grid(workspace.ready().values))


def _described(suggestion: Suggestion) -> str:
    kind = ":orange-badge[Needed]" if suggestion.needed else ":blue-badge[Suggested]"
    return f"{kind} **{markdown(suggestion.action)}.** {markdown(suggestion.reason)}"
