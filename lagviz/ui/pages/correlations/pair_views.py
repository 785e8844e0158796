"""The parts of the Correlations page that are about a pair."""

import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import number
from lagviz.correlation.cross_correlation import CLASSIC, CrossCorrelation, ccf
from lagviz.correlation.lagged import check_varies
from lagviz.correlation.moving_window import moving_ccf
from lagviz.correlation.timed import Timed
from lagviz.data.season_limits import Season
from lagviz.figures.correlation import (
    cross_correlogram,
    moving_figure,
    overlay_figure,
    overlay_table,
    pairs_figure,
)
from lagviz.storage.snippets import Column
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import choose
from lagviz.ui.widgets import display
from lagviz.ui.widgets.choices import Count, Pick
from lagviz.ui.widgets.python_code import computed

_LEAST_WINDOW = 20
_CLOSE_UP = 120
_SHOCKS_HELP = (
    "A shock is what neither the calendar, a trend nor a series' own past foretold. Their correlation shows "
    "at which lag a change arrives. Bars within the grey 95% band could be chance; red marks a lag that "
    "still stands out after allowing for the number of lags. Click a bar to overlay the series at that lag."
)
_CLASSIC_HELP = (
    "Box and Jenkins' method: both series pass through an autoregressive filter fitted to the first. The "
    "bars then have the shape of the response. Shared cycles and wild values can fool it."
)
_RAW_HELP = (
    "The plain correlation at each lag. A series that changes slowly smears it over many lags, so the 95% "
    "band is widened by Bartlett's formula for the memory of both. Shared cycles count here, "
    "so it is no evidence of a lead."
)


def cross_correlations(
    pair: Timed, lags: tuple[int, int], season: Season
) -> tuple[CrossCorrelation | None, CrossCorrelation]:
    """Draws that of the shocks, where it can be had, and the raw one."""
    left, right = st.columns(2, gap="medium")
    with right:
        raw = _curve("raw", pair, lags, season, prewhiten=False)
        _correlogram(pair, raw, "Raw cross-correlation", "ccf_raw", _RAW_HELP, marked=False)
    with left:
        try:
            result = _curve("result", pair, lags, season)
        except InputError as error:
            st.warning(display.message(error))
            return None, raw
        _correlogram(pair, result, "Cross-correlation of the shocks", "ccf_shocks", _SHOCKS_HELP, marked=True)
    return result, raw


def classic(pair: Timed, lags: tuple[int, int], season: Season) -> None:
    result = _curve("classic", pair, lags, season, prewhiten=CLASSIC)
    title = f"Cross-correlation after an AR({result.order}) filter fitted to {result.x}"
    _correlogram(pair, result, title, "ccf_prewhitened", _CLASSIC_HELP, marked=False)


def _curve(
    name: str, pair: Timed, lags: tuple[int, int], season: Season, prewhiten: bool | str | None = None
) -> CrossCorrelation:
    options = {
        "min_lag": lags[0],
        "max_lag": lags[1],
        "prewhiten": prewhiten,
        "step": pair.slot,
        **season.keywords,
    }
    return computed(name, ccf, *map(Column, pair.values.columns), **options)


def _correlogram(
    pair: Timed, result: CrossCorrelation, title: str, key: str, help: str, *, marked: bool
) -> None:
    display.chart(
        title,
        key,
        cross_correlogram(result, result._step, marked=marked),
        result.table,
        help,
        lambda point: choose(shift_setting(*pair.values.columns), round(point["x"])),
    )


def overlay(timed_pair: Timed, raw: CrossCorrelation, best_lag: int | None) -> None:
    pair, step = timed_pair.values, timed_pair.step
    picture, control = st.columns([3.6, 1], vertical_alignment="center", gap="medium")
    with control:
        lag = Count(shift_setting(*pair.columns), raw.min_lag, raw.max_lag, best_lag or 0).slider(
            f"Shift ({step.units})",
            "Moves the first series later by this much. At the right lag the two line up.",
        )
        r, lower = raw.table.loc[lag, ["value", "lower"]]
        if pd.notna(r):
            display.caption(f"At this shift the raw correlation is {number(round(r, 2), 2)}.")
        table = shown = overlay_table(pair, lag, timed_pair.slot, flip=r < lower)
        if len(table) > 1.5 * _CLOSE_UP:
            view = Pick("overlay_view", [f"Last {_CLOSE_UP}", "All"], f"Last {_CLOSE_UP}")
            if view.buttons("Steps shown", "A short shift is hard to see in a long series.") != "All":
                shown = table.tail(_CLOSE_UP)
                if timed_pair.uneven:
                    end = min(column.last_valid_index() for _, column in table.items())
                    shown = table.loc[end - _CLOSE_UP * step.size : end]
    moved = f"moved {step.shift(lag)}" if lag else "not moved"
    if r < lower:
        moved += " and upside down"
    figure = overlay_figure(shown, raw.x, raw.y, moved, uneven=timed_pair.uneven)
    with picture:
        help = "Each series is standardised, so that their shapes can be compared."
        display.chart(
            "The two series overlaid", "overlay", figure, table.set_axis(pair.columns, axis=1), help
        )


def pair_counts(pair: Timed, result: CrossCorrelation) -> None:
    help = "How many pairs of values each correlation rests on. Fewer pairs widen the band."
    display.chart(
        "Pairs of values", "pair_counts", pairs_figure(result.table["pairs"], pair.step), result.table, help
    )


def moving(timed_pair: Timed, lags: tuple[int, int]) -> None:
    pair, step = timed_pair.regular(), timed_pair.step
    for _, series in pair.items():
        check_varies(series)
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
            f"Cross-correlation in a moving window, at all times; above 0, {pair.columns[0]} leads",
            "moving",
            moving_figure(result, step),
            result.table,
            "From the shocks of the two series. A steady delay is a level stripe.",
        )


def shift_setting(leader: str, follower: str) -> str:
    return f"shift {[leader, follower]}"
