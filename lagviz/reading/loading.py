"""What a file holds: grids of cells, or the variables of a NetCDF file."""

from dataclasses import replace

import pandas as pd

from lagviz.core.phrases import quoted
from lagviz.reading.decode.formats import Grids, decode, unpack
from lagviz.reading.decode.frames import frame_grid
from lagviz.reading.decode.sources import Sheet, Source, content_of
from lagviz.reading.netcdf.variables import Variables, is_netcdf, load_variables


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
    inner = None if files else sheet
    found = load_variables(content) if is_netcdf(content) else decode(content, inner, encoding, delimiter)
    if files and isinstance(found, Grids):
        # The sheets that can be named are then the zip's files, so a workbook in it gives its largest.
        if found.guessed and len(found.sheets) > 1:
            notes.append(f"Of its sheets, {quoted(found.grids[0].name)} is the largest.")
        found = replace(found, grids=found.grids[:1] if found.sheets else found.grids, guessed=False)
    return replace(found, sheets=tuple(files) or found.sheets, notes=(*notes, *found.notes))
