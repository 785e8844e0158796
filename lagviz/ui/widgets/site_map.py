"""A pydeck map of sites that can be clicked."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from lagviz.data.coordinates import is_planar
from lagviz.figures.site_map import AREAS_LAYER, MAP_HEIGHT, SITES_LAYER, SiteMap, legend_html, site_deck
from lagviz.figures.still_map import still_map
from lagviz.storage.exports import NO_GEOJSON, geojson_bytes
from lagviz.ui.session import workspace
from lagviz.ui.widgets import display, presentation
from lagviz.ui.widgets.figure_buttons import Files


def site_map(
    title: str,
    key: str,
    drawn: SiteMap,
    numbers: pd.DataFrame,
    help: str,
    on_click: Callable[[str], None],
    sites: pd.DataFrame | None = None,
) -> None:
    """`sites` is needed where the rows of `numbers` are not the prepared data's series."""

    def clicked() -> None:
        objects = st.session_state[f"deck_{key}"].selection.objects
        for picked in (*objects.get(AREAS_LAYER, []), *objects.get(SITES_LAYER, [])):
            on_click(picked["name"])

    height = presentation.height(MAP_HEIGHT)
    if sites is None:
        sites = workspace.ready().sites
    files: Files = {"GeoJSON": ("geojson", partial(geojson_bytes, numbers, sites))}
    if is_planar(sites):
        files = {"GeoJSON": NO_GEOJSON}
    with st.container(gap="xsmall"):
        display.heading(
            title, key, numbers, f"{help} Outlines: Natural Earth.", partial(still_map, drawn), files
        )
        st.pydeck_chart(site_deck(drawn, height), height=height, key=f"deck_{key}", on_select=clicked)
        st.html(legend_html(drawn))
