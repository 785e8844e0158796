"""What the Forecast page draws: one series or a mean of several, in prepared or original units."""

from dataclasses import dataclass
from typing import Self

import pandas as pd
import streamlit as st

from lagviz.core.phrases import counted, listing
from lagviz.data.descriptions import value_title
from lagviz.data.sites import is_quantity, numeric_attributes
from lagviz.evaluation.forecast_view import mean_weights
from lagviz.evaluation.outlook import in_words
from lagviz.ui.pages.models.study import Study
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices
from lagviz.ui.widgets.choices import Pick, Picks


@dataclass(frozen=True, eq=False)
class Subject:
    """`weights` has that of each series in what is drawn.

    `going` and `ended` are the target's series that have a recent sample, and those that have none.
    """

    study: Study
    weights: pd.Series
    title: str
    going: list[str]
    ended: list[str]
    notes: list[str]

    @classmethod
    def of(cls, study: Study, *, alone: bool = False) -> Self:
        """`alone` takes the series in the question, and never a mean."""
        panel, asked = study.panel, workspace.asked()
        gone = workspace.remember(("ended", study.key), lambda: set(panel.ended(study.ends[1])))
        going, ended = (
            [name for name in panel.names[panel.scored] if (name in gone) == each] for each in (False, True)
        )
        names = _offered(study, going)
        usual = (
            asked.shown_series if asked.shown_series in (panel.names if asked.series else names) else names[0]
        )
        chosen = [usual] if alone else _picks(names).value or (names if _averages(study) else [usual])
        quantities, at = _weighing(chosen)
        sites = workspace.ready().sites
        attribute = sites[quantities[at.value]] if sites is not None and at.value >= 0 else None
        weights, notes = mean_weights(chosen, attribute)
        weighted = "" if attribute is None else f", weighted by {attribute.name}"
        title = (
            weights.index[0] if len(weights) == 1 else f"Mean of {counted(len(weights), 'series')}{weighted}"
        )
        if ended and len(weights) > 1:
            notes.append(f"Left out of the mean, having no recent sample: {listing(ended)}.")
        if _has_only_samples(study) and len(weights) > 1:
            truth = "each series’ latest sample" if panel.has_gaps else "the prepared values"
            notes.append(f"A mean is held against {truth}, as the series are seldom all sampled at once.")
        return cls(study, weights, title, going, ended, notes)

    @property
    def is_mean(self) -> bool:
        return len(self.weights) > 1

    @property
    def name(self) -> str:
        """For a sentence. It says what the numbers have become, unless they are in their own units."""
        panel = self.study.panel
        name = in_words(panel, self.title)
        if self.is_mean:
            of_what = self.title.removeprefix("Mean") + "," * ("," in self.title)
            name = f"the mean{f' {panel.target}' if panel.target else ''}{of_what}"
        return (
            f"{name} (as prepared)"
            if can_be_undone(self.study) and not in_original_units(self.study)
            else name
        )

    @property
    def unit(self) -> str:
        panel = self.study.panel
        if can_be_undone(self.study) and not in_original_units(self.study):
            return value_title(workspace.ready())
        return (
            panel.target or workspace.ready().variable or (self.title if len(panel.names) == 1 else "Value")
        )

    @property
    def is_direction(self) -> bool:
        panel = self.study.panel
        return bool(panel.directions[panel.names.get_indexer(self.weights.index)].all())

    def controls(self) -> None:
        names = _offered(self.study, self.going)
        with st.container(horizontal=True, vertical_alignment="center"):
            if len(names) > 1 and (len(workspace.asked().sites) > 1 or analysis().choices.forecast_series):
                placeholder = f"Take the mean of {'only some' if _averages(self.study) else 'several'} series"
                _picks(names).multiselect(
                    "Mean of", "", placeholder=placeholder, label_visibility="collapsed", width=420
                )
            quantities, at = _weighing(list(self.weights.index))
            if quantities:
                at.selectbox(
                    "Weights",
                    "",
                    format_func=lambda at: "Equal weights" if at < 0 else f"Weighted by {quantities[at]}",
                    label_visibility="collapsed",
                    width=240,
                )
            if can_be_undone(self.study):
                choices.switch(
                    "original_units", "Original units", "Undoes the log, differencing, season and scale."
                )


def in_original_units(study: Study) -> bool:
    return can_be_undone(study) and analysis().choices.original_units


def can_be_undone(study: Study) -> bool:
    recipe = study.panel.data.recipe
    return recipe is not None and recipe.transforms


def _offered(study: Study, going: list[str]) -> list[str]:
    seen = study.training_panel
    return [name for name in going if seen.modelled[seen.names.get_loc(name)]] or list(
        seen.names[seen.modelled]
    )


def _picks(names: list[str]) -> Picks:
    return Picks("forecast_series", names, [])


def _weighing(chosen: list[str]) -> tuple[list[str], Pick[int]]:
    """The sites' attributes that can weigh a mean, and the choice among them, in which −1 is none."""
    sites = workspace.ready().sites
    quantities = (
        [] if sites is None or len(chosen) < 2 else list(filter(is_quantity, numeric_attributes(sites)))
    )
    return quantities, Pick("weights", range(-1, len(quantities)), 0 if quantities else -1)


def _averages(study: Study) -> bool:
    """A mean needs series in one unit, and as known it has no real samples to be held against."""
    is_sited = workspace.ready().sites is not None and not study.panel.directions.any()
    return is_sited and not (_has_only_samples(study) or workspace.asked().series)


def _has_only_samples(study: Study) -> bool:
    """Whether the forecasts are held against samples, which not every row has."""
    return study.panel.has_gaps or (study.as_known and bool(study.panel.departures))
