"""The cross-correlation of a pair, and each series' correlation with its own past."""

import streamlit as st

from lagviz import InputError, acf, ccf, pacf
from lagviz.correlation.auto import own_past_finding
from lagviz.correlation.cross import CrossCorrelation
from lagviz.correlation.lagged import LEAST_PAIRS
from lagviz.correlation.pairs import striking_pair
from lagviz.figures.correlation import correlogram, cross_correlogram, overlay_figure, overlay_table
from lagviz.ui import choices, display, offers, shell, workspace
from lagviz.ui.choices import Count, Pick, Span
from lagviz.wording import listing, percent

MOST_LAG = 200
CLOSE_UP = 120
WHITENED_HELP = (
    "Both series are filtered by an autoregressive model of the first, which takes out its memory. What is "
    "left shows at which lag a change arrives. Bars within the grey 95% band could be chance; red marks "
    "the lag that still stands out after allowing for the number of lags. The result depends somewhat on "
    "which series is first. Click a bar to overlay the series at that lag."
)
RAW_HELP = (
    "The plain correlation at each lag. A series that changes slowly smears it over many lags, so the 95% "
    "band is widened by Bartlett's formula for the memory of both."
)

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


def cross_correlation(title: str, key: str, help: str, *, prewhiten: bool) -> CrossCorrelation | None:
    try:
        result = workspace.remember(
            (key, x, y, low, high), lambda: ccf(values[x], values[y], high, prewhiten, min_lag=low)
        )
    except InputError as error:
        if prewhiten:
            st.warning(display.message(error))
            return None
        raise
    figure = cross_correlogram(result, step)
    display.chart(
        title, key, figure, result.table, help, lambda point: choices.put(f"lag {x}|{y}", round(point["x"]))
    )
    return result


def overlay(result: CrossCorrelation, raw: CrossCorrelation) -> None:
    picture, control = st.columns([3.6, 1], vertical_alignment="center", gap="medium")
    with control:
        lag = Count(f"lag {x}|{y}", raw.min_lag, raw.max_lag, result.best_lag or 0).slider(
            f"Shift ({step.units})",
            "Moves the first series later by this much. At the right lag the two line up.",
        )
        r = raw.table["value"].fillna(0).loc[lag]
        flip = bool(raw.table["lower"].loc[lag] > r)
        display.caption(f"At this shift the raw correlation is {r:.2f}.".replace("-", "−"))
    moved = f"moved {step.span(abs(lag))} {'later' if lag > 0 else 'earlier'}" if lag else "not moved"
    table = overlay_table(values[[x, y]], lag, flip=flip)
    if len(table) > 1.5 * CLOSE_UP:
        views = {f"Last {CLOSE_UP}": table.tail(CLOSE_UP), "All": table}
        with control:
            shown = views[
                Pick("overlay_view", list(views), f"Last {CLOSE_UP}").buttons(
                    "Steps shown", "A short shift is hard to see in a long series."
                )
            ]
    else:
        shown = table
    with picture:
        figure = overlay_figure(shown, x, y, moved + " and upside down" * flip)
        display.chart(
            "The two series overlaid",
            "overlay",
            figure,
            table.set_axis([x, y], axis=1),
            "Each series is standardised, so that their shapes can be compared.",
        )


notes: list[str] = []
if others:
    left, right = st.columns(2, gap="medium")
    with right:
        raw = cross_correlation("Cross-correlation, raw", "ccf_raw", RAW_HELP, prewhiten=False)
    with left:
        whitened = cross_correlation(
            "Cross-correlation, prewhitened", "ccf_prewhitened", WHITENED_HELP, prewhiten=True
        )
    if raw and (result := whitened or raw):
        display.finding(top, result.finding)
        overlay(result, raw)
        notes += result.notes
        if whitened and whitened.best_lag is None and raw.best_lag is not None:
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
own = (
    Pick("own_past", [x, y], x).selectbox("Series", "The series whose autocorrelation is shown.", width=320)
    if others
    else x
)
most = max(abs(low), abs(high), 1)
auto, partial = workspace.remember(
    ("acf", own, most), lambda: (acf(values[own], most), pacf(values[own], most))
)
left, right = st.columns(2, gap="medium")
with left:
    display.chart(
        "Autocorrelation (ACF)",
        "acf",
        correlogram(auto.table.iloc[1:], step),
        auto.table,
        "The correlation with the series' own past. The grey band is Bartlett's, at 95%.",
    )
with right:
    display.chart(
        "Partial autocorrelation (PACF)",
        "pacf",
        correlogram(partial.table.iloc[1:], step),
        partial.table,
        "What each lag adds to the shorter ones. The last bar clear of the band suggests a lag order.",
    )
display.notes(note for note in (*auto.notes, *partial.notes) if note not in notes)
if not others:
    display.finding(top, own_past_finding(partial, step))
    offers.offer_example("A cross-correlation needs two series, and the data has only one.")
