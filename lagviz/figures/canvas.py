"""A value per series, drawn as a grid, as dots on a map or, without coordinates, as a column of colours."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.colours import BLUE, GREY, VERMILION
from lagviz.data.coordinates import is_planar
from lagviz.data.grid import Grid, grid_of, plane_of, without_degrees
from lagviz.figures.outlines import Bounds, as_one_line, outlines_around
from lagviz.figures.style import NEVER_FADED, faded, labels

Trace = dict[str, Any]

DIVERGING = [[0, "#053B66"], [0.2, BLUE], [0.5, "#F2F2F0"], [0.8, VERMILION], [1, "#7A2A00"]]
_MOST_CLICKABLE = 5000
_MOST_NAMED = 14


@dataclass(frozen=True, eq=False)
class Canvas:
    """Every array of values follows `names`."""

    names: pd.Index
    sites: pd.DataFrame | None

    @cached_property
    def points(self) -> pd.DataFrame:
        return plane_of(self._drawn)

    @cached_property
    def grid(self) -> Grid | None:
        return grid_of(self.sites)

    @property
    def placed(self) -> bool:
        return len(self.points) > 1

    @property
    def on_earth(self) -> bool:
        return self.placed and not is_planar(self._drawn)

    @cached_property
    def view(self) -> Bounds:
        (west, south), (east, north) = self.points.min(), self.points.max()
        across = up = 0.06 * max(east - west, north - south) or 1
        if self.grid:
            across, up = (np.diff(axis).min() / 2 for axis in (self.grid.x, self.grid.y))
        return Bounds(west - across, south - up, east + across, north + up)

    @property
    def stretch(self) -> float:
        """Of the vertical. A thin band is drawn taller than it is, or nothing could be seen in it."""
        west, south, east, north = self.view
        true = 1 / max(np.cos(np.radians((south + north) / 2)), 0.3) if self.on_earth else 1.0
        return float(max(true, (east - west) / (north - south) / 6))

    @property
    def aspect(self) -> float:
        if not self.placed:
            return 0.8
        return (self.view.east - self.view.west) / (self.view.north - self.view.south) / self.stretch

    def values(self, values: np.ndarray) -> Trace:
        """The part of a trace that changes from frame to frame."""
        values = np.asarray(values, "float32")
        if not self.placed:
            return {"type": "heatmap", "z": values[:, None]}
        if self.grid is None:
            return {"type": "scatter", "marker": {"color": values[self._placed]}}
        table = np.full((len(self.grid.y), len(self.grid.x)), np.nan, "float32")
        table[self.grid.cells["row"], self.grid.cells["column"]] = values[self._placed]
        return {"type": "heatmap", "z": table}

    def trace(self, values: np.ndarray, colours: str = "coloraxis") -> Trace:
        trace: Trace = self.values(values) | {"showlegend": False}
        if not self.placed:
            hover: Trace = {
                "text": [[name] for name in labels(self.names)],
                "hovertemplate": "%{text}: %{z:.4g}<extra></extra>",
            }
            return trace | hover | {"coloraxis": colours, "ygap": 1 if len(self.names) < 50 else 0}
        if self.grid:
            where = "%{y:.4g}°, %{x:.4g}°" if self.on_earth else "x %{x}, y %{y}"
            hover = {"hovertemplate": where + ": %{z:.3g}<extra></extra>", "hoverongaps": False}
            return trace | {"x": self.grid.x, "y": self.grid.y, "coloraxis": colours} | hover
        marker = trace["marker"] | {"coloraxis": colours, "line": {"color": GREY, "width": 0.6}}
        trace |= {
            "hovertemplate": "%{hovertext}: %{marker.color:.3g}<extra></extra>",
            "unselected": NEVER_FADED,
        }
        return trace | self._dots() | {"marker": marker | {"size": 11 if len(self.points) < 100 else 7}}

    def handles(self) -> list[Trace]:
        """Heat map cells cannot be clicked, so unseen markers lie on top."""
        if self.grid is None or len(self.points) > _MOST_CLICKABLE:
            return []
        unseen = {"marker": {"opacity": 0}}
        return [
            {
                "type": "scatter",
                "hoverinfo": "text",
                "showlegend": False,
                "selected": unseen,
                **unseen,
                **self._dots(),
            }
        ]

    def land(self) -> list[Trace]:
        if not self.on_earth:
            return []
        lon, lat = as_one_line(outlines_around(self.view, close=True))
        line = {
            "mode": "lines",
            "line": {"color": GREY, "width": 0.8},
            "hoverinfo": "skip",
            "showlegend": False,
        }
        filled = {"fill": "toself", "fillcolor": faded(GREY, 0.14)}
        return [{"type": "scatter", "x": lon.astype("float32"), "y": lat.astype("float32"), **line, **filled}]

    def axes(self) -> tuple[dict[str, Any], dict[str, Any]]:
        if not self.placed:
            named = np.arange(len(self.names))[:: -(-len(self.names) // _MOST_NAMED)]
            rows = {"tickvals": named, "ticktext": labels(self.names[named], 18), "autorange": "reversed"}
            return {"visible": False}, rows | {"showgrid": False, "zeroline": False}
        west, south, east, north = self.view
        plain = {"showgrid": False, "zeroline": False, "constrain": "domain", "tickfont": {"size": 11}}
        across, up = (
            plain | {"range": [west, east]},
            plain | {"range": [south, north], "scaleratio": self.stretch},
        )
        if self.on_earth:
            across |= _degree_ticks(west, east, "EW", 7 if self.aspect > 2 else 4)
            up |= _degree_ticks(south, north, "NS", 4)
        return across, up

    @cached_property
    def _drawn(self) -> pd.DataFrame | None:
        """A heat map needs straight rows, so a projected grid is drawn on its own plane."""
        if self.sites is not None and self.grid and self.grid.projected:
            return without_degrees(self.sites)
        return self.sites

    @cached_property
    def _placed(self) -> np.ndarray:
        return self.names.get_indexer(self.points.index)

    def _dots(self) -> Trace:
        where = {"x": self.points["x"].to_numpy(), "y": self.points["y"].to_numpy(), "mode": "markers"}
        return where | {"hovertext": labels(self.points.index), "customdata": self._placed.tolist()}


def colour_axis(values: np.ndarray, title: str, *, around_zero: bool = False) -> dict[str, Any]:
    """A few extreme cells do not get to use up the colours."""
    known = values[np.isfinite(values)]
    low, high = np.quantile(known, [0.002, 0.998]) if known.size else (0.0, 1.0)
    bar = {"title": {"text": title, "side": "right"}, "thickness": 11, "outlinewidth": 0}
    if around_zero or min(-low, high) > 0.15 * max(-low, high):
        reach = max(-low, high) or 1.0
        return {"colorscale": DIVERGING, "cmin": -reach, "cmax": reach, "colorbar": bar}
    return {"colorscale": "Viridis", "cmin": low, "cmax": high if high > low else low + 1, "colorbar": bar}


def _degree_ticks(low: float, high: float, sides: str, most: int) -> dict[str, Any]:
    sizes = (0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 5, 10, 20, 30, 60, 90, 180)
    size = next(each for each in sizes if (high - low) / each <= most)
    ticks = size * np.arange(np.ceil(low / size), np.floor(high / size) + 1)
    signed = (180 - (180 - ticks) % 360).round(6)
    text = [f"{abs(each):g}°{sides[int(each < 0)] if each % 180 else ''}" for each in signed]
    return {"tickvals": ticks, "ticktext": text}
