"""The calendar that was found, and the control that overrules it."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.data.dataset import Dataset
from lagviz.data.recipe import CONTINUOUS, Recipe
from lagviz.data.timegrid import calendar_notes
from lagviz.ui.session import workspace
from lagviz.ui.widgets import display
from lagviz.ui.widgets.binding import bind_among, folded
from lagviz.ui.widgets.plain_text import markdown

_AS_FOUND, _NEVER_CLOSED = "As found", "Never closed"
_USUAL = ("Mon-Fri", "Mon-Sat", "Tue-Sun", "Sun-Thu")


def on_its_calendar() -> Dataset:
    """The data as read, with the rows of the calendar that the visitor has given."""
    source, given = workspace.source(), workspace.recipe().calendar
    if given is None:
        return source
    try:
        ready = workspace.after(Recipe(calendar=given))
    except InputError:
        return source  # The page says why.
    outdated = calendar_notes(source.values.index)
    notes = (*(note for note in source.notes if note not in outdated), *ready.notes)
    return workspace.remember("on its calendar", lambda: replace(ready, notes=notes))


def calendar_line(data: Dataset) -> None:
    if not isinstance(data.values.index, pd.DatetimeIndex):
        return
    given = workspace.recipe().calendar
    shown = {None: _AS_FOUND, CONTINUOUS: _NEVER_CLOSED}.get(given, given)

    def save(chosen: str | None) -> None:
        chosen = (chosen or "").strip() or _AS_FOUND
        workspace.change_recipe(calendar={_AS_FOUND: None, _NEVER_CLOSED: CONTINUOUS}.get(chosen, chosen))

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(
            markdown(f"Calendar{', as you set it' if given else ''}: {data.calendar}."), width="content"
        )
        with folded(st.popover, "Change"):
            st.selectbox(
                "Open times",
                accept_new_options=True,
                width=340,
                help="A lag counts the open times, and forecasts fall on them. With Never closed, every time "
                "without a value is a gap.",
                **bind_among(
                    "calendar", list(dict.fromkeys([_AS_FOUND, _NEVER_CLOSED, *_USUAL, shown])), shown, save
                ),
            )
            display.caption(
                "Or type the days, with the times of their first and last rows: Mon-Fri 9-17, Sat 10-14."
            )
