"""The direct links of the current data, which Lead and lag and Network both show."""

from lagviz.correlation.direct.links import Links, find_links
from lagviz.correlation.lagged import longest_lag
from lagviz.correlation.observations import Observations, observations_of
from lagviz.correlation.reach import suited_lag
from lagviz.ui import workspace
from lagviz.ui.choices import Count
from lagviz.ui.scope import Scope
from lagviz.ui.waiting import ProgressBar


def observations() -> Observations:
    return workspace.remember(
        "observations", lambda: observations_of(workspace.ready(), None, "This page needs")
    )


def opening_lag() -> int:
    seen = observations()
    return workspace.remember("suited lag", lambda: suited_lag(seen.values, seen.step))


def longest_link() -> Count:
    return Count("longest_link", 1, longest_lag(len(observations().values)), opening_lag())


def lag_slider() -> int:
    return longest_link().slider(
        f"Longest lag ({observations().step.units})", "A direct link has a lag from 1 up to this."
    )


def found(max_lag: int, scope: Scope) -> Links:
    with ProgressBar("Looking for direct links…") as bar:
        return workspace.remember(
            ("direct links", max_lag, scope),
            lambda: find_links(workspace.ready(), max_lag, scope.among, scope.season, bar.part(0, 1)),
        )
