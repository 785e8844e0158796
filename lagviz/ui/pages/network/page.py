"""The current model's coefficients as a graph."""

from functools import partial

import streamlit as st

from lagviz.core.phrases import counted, number
from lagviz.core.verdicts import versus
from lagviz.evaluation.forecasts import on_validation
from lagviz.evaluation.network import coefficients_of, network_of
from lagviz.evaluation.scores import score_on
from lagviz.figures import network as figures
from lagviz.figures.coefficients import coefficient_matrix, equation_heatmap, matrix_heatmap, strongest_part
from lagviz.figures.network_view import NetworkView, opening_threshold, placement_of
from lagviz.models.base import Training
from lagviz.models.linear.model import LinearModel
from lagviz.models.registry import full_name
from lagviz.storage import snippets
from lagviz.storage.exports import graphml_bytes
from lagviz.ui.pages.models.controls import as_known_switch
from lagviz.ui.pages.models.study import Study, open_study
from lagviz.ui.pages.network.controls import network_controls
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices, display, python_code, question, remedies
from lagviz.ui.widgets.focus import Focus
from lagviz.ui.widgets.waiting import InterimResult, ProgressBar

MOST_PREDICTORS = 15
MOST_IN_MATRIX = 32
_SMALL_K = 3
GRAPH_HELP = (
    "An arrow runs from a series to one that it helps predict. Each series' standardised coefficients "
    "are scaled to an absolute sum of 1; a link's weight, drawn as width, is its largest over the lags, and "
    "its colour is that lag."
    " Stars are the principal series, which weigh most in the principal components. Predicting is "
    "not causing."
)


def show() -> None:
    columns = st.columns([2.8, 1.9, 2.1, 2.4], vertical_alignment="center")
    study = open_study()
    remedies.require_several_series(study.panel.names)
    as_known_switch(study)
    with InterimResult() as interim:
        interim.offer(partial(_of_a_small_model, study))
        model = study.with_links
    with ProgressBar("Fitting the model…") as bar:
        network = network_of(study.panel, model, study.trial, bar.part(0, 1))
    finding = question.framed(network.finding, len(study.panel.names)) + question.apart_from_drivers()
    if study.chosen not in (None, model.name):
        finding += (
            f" The current model, {full_name(str(study.chosen))}, has no links, so this is the best that has."
        )
    display.finding(finding)
    placement = placement_of(network, workspace.site_areas())
    view = NetworkView(network, placement, *network_controls(study, network, placement, columns))
    with interim.place():
        _graph(view, study, model)
    display.notes([*_notes(view, study, model), *network.notes, study.settings_text()])
    if view.focus is not None:
        _equation(study, model, view.focus)
    choices.fold("coefficients", "The coefficients as a matrix", partial(_matrix, view, study, model))
    python_code.show(snippets.network(model, study.trial))


def _of_a_small_model(study: Study, key: str) -> None:
    model = study.best_of(study.methods[:1], _SMALL_K)
    network = network_of(study.panel, model, study.trial)
    placement = placement_of(network, workspace.site_areas())
    display.finding(f"These are the links of {model.full_label}, while larger models are being tried.")
    display.plot(NetworkView(network, placement, opening_threshold(network, placement)).figure(), key)


def _graph(view: NetworkView, study: Study, model: LinearModel) -> None:
    network, focus = view.network, view.focus
    on_click = Focus("focus", study.panel.names).clicked
    graph, ranking = st.columns([2.2, 1], gap="medium")
    with graph:
        graphml = partial(graphml_bytes, network.edges, network.influence, study.panel.data.sites)
        files = {"GraphML": ("graphml", graphml)}
        display.chart(
            _title(view, model), "network", view.figure(), network.edges, GRAPH_HELP, on_click, files
        )
    with ranking:
        display.chart(
            "Most influential",
            "influence",
            figures.influence_ranking(network.influence, focus),
            network.influence.sort_values(ascending=False),
            "The weights of all a series' outgoing links, added up. Click a bar to see its links.",
            on_click,
        )


def _title(view: NetworkView, model: LinearModel) -> str:
    wanted, drawn = len(view.wanted), len(view.drawn)
    if view.focus is None:
        title = f"{wanted:,} of the {counted(len(view.network.edges), 'link')} of {model.full_label}"
    else:
        incoming = int((view.wanted["target"] == view.focus).sum())
        title = f"{view.focus}: {incoming:,} incoming and {wanted - incoming:,} outgoing"
    if drawn < len(view.placed):
        which = "nearest" if model.has_equal_links else "heaviest"
        return f"{title}; the {which} {drawn:,} drawn"
    if drawn < wanted:
        return f"{title}; {drawn:,} drawn"
    return title


def _notes(view: NetworkView, study: Study, model: LinearModel) -> list[str]:
    error, own_past = (
        score_on(on_validation, study.panel, each, study.trial, relative=study.relative)
        for each in (model, study.model("ar"))
    )
    notes = [
        f"Fitted on the training period. Its {'relative ' * study.relative}validation error is "
        f"{number(error)}, {versus(error, own_past, 'ar')}."
    ]
    if unplaced := len(view.wanted) - len(view.placed):
        notes.append(f"Not drawn, as a site has no coordinates: {counted(unplaced, 'link')}.")
    return notes


def _equation(study: Study, model: LinearModel, focus: str) -> None:
    panel = study.training_panel
    equation = coefficients_of(model.fit(Training.before(panel, study.ends[0])), panel.names, focus)
    largest = equation.loc[equation.abs().max(axis=1).nlargest(MOST_PREDICTORS).index]
    display.chart(
        f"What predicts {focus}",
        "equation",
        equation_heatmap(largest, panel.step),
        equation,
        f"The coefficients of its equation, for up to {MOST_PREDICTORS} predictors. The download has all.",
    )


def _matrix(view: NetworkView, study: Study, model: LinearModel) -> None:
    matrix = workspace.remember(
        ("matrix", model, study.training_panel.key, study.ends[0]),
        lambda: coefficient_matrix(view.network, view.placement),
    )
    shown, title = matrix, "Coefficients"
    if len(matrix) > MOST_IN_MATRIX and not analysis().choices.whole_matrix:
        shown = strongest_part(matrix, view.network.edges, MOST_IN_MATRIX)
        title = f"Coefficients among the {len(shown)} series with the heaviest links"
    display.chart(
        title,
        "coefficients",
        matrix_heatmap(shown),
        matrix,
        "Each cell is the largest coefficient over the lags. Near series stand side by side; the diagonal is "
        "own past.",
    )
    if len(matrix) > MOST_IN_MATRIX:
        choices.switch(
            "whole_matrix", f"Show all {len(matrix):,} series", "Drag over the heat map to zoom in."
        )
