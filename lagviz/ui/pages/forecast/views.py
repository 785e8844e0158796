"""One model: its forecasts, whether its intervals hold, and whether refitting helps it."""

import pandas as pd
import streamlit as st

from lagviz.core.phrases import counted, listing, number, percent
from lagviz.core.verdicts import versus
from lagviz.data.descriptions import value_title
from lagviz.data.sites import is_quantity, numeric_attributes
from lagviz.evaluation.backtest import Backtest
from lagviz.evaluation.comparison import refitting_curve
from lagviz.evaluation.findings import refitting_finding
from lagviz.evaluation.forecast_view import mean_weights
from lagviz.evaluation.forecasts import Forecasts, past_the_end
from lagviz.evaluation.future import MIDDLE_VALUE_NOTE
from lagviz.evaluation.intervals import INTERVAL
from lagviz.figures.errors import coverage_figure, refitting_figure
from lagviz.figures.forecast import future_figure, paths_figure
from lagviz.models.auto import Blend
from lagviz.models.base import Model
from lagviz.models.ets import Ets
from lagviz.models.last import baseline
from lagviz.models.registry import full_name
from lagviz.ui.pages.models.study import RELATIVE, Study
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices, display
from lagviz.ui.widgets.choices import Pick, Picks
from lagviz.ui.widgets.waiting import ProgressBar

_SETTINGS = {"window": "The last w steps", "forgetting": "Forgetting factor λ"}


def refitted_on_all_rows(study: Study, model: Model) -> Forecasts:
    with ProgressBar("Refitting on all rows…") as bar:
        return past_the_end(study.panel, model, study.trial, bar.part(0, 1))


def forecasts(study: Study, model: Model) -> None:
    names, ended = _open_series(study)
    (weights, subject, notes), original, method = (
        _subject_controls(study, names),
        in_original_units(study),
        model.name,
    )
    paths, unit = (
        study.paths(model, weights, original=original),
        "Value" if original else study.panel.target or value_title(workspace.ready()),
    )
    left, right = st.columns([1.3, 1], gap="medium")
    with left:
        display.chart(
            f"{subject}: the latest test forecasts",
            "paths",
            paths_figure(paths, method, unit, INTERVAL),
            paths.forecasts,
            "Each path starts at a grey dot, the value as it was known then. The download has every origin.",
        )
        if paths.forecasts.dropna().empty:
            display.caption(
                "There are too few samples in the later periods to score this or give it an interval."
            )
        else:
            last = study.paths(baseline(study.panel), weights, original=original).rmse
            display.caption(
                f"Test RMSE {number(paths.rmse)}: {versus(paths.rmse, last, 'last')}. The interval holds "
                f"{percent(paths.coverage)} of the values."
            )
    with right:
        ahead = refitted_on_all_rows(study, model)
        key = ("future", study.key, model, study.trial, original)
        each = workspace.remember(key, lambda: study.view(model, None, original=original).future(ahead))
        if len(weights) > 1:
            future = study.view(model, weights, original=original).future(ahead)
        else:
            future = each.xs(subject, level="series")
        if subject in ended:
            st.info(display.message(f"{subject} has no recent sample, so it is not forecast past the end."))
        else:
            display.chart(
                "Past the end of the data",
                "future",
                future_figure(paths.actual, future, method, unit, INTERVAL),
                future.assign(series=subject, model=model.label, unit=unit),
                "From a fit on all rows.",
            )
        display.heading(
            "Download them for every series",
            "all_forecasts",
            lambda: each[each.index.isin(names, level="series")].assign(model=model.label, unit=unit),
            "A row per time and series, with the interval, in the units shown.",
        )
    if ended:
        notes.append(
            f"No recent sample, so left out of the mean and of the forecasts past the end: {listing(ended)}."
        )
    if original and workspace.recipe().log10:
        notes.append(MIDDLE_VALUE_NOTE)
    if _has_only_samples(study) and len(weights) > 1:
        truth = "each series’ latest sample" if study.panel.has_gaps else "the prepared values"
        notes.append(f"A mean is held against {truth}, as the series are seldom all sampled at once.")
    display.notes(notes)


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


def _open_series(study: Study) -> tuple[list[str], list[str]]:
    """Of the target's variable, those that go on, and those that have ended."""
    panel = study.panel
    ended = workspace.remember(("ended", study.key), lambda: set(panel.ended(study.ends[1])))
    names = list(panel.names[panel.scored])
    return [name for name in names if name not in ended], [name for name in names if name in ended]


def _subject_controls(study: Study, names: list[str]) -> tuple[pd.Series, str, list[str]]:
    """The weight of each series in what is drawn, its title, and notes."""
    asked, sites, seen = workspace.asked(), workspace.ready().sites, study.training_panel
    names = [name for name in names if seen.modelled[seen.names.get_loc(name)]] or list(
        seen.names[seen.modelled]
    )
    # A mean needs series in one unit, and as known it has no real samples to be held against.
    averages = sites is not None and not (_has_only_samples(study) or asked.series)
    usual = asked.shown_series if asked.shown_series in (seen.names if asked.series else names) else names[0]
    series_column, weight_column, unit_column = st.columns([2.4, 1.2, 1.1], vertical_alignment="center")
    picked = []
    if len(names) > 1 and (len(asked.sites) > 1 or analysis().choices.forecast_series):
        with series_column:
            placeholder = (
                "Take the mean of only some series" if averages else "Take the mean of several series"
            )
            picked = Picks("forecast_series", names, []).multiselect(
                "Mean of", "", placeholder=placeholder, label_visibility="collapsed"
            )
    chosen, attribute = picked or (names if averages else [usual]), None
    if (
        sites is not None
        and len(chosen) > 1
        and (quantities := list(filter(is_quantity, numeric_attributes(sites))))
    ):
        with weight_column:
            at = Pick("weights", range(-1, len(quantities)), 0).selectbox(
                "Weights",
                "",
                format_func=lambda at: "Equal weights" if at < 0 else f"Weighted by {quantities[at]}",
                label_visibility="collapsed",
            )
        attribute = sites[quantities[at]] if at >= 0 else None
    if _can_be_undone(study):
        with unit_column:
            choices.switch(
                "original_units", "Original units", "Undoes the log, differencing, season and scale."
            )
    weights, notes = mean_weights(chosen, attribute)
    if len(weights) == 1:
        return weights, weights.index[0], notes
    weighted = "" if attribute is None else f", weighted by {attribute.name}"
    return weights, f"Mean of {counted(len(weights), 'series')}{weighted}", notes


def in_original_units(study: Study) -> bool:
    return _can_be_undone(study) and analysis().choices.original_units


def _can_be_undone(study: Study) -> bool:
    recipe = study.panel.data.recipe
    return recipe is not None and recipe.transforms


def _has_only_samples(study: Study) -> bool:
    """Whether the forecasts are held against samples, which not every row has."""
    return study.panel.has_gaps or (study.as_known and bool(study.panel.departures))
