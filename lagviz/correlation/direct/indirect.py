"""Why the scan finds a link between two series that have no direct one."""

from collections import defaultdict, deque
from functools import cache

import pandas as pd

from lagviz.core.phrases import listing

UNEXPLAINED = "no path of direct links"
SAME_STEP = "at the same step, which has no direction"


def indirect_table(scanned: pd.DataFrame, direct: pd.DataFrame) -> pd.DataFrame:
    """The scan's significant rows that are no direct link: leader, follower, lag, value and explanation."""
    leaders: dict[str, list[str]] = defaultdict(list)
    for leader, follower in zip(direct["leader"], direct["follower"], strict=True):
        leaders[follower].append(leader)

    @cache
    def upstream(name: str) -> dict[str, tuple[str, ...]]:
        """Every series that reaches this one, nearest first, with the series on its shortest way here."""
        ways, waiting = {name: tuple[str, ...]()}, deque([name])
        while waiting:
            here = waiting.popleft()
            for leader in leaders[here]:
                if leader not in ways:
                    ways[leader] = (here, *ways[here])
                    waiting.append(leader)
        return ways

    def explanation(leader: str, follower: str, lag: int) -> str | None:
        """None for a direct link."""
        to_follower, to_leader = upstream(follower), upstream(leader)
        path = to_follower.get(leader, ()) if lag else ()
        if len(path) == 1:
            return None
        common = min(
            (name for name in to_follower if name in to_leader and name not in (leader, follower)),
            key=lambda name: len(to_follower[name]) + len(to_leader[name]),
            default=None,
        )
        if path and (common is None or len(path) <= len(to_follower[common]) + len(to_leader[common])):
            return f"through {listing(path[:-1], 3)}"
        if common is not None:
            return f"both follow {common}"
        return UNEXPLAINED if lag else SAME_STEP

    found = scanned.loc[scanned["significant"], ["leader", "follower", "lag", "value"]]
    explained = [
        explanation(*row) for row in zip(found["leader"], found["follower"], found["lag"], strict=True)
    ]
    return found.assign(explanation=pd.array(explained, dtype="str")).dropna().reset_index(drop=True)
