"""Rows that share a time, such as the sales of one day, as one value."""

from dataclasses import dataclass

import pandas as pd

from lagviz.core.phrases import listing

AVERAGED = "Values at the same time were averaged"


@dataclass(frozen=True, eq=False)
class Merged:
    """`counts` say how many rows each mean would add up, unless all are one. `once` are never added."""

    values: pd.DataFrame
    counts: pd.DataFrame | None
    repeats: str | None
    once: list[str]

    def notes(self, where: str) -> list[str]:
        if self.repeats != "sum":
            asked = " If they are sales or other events, add them instead (repeats=)."
            return [f"{AVERAGED}: {where}.{asked * (self.repeats is None and self.counts is not None)}"]
        once = [f"The same in all rows of a time, so counted once: {listing(self.once)}."]
        return [f"Values at the same time were added: {where}.", *once * bool(self.once)]


def merge_repeats(rows: pd.DataFrame, keys: pd.Index, repeats: str | None) -> Merged:
    """A row per sorted key: the "sum" of its rows, or else their mean.

    A column that is the same in all rows of a time, such as that day's temperature, is not added. Nor are
    rows that are mere copies, unless a sum is asked for.
    """
    groups = rows.groupby(keys)
    means, counts = groups.mean(), groups.count().clip(lower=1)
    differs = (groups.max() > groups.min()).any()
    # A column of ones counts the rows.
    is_once = ~differs & (rows.max() > rows.min()) if differs.any() else differs | (repeats != "sum")
    once = list(rows.columns[is_once & (counts > 1).any()])
    counts[once] = 1
    if repeats == "sum":
        return Merged(groups.sum(min_count=1).mask(counts == 1, means), None, repeats, once)
    return Merged(means, counts.astype(float) if (counts > 1).any(axis=None) else None, repeats, once)
