"""The number of variables against validation error, per selection method."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.phrases import number
from lagviz.evaluation.network import methods_with_links
from lagviz.evaluation.score_table import score_column, score_table
from lagviz.evaluation.sweep import reference_errors, selection_methods, sweep_finding
from lagviz.figures.selection import search_heatmap, selection_curve
from lagviz.models.base import Model
from lagviz.models.registry import full_name
from lagviz.storage import snippets
from lagviz.ui.pages.models.controls import (
    as_known_switch,
    method_help,
    study_controls,
    warn_about_limits,
)
from lagviz.ui.pages.models.study import Study, choose_model, open_study, study_of
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import choices, display, python_code, question, remedies
from lagviz.ui.widgets.waiting import InterimResult, ProgressBar

CURVE_HELP = (
    "Each point is a model fitted on the training period and scored on the validation period; lower is "
    "better. The level lines repeat the last value, use each series’ own past alone, or use all "
    "series. Training error is one step ahead. The norm is the size of all coefficients together."
)
BEST_OF_MANY = (
    "The best of many models owes something to luck. Choose it, and Forecast tests it on fresh rows."
)


@dataclass(frozen=True)
class Curve:
    """`tables` fills in as the models are fitted. `variables` is the range of their sizes."""

    references: dict[str, float]
    variables: tuple[int, int]
    training_rows: int
    relative: bool
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def draw(self, key: str, current: Model | None = None) -> None:
        figure = selection_curve(
            self.tables,
            self.references,
            variables=self.variables,
            training_rows=self.training_rows,
            current=current,
            relative=self.relative,
        )
        numbers = pd.concat(self.tables, names=["method"])
        display.chart("Validation error against model size", key, figure, numbers, CURVE_HELP, _point_clicked)


def show() -> None:
    study = open_study()
    remedies.require_several_series(study.panel.names)
    study_controls(study)
    as_known_switch(study)
    warn_about_limits(study)
    panel, methods, p = study.panel, study.methods, study.order.value
    sizes = [model.variables(len(panel.names)) for method in methods for model in study.options(method)]
    references = reference_errors(
        panel, p, study.trial, on_all_series=not study.skipped, relative=study.relative
    )
    curve = Curve(references, (min(sizes), max(sizes)), study.ends[0] - p, study.relative)
    _draw_growing(curve, study)
    best = study.best_of(methods)
    display.finding(
        question.framed(sweep_finding(panel, best, study.trial, relative=study.relative), len(panel.names))
        + question.apart_from_drivers()
    )
    _current_model(study, best)
    _explain_peak(curve)
    notes = [*study.notes(methods), study.settings_text(), BEST_OF_MANY]
    if study.is_large and study.k_range.value == study.k_range.default:
        notes.append(f"With so many series, k stops at {study.k_range.value[1]}. A wider range takes longer.")
    display.notes(notes)
    _search(study, best)
    python_code.show(snippets.sweep(best, study.ks(best.name), study.trial))


def compute_ahead() -> None:
    study = study_of()
    if len(study.panel.names) > 1:
        study.best_of(study.methods)


def _draw_growing(curve: Curve, study: Study) -> None:
    def draw(key: str) -> None:
        display.finding("The curve fills in as the models are fitted, small ones first.")
        curve.draw(f"curve_{key}")

    with InterimResult() as interim, ProgressBar("Fitting models…") as bar:
        for at, method in enumerate(study.methods):
            for table in study.growing(method, bar.part(at, len(study.methods))):
                curve.tables[method] = table
                interim.offer(draw)
    with interim.place():
        curve.draw("curve", _on_the_curve(study))


def _on_the_curve(study: Study) -> Model | None:
    """The current model, if it is one of these."""
    return study.with_links if study.chosen in (None, *study.methods) else None


def _point_clicked(point: dict[str, Any]) -> None:
    if model := point.get("customdata"):
        choose_model(*model)


def _current_model(study: Study, best: Model) -> None:
    if study.chosen is None:
        text = f"Best here: **{best.full_label}**. Click a point to use it in place of Forecast's own model."
    else:
        has_links = study.chosen in methods_with_links()
        name = study.with_links.full_label if has_links else full_name(study.chosen)
        text = f"Current model: **{name}**. Click a point to use another on all pages."
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(text, width="content")
        if study.chosen:
            st.button(
                "Undo the choice",
                type="tertiary",
                icon=":material/undo:",
                on_click=choose,
                args=("model", None),
            )


def _explain_peak(curve: Curve) -> None:
    (fewest, most), training_rows = curve.variables, curve.training_rows
    if fewest <= training_rows <= most:
        display.caption(
            f"Why the peak: with as many variables as training rows ({training_rows:,}) a model can just "
            "fit every row, noise and all, and needs huge coefficients to do so. With still more "
            "variables many exact fits exist; the one with the smallest coefficients is taken, and the "
            "error falls again."
        )
    else:
        display.caption(
            f"Error peaks where a model has as many variables as training rows ({training_rows:,}) and so "
            f"fits the noise. These models are all {'smaller' if most < training_rows else 'larger'}."
        )


def _search(study: Study, best: Model) -> None:
    st.subheader("Lag order and k together", anchor=False)
    switch, method_column, order_column = st.columns([1.6, 5.5, 2], vertical_alignment="center")
    with switch:
        choices.switch(
            "search", "Search both", "Repeats the curve for every lag order, which takes some times as long."
        )
    if not analysis().choices.search:
        return
    with method_column:
        method = choices.Pick("search_method", study.methods, (_on_the_curve(study) or best).name).buttons(
            "Method", method_help(selection_methods()), format_func=full_name
        )
    with order_column:
        most = choices.Count("search_orders", 1, study.order.high, study.order.default).slider(
            "Lag orders up to", "The rows of the heat map."
        )
    _search_heatmap(study, method, most)


def _search_heatmap(study: Study, method: str, most: int) -> None:
    def cell_clicked(point: dict[str, Any]) -> None:
        if cell := point.get("customdata"):
            # With another lag order, another method may be the best.
            choose("search_method", method)
            choose("order", cell[0])
            choose_model(method, cell[1])

    panel, trial = study.panel, study.trial
    ks = study.selection(method).round_ks(len(panel.names), *study.k_range.value)
    errors = pd.DataFrame(np.nan, pd.RangeIndex(1, most + 1, name="p"), pd.Index(ks, name="k"))
    model = _on_the_curve(study)
    current = (study.order.value, model.tuned_to) if model and model.name == method else None
    heatmap, score = st.empty(), "relative error" if study.relative else "RMSE"
    with ProgressBar("Searching lag orders…") as bar:
        for p in errors.index:
            table = score_table(panel, study.selection(method, p), ks, trial, bar.part(p - 1, most))
            errors.loc[p] = table[score_column(study.relative)]
            if bar.shown and p < most:
                with heatmap:
                    display.plot(search_heatmap(errors, panel.step, None, score), f"search_{p}")
    best_p, best_k = errors.stack().idxmin()
    with heatmap:
        display.chart(
            f"Best for {full_name(method)}: lag order {best_p} and k = {best_k}, with {score} "
            f"{number(errors.min(axis=None))}",
            "search",
            search_heatmap(errors, panel.step, current, score),
            errors,
            f"Validation {score}; brighter is better. Click a cell to use its lag order and k.",
            cell_clicked,
        )
