"""The parts of the Lead and lag page. A table of links has the columns of a scan's."""

from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.core.phrases import counted, number, p_value
from lagviz.correlation.direct.links import Links
from lagviz.correlation.lead import relation
from lagviz.correlation.leaders import (
    MOST_DRAWN,
    both_ways,
    grouped_order,
    links_to_draw,
    partners,
    strongest_series,
)
from lagviz.correlation.scan import Scan
from lagviz.data.calendar.step import Step
from lagviz.figures.leaders import lag_matrix, leaders_and_followers
from lagviz.ui.pages.correlations.pair_views import shift_setting
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose, go_to
from lagviz.ui.widgets import choices, display, question

Ordering = Callable[[pd.DataFrame], pd.Index]

_MOST_LINKS = 15_000
_MOST_PARTNERS = 16
_MOST_RANKED = 500


def names_in(links: pd.DataFrame) -> list[str]:
    return sorted({*links["leader"].unique(), *links["follower"].unique()})


def scanned(result: Scan, series: int, settings: Hashable) -> None:
    links = links_to_draw(result.table)
    if not links["significant"].any():
        display.statement(
            "With no lag that stands out, the figures show the pairs that come nearest. Do not rely on them.",
            bold=False,
        )
    elif not result.min_lag and 2 * (links["lag"] == 0).sum() > len(links):
        display.caption(
            "Most pairs move at the same time. Start the lags at 1 to see the weaker leads behind that."
        )
    linked(links, series, result._step, settings, grouped_order)


def linked(links: pd.DataFrame, series: int, step: Step, settings: Hashable, ordering: Ordering) -> None:
    if len(links):
        left, right = st.columns([1.7, 1], gap="medium")
        with left:
            _matrix(links, series, step, settings, ordering)
        with right:
            _one_series(links, step)


def chosen_pair(table: pd.DataFrame, max_lag: int, step: Step) -> None:
    """The pair that was clicked; or else the strongest lead, of the question's series if it has one."""
    table, (first, second) = table.dropna(subset="value"), analysis().choices.scan_pair or ("", "")
    if table.empty:
        return
    leads = table[table["significant"] & (table["lag"] > 0)]
    candidates = (
        table[(table["leader"] == first) & (table["follower"] == second)],
        table[(table["leader"] == second) & (table["follower"] == first)],
        leads[leads["follower"] == workspace.asked().series],
        leads,
        table,
    )
    pair = next(rows for rows in candidates if len(rows)).iloc[0]
    text = relation(pair["leader"], pair["follower"], pair["lag"], pair["value"], step)
    if not pair["significant"]:
        verdict = "peak at the end of the range" if pair["at_edge"] else "could be chance"
        text = f"{pair['leader']} and {pair['follower']}: {verdict}"
    elif isinstance(why := pair.get("explanation"), str):
        text += f", but not directly: {why}"

    def open_it() -> None:
        leader, follower = pair["leader"], pair["follower"]
        if not pair["lag"] and leader in workspace.asked().sites.values():
            leader, follower = follower, leader  # Neither leads, so the target can stay.
        question.ask_about_pair(leader, follower)
        choose("lags", (-max_lag - 1, max_lag + 1))
        choose(shift_setting(leader, follower), int(pair["lag"]))
        go_to("correlations")

    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="pair"):
        display.statement(text, bold=False)
        help = "This pair becomes the question. Click a mark or a row to choose another."
        st.button("Open in Correlations", help=help, on_click=open_it)


def _matrix(links: pd.DataFrame, series: int, step: Step, settings: Hashable, ordering: Ordering) -> None:
    in_pairs = len(names_in(links))
    whole = analysis().choices.whole_scan

    def draw() -> tuple[pd.DataFrame, pd.Index]:
        shown = links.head(_MOST_LINKS) if whole else strongest_series(links, MOST_DRAWN)
        return both_ways(shown), ordering(shown)

    ways, order = workspace.remember(("lag matrix", settings, whole), draw)
    display.chart(
        "Best lag and strength"
        + (" of each linked pair" if links["significant"].all() else ", none significant"),
        "lag_matrix",
        lag_matrix(ways, order, step),
        lambda: both_ways(links).set_index("series"),
        "Blue: the row leads the column. Orange: it follows. Grey: no lag. The larger the mark, the stronger "
        "the correlation. Click one to choose its pair, and drag to zoom in.",
        _pair_clicked(ways, focus=True),
    )
    sentences = ["Size is strength; a circle is a negative correlation."]
    if len(order) < in_pairs or len(links) > _MOST_LINKS:
        sentences.append(
            f"Drawn: {len(ways) // 2:,} pairs among the {len(order):,} series with the strongest."
        )
    if in_pairs < series:
        sentences.append(f"Not drawn: {series - in_pairs:,} series in no such pair.")
    display.caption(" ".join(sentences))
    if in_pairs > MOST_DRAWN:
        choices.switch(
            "whole_scan", f"Show all {in_pairs:,} linked series", "Drag over the matrix to zoom in."
        )


