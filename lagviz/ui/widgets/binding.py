"""Tying a widget to a value that is kept elsewhere.

The browser reports all its widgets with every request, and Streamlit takes any that differs from its own
record for an edit. Unguarded, a browser that lags behind undoes our changes, or reports a widget as emptied.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from lagviz.ui.session.tab import tab
from lagviz.ui.streamlit_internals import Place

# Streamlit never frees a key's options and callback, so the keys are used in turn.
_EDITIONS = 8


@dataclass
class _Widget:
    edition: int
    bounds: object
    value: object
    save: Callable[[Any], None]
    is_edited: bool = False


def bind(
    name: str, value: object, save: Callable[[Any], None], bounds: object = None, *, as_: str | None = "value"
) -> dict[str, Any]:
    """Arguments that make a widget show `value` and hand each edit to `save`.

    The value goes in `as_` the widget's default, which a browser cannot miss and which never overwrites what
    is being typed. With None it is sent on every run until it is edited. That is for tabs and expanders,
    which a new default rebuilds, and for boxes that can be emptied, whose default must be empty.
    """
    name, here = _on_this_page(name), tab()
    widget = here.widgets.setdefault(name, _Widget(0, bounds, value, save))
    if (widget.value, widget.bounds) != (value, bounds):
        # A change of ours makes a new widget, so that a late report of the old one can be ignored.
        widget = here.widgets[name] = _Widget((widget.edition + 1) % _EDITIONS, bounds, value, save)
    widget.save, key = save, f"{name}_{widget.edition}"

    def reported() -> None:
        current = tab().widgets.get(name)
        if current and key == f"{name}_{current.edition}" and st.session_state[key] != current.value:
            current.value, current.is_edited = st.session_state[key], True
            current.save(current.value)

    if as_ is None and (st.session_state.get(key) != value or not (widget.is_edited or value is None)):
        st.session_state[key] = value
    return {"key": key, "on_change": reported} | ({as_: value} if as_ else {})


def bind_among(
    name: str, options: Sequence[Any], value: object, save: Callable[[Any], None]
) -> dict[str, Any]:
    """For a selectbox."""
    bound = bind(name, value, save, list(options))
    del bound["value"]
    return bound | {"options": options, "index": None if value is None else options.index(value)}


def folded(container: Callable[..., Place], label: str, shown: str | None = None, **options: Any) -> Place:
    """A popover or expander that stays open when elements come and go, or its `shown` label changes."""
    return container(shown or label, key=_on_this_page(f"fold {label}"), **options)


def _on_this_page(name: str) -> str:
    """A key that two pages share loses its value on the way from one to the other."""
    return f"{name}_on_{tab().page}"
