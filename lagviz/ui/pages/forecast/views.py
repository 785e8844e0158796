"""One model: whether its intervals hold, and whether refitting helps it."""

import streamlit as st

from lagviz.core.phrases import percent
from lagviz.evaluation.backtest_result import Backtest
from lagviz.evaluation.comparison import refitting_curve
from lagviz.evaluation.findings import refitting_finding
from lagviz.evaluation.intervals import INTERVAL
from lagviz.figures.errors import coverage_figure, refitting_figure
from lagviz.models.auto import Blend
from lagviz.models.base import Model
from lagviz.models.ets import Ets
from lagviz.models.registry import full_name
from lagviz.ui.pages.models.study import RELATIVE, Study
from lagviz.ui.widgets import display
from lagviz.ui.widgets.choices import Pick
from lagviz.ui.widgets.waiting import ProgressBar

_SETTINGS = {"window": "The last w steps", "forgetting": "Forgetting factor λ"}


def coverage(study: Study, test: Backtest) -> None:
    display.statement(
        f"The {INTERVAL}s of {full_name(test.method)} hold {percent(test.coverage)} of the test values."
    )
    display.chart(
        "Coverage by horizon",
        "coverage",
        coverage_figure(test.coverage_by_horizon, test.level, test.method, study.panel.step),
        test.coverage_by_horizon,
        "The widths come from the validation errors at each step ahead. They are scaled to each series, and "
        "widen or narrow with the errors seen up to each origin. Below the line, they promise too much.",
    )


def refitting(study: Study, model: Model) -> None:
    if isinstance(model, Blend):
        model = model.parts[0][0]
        display.caption(
            f"To keep this quick, only the largest part of the blend is refitted: {model.full_label}."
        )
    if not model.learns:
        display.caption("This model has nothing to refit. Choose another model above.")
        return
    setting = Pick("refitting", list(_SETTINGS), "window").buttons(
        "Refit at each origin on",
        "If relationships drift, recent rows alone forecast better. If not, they only add noise.",
        format_func=_SETTINGS.get,
    )
    if setting == "forgetting" and isinstance(model, Ets):
        display.caption("Exponential smoothing chooses its own forgetting, so λ does not change it.")
        return
    with ProgressBar("Refitting at each origin…") as bar:
        curve, references, every = refitting_curve(
            study.panel, model, study.trial, setting, bar.part(0, 1), relative=study.relative
        )
    display.statement(refitting_finding(curve, references, study.panel.step))
    helps = {"validation": "Choose by this one.", "test": "Fresh rows, to check that choice."}
    for column, (period, help) in zip(st.columns(2, gap="medium"), helps.items(), strict=True):
        with column:
            figure = refitting_figure(
                curve[period],
                references[period],
                curve["validation"].idxmin(),
                model.name,
                study.panel.step,
                RELATIVE if study.relative else "RMSE",
            )
            display.chart(
                f"{model.full_label} on the {period} period",
                f"refitting_{period}",
                figure,
                curve[[period]].assign(**references[period]),
                help,
            )
    if every > 1:
        display.caption(f"Every line is from one origin in {every:,}, so its level differs from the table's.")
