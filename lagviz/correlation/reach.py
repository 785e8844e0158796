"""The default range of lags, for the functions and the pages alike."""

import math

import numpy as np
import pandas as pd

from lagviz.core.limits import MAX_VALUES
from lagviz.correlation.all_pairs import Pairing
from lagviz.correlation.evidence import chance
from lagviz.correlation.lagged import longest_lag, varying
from lagviz.correlation.shocks import Shocks, shocks_of
from lagviz.data.calendar.step import Step

# In the step's own unit: a few days of hours, some weeks of days, and so on.
_USUAL = {"minute": 24 * 60, "hour": 96, "day": 28, "week": 20, "month": 20, "quarter": 12}
_FEWEST_STEPS, _PLAIN_STEPS, _MOST_STEPS = 12, 20, 96
_FEW_SERIES = 12
_MOST_ROWS = 20_000
# A first look must be strict, or it would be a second chance for a false lead.
_STRICT_LEVEL = 0.001
_MARGIN = 1.5


def usual_lag(step: Step, length: int) -> int:
    """The longest lag that is usually of interest at this step, in a record of `length` steps."""
    reach = _USUAL.get(step.unit)
    steps = _PLAIN_STEPS if reach is None else step.when_open(int(reach / step.count))
    return min(max(steps, _FEWEST_STEPS), _MOST_STEPS, longest_lag(length))


def suited_lag(values: pd.DataFrame, step: Step, shocks: Shocks | None = None) -> int:
    """The default `max_lag`: the usual one for this step, or more if a clear link lies near it or beyond.

    Many series get half of it, as every further lag costs each pair power, and memory. `values` holds
    observed values, with a row for every step. Giving their `shocks` only saves time.
    """
    usual, longest = usual_lag(step, len(values)), longest_lag(len(values))
    if values.shape[1] > _FEW_SERIES:
        return min(max(min(usual // 2, MAX_VALUES // values.size), _FEWEST_STEPS), longest)
    if values.shape[1] < 2 or usual == longest:
        return usual
    if shocks is None or len(values) > _MOST_ROWS:
        if (recent := varying(values.iloc[-_MOST_ROWS:])[0]).shape[1] < 2:
            return usual
        shocks = shocks_of(recent, step)
    return min(max(usual, math.ceil(_MARGIN * _furthest_link(shocks, longest, usual / _MARGIN))), longest)


def _furthest_link(shocks: Shocks, longest: int, beyond: float) -> int:
    """The longest lag past `beyond` at which a pair peaks without doubt, or 0."""
    first, second = np.triu_indices(len(shocks.values), 1)
    seen, lags = ~np.isnan(shocks.values), np.arange(-longest, longest + 1)
    size = 1 << (seen.shape[1] + longest).bit_length()
    spectra = np.fft.rfft([np.where(seen, shocks.values, 0), seen], size)
    sums, pairs = np.fft.irfft(spectra[:, first].conj() * spectra[:, second], size)[..., lags]
    scores, tries = np.abs(sums) / np.sqrt(np.maximum(pairs, 1)), len(first) * len(lags)
    peak = lags[scores.argmax(axis=1)]
    passing = (np.abs(peak) > beyond) & (chance(scores.max(axis=1), tries) < _STRICT_LEVEL)
    if not passing.any():
        return 0
    pairing = Pairing(shocks, np.ones(seen.shape[1], dtype=bool))
    tested = pairing.tested(first[passing], second[passing], peak[passing])[1]
    return int(np.abs(peak[passing][chance(tested, tries) < _STRICT_LEVEL]).max(initial=0))
