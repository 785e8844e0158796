"""The parts of the Correlations page that are about a pair."""

import pandas as pd
import streamlit as st

from lagviz.correlation.cross import CrossCorrelation, ccf
from lagviz.correlation.moving import moving_ccf
from lagviz.correlation.pairs import striking_pair
from lagviz.data.timegrid import Step
from lagviz.errors import InputError
from lagviz.figures.correlation import (
    cross_correlogram,
    moving_figure,
    overlay_figure,
    overlay_table,
)
from lagviz.ui import choices, display, workspace
from lagviz.ui.choices import Count, Pick
from lagviz.wording import number

USUAL_LAGS = (-20, 20)
_LEAST_WINDOW = 20
_CLOSE_UP = 120
_WHITENED_HELP = (
    "Both series are filtered by an autoregressive model of the first, which takes out its memory. What is "
    "left shows at which lag a change arrives. Bars within the grey 95% band could be chance; red marks "
    "the lag that still stands out after allowing for the number of lags. The result depends somewhat on "
    "which series is first. Click a bar to overlay the series at that lag."
)
_RAW_HELP = (
    "The plain correlation at each lag. A series that changes slowly smears it over many lags, so the 95% "
    "band is widened by Bartlett's formula for the memory of both."
)


def opening_pair() -> tuple[str, str]:
    """The leader and follower that a page starts with."""
    ready = workspace.ready()
    return workspace.remember("pair", lambda: striking_pair(ready.values.mask(ready.filled)))


def cross_correlations(
    pair: pd.DataFrame, step: Step, lags: tuple[int, int]
) -> tuple[CrossCorrelation, CrossCorrelation]:
    """The result to go by, which is the prewhitened one where that can be had, and the raw one."""
    x, y = pair.columns

    def draw(kind: str, help: str) -> CrossCorrelation:
        result = workspace.remember(
            (kind, x, y, lags), lambda: ccf(pair[x], pair[y], lags[1], kind != "raw", min_lag=lags[0])
        )
        figure = cross_correlogram(result, step)
        display.chart(
            f"Cross-correlation, {kind}",
            f"ccf_{kind}",
            figure,
            result.table,
            help,
            lambda point: choices.put(_shift_choice(pair), round(point["x"])),
        )
        return result

    left, right = st.columns(2, gap="medium")
    with right:
        raw = draw("raw", _RAW_HELP)
    with left:
        try:
            return draw("prewhitened", _WHITENED_HELP), raw
        except InputError as error:
            st.warning(display.message(error))
            return raw, raw


def overlay(pair: pd.DataFrame, step: Step, raw: CrossCorrelation, best_lag: int | None) -> None:
    picture, control = st.columns([3.6, 1], vertical_alignment="center", gap="medium")
    with control:
        lag = Count(_shift_choice(pair), raw.min_lag, raw.max_lag, best_lag or 0).slider(
            f"Shift ({step.units})",
            "Moves the first series later by this much. At the right lag the two line up.",
        )
        r, lower = raw.table.loc[lag, ["value", "lower"]]
        display.caption(f"At this shift the raw correlation is {number(round(r, 2), 2)}.")
        table = shown = overlay_table(pair, lag, flip=r < lower)
        if len(table) > 1.5 * _CLOSE_UP:
            view = Pick("overlay_view", [f"Last {_CLOSE_UP}", "All"], f"Last {_CLOSE_UP}")
            if view.buttons("Steps shown", "A short shift is hard to see in a long series.") != "All":
                shown = table.tail(_CLOSE_UP)
    moved = f"moved {step.span(abs(lag))} {'later' if lag > 0 else 'earlier'}" if lag else "not moved"
    figure = overlay_figure(shown, raw.x, raw.y, moved + " and upside down" * bool(r < lower))
    with picture:
        help = "Each series is standardised, so that their shapes can be compared."
        display.chart(
            "The two series overlaid", "overlay", figure, table.set_axis(pair.columns, axis=1), help
        )


def moving(pair: pd.DataFrame, step: Step, lags: tuple[int, int]) -> None:
    if len(pair) < 2 * _LEAST_WINDOW:
        raise InputError(f"A moving window needs {2 * _LEAST_WINDOW} rows. Choose a longer period.")
    picture, control = st.columns([3.6, 1], vertical_alignment="center", gap="medium")
    with control:
        window = Count("window", _LEAST_WINDOW, len(pair) // 2, min(len(pair) // 5, 2000)).slider(
            f"Window ({step.units})", "A short window follows quick changes; a long one sees weaker links."
        )
        result = workspace.remember(
            ("moving", *pair.columns, lags, window), lambda: moving_ccf(pair, step, lags, window)
        )
        display.statement(result.finding)
    with picture:
        display.chart(
            f"Cross-correlation in a moving window; above 0, {pair.columns[0]} leads",
            "moving",
            moving_figure(result, step),
            result.table,
            "Each series is whitened by its own autoregressive model. A steady delay is a level stripe.",
        )
    display.notes(result.notes)


def _shift_choice(pair: pd.DataFrame) -> str:
    return f"shift {list(pair.columns)}"