def _one_series(links: pd.DataFrame, step: Step) -> None:
    first = workspace.asked().series
    if first not in names_in(links):
        first = links["leader"].iloc[(links["lag"] > 0).argmax()]
    name = choices.Pick("scan_series", names_in(links), str(first)).selectbox(
        "Leaders and followers of", "Any series that has a link."
    )
    own = partners(links, name).sort_values("value", key=abs, ascending=False)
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


def ranking(result: Scan) -> None:
    top, step = result.table.dropna(subset="value").head(_MOST_RANKED), result._step
    verdicts = top["significant"].map({True: "✓ Yes", False: "Could be chance"})
    readable = _readable(top, step) | {
        "95% interval": [
            _interval(*ends, step) for ends in zip(top["lead_lower"], top["lead_upper"], strict=True)
        ],
        "Correlation": top["value"].map(lambda r: number(r, 2)),
        "Overlap": top["pairs"].map("{:,} values".format),
        "Linked": verdicts.mask(top["at_edge"], "At the end of the range"),
        "Evidence": top["p"].map(p_value),
    }
    help = "The correlation is that of the shocks, as on Correlations. Click a row to choose its pair."
    _table("Pairs, strongest first", "pairs", readable, top, result.table, help)


def direct_tables(found: Links) -> None:
    direct, indirect, step = found.table.head(_MOST_RANKED), found.indirect.head(_MOST_RANKED), found._step
    if len(direct):
        readable = _readable(direct, step) | {
            "Coefficient": direct["coefficient"].map(number),
            "Partial correlation": direct["value"].map(lambda r: number(r, 2)),
            "Evidence": direct["p"].map(p_value),
        }
        help = (
            "The coefficient is the change in the follower per unit of the leader. Click a row to choose it."
        )
        _table("Direct links, strongest first", "direct_links", readable, direct, found.table, help)
    if len(indirect):
        readable = _readable(indirect, step) | {
            "Correlation": indirect["value"].map(lambda r: number(r, 2)),
            "Why it appears": indirect["explanation"],
        }
        help = "Pairs that the scan of all pairs finds, but in which neither leads the other directly."
        _table("Links that are not direct", "indirect_links", readable, indirect, found.indirect, help)


def _readable(links: pd.DataFrame, step: Step) -> dict[str, Any]:
    lags = [step.span(lag) if lag else "none" for lag in links["lag"]]
    return {"Leader": links["leader"], "Follower": links["follower"], "Lag": lags}


def _interval(lower: float, upper: float, step: Step) -> str:
    if pd.isna(lower):
        return ""
    return "that lag alone" if lower == upper else step.between(lower, upper)


def _table(
    title: str, key: str, readable: dict[str, Any], shown: pd.DataFrame, whole: pd.DataFrame, help: str
) -> None:
    if len(shown) < len(whole):
        title += f" ({len(shown):,} of {len(whole):,})"
    display.table(
        title,
        key,
        readable,
        whole,
        f"{help} The download has all rows.",
        lambda row: choose("scan_pair", tuple(shown.iloc[row][["leader", "follower"]])),
    )


def _pair_clicked(ways: pd.DataFrame, *, focus: bool) -> Callable[[dict[str, Any]], None]:
    def on_click(point: dict[str, Any]) -> None:
        if isinstance(row := point.get("customdata"), int):
            series, other, lag = ways.iloc[row][["series", "other", "lag"]]
            choose("scan_pair", (series, other) if lag >= 0 else (other, series))
            if focus:
                choose("scan_series", series)

    return on_click
