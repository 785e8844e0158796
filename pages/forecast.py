"""The models on the test period, and a forecast past the end of the data."""

import pandas as pd
import streamlit as st

from lagviz.data.describing import value_title
from lagviz.data.sites import is_quantity, numeric_attributes
from lagviz.figures.errors import by_horizon_figure, by_origin_figure
from lagviz.figures.forecast import future_figure, paths_figure
from lagviz.ui import display, shell, workspace
from lagviz.ui.choices import Pick, Picks
from lagviz.ui.study import open_study
from lagviz.ui.study_controls import (
    METHOD_NAMES,
    horizon_slider,
    model_picker,
    order_slider,
    split_and_limits,
    warn_about_limits,
)
from lagviz.var.backtesting import forecast_ahead
from lagviz.var.comparing import comparison, forecast_paths, mean_weights
from lagviz.var.findings import forecast_finding
from lagviz.verdicts import gain, versus
from lagviz.wording import counted, moment, number, percent

shell.enter()
top = display.start_page("Forecast")
study = open_study()
model_column, order_column, horizon_column, more_column = st.columns(
    [3, 2, 2, 1.8], vertical_alignment="center", gap="medium"
)
with order_column:
    order_slider(study)
with horizon_column:
    horizon_slider(study)
with more_column:
    split_and_limits(study)
warn_about_limits(study)
models, tests = study.backtests()
with model_column:
    method = model_picker(study, models)
panel, model, sites = study.panel, models[method], workspace.ready().sites
display.finding(top, forecast_finding(model, tests, panel.step))

left, right = st.columns(2, gap="medium")
with left:
    by_horizon = pd.DataFrame({name: test.by_horizon for name, test in tests.items()})
    display.chart(
        "Error by horizon",
        "by_horizon",
        by_horizon_figure(by_horizon, panel.step),
        by_horizon,
        "Over all series and origins of the test period.",
    )
with right:
    by_origin = pd.DataFrame({name: test.by_origin for name, test in tests.items()})
    display.chart(
        "Error by origin",
        "by_origin",
        by_origin_figure(by_origin),
        by_origin,
        "An origin is the last time that a forecast has seen. Over all series and steps ahead.",
    )

table = comparison(tests)
period = f"{moment(panel.times[study.ends[1]])} to {moment(panel.times[-1])}"
readable = {
    "Model": [each.name for each in models.values()],
    "Predicts from": [METHOD_NAMES[name] for name in models],
    "Variables": table["variables"].map("{:,}".format),
    "Test RMSE": table["rmse"].map(number),
    "Against last": table["skill"].map(gain).mask(table.index == "last", ""),
    "Series where it beats last": table["wins"].map(percent).mask(table.index == "last", ""),
}
display.table(
    f"Test errors, {period}",
    "test_errors",
    readable,
    table,
    "Unless you picked it, each k is the best on the validation period. The models were then refitted on "
    "everything before the test period.",
)

st.subheader("Forecast paths", anchor=False)
names, quantities = list(panel.names), list(filter(is_quantity, numeric_attributes(sites)))
series_column, weight_column = st.columns([3, 1])
with series_column:
    # A mean makes sense of sites; without them the series may not share a unit.
    chosen = (
        Picks("forecast_series", names, [] if sites is not None else names[:1]).multiselect(
            "Series", "One series, or several for their mean.", placeholder=f"The mean of all {len(names):,}"
        )
        or names
    )
with weight_column:
    at = Pick("weights", range(-1, len(quantities)), 0 if quantities else -1).selectbox(
        "Weighted by",
        "A numeric column of the sites table.",
        disabled=len(chosen) == 1 or not quantities,
        format_func=lambda at: "Equal weights" if at < 0 else quantities[at],
    )
weights, weight_notes = mean_weights(chosen, sites[quantities[at]] if sites is not None and at >= 0 else None)
subject = weights.index[0] if len(weights) == 1 else f"Mean of {counted(len(weights), 'series')}"
paths, unit = forecast_paths(panel, tests[method], weights), value_title(workspace.ready())

left, right = st.columns([3, 2], gap="medium")
with left:
    display.chart(
        f"{subject}: the latest test forecasts",
        "paths",
        paths_figure(paths, method, unit),
        paths.forecasts,
        "The latest paths. Each starts at a grey dot, the last value it has seen. The download has every "
        "origin.",
    )
    display.caption(
        f"Test RMSE {number(paths.rmse)}: "
        f"{versus(paths.rmse, forecast_paths(panel, tests['last'], weights).rmse, 'last')}."
    )
with right, display.ProgressBar("Refitting on all rows…") as bar:
    ahead = workspace.remember(
        ("ahead", model, study.trial),
        lambda: forecast_ahead(panel, model.spec, model.k, study.trial, bar.part(0, 1)),
    )
    mean, spread = ahead[weights.index] @ weights, paths.by_horizon.to_numpy()
    future = pd.DataFrame({"mean": mean, "lower": mean - spread, "upper": mean + spread})
    display.chart(
        "Past the end of the data",
        "future",
        future_figure(paths.actual, future, method, unit, "± test RMSE"),
        future.assign(series=subject, model=model.name, unit=unit),
        "From a fit on all rows, in the prepared data's units.",
    )
    display.caption("The band is the size of the test errors at each step ahead, not a prediction interval.")

display.notes([*weight_notes, *tests[method].notes, study.settings_text()])
