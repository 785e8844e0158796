"""Sentinel sites: how the error falls as they are added, and where they lie."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, GREY, ORANGE, VERMILION
from lagviz.figures.cache import remembered
from lagviz.figures.placement import Placement, backdrop
from lagviz.figures.site_map import gain_scale
from lagviz.figures.style import dot_size, finish, label, labels

HEIGHT = 430


@remembered
def sentinel_curve(table: pd.DataFrame, chosen: int) -> go.Figure:
    figure = go.Figure()
    added = ["No sentinel", *(f"Added: {name}" for name in labels(table["site"].iloc[1:]))]
    for column, name, colour in (("validation_error", "Validation", GREY), ("test_error", "Test", BLUE)):
        figure.add_scatter(
            x=table.index,
            y=table[column],
            name=name,
            mode="lines+markers",
            line={"color": colour, "width": 2},
            hovertext=added,
            hovertemplate="%{hovertext}<br>%{y:.0%}",
        )
    figure.add_vline(chosen, line={"color": ORANGE, "width": 1.5, "dash": "dot"}, layer="below")
    return finish(
        figure,
        HEIGHT,
        xaxis={"title": "Sentinels", "dtick": 1 if len(table) <= 16 else None},
        yaxis={
            "title": "Error of the others (no sentinel = 100%)",
            "tickformat": ".0%",
            "rangemode": "tozero",
        },
    )


@remembered
def sentinel_map(placement: Placement, gains: pd.Series, chosen: tuple[str, ...]) -> go.Figure:
    """The sentinels by their rank, and the other sites by how well they are predicted."""
    figure, points, scale = backdrop(placement, HEIGHT, aspect=1.25), placement.points, gain_scale(gains)
    others = gains[gains.index.isin(points.index)].dropna()
    ticks = {"tickvals": np.linspace(scale.low, scale.high, 3), "ticktext": scale.ticks}
    figure.add_scatter(
        x=points["x"][others.index],
        y=points["y"][others.index],
        mode="markers",
        marker={
            "color": others,
            "size": dot_size(len(points), {30: 14, 150: 11, np.inf: 7}),
            "colorscale": list(scale.colours),
            "cmin": scale.low,
            "cmax": scale.high,
            "line": {"color": GREY, "width": 0.6},
            "colorbar": {"thickness": 10, "len": 0.6, "outlinewidth": 0, **ticks},
        },
        hovertext=[f"{label(name)}: {gain:.0%} less error" for name, gain in others.items()],
        hoverinfo="text",
    )
    ranks = {name: rank for rank, name in enumerate(chosen, start=1) if name in points.index}
    figure.add_scatter(
        x=points["x"][list(ranks)],
        y=points["y"][list(ranks)],
        mode="markers+text",
        marker={"color": ORANGE, "size": 22, "opacity": 1, "line": {"color": VERMILION, "width": 1}},
        text=list(ranks.values()),
        textfont={"color": "black", "size": 12},
        hovertext=[f"Sentinel {rank}: {label(name)}" for name, rank in ranks.items()],
        hoverinfo="text",
    )
    return figure.update_layout(showlegend=False)
