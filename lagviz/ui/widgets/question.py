"""The question that every page answers: its target, drivers, site and horizon."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lagviz.core.phrases import all_of, listing
from lagviz.data.calendar.step import PLAIN_STEP, Step
from lagviz.data.question import Question
from lagviz.data.variables import site_noun
from lagviz.drivers.asked import Asked
from lagviz.evaluation.defaults import MOST_AHEAD
from lagviz.question.variables import MOST_DRIVERS
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose, update
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import display
from lagviz.ui.widgets.binding import bind, bind_among
from lagviz.ui.widgets.choices import noted
from lagviz.ui.widgets.plain_text import markdown

_HORIZONS_IN_THE_DATA, _MOST_NAMED = 5, 6
_ALL_SITES = ""
# Choices of a series to look at, which follow the question until they are made again.
_OF_ONE_SERIES = ("forecast_series", "focus", "shock", "scan_pair", "scan_series", "prepare_series")
_HELP = (
    "Every page answers this question. The target is a variable at all its sites, or a single series. The "
    "drivers are what may lead it. Of over 12, Drivers chooses the few that the other pages use. With any "
    "horizon, each driver is judged at its own, and "
    "forecasts run as far as is usual for the step."
)


def ask(**changes: Any) -> None:
    _put(replace(analysis().question, **changes))


def ask_horizon(step: Step, steps: int) -> None:
    """From a page's own step."""
    own = workspace.asked().step
    ask(horizon=step.counted_in(own, steps) if own else steps)


def ask_about(series: str) -> None:
    """By its site, if it is one of the target's."""
    site = next((site for site, name in workspace.asked().sites.items() if name == series), None)
    ask(**{"site": site} if site else {"target": series})


def ask_about_pair(leader: str, follower: str) -> None:
    question, driver = workspace.asked().about(leader, follower)
    _put(question)
    choose("drivers_focus", driver)


def _put(question: Question) -> None:
    before = analysis().question
    if question.target != before.target and analysis().recipe.variable:
        workspace.change_recipe(variable=None)
    update(question=question)
    if (question.target, question.site) != (before.target, before.site):
        for name in _OF_ONE_SERIES:
            choose(name, None)


def bar() -> Place:
    """Returns its row."""
    asked = workspace.asked()
    whole = st.container(gap="xxsmall", key="question")
    with (row := whole.container(horizontal=True, vertical_alignment="center", gap="xsmall")):
        st.markdown("Explain", width="content", help=_HELP)
        bound = bind_among("target", asked.guess.targets, asked.target, lambda name: ask(target=name))
        st.selectbox(
            noted("What to explain", asked.target),
            width=_room_for(asked.target),
            label_visibility="collapsed",
            **bound,
        )
        if asked.possible_drivers:
            st.markdown("with", width="content")
            _drivers(asked)
        if len(asked.sites) > 1:
            st.markdown("at", width="content")
            _site(asked)
        _horizon(asked)
    if totals := [name for name, is_total in analysis().recipe.cumulative if is_total]:
        whole.caption(markdown(f"Running totals, so taken as new counts: {listing(totals, 3)}. See Prepare."))
    return row


def _room_for(text: str) -> int:
    """In pixels."""
    return min(max(130, 55 + 8 * len(text)), 340)


def _drivers(asked: Asked) -> None:
    own = "its own sites" if site_noun(asked.catalogue.data) == "site" else "each other"
    none = own if asked.target in asked.guess.sited else "no driver"
    peers = asked.guess.drivers_for(asked.target)
    # One entry stands for them all, where a row of names would fill the page.
    everything = f"all {len(peers):,} others" if len(peers) > _MOST_NAMED else None
    are_all = everything is not None and set(asked.candidates) == set(peers)
    shown = [everything] if everything and are_all else list(asked.candidates)

    def save(names: list[str]) -> None:
        target = asked.target
        if everything in names and not (are_all and len(names) > 1):
            others = analysis().question.drivers.items()
            ask(target=target, drivers={name: each for name, each in others if name not in (target, "")})
            return
        names = [name for name in names if name != everything]
        if names and asked.is_of_all_series:
            # They cannot all follow one of them, so the question turns to one.
            target = next((name for name in (asked.shown_series, *asked.sites) if name not in names), target)
        changes = {} if target == asked.target else {"target": target, "site": None}
        ask(drivers={**analysis().question.drivers, target: tuple(names)}, **changes)

    options = [*filter(None, [everything]), *asked.possible_drivers]
    st.multiselect(
        noted("With what", listing(shown, 20) or none.capitalize()),
        options,
        placeholder=none,
        select_all=False,
        wrap=True,
        label_visibility="collapsed",
        **bind("drivers", shown, save, options, as_="default"),
    )


def _site(asked: Asked) -> None:
    pooled = all_of(len(asked.sites), site_noun(asked.catalogue.data))
    bound = bind_among(
        "site", [_ALL_SITES, *asked.sites], asked.site or _ALL_SITES, lambda site: ask(site=site or None)
    )
    label = noted("Site", asked.site or pooled.capitalize())
    st.selectbox(
        label,
        format_func=lambda site: site or pooled,
        width=_room_for(asked.site or pooled),
        label_visibility="collapsed",
        **bound,
    )


def _horizon(asked: Asked) -> None:
    step, chosen = asked.step or PLAIN_STEP, asked.question.horizon or 0
    most = min(MOST_AHEAD, len(asked.times) // _HORIZONS_IN_THE_DATA)

    def described(steps: int) -> str:
        return f"{step.span(steps)} ahead" if steps else "any horizon"

    bound = bind_among(
        "horizon", sorted({*range(most + 1), chosen}), chosen, lambda steps: ask(horizon=steps or None)
    )
    st.selectbox(
        noted("Horizon", described(chosen).capitalize()),
        format_func=described,
        width=150,
        label_visibility="collapsed",
        **bound,
    )


def say_which_drivers() -> None:
    """For a page that takes only the chosen few of many."""
    if (asked := workspace.asked()).is_wide and not asked.is_of_all_series:
        display.caption(
            f"Of the {len(asked.candidates):,} drivers, this page takes those that Drivers chooses with its "
            f"usual settings: {listing(asked.drivers, MOST_DRIVERS) or 'none'}."
        )


def horizon_within(step: Step, most: int, usual: int) -> int:
    """The question's horizon in a page's own step."""
    return max(min(workspace.asked().horizon(step) or usual, most), 1)


def say_if_shortened(step: Step, horizon: int) -> None:
    if (wanted := workspace.asked().horizon(step) or 0) > horizon:
        display.caption(
            f"This page cannot test as far as {step.span(wanted)} ahead, so it takes {step.span(horizon)}."
        )


def say_which_site() -> None:
    """For a page that can show only one."""
    if not workspace.asked().series:
        display.caption(
            "This page takes one site at a time. To see another, choose it in the question above."
        )


def apart_from_drivers() -> str:
    """To end the finding of a page that chooses its own predictors."""
    asked = workspace.asked()
    if asked.candidates and asked.variable:
        return f" It leaves out {listing(asked.candidates, 3)}."
    is_named = asked.candidates and asked.target in asked.question.drivers
    return f" It chooses among all series, not only {listing(asked.candidates, 3)}." if is_named else ""


def framed(finding: str, pooled: int = 1, *, is_named: bool = False) -> str:
    """With the variable that it is about, unless that `is_named` or alone, and the series that it pools."""
    variable = workspace.page_recipe().variable
    finding = finding if variable is None or is_named else f"For {variable}: {finding}"
    return f"{finding} This pools {all_of(pooled, 'series')}." if pooled > 1 else finding
