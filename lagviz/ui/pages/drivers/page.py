"""Which drivers lead the target, by how long, and do they improve its forecast?"""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import LEVEL
from lagviz.data.question import Question
from lagviz.drivers.explanation import Explanation
from lagviz.ui.pages.drivers import answer, choice_view, controls, sentinel_view, views
from lagviz.ui.pages.effect import fitted
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose, update
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import display, foresight, python_code, remedies
from lagviz.ui.widgets.binding import folded
from lagviz.ui.widgets.plain_text import markdown

EXAMPLE = "rivers"
_MOST_SIZES = 3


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
        if asked.candidates and not asked.is_of_all_series:
            _explained(row)
        elif asked.target in asked.guess.sited:
            sentinel_view.show(row, remedies.own_preparation_notes())
        else:
            raise InputError(f"Choose what may lead {asked.target}.")
    except InputError as error:
        st.warning(display.message(error))
        _offer_way_back()


def _explained(row: Place) -> None:
    asked, given = workspace.asked(), fitted.allowed_for().value
    # These come first, so that they are there to undo a choice that fails.
    with folded(row.popover, "Preparation"):
        own = controls.overruled(asked.candidates) if asked.is_wide else list(asked.candidates)
        more = controls.preparation_controls([asked.target, *own])
    with row:
        timing = folded(st.popover, "Delays")
        if len(asked.possible_drivers) > 1:
            label = f"Allow for ({len(given)})" if given else None
            with folded(st.popover, "Allow for", shown=label), st.container(width=380):
                fitted.allowed_for_control()
    shortlist = answer.shortlist_of()
    inquiry, ahead = shortlist.inquiry, answer.known_ahead(shortlist)
    with more:
        for name in shortlist.tested:
            if name not in own:
                controls.variable_controls(name)
    with timing, st.container(width=340):
        controls.timing_controls(answer.inquiry_of().whole, [*shortlist.tested, *inquiry.given])
    with row:
        foresight.controls(
            list(dict.fromkeys([*shortlist.tested, *inquiry.given, *(ahead or ())])), list(ahead or ())
        )
    added = None
    if len(inquiry.drivers) >= choice_view.LEAST_RANKED:
        added = choice_view.ranking(shortlist)
    result, at = answer.explanation(), "" if asked.site is None else f"_at({asked.site!r})"
    display.finding(result.finding if asked.site is None else result.finding_at(asked.site))
    sizes = views.show(result, row)
    if added:
        with added:
            choice_view.as_added(result)
    with sizes:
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
    asked = workspace.asked()
    are_of_these = not asked.is_wide or bool(result.chosen and set(result.chosen) == set(asked.drivers))
    return bool((result.table["p"] < LEVEL).any()) and are_of_these and fitted.is_posed()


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
        sentences = [
            found.sentences[name] for name in (clear[:_MOST_SIZES] if len(clear) else found.table.index[:1])
        ]
        st.markdown("  \n".join(map(markdown, sentences)), width="stretch")
        st.page_link("pages/effect.py", label="See the effect", icon=":material/arrow_forward:")


def compute_ahead() -> None:
    asked = workspace.asked()
    if asked.candidates and not asked.is_of_all_series:
        if _has_sizes(answer.explanation()):
            fitted.sizes()
    elif asked.target in asked.guess.sited:
        sentinel_view.found()


def _offer_way_back() -> None:
    """To the question that was guessed, or else to data on which the page works."""
    chosen = [name for name in analysis().settings if name.startswith(("drivers_", "effect_given"))]
    if not chosen and analysis().question == Question():
        remedies.example_button(EXAMPLE)
        return

    def forget() -> None:
        update(question=Question())
        for name in chosen:
            choose(name, None)

    st.button("Back to the suggested question", type="primary", on_click=forget)
