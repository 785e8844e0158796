"""Tying a widget to a value that is kept elsewhere.

The browser reports all its widgets with every request, and Streamlit takes any that differs from its own
record for an edit. Unguarded, a browser that lags behind undoes our changes, or reports a widget as emptied.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from lagviz.ui.streamlit_internals import Place, is_in_browser

# Streamlit never frees a key's options and callback, so the keys are used in turn.
_EDITIONS = 4


@dataclass
class _Widget:
    edition: int
    bounds: object
    value: object


def note_page(title: str) -> None:
    """Each visit to a page has new widgets, which must be given their values afresh."""
    last, visits = st.session_state.get("page_visit", (None, 0))
    st.session_state["page_visit"] = (title, visits + (title != last))


def bind(name: str, value: object, save: Callable[[Any], None], bounds: object = None) -> dict[str, Any]:
    """Arguments that make a widget show `value` and hand each edit to `save`."""
    name = _on_this_page(name)
    widget = _widget_showing(name, value, (bounds, st.session_state["page_visit"]))
    key = f"{name}_{widget.edition}"

    def reported() -> None:
        is_current = st.session_state["widgets"][name] is widget
        if is_current and st.session_state[key] != widget.value:
            widget.value = st.session_state[key]
            save(widget.value)

    # A value that is sent once may be missed, and one sent on every run overwrites what is being typed.
    if not is_in_browser(key) or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": reported}


def folded(container: Callable[..., Place], label: str, **options: Any) -> Place:
    """A popover or expander that stays open when elements above it come and go."""
    return container(label, key=_on_this_page(f"fold {label}"), **options)


def _widget_showing(name: str, value: object, bounds: object) -> _Widget:
    """A change of ours makes a new widget, so that a late report of the old one can be ignored."""
    widgets = st.session_state.setdefault("widgets", {})
    if name not in widgets:
        widgets[name] = _Widget(0, bounds, value)
    elif widgets[name].value != value or widgets[name].bounds != bounds:
        widgets[name] = _Widget((widgets[name].edition + 1) % _EDITIONS, bounds, value)
    return widgets[name]


def _on_this_page(name: str) -> str:
    """A key that two pages share loses its value on the way from one to the other."""
    return f"{name}_on_{st.session_state['page_visit'][0]}"
