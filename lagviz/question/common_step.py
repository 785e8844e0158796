"""Putting a target and its drivers on one regular step."""

from typing import Any

import pandas as pd

from lagviz.core.phrases import listing
from lagviz.data.campaigns import on_short_grid, pause_notes, step_within
from lagviz.data.periods import mean_per_step, on_common_step
from lagviz.data.resample import resample
from lagviz.data.timegrid import Step, round_step

_MOST_STEPS_APART = 8


def on_one_step(
    tables: dict[str, pd.DataFrame], step: object
) -> tuple[dict[str, pd.DataFrame], Step, list[str]]:
    """The step is that of the coarsest variable, unless one is given."""
    joined = pd.concat(tables, axis=1, sort=True)
    spacing = {name: _spacing(table) for name, table in tables.items()}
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
        notes.append(note)
    return {name: gridded[name] for name in tables}, common, notes


def _too_fine(values: pd.DataFrame, spacing: Any) -> bool:
    """Whether the times have no step, or one of which a variable with this spacing would fill hardly any."""
    step, times = step_within(values), values.index
    return step is None or times[0] + spacing > times[0] + _MOST_STEPS_APART * step.size


def _spacing(values: pd.DataFrame) -> Any:
    """The usual time between the values of its fullest site."""
    return values[values.count().idxmax()].dropna().index.to_series().diff().median()
