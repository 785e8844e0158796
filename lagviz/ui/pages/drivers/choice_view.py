"""With several drivers: their ranking, the chosen few, and the way on with those."""

import streamlit as st

from lagviz.core.phrases import listing
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.shortlist import Shortlist
from lagviz.figures.shortlist import MOST_BARS, added_figure, ranking_figure
from lagviz.question.variables import MOST_DRIVERS
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose, go_to
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import display, question

# Fewer drivers are quicker to read from their verdicts.
LEAST_RANKED = 5


def ranking(shortlist: Shortlist) -> Place | None:
    """Returns the place for `as_added`, if any driver is chosen."""
    table, count = shortlist.ranking, len(shortlist.inquiry.drivers)
    _way_on(shortlist)
    left, right = st.columns(2, gap="medium") if shortlist.chosen else (st.container(), None)
    with left:
        display.chart(
            f"The best {MOST_BARS} of {count:,} drivers" if count > MOST_BARS else "The drivers, ranked",
            "ranking",
            ranking_figure(table),
            table,
            "In the order of their choice, and then by their evidence before the test period. r is the "
            "correlation of a driver, at its best lags, with what the target's own past leaves open. A "
            "stand-in tells the same as a chosen driver.",
            display.series_clicked(table.index, lambda name: choose("drivers_focus", name)),
        )
    return right


def as_added(result: Explanation) -> None:
    if result.as_added.isna().all(axis=None):
        st.info("There are too few rows to test a forecast on.")
        return
    display.chart(
        f"Error {result._step.span(result.horizon)} ahead, as the chosen are added",
        "as_added",
        added_figure(result.as_added),
        result.as_added,
        "The validation rows helped to choose the drivers, and the test rows did not. A driver with no lead "
        "lowers the error only if it is known ahead.",
    )


def _way_on(shortlist: Shortlist) -> None:
    chosen, leading, inquiry = shortlist.chosen, shortlist.leading, shortlist.inquiry
    if not chosen:
        display.caption("No driver stood out before the test period, so none is chosen.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        display.statement(f"Chosen: {listing(chosen, MOST_DRIVERS)}.")
        if inquiry.is_wide and 0 < len(leading) < len(chosen):
            st.button(
                "Keep only those that lead",
                type="tertiary",
                help="The others may be parts of the target. Held still, those would hide what leads it.",
                on_click=_go_on,
                args=(leading, "drivers"),
            )
        for label, page in (("See their effects", "effect"), ("Forecast with them", "forecast")):
            st.button(label, icon=":material/arrow_forward:", on_click=_go_on, args=(chosen, page))


def _go_on(chosen: list[str], page: str) -> None:
    """Of many drivers, the other pages take those that are chosen with the usual settings anyway."""
    asked = workspace.asked()
    if set(asked.drivers) != set(chosen):
        question.ask(drivers={**analysis().question.drivers, asked.target: tuple(chosen)})
    go_to(page)
