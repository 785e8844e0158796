"""The parts of the Correlations page that are about a pair."""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import number
from lagviz.correlation.cross_correlation import CrossCorrelation, ccf
from lagviz.correlation.lagged import check_varies
from lagviz.correlation.lead import relation
from lagviz.correlation.moving_window import moving_ccf
from lagviz.correlation.slots import usual_step
from lagviz.data.quality import outside_records
from lagviz.data.timegrid import Step, on_grid
from lagviz.figures.correlation import (
    cross_correlogram,
    moving_figure,
    overlay_figure,
    overlay_table,
    pairs_figure,
)
from lagviz.ui import choices, display, workspace
from lagviz.ui.choices import Count, Pick

USUAL_LAGS = (-20, 20)
_STRONG = 0.5
_LEAST_WINDOW = 20
# With less of its steps filled, most lags of a series would have no pairs.
_LEAST_ON_A_GRID = 0.12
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


@dataclass(frozen=True, eq=False)
class Timed:
    """Series with the step that their lags count in. Unless `uneven`, `values` has a row for every step."""

    values: pd.DataFrame
    step: Step
    uneven: bool

    @property
    def length(self) -> int:
        if self.uneven:
            return int((self.values.index[-1] - self.values.index[0]) / self.step.size)
        return len(self.values)

    @property
    def slot(self) -> object:
        """For the `step` of `acf` and `ccf`."""
        return self.step.size if self.uneven else None

    def regular(self) -> pd.DataFrame:
        if self.uneven:
            raise InputError("This needs evenly spaced values. Choose a regular step on the Prepare page.")
        return self.values


def timed(names: list[str]) -> Timed:
    def compute() -> Timed:
        values = workspace.ready().values[names]
        for _, series in values.items():
            check_varies(series)
        own = values.dropna(how="all")
        with suppress(InputError):
            grid, step = on_grid(values)
            if (grid.count() / (~outside_records(grid)).sum()).min() >= _LEAST_ON_A_GRID:
                return Timed(grid, step, uneven=False)
        return Timed(own, usual_step([own[name] for name in names]), uneven=True)

    return workspace.remember(("timed", *names), compute)


def cross_correlations(timed_pair: Timed, lags: tuple[int, int]) -> tuple[CrossCorrelation, CrossCorrelation]:
    """The result to go by, which is the prewhitened one where that can be had, and the raw one."""
    pair, step = timed_pair.values, timed_pair.step
    x, y = pair.columns

    def draw(kind: str, help: str) -> CrossCorrelation:
        result = workspace.remember(
            (kind, x, y, lags),
            lambda: ccf(pair[x], pair[y], lags[1], kind != "raw", min_lag=lags[0], step=timed_pair.slot),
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


def lag_to_show(result: CrossCorrelation, raw: CrossCorrelation) -> int | None:
    """The best lag or, failing that, one with a strong raw correlation."""
    strength = raw.table["value"].abs()
    return int(strength.idxmax()) if result.best_lag is None and strength.max() > _STRONG else result.best_lag


def pair_finding(result: CrossCorrelation, raw: CrossCorrelation, step: Step) -> str:
    lag = lag_to_show(result, raw)
    if lag is None or result.best_lag is not None:
        return result.finding
    strongest = relation(raw.x, raw.y, lag, raw.table.loc[lag, "value"], step)
    return f"{result.finding} In the raw correlation {strongest}, as a shared cycle or drift can cause."


def overlay(timed_pair: Timed, raw: CrossCorrelation, best_lag: int | None) -> None:
    pair, step = timed_pair.values, timed_pair.step
    picture, control = st.columns([3.6, 1], vertical_alignment="center", gap="medium")
    with control:
        lag = Count(_shift_choice(pair), raw.min_lag, raw.max_lag, best_lag or 0).slider(
            f"Shift ({step.units})",
            "Moves the first series later by this much. At the right lag the two line up.",
        )
        r, lower = raw.table.loc[lag, ["value", "lower"]]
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
