"""The significant pairs of a scan, seen series by series."""

import numpy as np
import pandas as pd

MOST_DRAWN = 70
_NEAREST_MISSES = 15


def links_to_draw(table: pd.DataFrame) -> pd.DataFrame:
    """Of a scan's table, the significant pairs or, if there are none, those that come nearest."""
    links = table[table["significant"]]
    return links if len(links) else table.dropna(subset="value").head(_NEAREST_MISSES)


def both_ways(links: pd.DataFrame) -> pd.DataFrame:
    """series, other, lag and value, twice per pair. At a positive lag, `series` leads.

    A pair with feedback has each of its leads once.
    """
    forward = links.rename(columns={"leader": "series", "follower": "other"})[
        ["series", "other", "lag", "value"]
    ]
    backward = forward.assign(series=forward["other"], other=forward["series"], lag=-forward["lag"])
    return pd.concat([forward, backward]).drop_duplicates(["series", "other"], ignore_index=True)


def partners(links: pd.DataFrame, name: str) -> pd.DataFrame:
    """As `both_ways`, but of one series, and with both leads of a pair with feedback."""
    ways = [both_ways(links[links[end] == name]) for end in ("leader", "follower")]
    return pd.concat([each[each["series"] == name] for each in ways], ignore_index=True)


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
    sizes = strength.abs().fillna(0).to_numpy()
    tree = linkage(squareform(1 - np.maximum(sizes, sizes.T), checks=False), "average")
    leaves = leaves_list(tree)
    groups = fcluster(tree, 1 - links["value"].abs().median() / 4, "distance")
    lead = lags.where(groups[:, None] == groups).mean(axis=1).fillna(0).round(1).to_numpy()
    members = np.bincount(groups)[groups]
    return strength.index[np.lexsort((np.argsort(leaves), -lead, groups, -members))]


def flowing_order(links: pd.DataFrame) -> pd.Index:
    """For direct links, which are too few to cluster: each series is followed by those that it leads."""
    import networkx

    graph = networkx.DiGraph(zip(links["leader"], links["follower"], strict=True))
    # A walk from every series at once, those with the fewest leaders first.
    graph.add_edges_from(((), name) for name in sorted(graph, key=graph.in_degree))
    return pd.Index(list(networkx.dfs_preorder_nodes(graph, ()))[1:])
