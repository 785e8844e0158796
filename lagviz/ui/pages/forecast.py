"""The models on the test period, and a forecast past the end of the data."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
import streamlit as st

from lagviz.core.phrases import counted, listing, moment, number, percent
from lagviz.core.verdicts import versus
from lagviz.correlation.seasons import seasons_of, seasons_sentence
from lagviz.data.descriptions import value_title
from lagviz.data.sites import is_quantity, numeric_attributes
from lagviz.evaluation.backtest import Backtest, backtest_finding
from lagviz.evaluation.comparison import comparison, recommended, refitting_curve
from lagviz.evaluation.findings import lead_verdict, refitting_finding, two_scores
from lagviz.evaluation.forecasts import past_the_end
from lagviz.evaluation.future import MIDDLE_VALUE_NOTE
from lagviz.evaluation.intervals import INTERVAL
from lagviz.evaluation.outlook import mean_weights
from lagviz.evaluation.score_table import score_column
from lagviz.figures.errors import by_horizon_figure, by_origin_figure, coverage_figure, refitting_figure
from lagviz.figures.forecast import future_figure, paths_figure
from lagviz.models.auto import Blend
from lagviz.models.base import Model
from lagviz.models.ets import Ets
from lagviz.models.last import baseline
from lagviz.models.registry import BASELINE_MODELS, full_name
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, variable_choice, workspace
from lagviz.ui.choices import Pick, Picks
from lagviz.ui.model_controls import (
    horizon_slider,
    model_picker,
    order_slider,
    score_buttons,
    split_and_limits,
    warn_about_limits,
)
from lagviz.ui.model_settings import Study, open_study

_SETTINGS = {"window": "The last w steps", "forgetting": "Forgetting factor λ"}


def show() -> None:
    top = display.start_page("Forecast")
    study = open_study(as_known=True, gaps=True)
    model_column, drivers_column, order_column, horizon_column, more_column = st.columns(
        [3.5, 2.3, 1.8, 1.8, 1.9], vertical_alignment="center"
    )
    with drivers_column:
        study.drivers.multiselect(
            "Drivers",
            f"Series whose past {full_name('direct')} uses for all the others, also within the blend. If "
            "you name none, each series gets those that clearly lead it.",
            placeholder="Found in the data",
            disabled=len(study.panel.names) == 1,
        )
    with order_column:
        order_slider(study)
    with horizon_column:
        horizon_slider(study)
    with more_column:
        split_and_limits(study)
    warn_about_limits(study)
    models, tests, left_out = study.backtests()
    prepared = study.prepared_errors(models) if study.panel.flattered else {}
    with model_column:
        method = model_picker(study, models, tests)
    model = models[method]
    rival = tests.get("seasonal_last") or tests.get("ar")
    display.finding(
        top, variable_choice.named(backtest_finding(tests[method], rival, by_skill=study.by_skill))
    )
    with st.container():
        display.caption(_how_it_was_made(study, model))
        if prepared:
            display.caption(two_scores(prepared[method], study.panel))
    score_buttons(study)

    _errors(study, tests, method)
    _table(study, models, tests, prepared)
    choices.tabs(
        "forecast_tab",
        {
            "Forecasts": lambda: _forecasts(study, model),
            "Do the intervals hold?": lambda: _coverage(study, tests[method]),
            "Does refitting help?": lambda: _refitting(study, model),
        },
    )
    said_above = (_seasons(study), model.choice_note if isinstance(model, Blend) else "")
    notes = [note for note in tests[method].notes if note not in said_above]
    display.notes([*left_out, *notes, study.settings_text()])
    python_code.show(
        [
            *snippets.backtest(model, study.trial, "result.rmse, result.baseline_rmse, result.skill"),
            *snippets.forecast(model, study.trial, original=_in_original_units()),
        ]
    )


def _seasons(study: Study) -> str:
    end = study.ends[1]
    return seasons_sentence(seasons_of(study.trial.seen(study.panel, end), end), study.panel.step)


def _how_it_was_made(study: Study, model: Model) -> str:
    if not isinstance(model, Blend):
        return _seasons(study)
    parts = [f"{percent(weight)} {full_name(name)}" for name, weight in model.shares.items()]
    return f"{_seasons(study)} {model.grounds}, the blend is {listing(parts)}."


def _errors(study: Study, tests: Mapping[str, Backtest], method: str) -> None:
    baselines = [name for name in BASELINE_MODELS if name in tests]
    in_focus = list(dict.fromkeys([*baselines, recommended(tests, by_skill=study.by_skill), method]))
    errors = {name: test._relative if study.by_skill else test for name, test in tests.items()}
    title, scaled = "Test RMSE", ""
    if study.by_skill:
        title, scaled = (
            "Relative error",
            " As in skill, each series’ RMSE is divided by that of its last value.",
        )
    left, right = st.columns(2, gap="medium")
    with left:
        by_horizon = pd.DataFrame({name: each.by_horizon for name, each in errors.items()})
        figure = by_horizon_figure(by_horizon, in_focus, study.panel.step, title)
        help = (
            f"Over all series and origins of the test period. The faint lines are the other models.{scaled}"
        )
        display.chart("Error by horizon", "by_horizon", figure, by_horizon, help)
    with right:
        by_origin = pd.DataFrame({name: each.by_origin for name, each in errors.items()})
        help = (
            f"An origin is the last time that a forecast has seen. Over all series and steps ahead.{scaled}"
        )
        display.chart(
            "Error by origin", "by_origin", by_origin_figure(by_origin[in_focus], title), by_origin, help
        )


def _table(
    study: Study,
    models: Mapping[str, Model],
    tests: Mapping[str, Backtest],
    prepared: Mapping[str, float],
) -> None:
    numbers = comparison(tests).sort_values(score_column(study.by_skill), kind="stable")
    if prepared:
        numbers["rmse_on_prepared_data"] = pd.Series(prepared)
    best, *others = (models[name].full_label for name in numbers.index)
    readable = {
        "Model": [f"{best} ★", *others],
        "Variables": numbers["variables"].map("{:,}".format),
        **{title: numbers[column].map(number) for title, column in _score_columns(study, prepared).items()},
        "Against the last value": [
            "" if name == "last" else lead_verdict(tests[name], by_skill=study.by_skill)
            for name in numbers.index
        ],
        f"In {INTERVAL}": numbers["coverage"].map(percent),
    }
    times, scores = study.panel.times, "Skill and RMSE" if study.differs_in_size else "RMSE"
    display.table(
        f"{scores} of every model; the test runs from {moment(times[study.ends[1]])} to {moment(times[-1])}",
        "test_errors",
        readable,
        numbers,
        "The star marks the recommended model, which has the lowest validation error. Each setting and the "
        "blend were chosen on that period too, and the models were then refitted for the test. A lead is "
        "clear if it holds across the test period, at the 5% level.",
    )


def _score_columns(study: Study, prepared: Mapping[str, float]) -> dict[str, str]:
    """The table's titles, each with its column of the comparison."""
    if study.differs_in_size:
        first = "Validation skill" if study.by_skill else "Validation RMSE"
        return {first: score_column(study.by_skill), "Test skill": "skill", "Test RMSE": "rmse"}
    if prepared:
        return {
            "Validation": "validation_rmse",
            "Test, as known": "rmse",
            "Test, prepared": "rmse_on_prepared_data",
        }
    return {"Validation": "validation_rmse", "Test": "rmse"}


