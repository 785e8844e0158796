"""Does a driver lead the target, by how long, and does it improve the forecast?"""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import LEVEL
from lagviz.data.question import Question
from lagviz.drivers.explain import explain
from lagviz.drivers.explanation import Explanation
from lagviz.question.posed import DRIVER_SHARES, Posed, pose
from lagviz.storage.snippets import READY
from lagviz.ui.pages.drivers import controls, sentinel_view, views
from lagviz.ui.pages.effect import fitted
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose, update
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import display, foresight, python_code, remedies
from lagviz.ui.widgets.binding import folded
from lagviz.ui.widgets.plain_text import markdown
from lagviz.ui.widgets.python_code import computed
from lagviz.ui.widgets.split import chosen_shares

EXAMPLE = "rivers"


def show() -> None:
    with remedies.preparation_on_failure():
        workspace.ready()
    asked = workspace.asked()
    if not asked.possible_drivers:
        st.info("This page explains one series with others, and the data has only one.")
        remedies.example_button(EXAMPLE)
        return
    row = st.container(horizontal=True, vertical_alignment="center")
    try:
        if asked.drivers and not asked.is_of_all_series:
            _explained(row)
        elif asked.target in asked.guess.sited:
            sentinel_view.show(row, remedies.own_preparation_notes())
        else:
            raise InputError(f"Choose what may lead {asked.target}.")
    except InputError as error:
        st.warning(display.message(error))
        _offer_way_back()


def _explained(row: Place) -> None:
    asked = workspace.asked()
    with row:
        with folded(st.popover, "Preparation"):
            controls.preparation_controls([asked.target, *asked.drivers])
        posed = _posed()
        with folded(st.popover, "Delays"), st.container(width=340):
            controls.timing_controls(posed)
        foresight.controls(list(posed.drivers), foresight.declared() or ())
    result, at = _explanation(), "" if asked.site is None else f"_at({asked.site!r})"
    display.finding(result.finding if asked.site is None else result.finding_at(asked.site))
    with views.show(result, row):
        _sizes(result)
    display.notes(
        [
            *result.notes,
            *remedies.own_preparation_notes(),
            "Leading is not causing: both may follow something else.",
        ]
    )
    python_code.show([f"print(result.finding{at})", f"print(result.table{at})"])


def _has_sizes(result: Explanation) -> bool:
    return bool((result.table["p"] < LEVEL).any()) and fitted.is_posed()


def _sizes(result: Explanation) -> None:
    """They are worked out last, so that the figures need not wait for them."""
    if not _has_sizes(result):
        return
    try:
        found = fitted.sizes()
    except InputError as error:
        st.caption(f"No sizes: {display.message(error)}")
        return
    clear = found.table.index[found.table["significant"]]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        sentences = [found.sentences[name] for name in (clear if len(clear) else found.table.index[:1])]
        st.markdown("  \n".join(map(markdown, sentences)), width="stretch")
        st.page_link("pages/effect.py", label="See the effect", icon=":material/arrow_forward:")


def compute_ahead() -> None:
    asked = workspace.asked()
    if asked.drivers and not asked.is_of_all_series:
        if _has_sizes(_explanation()):
            fitted.sizes()
    elif asked.target in asked.guess.sited:
        sentinel_view.found()


def _posed() -> Posed:
    """The controls need its step and its length. `explain` then finds it done."""
    asked, shares = workspace.asked(), chosen_shares(DRIVER_SHARES)
    keywords = controls.preparation([asked.target, *asked.drivers])
    return workspace.remember(
        ("posed", asked.target, asked.drivers, shares, repr(keywords)),
        lambda: pose(workspace.ready(), asked.target, asked.drivers, shares, **keywords),
    )


def _explanation() -> Explanation:
    asked, posed, shares = workspace.asked(), _posed(), chosen_shares(DRIVER_SHARES)
    return computed(
        "result",
        explain,
        READY,
        asked.target,
        asked.drivers,
        doing="Timing the leads and testing the forecasts…",
        horizon=asked.horizon(posed.step),
        ahead=foresight.declared() or None,
        holidays=foresight.holidays(),
        calendar=None if analysis().choices.drivers_calendar else False,
        split=None if shares == DRIVER_SHARES else shares,
        **controls.timing(posed),
        **controls.preparation([asked.target, *asked.drivers]),
    )


def _offer_way_back() -> None:
    """To the question that was guessed, or else to data on which the page works."""
    chosen = [name for name in analysis().settings if name.startswith("drivers_")]
    if not chosen and analysis().question == Question():
        remedies.example_button(EXAMPLE)
        return

    def forget() -> None:
        update(question=Question())
        for name in chosen:
            choose(name, None)

    st.button("Back to the suggested question", type="primary", on_click=forget)
