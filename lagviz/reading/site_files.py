"""A file of sites: a table, GeoJSON, GeoPackage or a zipped shapefile."""

import re
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.thread_warnings import warnings_ignored
from lagviz.data.coordinates import GEOMETRY, LATITUDE, LONGITUDE, coordinate_columns
from lagviz.data.names import loose, words
from lagviz.reading.cells.numbers import parse_numbers
from lagviz.reading.decode.encodings import as_utf8
from lagviz.reading.decode.formats import Grids
from lagviz.reading.decode.records import parsed_json
from lagviz.reading.decode.sources import ZIP_START, Archive, Source, content_of, pick, refusing, without_gzip
from lagviz.reading.hints import Hints
from lagviz.reading.loading import load
from lagviz.reading.propose.blocks import first_table

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE_START = b"\x00\x00\x27\x0a"
_GEOPACKAGE_START = b"SQLite format 3\x00"
_DAMAGED = "The file of shapes is damaged or incomplete. Save it again, as GeoJSON or GeoPackage."
_FAULTS = (AttributeError, LookupError, TypeError, ValueError, RuntimeError)


def load_sites(source: Source, decimal: str | None = None) -> tuple[pd.DataFrame, list[str]]:
    content, notes = without_gzip(content_of(source)), list[str]()
    if content.startswith(_SHAPEFILE_START):
        raise InputError("A shapefile needs its .shx, .dbf and .prj files too. Put them all in one zip.")
    if content.startswith(_GEOPACKAGE_START):
        return _shapes({".gpkg": content}, notes), notes
    if content.startswith(ZIP_START) and (parts := _shapefile_in(Archive(content), notes)):
        return _shapes(parts, notes), notes
    if re.search(rb'"type"\s*:\s*"Feature', content[:5000] + content[-500:]):
        return _geojson(parsed_json(as_utf8(content, notes))), notes
    found = load(content)
    if not isinstance(found, Grids):
        raise InputError("A NetCDF file brings its own coordinates. Open it as the data, not as the sites.")
    table = first_table(found.grids[0], Hints())
    numbers = parse_numbers(table.cells, decimal=decimal)
    placing = coordinate_columns(list(table.cells.columns))
    if any(words(name) & (LATITUDE | LONGITUDE) for name in numbers.doubts):
        # Degrees have no thousands.
        numbers = parse_numbers(table.cells, decimal="," if "," in "".join(table.cells[placing[0]]) else ".")
    numbers.notes(placing)
    # Some names may be numbers; such a column must stay text to be matched.
    worded = {name for cells in numbers.remarks.values() for name in cells} - set(placing)
    kept = [name for name in numbers.values.columns if name not in worded]
    renamed = {name: GEOMETRY for name in table.cells.columns if loose(name) in ("wkt", "geom", GEOMETRY)}
    sites = table.cells.assign(**numbers.values[kept]).rename(columns=renamed)
    return sites.reset_index(drop=True), numbers.notes(kept)


def _shapefile_in(archive: Archive, notes: list[str]) -> dict[str, bytes]:
    """The parts of the largest, by their ending; or none."""
    if not (shapes := {name: size for name, size in archive.sizes.items() if name.lower().endswith(".shp")}):
        return {}
    stem = pick(None, shapes, "shapefile", notes)[:-4]
    names = {name[-4:].lower(): name for name in archive.sizes if name[:-4] == stem}
    parts = {ending: archive.read(name) for ending, name in names.items() if ending in _SHAPEFILE_PARTS}
    if not parts[".shp"].startswith(_SHAPEFILE_START):
        raise InputError(_DAMAGED)
    return parts


def _shapes(parts: dict[str, bytes], notes: list[str]) -> pd.DataFrame:
    import geopandas
    import pyogrio
    from shapely.errors import ShapelyError

    with (
        tempfile.TemporaryDirectory() as folder,
        warnings_ignored(),
        refusing(_DAMAGED, ShapelyError, *_FAULTS),
    ):
        for ending, content in parts.items():
            Path(folder, f"sites{ending}").write_bytes(content)
        path = Path(folder, "sites.shp" if ".shp" in parts else "sites.gpkg")
        layers = [name for name, kind in pyogrio.list_layers(path) if kind]
        sizes = {name: pyogrio.read_info(path, name)["features"] for name in layers}
        return geopandas.read_file(path, layer=pick(None, sizes, "layer", notes))


def _geojson(document: Any) -> pd.DataFrame:
    """Parsed here: GDAL would fetch a coordinate system that the file links to."""
    import geopandas
    from pyproj.exceptions import CRSError
    from shapely.errors import ShapelyError

    if isinstance(document, list):
        document = {"features": document}
    with refusing(_DAMAGED, ShapelyError, *_FAULTS):
        features = document.get("features", [document])
        for each in features:
            each["properties"] = ({"id": each["id"]} if "id" in each else {}) | (each.get("properties") or {})
        sites = geopandas.GeoDataFrame.from_features(features)
        # A system that nobody knows is as good as none.
        with suppress(CRSError):
            return sites.set_crs((document.get("crs") or {}).get("properties", {}).get("name"))
        return sites
