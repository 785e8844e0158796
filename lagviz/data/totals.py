"""Running totals, and the new counts in them."""

import pandas as pd

from lagviz.data.labels import VARIABLE, is_labelled
from lagviz.data.recipe import Recipe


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
