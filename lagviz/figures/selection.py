"""Validation error against the size of the model."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import CLEAR, GREY
from lagviz.core.phrases import number
from lagviz.data.calendar.step import Step
from lagviz.evaluation.score_table import score_column
from lagviz.figures.cache import remembered
from lagviz.figures.style import NEVER_FADED, end_tick, finish, log_axis
from lagviz.models.base import Model
from lagviz.models.registry import MODELS, full_name

# Errors this many times the best have diverged, and would flatten the rest.
_OFF_SCALE = 30
_PANELS = {"error": "", "train_rmse": "2", "norm": "3"}


@remembered
def selection_curve(
    tables: Mapping[str, pd.DataFrame],
    references: Mapping[str, float],
    *,
    variables: tuple[int, int],
    training_rows: int,
    current: Model | None = None,
    relative: bool = False,
) -> go.Figure:
    """`variables` fixes the axis while the tables grow. A point's custom data is its method and k."""
    score = "relative error" if relative else "RMSE"
    tables = {method: table.assign(error=table[score_column(relative)]) for method, table in tables.items()}
    errors = np.concatenate([list(references.values()), *(table["error"] for table in tables.values())])
    ceiling = _OFF_SCALE * float(np.quantile(errors, 0.1) or errors.max() or 1)
    curves = np.minimum(errors[len(references) :], ceiling)
    # A reference far above every curve would squash them. The better baseline always stays in view.
    in_view = [*curves, min(references["last"], references["ar"], ceiling)]
    low, high = min(in_view), max(in_view)
    top = min(high + 1.5 * (high - low), ceiling)
    in_view += [error for error in references.values() if error <= top]
    figure = go.Figure()
    for method, table in tables.items():
        figure.add_traces(_method_traces(method, table, ceiling, score))
    for method, error in references.items():
        name = f"{full_name(method)} {number(error)}"
        if error > top:
            name += " ↑"
        figure.add_scatter(
            x=[variables[0] / 2, variables[1] * 2],
            y=[error] * 2,
            mode="lines",
            hoverinfo="skip",
            name=name,
            line={"color": MODELS[method].colour, "dash": MODELS[method].dash, "width": 1.6},
        )
    if current and current.name in tables and current.tuned_to in tables[current.name].index:
        row = tables[current.name].loc[current.tuned_to]
        ring = {
            "symbol": "circle-open",
            "size": 20,
            "line_width": 2.5,
            "color": MODELS[current.name].colour,
        }
        figure.add_scatter(
            x=[row["variables"]],
            y=[min(row["error"], ceiling)],
            mode="markers",
            marker=ring,
            name="current",
            hoverinfo="skip",
            unselected=NEVER_FADED,
        )
    if variables[0] <= training_rows <= variables[1]:
        _mark_peak(figure, training_rows, variables)
    title, side = "Variables per series (log scale)", [0.76, 1]
    norms = [norm for table in tables.values() for norm in table["norm"]]
    return finish(
        figure,
        410,
        xaxis={"domain": [0, 0.65], "title": title, **log_axis(variables)},
        xaxis2={"domain": side, "anchor": "y2", "showticklabels": False, **log_axis(variables, 4)},
        xaxis3={"domain": side, "anchor": "y3", "title": "Variables", **log_axis(variables, 4)},
        yaxis={"title": f"Validation {score} (log scale)", **log_axis(in_view, headroom=0.13)},
        yaxis2={"domain": [0.55, 1], "anchor": "x2", "title": "Training RMSE", "rangemode": "tozero"},
        yaxis3={"domain": [0, 0.45], "anchor": "x3", "title": "Coefficient norm", **log_axis(norms, 5)},
        hovermode="closest",
    )


