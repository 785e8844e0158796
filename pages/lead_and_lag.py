"""All pairs at once: who leads whom."""

import streamlit as st

from lagviz.correlation.lagged import longest_lag
from lagviz.correlation.scan import LEAST_SHARING, run_scan
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, shell, workspace
from lagviz.ui.pages import lead_and_lag as views

CANDIDATES = 15
CAVEAT = (
    "Of the linked pairs, up to 5% may be chance. Two series that follow a third also lead each other, and "
    "leading is not causing."
)

shell.enter()
top = display.start_page("Lead and lag")
values, step = remedies.grid_or_stop()
remedies.require_several_series(values.columns)
lag_column, shared_column, pair_column = st.columns(
    [2.2, 2.2, 4.4], vertical_alignment="center", gap="medium"
)
with lag_column:
    # Neighbouring cells always move together, which would drown every lead.
    usual = (int(workspace.is_gridded()), 14)
    low, high = choices.Span("scan_lags", 0, longest_lag(len(values)), usual).slider(
        f"Lags, either way ({step.units})", "Start at 1 to look past what moves at the same time."
    )
if can_share := values.shape[1] >= LEAST_SHARING:
    with shared_column:
        choices.switch(
            "remove_shared",
            "Remove the shared signal",
            "Takes the mean of all series out of each, to show what links a pair beyond a common trend.",
        )
without_shared = can_share and choices.is_on("remove_shared")
with remedies.preparation_on_failure(), display.ProgressBar("Scanning all pairs…") as bar:
    settings = (low, high, without_shared)
    result = workspace.remember(
        ("scan", settings), lambda: run_scan(workspace.ready(), *settings, bar.part(0, 1))
    )
display.finding(top, result.finding)

links = result.table[result.table["significant"]]
with pair_column:
    views.chosen_pair(result, step)
if links.empty:
    links = result.table.dropna().head(CANDIDATES)
    display.statement(
        "With no linked pair, the figures show those that come nearest. They could all be chance.", bold=False
    )
elif not low and 2 * (links["lag"] == 0).sum() > len(links):
    display.caption(
        "Most pairs move at the same time. Start the lags at 1 to see the weaker leads behind that."
    )
if len(links):
    left, right = st.columns([1.7, 1], gap="medium")
    with left:
        views.matrix(links, values.shape[1], step, settings)
    with right:
        views.one_series(links, step)
views.ranking(result, step)
display.notes([*result.notes, CAVEAT])
python_code.show(snippets.scanning(*settings))
