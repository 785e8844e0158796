"""The split of the rows, in time order, into training, validation and test."""

from typing import NamedTuple

import numpy as np

from lagviz.core.errors import InputError, finite_number, pair

Shares = tuple[float, float]
USUAL_SHARES = (0.6, 0.8)


class Split(NamedTuple):
    """Training is the rows below `validation`, validation those below `test`, and the test those to `end`."""

    validation: int
    test: int
    end: int

    @classmethod
    def of(cls, rows: int | np.ndarray, shares: Shares = USUAL_SHARES) -> "Split":
        """From a number of rows, or from a mask of the rows that count, so that no period lies in a gap."""
        counts = np.ones(rows, dtype=bool) if isinstance(rows, int) else rows
        places = np.append(np.flatnonzero(counts), len(counts))
        # The nudge keeps 0.7 × 90 from rounding down to 62.
        validation, test = (int(places[int(share * (len(places) - 1) + 1e-9)]) for share in shares)
        return cls(validation, test, len(counts))


def checked_shares(split: object) -> Shares:
    first, second = (finite_number("split", share) for share in pair("split", split))
    if not 0 < first < second < 1:
        raise InputError("split must be two rising shares between 0 and 1, such as (0.6, 0.8).")
    return first, second
