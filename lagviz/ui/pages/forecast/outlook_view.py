"""The forecast past the end of the data, and under it how well the same model did in the test period."""

import pandas as pd
import streamlit as st

from lagviz.core.phrases import listing, moment, number, percent
from lagviz.core.verdicts import versus
from lagviz.data.directions import TURN
from lagviz.evaluation.backtest_result import as_scored
from lagviz.evaluation.forecast_view import Paths
from lagviz.evaluation.future import MIDDLE_VALUE_NOTE, outlook_notes
from lagviz.evaluation.intervals import INTERVAL, USUAL_LEVEL
from lagviz.evaluation.outlook import Outlook, what_comes_next
from lagviz.figures.forecast import future_figure, history_figure, paths_figure
from lagviz.models.base import Model
from lagviz.models.last import baseline
from lagviz.models.registry import full_name
from lagviz.ui.pages.forecast import plan
from lagviz.ui.pages.forecast.subject import Subject, in_original_units
from lagviz.ui.pages.models.study import Study
from lagviz.ui.pages.models.tested import Tested
from lagviz.ui.session import workspace
from lagviz.ui.widgets import display

# A model that is behind the last value by less than this share of the error is level with it.
_LEVEL_WITH = 0.02
# A plan with more columns stands under the figure.
_COLUMNS_BESIDE = 2


def outlook_of(study: Study, model: Model) -> Outlook:
    """Raises InputError while the plan is not whole."""
    return study.outlook(model, plan.typed(study), original=in_original_units(study))


def so_far(study: Study, method: str, key: str) -> None:
    """While the model is fitted."""
    panel, name = study.panel, workspace.asked().shown_series
    name = name if name in panel.names else panel.names[0]
    display.finding(f"{full_name(method)} is being fitted, to forecast from {moment(panel.times[-1])} on.")
    display.statement(f"{name}: the latest values")
    values = pd.Series(panel.actual[:, panel.names.get_loc(name)], panel.times)
    display.plot(history_figure(values, study.horizon), key)


def finding(study: Study, model: Model, subject: Subject) -> str:
    if subject.title in subject.ended:
        return f"{subject.title} has no recent sample, so it is not forecast past the end."
    if not plan.is_whole(study):
        lacking = listing(plan.lacking(study), 3)
        return f"To forecast {subject.name.rstrip(',')}, give the future of {lacking} below."
    panel = study.panel
    sentence = what_comes_next(
        subject.name,
        _future(study, model, subject),
        panel.step,
        USUAL_LEVEL,
        panel.ahead,
        is_direction=subject.is_direction,
    )
    sentence = sentence[0].upper() + sentence[1:] if sentence.startswith("the mean") else sentence
    ours, last = (_paths(study, each, subject).rmse for each in (model, baseline(panel)))
    if ours > (1 + _LEVEL_WITH) * last:
        sentence += " In the test period, repeating the last value did better than this model."
    return as_scored(sentence, panel, study.trial)


def show(tested: Tested, method: str, subject: Subject) -> None:
    study, model = subject.study, tested.models[method]
    subject.controls()
    is_narrow = 0 < sum(len(plan.columns(study, name)) for name in study.panel.ahead) <= _COLUMNS_BESIDE
    left, right = st.columns([2, 1], gap="medium") if is_narrow else (st.container(), st.container())
    with left:
        _forecast(study, model, subject)
    if study.panel.ahead:
        with right:
            plan.editor(study)
    _test(tested, model, subject)


def notes(study: Study, model: Model, subject: Subject) -> list[str]:
    found = list(subject.notes)
    if in_original_units(study) and workspace.recipe().log10:
        found.append(MIDDLE_VALUE_NOTE)
    if not plan.is_whole(study):
        return found
    outlook = outlook_of(study, model)
    key = ("outlook notes", study.key, model, study.trial, repr(plan.typed(study)))
    return found + workspace.remember(key, lambda: outlook_notes(outlook, model, study.trial))


