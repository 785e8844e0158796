"""All models on the test period, side by side."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from lagviz.core.phrases import moment, number, percent
from lagviz.evaluation.comparison import comparison, recommended
from lagviz.evaluation.findings import lead_verdict
from lagviz.evaluation.intervals import INTERVAL
from lagviz.evaluation.score_table import score_column
from lagviz.figures.errors import by_horizon_figure, by_origin_figure
from lagviz.ui.pages.models.study import Study, choose_method
from lagviz.ui.pages.models.tested import Tested
from lagviz.ui.widgets import display


def show(tested: Tested, method: str) -> None:
    study = tested.study
    if len(study.panel.names) > 1:
        display.caption(f"The models are compared over all {len(study.panel.names):,} series.")
    with tested.add_all(lambda key: display.plot(_by_horizon(tested, method)[0], key)):
        _errors(tested, method)
    _table(tested)


def _in_focus(tested: Tested, method: str) -> list[str]:
    best = recommended(tested.in_order, relative=tested.study.relative)
    return list(dict.fromkeys([*tested.baselines, best, method]))


def _by_horizon(tested: Tested, method: str) -> tuple[go.Figure, pd.DataFrame]:
    errors, step = tested.errors("by_horizon"), tested.study.panel.step
    return by_horizon_figure(errors, _in_focus(tested, method), step, tested.error_title), errors


def _errors(tested: Tested, method: str) -> None:
    relative = tested.study.relative
    scaled = " Each series’ RMSE is divided by that of its last value." if relative else ""
    left, right = st.columns(2, gap="medium")
    with left:
        help = (
            f"Over all series and origins of the test period. The faint lines are the other models.{scaled}"
        )
        display.chart("Error by horizon", "by_horizon", *_by_horizon(tested, method), help)
    with right:
        by_origin = tested.errors("by_origin")
        figure = by_origin_figure(by_origin[_in_focus(tested, method)], tested.error_title)
        help = (
            f"An origin is the last time that a forecast has seen. Over all series and steps ahead.{scaled}"
        )
        display.chart("Error by origin", "by_origin", figure, by_origin, help)


def _table(tested: Tested) -> None:
    study, models, tests = tested.study, tested.models, tested.in_order
    numbers = comparison(tests).sort_values(score_column(study.relative), kind="stable")
    best, *others = (models[name].full_label for name in numbers.index)
    readable = {
        "Model": [f"{best} ★", *others],
        "Variables": numbers["variables"].map("{:,}".format),
        **{title: numbers[column].map(number) for title, column in _score_columns(study).items()},
        "Against the last value": [
            "" if name == "last" else lead_verdict(tests[name], relative=study.relative)
            for name in numbers.index
        ],
        f"In {INTERVAL}": numbers["coverage"].map(percent),
    }
    times, scores = study.panel.times, "Relative error" if study.relative else "RMSE"
    display.table(
        f"{scores} of every model; the test runs from {moment(times[study.ends[1]])} to {moment(times[-1])}",
        "test_errors",
        readable,
        numbers,
        "The star marks the recommended model, which has the lowest validation error. Each setting and the "
        "blend were chosen on that period too, and the models were then refitted for the test. A lead is "
        "clear if it holds across the test period, at the 5% level. Click a row to use that model.",
        lambda row: choose_method(numbers.index[row]),
    )


def _score_columns(study: Study) -> dict[str, str]:
    """The table's titles, each with its column of the comparison."""
    if study.relative:
        return {"Validation": "validation_skill", "Test": "skill", "Test RMSE": "rmse"}
    return {"Validation": "validation_rmse", "Test": "rmse"}
