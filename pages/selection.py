"""The number of variables against validation error, per selection method."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.phrases import number
from lagviz.evaluation.findings import selection_finding
from lagviz.evaluation.sweep import ladder_ks, score_table
from lagviz.figures.selection import search_heatmap, selection_curve
from lagviz.models.trial import Candidate
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, shell
from lagviz.ui.model_controls import (
    METHOD_HELP,
    METHOD_NAMES,
    as_known_switch,
    study_controls,
    warn_about_limits,
)
from lagviz.ui.model_settings import choose_model, open_study

CURVE_HELP = (
    "Each point is a model fitted on the training period and scored on the validation period; lower is "
    "better. The level lines are **last** (repeat the last value), **ar** (own past only) and **var** (all "
    "series). Training error is one step ahead. The norm is the size of all coefficients together."
)
FLATTERED = "The best of many models owes something to luck. The Forecast page scores it on fresh rows."

shell.enter()
top = display.start_page("Selection")
study = open_study()
remedies.require_several_series(study.panel.names)
study_controls(study)
as_known_switch(study)
warn_about_limits(study)
panel, trial, methods = study.panel, study.trial, study.methods
training_rows = study.ends[0] - study.order.value
sizes = [study.spec(method).variables(k, len(panel.names)) for method in methods for k in study.ks(method)]
references = study.reference_errors()
tables: dict[str, pd.DataFrame] = {}


def draw_curve(key: str, current: Candidate | None = None) -> None:
    figure = selection_curve(
        tables, references, variables=(min(sizes), max(sizes)), training_rows=training_rows, current=current
    )
    numbers = pd.concat(tables, names=["method"])
    on_click = point_clicked if current else None
    display.chart("Validation error against model size", key, figure, numbers, CURVE_HELP, on_click)


def point_clicked(point: dict[str, Any]) -> None:
    if model := point.get("customdata"):
        choose_model(*model)


def cell_clicked(point: dict[str, Any]) -> None:
    if cell := point.get("customdata"):
        choices.put("order", cell[0])
        choose_model(searched, cell[1])


curve, waiting = st.empty(), None
with display.ProgressBar("Fitting models…") as bar:
    for at, method in enumerate(methods):
        for table in study.growing(method, bar.part(at, len(methods))):
            tables[method] = table
            if bar.shown or (len(table) < len(study.ks(method)) and not waiting):
                waiting = waiting or top.empty()
                display.finding(waiting, "The curve fills in as the models are fitted, small ones first.")
                with curve:
                    draw_curve(f"curve_{method}_{len(table)}")
with curve:
    draw_curve("curve", study.current)

lowest = study.best_of(methods)
best, baseline = min(lowest, key=lowest.__getitem__), min(("last", "ar"), key=references.__getitem__)
evidence = study.weigh(best, baseline)
display.finding(waiting or top, selection_finding(best, evidence, baseline))
with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown(
        f"Current model: **{study.current.name}**{', the best' * (study.current == best)}. "
        "Click a point to use it on the other pages.",
        width="content",
    )
    if study.chosen:
        st.button(
            "Follow the best",
            type="tertiary",
            icon=":material/undo:",
            on_click=choices.forget,
            args=("model",),
        )
st.caption(" · ".join(f"**{method}** {METHOD_NAMES[method].lower()}" for method in (*methods, *references)))
if min(sizes) <= training_rows <= max(sizes):
    display.caption(
        f"Why the peak: with as many variables as training rows ({training_rows:,}) a model can just fit "
        "every row, noise and all, and needs huge coefficients to do so. With still more variables many "
        "exact fits exist; the one with the smallest coefficients is taken, and the error falls again."
    )
else:
    display.caption(
        f"Error peaks where a model has as many variables as training rows ({training_rows:,}) and so fits "
        f"the noise. These models are all {'smaller' if max(sizes) < training_rows else 'larger'}."
    )
display.notes([*study.notes(methods), study.settings_text(), FLATTERED])

st.subheader("Lag order and k together", anchor=False)
switch, method_column, order_column = st.columns([2, 2, 3], vertical_alignment="center")
with switch:
    choices.switch(
        "search", "Search both", "Repeats the curve for every lag order, which takes some times as long."
    )
if choices.is_on("search"):
    with method_column:
        searched = choices.Pick("search_method", methods, best.method).buttons("Method", METHOD_HELP)
    with order_column:
        most = choices.Count("search_orders", 1, study.order.high, study.order.default).slider(
            "Lag orders up to", "The rows of the heat map."
        )
    ks = ladder_ks(study.spec(searched).k_range(len(panel.names)), *study.k_range.value)
    errors = pd.DataFrame(np.nan, pd.RangeIndex(1, most + 1, name="p"), pd.Index(ks, name="k"))
    current = (study.order.value, study.current.k) if study.current.method == searched else None
    heatmap = st.empty()
    with display.ProgressBar("Searching lag orders…") as bar:
        for p in errors.index:
            table = score_table(panel, study.spec(searched, p), ks, trial, bar.part(p - 1, most))
            errors.loc[p] = table["validation_rmse"]
            if bar.shown and p < most:
                with heatmap:
                    display.plot(search_heatmap(errors, panel.step, None), f"search_{p}")
    best_p, best_k = errors.stack().idxmin()
    with heatmap:
        display.chart(
            f"Best for {searched}: lag order {best_p} and k = {best_k}, with error "
            f"{number(errors.min(axis=None))}",
            "search",
            search_heatmap(errors, panel.step, current),
            errors,
            "Validation RMSE; brighter is better. Click a cell to use its lag order and k.",
            cell_clicked,
        )
python_code.show(snippets.sweeping(best.spec, study.ks(best.method), trial))
