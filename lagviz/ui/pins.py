"""The figures that the visitor has pinned for the report."""

from collections.abc import Iterable
from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from lagviz.data.descriptions import extent
from lagviz.project.analysis import Pin
from lagviz.project.figure_json import frozen
from lagviz.project.settings import changed_steps
from lagviz.project.snippets import literal
from lagviz.ui import workspace
from lagviz.ui.page_record import Shown

_MOST_BYTES = 100 * 2**20


def pins() -> tuple[Pin, ...]:
    return st.session_state.get("pins", ())


def set_pins(new: Iterable[Pin]) -> None:
    st.session_state["pins"] = tuple(new)


def add(title: str, figure: go.Figure, page: Shown) -> None:
    source, steps = workspace.source(), changed_steps(workspace.page_recipe())
    data = {
        "Data": f"{source.title}: {extent(source.data)}. {source.about}".strip(),
        "Preparation": ", ".join(f"{name} = {literal(value)}" for name, value in steps.items()) or "None",
    }
    settings = page.settings if page.page == "Lab" else data | page.settings
    pin = Pin(
        title,
        frozen(figure),
        "",
        page.page,
        page.finding,
        tuple(settings.items()),
        tuple(page.notes),
        page.code,
    )
    if any((each.title, each.figure) == (pin.title, pin.figure) for each in pins()):
        st.toast("That figure is on the Report page already.")
    elif sum(len(each.figure) for each in (*pins(), pin)) > _MOST_BYTES:
        st.toast("The report is full, at 100 MB. Remove a figure from it first.")
    else:
        set_pins([*pins(), pin])
        st.toast(f"Pinned as figure {len(pins())} of the Report page.")


def set_caption(at: int, caption: str) -> None:
    set_pins(replace(pin, caption=caption) if place == at else pin for place, pin in enumerate(pins()))


def move(at: int, to: int) -> None:
    order = list(pins())
    # A second click can arrive before the page has caught up with the first.
    if at < len(order):
        order.insert(to, order.pop(at))
    set_pins(order)


def remove(pin: Pin) -> None:
    st.session_state["removed_pin"] = pin
    set_pins(each for each in pins() if each != pin)


def bring_back() -> None:
    if pin := st.session_state.pop("removed_pin", None):
        set_pins([*pins(), pin])
