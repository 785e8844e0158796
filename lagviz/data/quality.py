"""Notes on series that carry no information of their own."""

from collections import defaultdict

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing

_FEW_SAMPLES = 12
_FIRST_ROWS = 200


def without_empty(values: pd.DataFrame, where: str = "") -> tuple[pd.DataFrame, list[str]]:
    empty = values.isna().all()
    if not empty.any():
        return values, []
    return values.loc[:, ~empty], [f"Left out, having no values{where}: {listing(values.columns[empty])}."]


def outside_records(values: pd.DataFrame) -> pd.DataFrame:
    """True before each series' first value and after its last."""
    return values.ffill().isna() | values.bfill().isna()


def are_new(samples: np.ndarray) -> np.ndarray:
    """Per series of time × series, whether it has too few samples to show how it varies, as others do."""
    counts = (~np.isnan(samples)).sum(axis=0)
    return counts < min(_FEW_SAMPLES, counts.max() / 2)


def quality_notes(values: pd.DataFrame, where: str = "") -> list[str]:
    """Names the empty, constant and duplicated series."""
    # A series that varies in its first rows is neither, which spares most a full pass.
    head = values.iloc[:_FIRST_ROWS]
    early = head.to_numpy(dtype=float)
    varies = np.fmax.reduce(early, initial=np.nan) > np.fmin.reduce(early, initial=np.nan)
    if varies.all() and not _identical(head):
        return []
    doubtful = values.loc[:, ~varies]
    empty = doubtful.isna().all().reindex(values.columns, fill_value=False)
    constant = (doubtful.max() == doubtful.min()).reindex(values.columns, fill_value=False)
    notes = []
    if empty.any():
        notes.append(f"No values{where}: {listing(values.columns[empty])}.")
    if constant.any():
        notes.append(f"Constant{where}, so of no use as a predictor: {listing(values.columns[constant])}.")
    alike = [name for group in _identical(head.loc[:, ~empty & ~constant]) for name in group]
    twins = _identical(values[alike])
    if twins:
        groups = listing(" = ".join(group) for group in twins)
        notes.append(f"Identical{where}, so their effects cannot be told apart: {groups}.")
    return notes


def _identical(values: pd.DataFrame) -> list[list[str]]:
    groups = defaultdict(list)
    for name, column in zip(values.columns, values.to_numpy().T, strict=True):
        # Adding zero merges −0 with 0, and gaps can differ in their bits.
        groups[np.where(np.isnan(column), np.inf, column + 0.0).tobytes()].append(name)
    return [names for names in groups.values() if len(names) > 1]
