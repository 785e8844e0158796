"""The controls of the Network page."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.evaluation.network import Network, methods_with_links
from lagviz.evaluation.sweep import selection_methods
from lagviz.figures.network_view import opening_threshold, weight_scale
from lagviz.figures.placement import Placement
from lagviz.models.registry import MODELS, full_name
from lagviz.ui import choices, display
from lagviz.ui.binding import bind
from lagviz.ui.choices import Pick
from lagviz.ui.model_controls import method_help
from lagviz.ui.model_settings import Study, choose_model
from lagviz.ui.page_record import setting
from lagviz.ui.variable_choice import DIRECT_LINKS

MODEL, DIRECT = "Forecast model", DIRECT_LINKS


def source_control() -> str:
    return Pick("network_source", [MODEL, DIRECT], MODEL).selectbox(
        "Links from",
        "The forecast model gives every series the links that its method chooses. Direct links are only "
        "those that stand out from chance, and that no other series explains.",
    )


def network_controls(
    study: Study, network: Network, placement: Placement, columns: list[display.Place]
) -> tuple[float, str | None]:
    """The smallest weight to show, and the series whose links alone are wanted."""
    with columns[0]:
        _method(study)
    with columns[1]:
        _setting(study)
    with columns[2]:
        model = study.current_with_links
        threshold = _threshold(network, placement, f"threshold {model.label} p = {model.p}")
    with columns[3]:
        help = "Its incoming and outgoing links, whatever the threshold, and how a shock to it spreads."
        return threshold, focus_control(study.panel.names, "Links of one series", help)


def focus_clicked(names: pd.Index) -> Callable[[dict[str, Any]], None]:
    """A second click on a series lets go of it."""
    return display.series_clicked(
        names, lambda name: _set_focus(None if name == choices.get("focus") else name)
    )


def _set_focus(name: str | None) -> None:
    choices.put("focus", name)


def _method(study: Study) -> None:
    current = study.current_with_links
    methods = [
        name
        for name in methods_with_links()
        if MODELS[name].suits(study.panel) and not MODELS[name].is_reference
    ]

    def choose(method: str) -> None:
        # Among the selection methods k means the same, so it carries over.
        if current.tuned_to and {method, current.name} <= set(selection_methods()):
            choose_model(method, current.tuned_to)
        else:
            choose_model(method, None)

    st.selectbox(
        "Method",
        methods,
        format_func=full_name,
        help=method_help(methods),
        **bind("network_method", current.name, choose, methods),
    )


def _setting(study: Study) -> None:
    current = study.current_with_links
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
    threshold = float(min(choices.get(choice, opening_threshold(network, placement)), heaviest))
    setting("Threshold on weight", threshold)
    st.slider(
        "Threshold on weight",
        0.0,
        math.ceil(heaviest * scale) / scale,
        step=1 / scale,
        format=f"%.{decimals}f",
        help="Lighter links are hidden. It starts at the top quarter, as far as that stays legible.",
        **bind("threshold", threshold, partial(choices.put, choice), (heaviest, decimals)),
    )
    return threshold


def focus_control(names: pd.Index, label: str, help: str) -> str | None:
    focus = choices.get("focus") if choices.get("focus") in names else None
    st.selectbox(
        label,
        list(names),
        index=None,
        placeholder="All; or click one",
        help=help,
        **bind("focus", focus, _set_focus, list(names)),
    )
    return focus
