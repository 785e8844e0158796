"""The delays, and the choices of preparation that can be overruled."""

from collections.abc import Collection
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.data.suggestions import STEPS
from lagviz.drivers import reaches
from lagviz.evaluation.defaults import Defaults
from lagviz.question.posed import DRIVER_SHARES, Posed
from lagviz.ui.session import workspace
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import choices, display, foresight
from lagviz.ui.widgets.binding import bind_among
from lagviz.ui.widgets.choices import Count, Pick, noted

_AUTOMATIC = "Automatic"
_YES_OR_NO = {_AUTOMATIC: None, "Yes": True, "No": False}
# Per keyword of `explain`: its label, its help, and its values by name.
PER_VARIABLE: dict[str, tuple[str, str, dict[str, Any]]] = {
    "corrections": (
        "Negative values",
        "Those of a running total correct an earlier report, and are left out. Others are kept.",
        {_AUTOMATIC: None, "Leave out": True, "Keep": False},
    ),
    "weekly_mean": ("7-day means", "They even out a weekly rhythm in daily reports.", _YES_OR_NO),
    "transform": (
        "Scale",
        "The log suits skewed amounts, and the root those that come in bursts, as rain does.",
        {_AUTOMATIC: None, "Log": "log", "Root": "root", "Plain": "plain"},
    ),
}
_LEAST_STEPS, _LATE_PERIODS = 40, 4


def timing(posed: Posed) -> dict[str, Any]:
    """The delays and the longest lead, as keywords of `explain`. Each is None while it is the usual one."""
    late = {name: delay.value for name, delay in _delays(posed).items() if delay.value}
    lead = _longest_lead(posed)
    return {"max_lag": None if lead.value == lead.default else lead.value, "delay": late or None}


def timing_controls(posed: Posed, drivers: Collection[str]) -> None:
    """With a delay for these of its drivers."""
    delays = _delays(posed)
    for name in (name for name in delays if name in (*drivers, posed.target.name)):
        delays[name].slider(
            f"{name} arrives late by ({posed.step.units})",
            "A forecast cannot use a value until it is published. The lead itself does not change.",
        )
    _longest_lead(posed).slider(
        f"Longest lead to look for ({posed.step.units})",
        "Either way. Each further lag costs a little power.",
    )


def _delays(posed: Posed) -> dict[str, Count]:
    asked, usual = workspace.asked(), max(Defaults(posed.panel([]), DRIVER_SHARES).horizons)
    ahead, found = foresight.declared(asked.candidates) or (), {}
    for column in (*posed.drivers, posed.target.name):
        most = (
            round(_LATE_PERIODS * posed.coarser[column] / posed.step.length) if column in posed.coarser else 0
        )
        if (name := asked.catalogue.owner_of(column)) not in ahead:
            found[name] = Count(f"drivers_delay {name}", 0, max(most, usual), 0)
    return found


def _longest_lead(posed: Posed) -> Count:
    return Count("drivers_lag", 1, reaches.longest_lag(posed), reaches.checked_lag(None, posed)[0])


def overrides(name: str) -> dict[str, Any]:
    """For one variable, as keywords of `sentinels`. What is automatic is None."""
    chosen = {keyword: values[_pick(keyword, name).value] for keyword, (*_, values) in PER_VARIABLE.items()}
    return {"cumulative": workspace.asked().is_total(name), **chosen}


def preparation(names: list[str]) -> dict[str, Any]:
    """As keywords of `explain`."""
    own = {name: overrides(name) for name in names}
    chosen = {
        keyword: {name: own[name][keyword] for name in names if own[name][keyword] is not None} or None
        for keyword in own[names[0]]
    }
    return chosen | {"step": None if _step().value == _AUTOMATIC else _step().value}


def overruled(names: Collection[str]) -> list[str]:
    """Those whose preparation is not automatic."""
    return [name for name in names if any(value is not None for value in overrides(name).values())]


def variable_controls(name: str) -> None:
    def set_total(answer: str) -> None:
        series = workspace.asked().total_names(name)
        others = [entry for entry in workspace.recipe().cumulative if entry[0] not in (name, *series)]
        said = [] if answer == _AUTOMATIC else [(each, _YES_OR_NO[answer]) for each in series]
        workspace.change_recipe(cumulative=(*others, *said))

    if name in workspace.asked().catalogue.categories:
        return
    display.statement(name)
    total, *columns = st.columns(1 + len(PER_VARIABLE), width=640)
    answer = next(word for word, value in _YES_OR_NO.items() if value is workspace.asked().is_total(name))
    total.selectbox(
        noted("Running total", answer),
        help="With Yes, its new counts are used on every page.",
        **bind_among(f"drivers_cumulative {name}", list(_YES_OR_NO), answer, set_total),
    )
    for column, (keyword, (label, help, _)) in zip(columns, PER_VARIABLE.items(), strict=True):
        with column:
            _pick(keyword, name).selectbox(label, help)


def preparation_controls(names: list[str]) -> Place:
    """Returns the place for those of further variables. The notes say what the automatic choices came to."""
    for name in names:
        variable_controls(name)
    further = st.container()
    _step().selectbox(
        "Step",
        "Automatic judges each driver on its own step, or the target's if that is longer. "
        "A longer one has the mean of the values in it.",
        format_func=lambda each: STEPS[each][0] if each in STEPS else each,
    )
    choices.switch(
        "drivers_calendar",
        "Allow for the calendar",
        "Without this, two series that merely share a season seem linked.",
    )
    return further


def _pick(keyword: str, name: str) -> Pick[str]:
    return Pick(f"drivers_{keyword} {name}", list(PER_VARIABLE[keyword][2]), _AUTOMATIC)


def _step() -> Pick[str]:
    return Pick("drivers_step", [_AUTOMATIC, *workspace.remember("longer steps", _longer_steps)], _AUTOMATIC)


def _longer_steps() -> list[str]:
    times = workspace.ready().values.index
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 2:
        return []
    spacing, span = (
        each.total_seconds() for each in (times.to_series().diff().median(), times[-1] - times[0])
    )
    return [step for step, (_, seconds) in STEPS.items() if 0.9 * spacing <= seconds <= span / _LEAST_STEPS]
