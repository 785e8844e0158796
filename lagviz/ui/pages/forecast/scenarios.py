"""The visitor's named scenarios: each drags some drivers up or down, and sets single values."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.phrases import listing, plain_number, quoted
from lagviz.evaluation.outlook import Outlook
from lagviz.storage.choices import Drags, Entries
from lagviz.ui.pages.forecast import entries
from lagviz.ui.session.tab import analysis, choose, tab, update
from lagviz.ui.widgets.binding import bind, bind_among
from lagviz.ui.widgets.choices import noted

AMOUNT, PERCENT, VALUE = "Amount", "Percent", "Value"
_MOST = 12


@dataclass(frozen=True)
class Drag:
    """A driver moved by an amount or a percentage, or set to a value, over some `steps` ahead or all."""

    how: str = AMOUNT
    size: float = 0.0
    steps: tuple[int, int] | None = None

    @property
    def is_idle(self) -> bool:
        return self.how != VALUE and not self.size

    def applied(self, plan: pd.DataFrame, past: pd.DataFrame) -> pd.DataFrame:
        """A driver that was never negative is not dragged below zero."""
        moved = {VALUE: 0 * plan + self.size, PERCENT: plan + plan.abs() * self.size / 100}.get(
            self.how, plan + self.size
        )
        moved = moved.mask((moved < 0) & (plan >= 0) & (past.min() >= 0)[plan.columns].to_numpy(), 0)
        first, last = self.steps or (1, len(plan))
        steps = np.arange(1, len(plan) + 1)[:, None]
        return plan.mask(np.broadcast_to((first <= steps) & (steps <= last), plan.shape), moved)

    def described(self, driver: str) -> str:
        sign, unit = "+" * (self.size > 0 and self.how != VALUE), "%" * (self.how == PERCENT)
        size = f"{sign}{plain_number(self.size)}{unit}"
        steps = f" in steps {self.steps[0]} to {self.steps[1]}" if self.steps else ""
        return f"{driver} {'at ' * (self.how == VALUE)}{size}{steps}"


@dataclass(frozen=True)
class Named:
    name: str
    drags: Drags = ()
    values: Entries = ()

    @classmethod
    def every(cls) -> list[Self]:
        """There is always one to work on."""
        return [cls(name, *each) for name, each in analysis().choices.scenarios.items()] or [
            cls(_free_name())
        ]

    @classmethod
    def current(cls) -> Self:
        every = cls.every()
        return next((each for each in every if each.name == analysis().choices.scenario), every[0])

    def drag(self, driver: str) -> Drag:
        return next(
            (Drag(how, size, steps) for name, how, size, steps in self.drags if name == driver), Drag()
        )

    def with_drag(self, driver: str, **changes: Any) -> Self:
        drag = replace(self.drag(driver), **changes)
        others = [each for each in self.drags if each[0] != driver]
        return replace(self, drags=(*others, (driver, drag.how, drag.size, drag.steps)))

    def with_values(self, values: Any) -> Self:
        return replace(self, values=entries.changed(self.values, values))

    def save(self) -> None:
        _keep([self if each.name == self.name else each for each in self.every()], self.name)

    def future(self, outlook: Outlook) -> dict[str, dict[Any, float]]:
        """As `what_if` takes it: only the values that it changes."""
        posed, dragged = outlook.question, {}
        for name, plan in outlook.plan.items():
            if not (drag := self.drag(name)).is_idle:
                moved = drag.applied(plan, posed.drivers[name].steps)
                dragged[name] = moved.where(moved != plan)
        values = entries.changed((), posed.future.as_table(dragged)) if dragged else ()
        return entries.as_future((*values, *self.values), posed, list(posed.drivers))

    def described(self, drivers: list[str]) -> str:
        drags = [self.drag(name).described(name) for name in drivers if not self.drag(name).is_idle]
        typed = [f"own values of {listing(dict.fromkeys(name for name, *_ in self.values), 3)}"] * bool(
            self.values
        )
        return "; ".join([*drags, *typed]) or "No change"


def controls() -> None:
    every, current = Named.every(), Named.current()
    names = [each.name for each in every]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if len(every) > 1:
            bound = bind_among("scenario", names, current.name, lambda name: choose("scenario", name))
            st.selectbox("Scenario to show", label_visibility="collapsed", width=200, **bound)
        st.text_input(
            noted("Scenario", current.name),
            max_chars=40,
            label_visibility="collapsed",
            icon=":material/edit:",
            width=220,
            **bind("scenario_name", current.name, _rename),
        )
        st.button(
            "New scenario",
            icon=":material/add:",
            type="tertiary",
            on_click=_add,
            disabled=len(every) >= _MOST,
        )
        if len(every) > 1 or current != Named(current.name):
            st.button(
                "Remove" if len(every) > 1 else "Back to the plan",
                icon=":material/close:",
                type="tertiary",
                on_click=_remove,
            )


def _keep(every: list[Named], current: str | None) -> None:
    scenarios = {each.name: (each.drags, each.values) for each in every}
    update(choices=replace(analysis().choices, scenarios=scenarios, scenario=current))


def _free_name() -> str:
    return next(
        name for number in count(1) if (name := f"Scenario {number}") not in analysis().choices.scenarios
    )


def _add() -> None:
    _keep(every := Named.every(), None)
    _keep([*every, new := Named(_free_name())], new.name)


def _rename(text: str) -> None:
    current, name = Named.current(), " ".join(text.split())
    if name != current.name and name in analysis().choices.scenarios:
        tab().notices.append(f"There is a scenario named {quoted(name)} already. Choose another name.")
    elif name:
        _keep([replace(each, name=name) if each == current else each for each in Named.every()], name)


def _remove() -> None:
    _keep([each for each in Named.every() if each != Named.current()], None)
    entries.renew_tables()
