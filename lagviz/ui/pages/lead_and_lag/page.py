"""All pairs at once: who leads whom, directly or through others."""

import streamlit as st

from lagviz.correlation.lagged import longest_lag
from lagviz.correlation.leaders import flowing_order
from lagviz.correlation.scan import LEAST_SHARING, run_scan
from lagviz.project import snippets
from lagviz.ui import choices, direct_links, display, python_code, remedies, workspace
from lagviz.ui.pages.lead_and_lag import views
from lagviz.ui.scope import Scope, scope_control
from lagviz.ui.waiting import ProgressBar

CAVEAT = (
    "Of the linked pairs, up to 5% may be chance. Two series that follow a third also lead each other: "
    "switch to direct links to tell those apart. Leading is not causing."
)


def show() -> None:
    top = display.start_page("Lead and lag")
    with remedies.preparation_on_failure():
        remedies.require_several_series(workspace.ready().values.columns)
        seen = direct_links.observations()
    lags, switches, limits, pair = st.columns([2.1, 2.3, 1.25, 4], vertical_alignment="center")
    with switches.container(gap="xxsmall"):
        choices.switch(
            "direct",
            "Direct links only",
            "Keeps a link only if no other series explains it, and says why each of the others appears.",
        )
        direct = choices.is_on("direct")
        can_share = not direct and seen.values.shape[1] >= LEAST_SHARING
        if can_share:
            choices.switch(
                "remove_shared",
                "Remove shared signal",
                "Takes the mean of all series out of each, to show what links a pair beyond a common trend.",
            )
    with limits:
        scope = scope_control(seen.values.index, seen.step, pairs=True)
    if direct:
        _direct(top, lags, pair, scope)
    else:
        _all_pairs(top, lags, pair, scope, without_shared=can_share and choices.is_on("remove_shared"))


def _all_pairs(
    top: display.Place, lags: display.Place, pair: display.Place, scope: Scope, *, without_shared: bool
) -> None:
    seen = direct_links.observations()
    with lags:
        # Neighbouring cells always move together, which would drown every lead.
        usual = (1 if workspace.is_gridded() else 0, direct_links.opening_lag())
        low, high = choices.Span("scan_lags", 0, longest_lag(len(seen.values)), usual).slider(
            f"Lags, either way ({seen.step.units})", "Start at 1 to look past what moves at the same time."
        )
    settings = (low, high, without_shared, scope.among, scope.season)
    with remedies.preparation_on_failure(), ProgressBar("Scanning all pairs…") as bar:
        result = workspace.remember(
            ("scan", settings), lambda: run_scan(workspace.ready(), *settings, bar.part(0, 1))
        )
    display.finding(top, result.finding)
    with pair:
        views.chosen_pair(result.table, result.max_lag, result._step)
    views.scanned(result, len(views.names_in(result.table)), settings)
    views.ranking(result)
    display.notes([*result.notes, CAVEAT])
    python_code.show(snippets.scan(low, high, without_shared, scope.keywords))


def _direct(top: display.Place, lags: display.Place, pair: display.Place, scope: Scope) -> None:
    with lags:
        max_lag = direct_links.lag_slider()
    with remedies.preparation_on_failure():
        found = direct_links.found(max_lag, scope)
    display.finding(top, found.finding)
    table = found.table.assign(significant=True, at_edge=False)
    with pair:
        views.chosen_pair(table, found.max_lag, found._step)
    views.linked(table, found._values.shape[1], found._step, ("direct", max_lag, scope), flowing_order)
    views.direct_tables(found)
    display.notes([*found.notes, "Of the direct links, up to 5% may be chance. Leading is not causing."])
    python_code.show(snippets.links(max_lag, scope.keywords))
