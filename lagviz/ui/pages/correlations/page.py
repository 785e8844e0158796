"""The cross-correlation of a pair, and each series' correlation with its own past."""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, percent
from lagviz.correlation.lagged import longest_lag
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, workspace
from lagviz.ui.choices import Pick, Span
from lagviz.ui.pages.correlations import pair_views, series_views
from lagviz.ui.pages.correlations.pair_views import Timed

MUCH_FILLED = 0.25


def show() -> None:
    top = display.start_page("Correlations")
    with remedies.preparation_on_failure():
        names = list(workspace.ready().values.columns)
    usual = names if len(names) == 2 else list(workspace.opening_pair())
    pair, lags = _controls(names, usual)
    chosen, most = list(pair.values.columns), max(*map(abs, lags), 1)
    own, code = chosen[0], []
    if len(chosen) > 1:
        try:
            code = _pair(top, pair, lags, searched=len(names) > 2 and chosen == usual)
        except InputError as error:
            st.warning(display.message(error))
        st.subheader("A series and its own past", anchor=False)
        own = Pick("own_past", chosen, own).selectbox(
            "Series", "The series that the tabs below are about.", width=320
        )
    alone = pair_views.timed([own])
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


def _controls(names: list[str], usual: list[str]) -> tuple[Timed, tuple[int, int]]:
    """The chosen pair, or the only series; and the range of lags."""
    leader, follower = usual
    first, second, lag_range = st.columns([1, 1, 1.5], gap="medium")
    with first:
        x = Pick("x", names, leader).selectbox("First series", "At a positive lag, this series leads.")
    others, chosen = [name for name in names if name != x], [x]
    if others:
        with second:
            y = Pick("y", others, next(name for name in (follower, leader) if name != x)).selectbox(
                "Second series", "At a positive lag, this series follows."
            )
        chosen.append(y)
    pair = pair_views.timed(chosen)
    with lag_range:
        reach = longest_lag(pair.length)
        lags = Span("lags", -reach, reach, pair_views.USUAL_LAGS).slider(
            f"Lags ({pair.step.units})",
            "The lags to look at. The more there are, the stronger one must be to stand out.",
        )
    return pair, lags


def _pair(top: display.Place, pair: Timed, lags: tuple[int, int], *, searched: bool) -> list[str]:
    """Returns its code. `searched` says that the pair was picked as the most striking of many."""
    result, raw = pair_views.cross_correlations(pair, lags)
    filled = workspace.ready().filled[pair.values.columns].mean()
    finding = pair_views.pair_finding(result, raw, pair.step)
    if result.best_lag is not None and filled.max() > MUCH_FILLED:
        finding += " Much of this is filled, which can fake a lag."
    display.finding(top, finding)
    choices.tabs(
        "pair_tab",
        {
            "Overlaid": lambda: pair_views.overlay(pair, raw, pair_views.lag_to_show(result, raw)),
            "Pairs at each lag": lambda: pair_views.pair_counts(pair, raw),
            "Does the delay drift?": lambda: pair_views.moving(pair.regular(), pair.step, lags),
        },
    )
    notes = list(result.notes)
    if result.best_lag is None and raw.best_lag is not None:
        notes.append(
            f"The raw correlation does stand out, which a slow or shared drift can cause: {raw.finding}"
        )
    if searched:
        notes.append(
            "The page opened on the most striking of all pairs, and the bands do not allow for that search."
        )
    if shares := [f"{percent(share)} of {name}" for name, share in filled.items() if share]:
        notes.append(f"The bands count filled values as observed: {listing(shares)}.")
    display.notes(notes)
    return snippets.correlation(result, pair.slot, prewhitened=result is not raw)
