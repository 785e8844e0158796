"""A recipe as it would have turned out at each earlier time, and the way back to the original units."""

from dataclasses import fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.cache import FITS, digest
from lagviz.core.errors import InputError
from lagviz.data import smoothers, steps
from lagviz.data.dataset import Dataset
from lagviz.data.directions import with_directions_centred
from lagviz.data.fills import lowest_fill
from lagviz.data.recipe import CURVES, LOOKING_AHEAD, Recipe
from lagviz.data.timegrid import on_grid

_ORDER = [field.name for field in fields(Recipe)]
_FILL = _ORDER.index("fill")
_BEFORE_FILL = steps.IN_ORDER[: steps.IN_ORDER.index(steps.fill)]
_AFTER_FILL = steps.IN_ORDER[len(_BEFORE_FILL) + 1 :]


class Replay:
    """Rows count as in the prepared data, and a window is row × start × series.

    With `fit_end`, nothing is learnt from that row on, and each window is made from the samples before its
    start alone. Series with no sample before `fit_end` are not `seen`. Without it, windows are as prepared.
    """

    def __init__(self, data: Dataset, names: pd.Index, fit_end: int | None) -> None:
        raw, recipe = (data.raw or data, data.recipe or Recipe()) if fit_end is None else _one_recipe(data)
        work = steps.Work(
            raw.values if fit_end is None else raw.values.mask(raw.filled),
            raw.filled,
            raw.sites,
            raw.variable,
            raw.counts,
        )
        for apply in _BEFORE_FILL:
            apply(work, recipe)
        grid = with_directions_centred(on_grid(work.values[names])[0])[0]
        self.recipe, self._lag, self._causal = recipe, recipe.difference or 0, fit_end is not None
        end = len(grid) if fit_end is None else fit_end + self._lag
        if self._causal or recipe.base_end is not None:
            self.recipe = replace(recipe, base_end=min(len(steps.base_period(grid, recipe)), end) - 1)
        grid = grid.reset_index(drop=True)
        self.seen = grid[:end].notna().any().to_numpy()
        if not self.seen.any():
            raise InputError("No series has a sample in the training period. Start the data later.")
        self._grid = grid.loc[:, self.seen]
        self.key = digest(grid, repr((self.recipe, fit_end)).encode())
        self._fill_key = digest(self._grid, repr(self.recipe).encode())
        filled = self._filled(np.arange(end)[:, None], np.array([end]))[:, 0]
        self._early = self._run(pd.DataFrame(filled, columns=self._grid.columns), _AFTER_FILL)

    @property
    def training(self) -> np.ndarray:
        """Time × series: the rows of the fit, prepared from their own samples alone."""
        return self._all_series(self._early.values.reindex(columns=self._grid.columns).to_numpy())

    @property
    def samples(self) -> np.ndarray:
        """Time × series: transformed, but neither filled nor smoothed."""
        grid = self._grid.to_numpy()
        return self._all_series(self._scaled(self._changes(grid), np.arange(len(grid) - self._lag)))

    def recent(self, starts: np.ndarray, length: int) -> np.ndarray:
        """Row × start × series: the `length` rows before each start, in the prepared units."""
        rows = starts + np.arange(-length, 0)[:, None]
        return self._all_series(self._scaled(self._changes(self._levels(starts, length + self._lag)), rows))

    def no_change(self, starts: np.ndarray, horizon: int) -> np.ndarray:
        """Start × step × series: a difference of zero, in the prepared units."""
        rows = starts[:, None] + np.arange(horizon)
        return self._all_series(self._scaled(np.zeros((*rows.shape, self.seen.sum())), rows))

    def levels(self) -> np.ndarray:
        """Time × series before differencing and scaling: the samples, or else as filled and smoothed."""
        return self._all_series((self._grid if self._causal else self._early.levels).to_numpy()[self._lag :])

    def levels_before(self, starts: np.ndarray) -> np.ndarray:
        """Start × series: the level just before each start, neither differenced nor scaled."""
        return self._all_series(self._levels(starts, 1)[0])

    def to_levels(self, forecasts: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Undoes scale, season and differences of start × step × series. The logarithm stays."""
        rows = starts + np.arange(forecasts.shape[1])[:, None]
        offset, scale = self._scaling(rows)
        paths = list(forecasts.transpose(1, 0, 2)[..., self.seen] * scale + offset)
        if self._lag:
            paths = [*self._latest_levels(starts), *paths]
            for at in range(self._lag, len(paths)):
                paths[at] = paths[at] + paths[at - self._lag]
        return self._all_series(np.stack(paths[self._lag :], axis=1))

    def _latest_levels(self, starts: np.ndarray) -> np.ndarray:
        """As `_levels`, for one lag of rows. In a gap stands the last sample of that place, or else any."""
        levels = self._levels(starts, self._lag)
        if not np.isnan(levels).any():
            return levels
        latest = self._grid.groupby(self._grid.index % self._lag).ffill().fillna(self._grid.ffill())
        return np.where(np.isnan(levels), latest.to_numpy()[starts + np.arange(self._lag)[:, None]], levels)

    def _run(self, values: pd.DataFrame, some_steps: tuple[steps.Apply, ...]) -> steps.Work:
        work = steps.Work(values, values.isna() & False)
        for apply in some_steps:
            apply(work, self.recipe)
        return work

    def _all_series(self, values: np.ndarray) -> np.ndarray:
        """From … × seen series to … × all series, with NaN for the others."""
        result = np.full((*values.shape[:-1], len(self.seen)), np.nan)
        result[..., self.seen] = values
        return result

    def _changes(self, levels: np.ndarray) -> np.ndarray:
        """The recipe's differences along the first axis, which is shorter by their lag."""
        return levels[self._lag :] - levels[: -self._lag] if self._lag else levels

    def _scaling(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The offset, as rows' shape × series, and the scale per series that the recipe takes out."""
        cycle, centre, scale = self._early.cycle, self._early.centre, self._early.scale
        return cycle[rows % len(cycle)] + centre, scale

    def _scaled(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        offset, scale = self._scaling(rows)
        return (values - offset) / scale

    def _levels(self, starts: np.ndarray, length: int) -> np.ndarray:
        """Row × start × seen series: filled and smoothed, but neither differenced nor scaled."""
        width, ends = self.recipe.smooth or 1, starts + self._lag
        rows = ends + np.arange(1 - width - length, 0)[:, None]
        filled = np.where(rows[..., None] < 0, 0, self._filled(np.maximum(rows, 0), ends))
        sums = np.sum([filled[shift : shift + length] for shift in range(width)], axis=0)
        return sums / np.minimum(rows[width - 1 :, :, None] + 1, width)

    def _filled(self, rows: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Row × end × seen series: these rows of the grid, filled from the samples before each end."""
        values = self._filled_throughout[rows]
        if not self._causal or self.recipe.fill not in LOOKING_AHEAD:
            return values
        grid, latest = self._grid.to_numpy(), self._latest_sample
        if self.recipe.fill in CURVES:
            between = np.isnan(grid[rows]) & (latest[rows] >= 0)
            curve = np.maximum(self._tails.before(ends, len(rows)), self._floor[rows])
            values = np.where(between, curve, values)
        last = latest[ends - 1]
        return np.where(rows[..., None] > last, np.take_along_axis(grid, last, axis=0), values)

    @cached_property
    def _filled_throughout(self) -> np.ndarray:
        if self._causal and self.recipe.fill in CURVES:
            return self._grid.bfill().to_numpy()
        return FITS.remember(
            ("filled", self._fill_key), lambda: self._run(self._grid, (steps.fill,)).values.to_numpy()
        )

    @cached_property
    def _latest_sample(self) -> np.ndarray:
        """Time × seen series: the row of the last sample up to each time, or −1."""
        return np.maximum.accumulate(np.where(self._grid.notna(), np.arange(len(self._grid))[:, None], -1))

    @cached_property
    def _floor(self) -> np.ndarray:
        return lowest_fill(self._grid, steps.base_period(self._grid, self.recipe), look_ahead=True)

    @cached_property
    def _tails(self) -> smoothers.Tails:
        base = steps.base_period(self._grid, self.recipe).to_numpy()
        smoother = FITS.remember(
            ("smoother", self._fill_key), lambda: smoothers.learnt(str(self.recipe.fill), base)
        )
        return smoothers.Tails(self._grid.to_numpy(), smoother)


def _one_recipe(data: Dataset) -> tuple[Dataset, Recipe]:
    """Data with nothing filled, smoothed or learnt, and one recipe that makes `data` from it."""
    if data.raw is None or data.recipe is None:
        return data, Recipe()
    raw, earlier = _one_recipe(data.raw)
    later = replace(data.recipe, drop=())
    if len(data.values) == len(data.raw.values):
        # Like dropping, keeping one variable changes no value.
        later = replace(later, variable=None)
    done, new = (
        [at for at, name in enumerate(_ORDER) if getattr(each, name) != getattr(Recipe(), name)]
        for each in (earlier, later)
    )
    if max(done, default=0) < _FILL:
        return data.raw, data.recipe
    if new and min(new) <= max(done):
        raise InputError(
            "The data was prepared again after it had been filled, smoothed or scaled, and cannot be "
            "scored as known. Give all steps to one call of prepare."
        )
    return raw, replace(earlier, **{_ORDER[at]: getattr(data.recipe, _ORDER[at]) for at in new})
