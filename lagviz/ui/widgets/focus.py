"""The one series of a graph that is looked at closely."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import display
from lagviz.ui.widgets.binding import bind_among
from lagviz.ui.widgets.choices import noted

_NONE = ""


@dataclass(frozen=True, eq=False)
class Focus:
    """It starts at the question's site, if that has one."""

    name: str
    series: pd.Index

    @property
    def value(self) -> str | None:
        chosen, asked = analysis().setting(self.name), workspace.asked()
        chosen = asked.site and asked.series if chosen is None else chosen
        return chosen if chosen in self.series else None

    def selectbox(self, label: str, help: str, **options: Any) -> None:
        bound = bind_among(
            self.name, [_NONE, *self.series], self.value or _NONE, lambda name: choose(self.name, name)
        )
        label = noted(label, self.value or "None")
        st.selectbox(
            label, format_func=lambda name: name or "None; or click one", help=help, **options, **bound
        )

    def clicked(self, point: dict[str, Any]) -> None:
        """A second click on a series lets go of it."""
        display.series_clicked(
            self.series, lambda name: choose(self.name, _NONE if name == self.value else name)
        )(point)
