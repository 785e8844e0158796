"""The correlation of one series with every cell, at each lag."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.correlation.lagged import LEAST_PAIRS, Z, centred, check_varies, long_acf, overlap, varying


@dataclass(frozen=True, eq=False)
class LagMap:
    """`values` is lag × cell, and a positive lag means that the series leads. `limit` is each cell's band."""

    values: pd.DataFrame
    limit: pd.Series
    notes: list[str]

    @property
    def clear(self) -> pd.DataFrame:
        return self.values.abs() > self.limit


def lag_map(series: pd.Series, cells: pd.DataFrame, most: int) -> LagMap:
    """The raw correlations of `ccf`, for series on one regular step, with Bartlett's band at lag 0."""
    check_varies(series)
    cells, notes = varying(cells)
    x_seen, y_seen = series.notna().to_numpy(float), cells.notna().to_numpy(float).T
    x, y, lags = centred(series.to_numpy()), centred(cells.to_numpy().T), range(-most, most + 1)
    rows, squares = [], y**2
    for lag in lags:
        early, late = overlap(lag, len(x))
        whole = squares[:, late].sum(axis=1) * (x[early] @ x[early])
        paired = (squares[:, late] @ x_seen[early]) * (y_seen[:, late] @ x[early] ** 2)
        r = y[:, late] @ x[early] * np.sqrt(whole / np.where(paired > 0, paired, 1))
        rows.append(np.where(y_seen[:, late] @ x_seen[early] >= LEAST_PAIRS, np.clip(r, -1, 1), np.nan))
    reach = len(x) // 4
    products = long_acf(cells.to_numpy().T, reach)[:, 1:] @ long_acf(series.to_numpy(), reach)[1:]
    variance = np.maximum(1 + 2 * products, 1) / np.maximum(y_seen @ x_seen, 1)
    values = pd.DataFrame(np.array(rows), pd.Index(lags, name="lag"), cells.columns)
    return LagMap(values, pd.Series(Z * np.sqrt(variance), cells.columns), notes)
