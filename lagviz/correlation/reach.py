"""The range of lags that suits a data set, for a page to open with."""

import math

import numpy as np
import pandas as pd

from lagviz.correlation.all_pairs import Pairing
from lagviz.correlation.lagged import longest_lag, varying
from lagviz.correlation.shocks import shocks_of
from lagviz.data.timegrid import Step

# In the step's own unit: a few days of hours, some weeks of days, and so on.
_USUAL = {"minute": 24 * 60, "hour": 96, "day": 28, "weekday": 20, "week": 20, "month": 20, "quarter": 12}
_FEWEST_STEPS, _PLAIN_STEPS, _MOST_STEPS = 12, 20, 96
_FEW_SERIES = 12
_MOST_ROWS = 20_000
# A first look must be strict, or it would be a second chance for a false lead.
_BEYOND_DOUBT = 0.001
_MARGIN = 1.5


def usual_lag(step: Step, length: int) -> int:
    reach = _USUAL.get(step.unit)
    steps = _PLAIN_STEPS if reach is None else int(np.clip(reach / step.count, _FEWEST_STEPS, _MOST_STEPS))
    return min(steps, longest_lag(length))


def suited_lag(values: pd.DataFrame, step: Step) -> int:
    """The usual reach for this step, or more if a clear link lies near its end or beyond.

    Many series get half of it, as every further lag costs each pair power. `values` holds observed values,
    with a row for every step.
    """
    usual, longest = usual_lag(step, len(values)), longest_lag(len(values))
    if values.shape[1] > _FEW_SERIES:
        return min(max(usual // 2, _FEWEST_STEPS), longest)
    recent = varying(values.iloc[-_MOST_ROWS:])[0]
    if recent.shape[1] < 2 or usual == longest:
        return usual
    first, second = np.triu_indices(recent.shape[1], 1)
    pairing = Pairing(shocks_of(recent, step), np.ones(len(recent), dtype=bool))
    found = pairing.leads(first, second, np.arange(-longest, longest + 1))
    clear = np.abs(found["lag"][found["p"] * len(first) < _BEYOND_DOUBT])
    return min(max(usual, math.ceil(_MARGIN * clear.max(initial=0))), longest)
