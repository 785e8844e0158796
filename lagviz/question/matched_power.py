"""The transform of a driver beside its target. Transforming only one of the two would bend their link."""

import numpy as np

from lagviz.core.arrays import changes, convolved, mean_of_known
from lagviz.correlation.reach import usual_lag
from lagviz.data.transform import PLAIN, Transform, are_amounts
from lagviz.question.amounts import Amounts
from lagviz.question.variables import at_sites

# In twice the log likelihood.
_CLEARLY_BETTER = 6


def matched_power(driver: Amounts, target: Amounts, power: float) -> float:
    """The `power` that the target has, unless the training rows clearly favour the driver's own."""
    rows = target.values.index.searchsorted(driver.until, "right")
    if driver.is_set or driver.power == power or rows < 2:
        return driver.power
    own, led = at_sites(driver.values, target.values.columns)[:rows], target.values.to_numpy()[:rows]
    if not are_amounts(own).any():
        return PLAIN
    moves, lags = _moves(led, power), usual_lag(target.step, rows)
    with_own, with_same = (_evidence(_moves(own, each), moves, lags) for each in (driver.power, power))
    return driver.power if with_own - with_same > _CLEARLY_BETTER else power


def _moves(values: np.ndarray, power: float) -> np.ndarray:
    moves = changes(Transform.learnt(values, power).apply(values))
    return moves - mean_of_known(moves, axis=0)


def _evidence(driver: np.ndarray, target: np.ndarray, lags: int) -> float:
    """Twice the log likelihood ratio of the strongest lagged correlation, over all sites."""
    both = ~np.isnan(driver + target)
    x, y = (np.where(both, each, 0) for each in (driver, target))
    products = convolved(y[::-1], x)[::-1][: lags + 1].sum(axis=1)
    share = (products**2).max() / max((x**2).sum() * (y**2).sum(), 1e-300)
    return float(-both.sum() * np.log1p(-min(share, 1 - 1e-12)))
