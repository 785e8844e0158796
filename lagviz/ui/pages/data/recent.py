"""The visitor's other analyses, and where they are kept."""

import time

import streamlit as st

from lagviz.core.phrases import counted
from lagviz.data.names import distinct
from lagviz.storage.folder import Line
from lagviz.storage.shelf import KEPT_HOURS
from lagviz.ui.session import lines
from lagviz.ui.session.tab import go_to, tab
from lagviz.ui.widgets import display
from lagviz.ui.widgets.binding import folded
from lagviz.ui.widgets.plain_text import markdown

_MOST_IN_VIEW, _LONGEST_TITLE = 2, 32
_UNITS = {"day": 86_400, "hour": 3600, "minute": 60}


def named_lines() -> tuple[dict[Line, str], list[str]]:
    """The latest first, each with a name of its own; and notes on any that are skipped."""
    found, notes = lines.shelf().lines(tab().owner)
    by_age = sorted(found, key=lambda line: line.id)
    short = (
        line.title if len(line.title) <= _LONGEST_TITLE else f"{line.title[:_LONGEST_TITLE]}…"
        for line in by_age
    )
    names = dict(zip(by_age, distinct(short)[0], strict=True))
    return {line: names[line] for line in found}, notes


def where_it_is_kept() -> str:
    if lines.shelf().folder:
        return "Your data, settings and pins are kept as you go, for this browser, also past a restart."
    return (
        f"Your data, settings and pins stay in the app's memory, for this browser, for at least {KEPT_HOURS} "
        "hours or until the app is stopped. Save an analysis to keep it."
    )


def recent_analyses(own: dict[Line, str], notes: list[str]) -> None:
    """One container, so that the controls below it stay as they are when it fills."""
    here = tab()
    others = [line for line in own if not here.line or line.id != here.line.id]
    with st.container(gap="xsmall"):
        if others:
            with st.container(horizontal=True, vertical_alignment="center", key="recent", gap="xsmall"):
                st.caption("Recent", width="content")
                for line in others[:_MOST_IN_VIEW]:
                    _button(line, own[line])
                with folded(st.popover, "Manage", type="tertiary", icon=":material/folder:"):
                    _manage({line: own[line] for line in others})
        if here.keeping_problem:
            st.warning(markdown(here.keeping_problem))
        if notes:
            display.caption(" ".join(notes))


def _button(line: Line, name: str) -> None:
    def reopen() -> None:
        if lines.reopen(line.id):
            go_to(line.page)

    st.button(
        markdown(f"{name} · {_age(line)}"),
        key=f"recent_{line.id}",
        icon=":material/history:",
        help=markdown(f"Reopen {line.title}: {_contents(line)}."),
        on_click=reopen,
    )


def _manage(others: dict[Line, str]) -> None:
    display.caption(f"{where_it_is_kept()} Data set lists them all.")
    if (folder := lines.shelf().folder) and tab().is_owner:
        st.code(str(folder.path), language=None, wrap_lines=True)
        st.caption(
            f"It holds {folder.size() / 2**20:,.0f} MB of at most {folder.most_bytes / 2**20:,.0f} MB."
        )
    described = {line.id: f"{name}: {_contents(line)}" for line, name in others.items()}
    ids = st.multiselect(
        "Analyses to delete", list(described), format_func=described.__getitem__, key="doomed", width=560
    )
    st.button(
        f"Delete {len(ids):,} for good" if ids else "Delete",
        icon=":material/delete:",
        disabled=not ids,
        help="This cannot be undone. Files that you saved are not touched.",
        on_click=lines.delete,
        args=([line for line in others if line.id in ids],),
    )


def _contents(line: Line) -> str:
    return "; ".join(filter(None, [counted(line.pins, "pin"), line.extent]))


def _age(line: Line) -> str:
    seconds = time.time() - line.used
    for unit, length in _UNITS.items():
        if seconds >= length:
            return f"{counted(seconds // length, unit)} ago"
    return "just now"
