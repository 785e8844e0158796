"""An effect: by lag, by the driver's value, through time and per site."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from lagviz.core.colours import BLUE, GREEN, GREY, ORANGE, PINK, SKY, VERMILION, VIOLET
from lagviz.core.phrases import number, plain_number, round_size
from lagviz.figures.cache import remembered
from lagviz.figures.canvas import DIVERGING
from lagviz.figures.series import band_trace, line_traces
from lagviz.figures.style import (
    NEVER_FADED,
    faded,
    finish,
    frame_slider,
    label,
    labels,
    named_rows,
    time_title,
    whole_ticks,
)
from lagviz.regression.effect.result import Effect

_ZERO_LINE = {"zeroline": True, "zerolinecolor": faded(GREY, 0.8), "zerolinewidth": 1}
_DRIVER_COLOURS = (ORANGE, GREEN, PINK, SKY, VIOLET)
_POSITIONS, _MOST_LAGS, _MOST_DOTTED, _MOST_NAMED = 30, 80, 40, 25


@dataclass(frozen=True, eq=False)
class Comparison:
    """One driver at `at` instead of `base`. With `relative`, sizes are shares of the target."""

    result: Effect
    driver: str
    at: float
    base: float
    relative: bool

    @classmethod
    def usual(cls, result: Effect, driver: str) -> "Comparison":
        """The one that the driver's sentence opens with."""
        at, base = result.table.loc[driver, ["at", "base"]]
        return cls(result, driver, at, base, result._wording[driver].relative)

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.result.change(self.driver, self.at, self.base, self.relative)

    @cached_property
    def by_value(self) -> pd.DataFrame:
        return self.result.by_value(self.driver, self.base, self.relative)

    @cached_property
    def surface(self) -> pd.DataFrame:
        return self.result.surface(self.driver, self.base, self.relative)

    def numbers(self) -> pd.DataFrame:
        """All that `effect_figure` draws, as one table whose column `part` says which panel a row is of."""
        parts = {"by lag": self.table.reset_index().assign(value=self.at)}
        if not self.is_switch:
            totals = self.by_value.rename(columns={"lower": "total_lower", "upper": "total_upper"})
            parts |= {
                "by value": totals.reset_index(),
                "surface": self.surface.stack().rename("effect").reset_index(),
            }
        return (
            pd.concat(parts, names=["part", "row"]).droplevel("row").set_index(["value", "lag"], append=True)
        )

    @property
    def is_switch(self) -> bool:
        return self.result._curves(self.driver).is_switch

    @cached_property
    def positions(self) -> list[float]:
        """Round values over the driver's range, for a slider."""
        low, high = self.by_value.index[[0, -1]]
        unit = round_size((high - low) / _POSITIONS)
        size = next(each * unit for each in (1, 2, 5, 10) if (high - low) / (each * unit) <= 1.5 * _POSITIONS)
        values = np.arange(np.ceil(low / size), np.floor(high / size) + 1) * size
        return sorted({self.at, *(float(f"{each:.12g}") + 0.0 for each in values)})

    @cached_property
    def in_view(self) -> list[float]:
        """The positions that the axes make room for: not the rarest, nor those that could never last."""
        curves = self.result._curves(self.driver)
        return [
            at
            for at in self.positions
            if curves.usual[0] <= at <= curves.usual[-1] and curves.could_last(at, self.base)
        ]

    @cached_property
    def lags(self) -> np.ndarray:
        """Those that are drawn. Of a long memory, the later ones lie further apart."""
        last = int(self.table.index[-1])
        return (
            np.unique(np.geomspace(1, last + 1, _MOST_LAGS).round() - 1).astype(int)
            if last > _MOST_LAGS
            else np.arange(last + 1)
        )

    def change_to(self, at: float) -> pd.DataFrame:
        return self.result._curves(self.driver).change(at, self.base, relative=self.relative, lags=self.lags)