@remembered
def search_heatmap(
    errors: pd.DataFrame, step: Step, current: tuple[int, int | None] | None, score: str = "RMSE"
) -> go.Figure:
    """`errors` is p × k, with NaN where not yet known. A point's custom data is its p and k."""
    known = errors.stack().dropna()
    ps, ks = (known.index.get_level_values(level) for level in (0, 1))
    columns = errors.columns.get_indexer(ks)
    # The colours go to the good end, where the choice is made.
    best = known.min()
    worst = max(min(known.max(), 2 * best), best * 1.001, 1e-300)
    ticks = np.linspace(best, worst, 5)
    tick_text = [*map(number, ticks[:-1]), end_tick(number(worst), "≥", exceeded=known.max() > worst)]
    heatmap = go.Heatmap(
        z=errors.to_numpy(),
        y=errors.index,
        zmin=best,
        zmax=worst,
        colorscale="Viridis_r",
        xgap=2,
        ygap=2,
        colorbar={
            "title": f"Validation<br>{score}",
            "thickness": 12,
            "tickvals": ticks,
            "ticktext": tick_text,
        },
        hoverinfo="skip",
    )
    # Heat map cells cannot be clicked, but unseen markers on top of them can.
    targets = go.Scatter(
        x=columns,
        y=ps,
        mode="markers",
        marker={"color": CLEAR, "size": 34, "symbol": "square"},
        customdata=[list(cell) for cell in known.index],
        hoverinfo="text",
        showlegend=False,
        hovertext=[f"Lag order {p}, k = {k}: {number(error, 4)}" for (p, k), error in known.items()],
    )
    figure = go.Figure([heatmap, targets])
    marks = {"best": (known.idxmin(), "star", 13, 0), "current": (current, "circle-open", 24, 2.5)}
    for name, (cell, symbol, size, line_width) in marks.items():
        if cell in known.index:
            figure.add_scatter(
                x=[errors.columns.get_loc(cell[1])],
                y=[cell[0]],
                mode="markers",
                name=name,
                hoverinfo="skip",
                marker={
                    "symbol": symbol,
                    "size": size,
                    "color": "#D55E00",
                    "line_width": line_width,
                },
                unselected=NEVER_FADED,
            )
    plain = {"showgrid": False, "zeroline": False}
    x_axis = {
        "title": "k",
        "tickvals": list(range(errors.shape[1])),
        "ticktext": list(errors.columns),
        **plain,
    }
    y_axis = {"title": f"Lag order ({step.units})", "dtick": 1, **plain}
    return finish(
        figure,
        max(340, 22 * len(errors)),
        xaxis=x_axis | {"range": [-0.5, errors.shape[1] - 0.5]},
        yaxis=y_axis | {"range": [0.5, len(errors) + 0.5]},
    )


def _method_traces(method: str, table: pd.DataFrame, ceiling: float, score: str) -> list[go.Scatter]:
    off_scale = table["error"] > ceiling
    hover = []
    for row in table.itertuples():
        error = number(row.error, 4)
        if row.error > ceiling:
            error += " (off the scale)"
        hover.append(
            f"<b>{full_name(method)}, k = {row.Index}</b> ({row.variables:,} variables)<br>"
            f"Validation {score} {error}<br>"
            f"Training RMSE {number(round(row.train_rmse, 10))}<br>Coefficient norm {number(row.norm)}"
        )
    shown = table.assign(error=table["error"].clip(upper=ceiling))
    symbols = np.where(off_scale, "triangle-up-open", _symbol(method))
    return [
        go.Scatter(
            x=table["variables"],
            y=shown[column],
            xaxis=f"x{panel}",
            yaxis=f"y{panel}",
            name=full_name(method),
            legendgroup=method,
            showlegend=not panel,
            mode="lines+markers",
            line={"color": MODELS[method].colour, "width": 1.3 if panel else 2},
            marker={"size": 4, "symbol": _symbol(method)} if panel else {"size": 8, "symbol": symbols},
            customdata=[[method, k] for k in table.index],
            hovertext=hover,
            hoverinfo="text",
            unselected=NEVER_FADED,
        )
        for column, panel in _PANELS.items()
    ]


def _symbol(method: str) -> str:
    return MODELS[method].symbol or "circle"


def _mark_peak(figure: go.Figure, rows: int, variables: tuple[int, int]) -> None:
    for panel in _PANELS.values():
        figure.add_shape(
            type="line",
            x0=rows,
            x1=rows,
            y0=0,
            y1=1,
            xref=f"x{panel}",
            yref=f"y{panel} domain",
            line={"color": GREY, "width": 1},
            layer="below",
        )
    room_left = rows * rows > variables[0] * variables[1]
    figure.add_annotation(
        text=f"Peak: variables = {rows:,} training rows",
        x=math.log10(rows),
        y=1,
        yref="y domain",
        xanchor="right" if room_left else "left",
        xshift=-16 if room_left else 16,
        yanchor="top",
        showarrow=False,
    )
