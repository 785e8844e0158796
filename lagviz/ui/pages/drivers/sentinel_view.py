"""With one variable at many sites: which few of them predict the others."""

from typing import Any

import streamlit as st

from lagviz.data.coordinates import coordinates
from lagviz.drivers.findings import is_gain
from lagviz.drivers.guess import ALL_SERIES
from lagviz.drivers.sentinels import USUAL_MOST, Sentinels, find_sentinels
from lagviz.drivers.treatment import Overrides
from lagviz.figures.drivers import site_bars
from lagviz.figures.placement import on_map
from lagviz.figures.sentinels import sentinel_curve, sentinel_map
from lagviz.project import snippets
from lagviz.ui import display, python_code, question, workspace
from lagviz.ui.binding import folded
from lagviz.ui.pages.drivers import controls
from lagviz.ui.pages.drivers.sites import offer_map, sites_table
from lagviz.ui.waiting import ProgressBar


def found(target: str, overrides: dict[str, Any]) -> Sentinels:
    variable, wanted = _variable(target), Overrides(**overrides)
    with ProgressBar("Choosing sentinel sites…") as bar:
        return workspace.remember(
            ("sentinels", variable, wanted),
            lambda: find_sentinels(question.cleaned(), variable, USUAL_MOST, wanted, bar.part(0, 1)),
        )


def _variable(target: str) -> str | None:
    return target if target in question.guess().drivers or target != ALL_SERIES else None


def show(top: display.Place, more: display.Place, target: str, notes: list[str]) -> None:
    with more, folded(st.popover, "Preparation", width="stretch"):
        overrides = controls.overrides(target)
    result = found(target, overrides)
    display.finding(top, result.finding)
    left, right = st.columns([1, 1.15], gap="medium")
    with left:
        display.chart(
            "Error against the number of sentinel sites",
            "sentinel_curve",
            sentinel_curve(result.table, len(result.chosen)),
            result.table,
            "Sites are added one at a time, by their validation error. The dotted line marks the fewest that "
            "come within 2 points of the lowest.",
        )
    with right:
        _map(result)
    added = result.table.iloc[1:]
    display.table(
        "Sentinels, in the order chosen",
        "sentinels",
        {
            "Number": added.index,
            "Site": added["site"],
            "Validation error": added["validation_error"].map("{:.0%}".format),
            "Test error": added["test_error"].map("{:.0%}".format),
        },
        result.table,
        "Each error is that at the other sites, with this sentinel and those above it.",
    )
    display.notes([*result.notes, *notes])
    python_code.show(snippets.sentinels(_variable(target), overrides))


def _map(result: Sentinels) -> None:
    places = coordinates(sites_table(result._series))
    help = "How much less error each other site has with the sentinels, on the test period."
    if places is None:
        display.chart(
            "Error saved per site", "sentinel_sites", site_bars(result.by_site, None), result.by_site, help
        )
        offer_map()
        return
    title = "The sentinels" if is_gain(result.gain, result.p) else "The sites that were tried"
    display.chart(
        f"{title}, and the error saved elsewhere",
        "sentinel_sites",
        sentinel_map(on_map(places), result.by_site, result.chosen),
        result.by_site,
        f"{help} Outlines: Natural Earth.",
    )
