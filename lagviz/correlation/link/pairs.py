"""A driver beside a target at each site, with what the test must allow for there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lagviz.correlation.lagged import LEAST_PAIRS
from lagviz.correlation.link.sides import LEVELS, Side
from lagviz.correlation.link.windows import Reach
from lagviz.correlation.wild_values import tamed
from lagviz.data.anova import orthonormal
from lagviz.data.lags import LagBasis

_MOST_CELLS, _LEAST_SITES_KEPT = 30_000, 30
_SINGLE_LAGS, _ROWS_PER_CONTROL = 6, 3


@dataclass(frozen=True, eq=False)
class Given:
    """A variable to allow for, in these `forms` and at all lags, those around `peak` one by one."""

    side: Side
    forms: tuple[int, ...] = (LEVELS,)
    peak: int = 0


@dataclass(frozen=True, eq=False)
class SitePair:
    """One site's values.

    Attributes:
        sites: the numbers of the driver's site and the target's.
        rows: the times at which the target counts.
        controls: orthonormal, as term × row.
        whole: per row, the target's shock given the controls; `shocks` is that, winsorised.
    """

    sites: tuple[int, int]
    rows: np.ndarray
    forms: dict[int, np.ndarray]
    controls: np.ndarray
    whole: np.ndarray
    shocks: np.ndarray

    def beyond_controls(self, columns: np.ndarray) -> np.ndarray:
        return columns - columns @ self.controls.T @ self.controls


def site_pairs(
    driver: Side, target: Side, given: Sequence[Given], inside: np.ndarray | None, reach: Reach
) -> list[SitePair]:
    """In the order of the sites' names, which the order of the columns has no say in."""
    shared = [name for name in sorted(target.values, key=str) if _site_of(driver, target, name) is not None]
    pairs = (_pair_at(name, driver, target, given, inside, reach) for name in shared)
    return [each for each in pairs if each is not None]


def at_few_sites(driver: Side, target: Side, given: Sequence[Given]) -> tuple[Side, Side, Sequence[Given]]:
    """Of very many sites, the fullest: more would add time, but hardly any power."""
    if target.values.shape[1] <= (most := most_sites(len(target.values))):
        return driver, target, given
    counts = target.values.count().to_dict()
    shared = [name for name in counts if _site_of(driver, target, name) is not None]
    kept = sorted(shared, key=lambda name: (-counts[name], str(name)))[:most]

    def there(side: Side) -> Side:
        own = side.values.columns.intersection(kept)
        return replace(side, values=side.values[own]) if len(own) else side

    return there(driver), there(target), [replace(each, side=there(each.side)) for each in given]


def sites_notes(target: Side) -> list[str]:
    if target.values.shape[1] <= (most := most_sites(len(target.values))):
        return []
    return [f"Whether there is a link is tested at the {most:,} sites with most values."]


def most_sites(rows: int) -> int:
    return max(_MOST_CELLS // max(rows, 1), _LEAST_SITES_KEPT)


def _site_of(side: Side, target: Side, name: str) -> int | None:
    """A single series that belongs to no site of the target serves them all."""
    sites = side.values.columns
    if name in sites:
        return int(sites.get_loc(name))
    return 0 if len(sites) == 1 and sites[0] not in target.values.columns else None


def _pair_at(
    name: str, driver: Side, target: Side, given: Sequence[Given], inside: np.ndarray | None, reach: Reach
) -> SitePair | None:
    own, site = _site_of(driver, target, name) or 0, int(target.values.columns.get_loc(name))
    begun = driver.values.iloc[:, own].notna().to_numpy()
    begun = np.maximum.accumulate(begun) & (np.arange(len(begun)) <= np.flatnonzero(begun)[-1] + reach.last)
    rows = np.flatnonzero(
        ~np.isnan(target.shocks.values[site]) & begun & (True if inside is None else inside)
    )
    if len(rows) < LEAST_PAIRS or target.shocks.foretold[site]:
        return None
    past = target.own_past(site)
    if driver.is_event:
        past = past[: target.shocks.orders[site]]
    others = [
        columns[:, rows]
        for each in given
        if (at := _site_of(each.side, target, name)) is not None
        for columns in _allowances(each, at, reach.end)
    ]
    # The first columns of each come before the later ones of any.
    order = np.argsort(np.concatenate([[], *(np.arange(len(each)) for each in others)]), kind="stable")
    allowed = np.vstack([past[:0, rows], *others])[order[: len(rows) // _ROWS_PER_CONTROL]]
    trend = [np.ones(len(rows)), (rows - rows.mean()) / len(rows)]
    controls = orthonormal(np.vstack([*trend, past[:, rows], allowed]))
    whole = target.shocks.values[site, rows] + target.shocks.wild[site, rows]
    whole = whole - (controls @ whole) @ controls
    # Without others to take out, the shocks keep the care that went into winsorising them.
    shocks = (
        tamed(whole) if others or len(past) > target.shocks.orders[site] else target.shocks.values[site, rows]
    )
    shocks = shocks - (controls @ shocks) @ controls
    if len(rows) < LEAST_PAIRS + len(controls) or shocks.std() < 1e-6:
        return None
    return SitePair(
        (own, site), rows, driver.forms(own), controls, whole / shocks.std(), shocks / shocks.std()
    )


def _allowances(given: Given, site: int, reach: int) -> list[np.ndarray]:
    """Per form, term × time. The lags nearest to its peak come first, as a short record has room for few."""
    windows = {*LagBasis.widening(_SINGLE_LAGS, reach).windows}
    windows |= {(lag, 1) for lag in range(max(given.peak - 2, 0), given.peak + _SINGLE_LAGS)}
    basis = LagBasis(tuple(sorted(windows, key=lambda each: (abs(each[0] - given.peak), each))))
    forms = given.side.forms(site)
    wanted = [form for form in dict.fromkeys(given.forms) if form in forms]
    return [np.nan_to_num(basis.of(np.nan_to_num(forms[form]))) for form in wanted]
