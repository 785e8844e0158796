"""Who leads whom, over all pairs."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, GREY, VERMILION
from lagviz.core.phrases import coefficient_r
from lagviz.data.calendar.step import Step
from lagviz.figures.cache import remembered
from lagviz.figures.style import NEVER_FADED, faded, finish, label, labels, named_rows, spaced, whole_ticks

_MOST_NAMED = 30
_MOST_AS_SHAPES = 5000
_LAG_COLOURS = [VERMILION, "#F2B880", "#B9BDC4", "#7FBDE3", BLUE]


@remembered
def lag_matrix(ways: pd.DataFrame, order: pd.Index, step: Step) -> go.Figure:
    """A mark per link, coloured by lag and sized by strength. Each carries its row's place in `ways`."""
    count, reach = len(order), max(1, int(np.ceil(ways["lag"].abs().quantile(0.98))))
    side = min(430, 120 + 40 * count)
    cell = min(side / count, 42)
    strength = ways["value"].abs()
    marks = (go.Scatter if len(ways) <= _MOST_AS_SHAPES else go.Scattergl)(
        x=order.get_indexer(ways["other"]),
        y=order.get_indexer(ways["series"]),
        mode="markers",
        marker={
            "symbol": np.where(ways["value"] > 0, "square", "circle"),
            "size": np.maximum(0.92 * cell * np.sqrt(strength / strength.max()), 2),
            "color": ways["lag"],
            "cmin": -reach,
            "cmax": reach,
            "colorscale": _LAG_COLOURS,
            "opacity": 1,
            "line_width": 0,
            "colorbar": {
                "title": {"text": f"Row leads column by ({step.units})", "side": "right"},
                "thickness": 12,
                "tickvals": np.unique(np.linspace(-reach, reach, 5).round()),
            },
        },
        customdata=list(range(len(ways))),
        hovertext=_hover(ways, step),
        hoverinfo="text",
        unselected=NEVER_FADED,
    )
    figure = go.Figure(marks)
    ends = [-0.5, count - 0.5]
    figure.add_shape(
        type="line",
        x0=ends[0],
        x1=ends[1],
        y0=ends[0],
        y1=ends[1],
        line={"color": faded(GREY, 0.4), "width": 1},
        layer="below",
    )
    named = _named(ways, order)
    axis = {"tickvals": named, "ticktext": labels(order[named], 20), "zeroline": False, "constrain": "domain"}
    return finish(
        figure,
        side + 70 + 5 * min(20, max(map(len, order))),
        xaxis=axis | {"range": ends, "tickangle": -45, "title": "Series", "showgrid": True},
        yaxis=axis
        | {"range": ends[::-1], "scaleanchor": "x", "title": "Series, earliest first in each group"},
        margin_t=8,
    )


@remembered
def leaders_and_followers(ways: pd.DataFrame, step: Step) -> go.Figure:
    """The links of one series. Each mark carries its row's place in `ways`."""
    rows, reach = np.arange(len(ways)), max(1, ways["lag"].abs().max())
    colours = np.select([ways["lag"] > 0, ways["lag"] < 0], [BLUE, VERMILION], GREY)
    stems = go.Bar(x=ways["lag"], y=rows, orientation="h", width=0.08, marker_color=colours, hoverinfo="skip")
    dots = go.Scatter(
        x=ways["lag"],
        y=rows,
        mode="markers+text",
        marker={"color": colours, "size": 6 + 12 * ways["value"].abs(), "opacity": 1},
        text=[f" {coefficient_r(r)} " for r in ways["value"]],
        textposition=np.where(ways["lag"] < 0, "middle left", "middle right"),
        textfont_size=11,
        customdata=rows.tolist(),
        hovertext=_hover(ways, step),
        hoverinfo="text",
        unselected=NEVER_FADED,
    )
    low, high = min(ways["lag"].min(), 0), max(ways["lag"].max(), 0)
    room = 0.55 * max(high - low, reach)
    x_axis = {
        "title": f"← earlier · lag ({step.units}) · later →",
        "range": [low - room * (1 if low else 0.2), high + room],
        "zeroline": True,
        "zerolinecolor": GREY,
        **whole_ticks(high - low + 1),
    }
    y_axis = named_rows(pd.Index(ways["other"]))
    figure = go.Figure([stems, dots])
    return finish(
        figure, 90 + 24 * max(len(ways), 3), xaxis=x_axis, yaxis=y_axis, showlegend=False, margin_t=8
    )


def _hover(ways: pd.DataFrame, step: Step) -> list[str]:
    def text(series: str, other: str, lag: int, r: float) -> str:
        if lag == 0:
            return f"{label(series)} moves with {label(other)}<br>{coefficient_r(r)}"
        how = "leads" if lag > 0 else "follows"
        return f"{label(series)} {how} {label(other)} by {step.span(abs(lag))}<br>{coefficient_r(r)}"

    return [text(*row) for row in ways[["series", "other", "lag", "value"]].itertuples(index=False)]


def _named(ways: pd.DataFrame, order: pd.Index) -> list[int]:
    """As many names as fit, the strongest leaders first."""
    weight = (ways["value"] ** 2 * np.where(ways["lag"] > 0, 101, 1)).groupby(ways["series"]).sum()
    return spaced(np.argsort(-weight[order].to_numpy(), kind="stable"), len(order) / _MOST_NAMED)
