"""Direct links as a graph, and the spread of a shock along them."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lagviz.core.colours import BLUE, GREY, VERMILION
from lagviz.core.phrases import number
from lagviz.correlation.direct.links import Links
from lagviz.correlation.direct.response import Response
from lagviz.data.coordinates import Areas, coordinates
from lagviz.data.labels import share_sites
from lagviz.figures.cache import remembered
from lagviz.figures.network import legible_count, network_figure
from lagviz.figures.placement import Placement, by_likeness, close_up, on_map
from lagviz.figures.series import band_trace
from lagviz.figures.style import faded, finish, frame_slider, label

MOST_PANELS = 6
_LARGEST_MARK = 34


def links_placement(found: Links, areas: Areas) -> Placement:
    """On a map if any series has coordinates and none hides another, or else by likeness."""
    places = _places(found)
    return on_map(places, areas) if len(places) else by_likeness(found._values)


def edges_of(found: Links) -> pd.DataFrame:
    """With the columns of a `Network`'s edges. A link's weight is the size of its partial correlation."""
    edges = found.table.rename(columns={"leader": "source", "follower": "target"})
    return edges.assign(weight=edges["value"].abs())[["source", "target", "lag", "weight", "coefficient"]]


def influence_of(found: Links) -> pd.Series:
    outgoing = edges_of(found).groupby("source")["weight"].sum()
    return outgoing.reindex(found._values.columns, fill_value=0.0).rename("influence").rename_axis("series")


def legible(edges: pd.DataFrame, placement: Placement) -> pd.DataFrame:
    """The heaviest of those that have a place at both ends."""
    placed = edges[
        edges["source"].isin(placement.points.index) & edges["target"].isin(placement.points.index)
    ]
    return placed.head(legible_count(placed, placement))


def links_figure(
    found: Links, drawn: pd.DataFrame, placement: Placement, focus: str | None = None
) -> go.Figure:
    longest = int(found.table["lag"].to_numpy().max(initial=1))
    return network_figure(
        influence_of(found), drawn, placement, p=longest, step=found._step, principal=(), focus=focus
    )


def spread_figure(found: Links, result: Response, placement: Placement) -> go.Figure:
    """The links that the shock takes, under a mark per series that a slider moves through the steps.

    A mark's custom data is its position among all the series.
    """
    names, edges = pd.Index([result.series, *result.peaks.index]), edges_of(found)
    taken = edges[edges["source"].isin(names)]
    # The links of the series itself come first, so that they are the last to be left out.
    own = taken["source"] == result.series
    drawn = legible(pd.concat([taken[own], taken[~own]]), placement)
    names, places = names[names.isin(placement.points.index)], _places(found)
    if len(names) > 1:
        # The names of the series that it never reaches would hide those that it does.
        placement = close_up(replace(placement, points=placement.points.loc[names]), places.reindex(names))
    figure = go.Figure(links_figure(found, drawn, placement, result.series))

    means = result.table["mean"].unstack("step").loc[names]
    sizes = means.div(result._spreads[names], axis=0)
    largest = sizes.abs().to_numpy().max(initial=1e-300)

    def marks(step: int) -> dict[str, object]:
        return {
            "marker": {
                "size": (_LARGEST_MARK * np.sqrt(sizes[step].abs() / largest)).round(1).tolist(),
                "color": np.where(sizes[step] > 0, VERMILION, BLUE).tolist(),
                "opacity": 0.55,
                "line": {"width": 0},
            },
            "hovertext": [f"<b>{label(name)}</b><br>{number(mean, 2)}" for name, mean in means[step].items()],
        }

    shown = int(result.peaks["step"].iloc[0]) if len(result.peaks) else 0
    points = placement.points.loc[names]
    figure.add_scatter(
        x=points["x"],
        y=points["y"],
        mode="markers",
        customdata=found._values.columns.get_indexer(names).tolist(),
        hoverinfo="text",
        showlegend=False,
        unselected={"marker": {"opacity": 0.55}},
        **marks(shown),
    )
    moving = [len(figure.data) - 1]
    figure.frames = [
        go.Frame(data=[go.Scatter(**marks(step))], traces=moving, name=str(step)) for step in means
    ]
    times = ["At the shock", *(result._step.shift(step) for step in means.columns[1:])]
    return figure.update_layout(sliders=[frame_slider(times, shown)])


def response_figure(result: Response, height: int = 500) -> go.Figure:
    """A panel for the series that gets the shock, and for each of those that move most."""
    names = [result.series, *result.peaks.index[: MOST_PANELS - 1]]
    return _panels(result.table.loc[names], names, f"After the shock ({result._step.units})", height)


@remembered
def _panels(table: pd.DataFrame, names: list[str], x_title: str, height: int) -> go.Figure:
    columns = 2 if len(names) > 3 else 1
    rows = math.ceil(len(names) / columns)
    figure = make_subplots(
        rows,
        columns,
        shared_xaxes="all",
        subplot_titles=[label(name, 24) for name in names],
        vertical_spacing=0.1,
        horizontal_spacing=0.14,
    )
    for at, name in enumerate(names):
        path, colour = table.loc[name], BLUE if at else VERMILION
        line = go.Scatter(
            x=path.index,
            y=path["mean"],
            mode="lines",
            line={"color": colour, "width": 2},
            customdata=path[["lower", "upper"]],
            hovertemplate="%{x}: %{y:.3g} (%{customdata[0]:.3g} to %{customdata[1]:.3g})<extra></extra>",
        )
        for trace in (band_trace(path.index.to_numpy(), path["lower"], path["upper"], colour), line):
            figure.add_trace(trace, at // columns + 1, at % columns + 1)
    figure.update_annotations(font_size=13)
    figure.update_yaxes(nticks=4, zeroline=True, zerolinecolor=faded(GREY, 0.6))
    figure.update_yaxes(title="Change", col=1)
    figure.update_xaxes(title=x_title, row=rows)
    return finish(figure, min(height, 110 + 170 * rows), showlegend=False)


def _places(found: Links) -> pd.DataFrame:
    known = None if share_sites(found._sites, found._values.columns) else coordinates(found._sites)
    known = pd.DataFrame(columns=["lat", "lon"]) if known is None else known
    return known[known.index.isin(found._values.columns)]
