"""A short guided tour of the default example."""

import streamlit as st

from lagviz.examples.catalogue import DEFAULT_EXAMPLE
from lagviz.ui import workspace

STOPS = {
    "data": "These are simulated virus loads at 64 plants. Each town repeats its city a few days later. "
    "Does lagviz find that out?",
    "drivers": "The quick answer. With one variable, it asks which few plants would do for all: the cities, "
    "which come first. With two, it times the lead and tests the forecast.",
    "prepare": "The loads are skewed and have gaps, so the recipe takes the log and fills them. Later pages "
    "use the result.",
    "correlations": "One pair first. The raw correlation, on the right, is smeared over many lags. "
    "The shocks, on the left, leave the true one standing.",
    "lead_and_lag": "Now all pairs at once. A blue mark means that the row leads the column, and the cities’ "
    "rows are blue. Switch to direct links, and only theirs are left.",
    "selection": "Do other sites help a forecast? A few do. Too many make it worse, until there are far more "
    "variables than rows. Click a point to use that model.",
    "network": "The chosen model as arrows. They run from each city to its towns, as they were planted.",
    "forecast": "The honest test: forecasts of rows that no fit has seen, beside repeating the last value.",
    "report": "Pin any figure, and it comes here to caption and export. Your own file goes in on Data.",
}


def start() -> None:
    workspace.open_example(DEFAULT_EXAMPLE)
    _go(0)


def banner(page: str) -> None:
    """Follows the visitor, who may also use the menu."""
    state, pages = st.session_state, list(STOPS)
    if state.get("tour") is None:
        return
    if workspace.source().origin != DEFAULT_EXAMPLE:
        state["tour"] = None
        return
    at = state["tour"] = pages.index(page) if page in pages else state["tour"]
    with st.bottom, st.container(key="tour_banner", horizontal=True, vertical_alignment="center", wrap=False):
        text = STOPS[page] if page in pages else "This page is not on the tour. Next takes you back to it."
        st.markdown(f"**Tour, {at + 1} of {len(pages)}.** {text}", width="stretch")
        st.button("Back", key="tour_back", disabled=not at, on_click=_go, args=(at - 1,))
        if at + 1 < len(pages):
            st.button("Next", key="tour_next", type="primary", on_click=_go, args=(at + 1,))
        st.button("End tour", type="tertiary", on_click=state.pop, args=("tour", None))


def _go(stop: int) -> None:
    st.session_state.update(tour=stop, go_to=list(STOPS)[stop])
