"""Which links of a network are drawn, and where."""

import math
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import plotly.graph_objects as go

from lagviz.core.cache import RESULTS
from lagviz.data.coordinates import Areas
from lagviz.data.labels import share_sites
from lagviz.evaluation.network import Network, default_threshold
from lagviz.figures.network import LEGIBLE_EDGES, legible_count, network_figure
from lagviz.figures.placement import Placement, by_likeness, close_up, on_map
from lagviz.models.pca import principal_series

_MOST_DRAWN = 1000


@dataclass(frozen=True, eq=False)
class NetworkView:
    """The links of at least the weight `threshold`; or, with a `focus`, all links of that series."""

    network: Network
    placement: Placement
    threshold: float
    focus: str | None = None

    @cached_property
    def wanted(self) -> pd.DataFrame:
        edges = self.network.edges
        if self.focus is None:
            return edges[edges["weight"] >= self.threshold]
        return edges[(edges["source"] == self.focus) | (edges["target"] == self.focus)]

    @cached_property
    def placed(self) -> pd.DataFrame:
        """Those that are wanted, and have a place at both ends."""
        points = self.placement.points.index
        return self.wanted[self.wanted["source"].isin(points) & self.wanted["target"].isin(points)]

    @cached_property
    def drawn(self) -> pd.DataFrame:
        if self.focus is not None:
            return self.placed.head(LEGIBLE_EDGES)
        if self.network._model.has_equal_links and len(self.placed) > LEGIBLE_EDGES:
            # No threshold can thin out equal weights. Each series' links come nearest first.
            return self.placed.groupby("target").head(1).head(_MOST_DRAWN)
        return self.placed.head(_MOST_DRAWN)

    def figure(self) -> go.Figure:
        network, placement = self.network, self.placement
        panel, fit_end = network._training
        if self.focus is not None:
            places = _places(network)
            linked = places.index.isin([*self.drawn["source"], *self.drawn["target"]])
            placement = close_up(placement, places[linked])
        return network_figure(
            network.influence,
            self.drawn,
            placement,
            p=network._model.p,
            step=panel.step,
            principal=principal_series(panel, network._model, fit_end),
            focus=self.focus,
        )


def placement_of(network: Network, areas: Areas) -> Placement:
    """On a map if the series have places of their own, or else by likeness in the training rows."""
    if len(places := _places(network)):
        return on_map(places, areas)
    panel, fit_end = network._training
    training = pd.DataFrame(panel.values[:fit_end], columns=panel.names)
    return RESULTS.remember(("layout", panel.key, fit_end), lambda: by_likeness(training))


def weight_scale(network: Network) -> tuple[float, int]:
    """The heaviest weight, and the decimals that give it three digits."""
    heaviest = float(network.edges["weight"].max()) if len(network.edges) else 1.0
    return heaviest, 2 - math.floor(math.log10(heaviest))


def opening_threshold(network: Network, placement: Placement) -> float:
    """Keeps as many links as stay legible. It is rounded down to a position of the slider."""
    scale = 10 ** weight_scale(network)[1]
    return math.floor(default_threshold(network, legible_count(network.edges, placement)) * scale) / scale


def _places(network: Network) -> pd.DataFrame:
    panel = network._panel
    places = pd.DataFrame(panel.places, panel.names, ["lat", "lon"]).dropna()
    return places[:0] if share_sites(panel.data.sites, panel.names) else places
