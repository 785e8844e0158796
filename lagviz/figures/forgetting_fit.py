"""The fit and forecast for every forgetting factor, as frames that move while a slider is dragged."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.adaptive.track import factor_meaning
from lagviz.adaptive.what_if import WhatIf
from lagviz.core.colours import GREEN, GREY, ORANGE, PINK, SKY, VERMILION, YELLOW
from lagviz.core.phrases import number
from lagviz.figures.cache import remembered
from lagviz.figures.style import AT_ONCE, dot_size, faded, finish, time_title

# A lighter blue than elsewhere, so that faded points show on a dark page.
CURRENT_COLOUR, PLAIN_COLOUR = "#1F8AD1", ORANGE
PIN_COLOURS = (GREEN, PINK, YELLOW, GREY)
_MOST_STEPS = 600
_FEWEST_STEPS = 48
_FAINTEST = 0.12


def compared_colours(pinned: Sequence[float]) -> dict[float, str]:
    return dict(zip(pinned, PIN_COLOURS, strict=False)) | {1.0: PLAIN_COLOUR}


def factor_colours(current: float, pinned: Sequence[float]) -> dict[float, str]:
    return compared_colours(pinned) | {current: CURRENT_COLOUR}


def factor_name(factor: float) -> str:
    return f"λ = {factor:g}" if factor < 1 else "λ = 1, no forgetting"


def view_lengths(what_if: WhatIf, horizon: int) -> list[int]:
    """Numbers of steps to show. The first is enough to see the best factor's weights fade."""
    most = min(what_if.training_end, _MOST_STEPS)
    memory = what_if.fit.memory[what_if.factors.index(what_if.tuning.best[horizon])]
    close = max(_FEWEST_STEPS, 8 * horizon)
    fading = max(close, 12 * math.ceil(5 * memory / 12))
    if fading < most / 1.5:
        return [fading, most]
    return [most, close] if close < most / 1.5 else [most]


