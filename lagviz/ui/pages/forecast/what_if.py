"""The forecast under the plan, beside that under a scenario."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.phrases import listing, moment, plain_number, round_size, to_precision
from lagviz.evaluation.intervals import INTERVAL
from lagviz.evaluation.outlook import Outlook
from lagviz.evaluation.scenario import Scenario, effects_behind, scenario_of
from lagviz.figures.forecast import scenario_figure
from lagviz.models.base import Model
from lagviz.models.registry import full_name
from lagviz.storage import snippets
from lagviz.ui.pages.effect import fitted
from lagviz.ui.pages.forecast import entries, plan, scenarios
from lagviz.ui.pages.forecast.outlook_view import outlook_of
from lagviz.ui.pages.forecast.scenarios import AMOUNT, PERCENT, VALUE, Named
from lagviz.ui.pages.forecast.subject import in_original_units
from lagviz.ui.pages.models.study import Study
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import display, remedies, upload_controls
from lagviz.ui.widgets.binding import bind, folded
from lagviz.ui.widgets.choices import Pick, noted
from lagviz.ui.widgets.waiting import ProgressBar

_EXAMPLE, _AS_PLANNED = "airport", "As planned"


def show(study: Study, model: Model, series: str) -> tuple[list[str], list[str]] | None:
    """Returns the scenario's notes, and the lines of Python that give it."""
    if not study.panel.drivers:
        _offer_drivers(study, model)
        return None
    if not plan.is_whole(study):
        plan.say_what_lacks(study)
        plan.editor(study)
        return None
    outlook, named = outlook_of(study, model), Named.current()
    with ProgressBar("Finding the sizes and shapes of the effects…") as bar:
        effects_behind(outlook, bar.part(0, 1))
    found, future = _scenario(study, model, named, series)
    if found.changed:
        display.finding(found.finding_of(named.name))
    scenarios.controls()
    left, right = st.columns([1, 2.3], gap="medium")
    with left:
        driver = _drag_controls(outlook, named)
        _uploader(outlook)
    with right:
        noted("Changes", named.described(list(outlook.plan)))
        numbers = found.table.join(found.future.add_suffix(" in the scenario"))
        display.chart(
            f"{found.subject}: the plan and {named.name}",
            "scenario",
            scenario_figure(found, model.name, named.name, INTERVAL),
            numbers.assign(series=series, name=named.name),
            "The bands above hold all that could happen. That of the difference is narrower, as both "
            "forecasts would meet the same surprises.",
        )
    for sentence in found.unseen:
        st.warning(display.message(sentence))
    _table(outlook, found, named, driver)
    if len(Named.every()) > 1:
        _comparison(study, model, series)
    notes = [*found.notes[len(found.unseen) :], *_unlike_effect(study)]
    line = f"scenario = ahead.what_if({snippets.literal(future)}, {series!r})"
    return notes, [line, "print(scenario.finding)", "print(scenario.table)"]


def _offer_drivers(study: Study, model: Model) -> None:
    if workspace.asked().drivers:
        usual = full_name("direct")
        st.info(
            display.message(study.no_drivers or f"{model.full_label} takes no drivers. Choose {usual} above.")
        )
    elif workspace.asked().possible_drivers:
        st.info("A scenario changes the future of a driver. Choose one in the question above.")
    else:
        st.info("A scenario changes the future of a driver, and the data has only one series.")
        remedies.example_button(_EXAMPLE)


def _scenario(study: Study, model: Model, named: Named, series: str) -> tuple[Scenario, dict[str, Any]]:
    def compute() -> tuple[Scenario, dict[str, Any]]:
        outlook = outlook_of(study, model)
        return scenario_of(outlook, future := named.future(outlook), series), future

    settings = (study.key, model, study.trial, in_original_units(study), repr(plan.typed(study)))
    return workspace.remember(("scenario", *settings, named.drags, named.values, series), compute)


