"""Putting a target and its drivers on one regular step."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lagviz.core.arrays import mean_of_known
from lagviz.core.phrases import counted, listing
from lagviz.correlation.evidence import chance, scores
from lagviz.correlation.link.sides import Side
from lagviz.data.calendar.step import Step
from lagviz.data.campaigns import on_short_grid, pause_notes, step_within
from lagviz.data.periods import mean_per_step, on_common_step
from lagviz.data.resample import resample
from lagviz.data.timegrid import round_step
from lagviz.question.coarser import CLEARLY_COARSER, as_recorded, spacing_of, spread_over
from lagviz.question.overlap import LEAST_VALUES, usable_sites

_MOST_STEPS_APART = 8
_MOSTLY, _STRICT = 0.9, 0.005


class OnOneStep(NamedTuple):
    """`coarser` has the usual time between the values of each driver that is recorded less often."""

    tables: dict[str, pd.DataFrame]
    step: Step
    notes: list[str]
    coarser: dict[str, Any]


def on_one_step(tables: dict[str, pd.DataFrame], step: object, step_of: str | None = None) -> OnOneStep:
    """Unless a step is given, it is that of the first variable or of its finest driver, whichever is longer.

    With `step_of`, that driver counts as the finest. A coarser one has its value in each step of its period.
    """
    first, *drivers = tables
    if step is not None or not drivers:
        return OnOneStep(*_on_coarsest(tables, step), {})
    recorded = {name: as_recorded(tables[name]) for name in drivers}
    spacing = {name: spacing_of(table) for name, table in recorded.items()}
    finest = spacing[step_of] if step_of else min(spacing_of(tables[name]) for name in drivers)
    limit = CLEARLY_COARSER * max(spacing_of(tables[first]), finest)
    coarser = {name: each for name, each in spacing.items() if each >= limit}
    fine = {name: recorded.get(name, table) for name, table in tables.items() if name not in coarser}
    found, common, notes = _on_coarsest(_without_stamps_of(coarser, tables, fine), None)
    found |= {name: spread_over(recorded[name], found[first].index) for name in coarser}
    if coarser:
        notes.append(f"Recorded less often, so each value stands for its whole period: {listing(coarser)}.")
    return OnOneStep({name: found[name] for name in tables}, common, notes, coarser)


def _without_stamps_of(
    coarser: Iterable[str], tables: dict[str, pd.DataFrame], fine: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """`fine` without the rows that only a coarser driver has, such as midnight beside trading hours."""
    stamps = [tables[name].dropna(how="all").index for name in coarser]
    if not stamps:
        return fine
    own = [table.dropna(how="all").index for table in fine.values()]
    alone = stamps[0].append(stamps[1:]).difference(own[0].append(own[1:]))
    return {name: table.drop(index=alone, errors="ignore") for name, table in fine.items()}


def _on_coarsest(
    tables: dict[str, pd.DataFrame], step: object
) -> tuple[dict[str, pd.DataFrame], Step, list[str]]:
    joined = pd.concat(tables, axis=1, sort=True)
    spacing = {name: spacing_of(table) for name, table in tables.items()}
    coarsest = max(spacing, key=spacing.__getitem__)
    common = None
    if step is not None:
        means = resample(joined, step, "mean")  # type: ignore[arg-type]
    else:
        numbered = joined.set_axis([str(at) for at in range(joined.shape[1])], axis=1)
        fullest = (coarsest, tables[coarsest].count().idxmax())
        means = on_common_step(numbered, needed=str(joined.columns.get_loc(fullest)))[0]
        means = means.reindex(columns=numbered.columns).set_axis(joined.columns, axis=1)
        if _too_fine(means, spacing[coarsest]):
            common = round_step(spacing[coarsest])
            means = mean_per_step(joined, common)
    gridded, common, notes = (means, common, pause_notes(means, common)) if common else on_short_grid(means)
    if not means.index.equals(joined.index):
        note = f"The variables are compared in steps of {common.span(1)}, which leads and horizons count in."
        if finer := [name for name in tables if means[name].count().sum() < joined[name].count().sum()]:
            note += f" Each step has the mean of its values of {listing(finer)}."
        if finer and common.calendar and common.calendar.period:
            side = "last" if common.calendar.marks_ends else "first"
            note += f" A date is taken as the {side} day of its {common.unit}."
            note += " If it is not, every lead is out by one."
        notes.append(note)
    return {name: gridded[name] for name in tables}, common, notes


def on_drivers_step(tables: dict[str, pd.DataFrame]) -> tuple[dict[str, pd.DataFrame], Step, list[str]]:
    """As `on_one_step`, but a target that is read less often keeps each reading at its own time.

    The target comes first. So daily rain can explain a level that is read twice a month.
    """
    (name, target), *drivers = tables.items()
    if not drivers or spacing_of(target) < CLEARLY_COARSER * max(spacing_of(table) for _, table in drivers):
        return on_one_step(tables, None)[:3]
    found, step, notes = _on_coarsest(dict(drivers), None)
    times = next(iter(found.values())).index
    readings = target.dropna(how="all")
    rows = step.rows_of(readings.index, times)
    placed = readings.groupby(rows).mean().reindex(range(len(times))).set_axis(times)
    if placed.count().max() < LEAST_VALUES or _are_periods(placed, list(found.values()), step):
        return on_one_step(tables, None)[:3]
    notes.append(
        f"{name} is read less often than its drivers, whose steps of {step.span(1)} the lags count in."
    )
    if outside := int((rows < 0).sum()):
        notes.append(f"Left out, as no driver is known then: {counted(outside, 'time')} of {name}.")
    return {name: placed, **found}, step, notes


def _are_periods(target: pd.DataFrame, drivers: list[pd.DataFrame], step: Step) -> bool:
    """Whether evenly spaced values stand for the week or month that their stamp begins.

    Only then can they go with what a driver did after the stamp.
    """
    rows = np.flatnonzero(target.notna().any(axis=1))
    gaps = np.diff(rows)
    if np.mean(np.abs(gaps - np.median(gaps)) <= np.median(gaps) / 8) < _MOSTLY:
        return False

    def shocks(table: pd.DataFrame) -> np.ndarray:
        return mean_of_known(Side(table.loc[:, usable_sites(table)], step).shocks.values, axis=0)

    own = shocks(target)[None, rows[:-1]]
    for driver in (each for each in drivers if usable_sites(each).any()):
        after = np.diff(np.nancumsum(shocks(driver))[rows]) - np.nan_to_num(shocks(driver))[rows[1:]]
        if chance(scores(after[None] - after.mean(), own, np.ones(1), None)[1], len(drivers))[0] < _STRICT:
            return True
    return False


def _too_fine(values: pd.DataFrame, spacing: Any) -> bool:
    """Whether the times have no step, or one of which a variable with this spacing would fill hardly any."""
    step = step_within(values)
    return step is None or spacing > _MOST_STEPS_APART * step.length
