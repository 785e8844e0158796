"""What a file holds: grids of cells, or the variables of a NetCDF file."""

from dataclasses import replace

import pandas as pd

from lagviz.core.phrases import quoted
from lagviz.reading.decode.formats import Grids, decode, unpack
from lagviz.reading.decode.frames import frame_grid
from lagviz.reading.decode.sources import Sheet, Source, content_of
from lagviz.reading.netcdf.variables import NETCDF_START, Variables, load_variables


def load(
    source: Source | pd.DataFrame | pd.Series,
    sheet: Sheet = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Grids | Variables:
    if isinstance(source, pd.Series):
        source = source.to_frame(source.name or "value")
    if isinstance(source, pd.DataFrame):
        return Grids([frame_grid(source)])
    notes: list[str] = []
    content, files = unpack(content_of(source), sheet, notes)
    if NETCDF_START.match(content):
        return replace(load_variables(content), sheets=tuple(files), notes=tuple(notes))
    found = decode(content, None if files else sheet, encoding, delimiter)
    if not files:
        return replace(found, guessed=sheet is None)
    # The sheets that can be named are then the zip's files, so a workbook in it gives its largest.
    if len(found.sheets) > 1:
        notes.append(f"Of its sheets, {quoted(found.grids[0].name)} is the largest.")
    return Grids(found.grids[:1] if found.sheets else found.grids, tuple(files), (*notes, *found.notes))
