"""A data set as gap-free maps, with the fits that were made on them."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from lagviz.core.cache import FITS, digest
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, percent
from lagviz.core.progress import Progress
from lagviz.data.dataset import Dataset
from lagviz.data.grid import area_weights, grid_of
from lagviz.data.prepare import apply_recipe, is_smoothed, learnt_until
from lagviz.data.split import USUAL_SHARES, Split
from lagviz.data.timegrid import on_grid
from lagviz.field.components import varying_cells
from lagviz.field.models import FieldModel, Settings, fit_model

LEAST_ROWS = 12
_UNLIKE_SPREAD = 20


def without_fills(data: Dataset) -> Dataset:
    """The data with gaps in place of its filled values."""
    if not data.filled.any(axis=None):
        return data
    values, raw = data.values, data.raw and without_fills(data.raw)
    recipe = data.recipe and replace(data.recipe, fill=None, fill_seed=None)
    if raw and recipe and is_smoothed(data):
        # A moving average has spread the fills to the observed values, so it is taken again without them.
        # That fails only where a seasonal mean would have nothing but fills to go by.
        with suppress(InputError):
            values = apply_recipe(raw, recipe).values.reindex_like(values)
    return replace(data, values=values.mask(data.filled), filled=data.filled & False, raw=raw, recipe=recipe)


def cells_alone(data: Dataset) -> tuple[pd.DataFrame, list[str]]:
    """The cells on a regular step, and notes. Beside a grid, a series without coordinates is no cell."""
    values, grid = on_grid(data.values)[0], grid_of(data.sites)
    if grid is None or len(grid.cells) == values.shape[1]:
        return values, []
    cells = values[grid.cells.index]
    note = (
        f"Not part of the field, having no coordinates: {listing(values.columns.difference(cells.columns))}."
    )
    return cells.loc[cells.first_valid_index() : cells.last_valid_index()], [note]


class Field:
    """The cells that have observed values, on a regular step.

    Attributes:
        maps: time × cell, the input of the models. Each gap holds the value before it.
        seen: time × cell, True where the value was observed.
        observed: per time, whether any cell was.
        area: per cell, its weight in an error. A constant cell has none.
    """

    def __init__(self, data: Dataset) -> None:
        data = without_fills(data)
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
        self.seen = ~gaps.to_numpy()
        self.observed = self.seen.any(axis=1)
        self.area = area_weights(data.sites, self.names).to_numpy() * varying_cells(self.maps)
        self.split = self._periods(learnt_until(data))
        self.key = digest(self.maps, self.seen, self.area)
        self.notes = notes
        if share := gaps.to_numpy().mean():
            self.notes.append(
                f"Gaps took the value before them, whatever the fill, and are never scored "
                f"({percent(share)} of all values): {listing(self.names[gaps.any()], 3)}."
            )
        spread = pd.Series(self.maps.std(axis=0), self.names).loc[lambda each: each > 0]
        if grid_of(data.sites) is None and spread.max() > _UNLIKE_SPREAD * spread.min():
            self.notes.append(
                f"Components suit series in one unit, and {spread.idxmin()} varies far less than "
                f"{spread.idxmax()}. Standardise them."
            )
        if empty := cells.shape[1] - len(self.names):
            self.notes.append(f"Always empty, and so not forecast: {counted(empty, 'cell')}.")

    def model(
        self, end: int, kind: str, forecaster: str, settings: Settings, progress: Progress
    ) -> FieldModel:
        """The model that is fitted to the rows before `end`."""
        fit = partial(fit_model, self.maps[:end], self.observed[:end], kind, forecaster, settings, progress)
        return FITS.remember(("field model", self.key, end, kind, forecaster, settings), fit)

    def outcomes(self, starts: np.ndarray, horizon: int, end: int) -> np.ndarray:
        """Start × step × cell: the observed values before row `end`, of cells seen before each start."""
        rows = starts[:, None] + np.arange(horizon)
        scored = (rows < end)[..., None] & (self.seen.argmax(axis=0) < starts[:, None, None])
        rows = np.minimum(rows, end - 1)
        return np.where(scored & self.seen[rows], self.maps[rows], np.nan)

    def _periods(self, learnt: object) -> Split:
        """The usual split, or halves of the rows after those that a fit needs or the recipe has learnt."""
        first = max(LEAST_ROWS, 0 if learnt is None else int((self.times <= learnt).sum()))
        share = self.observed[:first].sum() / self.observed.sum()
        return Split.of(self.observed, (share, (1 + share) / 2) if share > USUAL_SHARES[0] else USUAL_SHARES)
