"""The cross-correlation of a pair, and each series' correlation with its own past."""

import streamlit as st

from lagviz.correlation.auto import own_past_finding
from lagviz.correlation.lagged import LEAST_PAIRS
from lagviz.correlation.pairs import striking_pair
from lagviz.ui import correlation_views as views
from lagviz.ui import display, offers, shell, workspace
from lagviz.ui.choices import Pick, Span
from lagviz.wording import listing, percent

MOST_LAG = 200

shell.enter()
top = display.start_page("Correlations")
values, step = offers.grid_or_stop()
ready = workspace.ready()

names = list(values.columns)
leader, follower = (
    names
    if len(names) == 2
    else workspace.remember("pair", lambda: striking_pair(ready.values.mask(ready.filled)))
)
reach = max(1, min(MOST_LAG, len(values) // 3, len(values) - LEAST_PAIRS))
first, second, lag_range = st.columns([1, 1, 1.5], gap="medium")
with first:
    x = Pick("x", names, leader).selectbox("First series", "At a positive lag, this series leads.")
others = [name for name in names if name != x]
if others:
    with second:
        y = Pick("y", others, next(name for name in (follower, leader) if name != x)).selectbox(
            "Second series", "At a positive lag, this series follows."
        )
with lag_range:
    low, high = Span("lags", -reach, reach, (-20, 20)).slider(
        f"Lags ({step.units})",
        "The lags to look at. The more there are, the stronger one must be to stand out.",
    )


notes: list[str] = []
own = x
if others:
    pair = values[[x, y]]
    result, raw = views.cross_correlations(pair, step, (low, high))
    display.finding(top, result.finding)
    views.overlay(pair, step, raw, result.best_lag)
    notes += result.notes
    if result.best_lag is None and raw.best_lag is not None:
        notes.append(
            f"The raw correlation does stand out, which a slow or shared drift can cause: {raw.finding}"
        )
    if len(names) > 2 and (x, y) == (leader, follower):
        notes.append(
            "The page opened on the most striking of all pairs, and the bands do not allow for that search."
        )
    if filled := [
        f"{percent(share)} of {name}" for name, share in ready.filled[[x, y]].mean().items() if share
    ]:
        notes.append(f"The bands count filled values as observed: {listing(filled)}.")
    display.notes(notes)

st.subheader("A series and its own past", anchor=False)
if others:
    own = Pick("own_past", [x, y], x).selectbox(
        "Series", "The series whose autocorrelation is shown.", width=320
    )
auto, partial = views.own_past(values[own], step, max(abs(low), abs(high), 1))
display.notes(note for note in (*auto.notes, *partial.notes) if note not in notes)
if not others:
    display.finding(top, own_past_finding(partial, step))
    offers.offer_example("A cross-correlation needs two series, and the data has only one.")
