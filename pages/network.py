"""The current model's coefficients as a graph."""

from functools import partial

import pandas as pd
import streamlit as st

from lagviz.core.phrases import counted, number
from lagviz.core.verdicts import versus
from lagviz.evaluation.findings import network_finding, shared_network_finding
from lagviz.evaluation.network import (
    build_network,
    coefficients_of,
    network_caveats,
    principal_series,
)
from lagviz.figures import network as figures
from lagviz.figures.coefficients import coefficient_matrix, equation_heatmap, matrix_heatmap, strongest_part
from lagviz.figures.placement import by_likeness, close_up, on_map
from lagviz.models.linear.least_squares import fit_linear
from lagviz.project import snippets
from lagviz.project.exports import graphml_bytes
from lagviz.ui import choices, display, python_code, remedies, shell, workspace
from lagviz.ui.model_settings import open_study
from lagviz.ui.pages.network.controls import network_controls, set_focus

MOST_DRAWN = 1000
MOST_PREDICTORS = 15
MOST_IN_MATRIX = 32
GRAPH_HELP = (
    "An arrow runs from a series to one that it helps predict. Each series' coefficients are scaled to an "
    "absolute sum of 1; a link's weight, drawn as width, is its largest over the lags, and its colour is "
    "that lag. Stars are the principal series, which weigh most in the principal components. Predicting is "
    "not causing."
)

shell.enter()
top = display.start_page("Network")
study = open_study()
remedies.require_several_series(study.panel.names)
panel, current, fit_end = study.training_panel, study.current, study.ends[0]
names = panel.names
with display.ProgressBar("Fitting the model…") as bar:
    model = fit_linear(panel, current, fit_end, bar.part(0, 1))
network = workspace.remember(("network", current, panel.key, fit_end), lambda: build_network(model, names))
evidence = study.weigh(current, "ar")
error, own_past = evidence.error, evidence.baseline_error
alike = current.method == "gnar"
display.finding(
    top,
    shared_network_finding(current, network, panel.step, evidence)
    if alike
    else network_finding(network, panel.step, evidence),
)

places = pd.DataFrame(panel.places, names, ["lat", "lon"]).dropna()
if len(places):
    placement = on_map(places, workspace.site_areas())
else:
    placement = workspace.remember(
        ("layout", fit_end), lambda: by_likeness(pd.DataFrame(panel.values[:fit_end], columns=names))
    )

threshold, focus = network_controls(study, network, placement)

edges = network.edges
if focus is None:
    wanted = edges[edges["weight"] >= threshold]
    title = f"{len(wanted):,} of the {counted(len(edges), 'link')} of {current.name}"
else:
    wanted = edges[(edges["source"] == focus) | (edges["target"] == focus)]
    incoming = int((wanted["target"] == focus).sum())
    title = f"{focus}: {incoming:,} incoming and {len(wanted) - incoming:,} outgoing"
placed = wanted[wanted["source"].isin(placement.points.index) & wanted["target"].isin(placement.points.index)]
drawn = placed.head(MOST_DRAWN if focus is None else figures.LEGIBLE_EDGES)
if alike and focus is None and len(placed) > figures.LEGIBLE_EDGES:
    # No threshold can thin out equal weights. Each series' links come nearest first.
    drawn = placed.groupby("target").head(1).head(MOST_DRAWN)
notes = [
    f"Fitted on the training period. Its validation error is {number(error)}, "
    f"{versus(error, own_past, 'ar')}."
]
if len(placed) < len(wanted):
    notes.append(f"Not drawn, as a site has no coordinates: {counted(len(wanted) - len(placed), 'link')}.")
if len(drawn) < len(wanted):
    title += (
        f"; {('the nearest ' if alike else 'the heaviest ') * (len(drawn) < len(placed))}{len(drawn):,} drawn"
    )
notes += network_caveats(panel, current, fit_end)

on_click = display.series_clicked(names, lambda name: set_focus(None if name == focus else name))
graph, ranking = st.columns([2.2, 1], gap="medium")
with graph:
    principal = principal_series(panel, current, fit_end)
    linked = places.index.isin([*drawn["source"], *drawn["target"]])
    view = placement if focus is None else close_up(placement, places[linked])
    figure = figures.network_figure(
        network, drawn, view, p=model.p, step=panel.step, principal=principal, focus=focus
    )
    files = {"GraphML": ("graphml", partial(graphml_bytes, edges, network.influence, panel.data.sites))}
    display.chart(title, "network", figure, edges, GRAPH_HELP, on_click, files)
with ranking:
    display.chart(
        "Most influential",
        "influence",
        figures.influence_ranking(network.influence, focus),
        network.influence.sort_values(ascending=False),
        "The weights of all a series' outgoing links, added up. Click a bar to see its links.",
        on_click,
    )
display.notes([*notes, study.settings_text()])

if focus is not None:
    equation = coefficients_of(model, names, focus)
    largest = equation.loc[equation.abs().max(axis=1).nlargest(MOST_PREDICTORS).index]
    display.chart(
        f"What predicts {focus}",
        "equation",
        equation_heatmap(largest, panel.step),
        equation,
        f"The coefficients of its equation, for up to {MOST_PREDICTORS} predictors. The download has all.",
    )
matrix = workspace.remember(
    ("matrix", current, panel.key, fit_end), lambda: coefficient_matrix(network, placement)
)
shown = matrix
if len(matrix) > MOST_IN_MATRIX and not choices.is_on("whole_matrix"):
    shown = strongest_part(matrix, edges, MOST_IN_MATRIX)
display.chart(
    "Coefficients"
    if len(shown) == len(matrix)
    else f"Coefficients among the {len(shown)} series with the heaviest links",
    "coefficients",
    matrix_heatmap(shown),
    matrix,
    "Each cell is the largest coefficient over the lags. Near series stand side by side; the diagonal is "
    "own past.",
)
if len(matrix) > MOST_IN_MATRIX:
    choices.switch("whole_matrix", f"Show all {len(matrix):,} series", "Drag over the heat map to zoom in.")
python_code.show(snippets.linking(current, study.trial))
