"""What a driver tells about a target: its lead, and its gain in a forecast."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import BLUE, CLEAR, GREEN, GREY, ORANGE, PINK, VERMILION
from lagviz.core.phrases import coefficient_r
from lagviz.data.calendar.step import Step
from lagviz.evaluation.driver_gain import is_gain
from lagviz.figures.cache import remembered
from lagviz.figures.series import band_trace
from lagviz.figures.style import (
    NEVER_FADED,
    ZERO_LINE,
    faded,
    finish,
    frame_slider,
    label,
    labels,
    log_axis,
    time_title,
)

TOP_HEIGHT, HEIGHT = 370, 300
_TARGET, _DRIVER = BLUE, ORANGE
_DRIVER_COLOURS = (ORANGE, GREEN, PINK)
_MOST_SHIFTS = 45
_LEAST_ROWS, _MOST_ROWS, _ROWS_PER_SCALE = 120, 450, 30
_MOST_NAMED_BARS = 20


@remembered
def shift_figure(pair: pd.DataFrame, curve: pd.Series, lead: float, scale: int, step: Step) -> go.Figure:
    """The driver, which is the first column, slides over the target. It starts at `lead`, if there is one."""
    (driver, target), (scores, shown, start, flipped) = pair.columns, _lined_up(pair, curve, lead, scale)
    moving = scores[driver].astype(np.float32)
    stride = -(-curve.index[-1] // _MOST_SHIFTS)
    shifts = sorted({0, start, *curve.index[curve.index % stride == 0]})

    def line(values: pd.Series, name: str, colour: str, width: float) -> go.Scatter:
        return go.Scatter(
            x=pair.index[shown],
            y=values.iloc[shown],
            name=name,
            mode="lines",
            connectgaps=True,
            line={"color": colour, "width": width},
            hovertemplate="%{x}<br>%{y:.2f}",
        )

    def described(shift: int) -> str:
        moved = f"{label(driver, 30)} {f'moved {step.shift(shift)}' if shift else 'not moved'}"
        return moved if np.isnan(curve[shift]) else f"{moved}: {coefficient_r(curve[shift])}"

    name = label(driver, 30) + (", upside down" if flipped else "")
    figure = go.Figure(
        [line(moving.shift(start), name, _DRIVER, 1.6), line(scores[target], label(target, 30), _TARGET, 2)],
        frames=[
            {
                "name": str(at),
                "traces": [0],
                "data": [{"type": "scatter", "y": moving.shift(shift).iloc[shown]}],
            }
            for at, shift in enumerate(shifts)
        ],
    )
    below_two_lines = {"pad": {"t": 44}}
    everything = np.concatenate([moving.iloc[shown].dropna(), scores[target].iloc[shown].dropna(), [-1, 1]])
    return finish(
        figure,
        TOP_HEIGHT,
        sliders=[frame_slider([described(shift) for shift in shifts], shifts.index(start)) | below_two_lines],
        xaxis_title=None if isinstance(pair.index, pd.DatetimeIndex) else time_title(pair.index),
        yaxis={"title": "Standard deviations", "range": [1.1 * everything.min(), 1.1 * everything.max()]},
    )


def shift_table(pair: pd.DataFrame, curve: pd.Series, lead: float, scale: int) -> pd.DataFrame:
    """What `shift_figure` draws at first, at all times, and the values that it is made from."""
    scores, _, start, flipped = _lined_up(pair, curve, lead, scale)
    driver, target = pair.columns
    moved = f"{driver}, standardised{', upside down' if flipped else ''}, moved by {start}"
    drawn = pd.DataFrame({moved: scores[driver].shift(start), f"{target}, standardised": scores[target]})
    return pd.concat([drawn, pair.add_suffix(", prepared")], axis=1)


def _lined_up(
    pair: pd.DataFrame, curve: pd.Series, lead: float, scale: int
) -> tuple[pd.DataFrame, slice, int, bool]:
    """Both standardised by the rows in view; those rows; the first shift; whether the driver is flipped."""
    start = 0 if np.isnan(lead) else int(lead)
    rows = int(np.clip(_ROWS_PER_SCALE * max(scale, abs(start)), _LEAST_ROWS, _MOST_ROWS))
    seen = np.flatnonzero(pair.iloc[:, 1].notna())
    end = seen[-1] + 1 if len(seen) else len(pair)
    shown = slice(max(end - rows, 0), end)
    scores = (pair - pair.iloc[shown].mean()) / pair.iloc[shown].std().where(lambda spread: spread > 0, 1)
    flipped = not np.isnan(lead) and curve[start] < 0
    return scores * [-1 if flipped else 1, 1], shown, start, flipped


@remembered
def gain_figure(by_horizon: pd.DataFrame, horizon: int, step: Step, focus: str | None = None) -> go.Figure:
    """A line per driver, with the interval of the `focus`. A filled dot is a clear gain.

    Only the best few get a colour and a place in the legend.
    """
    figure, names = go.Figure(), list(by_horizon.index.unique("driver"))
    focus = focus or names[0]
    others = by_horizon["gain"].groupby("driver").max().drop(focus).sort_values(ascending=False).index
    for at, name in enumerate([focus, *others]):
        table, named = by_horizon.loc[name].dropna(subset="gain"), at < len(_DRIVER_COLOURS)
        colour = _DRIVER_COLOURS[at] if named else GREY
        if name == focus:
            figure.add_trace(band_trace(table.index, table["gain_lower"], table["gain_upper"], colour))
        figure.add_scatter(
            x=table.index,
            y=table["gain"],
            name=label(name, 18),
            showlegend=named,
            mode="lines+markers",
            line={"color": colour, "width": 2.2 if name == focus else 1.2},
            marker=_dots(is_gain(table["gain"], table["gain_p"]), colour),
            unselected=NEVER_FADED,
            hovertext=[step.span(each) for each in table.index],
            hovertemplate="%{hovertext} ahead: %{y:.1%}",
        )
    figure.add_vline(horizon, line={"color": GREY, "width": 1, "dash": "dot"}, layer="below")
    horizons = by_horizon.index.unique("horizon")
    return finish(
        figure,
        TOP_HEIGHT,
        showlegend=len(names) > 1,
        xaxis=_steps_axis(f"Horizon ({step.units})", horizons),
        yaxis={"title": "Error saved", **_share_axis(by_horizon[["gain_lower", "gain_upper"]]), **ZERO_LINE},
    )


@remembered
def scale_figure(by_scale: pd.DataFrame, step: Step) -> go.Figure:
    """One driver's lead at each scale, with its interval. A grey, open dot could be chance."""
    figure, table = go.Figure(), by_scale.dropna(subset="lead")
    for significant, rows in table.groupby("significant"):
        colour = _DRIVER if significant else GREY
        bars = {"array": rows["upper"] - rows["lead"], "arrayminus": rows["lead"] - rows["lower"]}
        figure.add_scatter(
            x=rows.index,
            y=rows["lead"],
            name="Linked" if significant else "Could be chance",
            mode="markers",
            marker=_dots(rows["significant"], colour),
            error_y={
                **bars,
                "color": faded(colour, 0.9 if significant else 0.45),
                "thickness": 1.6,
                "width": 5,
            },
            hovertext=[
                f"Changes over {step.span(scale)}<br>Lead {step.span(row.lead)} "
                f"({step.between(row.lower, row.upper)}), {coefficient_r(row.r)}"
                for scale, row in rows.iterrows()
            ],
            hoverinfo="text",
        )
    low, high = min([0, *table["lower"]]), max([1, *table["upper"]])
    margin = 0.06 * (high - low)
    return finish(
        figure,
        HEIGHT,
        showlegend=True,
        xaxis=_steps_axis(f"Time scale of the changes ({step.units})", by_scale.index),
        yaxis={
            "title": f"Lead ({step.units})",
            "range": [low - margin, high + margin],
            **ZERO_LINE,
            **_whole(high - low),
        },
    )