def effect_figure(shown: Comparison) -> go.Figure:
    """By lag and as a running total. A driver with many values also gets its curve, surface and slider."""
    name, step = label(shown.driver, 28), shown.result._step
    titles = [
        f"After one {step.unit}" if step.count == 1 else "After one step",
        "Running total, had it stayed there",
    ]
    if not shown.is_switch:
        titles += [f"Total by {name}", f"By {name} and lag"]
    figure = make_subplots(
        len(titles) // 2, 2, subplot_titles=titles, horizontal_spacing=0.1, vertical_spacing=0.26
    )
    figure.update_annotations(font_size=13)
    changes = {at: shown.change_to(at) for at in ([shown.at] if shown.is_switch else shown.positions)}
    amounts = {"tickformat": ".3~%"} if shown.relative else {}
    lag_axis = {"title": f"Lag ({step.units})", **whole_ticks(len(shown.lags))}
    for column, (colour, *parts) in enumerate(
        ((BLUE, "effect", "lower", "upper"), (VERMILION, "total", "total_lower", "total_upper")), start=1
    ):
        figure.add_traces(
            _curve(changes[shown.at][parts], colour, "Lag", shown.relative), rows=1, cols=column
        )
        limits = _limits(
            [changes[at][parts] for at in changes if column == 1 or at in shown.in_view], shown.table[parts]
        )
        figure.update_yaxes(
            range=limits, title=_change_title(shown), row=1, col=column, **amounts, **_ZERO_LINE
        )
        figure.update_xaxes(row=1, col=column, **lag_axis)
    if shown.is_switch:
        return finish(figure, 300, showlegend=False)

    figure.add_traces(_curve(shown.by_value, VERMILION, name, shown.relative), rows=2, cols=1)
    figure.add_trace(_surface(shown), row=2, col=2)
    marks = {"mode": "markers", "hoverinfo": "skip", "marker": {"size": 11, "color": VERMILION}}
    figure.add_scatter(x=[shown.at], y=[changes[shown.at]["total"].iloc[-1]], row=2, col=1, **marks)
    level = {"mode": "lines", "hoverinfo": "skip", "line": {"color": "#31333F", "width": 1.5, "dash": "dot"}}
    figure.add_scatter(x=shown.lags[[0, -1]], y=[shown.at] * 2, row=2, col=2, **level)
    figure.update_xaxes(title=name, row=2, col=1).update_xaxes(row=2, col=2, **lag_axis)
    lasting = shown.by_value[
        [shown.result._curves(shown.driver).could_last(at, shown.base) for at in shown.by_value.index]
    ]
    figure.update_yaxes(
        range=_limits([lasting], shown.table[["total"]]),
        title=_change_title(shown),
        row=2,
        col=1,
        **amounts,
        **_ZERO_LINE,
    )
    figure.update_yaxes(title=name, range=list(shown.surface.index[[0, -1]]), row=2, col=2)
    figure.frames = [_frame(at, value, change) for at, (value, change) in enumerate(changes.items())]
    names = [_described(shown, value, change.iloc[-1]) for value, change in changes.items()]
    slider = frame_slider(names, shown.positions.index(shown.at), shown.positions)
    above = {"y": 1, "yanchor": "bottom", "pad": {"t": 0, "b": 16}}
    return finish(figure, 520, showlegend=False, sliders=[slider | above], margin_t=96)


def _curve(table: pd.DataFrame, colour: str, x_name: str, relative: bool) -> list[go.Scatter]:
    """From three columns: the value, and the ends of its interval."""
    value, lower, upper = (table[column] for column in table)
    line = go.Scatter(
        x=table.index,
        y=value,
        mode="lines+markers" if x_name == "Lag" and len(table) <= _MOST_DOTTED else "lines",
        line={"color": colour, "width": 2},
        marker_size=5,
        hovertemplate=f"{x_name} %{{x:.4~g}}: %{{y:{'.1%' if relative else '.4~g'}}}<extra></extra>",
    )
    return [band_trace(table.index, lower, upper, colour), line]


def _surface(shown: Comparison) -> go.Heatmap:
    table = shown.surface.iloc[:, shown.lags]
    reach = float(np.quantile(np.abs(table), 0.995)) or 1.0
    digits = ".3~%" if shown.relative else ".4~g"
    return go.Heatmap(
        z=table.to_numpy(np.float32),
        x=table.columns,
        y=table.index,
        zmin=-reach,
        zmax=reach,
        colorscale=DIVERGING,
        colorbar={"thickness": 10, "outlinewidth": 0, "len": 0.42, "y": 0.185, "tickformat": digits},
        hovertemplate=f"At %{{y:.4~g}}, lag %{{x}}: %{{z:{digits}}}<extra></extra>",
    )


