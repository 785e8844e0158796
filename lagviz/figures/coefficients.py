"""A model's coefficients as heat maps."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, GREY, VERMILION
from lagviz.core.phrases import number
from lagviz.data.calendar.step import Step
from lagviz.evaluation.network import Graph
from lagviz.figures.cache import remembered
from lagviz.figures.placement import Placement, neighbourly_order
from lagviz.figures.style import end_tick, faded, finish, labels, named_rows, spaced, whole_ticks

_MOST_TICKS = 32


def coefficient_matrix(network: Graph, placement: Placement) -> pd.DataFrame:
    """Target × source: the largest coefficient over the lags, with near series side by side."""
    placed = placement.points.index[neighbourly_order(placement.points.to_numpy())]
    order = placed.append(network.influence.index.difference(placed))
    matrix = pd.concat([network.edges, network.own]).pivot(
        index="target", columns="source", values="coefficient"
    )
    return matrix.reindex(index=order, columns=order).rename_axis(index="predicted", columns="predictor")


def strongest_part(matrix: pd.DataFrame, edges: pd.DataFrame, most: int) -> pd.DataFrame:
    """The rows and columns of the series at either end of the heaviest links."""
    ends = pd.unique(edges[["source", "target"]].head(most * most).to_numpy().ravel())[:most]
    kept = matrix.index.isin(ends)
    return matrix.loc[kept, kept] if kept.any() else matrix


@remembered
def matrix_heatmap(matrix: pd.DataFrame) -> go.Figure:
    values = matrix.to_numpy()
    # Own past would take all of the colour.
    others = np.abs(values[~np.eye(len(values), dtype=bool) & ~np.isnan(values)])
    limit = np.quantile(others, 0.98) if len(others) else 1
    names = labels(matrix.index)
    gap = int(len(names) <= 2 * _MOST_TICKS)
    heaviest = np.argsort(-np.nansum(np.abs(values), axis=0), kind="stable")
    ticks = matrix.index[spaced(heaviest, len(names) / _MOST_TICKS)]
    axis = {
        "type": "category",
        "tickvals": labels(ticks),
        "ticktext": labels(ticks, 20),
        "showgrid": False,
    }
    # Empty cells get the colour of zero, which makes a grid to read along.
    heatmap = _signed_heatmap(
        np.nan_to_num(values),
        limit,
        faded(GREY, 0.1),
        x=names,
        y=names,
        xgap=gap,
        ygap=gap,
        hovertemplate="%{x} → %{y}: %{z:.3g}<extra></extra>",
    )
    return finish(
        go.Figure(heatmap),
        min(660, 220 + 26 * len(names)),
        xaxis=axis | {"title": "Predictor", "tickangle": -45},
        yaxis=axis | {"title": "Predicted series", "autorange": "reversed"},
        margin_t=8,
    )


@remembered
def equation_heatmap(coefficients: pd.DataFrame, step: Step) -> go.Figure:
    """One series' source × lag coefficients."""
    values = coefficients.to_numpy()
    heatmap = _signed_heatmap(
        values,
        np.abs(values).max(),
        "#F0F0F0",
        x=coefficients.columns,
        xgap=2,
        ygap=2,
        texttemplate="%{z:.2f}" if values.shape[1] <= 14 else None,
        hovertemplate="Lag %{x}: %{z:.3g}<extra></extra>",
    )
    return finish(
        go.Figure(heatmap),
        130 + 26 * len(values),
        xaxis={"title": f"Lag ({step.units})", **whole_ticks(values.shape[1])},
        yaxis=named_rows(coefficients.index) | {"title": "Predictor"},
        margin_t=8,
    )


def _signed_heatmap(values: np.ndarray, limit: float, zero: str, **options: object) -> go.Heatmap:
    limit = limit or 1
    beyond = bool(np.nan_to_num(np.abs(values)).max() > limit)
    ticks = [
        end_tick(number(-limit, 2), "≤", exceeded=beyond),
        "0",
        end_tick(number(limit, 2), "≥", exceeded=beyond),
    ]
    return go.Heatmap(
        z=values.astype("float32"),
        zmin=-limit,
        zmax=limit,
        colorscale=[VERMILION, zero, BLUE],
        hoverongaps=False,
        colorbar={"title": "Coefficient", "thickness": 12, "tickvals": [-limit, 0, limit], "ticktext": ticks},
        **options,
    )
