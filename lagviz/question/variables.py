"""The observed values of a target and its drivers, side by side at the target's sites."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, quoted
from lagviz.core.progress import Progress, no_progress
from lagviz.data.coordinates import coordinates, on_sphere
from lagviz.data.dataset import Dataset
from lagviz.data.directions import are_directions, around, directions_note, usual_direction
from lagviz.data.fill_marks import observed
from lagviz.data.labels import site_key
from lagviz.data.names import distinct
from lagviz.data.prepare import apply_recipe
from lagviz.data.quality import outside_records
from lagviz.question.catalogue import Catalogue, Variable

# The one column of a driver that serves every site.
EVERYWHERE = "all sites"
# In one fit, and among those that `explain` chooses from.
MOST_DRIVERS, MOST_CANDIDATES = 12, 1000


@dataclass(frozen=True, eq=False)
class Variables:
    """Observed values alone.

    Attributes:
        tables: time × site, by name; the target's first. A driver has some of the target's sites, or the one
            column `EVERYWHERE`.
        series: per site, the name of the target's series there.
        members: per name, the series that it stands for.
        sources: per driver and column of its table, the series that it comes from, unless it is a mean.
        centres: per variable that is a compass direction, the one around which its values are counted.
    """

    tables: dict[str, pd.DataFrame]
    series: pd.Series
    members: dict[str, pd.Index]
    notes: list[str]
    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    centres: dict[str, float] = field(default_factory=dict)


def variables_named(
    data: Dataset,
    target: object,
    drivers: object,
    most: int | None = MOST_DRIVERS,
    progress: Progress = no_progress,
) -> Variables:
    """A driver that `prepare` left out with its variable is taken from the data as it was before."""
    catalogue = Catalogue(data)
    explained, notes = catalogue.named(target)
    chosen: dict[str, Variable] = {}
    wider = Catalogue(with_all_variables(data))
    names = driver_names(catalogue, explained) if drivers is None else names_in(drivers)
    if most:
        check_count(names, wider, most)
    for wanted in wider.columns_of(names):
        progress(min(len(chosen) / len(names), 1) / 2)
        driver, name_notes = wider.named(wanted)
        if driver.sites.keys() == explained.sites.keys():
            raise InputError(f"{driver.name} cannot be its own driver. Choose another variable or series.")
        if wider.data is not data and driver.values.columns.isin(data.values.columns).all():
            driver = replace(
                driver, values=data.values[list(driver.sites)], filled=data.filled[list(driver.sites)]
            )
        chosen[driver.name] = driver
        notes += name_notes
    for name in dict.fromkeys(
        owner for each in chosen if (owner := wider.owner_of(each)) in wider.categories
    ):
        notes.append(f"Each word of {name} is compared with {quoted(next(iter(wider.categories[name])))}.")

    inside = [name for each in chosen.values() if len(each.sites) == 1 for name in each.sites]
    if inside := [name for name in inside if name in explained.sites]:
        notes.append(f"Used as a driver, so left out of the target: {listing(inside)}.")
    series = [name for name in explained.sites if name not in inside]
    if not series:
        raise InputError(f"Every series of {explained.name} is among the drivers. Choose fewer.")
    values, sites, fill_notes = at_own_sites(explained, series)
    notes += fill_notes

    tables, members = {explained.name: values}, {explained.name: pd.Index(series)}
    sources, places = dict[str, dict[str, str]](), coordinates(wider.data.sites)
    for name, driver in chosen.items():
        progress((1 + len(sources) / len(chosen)) / 2)
        members[name] = own = pd.Index([each for each in driver.sites if each not in series])
        both = (driver.values, driver.filled)
        table, fill_notes = observed(*(each if len(own) == each.shape[1] else each[own] for each in both))
        tables[name], sources[name], site_notes = _at_sites(table, driver, sites, places)
        notes += fill_notes + site_notes
    centres = {
        name: usual_direction(table.to_numpy())
        for name, table in tables.items()
        if are_directions(table.set_axis([name] * table.shape[1], axis=1)).mean() >= 0.5
    }
    tables |= {name: around(tables[name], centre) for name, centre in centres.items()}
    notes += [directions_note(list(centres))] if centres else []
    return Variables(tables, sites, members, notes, sources, centres)


def given_and_judged(
    data: Dataset, catalogue: Catalogue, target: object, given: object, drivers: object
) -> tuple[list[str], list[object]]:
    """The proper names of what is only allowed for; and the drivers, which by default are all the others.

    `catalogue` is that of the data with all its variables.
    """
    own = Catalogue(data)
    allowed = list(dict.fromkeys(catalogue.name_of(each)[0] for each in names_in(given)))
    if drivers is None:
        return allowed, [name for name in driver_names(own, own.named(target)[0]) if name not in allowed]
    if allowed and (
        both := [name for each in names_in(drivers) if (name := catalogue.name_of(each)[0]) in allowed]
    ):
        raise InputError(f"{listing(both)} cannot be both judged and given. Name it once.")
    return allowed, names_in(drivers)


def check_count(names: list[object], catalogue: Catalogue, most: int) -> None:
    """The words of one column count as one driver."""
    if (count := len({catalogue.owner_of(str(name)) for name in names})) > most:
        choosing = ", such as those that lagviz.explain has chosen" if count <= MOST_CANDIDATES else ""
        raise InputError(f"{count:,} drivers are too many. Name at most {most:,}{choosing}.")


def at_sites(values: pd.DataFrame, sites: pd.Index) -> np.ndarray:
    """A driver's table as time × these sites."""
    if list(values.columns) == [EVERYWHERE]:
        return np.broadcast_to(values.to_numpy(), (len(values), len(sites)))
    return values.reindex(columns=sites).to_numpy()


