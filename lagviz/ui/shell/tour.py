"""A short guided tour of the default example."""

import streamlit as st

from lagviz.examples.catalogue import DEFAULT_EXAMPLE
from lagviz.ui.session import lines
from lagviz.ui.session.tab import analysis, go_to, tab
from lagviz.ui.shell.pages import PAGES, Page

_STOPS = [name for _, name in sorted((page.tour, name) for name, page in PAGES.items() if page.tour)]


def start() -> None:
    lines.start_example(DEFAULT_EXAMPLE)
    _go(0)


def follow(page: Page) -> None:
    """The visitor may also use the menu, or leave the example."""
    if (stop := tab().tour) is not None:
        stop = page.tour[0] if page.tour else min(stop, len(_STOPS) - 1)
        tab().tour = stop if analysis().origin.example == DEFAULT_EXAMPLE else None


def banner(page: Page) -> None:
    if (at := tab().tour) is None:
        return
    with st.bottom, st.container(key="tour_banner", horizontal=True, vertical_alignment="center"):
        text = page.tour[1] if page.tour else "This page is not on the tour. Next takes you back to it."
        st.markdown(f"**Tour, {at + 1} of {len(_STOPS)}.** {text}", width="stretch")
        st.button("Back", key="tour_back", disabled=not at, on_click=_go, args=(at - 1,))
        if at + 1 < len(_STOPS):
            st.button("Next", key="tour_next", type="primary", on_click=_go, args=(at + 1,))
        st.button("End tour", type="tertiary", on_click=setattr, args=(tab(), "tour", None))


def _go(stop: int) -> None:
    tab().tour = stop
    go_to(_STOPS[stop])
