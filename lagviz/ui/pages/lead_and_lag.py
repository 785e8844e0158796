"""All pairs at once: who leads whom."""

from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.core.phrases import counted, number, p_value
from lagviz.correlation.lagged import longest_lag
from lagviz.correlation.lead import relation
from lagviz.correlation.leaders import MOST_DRAWN, both_ways, grouped_order, links_to_draw, strongest_series
from lagviz.correlation.scan import LEAST_SHARING, Scan, run_scan
from lagviz.data.timegrid import Step
from lagviz.figures.leaders import lag_matrix, leaders_and_followers
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, workspace
from lagviz.ui.pages.correlations.pair_views import USUAL_LAGS

_MOST_LINKS = 15_000
_MOST_PARTNERS = 16
_MOST_RANKED = 500


CAVEAT = (
    "Of the linked pairs, up to 5% may be chance. Two series that follow a third also lead each other, and "
    "leading is not causing."
)


def show() -> None:
    top = display.start_page("Lead and lag")
    values, step = remedies.grid_or_stop()
    remedies.require_several_series(values.columns)
    lag_column, shared_column, pair_column = st.columns(
        [2.2, 2.2, 4.4], vertical_alignment="center", gap="medium"
    )
    with lag_column:
        # Neighbouring cells always move together, which would drown every lead.
        usual = (1 if workspace.is_gridded() else 0, 14)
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
    with pair_column:
        _chosen_pair(result, step)
    _links(result, values.shape[1], step, settings)
    _ranking(result, step)
    display.notes([*result.notes, CAVEAT])
    python_code.show(snippets.scan(*settings))


def _links(result: Scan, series: int, step: Step, settings: Hashable) -> None:
    links = links_to_draw(result.table)
    if not links["significant"].any():
        display.statement(
            "With no linked pair, the figures show those that come nearest. They could all be chance.",
            bold=False,
        )
    elif not result.min_lag and 2 * (links["lag"] == 0).sum() > len(links):
        display.caption(
            "Most pairs move at the same time. Start the lags at 1 to see the weaker leads behind that."
        )
    if len(links):
        left, right = st.columns([1.7, 1], gap="medium")
        with left:
            _matrix(links, series, step, settings)
        with right:
            _one_series(links, step)


def _chosen_pair(result: Scan, step: Step) -> None:
    table = result.table.dropna()
    if table.empty:
        return
    chosen = choices.get("scan_pair", ())
    picked = table[table["leader"].isin(chosen) & table["follower"].isin(chosen)]
    leads = table[table["significant"] & (table["lag"] > 0)]
    pair = next(rows for rows in (picked, leads, table) if len(rows)).iloc[0]
    with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
        text = relation(pair["leader"], pair["follower"], pair["lag"], pair["value"], step)
        if not pair["significant"]:
            text += ", which could be chance"
        display.statement(text, bold=False)
        reach = max(result.max_lag, USUAL_LAGS[1])
        opened = st.button(
            "Open in Correlations",
            help="Click a mark or a row to choose another pair.",
            on_click=choices.put_all,
            args=({"x": pair["leader"], "y": pair["follower"], "lags": (-reach, reach)},),
        )
    if opened:
        st.switch_page("pages/correlations.py")


def _matrix(links: pd.DataFrame, series: int, step: Step, settings: Hashable) -> None:
    linked = len({*links["leader"], *links["follower"]})
    whole = choices.is_on("whole_scan")

    def draw() -> tuple[pd.DataFrame, pd.Index]:
        shown = links.head(_MOST_LINKS) if whole else strongest_series(links, MOST_DRAWN)
        return both_ways(shown), grouped_order(shown)

    ways, order = workspace.remember(("lag matrix", settings, whole), draw)
    display.chart(
        "Best lag and strength"
        + (" of each linked pair" if links["significant"].all() else ", none significant"),
        "lag_matrix",
        lag_matrix(ways, order, step),
        lambda: both_ways(links).pivot(index="series", columns="other", values="lag"),
        "Blue: the row leads the column. Orange: it follows. Grey: no lag. The larger the mark, the stronger "
        "the correlation. Click one to choose its pair, and drag to zoom in.",
        _pair_clicked(ways, focus=True),
    )
    sentences = ["Size is strength; a circle is a negative correlation."]
    if len(ways) < 2 * len(links):
        sentences.append(
            f"Drawn: {len(ways) // 2:,} links among the {len(order):,} series with the strongest."
        )
    if linked < series:
        sentences.append(f"Not drawn: {series - linked:,} series in no such pair.")
    display.caption(" ".join(sentences))
    if linked > MOST_DRAWN:
        choices.switch("whole_scan", f"Show all {linked:,} linked series", "Drag over the matrix to zoom in.")


def _one_series(links: pd.DataFrame, step: Step) -> None:
    ways = both_ways(links)
    first = links["leader"].iloc[(links["lag"] > 0).argmax()]
    name = choices.Pick("scan_series", sorted(ways["series"].unique()), first).selectbox(
        "Leaders and followers of", "Any series that has a link."
    )
    own = ways[ways["series"] == name].sort_values("value", key=abs, ascending=False)
    shown = own.head(_MOST_PARTNERS).sort_values("lag", kind="stable")
    leaders, followers = (own["lag"] < 0).sum(), (own["lag"] > 0).sum()
    title = f"{name}: {counted(leaders, 'leader')}, {counted(followers, 'follower')}"
    if simultaneous := (own["lag"] == 0).sum():
        title += f", {simultaneous:,} with no lag"
    display.chart(
        title,
        "partners",
        leaders_and_followers(shown, step),
        own.set_index("series"),
        f"Up to {_MOST_PARTNERS} of the strongest; the download has all. Click one to choose that pair.",
        _pair_clicked(shown, focus=False),
    )


def _ranking(result: Scan, step: Step) -> None:
    top = result.table.dropna().head(_MOST_RANKED)
    readable = {
        "Leader": top["leader"],
        "Follower": top["follower"],
        "Lag": top["lag"].map(lambda lag: step.span(lag) if lag else "none"),
        "Correlation": top["value"].map(lambda r: number(r, 2)),
        "Overlap": top["pairs"].map("{:,} values".format),
        "Linked": top["significant"].map({True: "✓ Yes", False: "Could be chance"}),
        "Evidence": top["p"].map(p_value),
    }
    title = "Pairs, strongest first"
    if len(top) < len(result.table):
        title += f" ({len(top):,} of {len(result.table):,})"
    display.table(
        title,
        "pairs",
        readable,
        result.table,
        "Each series is first whitened by its own autoregressive model, so values differ a little from "
        "Correlations, which filters both alike. Click a row to choose its pair. The download has all pairs.",
        lambda row: choices.put("scan_pair", tuple(top.iloc[row][["leader", "follower"]])),
    )


def _pair_clicked(ways: pd.DataFrame, *, focus: bool) -> Callable[[dict[str, Any]], None]:
    def on_click(point: dict[str, Any]) -> None:
        if isinstance(row := point.get("customdata"), int):
            series, other = ways.iloc[row][["series", "other"]]
            choices.put("scan_pair", (series, other))
            if focus:
                choices.put("scan_series", series)

    return on_click