def with_all_variables(data: Dataset) -> Dataset:
    """Cropped and cleaned as `data` was, but not transformed: rain need not bear the log of its flow."""
    if data.raw is None or data.recipe is None or data.recipe.variable is None:
        return data
    return apply_recipe(data.raw, replace(data.recipe.before("zero_to"), variable=None))


def at_own_sites(variable: Variable, series: list[str]) -> tuple[pd.DataFrame, pd.Series, list[str]]:
    """The observed values of these series as time × site, each site's series, and notes."""
    sites = pd.Series(series, distinct(variable.sites[name] or name for name in series)[0])
    values, notes = observed(variable.values[series], variable.filled[series])
    return values.set_axis(sites.index, axis=1), sites, notes


def driver_names(catalogue: Catalogue, target: Variable) -> list[object]:
    """The default ones: every other variable or, in data that has none, every other series; and any words."""
    variables = [*catalogue.variables, *catalogue.unread]
    has_variables = len(variables) > 1 or (len(target.sites) > 1 and bool(catalogue.categories))
    return [
        name
        for name in (*(variables if has_variables else catalogue.data.values.columns), *catalogue.categories)
        if name != catalogue.owner_of(target.name)
        and not target.sites.keys() & catalogue.variables.get(name, {name: None})
    ]


def names_in(given: object) -> list[object]:
    """A caller may give one name, several or none."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _at_sites(
    values: pd.DataFrame, driver: Variable, sites: pd.Series, places: pd.DataFrame | None
) -> tuple[pd.DataFrame, dict[str, str], list[str]]:
    """The driver at each site of the target: there, or else nearby, or else its mean over its own sites.

    Also returns the series that each column comes from, and notes.
    """
    by_site = {site_key(driver.sites[name] or name): name for name in values.columns}
    matched = {site: by_site[site_key(site)] for site in sites.index if site_key(site) in by_site}
    if values.shape[1] == 1:
        notes = [f"The one series of {driver.name} serves all sites."] if len(sites) > 1 else []
        return values.set_axis([EVERYWHERE], axis=1), {EVERYWHERE: values.columns[0]}, notes
    notes = []
    if not matched and (matched := _nearest(sites, values.columns, places)):
        notes.append(f"{driver.name} is measured at other sites, so each site uses the nearest of those.")
    if not matched and len(sites) > 1:
        raise InputError(
            f"{driver.name} is at {listing(driver.sites.values(), 2)}, and the target at "
            f"{listing(sites.index, 2)}. Give the sites the same names, or add their coordinates."
        )
    if not matched:
        # Without the last known values, the mean would jump whenever a site skips a time.
        mean = values.ffill().mask(outside_records(values)).mean(axis=1).where(values.notna().any(axis=1))
        return mean.to_frame(EVERYWHERE), {}, [f"{driver.name} is the mean of its {values.shape[1]:,} sites."]
    if lacking := [site for site in sites.index if site not in matched]:
        notes.append(
            f"{driver.name} is not measured at these sites, which it leaves out: {listing(lacking)}."
        )
    return values[list(matched.values())].set_axis(list(matched), axis=1), matched, notes


def _nearest(sites: pd.Series, names: pd.Index, places: pd.DataFrame | None) -> dict[str, str]:
    if places is None:
        return {}
    wanted, offered = sites[sites.isin(places.index)], names.intersection(places.index)
    if wanted.empty or offered.empty:
        return {}
    closest = (on_sphere(places.loc[wanted]) @ on_sphere(places.loc[offered]).T).argmax(axis=1)
    return dict(zip(wanted.index, offered[closest], strict=True))
