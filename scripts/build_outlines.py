"""Rebuilds assets/outlines.npz from Natural Earth's 1:10m countries.

pip install pycountry
npm pack world-atlas@2.0.2
python scripts/build_outlines.py world-atlas-2.0.2.tgz
"""

import argparse
import json
import tarfile
from pathlib import Path
from typing import Any

import numpy as np
import pycountry
import shapely
from shapely.affinity import translate

TARGET = Path(__file__).resolve().parent.parent / "assets" / "outlines.npz"
UNITS_PER_DEGREE = 400


def polygons(topology: dict[str, Any]) -> list[tuple[shapely.Polygon, str]]:
    """Each with its country's two-letter code, which is empty for a disputed area."""
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]

    def ring(numbers: list[int]) -> np.ndarray:
        points = np.concatenate([arcs[number] if number >= 0 else arcs[~number][::-1] for number in numbers])
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        if abs(points[0, 0] - points[-1, 0]) > 180:  # It circles the South Pole.
            points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
        return points

    found = []
    for country in topology["objects"]["countries"]["geometries"]:
        listed = pycountry.countries.get(numeric=country.get("id", ""))
        for rings in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            # The smallest islands and enclaves have collapsed to a point.
            shell, *holes = map(ring, rings)
            if len(shell) > 3:
                outline = shapely.Polygon(shell, [hole for hole in holes if len(hole) > 3])
                found += [
                    (part, listed.alpha_2 if listed else "")
                    for part in split_at_antimeridian(shapely.make_valid(outline))
                ]
    return found


def split_at_antimeridian(shape: shapely.Geometry) -> list[shapely.Polygon]:
    world = shapely.box(-180, -90, 180, 90)
    pieces = [translate(shape, turn).intersection(world) for turn in (-360, 0, 360)]
    parts = shapely.get_parts(shapely.get_parts(pieces))
    return [part for part in parts if part.geom_type == "Polygon" and part.area > 0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("world_atlas", type=Path, help="the package's archive")
    with tarfile.open(parser.parse_args().world_atlas) as package:
        file = package.extractfile("package/countries-10m.json")
        assert file is not None
        pieces, countries = zip(*polygons(json.load(file)), strict=True)
    _, points, (rings, shapes) = shapely.to_ragged_array(pieces)
    # Small whole-number steps compress several times better than coordinates.
    moves = np.diff(np.round(points * UNITS_PER_DEGREE), axis=0, prepend=0).astype(np.int32).T.copy()
    np.savez_compressed(
        TARGET,
        moves=moves,
        rings=rings,
        shapes=shapes,
        countries=countries,
        units_per_degree=UNITS_PER_DEGREE,
    )
