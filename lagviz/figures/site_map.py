"""A value per site, on a pydeck map that needs no network."""

import html
import json
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pydeck
from pydeck.bindings.json_tools import default_serialize

from lagviz.core.colours import BLUE, GREEN, GREY, VERMILION
from lagviz.core.phrases import number
from lagviz.core.verdicts import gain
from lagviz.data.coordinates import Areas
from lagviz.figures.outlines import beside, bounds_of, mercator, outlines_around, unwrapped, with_corners
from lagviz.figures.style import dot_size, end_tick, rgb

MAP_HEIGHT = 430
SITES_LAYER, AREAS_LAYER = "sites", "areas"
_NARROWEST = 355
_TILE = 512
_MOST_OUTLINED = 350


@dataclass(frozen=True)
class Scale:
    """Colours spread evenly from `low` to `high`, with the legend's text for its ends and middle."""

    title: str
    low: float
    high: float
    colours: tuple[str, ...]
    ticks: tuple[str, str, str]
    focus: str = GREEN

    def colour(self, values: pd.Series) -> list[list[int]]:
        stops = np.linspace(self.low, self.high, len(self.colours))
        channels = [
            np.interp(values, stops, channel) for channel in zip(*map(rgb, self.colours), strict=True)
        ]
        return (
            np.where(values.isna().to_numpy()[:, None], rgb(GREY), np.transpose(channels))
            .astype(int)
            .tolist()
        )


@dataclass(frozen=True, eq=False)
class SiteMap:
    """`details` is each site's tooltip. Dots are sized by `attribute`, and `areas` replace them."""

    places: pd.DataFrame
    values: pd.Series
    scale: Scale
    details: pd.Series
    focus: str
    areas: Areas
    attribute: pd.Series | None = None

    @property
    def radii(self) -> pd.Series:
        return dot_radii(self.attribute, self.places.index)


def error_scale(errors: pd.Series) -> Scale:
    """A few extreme sites do not get to use up the colours."""
    low, high = errors.min(), errors.quantile(0.95) if len(errors) > 20 else errors.max()
    high = high if high > low else low + (abs(low) or 1)
    ticks = (number(low), number((low + high) / 2), end_tick(number(high), "≥", exceeded=errors.max() > high))
    return Scale("Test RMSE", low, high, ("#F8EFA6", "#FCA636", "#E16462", "#9C179E"), ticks)


def relative_scale(gains: pd.Series, baseline: str) -> Scale:
    """A gain is 1 − the relative error."""
    reach = float(np.clip(np.ceil(20 * gains.abs().fillna(0).quantile(0.95)) / 20, 0.05, 1))
    ticks = (f"{reach:.0%} worse", "level", f"{reach:.0%} better")
    return Scale(f"Error relative to {baseline}", -reach, reach, (VERMILION, "#E4E4E4", BLUE), ticks)


def gain_scale(gains: pd.Series) -> Scale:
    return replace(relative_scale(gains, ""), title="Gain on the test period")


def factor_scale(factors: pd.Series) -> Scale:
    low = min(math.floor(10 * factors.quantile(0.05)) / 10, 0.9)
    ticks = (end_tick(f"{low:g}", "≤", exceeded=factors.min() < low), f"{(low + 1) / 2:g}", "1")
    return Scale("Best λ", low, 1, ("#F0F3B4", "#7FCDBB", "#2C7FB8", "#3A47B0"), ticks, focus=VERMILION)


def dot_radii(attribute: pd.Series | None, names: pd.Index) -> pd.Series:
    """In pixels. Area follows the attribute, above a floor that keeps every dot clickable."""
    usual = dot_size(len(names), {30: 9, 150: 6.5, math.inf: 4.5})
    if attribute is None:
        return pd.Series(usual, names)
    values = attribute.reindex(names).astype(float).replace([np.inf, -np.inf], np.nan)
    values -= min(values.min(), 0)
    return (0.55 * usual + 1.7 * usual * np.sqrt(values / (values.max() or 1))).fillna(0.55 * usual)


