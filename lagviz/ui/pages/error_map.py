"""Test errors per site."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from lagviz.core.phrases import listing, number
from lagviz.core.verdicts import versus
from lagviz.data.coordinates import coordinates, positions
from lagviz.data.descriptions import value_title
from lagviz.data.sites import is_quantity, numeric_attributes
from lagviz.evaluation.backtest_result import as_scored
from lagviz.evaluation.findings import site_finding
from lagviz.evaluation.intervals import INTERVAL
from lagviz.evaluation.significance import gains
from lagviz.figures import site_map as maps
from lagviz.figures.errors import against_attribute, box_plots
from lagviz.figures.forecast import paths_figure
from lagviz.models.base import Model
from lagviz.models.registry import full_name
from lagviz.storage import snippets
from lagviz.ui.pages.models import tested as models
from lagviz.ui.pages.models.controls import as_known_switch, warn_about_limits
from lagviz.ui.pages.models.study import RELATIVE, Study, open_study, study_of
from lagviz.ui.pages.models.tested import Tested
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.streamlit_internals import Place
from lagviz.ui.widgets import choices, display, python_code, question, remedies
from lagviz.ui.widgets.choices import Pick
from lagviz.ui.widgets.site_map import site_map


@dataclass(frozen=True, eq=False)
class SiteErrors:
    """`table` is site × method, test RMSE. `sites` has the same rows."""

    table: pd.DataFrame
    sites: pd.DataFrame | None
    method: str
    baseline: str
    relative: bool

    @property
    def of_model(self) -> pd.Series:
        return self.table[self.method]

    @property
    def of_baseline(self) -> pd.Series:
        return self.table[self.baseline]

    @property
    def gains(self) -> pd.Series:
        return gains(self.of_model, self.of_baseline)

    @property
    def site(self) -> str:
        """The question's, or else the one where the model does worst."""
        if (name := workspace.asked().series) in self.table.index:
            return str(name)
        return self.gains.idxmin() if self.relative and self.gains.count() else self.of_model.idxmax()


def show() -> None:
    study = open_study(tests=True)
    model_column, colour_column, baseline_column, size_column = st.columns([2.8, 2.4, 2.3, 1.7])
    with model_column:
        method = models.model_picker(study)
    as_known_switch(study)
    warn_about_limits(study)
    panel, sites = study.panel, workspace.ready().sites
    tested, method, place = models.baselines_first(study, method)
    with baseline_column:
        baseline = Pick("baseline", tested.baselines, "last").selectbox(
            "Baseline", "What the model is compared with.", format_func=full_name
        )
    table, model = _by_site(tested), tested.models[method]
    sites = None if sites is None else sites.reindex(table.index)
    errors = SiteErrors(table, sites, method, baseline, study.relative)
    finding = site_finding(model, errors.of_model, errors.of_baseline, baseline, relative=study.relative)
    if len(table) > 1 and workspace.asked().series == (site := errors.site):
        verdict = versus(errors.of_model[site], errors.of_baseline[site], baseline)
        finding = f"The test error for {site} is {number(errors.of_model[site])}: {verdict}. {finding}"
    else:
        finding = question.framed(finding)
    display.finding(as_scored(finding, panel, study.trial))
    with place:
        _figures(errors, tested, (colour_column, size_column))
    notes, places = [], coordinates(sites)
    if places is not None and len(unplaced := table.index.difference(places.index)):
        notes.append(f"No coordinates, so left off the map: {listing(unplaced)}.")
    if len(table) < len(panel.names):
        notes.append(
            "Left off this page, with no observation in the test period, or none before it: "
            f"{listing(panel.names.difference(table.index))}."
        )
    display.notes([*notes, *tested.notes, *tested.tests[method].notes, study.settings_text()])
    python_code.show(snippets.backtest(model, study.trial, study.question_keywords(), "result.by_site"))


def compute_ahead() -> None:
    study = study_of(tests=True)
    models.with_baselines(study, models.current_method(study))


def _by_site(tested: Tested) -> pd.DataFrame:
    panel = tested.study.panel
    table = pd.DataFrame({method: test.by_site for method, test in tested.in_order.items()}, panel.names)
    # Against nothing but filled values, an error says nothing about a site.
    unobserved = panel.unobserved(tested.study.ends[1], len(panel.times)).union(
        table.index[table["last"].isna()]
    )
    return table.drop(unobserved) if len(unobserved) < len(table) else table