def _frame(place: int, at: float, change: pd.DataFrame) -> dict[str, Any]:
    values = change.to_numpy(np.float32).T
    lines = [
        np.append(values[2], values[1][::-1]),
        values[0],
        np.append(values[5], values[4][::-1]),
        values[3],
    ]
    data: list[dict[str, Any]] = [{"y": each} for each in lines]
    data += [{"x": [at], "y": values[3, -1:]}, {"y": [at, at]}]
    return {
        "name": str(place),
        "traces": [0, 1, 2, 3, 7, 8],
        "data": [{"type": "scatter", **each} for each in data],
    }


def _described(shown: Comparison, at: float, last: pd.Series) -> str:
    def amount(size: float) -> str:
        return f"{number(100 * size, 2)}%" if shown.relative else number(size)

    values = f"{label(shown.driver, 30)} at {plain_number(at)} instead of {plain_number(shown.base)}"
    if not shown.result._curves(shown.driver).could_last(at, shown.base):
        return f"{values}: staying there would go beyond all that was seen"
    total = f"{'+' * int(last['total'] > 0)}{amount(last['total'])} in all"
    return f"{values}: {total} ({amount(last['total_lower'])} to {amount(last['total_upper'])})"


def _limits(tables: list[pd.DataFrame], own: pd.DataFrame) -> list[float]:
    """One range for the positions of the slider, so that their curves can be compared."""
    numbers = np.concatenate([[0], *(each.to_numpy().ravel() for each in (*tables, own))])
    pad = 0.06 * np.ptp(numbers) or 1
    return [numbers.min() - pad, numbers.max() + pad]


def _change_title(shown: Comparison) -> str:
    return f"Change in {label(shown.result.target, 16)}"


@remembered
def shares_figure(shares: pd.DataFrame, target: str, driver: str, without: str) -> go.Figure:
    """Above, the target beside what it would have been `without` the driver. Below, what each one adds."""
    figure = make_subplots(2, 1, shared_xaxes=True, row_heights=[0.58, 0.42], vertical_spacing=0.06)
    actual = shares.iloc[:, 0]
    figure.add_traces(line_traces(actual - shares[driver], label(without, 60), VERMILION, legend=True), 1, 1)
    figure.add_traces(line_traces(actual, "Actual", BLUE, legend=True), 1, 1)
    for name, colour in zip(shares.columns[1:], _DRIVER_COLOURS, strict=False):
        figure.add_traces(line_traces(shares[name], f"From {label(name, 24)}", colour, legend=True), 2, 1)
    figure.update_traces(line_width=1.1, selector={"mode": "lines"})
    figure.update_yaxes(title=label(target, 24), row=1, col=1)
    figure.update_yaxes(title="Added", row=2, col=1, **_ZERO_LINE)
    figure.update_xaxes(title=time_title(shares.index), row=2, col=1)
    # So that a click anywhere marks its time.
    return finish(figure, 400, hovermode="x", hoverdistance=-1)


@remembered
def departures_figure(table: pd.DataFrame, focus: str | None) -> go.Figure:
    """Each site's factor of the shared effect. Each dot carries its place in the table."""
    order = np.argsort(-table["factor"].to_numpy())
    ranked = table.iloc[order]
    dots = go.Scatter(
        x=ranked["factor"],
        y=np.arange(len(ranked)),
        customdata=order.tolist(),
        mode="markers",
        marker={"color": np.where(ranked.index == focus, GREEN, BLUE), "size": 8},
        error_x={"array": ranked["upper"] - ranked["factor"], "color": faded(GREY, 0.7), "width": 0},
        unselected=NEVER_FADED,
        hovertext=labels(ranked.index),
        hovertemplate="%{hovertext}: %{x:.2f} times<extra></extra>",
    )
    is_named = len(ranked) <= _MOST_NAMED
    rows = (
        named_rows(ranked.index)
        if is_named
        else {"title": "Sites", "showticklabels": False, "autorange": "reversed"}
    )
    figure = go.Figure(dots).add_vline(1, line={"color": GREY, "width": 1, "dash": "dot"})
    x_axis = {"title": "Times the shared effect", "rangemode": "tozero"}
    return finish(
        figure,
        max(110 + 20 * len(ranked), 200) if is_named else 400,
        xaxis=x_axis,
        yaxis=rows,
        showlegend=False,
    )
