"""The controls of the Network page."""

import math
from functools import partial

import streamlit as st

from lagviz.evaluation.network import Network, methods_with_links
from lagviz.evaluation.sweep import selection_methods
from lagviz.figures.network_view import opening_threshold, weight_scale
from lagviz.figures.placement import Placement
from lagviz.models.registry import MODELS, full_name
from lagviz.ui.pages.models.controls import method_help
from lagviz.ui.pages.models.study import Study, choose_method, choose_model
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets.binding import bind, bind_among
from lagviz.ui.widgets.choices import noted
from lagviz.ui.widgets.focus import Focus


def network_controls(
    study: Study, network: Network, placement: Placement, columns: list[Place]
) -> tuple[float, str | None]:
    """The smallest weight to show, and the series whose links alone are wanted."""
    with columns[0]:
        _method(study)
    with columns[1]:
        _setting(study)
    with columns[2]:
        model = study.with_links
        threshold = _threshold(network, placement, f"threshold {model.label} p = {model.p}")
    with columns[3]:
        focus = Focus("focus", study.panel.names)
        focus.selectbox("Links of one series", "Its incoming and outgoing links, whatever the threshold.")
    return threshold, focus.value


def _method(study: Study) -> None:
    current = study.with_links
    methods = [
        name
        for name in methods_with_links()
        if MODELS[name].suits(study.panel) and (name == current.name or not MODELS[name].is_reference)
    ]

    def chosen(method: str) -> None:
        # Among the selection methods k means the same, so it carries over.
        if current.tuned_to and {method, current.name} <= set(selection_methods()):
            choose_model(method, current.tuned_to)
        else:
            choose_method(method)

    st.selectbox(
        noted("Method", full_name(current.name)),
        format_func=full_name,
        help=method_help(methods),
        **bind_among("method", methods, current.name, chosen),
    )


def _setting(study: Study) -> None:
    current = study.with_links
    if current.tuned_setting is None:
        return
    settings = sorted({each.tuned_to for each in (*study.options(current.name), current)})
    st.select_slider(
        current.tuned_label or current.tuned_setting,
        # A slider needs two positions.
        settings * 2 if len(settings) == 1 else settings,
        format_func="{:g}".format,
        disabled=len(settings) == 1,
        help="Changes the current model, here and on the other pages.",
        **bind("network_k", current.tuned_to, partial(choose_model, current.name), settings),
    )


def _threshold(network: Network, placement: Placement, choice: str) -> float:
    """Each model has its own, as weights shrink with the number of variables."""
    heaviest, decimals = weight_scale(network)
    scale = 10**decimals
    chosen = analysis().setting(choice)
    threshold = float(min(opening_threshold(network, placement) if chosen is None else chosen, heaviest))
    st.slider(
        noted("Threshold on weight", threshold),
        0.0,
        math.ceil(heaviest * scale) / scale,
        step=1 / scale,
        format=f"%.{decimals}f",
        help="Lighter links are hidden. It starts at the top quarter, as far as that stays legible.",
        **bind("threshold", threshold, partial(choose, choice), (heaviest, decimals)),
    )
    return threshold