def _drag_controls(outlook: Outlook, named: Named) -> str:
    """Returns the driver in hand."""
    names = list(outlook.plan)
    focus = Pick("drivers_focus", names, (outlook.view.panel.ahead or names)[0])
    if len(names) > 1:
        focus.selectbox("Driver to change", "A scenario can change several: choose each in turn.")
    name, times = focus.value, outlook.times
    drag, past = named.drag(name), outlook.question.drivers[name].steps.to_numpy()
    values, key = np.unique(past[~np.isnan(past)]), f"{named.name} {name}"

    def change(**changes: Any) -> None:
        Named.current().with_drag(name, **changes).save()

    if len(values) == 2:
        options = {_AS_PLANNED: None, **{f"At {plain_number(each)}": float(each) for each in values}}
        now = next(
            (word for word, value in options.items() if drag.how == VALUE and value == drag.size), _AS_PLANNED
        )
        st.segmented_control(
            display.message(f"Hold {name}"),
            list(options),
            required=True,
            **bind(
                f"hold {key}",
                now,
                lambda word: change(how=AMOUNT if word == _AS_PLANNED else VALUE, size=options[word] or 0.0),
                list(options),
                as_="default",
            ),
        )
    else:
        how = PERCENT if drag.how == PERCENT else AMOUNT
        st.segmented_control(
            "Move it by",
            (AMOUNT, PERCENT),
            required=True,
            label_visibility="collapsed",
            **bind(f"how {key}", how, lambda chosen: change(how=chosen, size=0.0), as_="default"),
        )
        unit = 1.0 if how == PERCENT else round_size(float(values[-1] - values[0]) / 100)
        reach = (
            100.0
            if how == PERCENT
            else float(f"{np.ceil((values[-1] - values[0]) / 2 / (10 * unit)) * 10 * unit:.12g}")
        )
        reach = max(reach, abs(drag.size))
        st.slider(
            display.message(f"Move {name} up or down"),
            -reach,
            reach,
            step=unit,
            format="%+g%%" if how == PERCENT else "%+g",
            help="From the plan, at every site. A driver that was never negative stops at zero.",
            **bind(f"drag {key}", float(drag.size), lambda size: change(how=how, size=size), (how, reach)),
        )
    if {series for series, *_ in named.values} & set(outlook.question.future.series_of(name).values()):
        display.caption("Values that you typed or uploaded stay as they are.")
    if len(times) > 1:
        whole = (1, len(times))
        first, last = (min(max(end, 1), len(times)) for end in drag.steps or whole)
        st.select_slider(
            "During",
            range(1, len(times) + 1),
            format_func=lambda step: moment(times[step - 1]),
            help="The part of the horizon in which it is moved.",
            **bind(
                f"during {key}",
                (first, last),
                lambda steps: change(steps=None if tuple(steps) == whole else tuple(steps)),
                (times[0], whole),
            ),
        )
    return name


def _uploader(outlook: Outlook) -> None:
    posed = outlook.question

    def keep(found: dict[str, pd.DataFrame]) -> None:
        Named.current().with_values(posed.future.as_table(found)).save()

    with folded(st.popover, "Upload a future"):
        upload_controls.uploader(
            "scenario",
            "A table with a row per time and a column per driver",
            entries.receiver(posed, len(outlook.times), keep),
            "Its values go into this scenario. Where it has none, the scenario stays as it is.",
        )


def _table(outlook: Outlook, found: Scenario, named: Named, driver: str) -> None:
    posed = outlook.question
    columns = posed.future.series_of(driver)
    site = posed.sites[outlook.view.panel.names.get_loc(found.series)]
    series = columns.get(site) or next(iter(columns.values()))
    if series not in found.future:
        return
    planned = outlook.plan_table()
    kind = "plan" if driver in outlook.view.panel.ahead else "expected"
    own = {f"{driver}: {kind}": planned[series], f"{driver}: scenario": found.future[series]}
    titles = {
        "plan": f"{posed.target.name}: plan",
        "scenario": f"{posed.target.name}: scenario",
        "difference": "Difference",
    }
    table = pd.DataFrame(own).join(found.table[list(titles)].rename(columns=titles))
    digits = dict.fromkeys(own, entries.digits_for(posed.drivers[driver].steps))
    digits |= dict.fromkeys(titles.values(), entries.digits_for(found._history))
    display.heading(
        "Step by step",
        "scenario_future",
        found.future,
        "Type into the marked column to set single values, or paste from a spreadsheet. Empty a cell to undo "
        "that. The download has the drivers' future in this scenario, in the form that can be uploaded.",
    )
    entries.editor(
        f"scenario_{hash((named.name, series))}",
        table,
        {f"{driver}: scenario": series},
        lambda values: Named.current().with_values(values).save(),
        digits,
    )


def _comparison(study: Study, model: Model, series: str) -> None:
    every = Named.every()
    found = {each.name: _scenario(study, model, each, series)[0] for each in every}
    averages = pd.DataFrame({name: each.average for name, each in found.items()}).T
    shown = partial(to_precision, precision=float(averages.abs().to_numpy().max()) / 100)
    display.table(
        "All scenarios",
        "scenarios",
        {
            "Scenario": list(found),
            "Changes": [each.described(list(study.panel.drivers)) for each in every],
            "Mean difference": averages["difference"].map(shown),
            "95% interval": [
                f"{shown(low)} to {shown(high)}" for low, high in averages[["lower", "upper"]].to_numpy()
            ],
            "Outside what was seen": ["Yes" if each.unseen else "" for each in found.values()],
        },
        pd.concat({name: each.table for name, each in found.items()}, names=["name"]),
        "Each against the plan, on average over the horizon. Click a row to show it.",
        lambda row: choose("scenario", every[row].name),
    )


def _unlike_effect(study: Study) -> list[str]:
    """With the usual settings, a difference here is that on Effect."""
    assert study.driven is not None
    chosen, posed = analysis().choices, study.driven.posed
    causes = {
        "uses every step on Prepare": workspace.is_transformed(),
        "leaves out the events and the model chosen there": bool(fitted.events() or chosen.effect_given)
        or chosen.effect_lag is not None
        or (fitted.SHAPE.value, fitted.SCALE.value) != (fitted.SHAPE.default, fitted.SCALE.default),
        "takes 7-day means": any(each.weekly_mean for each in (posed.target, *posed.drivers.values())),
        f"counts in steps of {posed.step.span(1)}": any("in steps of" in note for note in posed.notes),
    }
    found = [cause for cause, applies in causes.items() if applies]
    if found:
        return [f"The difference can depart from that on Effect, as this page {listing(found)}."]
    return ["A change that lasts gives the running total on Effect, at the level that is forecast here."]
