"""Why the scan finds a link between two series that have no direct one."""

from collections import defaultdict, deque

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.correlation.direct.equations import Link, System
from lagviz.correlation.lagged import overlap

UNEXPLAINED = "not explained by the direct links"
SAME_STEP = "within one step, so with no direction"

# Direct links explain a correlation if their residuals keep less than this share of it.
_MOST_LEFT = 0.5


def indirect_table(
    scanned: pd.DataFrame, direct: list[Link], system: System, names: pd.Index
) -> pd.DataFrame:
    """The scan's significant rows that are no direct link: leader, follower, lag, value and explanation."""
    graph, found = _Graph(direct), scanned["significant"].to_numpy()
    first, second = (names.get_indexer(scanned[end])[found] for end in ("leader", "follower"))
    lags, values = (scanned[column].to_numpy()[found] for column in ("lag", "value"))
    labels = list(names)
    stays = np.abs(_left_over(system, len(names), first, second, lags)) > _MOST_LEFT * np.abs(values)
    rows, explanations = [], []
    for row, (leader, follower, lag) in enumerate(zip(first, second, lags, strict=True)):
        if leader in graph.leaders[follower] or (not lag and follower in graph.leaders[leader]):
            continue
        reason = None if stays[row] else graph.explanation(leader, follower, labels)
        rows.append(row)
        explanations.append(reason or (UNEXPLAINED if lag else SAME_STEP))
    columns = {"leader": names[first[rows]], "follower": names[second[rows]], "lag": lags[rows]}
    return pd.DataFrame(columns | {"value": values[rows], "explanation": pd.array(explanations, dtype="str")})


def _left_over(
    system: System, series: int, first: np.ndarray, second: np.ndarray, lags: np.ndarray
) -> np.ndarray:
    """Per pair, the correlation at its lag between the residuals of the two equations."""
    result = np.zeros(len(lags))
    if not system.equations:
        return result
    residuals = np.array([each.residuals for each in system.equations.values()])
    scores = np.full((series, residuals.shape[1]), np.nan)
    scores[list(system.equations)] = residuals / np.maximum(
        np.nanstd(residuals, axis=1, keepdims=True), 1e-30
    )
    values, seen = np.nan_to_num(scores).astype(np.float32), (~np.isnan(scores)).astype(np.float32)
    for lag in np.unique(lags):
        (early, late), at = overlap(lag, values.shape[1]), lags == lag
        sums, pairs = ((each[:, early] @ each[:, late].T)[first[at], second[at]] for each in (values, seen))
        result[at] = sums / np.maximum(pairs, 1)
    return result


class _Graph:
    """The direct links, with series by number."""

    def __init__(self, links: list[Link]) -> None:
        self.leaders: dict[int, list[int]] = defaultdict(list)
        self._ways: dict[int, dict[int, tuple[int, ...]]] = {}
        for link in links:
            self.leaders[link.follower].append(link.leader)

    def explanation(self, leader: int, follower: int, names: list[str]) -> str | None:
        """The shorter of a path from one to the other, and two paths from a common leader."""
        to_follower, to_leader = self._ways_to(follower), self._ways_to(leader)
        common = min(
            (each for each in to_follower if each in to_leader and each != follower),
            key=lambda each: len(to_follower[each]) + len(to_leader[each]),
            default=None,
        )
        if common is None:
            return None
        if common == leader:
            return f"through {listing((names[each] for each in to_follower[leader][:-1]), 3)}"
        return f"both follow {names[common]}"

    def _ways_to(self, end: int) -> dict[int, tuple[int, ...]]:
        """Every series that reaches `end`, with the series after it on its shortest way there."""
        if end not in self._ways:
            ways, waiting = {end: tuple[int, ...]()}, deque([end])
            while waiting:
                here = waiting.popleft()
                for leader in self.leaders[here]:
                    if leader not in ways:
                        ways[leader] = (here, *ways[here])
                        waiting.append(leader)
            self._ways[end] = ways
        return self._ways[end]
