"""What the data needs before it can be modelled."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.limits import MAX_VALUES
from lagviz.core.phrases import counted, listing, moment, percent
from lagviz.data.dataset import Dataset
from lagviz.data.grid import grid_of
from lagviz.data.labels import VARIABLE
from lagviz.data.prepare import apply_recipe
from lagviz.data.recipe import Recipe
from lagviz.data.seasons import YEAR, find_seasons
from lagviz.data.split import Split
from lagviz.data.steps import base_period
from lagviz.data.timegrid import infer_step, on_grid, skipped_times
from lagviz.data.transform import LOG, suited_power
from lagviz.data.variables import labels_of, main_variable

_FEWEST_TO_DROP_FROM = 5
STEPS = {
    "1s": ("1 second", 1),
    "10s": ("10 seconds", 10),
    "1min": ("1 minute", 60),
    "5min": ("5 minutes", 300),
    "15min": ("15 minutes", 900),
    "30min": ("30 minutes", 1800),
    "1h": ("1 hour", 3600),
    "3h": ("3 hours", 3 * 3600),
    "6h": ("6 hours", 6 * 3600),
    "1D": ("1 day", 86400),
    "1W": ("1 week", 7 * 86400),
    "2W": ("2 weeks", 14 * 86400),
    "1MS": ("1 month", 30.4 * 86400),
    "1QS": ("1 quarter", 91.3 * 86400),
    "1YS": ("1 year", 365.25 * 86400),
}


@dataclass(frozen=True)
class Suggestion:
    """`changes` are fields of the Recipe. Models cannot run until what is `needed` is done."""

    action: str
    reason: str
    changes: dict[str, Any]
    needed: bool = False


def suggest(ready: Dataset) -> list[Suggestion]:
    """What would improve the recipe that made `ready`. The suggestions can be applied together."""
    recipe = ready.recipe or Recipe()
    observed = _observed(ready.raw or ready, recipe)
    late_start = _late_start(observed, recipe)
    cropped = _observed(ready.raw or ready, replace(recipe, **late_start.changes)) if late_start else observed
    found = [
        late_start,
        _sparse_series(_by_variable(cropped, ready.raw or ready), recipe),
        _logarithm(observed, recipe),
        _regular_step(observed, recipe),
        _fill(ready.values, recipe),
        _anomalies(ready, recipe),
    ]
    return [suggestion for suggestion in found if suggestion]


def repairs(raw: Dataset, recipe: Recipe) -> list[Suggestion]:
    """Ways on for a recipe whose log meets zeros or negative values."""
    try:
        values = _observed(raw, recipe)
    except InputError:
        return []
    negative, zeros = (values < 0).any(axis=None), (values == 0).any(axis=None)
    if not recipe.log10 or not (negative or (zeros and (recipe.zero_to or 0) <= 0)):
        return []
    if negative or not (values > 0).any(axis=None):
        return [Suggestion("Leave the log off", "It needs positive values.", {"log10": False}, needed=True)]
    floor = _floor(values)
    reason = "That is just under nearly all other values."
    return [Suggestion(f"Replace zeros by {floor:g}", reason, {"zero_to": floor}, needed=True)]


def with_suggestions(recipe: Recipe, suggestions: list[Suggestion]) -> Recipe:
    return replace(recipe, **{name: value for each in suggestions for name, value in each.changes.items()})


def _observed(raw: Dataset, recipe: Recipe) -> pd.DataFrame:
    return apply_recipe(raw, replace(recipe.before("zero_to"), coarsen=None)).values


def _floor(values: pd.DataFrame) -> float:
    """A power of ten under nearly all positive values, of the training rows where they have any."""
    early = base_period(values, Recipe())
    numbers = (early if (early > 0).any(axis=None) else values).to_numpy()
    return 10.0 ** math.floor(math.log10(np.quantile(numbers[numbers > 0], 0.01)))


def _late_start(values: pd.DataFrame, recipe: Recipe) -> Suggestion | None:
    if values.shape[1] < 4 or recipe.start is not None:
        return None
    firsts = np.sort(values.notna().to_numpy().argmax(axis=0))
    row = firsts[int(0.75 * (len(firsts) - 1))]
    if not 0.1 * len(values) < row < 0.6 * len(values):
        return None
    start = values.index[row]
    if isinstance(start, pd.Timestamp):
        start = start.normalize()
    kept = values[values.index >= start].count().sum()
    if start <= values.index[0] or kept < 0.75 * values.count().sum():
        return None
    return Suggestion(
        f"Start on {moment(start)}",
        "Before then, over a quarter of the series have not begun.",
        {"start": start.date() if isinstance(start, pd.Timestamp) else float(start)},
    )


def _by_variable(values: pd.DataFrame, data: Dataset) -> list[pd.DataFrame]:
    """Each at its own times, with the main one last. Variables are not held against each other."""
    if (labels := labels_of(data)) is None:
        return [values]
    variables, main = labels[VARIABLE][values.columns], main_variable(labels)
    order = sorted(variables.unique(), key=lambda variable: variable == main)
    return [values.loc[:, variables == variable].dropna(how="all") for variable in order]


def _sparse_series(tables: list[pd.DataFrame], recipe: Recipe) -> Suggestion | None:
    if not (short := [name for values in tables if not values.empty for name in _patchy(values)]):
        return None
    return Suggestion(
        f"Drop {counted(len(short), 'patchy series')}",
        f"Much of {listing(short, 3)} would be filled rather than observed.",
        {"drop": (*recipe.drop, *short)},
    )


def _patchy(values: pd.DataFrame) -> list[str]:
    seen = values.notna().to_numpy()
    span = len(values) - seen.argmax(axis=0) - seen[::-1].argmax(axis=0)
    ends_early = ~seen[Split.of(len(values)).test :].any(axis=0)
    rare = seen.sum(axis=0) < 0.25 * np.median(seen.sum(axis=0))
    short = values.columns[(span < 0.6 * len(values)) | ends_early | rare]
    # Among a few series, each was put there on purpose.
    if values.shape[1] < _FEWEST_TO_DROP_FROM or not 0 < len(short) <= values.shape[1] - 2:
        return []
    return list(short)


def _logarithm(values: pd.DataFrame, recipe: Recipe) -> Suggestion | None:
    if recipe.log10 or (values < 0).any(axis=None):
        return None
    zeros = (values == 0).to_numpy().sum()
    if suited_power(base_period(values, Recipe()).to_numpy()) != LOG or zeros > 0.2 * values.count().sum():
        return None
    reason = "The values are positive and swing most when high, so a few peaks would dominate every fit."
    if not zeros or (recipe.zero_to or 0) > 0:
        return Suggestion("Take the log", reason, {"log10": True})
    floor = _floor(values)
    reason += f" Zeros become {floor:g}, just under nearly all other values."
    return Suggestion("Take the log", reason, {"log10": True, "zero_to": floor})


def _regular_step(values: pd.DataFrame, recipe: Recipe) -> Suggestion | None:
    if recipe.step is not None or len(values) < 3:
        return None
    step = infer_step(values.index)
    spacing = pd.Series(values.index).diff().median()
    span = values.index[-1] - values.index[0]
    if step and not skipped_times(values.index):
        return None
    if (
        step
        and (not step.is_fixed or step.unit == "step")
        and len(on_grid(values.iloc[:, 0])[0]) < 2 * len(values)
    ):
        return None
    # One stray time must not lead to a grid that cannot be built.
    spacing = max(spacing, span / MAX_VALUES * values.shape[1] * 4)
    size: str | float
    if isinstance(spacing, pd.Timedelta):
        size = min(STEPS, key=lambda name: abs(math.log(STEPS[name][1] / spacing.total_seconds())))
        label = STEPS[size][0]
    else:
        size = float(f"{spacing:.2g}")
        label = f"{size:g}"
    reason = "Some times are skipped." if step else "The times are uneven, so a lag has no fixed length."
    return Suggestion(f"Use a step of {label}", reason, {"step": size}, needed=step is None)


def _fill(values: pd.DataFrame, recipe: Recipe) -> Suggestion | None:
    if recipe.fill:
        return None
    if infer_step(values.index) is None:
        reason = "A regular step can leave gaps, and most models need a value at every step."
    elif share := on_grid(values)[0].isna().to_numpy().mean():
        reason = f"Most models need a value at every step, and {percent(share)} are missing."
    else:
        return None
    return Suggestion("Fill the gaps", reason, {"fill": "linear"}, needed=True)


def _anomalies(ready: Dataset, recipe: Recipe) -> Suggestion | None:
    step = infer_step(ready.values.index)
    if recipe.season or recipe.difference or not (step and step.per_year) or grid_of(ready.sites) is None:
        return None
    base = base_period(on_grid(ready.values)[0], recipe)
    cycle = base.groupby(np.arange(len(base)) % step.per_year)
    if all(each.name != YEAR for each in find_seasons(base, step)) or cycle.count().min(axis=None) < 1:
        return None
    if not (left := cycle.var().mean().sum()) < 0.7 * base.var().sum():
        return None
    reason = (
        f"The yearly cycle is {percent(1 - left / base.var().sum())} of the variation, and hides the rest."
    )
    return Suggestion("Take anomalies", reason, {"season": step.per_year})
