"""A map of sites as a Plotly figure, for reports and images, where pydeck cannot go."""

import numpy as np
import plotly.graph_objects as go

from lagviz.core.colours import GREY
from lagviz.figures.outlines import as_one_line, mercator
from lagviz.figures.placement import backdrop, on_map
from lagviz.figures.site_map import SiteMap
from lagviz.figures.style import label


def still_map(drawn: SiteMap) -> go.Figure:
    placement, scale = on_map(drawn.places, drawn.areas), drawn.scale
    figure, names = backdrop(placement, 520, aspect=1.5), drawn.radii.sort_values(ascending=False).index
    colours = dict(zip(names, scale.colour(drawn.values[names]), strict=True))
    for name, polygons in placement.areas.items():
        lon, lat = as_one_line(ring for each in polygons for ring in each)
        outline = {"mode": "lines", "line": {"color": GREY, "width": 0.6}, "hoverinfo": "skip"}
        figure.add_scatter(
            x=lon, y=mercator(lat), fill="toself", fillcolor=f"rgb{tuple(colours[name])}", **outline
        )
    ticks = {"tickvals": np.linspace(scale.low, scale.high, 3), "ticktext": scale.ticks}
    sized = "" if drawn.attribute is None else f"<br>Size: {label(drawn.attribute.name, 24)}"
    figure.add_scatter(
        x=placement.points["x"][names],
        y=placement.points["y"][names],
        mode="markers",
        marker={
            "color": drawn.values[names],
            "size": (2 * drawn.radii[names]).mask(names.isin(placement.areas), 1),
            "colorscale": list(scale.colours),
            "cmin": scale.low,
            "cmax": scale.high,
            "opacity": 1,
            "line": {"color": GREY, "width": 0.8},
            "colorbar": {"title": scale.title + sized, "thickness": 12, "len": 0.7, **ticks},
        },
        hovertext=[label(f"{name}\n{drawn.details[name]}", 400).replace("\n", "<br>") for name in names],
        hoverinfo="text",
    )
    return figure.update_layout(showlegend=False)