@remembered
def windows_figure(correlations: pd.DataFrame, sign: float, step: Step) -> go.Figure:
    """Window × lag, with a dot on each window's peak. `sign` is that of the link, or 0 if none is known."""
    reach = max(float(correlations.abs().max(axis=None, skipna=True) or 0), 0.5)
    figure = go.Figure(
        go.Heatmap(
            x=correlations.index,
            y=correlations.columns,
            z=correlations.T.astype(np.float32),
            zmin=-reach,
            zmax=reach,
            colorscale=[[0, VERMILION], [0.5, faded(GREY, 0.05)], [1, BLUE]],
            colorbar={"title": "r", "thickness": 10, "outlinewidth": 0},
            hovertemplate="Around %{x}<br>Lead %{y}: r = %{z:.2f}<extra></extra>",
            hoverongaps=False,
        )
    )
    if sign:
        peaks = (sign * correlations).dropna(how="all").idxmax(axis=1)
        dots = {"color": _DRIVER, "size": 6, "line": {"color": "white", "width": 0.8}}
        figure.add_scatter(x=peaks.index, y=peaks, mode="markers", marker=dots, hoverinfo="skip")
    return finish(
        figure,
        HEIGHT,
        showlegend=False,
        xaxis_title="Middle of the window",
        yaxis={
            "title": f"Lead ({step.units})",
            "showgrid": False,
            **ZERO_LINE,
            **_whole(correlations.shape[1]),
        },
    )


