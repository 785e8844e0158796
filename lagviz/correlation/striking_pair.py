"""A pair of series worth looking at first."""

import numpy as np
import pandas as pd

from lagviz.data.labels import SITE, VARIABLE

_MOST_SERIES = 400
_MOST_ROWS = 5000
_MOST_LAG = 10
_MOST_DRAWN_TOGETHER = 4


def striking_pair(values: pd.DataFrame, labels: pd.DataFrame | None = None) -> tuple[str, str]:
    """The leader and follower whose changes correlate most at a lag above zero.

    With `labels` (series × site, variable) they are two variables at one site, if there are any such.
    """
    if labels is not None and not (together := _meeting(labels)).empty:
        return _striking_at_a_site(values[together.index], together)
    lead = _leads(values.iloc[:, :: -(-values.shape[1] // _MOST_SERIES)])
    return (values.columns[0], values.columns[-1]) if len(lead) < 2 else _strongest(lead)


def striking_leader(values: pd.DataFrame, follower: str) -> str:
    """The other series whose changes correlate most with this one's later changes."""
    others = values.columns.drop(follower)
    lead = _leads(values[[*others[:: -(-len(others) // _MOST_SERIES)], follower]])
    return lead[follower].idxmax() if follower in lead else others[0]


def _meeting(labels: pd.DataFrame) -> pd.DataFrame:
    """The series that share a site with another, site by site, as many as can be searched."""
    site = labels[SITE]
    shared = labels if site.isna().any() else labels[site.duplicated(keep=False)]
    return shared.sort_values(SITE, kind="stable", na_position="first")[:_MOST_SERIES]


def _same_site(labels: pd.DataFrame) -> np.ndarray:
    """Series × series, with a false diagonal. A series with no site is at all of them."""
    site = pd.factorize(labels[SITE])[0]
    return ((site[:, None] == site) | (site[:, None] < 0) | (site < 0)) & ~np.eye(len(site), dtype=bool)


def _striking_at_a_site(values: pd.DataFrame, labels: pd.DataFrame) -> tuple[str, str]:
    allowed = pd.DataFrame(_same_site(labels), labels.index, labels.index)
    lead = _leads(values).reindex_like(allowed).where(allowed)
    if not np.isfinite(lead.to_numpy()).any():
        return _strongest(allowed)
    # Which variable leads is settled over all sites, as one alone may have it backwards by chance.
    variable = labels[VARIABLE]
    overall = lead.groupby(variable).mean().T.groupby(variable).mean().T
    first, second = _strongest(overall)
    return _strongest(lead.loc[variable == first, variable == second])


def _strongest(table: pd.DataFrame) -> tuple[str, str]:
    row, column = np.unravel_index(np.nanargmax(table.to_numpy(dtype=float)), table.shape)
    return table.index[row], table.columns[column]


def _leads(values: pd.DataFrame) -> pd.DataFrame:
    """Leader × follower, of the series that vary: how far the best lag beats lag 0. The diagonal is NaN."""
    changes = values.iloc[-_MOST_ROWS:].diff()
    changes = changes.loc[:, changes.std() > 0]
    if changes.shape[1] < 2:
        return pd.DataFrame(dtype=float)
    scores = ((changes - changes.mean()) / changes.std()).fillna(0).clip(-3, 3).to_numpy()

    def strength(lag: int) -> np.ndarray:
        return np.abs(scores[: len(scores) - lag].T @ scores[lag:])

    lead = np.max(
        [strength(lag) for lag in range(1, min(_MOST_LAG, len(scores) - 1) + 1)], axis=0
    ) - strength(0)
    np.fill_diagonal(lead, np.nan)
    return pd.DataFrame(lead, changes.columns, changes.columns)


def opening_series(values: pd.DataFrame, labels: pd.DataFrame | None = None) -> list[str]:
    """The series to draw first: all of a few, or else a striking pair."""
    if values.shape[1] <= _MOST_DRAWN_TOGETHER:
        return list(values.columns)
    return list(striking_pair(values, labels))
