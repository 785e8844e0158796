"""Running totals, and the new counts in them."""

import numpy as np
import pandas as pd

from lagviz.core import arrays
from lagviz.data.labels import VARIABLE, is_labelled
from lagviz.data.recipe import Recipe

_RARE, _LEAST_RISES, _LEAST_GROWTH = 0.05, 8, 3


def said_to_be_totals(
    recipe: Recipe, names: pd.Index, sites: pd.DataFrame | None, variable: str | None
) -> dict[str, bool]:
    """Per series that the recipe names, by itself or by its variable, whether it is a running total."""
    said = dict(recipe.cumulative)
    variables = sites[VARIABLE].to_dict() if said and sites is not None and is_labelled(sites) else {}
    found = {name: said.get(name, said.get(variables.get(name, variable) or "")) for name in names}
    return {name: is_total for name, is_total in found.items() if is_total is not None}


def new_counts(totals: pd.DataFrame) -> pd.DataFrame:
    """The change since the report before. One that spans missed reports belongs to no single step."""

    def changes(total: pd.Series) -> pd.Series:
        known = total.dropna()
        spacing = known.index.to_series().diff()
        return known.diff().where(spacing <= 1.5 * spacing.median()) if len(known) > 1 else known.iloc[:0]

    return pd.DataFrame({site: changes(total) for site, total in totals.items()}, totals.index, dtype=float)


def rarely_fall(changes: np.ndarray) -> bool:
    return bool((changes < 0).sum() <= _RARE * (changes > 0).sum())


def is_cumulative(values: pd.DataFrame) -> bool:
    """Whether time × site looks like running totals: they almost never fall, and grow many times over."""
    moves = arrays.changes(values.to_numpy())
    if (moves > 0).sum() < _LEAST_RISES or not rarely_fall(moves) or (values < 0).any(axis=None):
        return False
    if (values.max() > _LEAST_GROWTH * values.min())[values.count() > 1].mean() >= 0.5:
        return True
    # A total that was long under way has grown little. Its new counts vary widely, as a population's growth
    # does not; and it is read more often than the economic series that grow in the same way.
    changes = pd.DataFrame(moves)
    in_jerks = (changes.diff().abs().mean() / changes.mean().where(lambda mean: mean > 0)).median() > 0.1
    spacing = values.index.to_series().diff().median()
    return bool(in_jerks and not (isinstance(spacing, pd.Timedelta) and spacing > pd.Timedelta(weeks=1)))
