"""A model's checks and the plots behind them."""

from dataclasses import asdict

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from lagviz.core.verdicts import Check
from lagviz.correlation.autocorrelation import acf, pacf
from lagviz.correlation.residual_tests import quantile_pairs
from lagviz.data.calendar.step import Step
from lagviz.figures.correlation import correlogram
from lagviz.figures.residuals import quantile_figure, residual_figure
from lagviz.ui.widgets import display

_MOST_LAG = 20
_ANSWERS = {True: "✓ Yes", False: "✗ No", None: "Unknown"}


def check_table(title: str, key: str, checks: list[Check]) -> None:
    table = pd.DataFrame(map(asdict, checks))
    readable = {
        "Check": table["question"],
        "Verdict": [_ANSWERS[check.passed] for check in checks],
        "Meaning": table["verdict"],
        "Evidence": table["evidence"],
    }
    display.table(title, key, readable, table, "Tests are at 5%. Long data fails them for slight faults.")


def residual_correlogram(
    title: str, key: str, residuals: pd.Series, step: Step, *, partial: bool = False
) -> None:
    table = (pacf if partial else acf)(residuals, min(_MOST_LAG, len(residuals) // 3)).table.iloc[1:]
    figure = go.Figure(correlogram(table, step, height=230)).update_yaxes(range=[-1, 1])
    display.chart(title, key, figure, table, "Plain noise stays within the grey band at 19 lags in 20.")


def residual_plots(residuals: pd.Series, step: Step) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        help = "Actual minus fitted. Look for drifts, bursts and outliers."
        display.chart("Errors through time", "residuals", residual_figure(residuals), residuals, help)
        residual_correlogram("Their autocorrelation", "residual_acf", residuals, step)
    with right:
        pairs = quantile_pairs(residuals)
        help = "Bell-shaped errors lie along the line."
        display.chart("Errors against a bell curve (Q–Q)", "quantiles", quantile_figure(pairs), pairs, help)
        residual_correlogram("Their partial autocorrelation", "residual_pacf", residuals, step, partial=True)
