"""All pairs at once: who leads whom, directly or through others."""

import pandas as pd
import streamlit as st

from lagviz.correlation.direct.links import links
from lagviz.correlation.lagged import longest_lag
from lagviz.correlation.leaders import flowing_order
from lagviz.correlation.observations import Observations, observations_of
from lagviz.correlation.reach import suited_lag
from lagviz.correlation.scan import LEAST_SHARING, scan
from lagviz.storage.snippets import READY
from lagviz.ui.pages.lead_and_lag import graph, views
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import choices, display, python_code, question, remedies
from lagviz.ui.widgets.python_code import computed
from lagviz.ui.widgets.scope import Scope, scope_control

CAVEAT = (
    "Of the linked pairs, up to 5% may be chance. Two series that follow a third also lead each other: "
    "switch to direct links to tell those apart. Leading is not causing."
)


def show() -> None:
    with remedies.preparation_on_failure():
        remedies.require_several_series(workspace.ready().values.columns)
        seen = workspace.remember(
            "observations", lambda: observations_of(workspace.ready(), None, "This page needs")
        )
    lags, switches, limits = st.columns([3, 3, 1.6], vertical_alignment="center", gap="medium")
    with switches.container(gap="xxsmall"):
        direct = choices.switch(
            "direct",
            "Direct links only",
            "Keeps a link only if no other series explains it, and says why each of the others appears.",
        )
        can_share = not direct and seen.values.shape[1] >= LEAST_SHARING
        if can_share:
            choices.switch(
                "remove_shared",
                "Remove shared signal",
                "Takes the mean of all series out of each, to show what links a pair beyond a common trend.",
            )
    with limits:
        scope = scope_control(seen.values.index, seen.step, pairs=True)
    usual = workspace.remember("suited lag", lambda: suited_lag(seen.values, seen.step))
    if direct:
        _direct(seen, usual, lags, scope)
    else:
        _all_pairs(seen, usual, lags, scope, without_shared=can_share and analysis().choices.remove_shared)


def _framed(finding: str) -> str:
    return question.framed(finding) + (" This covers all sites." if workspace.asked().site else "")


def _all_pairs(seen: Observations, usual: int, lags: Place, scope: Scope, *, without_shared: bool) -> None:
    with lags:
        # Neighbouring cells always move together, which would drown every lead.
        span = choices.Span(
            "scan_lags", 0, longest_lag(len(seen.values)), (int(workspace.is_gridded()), usual)
        )
        low, high = span.slider(
            f"Lags, either way ({seen.step.units})", "Start at 1 to look past what moves at the same time."
        )
    settings = {
        "max_lag": high,
        "min_lag": low or None,
        "remove_shared": without_shared or None,
        **scope.keywords,
    }
    with remedies.preparation_on_failure():
        result = computed("result", scan, READY, doing="Scanning all pairs…", **settings)
    display.finding(_framed(result.finding))
    views.chosen_pair(result.table, result.max_lag, seen.step)
    views.scanned(result, len(views.names_in(result.table)), repr(settings))
    views.ranking(result)
    display.notes([*result.notes, CAVEAT])
    python_code.show(["print(result.finding)", "print(result.table)"])


def _direct(seen: Observations, usual: int, lags: Place, scope: Scope) -> None:
    with lags:
        max_lag = choices.Count("longest_link", 1, longest_lag(len(seen.values)), usual).slider(
            f"Longest lag ({seen.step.units})", "A direct link has a lag from 1 up to this."
        )
    with remedies.preparation_on_failure():
        found = computed(
            "result", links, READY, doing="Looking for direct links…", max_lag=max_lag, **scope.keywords
        )
    display.finding(_framed(found.finding))
    direct = found.table.assign(significant=True, at_edge=False, explanation=None)
    pairs = pd.concat([direct, found.indirect.assign(significant=True, at_edge=False)])
    views.chosen_pair(pairs, found.max_lag, found._step)
    code = choices.tabs(
        "direct_tab",
        {
            "Matrix": lambda: views.linked(
                direct, len(found.series), found._step, (max_lag, scope), flowing_order
            ),
            "Graph": lambda: graph.show(found, scope),
        },
    )
    views.direct_tables(found)
    display.notes([*found.notes, "Of the direct links, up to 5% may be chance. Leading is not causing."])
    python_code.show(
        ["print(result.finding)", "print(result.table)", "print(result.indirect)", *(code or [])]
    )
