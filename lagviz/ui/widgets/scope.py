"""The times and the pairs that a search for leads is limited to. Every page that searches shares them."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from lagviz.correlation.pair_choice import NEAREST, NEIGHBOURS, SITE, site_numbers
from lagviz.data.calendar.calendar import MONTHS, WEEKDAYS
from lagviz.data.calendar.step import Step
from lagviz.data.coordinates import coordinates
from lagviz.data.season_limits import ALL_YEAR, Season, season_parts
from lagviz.data.variables import labels_of
from lagviz.ui.session import workspace
from lagviz.ui.widgets.binding import folded
from lagviz.ui.widgets.choices import Pick, Picks

_ALL, _GROUP = "all", "group"
_PAIRINGS = {_ALL: "All", SITE: "Same site", NEIGHBOURS: "Neighbours", _GROUP: "A group"}
# Per part of a season: the attribute of a time that holds it, and the name of each of its values.
_PARTS = {
    "months": ("month", dict(enumerate(MONTHS, start=1))),
    "weekdays": ("day_of_week", dict(enumerate(WEEKDAYS))),
    "hours": ("hour", {hour: f"{hour:02}:00" for hour in range(24)}),
}


@dataclass(frozen=True)
class Scope:
    season: Season = ALL_YEAR
    among: str | tuple[str, ...] | None = None

    @property
    def keywords(self) -> dict[str, Any]:
        """For the public functions."""
        return {"among": self.among} | self.season.keywords


def scope_control(times: pd.Index, step: Step, *, pairs: bool = False) -> Scope:
    """A button that opens the limits. `pairs` offers those on the pairs as well as those on the times."""
    parts, pairs = season_parts(times, step), pairs and workspace.ready().values.shape[1] > 2
    if not parts and not pairs:
        return Scope()
    with folded(st.popover, "Limit to", icon=":material/filter_alt:"):
        among = _among() if pairs else None
        season = Season(**{part: _part(part, times) for part in parts})
    return Scope(season, among)


def _part(part: str, times: pd.Index) -> tuple[int, ...]:
    attribute, names = _PARTS[part]
    present = {names[number]: int(number) for number in sorted(getattr(times, attribute).unique())}
    if len(present) < 2:
        return ()
    chosen = Picks(f"only_{part}", list(present), []).multiselect(
        part.capitalize(),
        "A link may hold at some times only. Choose them beforehand: trying many finds a lead by chance.",
        placeholder="All",
        width=360,
    )
    return () if len(chosen) == len(present) else tuple(sorted(present[name] for name in chosen))


def _among() -> str | tuple[str, ...] | None:
    data = workspace.ready()
    names = data.values.columns
    sites = workspace.remember("site count", lambda: int(site_numbers(names, data.sites).max()) + 1)
    offered = {
        SITE: 1 < sites < len(names),
        NEIGHBOURS: sites > NEAREST + 1 and coordinates(data.sites) is not None,
    }
    usual = SITE if offered[SITE] and labels_of(data) is not None else _ALL
    kind = Pick("among", [each for each in _PAIRINGS if offered.get(each, True)], usual).buttons(
        "Pairs",
        "The fewer pairs are tested, the weaker a link can be and still stand out. Neighbours are the "
        f"{NEAREST} nearest sites.",
        format_func=_PAIRINGS.get,
    )
    if kind != _GROUP:
        return None if kind == _ALL else kind
    group = Picks("group", list(names), []).multiselect(
        "Series in the group", "Only pairs within it are tested.", placeholder="Choose two or more", width=360
    )
    return tuple(group) if len(group) > 1 else None
