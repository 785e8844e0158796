"""The steps of a recipe that merge values: rows of one time, cells of a block, and times of a step."""

from functools import partial

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment
from lagviz.data.given_calendar import without_closed_rows
from lagviz.data.grid import area_weights, blocks, grid_of
from lagviz.data.labels import SITE, VARIABLE, is_labelled, one_per_site
from lagviz.data.recipe import CONTINUOUS, Recipe
from lagviz.data.repeats import merge_repeats
from lagviz.data.resample import resample
from lagviz.data.sites import SEPARATOR
from lagviz.data.timegrid import is_scattered, on_grid
from lagviz.data.totals import said_to_be_totals
from lagviz.data.work import Work


def add_repeats(work: Work, recipe: Recipe) -> None:
    if recipe.aggregate != "sum" or work.counts is None:
        return
    counts = work.counts.reindex_like(work.values).fillna(1)
    said = said_to_be_totals(recipe, counts.columns, work.sites, work.variable)
    # Two readings of a running total do not make it twice as large.
    counts[[name for name, is_total in said.items() if is_total]] = 1
    if (counts > 1).any(axis=None):
        work.values = work.values * counts
        work.notes.append(f"Rows that share a time are now added, not averaged: {work.named(counts > 1)}.")


def coarsen(work: Work, recipe: Recipe) -> None:
    size = recipe.coarsen or 1
    if size == 1:
        return
    sites = None if work.sites is None else work.sites.loc[work.values.columns]
    places = None if sites is None else one_per_site(sites, sites).drop(columns=VARIABLE, errors="ignore")
    if sites is None or (grid := grid_of(places)) is None:
        raise InputError("Only cells on a grid can be coarsened, and these sites form none. Leave that off.")
    names, coarse = blocks(grid, min(size, max(len(grid.x), len(grid.y))), sites)
    cells, count = len(names), len(coarse)
    if is_labelled(sites):
        names, coarse = _blocks_by_variable(sites, names, coarse)
    # A series that is no cell, such as an index beside the field, stays as it is.
    groups = names.reindex(sites.index).fillna(sites.index.to_series())
    marks = work.marks()
    work.filled = (marks | work.values.isna()).T.groupby(groups, sort=False).all().T
    area = area_weights(places, grid.cells.index)
    if is_labelled(sites):
        area = sites[SITE].map(area.set_axis(sites.loc[area.index, SITE]))
    # Where a block has observed cells, its filled ones do not count.
    counted_in = work.values.notna() & (~marks | work.filled[groups].to_numpy())
    weights = counted_in * area.reindex(sites.index).fillna(1)
    sums, totals = (each.T.groupby(groups, sort=False).sum().T for each in (work.values * weights, weights))
    work.values, work.filled = sums / totals, work.filled & (totals > 0)
    work.sites = coarse.reindex(work.values.columns)
    work.notes.append(
        f"{cells:,} cells became {counted(count, 'block')} of {size} × {size}, "
        "each the mean by area of those that have a value."
    )


def _blocks_by_variable(
    sites: pd.DataFrame, names: pd.Series, coarse: pd.DataFrame
) -> tuple[pd.Series, pd.DataFrame]:
    """Each series' new name, and the new sites table. Variables never share a block."""
    block = sites[SITE].map(names.set_axis(sites.loc[names.index, SITE])).dropna()
    variable = sites.loc[block.index, VARIABLE]
    renamed = block + SEPARATOR + variable
    table = coarse.loc[block].set_axis(block.index).assign(**{SITE: block, VARIABLE: variable})
    apart = sites.drop(index=block.index)[[SITE, VARIABLE]]
    return renamed, pd.concat([table.set_axis(list(renamed))[~renamed.duplicated().to_numpy()], apart])


def regularise(work: Work, recipe: Recipe) -> None:
    if recipe.step is None:
        return
    marks, rows, before = work.marks(), len(work.values), work.values
    work.values = work.combined(partial(resample, step=recipe.step, aggregate=recipe.aggregate))
    rows_per_step = resample(pd.DataFrame({"rows": 1}, before.index), recipe.step, "sum")["rows"].fillna(0)
    merges = rows_per_step.max() > 1
    if merges and recipe.aggregate == "sum" and is_scattered(before.index):
        _count_once(work, before, rows_per_step)
    if merges and recipe.calendar != CONTINUOUS:
        work.values = without_closed_rows(work.values)[0]
    if marks.any(axis=None):
        work.filled = resample(marks.astype(float), recipe.step, "mean") == 1
    work.notes.append(
        f"{counted(rows, 'time')} became {counted(len(work.values), 'regular step')}, "
        f"each the {recipe.aggregate} of its values."
    )
    if recipe.aggregate == "sum" and (short := _short_totals(before, recipe.step)).any(axis=None):
        work.notes.append(
            f"Totals are too low where a step is partly missing, as at {moment(short.any(axis=1).idxmax())}: "
            f"{work.named(short)}. Crop the period to whole steps, or use the mean."
        )
    if recipe.log10 and recipe.aggregate == "sum":
        work.notes.append("The logarithms were summed, which is not the logarithm of the total.")


def _count_once(work: Work, events: pd.DataFrame, rows_per_step: pd.Series) -> None:
    """Among rows that are single events, a column that holds for the whole step is not added up."""
    merged = merge_repeats(events, rows_per_step.index.repeat(rows_per_step.astype(int)), "sum")
    if merged.once:
        work.values[merged.once] = merged.values[merged.once]
        work.notes.append(f"The same in all rows of a step, so counted once: {listing(merged.once)}.")


def _short_totals(values: pd.DataFrame, step: str | float) -> pd.DataFrame:
    """Steps with fewer values than the data's own spacing would give them."""
    counts = resample(values.notna().astype(float), step, "sum")
    if is_scattered(values.index):
        return counts < 0
    possible = resample(pd.DataFrame(1.0, on_grid(values.iloc[:, 0])[0].index, ["rows"]), step, "sum")["rows"]
    # The first and last step may reach past the data. The slack is for months of unequal length.
    whole, ends = possible.copy(), possible.index[[0, -1]]
    whole[ends] = possible[ends].where(possible[ends] >= 0.9 * possible.median(), possible.median())
    return counts.lt(whole, axis=0) & (counts > 0)