@remembered
def forecast_figure(
    forecasts: pd.DataFrame, driver: str, title: str, *, logged: bool, is_alone: bool
) -> go.Figure:
    """One site's latest test values, and their forecasts with and without the driver."""
    shown, figure = forecasts.iloc[-_LEAST_ROWS:], go.Figure()
    lines = (
        (
            "without",
            "Own past alone" if is_alone else "Without it",
            {"color": GREY, "width": 1.4, "dash": "dot"},
        ),
        ("with_driver", f"With {label(driver, 24)}", {"color": _DRIVER, "width": 1.7}),
        ("actual", "Actual", {"color": _TARGET, "width": 2}),
    )
    for column, name, line in lines:
        figure.add_scatter(
            x=shown.index, y=shown[column], name=name, mode="lines", line=line, hovertemplate="%{y:.4g}"
        )
    numbers = shown.to_numpy().ravel()
    wide = logged and len(numbers) and numbers.max() > 20 * numbers.min() > 0
    return finish(
        figure,
        HEIGHT + 70,
        hovermode="x unified",
        legend_traceorder="reversed",
        xaxis_title=time_title(shown.index),
        yaxis={"title": label(title, 44), **(log_axis(numbers) if wide else {})},
    )


@remembered
def site_bars(gains: pd.Series, focus: str | None) -> go.Figure:
    """Stands in for the map where sites have no coordinates. Each bar carries its place in `gains`."""
    order = np.argsort(-gains.to_numpy())[: gains.count()]
    ranked = gains.iloc[order]
    colours = np.where(ranked.index == focus, GREEN, np.where(ranked > 0, BLUE, VERMILION))
    bars = go.Bar(
        y=ranked,
        customdata=order.tolist(),
        marker_color=colours,
        unselected=NEVER_FADED,
        hovertext=labels(ranked.index),
        hovertemplate="%{hovertext}: %{y:.1%}<extra></extra>",
    )
    axis = {"title": "In order of gain", "showticklabels": False}
    if len(ranked) <= _MOST_NAMED_BARS:
        axis = {"tickvals": list(range(len(ranked))), "ticktext": labels(ranked.index, 18)}
    y_axis = {"title": "Error saved", **_share_axis(ranked), **ZERO_LINE}
    return finish(go.Figure(bars), HEIGHT + 70, xaxis=axis, yaxis=y_axis, showlegend=False)


def _dots(filled: pd.Series, colour: str) -> dict[str, object]:
    return {"size": 9, "color": np.where(filled, colour, CLEAR), "line": {"color": colour, "width": 1.6}}


def _steps_axis(title: str, steps: pd.Index) -> dict[str, object]:
    """Horizons and scales lie closer together at the short end."""
    return {"title": title, "type": "log", "tickvals": list(steps), "ticktext": list(map(str, steps))}


def _share_axis(shares: pd.DataFrame | pd.Series) -> dict[str, object]:
    """It reaches at least from −2% to 5%, so that no gain at all does not look like a large one."""
    numbers = np.append(shares.to_numpy().ravel(), [-0.02, 0.05])
    low, high = max(np.nanmin(numbers), -1), np.nanmax(numbers)
    return {"tickformat": ".0%", "range": [low - 0.04 * (high - low), high + 0.04 * (high - low)]}


def _whole(reach: float) -> dict[str, object]:
    return {"dtick": 1} if reach <= 8 else {}
