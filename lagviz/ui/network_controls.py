"""The controls of the Network page."""

import math
from functools import partial

import pandas as pd
import streamlit as st

from lagviz.figures.network import legible_count
from lagviz.figures.placing import Placement
from lagviz.ui import choices
from lagviz.ui.study import Study, choose_model
from lagviz.ui.study_controls import METHOD_HELP
from lagviz.var.network import Network, default_threshold


def network_controls(study: Study, network: Network, placement: Placement) -> tuple[float, str | None]:
    """The smallest weight to show, and the series whose links alone are wanted."""
    method, k = study.current.method, study.current.k
    assert k is not None
    methods, ks = study.possible_methods, sorted({*study.ks(method), k})
    columns = st.columns([2.2, 2.5, 2.5, 2.5], gap="medium")
    bound = choices.bind("network_method", method, partial(choose_model, k=k), methods)
    columns[0].segmented_control("Method", methods, required=True, help=METHOD_HELP, **bound)
    columns[1].select_slider(
        "k, predicting series each",
        ks * 2 if len(ks) == 1 else ks,
        disabled=len(ks) == 1,
        help="Changes the current model, here and on the other pages.",
        **choices.bind("network_k", k, partial(choose_model, method), ks),
    )
    with columns[2]:
        threshold = _threshold(network, placement, f"threshold {study.current}")
    with columns[3]:
        return threshold, _focus(study.panel.names)


def set_focus(name: str | None) -> None:
    choices.put("focus", name)


def _threshold(network: Network, placement: Placement, choice: str) -> float:
    """Each model has its own, as weights shrink with the number of variables."""
    heaviest = network.edges["weight"].max() if len(network.edges) else 1.0
    decimals = 2 - math.floor(math.log10(heaviest))
    scale, usual = 10**decimals, default_threshold(network, legible_count(network.edges, placement))
    threshold = float(min(choices.get(choice, math.floor(usual * scale) / scale), heaviest))
    st.slider(
        "Threshold on weight",
        0.0,
        math.ceil(heaviest * scale) / scale,
        step=1 / scale,
        format=f"%.{decimals}f",
        help="Lighter links are hidden. It starts at the top quarter, as far as that stays legible.",
        **choices.bind("threshold", threshold, partial(choices.put, choice), (heaviest, decimals)),
    )
    return threshold


def _focus(names: pd.Index) -> str | None:
    focus = choices.get("focus") if choices.get("focus") in names else None
    st.selectbox(
        "Links of one series",
        list(names),
        index=None,
        placeholder="All; or click one",
        help="Its incoming and outgoing links, whatever the threshold.",
        **choices.bind("focus", focus, set_focus, list(names)),
    )
    return focus