def _forecasts(study: Study, model: Model) -> None:
    weights, original, notes = _subject_controls(study)
    outlook, method = study.outlook(model, weights, original=original), model.name
    subject = weights.index[0] if len(weights) == 1 else f"Mean of {counted(len(weights), 'series')}"
    paths, unit = outlook.paths(), "Value" if original else value_title(workspace.ready())
    left, right = st.columns([3, 2], gap="medium")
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
            last = study.outlook(baseline(study.panel), weights, original=original).paths().rmse
            display.caption(
                f"Test RMSE {number(paths.rmse)}: {versus(paths.rmse, last, 'last')}. The interval holds "
                f"{percent(paths.coverage)} of the values."
            )
    with right, display.ProgressBar("Refitting on all rows…") as bar:
        ahead = past_the_end(study.panel, model, study.trial, bar.part(0, 1))
        future = outlook.future(ahead)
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
            lambda: replace(outlook, weights=None).future(ahead).assign(model=model.label, unit=unit),
            "A row per time and series, with the interval, in the units shown.",
        )
    if original and workspace.recipe().log10:
        notes.append(MIDDLE_VALUE_NOTE)
    if study.as_known and len(weights) > 1:
        truth = "each series’ latest sample" if study.panel.has_gaps else "the prepared values"
        notes.append(f"A mean is held against {truth}, as the series are seldom all sampled at once.")
    display.notes(notes)


def _coverage(study: Study, test: Backtest) -> None:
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


def _refitting(study: Study, model: Model) -> None:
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
    with display.ProgressBar("Refitting at each origin…") as bar:
        curve, references, every = refitting_curve(
            study.panel, model, study.trial, setting, bar.part(0, 1), by_skill=study.by_skill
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
                "Skill" if study.by_skill else "RMSE",
            )
            display.chart(
                f"{model.full_label} on the {period} period",
                f"refitting_{period}",
                figure,
                curve[period],
                help,
            )
    if every > 1:
        display.caption(f"Every line is from one origin in {every:,}, so its level differs from the table's.")


def _subject_controls(study: Study) -> tuple[pd.Series, bool, list[str]]:
    sites, seen = workspace.ready().sites, study.training_panel
    names, quantities = list(seen.names[seen.modelled]), list(filter(is_quantity, numeric_attributes(sites)))
    series_column, weight_column, unit_column = st.columns([2.6, 1.1, 1], vertical_alignment="bottom")
    with series_column:
        # A mean needs series in one unit, and as known it has no real samples to be held against.
        samples = (
            pd.DataFrame(seen.actual, columns=seen.names).mask(seen.filled)[study.ends[0] :].count()[names]
        )
        averages = sites is not None and not study.as_known and not study.differs_in_size
        usual = [] if averages else [samples.idxmax()]
        picked = Picks("forecast_series", names, usual).multiselect(
            "Series", "One series, or several for their mean.", placeholder=f"The mean of all {len(names):,}"
        )
    chosen = picked or names
    with weight_column:
        at = Pick("weights", range(-1, len(quantities)), 0 if quantities else -1).selectbox(
            "Weighted by",
            "A numeric column of the sites table.",
            disabled=len(chosen) == 1 or not quantities,
            format_func=lambda at: "Equal weights" if at < 0 else quantities[at],
        )
    if workspace.recipe().transforms:
        with unit_column:
            choices.switch(
                "original_units", "Original units", "Undoes the log, differencing, season and scale."
            )
    weights, notes = mean_weights(chosen, sites[quantities[at]] if sites is not None and at >= 0 else None)
    return weights, _in_original_units(), notes


def _in_original_units() -> bool:
    return workspace.recipe().transforms and choices.is_on("original_units")
