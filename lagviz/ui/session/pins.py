"""The figures that the visitor has pinned for the report."""

from dataclasses import replace

import plotly.graph_objects as go

from lagviz.storage.analysis import Pin
from lagviz.storage.figure_json import frozen
from lagviz.storage.snippets import literal
from lagviz.ui.session.tab import Shown, analysis, tab, update

_MOST_BYTES = 100 * 2**20


def add(title: str, figure: go.Figure, page: Shown) -> str:
    """Returns what became of it."""
    origin, pins, settings = analysis().origin, analysis().pins, page.settings
    if page.recipe is not None:
        steps = ", ".join(f"{name} = {literal(value)}" for name, value in page.recipe.keywords.items())
        data = f"{origin.title}: {origin.extent}. {origin.about}".strip()
        settings = {"Data": data, "Preparation": steps or "None", **settings}
    pin = Pin(
        title,
        frozen(figure),
        "",
        page.title,
        page.finding,
        tuple(settings.items()),
        tuple(page.notes),
        page.code,
    )
    if any((each.title, each.figure) == (pin.title, pin.figure) for each in pins):
        return "That figure is on the Report page already."
    if sum(len(each.figure) for each in (*pins, pin)) > _MOST_BYTES:
        return "The report is full, at 100 MB. Remove a figure from it first."
    update(pins=(*pins, pin))
    return f"Pinned as figure {len(pins) + 1} of the Report page."


def set_caption(at: int, caption: str) -> None:
    pins = analysis().pins
    update(
        pins=tuple(replace(pin, caption=caption) if place == at else pin for place, pin in enumerate(pins))
    )


def move(at: int, to: int) -> None:
    order = list(analysis().pins)
    # A second click can arrive before the page has caught up with the first.
    if at < len(order):
        order.insert(to, order.pop(at))
    update(pins=tuple(order))


def remove(pin: Pin) -> None:
    tab().removed_pin = pin
    update(pins=tuple(each for each in analysis().pins if each != pin))


def bring_back() -> None:
    if pin := tab().removed_pin:
        tab().removed_pin = None
        update(pins=(*analysis().pins, pin))
