"""With one variable at many sites: which few of them predict the others."""

import pandas as pd
import streamlit as st

from lagviz.data.coordinates import coordinates
from lagviz.drivers.sentinels import Sentinels, sentinels
from lagviz.evaluation.driver_gain import is_gain
from lagviz.figures.drivers import site_bars
from lagviz.figures.placement import on_map
from lagviz.figures.sentinels import sentinel_curve, sentinel_map
from lagviz.storage.snippets import READY
from lagviz.ui.pages.drivers import controls
from lagviz.ui.pages.drivers.sites import offer_map, sites_table
from lagviz.ui.session import workspace
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import display, python_code
from lagviz.ui.widgets.binding import folded
from lagviz.ui.widgets.python_code import computed


def found() -> Sentinels:
    asked = workspace.asked()
    variable = None if asked.is_of_all_series else asked.target
    overrides = controls.overrides(asked.target)
    return computed("result", sentinels, READY, doing="Choosing sentinels…", variable=variable, **overrides)


def show(row: Place, notes: list[str]) -> None:
    asked = workspace.asked()
    with row, folded(st.popover, "Preparation"):
        controls.variable_controls(asked.target)
    result, at = found(), "" if asked.site is None else f"_at({asked.site!r})"
    display.finding(result.finding if asked.site is None else result.finding_at(asked.site))
    if asked.candidates:
        display.caption("These need no drivers. To test the drivers, choose one series to explain.")
    elif asked.guess.peers:
        display.caption("To learn what leads one of the series, choose it after Explain, above.")
    left, right = st.columns([1, 1.15], gap="medium")
    with left:
        display.chart(
            "Error against the number of sentinels",
            "sentinel_curve",
            sentinel_curve(result.table, len(result.chosen)),
            result.table.assign(chosen=result.table["site"].isin(result.chosen)),
            "They are added one at a time, by their validation error. The dotted line marks the fewest that "
            "come within 2 points of the lowest.",
        )
    with right:
        _map(result)
    added = result.table.iloc[1 : len(result.chosen) + 1]
    display.table(
        "Sentinels, in the order chosen",
        "sentinels",
        {
            "Number": added.index,
            result._noun.capitalize(): added["site"],
            "Validation error": added["validation_error"].map("{:.0%}".format),
            "Test error": added["test_error"].map("{:.0%}".format),
        },
        added,
        "Each error is that of the others, with this sentinel and those above it.",
    )
    display.notes([*result.notes, *notes])
    python_code.show([f"print(result.finding{at})", "print(result.table)"])


def _map(result: Sentinels) -> None:
    places = coordinates(sites_table(result.series))
    help = "How much less error each of the others has with the sentinels, on the test period."
    ranks = pd.Series(
        range(1, len(result.chosen) + 1), pd.Index(result.chosen, name="site"), "Int64", "sentinel"
    )
    numbers = pd.concat([ranks, result.by_site], axis=1)
    if places is None:
        display.chart(
            f"Error saved per {result._noun}",
            "sentinel_sites",
            site_bars(result.by_site, None),
            numbers,
            help,
        )
        offer_map()
        return
    title = "The sentinels" if is_gain(result.gain, result.p) else "The sites that were tried"
    display.chart(
        f"{title}, and the error saved elsewhere",
        "sentinel_sites",
        sentinel_map(on_map(places), result.by_site, result.chosen),
        numbers,
        f"{help} Outlines: Natural Earth.",
    )
