"""What to allow for, the events, and the few choices of the model."""

from functools import partial
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.core.phrases import moment
from lagviz.regression.effect.effect import LONGEST_LAG
from lagviz.ui.pages.effect import fitted
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import choices, display
from lagviz.ui.widgets.binding import bind, folded

_SHAPES = {"auto": "Bent only if clearly so", "straight": "Straight", "bent": "Bent, even if in doubt"}
_SCALES = {"auto": "Whichever fits", "log": "Log: effects multiply", "plain": "Plain: effects add"}


def model_controls() -> None:
    with folded(st.popover, "Events"), st.container(width=520):
        _events()
    with folded(st.popover, "Model"), st.container(width=380):
        if workspace.asked().possible_drivers:
            fitted.allowed_for_control()
        fitted.SHAPE.selectbox(
            "Shape", "Of the effect against the driver's value.", format_func=_SHAPES.__getitem__
        )
        fitted.SCALE.selectbox(
            "Scale of the target", "The notes say which was used.", format_func=_SCALES.__getitem__
        )
        choices.amount(
            "effect_lag",
            "Longest lag, in steps",
            "Left empty, each effect runs as far as the data supports.",
            min_value=0,
            max_value=2 * LONGEST_LAG,
            format="%d",
            placeholder="Automatic",
        )


def _events() -> None:
    events = analysis().choices.effect_events
    for name, times in events.items():
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            display.statement(name)
            for end, label in enumerate(("From", "To")):
                bound = bind(f"event {name} {end}", times[end], partial(_set_time, name, end))
                st.text_input(
                    choices.noted(f"{name}: {label.lower()}", times[end] or "no end"),
                    width=150,
                    placeholder="No end",
                    **bound,
                )
            st.button(
                "Remove",
                key=f"remove_event {name}",
                type="tertiary",
                on_click=choose,
                args=(f"effect_events {name}", None),
            )
    with st.form("new_event", clear_on_submit=True, border=bool(events)):
        with st.container(horizontal=True, wrap=False):
            st.text_input("Name", key="event_name", placeholder=_free_name(), max_chars=60)
            st.text_input("From", key="event_first", placeholder=_example_time())
            st.text_input(
                "To", key="event_last", placeholder="No end", help="Leave it empty for a rule that stays."
            )
        st.form_submit_button("Add the event", on_click=_add)
    display.caption("A law, a strike or a campaign. You can also mark one on the figure “Through time”.")


def _example_time() -> str:
    times = workspace.asked().times
    return moment(times[len(times) // 2]) if len(times) else ""


def _free_name() -> str:
    taken = {*analysis().choices.effect_events, *workspace.asked().guess.drivers}
    return next(name for number in count(1) if (name := f"Event {number}") not in taken)


def _add() -> None:
    name, first, last = (st.session_state[f"event_{part}"].strip() for part in ("name", "first", "last"))
    _put(name or _free_name(), first, last)


def _put(name: str, first: str, last: str) -> None:
    choose(f"effect_events {name}", (first, last))
    choose("drivers_focus", name)


def _set_time(name: str, end: int, text: str) -> None:
    times = list(analysis().choices.effect_events.get(name, ("", "")))
    times[end] = text.strip()
    _put(name, *times)


def marking_button() -> None:
    """A first click on the figure starts an event, and a second ends it."""
    marking = analysis().choices.effect_marking
    with st.container(horizontal=True, vertical_alignment="center"):
        if marking is None:
            st.button(
                "Mark an event",
                icon=":material/flag:",
                on_click=lambda: choose("effect_marking", _free_name()),
            )
            return
        has_start = marking in analysis().choices.effect_events
        st.button("It has no end" if has_start else "Cancel", on_click=choose, args=("effect_marking", None))
        display.statement(f"Click on the figure where {marking} {'ends' if has_start else 'starts'}.")


def mark(point: dict[str, Any]) -> None:
    if (name := analysis().choices.effect_marking) is None:
        return
    time = pd.Timestamp(point["x"]) if isinstance(point["x"], str) else point["x"]
    if name not in analysis().choices.effect_events:
        _put(name, moment(time), "")
        return
    ends = [analysis().choices.effect_events[name][0], moment(time)]
    _put(
        name,
        *sorted(ends, key=str if isinstance(point["x"], str) else lambda text: pd.to_numeric(text, "coerce")),
    )
    choose("effect_marking", None)
