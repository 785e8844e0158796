"""The curves of a field: its scree plot, errors against horizon, and importance weights."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, GREY
from lagviz.data.calendar.step import Step
from lagviz.field.titles import titled
from lagviz.figures.cache import remembered
from lagviz.figures.series import line_traces
from lagviz.figures.style import faded, finish, log_axis, method_colour, time_title, whole_ticks

_DASHES = {"persistence": "dash", "historical mean": "dot"}


@remembered
def scree_figure(eigenvalues: pd.Series, kept: int) -> go.Figure:
    shown = eigenvalues[eigenvalues > 1e-9 * eigenvalues.max()].iloc[: max(2 * kept, 12)]
    figure = go.Figure()
    for part, name, colour in (
        (shown.iloc[:kept], f"Kept: {kept}", BLUE),
        (shown.iloc[kept:], "Left over", GREY),
    ):
        figure.add_scatter(
            x=part.index, y=part, name=name, mode="markers", marker={"color": colour, "size": 6}
        )
    axis = {"title": "Component", **whole_ticks(len(shown))}
    return finish(figure, 300, xaxis=axis, yaxis={"title": "Eigenvalue", **log_axis(shown)})


@remembered
def score_figure(scores: pd.Series, height: int) -> go.Figure:
    figure = go.Figure(line_traces(scores, "Score", BLUE))
    return finish(figure, height, xaxis_title=time_title(scores.index), yaxis_title="Score", margin_t=8)


@remembered
def horizon_figure(errors: pd.DataFrame, step: Step, measure: str) -> go.Figure:
    """A column per method, such as 'tpca, ar', or baseline."""
    figure = go.Figure()
    for name, column in errors.items():
        dash = _DASHES.get(name, "solid")
        line = {"color": method_colour(name.split(",")[0]), "dash": dash}
        mode = "lines" if name in _DASHES and len(errors) > 1 else "lines+markers"
        symbol = "diamond-open" if "wavelet" in name else "circle"
        figure.add_scatter(
            x=errors.index, y=column, name=titled(name), mode=mode, line=line, marker_symbol=symbol
        )
    return finish(
        figure, 330, xaxis=_ahead(step, len(errors)), yaxis={"title": measure, "rangemode": "tozero"}
    )


@remembered
def weights_figure(weights: pd.Series, step: Step | None) -> go.Figure:
    """Per step ahead or, without a `step`, per time."""
    colour = method_colour("stpca")
    figure = go.Figure(line_traces(weights, "Weight", colour))
    if step:
        figure.update_traces(mode="lines+markers")
    zones = (
        (0.6, 1, "tpca", "Temporal variation dominates", "top"),
        (0, 0.4, "spca", "Spatial variation dominates", "bottom"),
    )
    for low, high, kind, text, side in zones:
        figure.add_hrect(
            low,
            high,
            fillcolor=faded(method_colour(kind), 0.1),
            line_width=0,
            annotation={"text": text},
            annotation_position=f"{side} left",
        )
    across = _ahead(step, len(weights)) if step else {"title": time_title(weights.index)}
    return finish(
        figure,
        260,
        xaxis=across,
        yaxis={"title": "Weight of tpca", "range": [0, 1], "tickvals": np.arange(0, 1.1, 0.2)},
        margin_t=8,
    )


def _ahead(step: Step, count: int) -> dict[str, object]:
    return {"title": f"Ahead ({step.units})", **whole_ticks(count)}
