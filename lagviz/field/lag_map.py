"""The correlation of one series with every cell, at each lag."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.cache import FITS, digest
from lagviz.core.errors import InputError
from lagviz.core.progress import Progress, no_progress
from lagviz.correlation.evidence import chance, discoveries, memory_of, scores
from lagviz.correlation.lagged import check_varies, overlap, varying
from lagviz.correlation.shocks import shocks_of
from lagviz.data.dataset import Dataset
from lagviz.data.grid import area_mean, area_weights
from lagviz.data.timegrid import on_grid
from lagviz.field.maps import cells_alone, without_fills


@dataclass(frozen=True, eq=False)
class LagMap:
    """Lagged correlations with the cells of a field. A positive lag means that the series leads.

    Attributes:
        values: lag × cell, the correlations.
        significant: lag × cell, at a false discovery rate of 5% over all cells and lags.
        area: per cell, its share of the area.
    """

    values: pd.DataFrame
    significant: pd.DataFrame
    area: pd.Series
    notes: list[str]

    @property
    def widest_lag(self) -> int:
        """The lag at which the largest area is significant, or 0 if none is."""
        shares = (self.significant @ self.area).sort_index(key=abs)
        return int(shares.idxmax())


def lag_map(data: Dataset, source: list[str], max_lag: int, progress: Progress = no_progress) -> LagMap:
    """Correlate a series, or the mean of several, with every other cell, after Benjamini and Hochberg.

    Only observed values count, without their trend and cycles, which would link unrelated series. Their
    memory stays, as a field's patterns lie in its slow movements, and Bartlett's formula allows for it.
    """
    data = without_fills(data)
    cells, step = on_grid(cells_alone(data)[0])
    series = area_mean(data.values[source], data.sites).reindex(cells.index)
    check_varies(series.rename(source[0] if len(source) == 1 else "The mean of the box"))
    cells, notes = varying(cells)
    if not (others := ~cells.columns.isin(source if len(source) == 1 else [])).any():
        raise InputError("No other cell varies, so there is no correlation.")
    # The cells' part is the slow one, and serves every source.
    shocks = shocks_of(series.to_frame(), step).beside(
        FITS.remember(("field shocks", digest(cells)), lambda: shocks_of(cells, step, progress))
    )
    levels = np.where(shocks.foretold[:, None], np.nan, shocks.levels)
    memory, tested = memory_of(levels)[:, 1:], 1 + np.flatnonzero(others)
    inflated = shocks.inflation(0, tested, memory[tested] @ memory[0])
    lags = pd.RangeIndex(-max_lag, max_lag + 1, name="lag")
    r, score = np.empty((2, len(lags), len(tested)))
    for at, lag in enumerate(lags):
        early, late = overlap(lag, len(cells))
        following = levels[tested, late]
        leading = np.broadcast_to(levels[0, early], following.shape)
        r[at], score[at], _ = scores(leading, following, inflated, shocks.shortest_cycle)
    names = cells.columns[others]
    area = area_weights(data.sites, names)
    significant = pd.DataFrame(discoveries(chance(score, 1)), lags, names)
    return LagMap(pd.DataFrame(r, lags, names), significant, area / area.sum(), notes)
