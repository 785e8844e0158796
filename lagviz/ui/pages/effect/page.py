"""How much does a driver move the target, over which lags, and in what shape?"""

from dataclasses import replace

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import number
from lagviz.correlation.lagged import LEVEL
from lagviz.regression.effect.comparison import Comparison
from lagviz.regression.effect.result import Effect
from lagviz.ui.pages.effect import controls, fitted, views
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import choices, display, python_code, question, remedies
from lagviz.ui.widgets.choices import Pick

EXAMPLE = "airport"
_IN_PERCENT = "Percent"


def show() -> None:
    with remedies.preparation_on_failure():
        workspace.ready()
    row = st.container(horizontal=True, vertical_alignment="center")
    with row:
        controls.model_controls()
    if not fitted.is_posed():
        _offer_question()
        return
    try:
        result = fitted.sizes()
    except InputError as error:
        st.warning(display.message(error))
        if not fitted.events():
            remedies.offer_way_forward()
        return
    with row:
        shown = _comparison(result)
    display.finding(_finding(shown))
    if not (workspace.asked().candidates or fitted.events()):
        display.caption("The question names no driver, so this is the most striking pair. Choose one above.")
    if workspace.asked().drivers_to_size == workspace.asked().drivers:
        question.say_which_drivers()
    else:
        display.caption("Drivers has chosen none, so this page takes those that it finds linked on all rows.")
    views.show(shown)
    display.notes([*result.notes, *remedies.own_preparation_notes()])
    arguments = f"{shown.driver!r}, at={shown.at!r}, base={shown.base!r}{', relative=True' * shown.relative}"
    python_code.show(["print(sizes.finding)", "print(sizes.table)", f"print(sizes.change({arguments}))"])


def _comparison(result: Effect) -> Comparison:
    studied = [name for name in result.table.index if name in result._wording]
    focus = Pick("drivers_focus", studied, studied[0])
    if len(studied) > 1:
        focus.selectbox(
            "Driver in the figures",
            "A click on a row of the table changes it too.",
            width=260,
            format_func="Effect of {}".format,
            label_visibility="collapsed",
        )
    usual, name = Comparison.usual(result, focus.value), focus.value
    if not usual.curves.is_switch:
        low, high = (float(each) for each in usual.curves.known[[0, -1]])
        at, base = (
            default
            if (value := analysis().setting(f"{setting} {name}")) is None
            else min(max(value, low), high)
            for setting, default in (("effect_at", usual.at), ("effect_base", usual.base))
        )
        st.markdown("Compared with", width="content")
        choices.noted("Compared with", f"{base:g}")
        choices.optional_number(
            f"effect_base {name}",
            analysis().setting(f"effect_base {name}"),
            lambda value: choose(f"effect_base {name}", value),
            "Value to compare with",
            "The driver's value that counts as no change.",
            placeholder=f"{usual.base:g}",
            width=130,
            label_visibility="collapsed",
        )
        usual = replace(usual, at=at, base=base)
    if not result.has_shares(name, usual.base):
        return replace(usual, relative=False)
    units = Pick("effect_units", ("Units", _IN_PERCENT), _IN_PERCENT if usual.relative else "Units")
    chosen = units.buttons(
        "Sizes in", "The target's own units, or shares of it.", label_visibility="collapsed"
    )
    return replace(usual, relative=chosen == _IN_PERCENT)


def _finding(shown: Comparison) -> str:
    result, usual, site = shown.result, Comparison.usual(shown.result, shown.driver), workspace.asked().site
    searched, row = fitted.subject().searched, result.table.loc[shown.driver]
    if row["significant"] and row["p"] * searched >= LEVEL:
        return (
            f"{shown.driver} and {result.target} were picked as the most striking of {searched:,} pairs, and "
            "their link is no more than such a search finds by chance."
        )
    at, base = (None, None) if (shown.at, shown.base) == (usual.at, usual.base) else (shown.at, shown.base)
    sentences = [result.sentence(shown.driver, at, base, shown.relative)]
    if (shown.driver, site) in result.by_site.index and result.table.loc[shown.driver, "significant"]:
        factor, lower, upper = (number(each, 2) for each in result.by_site.loc[shown.driver, site])
        sentences.append(
            f"That is at a typical site; at {site} it is {factor} times that ({lower} to {upper})."
        )
    return " ".join([*sentences, *result._closing(shown.driver)])


def _offer_question() -> None:
    if (asked := workspace.asked()).is_wide and not asked.drivers_to_size:
        st.info(
            f"None of the {len(asked.candidates):,} drivers is clearly linked. To see one, name it above."
        )
        return
    if asked.drivers_to_size:
        st.info("Every driver is only allowed for. Take one off that list, under Model.")
        return
    st.info("This page needs a driver or an event. The data has only one series, so add an event above.")
    remedies.example_button(EXAMPLE)
