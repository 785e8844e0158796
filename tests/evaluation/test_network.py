import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.data.panel import as_panel
from lagviz.evaluation.network import build_network, default_threshold
from lagviz.figures.coefficients import coefficient_matrix
from lagviz.figures.network import legible_count, network_figure
from lagviz.figures.placement import by_likeness, on_map
from lagviz.models.base import Training
from lagviz.models.linear.fit import LinearFit
from lagviz.models.registry import build
from lagviz.simulate.network import wastewater_network
from tests.support import panel


def network_of(data, method, k, p=2):
    prepared = as_panel(data)
    model = build(method, p, k=k).fit(Training.before(prepared, len(data.values) * 6 // 10))
    return build_network(model, prepared.names, np.ones(len(prepared.names)))


def test_an_edge_is_the_largest_share_of_its_row():
    coefficients = np.array([[[2.0, 1], [1, -4]], [[1, 0], [3, 0]]])
    network = build_network(
        LinearFit(np.array([[0, 1], [1, 0]]), coefficients, np.zeros(2)), pd.Index(["a", "b"]), np.ones(2)
    )
    assert network.edges.to_numpy().tolist() == [["a", "b", 1, 0.75, 3.0], ["b", "a", 2, 0.5, -4.0]]
    assert network.influence.to_dict() == {"a": 0.75, "b": 0.5}


def test_the_planted_lags_are_recovered():
    planted = wastewater_network()
    edges = network_of(lagviz.prepare(planted.data, log10=True, fill="last"), "corr", 1, p=7).edges
    found = set(edges[["source", "target", "lag"]].itertuples(index=False, name=None))
    assert len(found & set(planted.links.itertuples(index=False, name=None))) >= 0.95 * len(planted.links)


def test_the_default_shows_the_top_quarter_as_far_as_is_legible():
    data = panel(200, 60)
    network = network_of(data, "knn", 8)
    assert (network.edges["weight"] >= default_threshold(network, 1000)).sum() == 60 * 8 / 4
    assert (network.edges["weight"] >= default_threshold(network, 30)).sum() == 30
    far_flung = network_of(data, "corr", 8).edges
    assert legible_count(far_flung, on_map(data.sites)) < legible_count(network.edges, on_map(data.sites))


def test_the_matrix_has_predictors_across():
    data = panel()
    matrix = coefficient_matrix(network_of(data, "corr", 1), on_map(data.sites))
    assert matrix.loc["s1", "s0"] == pytest.approx(1.5, abs=0.3)


def test_arrows_point_at_the_follower():
    data = panel(series=2)
    network = network_of(data, "corr", 1)
    placement = on_map(pd.DataFrame({"lat": [52, 52], "lon": [4, 6]}, ["s0", "s1"]))
    step = as_panel(data).step
    figure = network_figure(
        network.influence, network.edges[:1], placement, p=2, step=step, principal=[], focus=None
    )
    (arrow,) = (trace for trace in figure.data if trace.marker.symbol == "arrow")
    assert arrow.hovertext[0].startswith("s0 → s1<br>2 days")
    assert arrow.marker.angle[0] == pytest.approx(90, abs=15)


@pytest.mark.parametrize("series", [2, 10, 40])
def test_the_layout_without_coordinates_is_stable_and_keeps_series_apart(series):
    points = by_likeness(panel(series=series).values).points
    pd.testing.assert_frame_equal(points, by_likeness(panel(series=series).values).points)
    assert not points.round(2).duplicated().any()
