"""The cross-correlation of a pair, and each series' correlation with its own past."""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, percent
from lagviz.correlation.autocorrelation import own_past_finding
from lagviz.correlation.lagged import longest_lag
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, shell, workspace
from lagviz.ui.choices import Pick, Span
from lagviz.ui.pages.correlations import pair_views as views
from lagviz.ui.pages.correlations import series_views

MUCH_FILLED = 0.25

shell.enter()
top = display.start_page("Correlations")
with remedies.preparation_on_failure():
    ready = workspace.ready()

names = list(ready.values.columns)
leader, follower = names if len(names) == 2 else views.opening_pair()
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
pair = views.timed(chosen)
with lag_range:
    reach = longest_lag(pair.length)
    low, high = Span("lags", -reach, reach, views.USUAL_LAGS).slider(
        f"Lags ({pair.step.units})",
        "The lags to look at. The more there are, the stronger one must be to stand out.",
    )
most = max(abs(low), abs(high), 1)


def show_pair() -> list[str]:
    """Returns its code."""
    result, raw = views.cross_correlations(pair, (low, high))
    doubtful = result.best_lag is not None and ready.filled[chosen].mean().max() > MUCH_FILLED
    display.finding(
        top,
        views.pair_finding(result, raw, pair.step)
        + " Much of this is filled, which can fake a lag." * bool(doubtful),
    )
    choices.tabs(
        "pair_tab",
        {
            "Overlaid": lambda: views.overlay(pair, raw, views.lag_to_show(result, raw)),
            "Pairs at each lag": lambda: views.pair_counts(pair, raw),
            "Does the delay drift?": lambda: views.moving(pair.regular(), pair.step, (low, high)),
        },
    )
    notes = list(result.notes)
    if result.best_lag is None and raw.best_lag is not None:
        notes.append(
            f"The raw correlation does stand out, which a slow or shared drift can cause: {raw.finding}"
        )
    if len(names) > 2 and (x, y) == (leader, follower):
        notes.append(
            "The page opened on the most striking of all pairs, and the bands do not allow for that search."
        )
    if filled := [
        f"{percent(share)} of {name}" for name, share in ready.filled[chosen].mean().items() if share
    ]:
        notes.append(f"The bands count filled values as observed: {listing(filled)}.")
    display.notes(notes)
    return snippets.correlation(result, pair.slot, prewhitened=result is not raw)


own, code = x, []
if others:
    try:
        code = show_pair()
    except InputError as error:
        st.warning(display.message(error))
    st.subheader("A series and its own past", anchor=False)
    own = Pick("own_past", chosen, x).selectbox(
        "Series", "The series that the tabs below are about.", width=320
    )
alone = views.timed([own])
if not others:
    display.finding(top, own_past_finding(series_views.autocorrelations(alone, most)[1], alone.step))

choices.tabs(
    "series_tab",
    {
        "Autocorrelation": lambda: series_views.own_past(alone, most),
        "Is it stationary?": lambda: series_views.stationary(alone.regular()[own]),
        "ARIMA": lambda: series_views.arima(alone.regular()[own], alone.step),
    },
)
if not others:
    remedies.offer_example("A cross-correlation needs two series, and the data has only one.")
python_code.show([*code, *snippets.own_past(own, most, alone.slot)])
