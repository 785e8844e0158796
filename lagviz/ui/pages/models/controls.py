"""The controls of the model settings."""

from collections.abc import Iterable

import streamlit as st

from lagviz.core.phrases import listing, moment
from lagviz.evaluation.sweep import selection_methods
from lagviz.models.registry import MODELS, full_name
from lagviz.ui.pages.models.study import Study, methods_on_all_series
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices, display, question
from lagviz.ui.widgets.binding import folded
from lagviz.ui.widgets.split import SPLIT_STEP

RELATIVE_HELP = (
    "The relative error is each series’ RMSE divided by that of repeating its last value, as a geometric "
    "mean over the series. Below 1 is better. Unlike a pooled RMSE, it does not depend on their units."
)


def method_help(methods: Iterable[str]) -> str:
    lines = [f"- **{full_name(method)}**: {MODELS[method].description}" for method in methods]
    return "\n".join(["Which series predict each series.\n", *lines])


def study_controls(study: Study) -> None:
    study.method_choice.buttons("Methods", method_help(selection_methods()), format_func=full_name)
    order, ks, more = st.columns([3, 3, 2], vertical_alignment="center", gap="medium")
    with order:
        order_slider(study)
    with ks:
        study.k_range.slider("Range of k", "k is the number of other series that predict each one.")
    with more:
        split_and_limits(study)


def order_slider(study: Study) -> None:
    study.order.slider(
        f"Lag order ({study.panel.step.units})",
        "How far back a model looks: p. Each lag adds a variable per predicting series.",
    )


def split_and_limits(study: Study, width: str = "stretch") -> None:
    with folded(st.popover, "Split and limits", width=width):
        study.split.slider(
            "Validation period (% of the rows)",
            "Models train on the rows before it and are chosen on it. The rows after it are kept for the "
            "test.",
            step=SPLIT_STEP,
            format="%d%%",
        )
        training, validation = (moment(study.panel.times[max(end - 1, 0)]) for end in study.ends[:2])
        display.caption(f"Training ends at {training}, validation at {validation}.")
        choices.switch(
            "limited",
            "Limit the forecasts",
            "Each forecast feeds the next, so a large model can run away unless it is held.",
        )
        off = not analysis().model.limited
        low, high, change = st.columns(3)
        with low:
            choices.amount(
                "clip_low",
                "Lowest",
                "No forecast goes below this, in the prepared data's units.",
                disabled=off,
            )
        with high:
            choices.amount(
                "clip_high",
                "Highest",
                "No forecast goes above this, in the prepared data's units.",
                disabled=off,
            )
        with change:
            choices.amount(
                "max_step",
                "Largest change",
                "Per step. Empty means the largest change in the training period.",
                disabled=off,
                placeholder=f"{study.largest_training_step or 0:.4g}",
            )
        if study.panel.by_relative_error:
            study.score.buttons("Compare models by", RELATIVE_HELP)
        if study.is_large:
            choices.switch(
                "on_all_series",
                f"Also try {listing(map(full_name, methods_on_all_series()))}",
                "They use all series for each, which takes minutes when there are so many.",
            )
        choices.switch(
            "pca_own",
            f"{full_name('pca')} also uses each series’ own past",
            "Without it, all series are predicted from the principal ones alone.",
        )
        choices.amount(
            "pca_components",
            f"Components for {full_name('pca')}",
            "Empty means the fewest that explain 75% of the variance.",
            min_value=1,
            format="%d",
            placeholder="Enough for 75%",
        )


def as_known_switch(study: Study) -> None:
    with st.container():
        if study.panel.departures:
            choices.switch(
                "as_known",
                "Score as known: only earlier samples in, only real samples as the truth",
                "The recipe is applied afresh at each origin, and errors are against real samples. Without "
                "this, models forecast the filled and smoothed values, which is far easier.",
            )


def warn_about_limits(study: Study) -> None:
    """Limits hold the baselines too, so unsuitable ones void every verdict."""
    with st.container():
        question.say_if_shortened(study.panel.step, study.horizon)
        for note in study.trial.limit_notes(study.panel.values[: study.ends[0]]):
            st.warning(display.message(f"{note} They hold the baselines too."))
