"""Applying a recipe to a Dataset."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any

import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.errors import InputError, finite_number, one_of, pair, whole_number
from lagviz.data import steps
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.data.fill_marks import mark, observed
from lagviz.data.names import find, find_all
from lagviz.data.recipe import FILLS, Bounds, Box, Recipe, Time
from lagviz.data.time_index import as_date
from lagviz.data.variables import find_variable, variables_of
from lagviz.data.work import Work


@plain_arguments
def prepare(
    data: Dataset,
    *,
    variable: str | None = None,
    start: Time | None = None,
    end: Time | None = None,
    drop: Iterable[str] | None = None,
    calendar: str | None = None,
    box: Box | None = None,
    accept: Bounds | Mapping[str, Bounds] | None = None,
    coarsen: int | None = None,
    cumulative: bool | Mapping[str, bool] = False,
    zero_to: float | None = None,
    log10: bool = False,
    step: str | float | None = None,
    aggregate: str = "mean",
    fill: str | None = None,
    fill_seed: int | None = None,
    smooth: int | None = None,
    difference: int | None = None,
    season: int | None = None,
    standardise: bool = False,
    base_end: Time | None = None,
) -> Dataset:
    """Clean and transform the data. The steps run in the order of the arguments.

    Args:
        variable: of data with several variables, the one whose series are kept.
        start, end: the period to keep, both included.
        drop: series to leave out, in any letter case.
        calendar: overrules the one that was found. "continuous" has no closed times, so those become gaps.
            Opening times such as "Mon-Sat" or "Mon-Fri 09:30-15:30, Sat 10-14" leave out all others.
        box: (west, south, east, north) of the sites to keep. It may cross the date line.
        accept: (lowest, highest) for all series, or a mapping from series to that. Other values become gaps.
        coarsen: on a grid, take the mean, by area, of each block of this many cells by this many.
        cumulative: whether the values are running totals, whose new counts take their place; for all series,
            or as a mapping from some variables or series.
        zero_to: the value that replaces zeros, such as a detection limit.
        log10: take the base-10 logarithm.
        step: a regular step such as "15min", "1h", "1D", "1W", "1MS"; a number where times are numbers.
        aggregate: "mean" or "sum" of the values within a step. A sum adds every row that `read` averaged.
        fill: "linear" in time, a penalised "spline", a Gaussian process ("gp"), the "last" value, or "ar" to
            predict each gap from the past.
        fill_seed: with "ar", adds noise as large as the model's own errors, drawn from this seed.
        smooth: the width of a trailing moving average.
        difference: subtract the value this many steps earlier: 1 for plain, 12 for yearly in monthly data.
        season: subtract the base period's mean at each place in a cycle of this many steps. With 12,
            monthly values become anomalies.
        standardise: subtract the base period's mean and divide by its standard deviation.
        base_end: the end of the base period. By default it is the first 60% of the rows.
    """
    given = dict(locals())
    data = as_dataset(data)
    if variable is not None:
        given["variable"] = find_variable(variable, data)
    if isinstance(cumulative, Mapping):
        names = [*variables_of(data), *data.values.columns]
        given["cumulative"] = {find(name, names, "variable or series"): on for name, on in cumulative.items()}
    return apply_recipe(data, checked_recipe(data, given))


def checked_recipe(data: Dataset, given: Mapping[str, Any]) -> Recipe:
    """From keywords of `prepare`. Only their form is checked: a step that cannot work fails when it runs."""
    names = list(data.values.columns)

    def optional(name: str, check: Callable[..., Any], **options: Any) -> Any:
        return None if given.get(name) is None else check(name, given[name], **options)

    def count(name: str, least: int) -> int | None:
        return whole_number(name, given[name], least=least) if given.get(name) else None

    fill, drop, box = (given.get(name) for name in ("fill", "drop", "box"))
    if given.get("fill_seed") is not None and fill != "ar":
        raise InputError('fill_seed adds noise to fill="ar". Choose that fill, or leave the seed out.')
    return Recipe(
        **{name: as_date(given.get(name)) for name in ("start", "end", "base_end")},
        variable=None if given.get("variable") is None else str(given["variable"]),
        calendar=None if given.get("calendar") is None else str(given["calendar"]),
        step=given.get("step"),
        drop=() if drop is None else tuple(find_all(drop, names, "series")),
        box=None if box is None else _box(box),
        accept=_accepted_ranges(given.get("accept"), names),
        coarsen=count("coarsen", 1),
        cumulative=_running_totals(given.get("cumulative"), data),
        zero_to=optional("zero_to", finite_number),
        log10=bool(given.get("log10")),
        aggregate=one_of("aggregate", given.get("aggregate", "mean"), ("mean", "sum")),
        fill=None if fill in (None, "none") else one_of("fill", fill, FILLS),
        fill_seed=optional("fill_seed", whole_number, least=0),
        smooth=count("smooth", 1),
        difference=1 if given.get("difference") is True else count("difference", 1),
        season=count("season", 2),
        standardise=bool(given.get("standardise")),
    )


def apply_recipe(data: Dataset, recipe: Recipe) -> Dataset:
    variable = data.variable if recipe.variable is None else find_variable(recipe.variable, data)
    work = Work(data.values, data.filled, data.sites, data.variable, data.counts)
    for apply in steps.IN_ORDER:
        apply(work, recipe)
    sites = None if work.sites is None else work.sites.loc[work.values.columns]
    ready = Dataset(
        work.values,
        sites,
        notes=tuple(work.notes),
        filled=work.filled,
        raw=data,
        recipe=recipe,
        variable=variable,
        words=None if data.words is None else steps.between(data.words, recipe.start, recipe.end),
        utc_offset=data.utc_offset,
        counts=work.counts if recipe.before("coarsen") == recipe else None,
    )
    if is_smoothed(ready):
        mark(ready.values, ready.filled, partial(_unfilled, data, recipe))
    return ready


def _unfilled(data: Dataset, recipe: Recipe) -> pd.DataFrame:
    """The values that the recipe gives if nothing is filled."""
    unfilled = Dataset(
        observed(data.values, data.filled)[0], data.sites, variable=data.variable, counts=data.counts
    )
    try:
        return apply_recipe(unfilled, replace(recipe, fill=None, fill_seed=None)).values
    except InputError:
        return pd.DataFrame()


def failing_step(data: Dataset, recipe: Recipe) -> str | None:
    """The first keyword of the recipe with which it cannot be applied, if there is one."""
    so_far = Recipe(base_end=recipe.base_end)
    for step in fields(Recipe):
        if (value := getattr(recipe, step.name)) != step.default:
            so_far = replace(so_far, **{step.name: value})
            try:
                apply_recipe(data, so_far)
            except InputError:
                return step.name
    return None


def learnt_until(data: Dataset) -> pd.Timestamp | float | None:
    """The last time that a fill, a seasonal mean or a scale was learnt from, if any was."""
    if data.recipe is None or data.raw is None:
        return None
    own = steps.base_period(data.values, data.recipe).index[-1] if steps.learns(data.recipe) else None
    return max((time for time in (own, learnt_until(data.raw)) if time is not None), default=None)


def is_smoothed(data: Dataset) -> bool:
    if data.recipe is None or data.raw is None:
        return False
    return (data.recipe.smooth or 1) > 1 or is_smoothed(data.raw)


def keeps_its_zero(data: Dataset) -> bool:
    """Whether zero still means none. A log or a change that has been positive can well turn negative."""
    if data.recipe is None or data.raw is None:
        return True
    return not data.recipe.transforms and keeps_its_zero(data.raw)


def is_free_of_units(data: Dataset) -> bool:
    """Whether its differences are the same in any unit, as those of logs and scores are."""
    if data.recipe is None or data.raw is None:
        return False
    return data.recipe.log10 or data.recipe.standardise or is_free_of_units(data.raw)


def is_standardised(data: Dataset) -> bool:
    if data.recipe is None or data.raw is None:
        return False
    return data.recipe.standardise or is_standardised(data.raw)


def _box(box: object) -> Box:
    if isinstance(box, str) or not isinstance(box, Collection) or len(box) != 4:
        raise InputError(f"box must be four numbers, west, south, east and north, not {box!r}.")
    west, south, east, north = (finite_number("Each side of box", side) for side in box)
    return west, south, east, north


def _accepted_ranges(
    accept: Bounds | Mapping[str, Bounds] | None, names: list[str]
) -> tuple[tuple[str, Bounds], ...]:
    if accept is None:
        return ()
    ranges = accept if isinstance(accept, Mapping) else dict.fromkeys(names, accept)
    return tuple((find(name, names, "series"), _bounds(bounds)) for name, bounds in ranges.items())


def _running_totals(cumulative: object, data: Dataset) -> tuple[tuple[str, bool], ...]:
    given = cumulative or {}
    if given is True:
        given = dict.fromkeys(variables_of(data) or data.values.columns, True)
    if not isinstance(given, Mapping) or not all(isinstance(each, bool) for each in given.values()):
        raise InputError(f'cumulative must be True, False or such as {{"cases": True}}, not {cumulative!r}.')
    return tuple((str(name), is_total) for name, is_total in given.items())


def _bounds(bounds: object) -> Bounds:
    low, high = (None if end is None else finite_number("accept", end) for end in pair("accept", bounds))
    return low, high
