"""The analyses that were kept on disk, and the folder that they are in."""

import time

import streamlit as st

from lagviz.core.phrases import counted
from lagviz.keeping.analyses import Recent
from lagviz.keeping.store import Store
from lagviz.ui import display, kept_work, launch
from lagviz.ui.binding import folded
from lagviz.ui.plain_text import markdown

_MOST_IN_VIEW, _LONGEST_TITLE = 2, 32
_UNITS = {"day": 86_400, "hour": 3600, "minute": 60}


def recent_analyses() -> None:
    """One container, so that the controls below it stay as they are when it fills."""
    with st.container(gap="xsmall"):
        if not (store := launch.store()):
            return
        found, notes = kept_work.recent()
        with st.container(horizontal=True, vertical_alignment="center", key="recent"):
            st.caption("Recent analyses" if found else "Your work is kept as you go.", width="content")
            for each in found[:_MOST_IN_VIEW]:
                _button(each)
            more = found[_MOST_IN_VIEW:]
            label = f"{len(more)} more, and where they are kept" if more else "Where it is kept"
            with folded(st.popover, label, type="tertiary", icon=":material/folder:"):
                for each in more:
                    _button(each)
                _folder(store)
        if problem := kept_work.problem():
            st.warning(markdown(problem))
        if notes:
            display.caption(" ".join(notes))


def _button(analysis: Recent) -> None:
    title = analysis.title if len(analysis.title) <= _LONGEST_TITLE else f"{analysis.title[:_LONGEST_TITLE]}…"
    page = analysis.page.replace("_", " ").capitalize()
    st.button(
        markdown(f"{title} · {_age(time.time() - analysis.used)}"),
        key=f"recent_{analysis.name}",
        icon=":material/history:",
        help=markdown(f"Reopen {analysis.title} on {page}, with {counted(analysis.pins, 'pinned figure')}."),
        on_click=kept_work.reopen,
        args=(analysis.name,),
    )


def _age(seconds: float) -> str:
    for unit, length in _UNITS.items():
        if seconds >= length:
            return f"{counted(seconds // length, unit)} ago"
    return "just now"


def _folder(store: Store) -> None:
    folder = store.folder
    if kept_work.is_at_this_machine():
        st.caption("Your data, settings, pins and fits are kept in this folder, which you alone can read:")
        st.code(str(folder.path), language=None, wrap_lines=True)
        st.caption(
            f"It holds {folder.size() / 2**20:,.0f} MB of at most {folder.most_bytes / 2**20:,.0f} MB. "
            "When it is full, the oldest fits go, and then the oldest analyses."
        )
        label = "Empty the folder"
    else:
        st.caption("Your data, settings, pins and fits are kept on the server, for this browser alone.")
        label = "Delete my kept work"
    st.button(
        label,
        icon=":material/delete:",
        help="This cannot be undone. What is open stays open, and files that you saved are not touched.",
        on_click=kept_work.empty,
    )
