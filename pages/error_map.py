"""Test errors per site."""

from functools import partial

import pandas as pd
import streamlit as st

from lagviz.core.phrases import listing, number
from lagviz.core.verdicts import versus
from lagviz.data.coordinates import coordinates, positions
from lagviz.data.descriptions import value_title
from lagviz.data.sites import is_quantity, numeric_attributes
from lagviz.evaluation.findings import site_finding
from lagviz.evaluation.intervals import INTERVAL
from lagviz.evaluation.significance import skill
from lagviz.figures import site_map as maps
from lagviz.figures.errors import against_attribute, box_plots
from lagviz.figures.forecast import paths_figure
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, shell, workspace
from lagviz.ui.choices import Pick
from lagviz.ui.model_controls import as_known_switch, model_picker
from lagviz.ui.model_settings import open_study
from lagviz.ui.site_map import site_map

shell.enter()
top = display.start_page("Error map")
study = open_study()
models, tests, left_out = study.backtests()
panel, sites = study.panel, workspace.ready().sites
errors = pd.DataFrame({method: test.by_site for method, test in tests.items()})
# Against nothing but filled values, an error says nothing about a site.
unobserved = panel.unobserved(study.ends[1], len(panel.times)).union(errors.index[errors["last"].isna()])
if len(unobserved) < len(errors):
    errors = errors.drop(unobserved)
scored = errors.index
sites = None if sites is None else sites.reindex(scored)
places, attributes = coordinates(sites), numeric_attributes(sites)

model_column, colour_column, baseline_column, size_column = st.columns([2.8, 1.5, 2.1, 2.2])
with model_column:
    method = model_picker(study, models, tests)
with baseline_column:
    baseline = Pick("baseline", ["last", "ar"], "last").buttons(
        "Baseline",
        "What the model is compared with: **last** or **ar**.",
        format_func={"last": "Last value", "ar": "Own past"}.get,
    )
as_known_switch(study)
skills = skill(errors[method], errors[baseline])
display.finding(top, site_finding(models[method].name, errors[method], errors[baseline], baseline))
site_choice = Pick("map_site", list(scored), errors[method].idxmax())
set_site, site = partial(choices.put, site_choice.name), site_choice.value
quantity = next(filter(is_quantity, attributes), None)


def draw_map(places: pd.DataFrame, sites: pd.DataFrame) -> None:
    areas = workspace.coloured_areas()
    with colour_column:
        shown = Pick("map_colour", ["RMSE", "Skill"], "RMSE").buttons(
            "Colour by", "Skill is the share of the baseline's error that the model takes away."
        )
    with size_column:
        options = range(-1, len(attributes))
        at = Pick("map_size", options, 0 if quantity else -1).selectbox(
            "Size by",
            "Any numeric column of the sites table.",
            disabled=bool(areas),
            format_func=lambda at: "Nothing" if at < 0 else attributes[at],
        )
    attribute = sites[attributes[at]] if at >= 0 and not areas else None
    values = errors[method] if shown == "RMSE" else skills
    scale = maps.error_scale(values) if shown == "RMSE" else maps.skill_scale(values, baseline)
    details = maps.tooltips(errors[method], errors[baseline], skills, attribute)
    numbers = positions(sites).assign(rmse=errors[method], baseline_rmse=errors[baseline], skill=skills)
    drawn = maps.SiteMap(places, values, scale, details, site, areas, attribute)
    title = f"{shown} per site, on the test period"
    site_map(title, "site_errors", drawn, numbers, "Click a site to see its forecasts.", set_site)


left, right = st.columns([1.1, 1], gap="medium")
with left:
    if places is None or sites is None:
        remedies.offer_example(
            "The map needs coordinates. Add a sites table with lat and lon on the Data page."
        )
    else:
        draw_map(places, sites)
with right:
    paths = study.outlook(models[method], pd.Series({site: 1.0})).paths()
    filled = pd.Series(panel.filled[:, panel.names.get_loc(site)], panel.times)
    display.chart(
        f"Forecasts for {site}",
        "site_forecasts",
        paths_figure(
            paths, method, value_title(workspace.ready()), INTERVAL, None if study.as_known else filled, 350
        ),
        paths.forecasts,
        "The latest paths. Each starts at a grey dot, the value as it was known then.",
    )
    display.caption(
        f"Test RMSE {number(errors.loc[site, method])}: "
        f"{versus(errors.loc[site, method], errors.loc[site, baseline], baseline)}."
    )
    site_choice.selectbox(
        "Site", "It starts at the site with the largest error. A click on the map changes it too."
    )

below, right = st.columns([1.1, 1], gap="medium")
with left if places is None else below:
    display.chart(
        "Errors per model",
        "errors_per_model",
        box_plots(errors),
        errors,
        "Each box holds the middle half of the sites; its line is the median.",
    )
if sites is not None and attributes:
    with right:
        attribute_choice = Pick("error_attribute", attributes, attributes[0])
        across = sites[attribute_choice.value].astype(float)
        figure, caption = against_attribute(
            errors[method], across, method, logarithmic=is_quantity(str(across.name))
        )
        display.chart(
            f"Error against {across.name}",
            "error_against_attribute",
            figure,
            pd.concat([across, errors[method]], axis=1),
            "A dot per site, with a least-squares line. Click one to see its forecasts.",
            display.series_clicked(scored, set_site),
        )
        display.caption(caption)
        attribute_choice.selectbox("Attribute", "Any numeric column of the sites table.")

unplaced = [] if places is None else list(scored.difference(places.index))
off_map = [f"No coordinates, so left off the map: {listing(unplaced)}."] if unplaced else []
if len(scored) < len(panel.names):
    off_map.append(
        "Left off this page, with no observation in the test period, or none before it: "
        f"{listing(unobserved)}."
    )
display.notes([*off_map, *left_out, *tests[method].notes, study.settings_text()])
python_code.show(snippets.backtesting(models[method], study.trial, "result.by_site"))
