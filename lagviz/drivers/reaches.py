"""How far `explain` looks back for a lead, and ahead for a gain."""

from lagviz.core.errors import whole_number
from lagviz.correlation.reach import usual_lag
from lagviz.drivers.preparation import Prepared

_HORIZONS = {
    "hour": (1, 2, 3, 6, 12, 24, 48),
    "day": (1, 2, 3, 5, 7, 10, 14, 21, 28),
    "weekday": (1, 2, 3, 5, 10, 15, 20),
    "week": (1, 2, 3, 4, 6, 8),
    "month": (1, 2, 3, 4, 6, 9, 12),
    "quarter": (1, 2, 3, 4, 6, 8),
}
_PLAIN_HORIZONS = (1, 2, 3, 5, 7, 10, 14)
_HORIZONS_PER_TEST = 5
_ROWS_PER_LAG = 4
_LEAST_LAG, _LONGEST_LAG = 8, 400
# A slow lead has a wide interval, which needs room beyond the lead itself.
_ROOM = 1.5


def longest_lag(prepared: Prepared) -> int:
    return max(min(min(map(len, prepared.splits.values())) // _ROWS_PER_LAG, _LONGEST_LAG), 1)


def checked_lag(max_lag: int | None, prepared: Prepared) -> tuple[int, list[str]]:
    longest = longest_lag(prepared)
    if max_lag is None:
        usual = int(_ROOM * usual_lag(prepared.step, len(prepared.times)))
        return min(usual, max(longest // 2, _LEAST_LAG), longest), []
    if whole_number("max_lag", max_lag, least=1) > longest:
        return longest, [f"Leads stop at {prepared.step.span(longest)}, as longer ones leave too few pairs."]
    return max_lag, []


def horizons(prepared: Prepared, wanted: int | None) -> list[int]:
    """Those usual for the step that fit several times into the test rows, and the one that is wanted."""
    step = prepared.step
    usual = _HORIZONS.get(step.unit, _PLAIN_HORIZONS) if step.count == 1 else _PLAIN_HORIZONS
    longest = max(split.end - split.test for split in prepared.splits.values()) / _HORIZONS_PER_TEST
    asked = 1 if wanted is None else whole_number("horizon", wanted, least=1)
    return sorted({1, asked, *(each for each in usual if each <= longest)})
