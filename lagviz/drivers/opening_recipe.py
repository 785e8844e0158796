"""The recipe that data starts with when it is opened in the app."""

from dataclasses import replace

from lagviz.data.coordinates import coordinates
from lagviz.data.dataset import Dataset
from lagviz.data.recipe import Recipe
from lagviz.data.split import Split
from lagviz.data.totals import is_cumulative
from lagviz.data.variables import variables_of
from lagviz.question.catalogue import Catalogue

_MOST_JUDGED_SINGLY = 16


def opening_recipe(data: Dataset) -> Recipe:
    return Recipe(cumulative=_running_totals(data))


def carried_over(recipe: Recipe, before: Dataset, data: Dataset) -> Recipe:
    """As far as it applies to the same files, read in another way."""
    names = {*data.values.columns, *variables_of(data)}
    if (data.values.index.dtype.kind == "M") != (before.values.index.dtype.kind == "M"):
        recipe = replace(recipe, start=None, end=None, calendar=None, step=None, base_end=None)
    if coordinates(data.sites) is None:
        recipe = replace(recipe, box=None, coarsen=None)
    known = {*before.values.columns, *variables_of(before)}
    totals = [*recipe.cumulative, *(entry for entry in _running_totals(data) if entry[0] not in known)]
    return replace(
        recipe,
        variable=recipe.variable if recipe.variable in names else None,
        drop=tuple(name for name in recipe.drop if name in data.values),
        accept=tuple(entry for entry in recipe.accept if entry[0] in data.values),
        cumulative=tuple(entry for entry in totals if entry[0] in names),
    )


def _running_totals(data: Dataset) -> tuple[tuple[str, bool], ...]:
    """The variables or series that look like running totals in the training rows."""
    early = data.values.iloc[: Split.of(len(data.values)).validation]
    groups = {name: list(series) for name, series in Catalogue(data).variables.items()}
    if not groups and early.shape[1] > _MOST_JUDGED_SINGLY:
        groups = {"": list(early.columns)}
    totals = []
    for name, series in (groups or {name: [name] for name in early.columns}).items():
        if is_cumulative(early[series]):
            totals += [name] if name in variables_of(data) else series
    return tuple((name, True) for name in totals)
