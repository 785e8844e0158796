"""All drivers ranked by the screen, each on its own step, and the few that go on to the test."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, moment
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.correlation.evidence import holm
from lagviz.correlation.lagged import LEVEL
from lagviz.data.timegrid import round_step
from lagviz.drivers.inquiry import Inquiry
from lagviz.drivers.screen import COLUMNS, screened
from lagviz.question.posed import Posed
from lagviz.question.variables import MOST_DRIVERS

_FEWEST_TESTED = 3


@dataclass(frozen=True, eq=False)
class Group:
    """Drivers that are judged on one step. `step_of` is None on that of the whole question."""

    drivers: list[str]
    posed: Posed
    step_of: str | None = None


@dataclass(frozen=True, eq=False)
class Shortlist:
    """`table` has the screen's columns for every usable driver, the best first; and `p` and `step`.

    `found_late` are tested because they show a link on all rows. So the test rows had a say in that.
    """

    inquiry: Inquiry
    groups: list[Group]
    table: pd.DataFrame
    notes: list[str]
    found_late: tuple[str, ...] = ()

    @cached_property
    def chosen(self) -> list[str]:
        return list(self.table.index[self.table["order"].notna()][:MOST_DRIVERS])

    @cached_property
    def leading(self) -> list[str]:
        """The chosen ones whose past tells something."""
        return [name for name in self.chosen if self.table.loc[name, "leads"]]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Index driver, the best first; its role, r and p, and what it stands in for."""
        table = self.table[["r", "p", "stands_in_for"]].astype({"r": float})
        roles = {
            "chosen": table.index.isin(self.chosen),
            "did not stand out": ~(table["p"] < LEVEL),
            "stand-in": table["stands_in_for"].notna(),
        }
        return table.assign(role=np.select(list(roles.values()), list(roles), "linked"))

    @cached_property
    def tested(self) -> list[str]:
        """Of many: the chosen ones, others with a link while there is room, and the best on each step."""
        if not self.inquiry.is_wide:
            return self.inquiry.usable
        table = self.table
        best = [
            next(name for name in table.index if name in own)
            for own in (set(each.drivers) for each in self.groups)
        ]
        linked = table[table["p"] < LEVEL]
        wanted = [
            *self.chosen,
            *linked.index[linked["lead"] > 0],
            *linked.index,
            *table.index[:_FEWEST_TESTED],
            *self.found_late,
        ]
        return list(dict.fromkeys([*list(dict.fromkeys(wanted))[:MOST_DRIVERS], *best]))


def shortlisted(inquiry: Inquiry, progress: Progress = no_progress) -> Shortlist:
    table, notes = _evidence(inquiry, groups := _groups(inquiry), progress, on_all_rows=False)
    return Shortlist(inquiry, groups, table, notes + _choice_notes(inquiry, table))


def with_later_rows(shortlist: Shortlist, progress: Progress) -> tuple[Shortlist, pd.DataFrame]:
    """A link may have begun in the test period. If none is chosen, those with such a link are tested too.

    Also returns the evidence on all rows of the drivers that stay untested.
    """
    if len(shortlist.tested) == len(shortlist.table):
        return shortlist, shortlist.table.iloc[:0]
    table = _evidence(shortlist.inquiry, shortlist.groups, progress, on_all_rows=True)[0]
    if not shortlist.chosen:
        late = table.index[table["p"] < LEVEL].difference(shortlist.tested, sort=False)
        shortlist = replace(shortlist, found_late=tuple(late))
    return shortlist, table.drop(shortlist.tested)


def _evidence(
    inquiry: Inquiry, groups: list[Group], progress: Progress, *, on_all_rows: bool
) -> tuple[pd.DataFrame, list[str]]:
    tables, notes = [], []
    for at, group in enumerate(groups):
        posed = group.posed
        screen = screened(
            posed,
            sorted(inquiry.columns(group.drivers, posed)),
            inquiry.columns(inquiry.given, posed),
            inquiry.shares,
            tries=inquiry.tries,
            max_lag=inquiry.max_lag_on(posed.step),
            calendar=inquiry.calendar,
            on_all_rows=on_all_rows,
            progress=part_of(progress, at, len(groups)),
        )
        table = _by_driver(screen.table, inquiry).reindex(group.drivers, columns=COLUMNS)
        tables.append(table.assign(step=pd.Series(dict.fromkeys(group.drivers, posed.step))))
        notes += screen.notes
        if group.step_of:
            notes.append(
                f"Judged in steps of {posed.step.span(1)}, as they are recorded: {listing(group.drivers)}."
            )
    table = pd.concat(tables).rename_axis("driver").sort_values(["order", "surprise"], kind="stable")
    # Either may lead, which doubles the tries.
    p = np.minimum(2 * np.exp(table["surprise"].to_numpy(float)), 1)
    p = holm(p, inquiry.tries - table["surprise"].count())
    flags = {name: table[name].eq(True) for name in ("bends", "leads")}
    return table.assign(p=p, **flags), notes


def _groups(inquiry: Inquiry) -> list[Group]:
    """A coarser driver stays with the others if its own step leaves too few rows."""
    whole, groups, by_step = inquiry.whole, [], dict[str, list[str]]()
    for name in inquiry.usable:
        if spacings := [
            whole.coarser[each] for each in inquiry.columns([name], whole) if each in whole.coarser
        ]:
            by_step.setdefault(round_step(spacings[0]).span(1), []).append(name)
    for names in by_step.values():
        step_of = inquiry.columns(names, whole)[0]
        try:
            posed = inquiry.posed(names, step_of)
        except InputError:
            continue
        if usable := [name for name in names if inquiry.columns([name], posed)]:
            groups.append(Group(usable, posed, step_of))
    coarse = {name for group in groups for name in group.drivers}
    fine = [name for name in inquiry.usable if name not in coarse]
    return [Group(fine, whole), *groups] if fine else groups


def _by_driver(table: pd.DataFrame, inquiry: Inquiry) -> pd.DataFrame:
    """A column of words takes the row of its clearest word."""
    owner = inquiry.catalogue.owner_of
    table = table.sort_values(["order", "surprise"], kind="stable").rename(index=owner)
    table = table.assign(stands_in_for=table["stands_in_for"].map(owner, na_action="ignore"))
    return table[~table.index.duplicated()]


def _choice_notes(inquiry: Inquiry, table: pd.DataFrame) -> list[str]:
    if not inquiry.is_wide:
        return []
    panel = inquiry.whole.panel([])
    start = moment(panel.times[panel.split(inquiry.shares).test])
    notes = [
        f"All {len(inquiry.drivers):,} drivers were ranked on the rows before {start}, and the best few are "
        "tested in a forecast after it. The others get a quick test of a link on all rows. To test one in "
        "full, name it."
    ]
    if len(unseen := table.index[table["surprise"].isna()]):
        notes.append(f"Not ranked, as they hardly vary before their test period: {listing(unseen)}.")
    if table["order"].count() >= MOST_DRIVERS:
        notes.append(f"At most {MOST_DRIVERS} drivers are chosen, so others may matter too.")
    return notes
