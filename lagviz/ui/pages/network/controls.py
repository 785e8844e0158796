"""The controls of the Network page."""

import math
from functools import partial

import pandas as pd
import streamlit as st

from lagviz.evaluation.network import Network, default_threshold
from lagviz.figures.network import legible_count
from lagviz.figures.placement import Placement
from lagviz.models.trial import SELECTING
from lagviz.ui import choices
from lagviz.ui.model_controls import METHOD_HELP, METHOD_NAMES
from lagviz.ui.model_settings import Study, choose_model
from lagviz.ui.page_record import setting

_WITH_LINKS = ("ridge", "lasso", "pcr", "gnar")
_SETTING_LABELS = {"ridge": "Penalty", "lasso": "Penalty", "pcr": "k, components", "gnar": "k, neighbours"}
_FURTHER_HELP = (
    "\n- **ridge** and **lasso**: all series, with a penalty on large coefficients. The lasso sets most to "
    "zero.\n- **pcr**: the k main components of all series' lags.\n- **gnar**: one equation for all, on "
    "own past, the mean of k neighbours and the overall mean."
)


def network_controls(study: Study, network: Network, placement: Placement) -> tuple[float, str | None]:
    """The smallest weight to show, and the series whose links alone are wanted."""
    columns = st.columns([2.6, 2.3, 2.4, 2.4], gap="medium")
    with columns[0]:
        _method(study)
    with columns[1]:
        _setting(study)
    with columns[2]:
        threshold = _threshold(
            network, placement, f"threshold {study.current.name} p = {study.current.spec.p}"
        )
    with columns[3]:
        return threshold, _focus(study.panel.names)


def set_focus(name: str | None) -> None:
    choices.put("focus", name)


def _method(study: Study) -> None:
    current, methods = study.current, [*study.possible_methods, *_WITH_LINKS]

    def choose(method: str) -> None:
        if current.k and {method, current.method} <= set(SELECTING):
            choose_model(method, current.k)
        else:
            choose_model(method, None)

    st.selectbox(
        "Method",
        methods,
        format_func=lambda method: f"{method}: {METHOD_NAMES[method].lower()}",
        help=METHOD_HELP + _FURTHER_HELP,
        **choices.bind("network_method", current.method, choose, methods),
    )


def _setting(study: Study) -> None:
    current = study.current
    settings = sorted({each.tuned_to or 0 for each in (*study.options(current.method), current)})
    st.select_slider(
        _SETTING_LABELS.get(current.method, "k, predicting series each"),
        settings * 2 if len(settings) == 1 else settings,
        format_func="{:g}".format,
        disabled=len(settings) == 1,
        help="Changes the current model, here and on the other pages.",
        **choices.bind("network_k", current.tuned_to, partial(choose_model, current.method), settings),
    )


def _threshold(network: Network, placement: Placement, choice: str) -> float:
    """Each model has its own, as weights shrink with the number of variables."""
    heaviest = network.edges["weight"].max() if len(network.edges) else 1.0
    decimals = 2 - math.floor(math.log10(heaviest))
    scale, usual = 10**decimals, default_threshold(network, legible_count(network.edges, placement))
    threshold = float(min(choices.get(choice, math.floor(usual * scale) / scale), heaviest))
    setting("Threshold on weight", threshold)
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
