"""The drivers of the direct model: which they are, and what it knows of them at an origin."""

from collections.abc import Iterable, Sequence

import numpy as np

from lagviz.core.arrays import mean_of_known
from lagviz.core.errors import InputError
from lagviz.core.phrases import quoted
from lagviz.data.labels import VARIABLE
from lagviz.data.names import find
from lagviz.data.panel import Driver, Panel
from lagviz.data.variables import beside, labels_of
from lagviz.question.variables import MOST_DRIVERS

_MOST_LEADERS = 2
_WILD = 4
# In standard errors, above the largest correlation that chance gives among so many.
_MARGIN = 1.0


def as_names(drivers: object) -> tuple[str, ...] | None:
    """What a caller gave, in a form that can be hashed."""
    if drivers is None:
        return None
    if not isinstance(drivers, Iterable):
        raise InputError(f"drivers must name series or variables, such as ['rain'], not {drivers!r}.")
    return (drivers,) if isinstance(drivers, str) else tuple(dict.fromkeys(map(str, drivers)))


def named_drivers(panel: Panel, names: Sequence[str], power: float) -> list[Driver]:
    """Those beside the panel, or else among its own series, which all have one `power`."""
    if len(set(names) - panel.drivers.keys() - set(panel.taken_out)) > MOST_DRIVERS:
        raise InputError(f"That is {len(names)} drivers. Give at most {MOST_DRIVERS}.")
    found = []
    for name in names:
        if name in panel.drivers:
            found.append(panel.drivers[name])
        elif name not in (*panel.constants.index, *panel.taken_out):
            found.append(Driver(at_places(panel, _places(panel, name)), power))
    return found


def at_places(panel: Panel, places: np.ndarray) -> np.ndarray:
    """Time × series: for each series the samples of the one at its place, or none for a place of −1."""
    return np.where(places < 0, np.nan, panel.actual[:, places])


def _places(panel: Panel, wanted: str) -> np.ndarray:
    """Per series, the position of its driver. A variable drives each series by its own at that site."""
    labels, names = labels_of(panel.data), panel.names
    labels = None if labels is None else labels.loc[names]
    variables = [] if labels is None else list(labels[VARIABLE].unique())
    driver = find(wanted, list(dict.fromkeys([*variables, *names])), "series or variable")
    places = np.full(len(names), -1)
    if labels is not None and driver in variables:
        for name in names[labels[VARIABLE] == driver]:
            places[names.get_indexer(beside(name, labels))] = names.get_loc(name)
        places[labels[VARIABLE] == driver] = -1
    else:
        places[names != driver] = names.get_loc(driver)
    if (places[panel.scored] < 0).all():
        raise InputError(
            f"{quoted(driver)} can drive none of the series that are scored: it is one of them, or at "
            "none of their sites. Choose another driver, or another variable."
        )
    return places


def leaders(shocks: np.ndarray, lags: int) -> np.ndarray:
    """Series × rank: those whose time × series shocks clearly foretell its own, at some lag; or −1."""
    spread = np.sqrt(mean_of_known(shocks**2, axis=0))
    scores = np.nan_to_num(np.clip(shocks / np.where(spread > 0, spread, np.nan), -_WILD, _WILD))
    count = scores.shape[1]
    strength = np.zeros((count, count))
    for lag in range(1, min(lags, len(scores) - 1) + 1):
        later, before = scores[lag:], scores[:-lag]
        # Dividing by the products' own size keeps one stormy spell from making a leader.
        size = np.sqrt((later**2).T @ before**2)
        strength = np.maximum(strength, np.abs(later.T @ before) / np.where(size > 0, size, np.inf))
    np.fill_diagonal(strength, 0)
    best = np.argsort(-strength, axis=1, kind="stable")[:, :_MOST_LEADERS]
    is_clear = np.take_along_axis(strength, best, axis=1) > np.sqrt(2 * np.log(count * lags)) + _MARGIN
    return np.where(is_clear, best, -1)[:, is_clear.any(axis=0)]
