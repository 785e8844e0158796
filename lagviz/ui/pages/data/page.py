"""Open an example or upload files, and see what was read."""

import pandas as pd
import streamlit as st

from lagviz.correlation.striking_pair import opening_series
from lagviz.data.coordinates import GEOMETRY, coordinates
from lagviz.data.dataset import Dataset
from lagviz.data.labels import SITE, one_per_site
from lagviz.data.summary import true_gaps
from lagviz.data.variables import labels_of
from lagviz.figures.placement import on_map
from lagviz.figures.series import gaps_figure, series_figure, sites_figure
from lagviz.ui.pages.data.calendar import calendar_line, on_its_calendar
from lagviz.ui.pages.data.sources import choose_data, example_questions
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import choose, go_to
from lagviz.ui.widgets import choices, display, question

MOST_SHOWN, _MOST_AT_FIRST = 8, 4
PREVIEW_ROWS, PREVIEW_SERIES = 1000, 100


def show() -> None:
    data = on_its_calendar()
    display.finding(data.finding)
    choose_data()
    calendar_line(data)
    _question()
    example_questions()
    _next_step()
    _series_and_sites(data)
    display.notes(data.notes)
    display.chart(
        "Gaps",
        "gaps",
        gaps_figure(data.values),
        lambda: true_gaps(data.values).astype(int),
        "Orange is missing. In long data a cell covers several times and shows the share that is missing.",
    )
    choices.fold("data_tables", "Tables", lambda: _tables(data))


def _question() -> None:
    with st.container(border=True, key="asking"):
        question.bar().button(
            "Get the answer",
            type="primary",
            icon=":material/arrow_forward:",
            on_click=go_to,
            args=("drivers" if workspace.asked().possible_drivers else "forecast",),
            help="Whether it leads, by how long, and whether it improves the forecast.",
        )


def _next_step() -> None:
    if error := workspace.fault():
        st.warning(display.message(f"A step of the preparation fails. {error}"))
        st.page_link("pages/prepare.py", label="Correct it on Prepare", icon=":material/arrow_forward:")
        return
    if needed := {name for each in workspace.suggestions() if each.needed for name in each.changes}:
        label = "For the forecasting models, this data needs preparing. See the suggested steps."
        if needed == {"fill"}:
            label = "Forecast takes the gaps as they are. For Selection and Network, see the suggested steps."
        st.page_link("pages/prepare.py", label=label, icon=":material/arrow_forward:")
    elif workspace.is_gridded():
        st.page_link(
            "pages/fields.py",
            label="These are cells of a grid. See them as maps on Fields.",
            icon=":material/arrow_forward:",
        )


def _series_and_sites(data: Dataset) -> None:
    places = coordinates(data.sites)
    asked = workspace.asked()
    first_shown = [
        name for name in (*asked.shown_drivers.values(), asked.shown_series) if name in data.values
    ][-_MOST_AT_FIRST:]
    if not (asked.candidates or asked.series) or not first_shown:
        first_shown = workspace.remember(
            "opening series", lambda: opening_series(data.values, labels_of(data))
        )
    shown = choices.Picks("shown_series", list(data.values.columns), first_shown)
    left, right = (st.container(), None) if places is None else st.columns([2, 1])
    with left:
        if shown.value:
            values = data.values[shown.value[:MOST_SHOWN]]
            display.chart(
                "Series, as read",
                "series",
                series_figure(values),
                values,
                "Before any step of the Prepare page. A faint line crosses each gap.",
            )
        shown.multiselect("Series shown", f"Up to {MOST_SHOWN} at a time.", max_selections=MOST_SHOWN)
    if right and places is not None:
        with right:
            _sites(data, places, shown)


def _sites(data: Dataset, places: pd.DataFrame, shown: choices.Picks) -> None:
    places, labels = one_per_site(places, data.sites), labels_of(data)

    def at_its_site(name: str) -> list[str]:
        if labels is None or pd.isna(labels.loc[name, SITE]):
            return [name]
        return list(labels.index[labels[SITE] == labels.loc[name, SITE]])

    def show_site(name: str) -> None:
        added = at_its_site(name)
        choose(shown.name, [*(other for other in shown.value if other not in added), *added][-MOST_SHOWN:])

    marked = [each for name in shown.value for each in at_its_site(name)]
    display.chart(
        f"{len(places):,} sites",
        "sites",
        sites_figure(on_map(places, workspace.site_areas()), marked),
        data.sites,
        "Click a site to show its series. Outlines: Natural Earth.",
        display.series_clicked(places.index, show_site),
    )


def _tables(data: Dataset) -> None:
    display.heading(
        "Values",
        "values",
        data.values,
        f"The first {PREVIEW_ROWS:,} rows and {PREVIEW_SERIES} series. The download has all.",
    )
    st.dataframe(
        data.values.iloc[:PREVIEW_ROWS, :PREVIEW_SERIES], height=280, placeholder="", key="table_values"
    )
    if data.sites is not None:
        display.heading("Sites", "site_table", data.sites, "The sites table, matched to the series.")
        st.dataframe(
            data.sites.drop(columns=GEOMETRY, errors="ignore"),
            height=280,
            placeholder="",
            key="table_sites",
        )
