"""A model as a directed graph, a ranking and a matrix."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.data.timegrid import Step
from lagviz.figures.placing import Placement, backdrop, neighbourly_order
from lagviz.figures.style import (
    BLUE,
    GREEN,
    GREY,
    NEVER_FADED,
    ORANGE,
    PINK,
    SKY,
    VERMILION,
    YELLOW,
    faded,
    finish,
    label,
    labels,
    whole_ticks,
)  # fmt: skip
from lagviz.var.network import Network
from lagviz.wording import number

# In order of hue, so that near lags look alike and still differ.
_LAG_COLOURS = (PINK, BLUE, SKY, GREEN, YELLOW, ORANGE, VERMILION)
_WIDTHS = (1.0, 1.8, 2.8, 4.0)
_ALONG = np.linspace(0, 1, 9)
_ARROW_AT = 5
_ALL_NAMED = 24
_MOST_NAMED = 10
_MOST_TICKS = 26
_SIGNED = [[0, VERMILION], [0.5, faded(GREY, 0.06)], [1, BLUE]]


def network_figure(
    network: Network,
    edges: pd.DataFrame,
    placement: Placement,
    *,
    p: int,
    step: Step,
    principal: Sequence[str],
    focus: str | None,
) -> go.Figure:
    """Draws `edges`. A node's custom data is its position among all the series."""
    figure = backdrop(placement, 520)
    per_colour = math.ceil(p / len(_LAG_COLOURS))
    palette = np.linspace(0, len(_LAG_COLOURS) - 1, math.ceil(p / per_colour)).round().astype(int)
    widths = np.ceil(edges["weight"] / edges["weight"].max() * len(_WIDTHS)).astype(int) - 1
    for band, group in edges.assign(width=widths).groupby((edges["lag"] - 1) // per_colour):
        first, last = band * per_colour + 1, min((band + 1) * per_colour, p)
        name = f"{first}" if first == last else f"{first}–{last}"
        figure.add_traces(_edge_traces(group, placement.points, name, _LAG_COLOURS[palette[band]], step))
    linked = {*edges["source"], *edges["target"]}
    figure.add_traces(_node_traces(network.influence, placement.points, principal, linked, focus))
    _name_nodes(figure, network.influence, placement, linked, focus)
    return figure.update_layout(legend_title=f"Lag ({step.units})", showlegend=True, hovermode="closest")


def influence_ranking(influence: pd.Series, focus: str | None, most: int = 15) -> go.Figure:
    """A bar's custom data is its position among all the series."""
    top = influence.nlargest(most)
    bars = go.Bar(
        x=top, orientation="h", marker_color=np.where(top.index == focus, VERMILION, BLUE),
        customdata=influence.index.get_indexer(top.index).tolist(), hovertext=labels(top.index),
        hovertemplate="%{hovertext}: %{x:.3g}<extra></extra>", unselected=NEVER_FADED,
    )  # fmt: skip
    height = min(520, 110 + 28 * len(top))
    return finish(
        go.Figure(bars), height, xaxis_title="Sum of outgoing weights", yaxis=_rows_named(top.index)
    )


def coefficient_matrix(network: Network, placement: Placement) -> pd.DataFrame:
    """Target × source: the largest coefficient over the lags, with near series side by side."""
    placed = placement.points.index[neighbourly_order(placement.points.to_numpy())]
    order = placed.append(network.influence.index.difference(placed))
    matrix = pd.concat([network.edges, network.own]).pivot(
        index="target", columns="source", values="coefficient"
    )
    return matrix.reindex(index=order, columns=order).rename_axis(index="predicted", columns="predictor")


def matrix_heatmap(matrix: pd.DataFrame) -> go.Figure:
    values = matrix.to_numpy()
    # Own past would take all of the colour.
    others = np.abs(values[~np.eye(len(values), dtype=bool) & ~np.isnan(values)])
    limit = np.quantile(others, 0.98) if len(others) else 1
    names = labels(matrix.index)
    every = math.ceil(len(names) / _MOST_TICKS)
    axis = {"type": "category", "tickvals": names[::every], "ticktext": labels(matrix.index[::every], 20)}
    axis |= {"showgrid": False}
    heatmap = _signed_heatmap(
        values, limit, x=names, y=names, hovertemplate="%{x} → %{y}: %{z:.3g}<extra></extra>"
    )
    return finish(
        go.Figure(heatmap),
        min(620, 220 + 26 * len(names)),
        xaxis=axis | {"title": "Predictor", "tickangle": -45},
        yaxis=axis | {"title": "Predicted series", "autorange": "reversed"},
        margin_t=8,
    )


def equation_heatmap(coefficients: pd.DataFrame, step: Step) -> go.Figure:
    """One series' source × lag coefficients."""
    values = coefficients.to_numpy()
    heatmap = _signed_heatmap(
        values, np.abs(values).max(), x=coefficients.columns, xgap=2, ygap=2,
        texttemplate="%{z:.2f}" if values.shape[1] <= 14 else None, hovertemplate="Lag %{x}: %{z:.3g}<extra></extra>",
    )  # fmt: skip
    return finish(
        go.Figure(heatmap),
        130 + 26 * len(values),
        xaxis={"title": f"Lag ({step.units})", **whole_ticks(values.shape[1])},
        yaxis=_rows_named(coefficients.index) | {"title": "Predictor"},
        margin_t=8,
    )


def _rows_named(names: pd.Index) -> dict[str, object]:
    ticks = {"tickvals": list(range(len(names))), "ticktext": labels(names, 22)}
    return ticks | {"autorange": "reversed", "showgrid": False, "zeroline": False}


def _signed_heatmap(values: np.ndarray, limit: float, **options: object) -> go.Heatmap:
    return go.Heatmap(
        z=values.astype("float32"), zmin=-(limit or 1), zmax=limit or 1, colorscale=_SIGNED, hoverongaps=False,
        colorbar={"title": "Coefficient", "thickness": 12}, **options,
    )  # fmt: skip


def _edge_traces(
    edges: pd.DataFrame, points: pd.DataFrame, name: str, colour: str, step: Step
) -> list[go.Scatter]:
    """Each edge bends to its left, which keeps the two directions of a pair apart."""
    where = points["x"] + 1j * points["y"]
    start, end = (where[edges[column]].to_numpy()[:, None] for column in ("source", "target"))
    curves = start + (end - start) * (_ALONG + 0.3j * _ALONG * (1 - _ALONG))
    traces = []
    for width in np.unique(edges["width"]):
        chosen = curves[edges["width"] == width]
        path = np.column_stack([chosen, np.full(len(chosen), complex(np.nan, np.nan))]).ravel()
        traces.append(
            go.Scatter(
                x=path.real, y=path.imag, mode="lines", line={"color": colour, "width": _WIDTHS[width]},
                opacity=0.85, hoverinfo="skip", legendgroup=name, showlegend=False,
            )
        )  # fmt: skip
    heading = curves[:, _ARROW_AT + 1] - curves[:, _ARROW_AT - 1]
    hover = [
        f"{label(edge.source)} → {label(edge.target)}<br>{step.span(edge.lag)}, weight {number(edge.weight, 2)}"
        f"<br>coefficient {number(edge.coefficient, 2)}"
        for edge in edges.itertuples()
    ]
    arrows = {
        "symbol": "triangle-up",
        "angle": 90 - np.angle(heading, deg=True),
        "size": 8 + 1.4 * edges["width"],
    }
    heads = go.Scatter(
        x=curves[:, _ARROW_AT].real, y=curves[:, _ARROW_AT].imag, mode="markers", name=name, legendgroup=name,
        marker=arrows | {"color": colour, "opacity": 1, "line_width": 0}, hovertext=hover, hoverinfo="text",
        unselected=NEVER_FADED, showlegend=False,
    )  # fmt: skip
    key = go.Scatter(
        x=[None],
        mode="markers",
        name=name,
        legendgroup=name,
        marker={"color": colour, "size": 12, "symbol": "square"},
    )
    return [*traces, heads, key]


def _node_traces(
    influence: pd.Series, points: pd.DataFrame, principal: Sequence[str], linked: set[str], focus: str | None
) -> list[go.Scatter]:
    share = influence[points.index] / (influence.max() or 1)
    smallest = 8 if len(points) <= _ALL_NAMED else 6 if len(points) < 150 else 4
    nodes = points.assign(
        size=smallest + 7 * share,
        colour=[
            VERMILION if name == focus else GREY if name in linked else faded(GREY, 0.45)
            for name in points.index
        ],
        position=influence.index.get_indexer(points.index),
    )
    marked = nodes.index.isin(principal)
    return [
        go.Scatter(
            x=group["x"], y=group["y"], mode="markers", name="principal", showlegend=symbol == "star",
            marker={"symbol": symbol, "size": group["size"] + extra, "color": group["colour"], "line_width": 0, "opacity": 1},
            customdata=group["position"].tolist(), hoverinfo="text", unselected=NEVER_FADED,
            hovertext=[f"<b>{label(name)}</b><br>Influence {number(influence[name], 2)}" for name in group.index],
        )
        for group, symbol, extra in ((nodes[~marked], "circle", 0), (nodes[marked], "star", 5))
    ]  # fmt: skip


def _name_nodes(
    figure: go.Figure, influence: pd.Series, placement: Placement, linked: set[str], focus: str | None
) -> None:
    """All names of a small graph; of a large one, the most influential that do not collide."""
    points = placement.points
    ranked = influence[points.index].sort_values(ascending=False, kind="stable").index
    few = len(points) <= _ALL_NAMED
    wanted = sorted(
        (name for name in ranked if few or name in linked or name == focus), key=lambda name: name != focus
    )
    span = max(np.ptp(points["x"]) * 0.85, np.ptp(points["y"]))
    on_circle = few and placement.view is None
    named: list[tuple[float, float]] = []
    for name in wanted:
        x, y = points.loc[name]
        crowded = any(
            abs(x - other_x) < 0.19 * span and abs(y - other_y) < 0.04 * span for other_x, other_y in named
        )
        if (crowded and not on_circle) or (not few and len(named) >= _MOST_NAMED):
            continue
        named.append((x, y))
        side = int(np.sign(round(x, 1))) if on_circle else 0
        figure.add_annotation(
            text=label(name, 22), x=x, y=y, showarrow=False, font={"size": 12, "shadow": "auto"},
            xanchor=("center", "left", "right")[side], xshift=10 * side,
            yshift=0 if side else -16 if on_circle and y < 0 else 15,
        )  # fmt: skip