class _CompactDeck(pydeck.Deck):
    """pydeck indents its JSON, which takes the slow encoder and triples the size."""

    def to_json(self) -> str:
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def site_deck(drawn: SiteMap, height: int = MAP_HEIGHT) -> pydeck.Deck:
    """A picked object's `name` is its series."""
    values, scale, radii, details, focus = drawn.values, drawn.scale, drawn.radii, drawn.details, drawn.focus
    places = unwrapped(drawn.places)
    areas = beside(places, drawn.areas)
    view = bounds_of(with_corners(places, areas), margin=0.07 if len(places) < 30 and not areas else 0.04)
    dots = places.assign(
        name=places.index, colour=scale.colour(values[places.index]), radius=radii.round(1), details=details
    ).sort_values("radius", ascending=False, kind="stable")
    shapes = [
        dot | {"rings": [ring.tolist() for ring in polygon]}
        for dot in dots.to_dict("records")
        for polygon in areas.get(dot["name"], [])
    ]
    dots = dots[~dots["name"].isin(areas)]
    land = pydeck.Layer(
        "PolygonLayer",
        [{"ring": ring.tolist()} for ring in outlines_around(view)],
        id="land",
        get_polygon="ring",
        get_fill_color=[*rgb(GREY), 32],
        get_line_color=[*rgb(GREY), 150],
        line_width_min_pixels=1,
    )
    in_pixels = {
        "get_position": "[lon, lat]",
        "radius_units": "'pixels'",
        "line_width_units": "'pixels'",
        "stroked": True,
    }
    sites = pydeck.Layer(
        "ScatterplotLayer",
        dots.to_dict("records"),
        id=SITES_LAYER,
        get_radius="radius",
        get_fill_color="colour",
        get_line_color=[*rgb(GREY), 230],
        get_line_width=0.8,
        pickable=True,
        **in_pixels,
    )
    ring = pydeck.Layer(
        "ScatterplotLayer",
        dots[dots["name"] == focus].to_dict("records"),
        id="focus",
        get_radius="radius + 5",
        filled=False,
        get_line_color=rgb(scale.focus),
        get_line_width=2.5,
        **in_pixels,
    )
    south, north = mercator(view.south), mercator(view.north)
    pixels_per_degree = min(
        _NARROWEST * height / MAP_HEIGHT / (view.east - view.west),
        (height - 2 * radii.max()) / (north - south),
    )
    camera = pydeck.ViewState(
        longitude=(view.west + view.east) / 2,
        latitude=math.degrees(math.atan(math.sinh(math.radians((south + north) / 2)))),
        zoom=math.log2(pixels_per_degree * 360 / _TILE),
    )
    # Passing map_style=None as well would make the browser fetch a base map.
    return _CompactDeck(
        [land, *_choropleth(shapes, focus, scale), sites, ring],
        initial_view_state=camera,
        map_provider=None,
        tooltip={"text": "{name}\n{details}"},
    )


def _choropleth(shapes: list[dict[str, object]], focus: str, scale: Scale) -> list[pydeck.Layer]:
    outline = {"get_polygon": "rings", "line_width_units": "'pixels'"}
    filled = pydeck.Layer(
        "PolygonLayer",
        shapes,
        id=AREAS_LAYER,
        get_fill_color="colour",
        get_line_color=[*rgb(GREY), 230],
        get_line_width=0.8 if len(shapes) < _MOST_OUTLINED else 0,
        pickable=True,
        **outline,
    )
    chosen = [shape for shape in shapes if shape["name"] == focus]
    border = pydeck.Layer(
        "PolygonLayer",
        chosen,
        id="focus_area",
        filled=False,
        get_line_color=rgb(scale.focus),
        get_line_width=3,
        **outline,
    )
    return [filled, border] if shapes else []


def legend_html(drawn: SiteMap) -> str:
    scale, attribute, radii = drawn.scale, drawn.attribute, drawn.radii
    ticks = "".join(f"<span>{tick}</span>" for tick in scale.ticks)
    colours = (
        f'<div style="flex:0 1 15rem">{scale.title}'
        f'<div style="height:9px;background:linear-gradient(to right,{",".join(scale.colours)})"></div>'
        f'<div style="display:flex;justify-content:space-between">{ticks}</div></div>'
    )
    sizes = ""
    if attribute is not None and len(known := attribute.reindex(radii.index).dropna()):
        dots = "".join(
            f'<span style="width:{2 * radii[name]:.0f}px;height:{2 * radii[name]:.0f}px;border-radius:50%;'
            f'background:{GREY}"></span>{number(float(known[name]))}'
            for name in (known.idxmin(), known.idxmax())
        )
        name = html.escape(str(attribute.name))
        sizes = f'<div>{name}<div style="display:flex;gap:6px;align-items:center">{dots}</div></div>'
    return f'<div style="display:flex;gap:2rem;font-size:0.85rem">{colours}{sizes}</div>'


def tooltips(
    errors: pd.Series, baseline: pd.Series, gains: pd.Series, attribute: pd.Series | None
) -> pd.Series:
    text = "RMSE " + errors.map(number) + f"\n{baseline.name} " + baseline.map(number)
    text += gains.map(
        lambda share: "" if math.isnan(share) else f"\nRelative error {1 - share:.2f}, {gain(share)}"
    )
    if attribute is None:
        return text
    return text + f"\n{attribute.name} " + attribute.astype(float).map(number).replace("undefined", "unknown")
