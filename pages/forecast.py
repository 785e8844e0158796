"""The models on the test period, and a forecast past the end of the data."""

import streamlit as st

from lagviz.evaluation.findings import forecast_finding, two_scores
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, shell
from lagviz.ui.model_controls import (
    horizon_slider,
    model_picker,
    order_slider,
    split_and_limits,
    warn_about_limits,
)
from lagviz.ui.model_settings import open_study
from lagviz.ui.pages import forecast as views

shell.enter()
top = display.start_page("Forecast")
study = open_study(as_known=True)
model_column, order_column, horizon_column, more_column = st.columns(
    [3.6, 2, 2, 1.8], vertical_alignment="center", gap="medium"
)
with order_column:
    order_slider(study)
with horizon_column:
    horizon_slider(study)
with more_column:
    split_and_limits(study)
warn_about_limits(study)
models, tests, left_out = study.backtests()
prepared = study.prepared_errors(models) if study.as_known else {}
with model_column:
    method = model_picker(study, models, tests)
model = models[method]
display.finding(top, forecast_finding(model, tests, study.panel.step))
with st.container():
    if prepared:
        display.caption(two_scores(prepared[method], study.panel))

views.errors(study, tests, method)
views.table(study, models, tests, prepared)
choices.tabs(
    "forecast_tab",
    {
        "Forecasts": lambda: views.forecasts(study, model),
        "Do the intervals hold?": lambda: views.coverage(study, tests[method]),
        "Does refitting help?": lambda: views.refitting(study, model),
    },
)
display.notes([*left_out, *tests[method].notes, study.settings_text()])
python_code.show(snippets.backtesting(model, study.trial, "result.rmse, result.baseline_rmse"))
