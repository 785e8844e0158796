"""A pair of series worth looking at first."""

import numpy as np
import pandas as pd

_MOST_SERIES = 400
_MOST_ROWS = 5000
_MOST_LAG = 10
_MOST_DRAWN_TOGETHER = 4


def striking_pair(values: pd.DataFrame) -> tuple[str, str]:
    """The leader and follower whose changes correlate most at a lag above zero."""
    changes = values.iloc[-_MOST_ROWS:, :: -(-values.shape[1] // _MOST_SERIES)].diff()
    changes = changes.loc[:, changes.std() > 0]
    if changes.shape[1] < 2:
        return values.columns[0], values.columns[-1]
    scores = ((changes - changes.mean()) / changes.std()).fillna(0).clip(-3, 3).to_numpy()

    def strength(lag: int) -> np.ndarray:
        return np.abs(scores[: len(scores) - lag].T @ scores[lag:])

    lead = np.max(
        [strength(lag) for lag in range(1, min(_MOST_LAG, len(scores) - 1) + 1)], axis=0
    ) - strength(0)
    np.fill_diagonal(lead, -np.inf)
    leader, follower = np.unravel_index(lead.argmax(), lead.shape)
    return changes.columns[leader], changes.columns[follower]


def opening_series(values: pd.DataFrame) -> list[str]:
    """The series to draw first: all of a few, or else a striking pair."""
    if values.shape[1] <= _MOST_DRAWN_TOGETHER:
        return list(values.columns)
    return list(striking_pair(values))
