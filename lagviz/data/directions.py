"""Series that are compass directions in degrees, in which 359 lies next to 0."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.arrays import changes
from lagviz.core.phrases import listing
from lagviz.data.names import words

TURN = 360
_NAMES = {"direction", "direc", "dir", "wd", "wdir", "winddir", "bearing", "heading", "azimuth", "ddvec"}
# The last of eight points of the compass, and the least range that crosses north.
_NORTH_WEST, _ACROSS_NORTH = 315, 270
_LEAST_CROSSINGS, _LEAST_POINTS = 5, 12


def are_directions(values: pd.DataFrame) -> np.ndarray:
    """Per series, whether it spans the compass, and has the name of a direction or moves as one does."""
    numbers = values.to_numpy(dtype=float)
    low, high = (each.reduce(numbers, axis=0, initial=np.nan) for each in (np.fmin, np.fmax))
    found = (low >= 0) & (high >= _NORTH_WEST) & (high <= TURN) & (high - low >= _ACROSS_NORTH)
    for at in np.flatnonzero(found):
        name = values.columns[at]
        found[at] = bool(words(str(name)) & _NAMES) or _crosses_north(numbers[:, at])
    return found


def _crosses_north(series: np.ndarray) -> bool:
    """Whether its long jumps are mostly short steps the other way round, and its values lie on both sides.

    A load that switches between none and 350 jumps so too, but it does not come near 360 by small steps.
    """
    known = series[~np.isnan(series)]
    jumps = np.abs(changes(known[:, None]))[1:, 0]
    short = np.count_nonzero(jumps > TURN * 5 / 6)
    return bool(
        short >= max(_LEAST_CROSSINGS, np.count_nonzero(jumps > TURN / 2) / 3)
        and len(np.unique(known)) >= _LEAST_POINTS
        and len(np.unique(known[known < TURN / 8] // 10)) > 2
        and known.max() >= TURN - TURN / 16
    )


def around(degrees: Any, centre: Any = 0) -> Any:
    """The same directions, within half a turn of `centre`."""
    return (degrees - centre + TURN / 2) % TURN - TURN / 2 + centre


def usual_direction(degrees: np.ndarray) -> float:
    """The circular mean of the first third of the values, which every fit may see, to an eighth of a turn."""
    known = np.radians(degrees[~np.isnan(degrees)])
    mean = np.angle(np.exp(1j * known[: len(known) // 3 + 1]).sum(), deg=True)
    return float(around(45 * round(mean / 45), 135))


def with_directions_centred(values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """With each direction counted around its usual one, so that it seldom jumps; and a note on that."""
    if not (found := are_directions(values)).any():
        return values, []
    numbers = values.to_numpy(dtype=float, copy=True)
    for at in np.flatnonzero(found):
        numbers[:, at] = around(numbers[:, at], usual_direction(numbers[:, at]))
    return pd.DataFrame(numbers, *values.axes), [directions_note(list(values.columns[found]))]


def directions_note(names: list[str]) -> str:
    return f"Taken as compass directions, in which 350° is the same as −10°: {listing(names)}."


def on_compass(operation: Callable[[pd.DataFrame], pd.DataFrame], values: pd.DataFrame) -> pd.DataFrame:
    """A mean or a fill of each series. That of a direction comes from those of its sine and cosine."""
    result = operation(values)
    if not (found := are_directions(values)).any():
        return result
    angles = np.radians(values.loc[:, found])
    degrees = np.degrees(np.arctan2(operation(np.sin(angles)), operation(np.cos(angles))))
    result = result.copy()
    result[list(degrees.columns)] = degrees.round(9) % TURN
    return result
