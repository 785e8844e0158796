"""Names beside the nodes of a graph, each where it covers least."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lagviz.core.colours import GREY
from lagviz.figures.style import label

_MOST_LETTERS = 20
_LETTER_PIXELS = 6.2
_HEIGHT_PIXELS = 20
# The plotting area on the smallest screen that we design for.
_AREA_PIXELS = (650, 465)
_DIRECTIONS = np.exp(2j * np.pi * np.arange(12) / 12)
_DISTANCES = (8, 22, 38)
_FORBIDDEN = 1e6


def add_name_tags(figure: go.Figure, points: pd.DataFrame, names: list[str], obstacles: np.ndarray) -> None:
    """Earlier names choose first, and one with no room goes without. Places are complex: x + iy."""
    (left, right), (bottom, top) = figure.layout.xaxis.range, figure.layout.yaxis.range
    scale = min(_AREA_PIXELS[0] / (right - left), _AREA_PIXELS[1] / (top - bottom))
    middle = complex(left + right, bottom + top) / 2
    nodes = (points["x"] + 1j * points["y"] - middle) * scale
    covered = np.append((obstacles - middle) * scale, nodes)
    tags: list[tuple[complex, complex]] = []
    for name in names:
        half = complex(_LETTER_PIXELS * min(len(name), _MOST_LETTERS) + 8, _HEIGHT_PIXELS) / 2
        clearance = _DIRECTIONS.real * half.real + 1j * _DIRECTIONS.imag * half.imag
        offsets = np.concatenate([clearance + distance * _DIRECTIONS for distance in _DISTANCES])
        places = nodes[name] + offsets
        costs = (
            _within(places[:, None] - covered, half).sum(axis=1)
            + np.repeat(_DISTANCES, len(_DIRECTIONS)) / 20
        )
        costs += _FORBIDDEN * ~_within(places, complex(*_AREA_PIXELS) / 2 - half)
        for place, size in tags:
            costs += _FORBIDDEN * _within(places - place, half + size)
        best = costs.argmin()
        if costs[best] >= _FORBIDDEN:
            continue
        tags.append((places[best], half))
        figure.add_annotation(
            text=label(name, _MOST_LETTERS),
            x=points.loc[name, "x"],
            y=points.loc[name, "y"],
            ax=offsets[best].real,
            ay=-offsets[best].imag,
            arrowcolor=GREY,
            arrowwidth=1,
            arrowhead=0,
            standoff=4,
            font={"size": 12, "color": "white"},
            bgcolor="rgba(62,68,78,0.9)",
            borderpad=1,
        )


def _within(offsets: np.ndarray, half: complex) -> np.ndarray:
    return (np.abs(offsets.real) < half.real) & (np.abs(offsets.imag) < half.imag)