def _forecast(study: Study, model: Model, subject: Subject) -> None:
    paths, labels = _paths(study, model, subject), {"model": model.label, "unit": subject.unit}
    if not plan.is_whole(study):
        plan.say_what_lacks(study)
        display.plot(history_figure(paths.actual, study.horizon, subject.unit), "history")
        return
    outlook = outlook_of(study, model)
    if subject.title not in subject.ended:
        future = _future(study, model, subject)
        display.chart(
            f"{subject.title}: the next {study.panel.step.span(study.horizon)}",
            "future",
            future_figure(
                paths.actual, future, model.name, subject.unit, INTERVAL, compass=subject.is_direction
            ),
            (future % TURN if subject.is_direction else future).assign(series=subject.title, **labels),
            "From a fit on all rows.",
        )
    for sentence in outlook.unseen_in_plan:
        st.warning(display.message(sentence))
    if len(study.panel.names) > 1:
        display.heading(
            "The forecasts of every series",
            "all_forecasts",
            lambda: outlook.table(subject.going).assign(**labels),
            "A row per time and series, with the interval, in the units shown.",
        )


def _test(tested: Tested, model: Model, subject: Subject) -> None:
    study, asked = subject.study, workspace.asked()
    paths = _paths(study, model, subject)
    is_what_is_scored = not (subject.is_mean or in_original_units(study)) and (
        len(study.panel.names) == 1 or asked.series == subject.title
    )
    display.statement("How well did it do?")
    if paths.forecasts.dropna().empty:
        display.statement("There are too few samples in the later periods to score this.", bold=False)
    else:
        last = _paths(study, baseline(study.panel), subject).rmse
        own = (
            f"In the test period, the forecasts of {subject.name} have an error of {number(paths.rmse)}: "
            f"{versus(paths.rmse, last, 'last')}."
        )
        held = f"The {INTERVAL} held {percent(paths.coverage)} of the values."
        display.statement(f"{tested.finding(model.name) if is_what_is_scored else own} {held}", bold=False)
    if not is_what_is_scored:
        scope = (
            "series by series"
            if len(study.panel.names) > 1 and not asked.series
            else "on the values that they fit"
        )
        units = ", in the prepared units" if in_original_units(study) else ""
        display.caption(f"Models are compared {scope}{units}. {tested.finding(model.name)}")
    _say_if_unlike_drivers(study, model.name)
    numbers = paths.forecasts
    if subject.is_direction:
        numbers = numbers.assign(**numbers.drop(columns="time") % TURN)
    display.chart(
        f"{subject.title}: the latest test forecasts",
        "paths",
        paths_figure(paths, model.name, subject.unit, INTERVAL, compass=subject.is_direction),
        numbers,
        "Each path starts at a grey dot, the value as it was known then. The download has every origin.",
    )


def _future(study: Study, model: Model, subject: Subject) -> pd.DataFrame:
    outlook = outlook_of(study, model)
    if not subject.is_mean:
        return outlook.path(subject.title)
    return study.view(model, subject.weights, original=in_original_units(study)).future(outlook.forecasts)


def _paths(study: Study, model: Model, subject: Subject) -> Paths:
    original = in_original_units(study)
    key = ("paths", study.key, model, study.trial, original, tuple(subject.weights.items()))
    return workspace.remember(key, lambda: study.paths(model, subject.weights, original=original))


def _say_if_unlike_drivers(study: Study, method: str) -> None:
    """With the usual settings, the gain here is the one on Drivers."""
    if study.driven is None or method != study.usual_method:
        return
    causes = {
        "uses every step on Prepare": workspace.is_transformed(),
        "has another lag order": study.order.value != study.order.default,
        "holds its forecasts within limits": study.trial.clip is not None,
        "takes the target as on time": study.driven.has_late_target,
    }
    if found := [cause for cause, applies in causes.items() if applies]:
        display.caption(f"The gain can differ from that on Drivers, as this page {listing(found)}.")
