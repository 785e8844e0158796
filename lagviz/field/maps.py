"""A data set as gap-free maps, with the fits that were made on them."""

from functools import partial

import pandas as pd

from lagviz.core.cache import FITS, digest
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, percent
from lagviz.core.progress import Progress
from lagviz.data.dataset import Dataset
from lagviz.data.grid import grid_of
from lagviz.data.prepare import LATER_SAMPLES_NOTE, fills_from_later
from lagviz.data.timegrid import on_grid
from lagviz.field.models import FieldModel, Settings, fit_model
from lagviz.field.validation import (
    LEAST_ROWS,
    Validation,
    validate,
)

_UNLIKE_SPREAD = 20


def cells_alone(data: Dataset) -> tuple[pd.DataFrame, list[str]]:
    """On a regular step. Beside a grid, a series without coordinates, such as an index, is no cell."""
    values, grid = on_grid(data.values)[0], grid_of(data.sites)
    if grid is None or len(grid.cells) == values.shape[1]:
        return values, []
    cells = values[grid.cells.index]
    note = (
        f"Not part of the field, having no coordinates: {listing(values.columns.difference(cells.columns))}."
    )
    return cells.loc[cells.first_valid_index() : cells.last_valid_index()], [note]


class Field:
    """The cells that have values, on a regular step and with each gap holding the value before it."""

    def __init__(self, data: Dataset) -> None:
        cells, notes = cells_alone(data)
        values, self.step = on_grid(cells)
        self.times, self.names = values.index, values.columns[values.notna().any()]
        if len(values) < LEAST_ROWS or self.names.empty:
            raise InputError(
                f"Too few rows with values: a field needs {LEAST_ROWS} times. Use a longer period or step."
            )
        values = values[self.names]
        gaps = values.isna()
        self.maps = (values.ffill().bfill() if gaps.any(axis=None) else values).to_numpy()
        self.seen = ~gaps.to_numpy() & ~data.filled.reindex_like(values).eq(True).to_numpy()
        self.key = digest(self.maps, self.seen)
        self.notes = notes
        if fills_from_later(data):
            self.notes.append(LATER_SAMPLES_NOTE)
        if share := gaps.to_numpy().mean():
            self.notes.append(
                f"Gaps took the value before them, or else the first ({percent(share)} of all values): "
                f"{listing(self.names[gaps.any()], 3)}."
            )
        spread = pd.Series(self.maps.std(axis=0), self.names).loc[lambda each: each > 0]
        if grid_of(data.sites) is None and spread.max() > _UNLIKE_SPREAD * spread.min():
            self.notes.append(
                f"Components suit series in one unit, and {spread.idxmin()} varies far less than "
                f"{spread.idxmax()}. Standardise them."
            )
        if empty := cells.shape[1] - len(self.names):
            self.notes.append(f"Always empty, and so not forecast: {counted(empty, 'cell')}.")

    def model(self, kind: str, forecaster: str, settings: Settings, progress: Progress) -> FieldModel:
        fit = partial(fit_model, self.maps, kind, forecaster, settings, progress)
        return FITS.remember(("field model", self.key, kind, forecaster, settings), fit)

    def validation(
        self, kinds: tuple[str, ...], forecaster: str, settings: Settings, horizon: int, progress: Progress
    ) -> Validation:
        run = partial(validate, self.maps, self.seen, kinds, forecaster, settings, horizon, progress)
        return FITS.remember(("field validation", self.key, kinds, forecaster, settings, horizon), run)