def _figures(errors: SiteErrors, tested: Tested, map_controls: tuple[Place, Place]) -> None:
    sites, places = errors.sites, coordinates(errors.sites)
    left, right = st.columns([1.1, 1], gap="medium")
    with left:
        if places is None or sites is None:
            remedies.offer_sites()
        else:
            _map(errors, places, sites, *map_controls)
    with right:
        _site_forecasts(errors, tested.study, tested.models[errors.method])
    below, right = st.columns([1.1, 1], gap="medium")
    if sites is not None and numeric_attributes(sites):
        with right:
            _against_attribute(errors, sites)
    with left if places is None else below:
        _per_model(errors, tested)


def _per_model(errors: SiteErrors, tested: Tested) -> None:
    title = f"Error relative to {errors.baseline}, per site" if errors.relative else "Test RMSE per site"

    def scores() -> pd.DataFrame:
        table = _by_site(tested)
        return (
            table.div(errors.of_baseline.where(errors.of_baseline > 0), axis=0) if errors.relative else table
        )

    place = st.container()
    choices.switch("all_models", "Compare all models", "With many series, fitting them all takes a while.")
    if analysis().choices.all_models:
        with place:
            place = tested.add_all(lambda key: display.plot(box_plots(scores(), title), key))
    with place:
        help = "Each box holds the middle half of the sites; its line is the median."
        table = scores()
        display.chart("Errors per model", "errors_per_model", box_plots(table, title), table, help)


def _map(
    errors: SiteErrors,
    places: pd.DataFrame,
    sites: pd.DataFrame,
    colour_column: Place,
    size_column: Place,
) -> None:
    attributes, saved = numeric_attributes(sites), errors.gains
    areas = workspace.coloured_areas()
    with colour_column:
        shown = Pick("map_colour", ["RMSE", RELATIVE], RELATIVE if errors.relative else "RMSE").buttons(
            "Colour by",
            "The relative error is the model's RMSE divided by the baseline's. Below 1 is better.",
        )
    with size_column:
        options = range(-1, len(attributes))
        at = Pick("map_size", options, 0 if any(map(is_quantity, attributes)) else -1).selectbox(
            "Size by",
            "Any numeric column of the sites table.",
            disabled=bool(areas),
            format_func=lambda at: "Nothing" if at < 0 else attributes[at],
        )
    attribute = sites[attributes[at]] if at >= 0 and not areas else None
    values = errors.of_model if shown == "RMSE" else saved
    scale = maps.error_scale(values) if shown == "RMSE" else maps.relative_scale(values, errors.baseline)
    details = maps.tooltips(errors.of_model, errors.of_baseline, saved, attribute)
    numbers = positions(sites).assign(
        rmse=errors.of_model, baseline_rmse=errors.of_baseline, relative_error=1 - saved
    )
    drawn = maps.SiteMap(places, values, scale, details, errors.site, areas, attribute)
    title = f"{shown} per site, on the test period"
    site_map(title, "site_errors", drawn, numbers, "Click a site to see its forecasts.", question.ask_about)


def _site_forecasts(errors: SiteErrors, study: Study, model: Model) -> None:
    panel, site = study.panel, errors.site
    paths = study.for_method(model.name).paths(model, pd.Series({site: 1.0}))
    filled = pd.Series(panel.filled[:, panel.names.get_loc(site)], panel.times)
    display.chart(
        f"Forecasts for {site}" + ("" if site == workspace.asked().series else ", where it does worst"),
        "site_forecasts",
        paths_figure(
            paths,
            model.name,
            panel.target or value_title(workspace.ready()),
            INTERVAL,
            None if study.as_known else filled,
            350,
        ),
        paths.forecasts,
        "The latest paths. Each starts at a grey dot, the value as it was known then.",
    )
    error, baseline_error = errors.of_model[site], errors.of_baseline[site]
    display.caption(f"Test RMSE {number(error)}: {versus(error, baseline_error, errors.baseline)}.")


def _against_attribute(errors: SiteErrors, sites: pd.DataFrame) -> None:
    attributes = numeric_attributes(sites)
    attribute_choice = Pick("error_attribute", attributes, attributes[0])
    across = sites[attribute_choice.value].astype(float)
    figure, caption = against_attribute(
        errors.of_model, across, errors.method, logarithmic=is_quantity(str(across.name))
    )
    display.chart(
        f"Error against {across.name}",
        "error_against_attribute",
        figure,
        pd.concat([across, errors.of_model], axis=1),
        "A dot per site, with a least-squares line. Click one to see its forecasts.",
        display.series_clicked(errors.table.index, question.ask_about),
    )
    display.caption(caption)
    attribute_choice.selectbox("Attribute", "Any numeric column of the sites table.")
