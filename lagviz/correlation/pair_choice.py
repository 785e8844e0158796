"""Which pairs of series are worth testing. Each pointless pair costs the others power."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.coordinates import coordinates, on_sphere
from lagviz.data.dataset import Dataset
from lagviz.data.labels import FILE_SUFFIX, labels_in
from lagviz.data.names import alike, find_all
from lagviz.data.sites import SEPARATOR

SITE, NEIGHBOURS = "site", "neighbours"
NEAREST = 5
Among = str | Iterable[str] | None


def checked_among(among: Among, data: Dataset) -> str | tuple[str, ...] | None:
    """One of the two words, or the names of a group of series."""
    if among is None or (isinstance(among, str) and among in (SITE, NEIGHBOURS)):
        return among
    if isinstance(among, str) or not isinstance(among, Iterable):
        raise InputError(f'among must be "{SITE}", "{NEIGHBOURS}" or a list of series, not {among!r}.')
    return tuple(find_all(among, list(data.values.columns), "series"))


def group_of(among: str | tuple[str, ...] | None) -> list[str] | None:
    return list(among) if isinstance(among, tuple) else None


def allowed_pairs(
    names: pd.Index, sites: pd.DataFrame | None, among: str | tuple[str, ...] | None
) -> tuple[np.ndarray, list[str]]:
    """Series × series, with a false diagonal; and notes."""
    others = ~np.eye(len(names), dtype=bool)
    if not isinstance(among, str):
        return others, []
    site = site_numbers(names, sites)
    if among == SITE:
        allowed, note = site[:, None] == site, "Only series at the same site are paired."
    else:
        allowed = _neighbouring(names, sites, site)[np.ix_(site, site)]
        note = f"Each series is paired only with those at its own site and the {NEAREST} nearest."
    if (labels := labels_in(sites)) is not None and (general := labels["site"][names].isna()).any():
        allowed |= general.to_numpy()[:, None] | general.to_numpy()
        note += f" With no site, so paired with all: {listing(names[general])}."
    allowed &= others
    if not allowed.any():
        raise InputError(
            f"No two series are at the same site. Name them as in “Tilburg{SEPARATOR}rain”, give them the "
            "same coordinates, or pair all series."
        )
    if len(alone := names[~allowed.any(axis=1)]):
        return allowed, [note, f"In no such pair: {listing(alone)}."]
    return allowed, [note]


def site_numbers(names: pd.Index, sites: pd.DataFrame | None) -> np.ndarray:
    """By the series' labels, where one with no site stands alone.

    Without labels, series are at one site if their names differ only in the variable, or their coordinates
    are equal.
    """
    if (labels := labels_in(sites)) is not None:
        numbers = pd.factorize(labels["site"][names])[0]
        return np.where(numbers < 0, numbers.max() + np.cumsum(numbers < 0), numbers)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    by_name = pd.factorize(names.map(_site_name))[0]
    places = _places(names, sites)
    placed = np.flatnonzero(places.notna().all(axis=1))
    by_place = places.iloc[placed].groupby(["lat", "lon"]).ngroup().to_numpy(dtype=int)
    # Names and places are the two sides of a graph, with an edge for each series that has both.
    size = 2 * len(names)
    graph = coo_array((np.ones(len(placed)), (by_name[placed], len(names) + by_place)), (size, size))
    return pd.factorize(connected_components(graph, directed=False)[1][by_name])[0]


def _site_name(name: str) -> str:
    """The last part of a name is the variable."""
    plain = FILE_SUFFIX.sub("", name)
    return alike(plain.rpartition(SEPARATOR)[0] or plain)


def _places(names: pd.Index, sites: pd.DataFrame | None) -> pd.DataFrame:
    known = coordinates(sites)
    return pd.DataFrame(np.nan, names, ["lat", "lon"]) if known is None else known.reindex(names)


def _neighbouring(names: pd.Index, sites: pd.DataFrame | None, site: np.ndarray) -> np.ndarray:
    """Site × site: whether either is among the nearest of the other, or they are the same."""
    from scipy.spatial import KDTree

    places = _places(names, sites).groupby(site).first().dropna()
    if len(places) < 2:
        raise InputError("Neighbours need sites with coordinates. Add a sites table, or pair all series.")
    points = on_sphere(places)
    nearest = KDTree(points).query(points, min(NEAREST + 1, len(points)))[1]
    near, numbers = np.eye(site.max() + 1, dtype=bool), places.index.to_numpy()
    near[numbers[:, None], numbers[nearest]] = True
    return near | near.T
