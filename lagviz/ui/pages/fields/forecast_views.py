"""A field's forecast: its controls, maps, errors and weights."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import number
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset
from lagviz.data.descriptions import value_title
from lagviz.data.prepare import learnt_until
from lagviz.data.recipe import Recipe
from lagviz.field.findings import weights_finding
from lagviz.field.forecast import METHODS, FieldForecast, forecast_finding, run_forecast
from lagviz.field.maps import LEAST_ROWS, without_fills
from lagviz.field.models import FORECASTERS, Settings
from lagviz.field.titles import titled
from lagviz.figures import field_curves, field_maps
from lagviz.figures.canvas import Canvas
from lagviz.figures.style import time_labels
from lagviz.storage import snippets
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import choices, display, python_code, question
from lagviz.ui.widgets.binding import folded
from lagviz.ui.widgets.choices import Count, Pick
from lagviz.ui.widgets.waiting import ProgressBar

METHOD_HELP = (
    "tpca forecasts the time series of the patterns that cells share. spca does the same for the patterns "
    "that times share. stpca weighs the two by their errors. auto takes the best on the validation rows."
)
_BOTH = "best of both"
_MEASURES = {"mae": "MAE", "rmse": "RMSE", "mape": "MAPE %"}
_MOST_AHEAD, _MOST_ORIGINS = 24, 120


def kept_components() -> int | None:
    return analysis().choices.field_components


def components_control() -> None:
    help = "How many patterns are forecast. Empty leaves it to the scree test."
    choices.amount(
        "field_components", "Components", help, min_value=1, step=1, format="%d", placeholder="Scree test"
    )


def forecast(canvas: Canvas, values: pd.DataFrame, step: Step) -> str:
    data = workspace.ready()
    method, forecaster, horizon, end = _controls(data, values, step)
    settings, recompute = Settings(kept_components()), analysis().choices.field_recompute

    def run() -> FieldForecast:
        with ProgressBar("Fitting and validating…") as bar:
            known = replace(data, values=values.iloc[:end], raw=data, recipe=Recipe())
            return run_forecast(
                known, method, horizon, forecaster, settings, recompute, bar.part(0, 1), compare=True
            )

    result = workspace.remember(("field", method, forecaster, horizon, end, settings, recompute), run)
    actual = workspace.remember("observed", lambda: without_fills(data).values).reindex_like(result.values)
    errors = result.errors(actual) if actual.notna().any(axis=None) else None
    show_maps(canvas, result, actual, step, value_title(data))
    views = {
        "Error by horizon": lambda: show_errors(result, errors, step),
        "Importance weights": lambda: _weights(result, step),
    }
    if errors is not None:
        views["Table of errors"] = partial(_error_table, result, errors, actual, step)
    choices.tabs("field_detail", views)
    display.notes(result.notes)
    python_code.show(
        snippets.field_forecast(result, values.index[end - 1], settings.components, scored=errors is not None)
    )
    pooled = f" This pools all {values.shape[1]:,} series." if workspace.asked().series else ""
    return forecast_finding(result, errors) + pooled


def show_maps(canvas: Canvas, result: FieldForecast, actual: pd.DataFrame, step: Step, title: str) -> None:
    ahead = Count("field_ahead", 0, result.horizon - 1, 0)
    maps = {
        "forecast": result.values,
        "actual": actual,
        "error": result.values - actual.set_axis(result.values.index),
    }
    display.on_release("field_forecast", partial(choose, ahead.name))
    display.chart(
        "Forecast maps",
        "field_forecast",
        field_maps.forecast_maps(
            canvas, result.values[canvas.names], actual[canvas.names], step, title, ahead.value
        ),
        lambda: pd.concat(maps, names=["map"]).dropna(how="all"),
        "Drag the slider for each step ahead. The colours are the same at every step, and errors use the "
        "same span as values. A black dot has no real sample at that time. Outlines: Natural Earth.",
    )


def show_errors(result: FieldForecast, errors: pd.DataFrame | None, step: Step) -> None:
    charts = []
    if errors is not None:
        table = errors.xs("mae", axis=1, level="measure").rename(
            columns={"forecast": f"{result.method}, {result.forecaster}"}
        )
        charts.append(
            ("Error of this forecast", "field_errors", table, "One forecast can be lucky or unlucky.")
        )
    if not result.test.empty:
        help = "Over many origins in the last rows that were seen. Earlier rows chose the method and weights."
        charts.append(("Error in the test period", "field_test", result.test, help))
    for column, (title, key, table, help) in zip(
        st.columns(len(charts) or 1, gap="medium"), charts, strict=False
    ):
        with column:
            figure = field_curves.horizon_figure(table, step, "Mean absolute error")
            display.chart(title, key, figure, table, f"{help} Persistence repeats the last map.")


def _controls(data: Dataset, values: pd.DataFrame, step: Step) -> tuple[str, str | None, int, int]:
    rows = len(values)
    first, second, third, more = st.columns([3, 2.5, 2.6, 1.4], gap="medium", vertical_alignment="center")
    with first:
        methods = METHODS if values.shape[1] > 2 else METHODS[:2]
        method = Pick("field_method", methods, "auto").selectbox("Method", METHOD_HELP, format_func=titled)
    with second:
        forecasters = (*FORECASTERS, _BOTH) if method == "auto" else FORECASTERS
        forecaster = Pick("field_forecaster", forecasters, "ar").selectbox(
            "Forecaster",
            "Of each component: ar is a linear autoregression. wavelet-nn splits it into three bands and "
            "fits a small neural network to each, which takes longer.",
            format_func=titled,
        )
    horizon = question.horizon_within(step, min(_MOST_AHEAD, rows // 4), min(step.usual_reach, rows // 8))
    question.say_if_shortened(step, horizon)
    # Whatever the recipe has learnt must lie before the forecast.
    learnt = learnt_until(data)
    earliest = max(
        LEAST_ROWS, rows - _MOST_ORIGINS, 0 if learnt is None else int((values.index <= learnt).sum())
    )
    ends = list(range(min(earliest, rows), rows + 1))
    names = dict(zip(ends, time_labels(values.index[np.array(ends) - 1]), strict=True))
    with third:
        end = Pick("field_end", ends, max(rows - horizon, ends[0])).slider(
            "Last time seen",
            "Later maps are held back to compare with. At the far right, the forecast runs past the end.",
            format_func=names.__getitem__,
        )
    with more, folded(st.popover, "More", width="stretch"):
        components_control()
        choices.switch(
            "field_recompute",
            "Recompute the components",
            "Takes them afresh after each forecast map is added.",
        )
    return method, None if forecaster == _BOTH else forecaster, horizon, end


def _weights(result: FieldForecast, step: Step) -> None:
    if result.validation.empty or result.weights.isna().any():
        raise InputError("Weights need at least 3 series, and enough rows to validate on.")
    display.statement(weights_finding(result.weights))
    rule = "Each model's weight is inverse to its error."
    charts = [
        (
            "Importance weight per step ahead",
            "field_weights",
            result.weights,
            step,
            f"{rule} The median over the validation origins.",
        ),
        (
            "Importance weight through time",
            "field_weights_by_time",
            result.weights_by_time,
            None,
            f"{rule} In sample, one step ahead.",
        ),
    ]
    for column, (title, key, weights, per, help) in zip(st.columns(2, gap="medium"), charts, strict=True):
        with column:
            display.chart(title, key, field_curves.weights_figure(weights, per), weights, help)


def _error_table(result: FieldForecast, errors: pd.DataFrame, actual: pd.DataFrame, step: Step) -> None:
    by = Pick("field_errors_by", ["Per step", "Per cell"], "Per step").buttons(
        "Errors", "Pooled over the cells, or over the steps.", label_visibility="collapsed"
    )
    table = errors
    if by == "Per cell":
        table = result.errors(actual, "cell").sort_values(("forecast", "mae"), ascending=False)
    shown = table.dropna(how="all").dropna(how="all", axis=1)
    readable = {"Ahead": map(step.span, shown.index)} if by == "Per step" else {"Cell": shown.index}
    readable |= {
        f"{_MEASURES[measure]}, {model}": column.map(number) for (model, measure), column in shown.items()
    }
    flat = table.set_axis([f"{measure} {model}" for model, measure in table.columns], axis=1)
    help = "MAPE is given only where the values stay away from zero."
    display.table("Errors of this forecast", "field_error_table", readable, flat, help)
