"""The significant pairs of a scan, seen series by series."""

import numpy as np
import pandas as pd

MOST_DRAWN = 70
_NEAREST_MISSES = 15


def links_to_draw(table: pd.DataFrame) -> pd.DataFrame:
    """Of a scan's table, the significant pairs or, if there are none, those that come nearest."""
    links = table[table["significant"]]
    return links if len(links) else table.dropna().head(_NEAREST_MISSES)


def both_ways(links: pd.DataFrame) -> pd.DataFrame:
    """series, other, lag and value, twice per pair. At a positive lag, `series` leads."""
    forward = links.rename(columns={"leader": "series", "follower": "other"})[
        ["series", "other", "lag", "value"]
    ]
    backward = forward.assign(series=forward["other"], other=forward["series"], lag=-forward["lag"])
    return pd.concat([forward, backward], ignore_index=True)


def strongest_series(links: pd.DataFrame, most: int) -> pd.DataFrame:
    """The links among the series at either end of the strongest ones."""
    ends = pd.unique(links[["leader", "follower"]].to_numpy().ravel())[:most]
    return links[links["leader"].isin(ends) & links["follower"].isin(ends)]


def grouped_order(links: pd.DataFrame) -> pd.Index:
    """Series that are linked stand together, and within a group the earliest come first."""
    from scipy.cluster.hierarchy import fcluster, leaves_list, linkage
    from scipy.spatial.distance import squareform

    ways = both_ways(links)
    strength, lags = (ways.pivot(index="series", columns="other", values=name) for name in ("value", "lag"))
    tree = linkage(squareform(1 - strength.abs().fillna(0).to_numpy(), checks=False), "average")
    leaves = leaves_list(tree)
    groups = fcluster(tree, 1 - links["value"].abs().median() / 4, "distance")
    lead = lags.where(groups[:, None] == groups).mean(axis=1).fillna(0).round(1).to_numpy()
    sizes = np.bincount(groups)[groups]
    return strength.index[np.lexsort((np.argsort(leaves), -lead, groups, -sizes))]
