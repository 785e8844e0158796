"""A pydeck map of sites that can be clicked."""

from collections.abc import Callable

import pydeck
import streamlit as st

from lagviz.figures.site_map import AREAS_LAYER, MAP_HEIGHT, SITES_LAYER


def site_map(deck: pydeck.Deck, key: str, legend: str, on_click: Callable[[str], None]) -> None:
    def clicked() -> None:
        objects = st.session_state[key].selection.objects
        for picked in (*objects.get(AREAS_LAYER, []), *objects.get(SITES_LAYER, [])):
            on_click(picked["name"])

    st.pydeck_chart(deck, height=MAP_HEIGHT, key=key, on_select=clicked)
    st.html(legend)
