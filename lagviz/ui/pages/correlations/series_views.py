"""The tabs of the Correlations page that are about one series."""

import pandas as pd
import streamlit as st

from lagviz.correlation.arima import identify
from lagviz.correlation.autocorrelation import Autocorrelation, acf, pacf
from lagviz.correlation.stationarity import stationarity
from lagviz.correlation.timed import Timed
from lagviz.data.calendar.step import Step
from lagviz.data.descriptions import baseline_note, value_title
from lagviz.data.prepare import keeps_its_zero
from lagviz.evaluation.defaults import MOST_AHEAD
from lagviz.figures.correlation import correlogram, order_heatmap
from lagviz.figures.forecast import future_figure
from lagviz.figures.series import series_figure
from lagviz.storage.snippets import Column
from lagviz.ui.session import workspace
from lagviz.ui.widgets import display, question
from lagviz.ui.widgets.python_code import computed
from lagviz.ui.widgets.residual_checks import check_table, residual_plots
from lagviz.ui.widgets.waiting import ProgressBar

_ACF_HELP = "The correlation with the series' own past. The grey band is Bartlett's, at 95%."
_PACF_HELP = "What each lag adds to the shorter ones. The last bar clear of the band suggests a lag order."


def autocorrelations(alone: Timed, most: int) -> tuple[Autocorrelation, Autocorrelation]:
    series = Column(alone.values.columns[0])
    plain, partial = (
        computed(f"own_{each.__name__}", each, series, max_lag=most, step=alone.slot) for each in (acf, pacf)
    )
    return plain, partial


def own_past(alone: Timed, most: int) -> None:
    results, step = autocorrelations(alone, most), alone.step
    charts = [
        ("Autocorrelation (ACF)", "acf", _ACF_HELP),
        ("Partial autocorrelation (PACF)", "pacf", _PACF_HELP),
    ]
    for column, result, (title, key, help) in zip(st.columns(2, gap="medium"), results, charts, strict=True):
        with column:
            display.chart(title, key, correlogram(result.table.iloc[1:], step), result.table, help)
    display.notes(note for result in results for note in result.notes)


def stationary(series: pd.Series) -> None:
    result = workspace.remember(("stationarity", series.name), lambda: stationarity(series))
    differenced = workspace.recipe().difference
    with st.container(horizontal=True, vertical_alignment="center"):
        display.statement(result.finding)
        st.button(
            "Undo the differencing" if differenced else "Use changes instead",
            type="primary" if result.differences and not differenced else "secondary",
            help="Differences every series, as a step on the Prepare page.",
            on_click=workspace.change_recipe,
            kwargs={"difference": None if differenced else 1},
        )
    check_table("Tests", "stationarity", result.checks)
    help = "A stationary series keeps the same level and spread."
    display.chart("The series as tested", "tested", series_figure(series.to_frame()), series, help)
    notes = list(result.notes)
    if result.differences > 1 or (result.differences and differenced):
        notes.append("Even its changes drift. A log or a shorter period may help.")
    display.notes(notes)


def arima(series: pd.Series, step: Step) -> None:
    with ProgressBar("Trying ARIMA orders…") as bar:
        model = workspace.remember(
            ("arima", series.name),
            lambda: identify(
                series, step, MOST_AHEAD, bar.part(0, 1), has_zero=keeps_its_zero(workspace.ready())
            ),
        )
    display.statement(model.finding)
    left, right = st.columns([2.2, 1], gap="medium")
    with left:
        future = model.forecast.head(question.horizon_within(step, MOST_AHEAD, 2 * step.usual_reach))
        figure = future_figure(
            series.loc[: series.last_valid_index()],
            future,
            "ARIMA",
            value_title(workspace.ready()),
            "95% interval",
        )
        display.chart("Forecast", "arima_forecast", figure, future, "From a fit on all rows.")
        question.say_if_shortened(step, len(future))
    with right:
        display.chart(
            "AICc above the best",
            "arima_orders",
            order_heatmap(above := model.aicc - model.aicc.min(axis=None)),
            above,
            "p counts past values and q past errors. Orders within 2 of the best are about as good. An empty "
            "cell could not be fitted.",
        )
    check_table("Checks", "arima_checks", model.checks)
    residual_plots(model.residuals, step)
    display.notes([*baseline_note(workspace.ready()), *model.notes])
