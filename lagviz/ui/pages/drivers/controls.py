"""The horizon, the delays, and the choices of preparation that can be overruled."""

from typing import Any

import pandas as pd
import streamlit as st

from lagviz.data.suggestions import STEPS
from lagviz.drivers import reaches
from lagviz.drivers.preparation import Prepared
from lagviz.ui import choices, display, question
from lagviz.ui.binding import folded
from lagviz.ui.choices import Count, Pick

_AUTOMATIC = "Automatic"
_YES_OR_NO = {_AUTOMATIC: None, "Yes": True, "No": False}
# Per keyword of `explain`: its label, its help, and its values by name.
PER_VARIABLE: dict[str, tuple[str, str, dict[str, Any]]] = {
    "cumulative": ("Running total", "If so, its new counts are used.", _YES_OR_NO),
    "corrections": (
        "Negative values",
        "A negative count usually corrects an earlier report. If kept, it cancels that report in a mean.",
        {_AUTOMATIC: None, "Leave out": True, "Keep": False},
    ),
    "weekly_mean": ("7-day means", "They even out a weekly rhythm in daily reports.", _YES_OR_NO),
    "transform": (
        "Scale",
        "The log suits skewed amounts, and the root those that come in bursts, as rain does.",
        {_AUTOMATIC: None, "Log": "log", "Root": "root", "Plain": "plain"},
    ),
}
_LEAST_STEPS = 40


def horizon(prepared: Prepared) -> int | None:
    """None leaves it to validation."""
    chosen = Pick("drivers_horizon", [0, *reaches.horizons(prepared, None)], 0).selectbox(
        "Forecast how far ahead",
        "Automatic takes the horizon with the largest gain on the validation rows.",
        format_func=lambda steps: prepared.step.span(steps) if steps else _AUTOMATIC,
    )
    return chosen or None


def timing(prepared: Prepared) -> tuple[dict[str, int] | None, int | None]:
    """The delays and the longest lead, each None while it is the usual one."""
    most, late = max(reaches.horizons(prepared, None)), {}
    with folded(st.popover, "Delays", width="stretch"), st.container(width=340):
        for name in [*prepared.drivers, prepared.target.name]:
            late[name] = Count(f"drivers_delay {name}", 0, most, 0).slider(
                display.message(f"{name} arrives late by ({prepared.step.units})"),
                "A forecast cannot use a value until it is published. The lead itself does not change.",
            )
        max_lag = _longest_lead(prepared)
    return {name: steps for name, steps in late.items() if steps} or None, max_lag


def _longest_lead(prepared: Prepared) -> int | None:
    usual = reaches.checked_lag(None, prepared)[0]
    chosen = Count("drivers_lag", 1, reaches.longest_lag(prepared), usual).slider(
        f"Longest lead to look for ({prepared.step.units})",
        "Either way. Each further lag costs a little power.",
    )
    return None if chosen == usual else chosen


def overrides(name: str) -> dict[str, Any]:
    """For one variable, by keyword: the choices that are not automatic."""
    display.statement(name)
    chosen = {}
    for column, (keyword, (label, help, values)) in zip(
        st.columns(len(PER_VARIABLE), width=640), PER_VARIABLE.items(), strict=True
    ):
        with column:
            picked = Pick(f"drivers_{keyword} {name}", list(values), _AUTOMATIC).selectbox(label, help)
        if picked != _AUTOMATIC:
            chosen[keyword] = values[picked]
    return chosen


def preparation(names: list[str]) -> dict[str, Any]:
    """As keywords of `explain`. The notes say what the automatic choices came to."""
    chosen: dict[str, dict[str, Any]] = {keyword: {} for keyword in PER_VARIABLE}
    for name in names:
        for keyword, value in overrides(name).items():
            chosen[keyword][name] = value
    step = Pick("drivers_step", [_AUTOMATIC, *_longer_steps()], _AUTOMATIC).selectbox(
        "Step",
        "Automatic takes that of the coarsest variable. A longer one has the mean of the values in it.",
        format_func=lambda each: STEPS[each][0] if each in STEPS else each,
    )
    choices.switch(
        "drivers_calendar",
        "Allow for the calendar",
        "Without this, two series that merely share a season seem linked.",
        default=True,
    )
    return {
        **{keyword: values or None for keyword, values in chosen.items()},
        "step": None if step == _AUTOMATIC else step,
        "calendar": choices.is_on("drivers_calendar", default=True),
    }


def _longer_steps() -> list[str]:
    times = question.cleaned().values.index
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 2:
        return []
    spacing, span = (
        each.total_seconds() for each in (times.to_series().diff().median(), times[-1] - times[0])
    )
    return [step for step, (_, seconds) in STEPS.items() if 0.9 * spacing <= seconds <= span / _LEAST_STEPS]
