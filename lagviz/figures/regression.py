"""A lag regression: its pools, coefficients, fit and rivals."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lagviz.core.colours import BLUE, GREY, SKY, VERMILION
from lagviz.core.phrases import number
from lagviz.data.calendar.step import Step
from lagviz.figures.cache import remembered
from lagviz.figures.residuals import against_diagonal
from lagviz.figures.series import band_trace, line_traces
from lagviz.figures.style import faded, finish, label, labels, method_colour, time_title, whole_ticks
from lagviz.regression.regress import Regression

_ROLES = {"Kept": VERMILION, "In the pool": SKY, "Not in the pool": faded(GREY, 0.55)}


_INPUTS_SHOWN = 3


def input_groups(fit: Regression) -> list[list[str]]:
    """The inputs, as many at a time as a figure holds: first those with kept lags, then the others."""
    peaks = fit.candidates["value"].abs().groupby("series").max().sort_values(ascending=False)
    kept = list(fit.effects.dropna(subset="delay").index)
    unused = list(peaks.index.drop(kept))
    return [
        each[at : at + _INPUTS_SHOWN] for each in (kept, unused) for at in range(0, len(each), _INPUTS_SHOWN)
    ]


@remembered
def pools_figure(candidates: pd.DataFrame, names: list[str], step: Step) -> go.Figure:
    figure, in_legend = (
        _per_input(names, candidates.index.unique("lag").to_numpy(), step, "Correlation"),
        set(),
    )
    for row, name in enumerate(names, start=1):
        table = candidates.loc[name]
        roles = np.select([table["kept"], table["pool"]], list(_ROLES)[:2], "Not in the pool")
        edges = np.column_stack([table.index - 0.5, table.index + 0.5]).ravel()
        limit = table["upper"].clip(upper=1).to_numpy().repeat(2)
        figure.add_traces(band_trace(edges, -limit, limit, GREY), rows=row, cols=1)
        for role, part in table.groupby(roles):
            figure.add_bar(
                x=part.index,
                y=part["value"],
                name=role,
                width=0.6,
                marker_color=_ROLES[role],
                legendgroup=role,
                legendrank=list(_ROLES).index(role),
                showlegend=role not in in_legend,
                hovertemplate="Lag %{x}: r = %{y:.3f}",
                row=row,
                col=1,
            )
            in_legend.add(role)
    legend = {"y": 1, "yref": "container", "yanchor": "top", "tracegroupgap": 0}
    return figure.update_layout(barmode="overlay", showlegend=True, legend=legend)


@remembered
def coefficients_figure(terms: pd.DataFrame, names: list[str], lags: np.ndarray, step: Step) -> go.Figure:
    figure = _per_input(names, np.union1d(lags, terms["lag"]), step, "Coefficient")
    for row, name in enumerate(names, start=1):
        part = terms[terms["series"] == name]
        figure.add_scatter(
            x=part["lag"],
            y=part["coefficient"],
            mode="markers",
            marker={"color": VERMILION, "size": 8},
            error_y={"array": part["upper"] - part["coefficient"], "thickness": 1.5, "width": 3},
            hovertemplate="Lag %{x}: %{y:.4g}<extra></extra>",
            row=row,
            col=1,
        )
    return figure.update_yaxes(rangemode="tozero", zerolinecolor=GREY).update_layout(showlegend=False)


@remembered
def fit_figure(actual: pd.Series, fitted: pd.Series) -> go.Figure:
    traces = [
        *line_traces(actual, "Actual", GREY, legend=True),
        *line_traces(fitted, "Fitted", BLUE, legend=True),
    ]
    return finish(
        go.Figure(traces), 320, xaxis_title=time_title(actual.index), yaxis_title=label(actual.name, 30)
    )


@remembered
def agreement_figure(actual: pd.Series, fitted: pd.Series) -> go.Figure:
    figure = against_diagonal(fitted.dropna(), actual[fitted.notna()])
    return finish(figure, 320, xaxis_title="Fitted", yaxis_title="Actual", showlegend=False)


@remembered
def subsets_figure(subsets: pd.DataFrame, scores: pd.Series, chosen: int, title: str) -> go.Figure:
    """A row per size, a column per term."""
    terms = [f"{label(name, 20)} · {lag}" for name, lag in subsets.columns]
    cells = np.where(subsets, 1 + (subsets.index == chosen)[:, None], 0)
    heatmap = go.Heatmap(
        z=cells,
        zmin=0,
        zmax=2,
        colorscale=[faded(GREY, 0.1), SKY, VERMILION],
        showscale=False,
        xgap=2,
        ygap=2,
        y=subsets.index,
        hovertext=[labels(f"{name}, lag {lag}" for name, lag in subsets.columns)] * len(cells),
        hoverinfo="text",
    )
    plain = {"showgrid": False, "zeroline": False}
    rows = [f"{size:,} ({number(round(score, 4), 4)})" for size, score in scores.items()]
    return finish(
        go.Figure(heatmap),
        200 + 22 * len(cells),
        xaxis={
            "title": "Input · lag",
            "tickvals": list(range(len(terms))),
            "ticktext": terms,
            "tickangle": -45,
            **plain,
        },
        yaxis={"title": f"Terms ({title})", "tickvals": subsets.index, "ticktext": rows, **plain},
        margin_t=8,
    )


@remembered
def method_bars(values: pd.Series, title: str, height: int = 300) -> go.Figure:
    bars = go.Bar(
        x=values,
        y=values.index,
        orientation="h",
        marker_color=[method_colour(method) for method in values.index],
        text=[number(value) for value in values],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    x_axis = {"title": title, "range": [0, 1.15 * values.max()]}
    return finish(
        go.Figure(bars), height, xaxis=x_axis, yaxis={"title": "Method", "autorange": "reversed"}, margin_t=8
    )


def _per_input(names: list[str], lags: np.ndarray, step: Step, title: str) -> go.Figure:
    rows = len(names)
    height = 280 if rows == 1 else 90 + 115 * rows
    figure = make_subplots(
        rows, 1, shared_xaxes=True, subplot_titles=labels(names, 24), vertical_spacing=34 / height
    )
    figure.update_annotations(x=0, xanchor="left", font_size=13)
    figure.update_xaxes(range=[lags.min() - 0.5, lags.max() + 0.5], **whole_ticks(len(lags)))
    figure.update_xaxes(title=f"Lag ({step.units})", row=rows, col=1)
    return finish(figure.update_yaxes(title=title, nticks=5), height, margin_t=50)
