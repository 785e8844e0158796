"""The visitor's current data set and its recipe."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

import pandas as pd

from lagviz.core.cache import RESULTS, digest, size_of
from lagviz.core.errors import InputError
from lagviz.correlation.striking_pair import striking_pair
from lagviz.data.coordinates import Areas, coordinates, site_rings
from lagviz.data.dataset import Dataset
from lagviz.data.grid import cell_areas, grid_of
from lagviz.data.labels import VARIABLE
from lagviz.data.prepare import apply_recipe
from lagviz.data.recipe import Recipe
from lagviz.data.suggestions import Suggestion, repairs, suggest, with_suggestions
from lagviz.data.variables import labels_of, main_variable, variables_of
from lagviz.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES
from lagviz.ui import idle

T = TypeVar("T")
# A page works on exactly one variable, on any that the visitor keeps, or always on the whole data;
# on that either prepared, or only cleaned.
VariableUse = Literal["one", "any", "whole", "cleaned"]

SIMULATION = "simulation"
_MOST_KEPT = 3
_WORK = ("source", "recipe", "choices", "kept_as")


@dataclass(frozen=True, eq=False)
class Source:
    """The data as it was read. `origin` names an example or a simulation, or digests its file."""

    origin: str
    title: str
    data: Dataset
    upload: Any = None
    about: str = ""

    @cached_property
    def key(self) -> str:
        return digest(
            self.data.values,
            self.data.sites,
            self.data.filled.to_numpy(),
            self.data.unread,
            repr((self.data.notes, self.data.recipe, self.data.variable)).encode(),
        )

    @cached_property
    def bytes(self) -> int:
        return size_of(self.data) + size_of(self.upload)

    @property
    def is_own(self) -> bool:
        return self.origin not in (*EXAMPLES, SIMULATION)


def source() -> Source:
    if "source" not in idle.state():
        open_example(DEFAULT_EXAMPLE)
    return idle.state()["source"]


def own_sources() -> dict[str, Source]:
    """The visitor's latest files, each kept with its recipe and choices."""
    sources = [work.get("source") for work in (*idle.state().get("kept", {}).values(), idle.state())]
    return {each.origin: each for each in sources if each and each.is_own}


def open_example(name: str) -> None:
    example = EXAMPLES[name]
    open_source(Source(name, example.title, example.load(), about=example.about), example.recipe)


def open_source(new: Source, steps: Recipe) -> None:
    _switch_to({"source": new, "recipe": steps, "choices": {}, "kept_as": None})


def take_back(origin: str) -> None:
    if origin != source().origin:
        _switch_to(idle.state()["kept"].pop(origin))


def reread(new: Source) -> None:
    """A file that is open or kept, read another way. Its recipe stays as far as it still applies."""
    take_back(new.origin)
    names, kept = set(new.data.values.columns), recipe()
    if (new.data.values.index.dtype.kind == "M") != (source().data.values.index.dtype.kind == "M"):
        change_recipe(start=None, end=None, step=None, base_end=None)
    if coordinates(new.data.sites) is None:
        change_recipe(box=None, coarsen=None)
    if kept.variable not in variables_of(new.data):
        change_recipe(variable=None)
    idle.state()["source"] = new
    change_recipe(
        drop=tuple(name for name in kept.drop if name in names),
        accept=tuple(entry for entry in kept.accept if entry[0] in names),
    )


def recipe() -> Recipe:
    source()
    return idle.state()["recipe"]


def set_recipe(new: Recipe) -> None:
    idle.state()["recipe"] = new


def change_recipe(**changes: Any) -> None:
    set_recipe(replace(recipe(), **changes))


def set_variable_use(use: VariableUse) -> None:
    idle.state()["variable_use"] = use


def page_recipe() -> Recipe:
    """The visitor's recipe, with the variable that the current page works on."""
    use, steps = idle.state().get("variable_use", "any"), recipe()
    if use == "whole":
        return replace(steps, variable=None)
    if use == "cleaned":
        return cleaning()
    if use == "one" and steps.variable is None:
        return replace(steps, variable=usual_variable())
    return steps


def cleaning() -> Recipe:
    """The steps of the recipe that choose values, without those that transform them."""
    return replace(recipe().before("zero_to"), variable=None)


def usual_variable() -> str | None:
    """None unless there are several."""

    def usual() -> str | None:
        if (labels := labels_of(source().data)) is None:
            return None
        kept = labels.drop(index=list(recipe().drop), errors="ignore")
        return main_variable(labels if kept.empty else kept)

    return RESULTS.remember(("usual variable", source().key, recipe().drop), usual)


def ready() -> Dataset:
    """The data after its recipe, which is what every analysis uses."""
    return after(page_recipe())


def after(steps: Recipe) -> Dataset:
    return RESULTS.remember(("prepared", source().key, steps), lambda: apply_recipe(source().data, steps))


def before_steps() -> pd.DataFrame:
    """The values as read, or the blocks of them that have taken their place."""
    if not recipe().coarsen:
        return source().data.values
    return after(page_recipe().before("zero_to")).values


def site_areas() -> Areas:
    return RESULTS.remember(("areas", source().key), lambda: site_rings(source().data.sites))


def coloured_areas() -> Areas:
    """What a map of values fills in: the sites' own shapes, or the cells of a grid."""
    return site_areas() or remember("cells", lambda: cell_areas(ready().sites))


def is_gridded() -> bool:
    def gridded() -> bool:
        sites = source().data.sites
        if sites is None or labels_of(source().data) is None:
            return grid_of(sites) is not None
        return any(grid_of(part) is not None for _, part in sites.groupby(VARIABLE))

    return remember("gridded", gridded)


def opening_pair() -> tuple[str, str]:
    """The leader and follower that a page starts with. Of several variables, two at one site."""
    return remember("pair", lambda: striking_pair(ready().values.mask(ready().filled), labels_of(ready())))


def suggestions() -> list[Suggestion]:
    try:
        return remember("suggestions", lambda: suggest(ready()))
    except InputError:
        return remember("repairs", lambda: repairs(source().data, page_recipe()))


def follow(chosen: list[Suggestion]) -> None:
    set_recipe(with_suggestions(recipe(), chosen))


def remember(what: Hashable, compute: Callable[[], T]) -> T:
    """Computes something of the prepared data once."""
    return RESULTS.remember(("workspace", source().key, page_recipe(), what), compute)


def _switch_to(work: dict[str, Any]) -> None:
    state = idle.state()
    kept = state.get("kept", {})
    if "source" in state and source().is_own:
        kept[source().origin] = {name: state[name] for name in _WORK}
    kept.pop(work["source"].origin, None)
    # The Lab does not depend on the data set.
    work["choices"] |= {
        name: value for name, value in state.get("choices", {}).items() if name.startswith("lab_")
    }
    state.update(work, kept=dict(list(kept.items())[-_MOST_KEPT:]))
    state.pop("attempt", None)
