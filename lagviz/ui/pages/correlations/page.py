"""The cross-correlation of a pair, and each series' correlation with its own past."""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import LEVEL, longest_lag
from lagviz.correlation.striking_pair import pairs_searched
from lagviz.data.calendar import ALL_YEAR, Season
from lagviz.data.variables import beside, labels_of
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, workspace
from lagviz.ui.choices import Pick, Span
from lagviz.ui.pages.correlations import pair_views, series_views
from lagviz.ui.pages.correlations.timed import Timed, timed
from lagviz.ui.scope import scope_control


def show() -> None:
    top = display.start_page("Correlations")
    with remedies.preparation_on_failure():
        names = list(workspace.ready().values.columns)
    usual = names if len(names) == 2 else list(workspace.opening_pair())
    pair, lags, season = _controls(names, usual)
    chosen, most = list(pair.values.columns), max(*map(abs, lags), 1)
    own, code = chosen[0], []
    if len(chosen) > 1:
        try:
            code = _pair(top, pair, lags, season, _searched() if chosen == usual else 1)
        except InputError as error:
            st.warning(display.message(error))
        st.subheader("A series and its own past", anchor=False)
        own = Pick("own_past", chosen, own).selectbox(
            "Series", "The series that the tabs below are about.", width=320
        )
    alone = timed([own])
    if len(chosen) == 1:
        display.finding(top, series_views.autocorrelations(alone, most)[1].finding)
    choices.tabs(
        "series_tab",
        {
            "Autocorrelation": lambda: series_views.own_past(alone, most),
            "Is it stationary?": lambda: series_views.stationary(alone.regular()[own]),
            "ARIMA": lambda: series_views.arima(alone.regular()[own], alone.step),
        },
    )
    if len(chosen) == 1:
        remedies.offer_example("A cross-correlation needs two series, and the data has only one.")
    python_code.show([*code, *snippets.own_past(own, most, alone.slot)])


def _searched() -> int:
    ready = workspace.ready()
    return workspace.remember(
        "pairs searched", lambda: pairs_searched(ready.values.columns, labels_of(ready))
    )


def _controls(names: list[str], usual: list[str]) -> tuple[Timed, tuple[int, int], Season]:
    """The chosen pair, or the only series; the range of lags; and the times that count."""
    leader, follower = usual
    first, second, lag_range, limits = st.columns([1, 1, 1.4, 0.52], vertical_alignment="center")
    with first:
        x = Pick("x", names, leader).selectbox("First series", "At a positive lag, this series leads.")
    others, chosen = [name for name in names if name != x], [x]
    if others:
        with second:
            y = Pick("y", others, _partner(x, leader, follower)).selectbox(
                "Second series", "At a positive lag, this series follows."
            )
        chosen.append(y)
    pair = timed(chosen)
    with lag_range:
        reach = longest_lag(pair.length)
        lags = Span("lags", -reach, reach, (-pair.opening_lag, pair.opening_lag)).slider(
            f"Lags ({pair.step.units})",
            "The lags to look at. The more there are, the stronger one must be to stand out.",
        )
    with limits:
        season = scope_control(pair.values.index, pair.step).season if others else ALL_YEAR
    return pair, lags, season


def _partner(x: str, leader: str, follower: str) -> str:
    """The second series follows the first to its site."""
    labels = labels_of(workspace.ready())
    near = [] if labels is None else beside(x, labels)
    return next(name for name in (follower, leader, *near[::-1]) if name != x and (name in near or not near))


def _pair(top: display.Place, pair: Timed, lags: tuple[int, int], season: Season, searched: int) -> list[str]:
    """Returns its code. The pair was picked as the most striking of `searched` pairs."""
    result, raw = pair_views.cross_correlations(pair, lags, season)
    best_lag = None if result is None else result.best_lag
    choices.tabs(
        "pair_tab",
        {
            "Overlaid": lambda: pair_views.overlay(pair, raw, best_lag),
            "Does the delay drift?": lambda: pair_views.moving(pair, lags),
            "Classic prewhitening": lambda: pair_views.classic(pair, lags),
            "Pairs at each lag": lambda: pair_views.pair_counts(pair, result or raw),
        },
    )
    if result is None:
        display.finding(top, f"There is too little to tell whether {raw.x} or {raw.y} comes first.")
        return []
    finding, notes = result.finding, list(result.notes)
    if result.p < LEVEL <= result.p * searched:
        finding = (
            f"{result.x} and {result.y} were picked as the most striking of {searched:,} pairs, and show no "
            "more than such a search finds by chance."
        )
        notes.append(f"Had you chosen this pair beforehand, the finding would be: {result.finding}")
    elif searched > 1:
        among = "all pairs" if labels_of(workspace.ready()) is None else "the pairs it searched"
        notes.append(f"The page opened on the most striking of {among}. Lead and lag tests them all.")
    if result.p >= LEVEL > raw.p:
        notes.append("The raw correlation does stand out, which a shared cycle, a drift or a fill can cause.")
    display.finding(top, finding)
    display.notes(notes)
    return snippets.correlation(result, pair.slot, season.keywords)