class FitView:
    """The last training steps and the forecast after them, for every factor."""

    def __init__(self, what_if: WhatIf, horizon: int, length: int) -> None:
        end, series = what_if.training_end, what_if.series
        steps = np.arange(max(0, end - length), end)
        self.what_if, self.horizon = what_if, horizon
        self.training = series.iloc[steps]
        self.held_back = series.iloc[end : end + max(horizon, len(steps) // 5)]
        self.weights = what_if.fit.factors[:, None] ** (end - 1 - steps)
        self.fitted = what_if.fit.fitted(steps)
        self.means, self.widths = what_if.fit.forecast(horizon)

    def table(self, factor: float) -> pd.DataFrame:
        at, ahead = self.what_if.factors.index(factor), self.held_back.index[: self.horizon]
        past = pd.DataFrame({"weight": self.weights[at], "fit": self.fitted[at]}, self.training.index)
        mean, width = self.means[at], self.widths[at]
        future = pd.DataFrame({"forecast": mean, "lower": mean - width, "upper": mean + width}, ahead)
        return pd.concat([self.training, self.held_back]).to_frame("value").join(pd.concat([past, future]))

    @remembered
    def figure(self, current: float, pinned: Sequence[float], unit: str) -> go.Figure:
        factors = self.what_if.factors
        active, past = factors.index(current), self.training.index
        ahead = self.held_back.index[: self.horizon]
        line, size = (
            {"color": CURRENT_COLOUR, "width": 2.2},
            dot_size(len(past), {100: 9, 200: 7, math.inf: 5}),
        )
        fixed: list[dict[str, Any]] = [
            {
                "x": ahead.append(ahead[::-1]),
                "name": "95% interval",
                "mode": "lines",
                "fill": "toself",
                "fillcolor": faded(CURRENT_COLOUR, 0.2),
                "line": {"width": 1 if len(ahead) > 1 else 6, "color": faded(CURRENT_COLOUR, 0.3)},
                "hoverinfo": "skip",
                "legendrank": 4,
            },
            {
                "x": past,
                "y": self.training,
                "name": "values, faded by weight",
                "mode": "markers",
                "marker_color": CURRENT_COLOUR,
                "marker_size": size,
                "legendrank": 1,
            },
            {
                "x": past.append(ahead),
                "name": "fit and forecast",
                "mode": "lines",
                "line": line,
                "legendrank": 3,
                "zorder": 1,
            },
        ]
        frames = [self._frame(at) for at in range(len(factors))]
        figure = go.Figure(
            [
                go.Scatter(**trace).update(moving)
                for trace, moving in zip(fixed, frames[active]["data"], strict=True)
            ]
        )
        seen = pd.concat([self.training, self.held_back]).dropna()
        thread = {"color": faded(GREY, 0.5), "width": 1}
        figure.add_scatter(
            x=seen.index, y=seen, mode="lines", line=thread, hoverinfo="skip", showlegend=False, zorder=-1
        )
        marker = {"color": VERMILION, "size": size - 1, "symbol": "diamond"}
        figure.add_scatter(
            x=self.held_back.index,
            y=self.held_back,
            name="held back",
            mode="markers",
            marker=marker,
            legendrank=2,
        )
        for factor, colour in compared_colours(pinned).items():
            line = {"color": colour, "width": 1.6, "dash": "dash" if factor == 1 else "solid"}
            figure.add_scatter(
                x=past.append(ahead),
                y=self._path(factors.index(factor)),
                name=factor_name(factor),
                mode="lines",
                line=line,
            )
        figure.add_vline(past[-1], line={"color": faded(GREY, 0.6), "width": 1, "dash": "dot"})
        figure.frames, last = frames, self.held_back.index[-1]
        return finish(
            figure,
            430,
            xaxis={"title": time_title(past), "range": [past[0], last + (last - past[0]) / 100]},
            yaxis={"title": unit, "range": self._value_range(), "hoverformat": ".5g"},
            sliders=[self._slider(active)],
            annotations=frames[active]["layout"]["annotations"],
            legend_traceorder="normal",
            uirevision=f"{self.training.name} {past[0]} {last} {unit}",
            margin={"b": 146, "r": 24},
        )

    def _path(self, at: int) -> np.ndarray:
        return np.append(self.fitted[at], self.means[at])

    def _frame(self, at: int) -> dict[str, Any]:
        what_if, mean, width = self.what_if, self.means[at], self.widths[at]
        factor = what_if.factors[at]
        band = np.append(mean + width, (mean - width)[::-1])
        opacity = (_FAINTEST + (1 - _FAINTEST) * self.weights[at]).round(2).tolist()
        text = f"<b>{factor_meaning(what_if.fit, factor)}.</b>"
        if np.isnan(width).any():
            text += " Too short for an interval."
        text += f" Training RMSE {number(what_if.tuning.table.loc[factor, self.horizon])}."
        caption = {
            "text": text,
            "xref": "paper",
            "yref": "paper",
            "x": 0,
            "y": 0,
            "yshift": -66,
            "xanchor": "left",
            "yanchor": "top",
            "showarrow": False,
            "font": {"size": 14},
        }
        traces: list[dict[str, Any]] = [{"y": band}, {"marker": {"opacity": opacity}}, {"y": self._path(at)}]
        return {
            "name": str(at),
            "traces": [0, 1, 2],
            "data": [{"type": "scatter", **trace} for trace in traces],
            "layout": {"annotations": [caption]},
        }

    def _slider(self, active: int) -> dict[str, Any]:
        steps = [
            {"label": f"{factor:g}", "value": repr(factor), "method": "animate", "args": [[str(at)], AT_ONCE]}
            for at, factor in enumerate(self.what_if.factors)
        ]
        return {
            "active": active,
            "steps": steps,
            "currentvalue": {"visible": False},
            "pad": {"t": 92},
            "transition": {"duration": 0},
            "bgcolor": CURRENT_COLOUR,
            "activebgcolor": SKY,
            "bordercolor": faded(GREY, 0.4),
            "tickcolor": GREY,
            "minorticklen": 0,
        }

    def _value_range(self) -> list[float]:
        """The same for every factor, so that only the fit moves."""
        best = self.what_if.factors.index(self.what_if.tuning.best[self.horizon])
        mean, width = self.means[best], np.nan_to_num(self.widths[best])
        wanted = np.concatenate([self.means[-1], mean - width, mean + width])
        seen = pd.concat([self.training, self.held_back])
        low, high = seen.min(), seen.max()
        span = high - low or abs(high) or 1
        near = np.clip(wanted, low - span / 2, high + span / 2)
        return [min(low, near.min()) - 0.1 * span, max(high, near.max()) + 0.1 * span]
