"""The cross-correlation of a pair, and each series' correlation with its own past."""

import math
from contextlib import suppress

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.correlation.lagged import LEVEL, longest_lag
from lagviz.correlation.link.sides import Side
from lagviz.correlation.link.together import clearest
from lagviz.correlation.observations import observations_of
from lagviz.correlation.striking_pair import striking_leader
from lagviz.correlation.timed import Timed, timed
from lagviz.data.season_limits import ALL_YEAR, Season
from lagviz.question.variables import MOST_DRIVERS
from lagviz.ui.pages.correlations import pair_views, series_views
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices, display, python_code, question, remedies
from lagviz.ui.widgets.choices import Pick, Span
from lagviz.ui.widgets.scope import scope_control


def show() -> None:
    with remedies.preparation_on_failure():
        workspace.ready()
    follower, leader, searched = _opening()
    pair, lags, season = _controls(follower, leader)
    is_told, own, most = False, follower, max(*map(abs, lags), 1)
    if leader:
        try:
            is_told = _pair(pair, lags, season, searched if leader.value == leader.default else 1)
        except InputError as error:
            st.warning(display.message(error))
        st.subheader("A series and its own past", anchor=False)
        own = Pick("own_past", list(pair.values.columns), follower).selectbox(
            "Series", "The series that the tabs below are about.", width=320
        )
    alone = _timed([own])
    if not leader:
        display.finding(series_views.autocorrelations(alone, most)[1].finding)
    choices.tabs(
        "series_tab",
        {
            "Autocorrelation": lambda: series_views.own_past(alone, most),
            "Is it stationary?": lambda: series_views.stationary(alone.regular()[own]),
            "ARIMA": lambda: series_views.arima(alone.regular()[own], alone.step),
        },
    )
    if not leader:
        remedies.offer_example("A cross-correlation needs two series, and the data has only one.")
    question.say_which_site()
    python_code.show(["print(result.finding)", "print(result.table)"] if is_told else [])


def _timed(names: list[str]) -> Timed:
    return workspace.remember(("timed", *names), lambda: timed(workspace.ready(), names))


def _opening() -> tuple[str, Pick[str] | None, int]:
    """The follower; the choice of its leader, if it can have one; and how many pairs were searched."""
    asked, ready = workspace.asked(), workspace.ready()
    values = ready.values
    if values.shape[1] > 1 and not (asked.candidates or asked.series):
        leader, follower = workspace.opening_pair()
        if follower == analysis().choices.drivers_focus:
            leader, follower = follower, leader
        return (
            follower,
            Pick("drivers_focus", list(values.columns.drop(follower)), leader),
            math.comb(values.shape[1], 2),
        )
    follower = workspace.shown_series()
    drivers = {series: name for name, series in asked.shown_drivers.items() if series in values}
    if not (names := drivers or {name: name for name in values.columns.drop(follower)}):
        return follower, None, 1
    leader = workspace.remember(("leader", follower, *names), lambda: _leader(follower, list(names)))
    return follower, Pick("drivers_focus", list(names.values()), names[leader]), len(names)


def _leader(follower: str, names: list[str]) -> str:
    """Of the question's drivers the one with the clearest link, as on Drivers; or else the most striking."""
    ready = workspace.ready()
    if workspace.asked().candidates and 1 < len(names) <= MOST_DRIVERS:
        with suppress(InputError):
            seen = observations_of(ready, [follower, *names], "")
            sides = {name: Side(seen.values[[name]], seen.step) for name in seen.values}
            if target := sides.pop(follower, None):
                return clearest(sides, target)
    return striking_leader(ready.values.mask(ready.filled)[[follower, *names]], follower)


def _controls(follower: str, leader: Pick[str] | None) -> tuple[Timed, tuple[int, int], Season]:
    """The pair, or the only series; the range of lags; and the times that count."""
    first, lag_range, limits = st.columns([1.2, 2, 0.8], vertical_alignment="center", gap="medium")
    names = [follower]
    with first:
        if leader:
            name = leader.selectbox(
                "Driver", "At a positive lag, it leads the target.", disabled=len(leader.options) < 2
            )
            names.insert(0, workspace.asked().shown_drivers.get(name, name))
    pair = _timed(names)
    with lag_range:
        reach = longest_lag(pair.length)
        lags = Span("lags", -reach, reach, (-pair.opening_lag, pair.opening_lag)).slider(
            f"Lags ({pair.step.units})",
            "The lags to look at. The more there are, the stronger one must be to stand out.",
        )
    with limits:
        season = scope_control(pair.values.index, pair.step).season if leader else ALL_YEAR
    return pair, lags, season


def _pair(pair: Timed, lags: tuple[int, int], season: Season, searched: int) -> bool:
    """Says whether there is a result. The pair was picked as the most striking of `searched` pairs."""
    result, raw = pair_views.cross_correlations(pair, lags, season)
    best_lag = None if result is None else result.best_lag
    choices.tabs(
        "pair_tab",
        {
            "Overlaid": lambda: pair_views.overlay(pair, raw, best_lag),
            "Does the delay drift?": lambda: pair_views.moving(pair, lags),
            "Classic prewhitening": lambda: pair_views.classic(pair, lags, season),
            "Pairs at each lag": lambda: pair_views.pair_counts(pair, result or raw),
        },
    )
    if result is None:
        display.finding(f"There is too little to tell whether {raw.x} or {raw.y} comes first.")
        return False
    finding, notes = result.finding, list(result.notes)
    if result.p < LEVEL <= result.p * searched:
        finding = (
            f"{result.x} and {result.y} were picked as the most striking of {searched:,} pairs, and show no "
            "more than such a search finds by chance."
        )
        notes.append(f"Had you chosen this pair beforehand, the finding would be: {result.finding}")
    elif searched > 1:
        notes.append(
            f"The page opened on the most striking of {searched:,} pairs. Lead and lag tests them all."
        )
    if result.p >= LEVEL > raw.p:
        notes.append("The raw correlation does stand out, which a shared cycle or a drift can cause.")
    display.finding(finding)
    display.notes(notes)
    return True
