"""The analysis' data: as read, as the question sees it, and as prepared for the page in view."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from lagviz.core.cache import RESULTS
from lagviz.core.errors import InputError
from lagviz.correlation.striking_pair import striking_pair
from lagviz.data.coordinates import Areas, site_rings
from lagviz.data.dataset import Dataset
from lagviz.data.grid import cell_areas, grid_of
from lagviz.data.labels import VARIABLE
from lagviz.data.prepare import apply_recipe
from lagviz.data.recipe import Recipe
from lagviz.data.suggestions import Suggestion, repairs, suggest, with_suggestions
from lagviz.data.variables import labels_of
from lagviz.drivers.asked import Asked, catalogued
from lagviz.examples.catalogue import EXAMPLES
from lagviz.storage.analysis import Origin
from lagviz.ui.session.tab import analysis, tab, update

T = TypeVar("T")


def origin() -> Origin:
    return analysis().origin


def source() -> Dataset:
    return analysis().source


def recipe() -> Recipe:
    return analysis().recipe


def set_recipe(new: Recipe) -> None:
    update(recipe=new)


def change_recipe(**changes: Any) -> None:
    set_recipe(replace(recipe(), **changes))


def asked() -> Asked:
    def compute() -> Asked:
        try:
            data = after(cleaning())
        except InputError:
            data = source()  # The page says which step fails.
        usual = (name := origin().example) and EXAMPLES[name].target
        known = RESULTS.remember(("catalogue", origin().key, cleaning()), lambda: catalogued(data, usual))
        return Asked(analysis().question, *known, recipe())

    return RESULTS.remember(("asked", origin().key, recipe(), repr(analysis().question)), compute)


def cleaning() -> Recipe:
    """The steps of the recipe that choose values, without those that transform them."""
    steps = replace(recipe().before("cumulative"), variable=None)
    # A sum is another quantity than a mean, so every page needs it. That of a running total would be none.
    if recipe().aggregate == "sum" and not any(dict(recipe().cumulative).values()):
        return replace(steps, step=recipe().step, aggregate="sum")
    return steps


def is_transformed() -> bool:
    """Whether the recipe does more than clean, and undo running totals."""
    return replace(recipe(), variable=None, cumulative=()) != cleaning()


def page_recipe() -> Recipe:
    """A target that is explained by its own sites needs no other variable, on any page."""
    takes = tab().takes
    if takes == "cleaned":
        return cleaning()
    alone = takes == "target" or (takes == "question" and len(asked().sites) > 1 and not asked().candidates)
    return replace(recipe(), variable=asked().variable if alone else None)


def ready() -> Dataset:
    """The data after its recipe, which is what the page in view works on."""
    return after(page_recipe())


def fault() -> InputError | None:
    """Why the data cannot be prepared."""
    try:
        ready()
    except InputError as error:
        return error
    return None


def after(steps: Recipe) -> Dataset:
    return RESULTS.remember(("prepared", origin().key, steps), lambda: apply_recipe(source(), steps))


def shown_series() -> str:
    """The target's, for a page that shows one."""
    if (name := asked().shown_series) not in ready().values:
        raise InputError(f"{name} has no values left after its preparation. Ask about another series.")
    return name


def before_steps() -> pd.DataFrame:
    """The values as read, or the blocks of them that have taken their place."""
    if not recipe().coarsen:
        return source().values
    return after(page_recipe().before("zero_to")).values


def site_areas() -> Areas:
    return RESULTS.remember(("areas", origin().key), lambda: site_rings(source().sites))


def coloured_areas() -> Areas:
    """What a map of values fills in: the sites' own shapes, or the cells of a grid."""
    return site_areas() or remember("cells", lambda: cell_areas(ready().sites))


def is_gridded() -> bool:
    def gridded() -> bool:
        sites = source().sites
        if sites is None or labels_of(source()) is None:
            return grid_of(sites) is not None
        return any(grid_of(part) is not None for _, part in sites.groupby(VARIABLE))

    return remember("gridded", gridded)


def opening_pair() -> tuple[str, str]:
    """The leader and follower to start with, where the question names neither."""
    return remember("pair", lambda: striking_pair(ready().values.mask(ready().filled)))


def suggestions() -> list[Suggestion]:
    try:
        return remember("suggestions", lambda: suggest(ready()))
    except InputError:
        return remember("repairs", lambda: repairs(source(), page_recipe()))


def follow(chosen: list[Suggestion]) -> None:
    set_recipe(with_suggestions(recipe(), chosen))


def remember(what: Hashable, compute: Callable[[], T]) -> T:
    """Computes something of the prepared data once."""
    return RESULTS.remember(("workspace", origin().key, page_recipe(), what), compute)
