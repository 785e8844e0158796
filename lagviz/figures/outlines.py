"""The bundled country outlines, cut to the area around a set of sites; and the country of those sites."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from lagviz.core.app_files import ASSETS
from lagviz.data.coordinates import Areas

# Mercator maps end here.
_POLE = 85.0
_LEAST_DEGREES = 0.02
# In degrees: how far from land a site may lie and still be in its country.
_OFF_SHORE, _MOST_PLACES = 0.2, 20


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @property
    def area(self) -> float:
        return (self.east - self.west) * (self.north - self.south)


def unwrapped(places: pd.DataFrame) -> pd.DataFrame:
    """Longitudes in −180..180, or across the date line where that keeps the sites together."""
    atlantic, pacific = (places["lon"] + 180) % 360 - 180, places["lon"] % 360
    lon = pacific if np.ptp(pacific) < np.ptp(atlantic) - 90 else atlantic
    # deck.gl moves a camera beyond 180° back by a turn, away from the sites.
    if lon.min() + lon.max() > 360:
        lon -= 360
    return places.assign(lon=lon, lat=places["lat"].clip(-_POLE, _POLE))


def beside(places: pd.DataFrame, areas: Areas) -> Areas:
    """The areas of these sites, each moved by whole turns to where its site is drawn."""

    def moved(polygon: list[np.ndarray], lon: float) -> list[np.ndarray]:
        turns = round((lon - polygon[0][:, 0].mean()) / 360)
        return [
            np.column_stack([ring[:, 0] + 360 * turns, ring[:, 1].clip(-_POLE, _POLE)]) for ring in polygon
        ]

    return {
        name: [moved(each, lon) for each in areas[name] if each]
        for name, lon in places["lon"].items()
        if name in areas
    }


def with_corners(places: pd.DataFrame, areas: Areas) -> pd.DataFrame:
    outer = [polygon[0] for polygons in areas.values() for polygon in polygons]
    return pd.DataFrame(np.vstack([places[["lon", "lat"]], *outer]), columns=["lon", "lat"])


def bounds_of(places: pd.DataFrame, margin: float = 0.04) -> Bounds:
    lon, lat = places["lon"], places["lat"]
    pad = max(margin * max(np.ptp(lon), np.ptp(lat)), _LEAST_DEGREES)
    return Bounds(lon.min() - pad, max(lat.min() - pad, -_POLE), lon.max() + pad, min(lat.max() + pad, _POLE))


def as_one_line(rings: Iterable[np.ndarray]) -> np.ndarray:
    """Longitudes and latitudes, with a gap wherever the pen lifts."""
    pen_up = np.full((1, 2), np.nan)
    return np.vstack([pen_up, *(part for ring in rings for part in (ring, pen_up))]).T


def mercator(lat: np.ndarray | pd.Series | float) -> np.ndarray:
    """On the scale of degrees of longitude."""
    return np.degrees(np.arcsinh(np.tan(np.radians(lat))))


@lru_cache(maxsize=16)
def outlines_around(view: Bounds, *, close: bool = False) -> list[np.ndarray]:
    """A (lon, lat) ring per piece of land, as fine as the view can show.

    They reach well past the view, unless the map is cut `close` to it.
    """
    span = max(view.east - view.west, view.north - view.south)
    reach = 0.1 * span if close else max(span, 2.0)
    south, north = max(view.south - reach, -_POLE), min(view.north + reach, _POLE)
    west, east = max(view.west - reach, view.east - 400), min(view.east + reach, view.west + 400)
    tolerance = span / 800
    rings = []
    for turn in (-360, 0, 360):
        pieces = shapely.get_parts(shapely.clip_by_rect(_land(), west - turn, south, east - turn, north))
        pieces = pieces[shapely.area(pieces) > (4 * tolerance) ** 2]
        pieces = shapely.get_parts(shapely.simplify(pieces, tolerance, preserve_topology=False))
        rings += [
            shapely.get_coordinates(ring) + np.array([turn, 0]) for ring in shapely.get_exterior_ring(pieces)
        ]
    return [ring.round(4) for ring in rings if len(ring)]


def country_of(places: pd.DataFrame) -> str | None:
    """The two-letter code of the country in which, or off whose coast, most of these places lie."""
    points = shapely.points((places["lon"] + 180) % 360 - 180, places["lat"])[
        :: len(places) // _MOST_PLACES + 1
    ]
    nearest = shapely.STRtree(_land()).query_nearest(points, max_distance=_OFF_SHORE, all_matches=False)[1]
    with np.load(ASSETS / "outlines.npz") as stored:
        codes, counts = np.unique(stored["countries"][nearest], return_counts=True)
    return str(codes[counts.argmax()]) or None if 2 * counts.max(initial=0) > len(points) else None


@cache
def _land() -> np.ndarray:
    with np.load(ASSETS / "outlines.npz") as stored:
        points = np.cumsum(stored["moves"], axis=1).T / stored["units_per_degree"]
        offsets = (stored["rings"], stored["shapes"])
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, np.ascontiguousarray(points), offsets)
