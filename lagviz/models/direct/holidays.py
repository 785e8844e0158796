"""What a date did in earlier years. No list of holidays is needed, so it works in any country."""

import numpy as np
import pandas as pd

from lagviz.core.arrays import moved_later
from lagviz.models.direct.means import median_of

# An effect is measured against the same weekday in the weeks around it, so it is known that much later.
_WEEKS_AROUND = 3
# Easter can come back after 350 days.
LONGEST_HORIZON_DAYS = 350 - 7 * _WEEKS_AROUND - 1
_SQUARED_T_FOR_HALF = 10


def holiday_effects(scores: np.ndarray, times: pd.DatetimeIndex, day: int) -> np.ndarray:
    """Time × series: how far such a date stood out from its weekday in earlier years, if it did so steadily.

    `times` and `scores` have the same rows, and there are `day` of them to a day.
    """
    around = [
        moved_later(scores, 7 * day * weeks) for weeks in range(-_WEEKS_AROUND, _WEEKS_AROUND + 1) if weeks
    ]
    odd = scores - median_of(around)
    usual = moved_later(pd.DataFrame(odd**2).expanding().mean().to_numpy(), 350 * day)
    sums = np.stack([~np.isnan(odd), np.nan_to_num(odd), np.nan_to_num(odd) ** 2])
    years = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times.year)) + 1)
    effects, ways = np.zeros(scores.shape), _ways_to_name_a_date(times)
    for date in ways:
        places = np.unique(date * day + np.arange(len(times)) % day, return_inverse=True)[1]
        so_far = np.zeros((3, places.max() + 1, scores.shape[1]))
        for rows in years:
            count, total, squares = so_far[:, places[rows]]
            mean = total / np.maximum(count, 1)
            variance = (np.maximum(squares - total * mean, 0) + usual[rows]) / np.maximum(count, 1) ** 2
            shrunk = mean * mean**2 / (mean**2 + _SQUARED_T_FOR_HALF * variance + 1e-12)
            # One year does not tell which way to name the date is the right one.
            shrunk /= np.where(count == 1, len(ways), 1)
            effects[rows] = np.where(np.abs(shrunk) > np.abs(effects[rows]), shrunk, effects[rows])
            so_far[:, places[rows]] += sums[:, rows]
    return effects


def _ways_to_name_a_date(times: pd.DatetimeIndex) -> list[np.ndarray]:
    """Codes for 4 July on a workday; the fourth Thursday of November; May's last Monday; days from Easter."""
    month, date, weekday = times.month.to_numpy(), times.day.to_numpy(), times.day_of_week.to_numpy()
    years, of_row = np.unique(times.year, return_inverse=True)
    easters = np.array([(pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).day_of_year for year in years])
    return [
        (month * 32 + date) * 2 + (weekday > 4),
        (month * 7 + weekday) * 6 + (date - 1) // 7,
        (month * 7 + weekday) * 6 + (times.days_in_month.to_numpy() - date) // 7,
        times.day_of_year.to_numpy() - easters[of_row],
    ]
