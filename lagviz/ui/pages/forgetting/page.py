"""What if old values counted for less?"""

import pandas as pd
import streamlit as st

from lagviz.adaptive.factor_search import edge_notes
from lagviz.adaptive.regressors import regressors_of
from lagviz.adaptive.track import fit_notes
from lagviz.adaptive.what_if import SLIDER_FACTORS, WhatIf, what_if
from lagviz.core.phrases import moment
from lagviz.data.descriptions import baseline_note, value_title
from lagviz.figures.forgetting_fit import FitView, view_lengths
from lagviz.storage import snippets
from lagviz.ui.pages.forgetting import views
from lagviz.ui.pages.forgetting.controls import (
    Setup,
    adopt,
    factor_controls,
    observed_grid,
    pinned,
    setup_controls,
)
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices, display, python_code, question, remedies
from lagviz.ui.widgets.waiting import ProgressBar

FIT_HELP = (
    "Drag the slider under the figure. The line is the weighted fit at the end of the training period, "
    "where a value of age a has the weight λ to the power a. The memory is the sum of the weights. The "
    "interval assumes that the trend goes on."
)


def show() -> None:
    with remedies.preparation_on_failure():
        values, step, notes = workspace.remember("observed grid", observed_grid)
    setup = setup_controls(values, step)
    table, horizon = values[[setup.name, *setup.inputs]], setup.horizon
    factors = tuple(sorted({*SLIDER_FACTORS, *pinned(), analysis().choices.factor or 1.0}))
    with ProgressBar("Trying every λ…") as bar:
        tried = workspace.remember(
            ("what if", setup.model, setup.training_end, setup.horizons, factors),
            lambda: what_if(
                regressors_of(table, step, setup.terms, notes),
                factors,
                setup.training_end,
                setup.horizons,
                bar.part(0, 1),
            ),
        )
    best = tried.tuning.best[horizon]
    current = analysis().choices.factor or best
    finding = tried.finding(current, horizon)
    display.finding(f"For {setup.name}: {finding}" if values.shape[1] > 1 else finding)
    question.say_if_shortened(step, horizon)
    view = _fit(tried, setup, current)
    _tabs(tried, setup, current, values)
    display.notes(_notes(view, setup, current))
    question.say_which_site()
    if not tried.helps(horizon) and workspace.origin().example != "drift":
        display.caption("Forgetting does not help here. It does where a trend or an effect drifts:")
        remedies.example_button("drift")
    first_scored = values.index[setup.training_end - 1 + horizon]
    python_code.show(
        snippets.forgetting(setup.name, setup.inputs, setup.terms, current, horizon, first_scored)
    )


def _fit(tried: WhatIf, setup: Setup, current: float) -> FitView:
    lengths = view_lengths(tried, setup.horizon)
    length = choices.Pick("steps_in_view", sorted(lengths), lengths[0])
    view = FitView(tried, setup.horizon, length.value)
    with st.container(gap=None):
        display.on_release("forgetting", adopt)
        figure = view.figure(current, pinned(), value_title(workspace.ready()))
        display.chart(
            f"{setup.name}: drag the slider to change λ",
            "forgetting",
            figure,
            lambda: view.table(current),
            FIT_HELP,
        )
        factor_controls(current, tried.tuning.best[setup.horizon], length)
    return view


def _tabs(tried: WhatIf, setup: Setup, current: float, values: pd.DataFrame) -> None:
    tabs = {
        "Side by side": lambda: views.comparison(tried, setup, current),
        "Best λ": lambda: views.best_factor(tried, setup, current),
        "Coefficients": lambda: views.coefficients(tried, setup, current),
        "Errors": lambda: views.errors(tried, setup, current),
    }
    if values.shape[1] > 1:
        tabs["Every series"] = lambda: views.per_series(tried, setup, values)
    choices.tabs("forgetting_tab", tabs)


def _notes(view: FitView, setup: Setup, current: float) -> list[str]:
    tried, ready = view.what_if, workspace.ready()
    notes = [
        *edge_notes(tried.tuning.best, tried.factors),
        *fit_notes(tried.fit, tried.factors.index(current)),
        *tried.whole.notes,
        *baseline_note(ready),
    ]
    if len(view.training) < setup.training_end:
        notes.append(
            f"The figure shows the last {len(view.training):,} training steps. The fit uses all "
            f"{setup.training_end:,}."
        )
    notes.append(
        f"Training ends at {moment(tried.whole.times[setup.training_end - 1])}. Held-back errors are from "
        "every later origin, with the fit updated as values arrive."
    )
    return notes
