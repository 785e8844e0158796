"""A figure's numbers as files, in which text stays text."""

import io
import json
import math
import re
from itertools import product
from typing import TypeAlias

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.data.coordinates import GEOMETRY, is_planar, positions

Numbers: TypeAlias = pd.DataFrame | pd.Series

NO_GEOJSON = (
    "GeoJSON holds only longitude and latitude, and these sites lie on a plane. "
    "To get it, give their coordinate system on the Data page."
)

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_bytes(numbers: Numbers) -> bytes:
    """Text that a spreadsheet would run gets a leading apostrophe. The byte-order mark is for Excel."""
    table = _flat(numbers)
    for at, dtype in enumerate(table.dtypes):
        if dtype.kind not in "biufM":
            table.isetitem(at, table.iloc[:, at].map(_inert))
    return table.to_csv(index=False, header=[_inert(name) for name in table.columns]).encode("utf-8-sig")


def excel_bytes(numbers: Numbers) -> bytes:
    """A table that one sheet cannot hold goes on over several."""
    import xlsxwriter

    table, sink = _flat(numbers), io.BytesIO()
    with xlsxwriter.Workbook(sink, {"in_memory": True}) as book:
        bold, day, clock = map(
            book.add_format,
            ({"bold": True}, {"num_format": "yyyy-mm-dd"}, {"num_format": "yyyy-mm-dd hh:mm:ss"}),
        )
        for top, left in product(
            range(0, len(table) or 1, _SHEET_ROWS), range(0, table.shape[1], _SHEET_COLUMNS)
        ):
            sheet, part = (
                book.add_worksheet(),
                table.iloc[top : top + _SHEET_ROWS, left : left + _SHEET_COLUMNS],
            )
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, part.shape[1] - 1, 18)
            for column, (name, cells) in enumerate(part.items()):
                sheet.write_string(0, column, str(name), bold)
                for row, cell in enumerate(cells.tolist(), start=1):
                    if isinstance(cell, bool):
                        sheet.write_boolean(row, column, cell)
                    elif isinstance(cell, int | float) and math.isfinite(cell):
                        sheet.write_number(row, column, cell)
                    elif isinstance(cell, pd.Timestamp) and cell.year > 1900 and cell.tz is None:
                        sheet.write_datetime(row, column, cell, day if cell == cell.normalize() else clock)
                    elif pd.isna(cell) is not True:
                        # Never plain `write`, which takes text such as {=1} for a formula.
                        sheet.write_string(row, column, str(cell))
    return sink.getvalue()


def graphml_bytes(edges: pd.DataFrame, influence: pd.Series, sites: pd.DataFrame | None) -> bytes:
    """Every series is a node, with its influence and any coordinates."""
    import networkx

    graph = networkx.from_pandas_edgelist(edges, edge_attr=True, create_using=networkx.DiGraph)
    nodes = influence.to_frame() if sites is None else influence.to_frame().join(positions(sites))
    graph.add_nodes_from((name, row.dropna().to_dict()) for name, row in nodes.iterrows())
    sink = io.BytesIO()
    networkx.write_graphml_xml(
        networkx.relabel_nodes(graph, lambda name: _NOT_IN_XML.sub("\ufffd", name)), sink
    )
    return sink.getvalue()


def geojson_bytes(numbers: pd.DataFrame, sites: pd.DataFrame) -> bytes:
    """A feature per row of `numbers`: its area, or else a point, or no geometry if it has no place."""
    import shapely

    if is_planar(sites):
        raise InputError(NO_GEOJSON)
    places, features = positions(sites), []
    for name, properties in json.loads(numbers.to_json(orient="index", double_precision=15)).items():
        geometry = None
        if isinstance(shape := sites.loc[name].get(GEOMETRY), str):
            geometry = shapely.orient_polygons(shapely.from_wkt(shape)).__geo_interface__
        elif name in places.index:
            lat, lon = places.loc[name]
            geometry = shapely.Point(lon - 360 if lon > 180 else lon, lat).__geo_interface__
        features.append(
            {
                "type": "Feature",
                "geometry": geometry,
                "properties": {"series": name} | properties,
            }
        )
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def _flat(numbers: Numbers) -> pd.DataFrame:
    """With the index as columns, unless it only counts rows."""
    table = pd.DataFrame(numbers)
    if table.index.names == [None]:
        if isinstance(table.index, pd.RangeIndex):
            return table
        table = table.rename_axis("time" if table.index.dtype.kind in "iufM" else "series")
    return table.reset_index(allow_duplicates=True)


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
