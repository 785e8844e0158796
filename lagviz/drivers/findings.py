"""A driver's verdict, and how it reads in a sentence."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.phrases import counted, listing
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.lead import Lead
from lagviz.data.calendar.step import Step
from lagviz.evaluation.driver_gain import gain_words, is_gain, leaves_room, share_words
from lagviz.question.variables import MOST_DRIVERS

HELPS, RELATED, NONE, TOO_LITTLE = "helps", "related", "none", "too little data"
_NAMED = 3


def verdict(row: Any) -> str:
    """A gain with no sign of a link may come from a season or trend that the baseline could not learn."""
    has_gain = is_gain(row.gain, row.gain_p)
    if row.p < LEVEL:
        return HELPS if has_gain else RELATED
    return TOO_LITTLE if leaves_room(row.gain_limit) or row.may_be_season or has_gain else NONE


def ranked(table: pd.DataFrame) -> list[str]:
    """The drivers by their verdict, the chosen and the leading ones first; then by their gain or link."""
    keys = {
        "verdict": table["verdict"].map([HELPS, RELATED, NONE, TOO_LITTLE].index),
        "passed_over": ~table["chosen"],
        "untested": ~table["tested"],
        "no_lead": ~(table["lower"] > 0) & (table["verdict"] == RELATED),
        "within": (-table["gain"]).where(table["verdict"] == HELPS, table["p"]),
    }
    return list(pd.DataFrame(keys).sort_values(list(keys), kind="stable").index)


def limit_words(limit: float) -> str:
    """'under 3%'."""
    return f"under {max(math.ceil(100 * limit), 1)}%"


@dataclass(frozen=True, eq=False)
class Wording:
    """The sentences of a table whose rows count in their own `steps`.

    `reasons` says for each driver that could not be used why that is.
    """

    table: pd.DataFrame
    target: str
    steps: Mapping[str, Step]
    reasons: Mapping[str, str]

    def sentence(self, driver: str) -> str:
        if driver in self.reasons:
            return self.reasons[driver]
        row, step = self.table.loc[driver], self.steps[driver]
        text = self._linked(row, step) if row.p < LEVEL else self._unlinked(row, step)
        if row.lead_back > 0:
            text += f" {self.target} also leads {driver}, by {step.span(row.lead_back)}."
        if isinstance(row.stands_in_for, str):
            text += f" {driver} tells nothing clear beyond {row.stands_in_for}."
        return text

    def headline(self) -> str:
        """The sentence of the driver with most to say, and the others' verdicts in brief."""
        first, *others = ranked(self.table)
        if others and not (self.table["p"] < LEVEL).any():
            return self._no_link()
        rest, kinds, in_all = self.table.loc[others], dict[str, list[str]](), list[str]()
        if len(self.table) > MOST_DRIVERS:
            is_named = rest["chosen"] | (rest["verdict"] == HELPS)
            rest, in_all = rest[is_named], [self._in_all(rest[~is_named])] * (not is_named.all())
        for row in rest.itertuples():
            kinds.setdefault(self._kind(row), []).append(self._in_brief(row))
        briefly = (f"{kind}: {listing(names, _NAMED)}." for kind, names in kinds.items())
        return " ".join([self.sentence(first), *briefly, *in_all])

    def _in_all(self, others: pd.DataFrame) -> str:
        linked = int((others["p"] < LEVEL).sum())
        count = f"{linked:,} {'is' if linked == 1 else 'are'}" if linked else "none is clearly"
        return f"Of the {counted(len(others), 'other driver')}, {count} linked with {self.target}."

    def _no_link(self) -> str:
        table, is_ruled_out = self.table, self.table["verdict"] == NONE
        drivers = listing(table.index) if len(table) <= _NAMED else f"the {len(table):,} drivers"
        none = f"none of {drivers} shows a clear link with {self.target}"
        if not is_ruled_out.any():
            return f"Cannot tell: {none}, but the data does not rule out a gain either."
        limit = limit_words(table.loc[is_ruled_out, "gain_limit"].max())
        horizons = {
            self.steps[name].span(each) for name, each in table["horizon"][is_ruled_out].fillna(1).items()
        }
        ahead = f" {horizons.pop()} ahead" if len(horizons) == 1 else ""
        if is_ruled_out.all():
            return f"No: {none}. Any gain{ahead} from one of them is {limit}."
        doubtful = listing(table.index[~is_ruled_out], _NAMED)
        return f"N{none[1:]}. The data cannot tell for {doubtful}. Any gain{ahead} from another is {limit}."

    def _kind(self, row: Any) -> str:
        if row.verdict in (NONE, TOO_LITTLE):
            return "No clear link" if row.verdict == NONE else "Cannot tell"
        if isinstance(row.stands_in_for, str):
            return "Stand-ins"
        if row.verdict == HELPS:
            return "Also helping"
        return "Linked with no lead" if row.lead == 0 else "Related, with no clear gain"

    def _in_brief(self, row: Any) -> str:
        if self._kind(row) == "Stand-ins":
            return f"{row.Index} (for {row.stands_in_for})"
        remarks = ["inversely"] * int(row.sign < 0) + ["with others known ahead"] * bool(row.needs_ahead)
        return f"{row.Index} ({', '.join(remarks)})" if remarks else row.Index

    def _unlinked(self, row: Any, step: Step) -> str:
        driver, target = row.name, self.target
        ahead = f" {step.span(row.horizon if row.tested else 1)} ahead"
        if row.may_be_season:
            return (
                f"Cannot tell: {driver} and {target} move alike, but under two years of data cannot tell a "
                "link from a yearly season that they share."
            )
        if np.isnan(row.gain_limit):
            return f"There is too little data to tell whether {driver} helps to forecast {target}{ahead}."
        if is_gain(row.gain, row.gain_p):
            return (
                f"Cannot tell: {driver} shows no clear link with {target}, so its gain of {row.gain:.0%} in "
                f"the forecast{ahead} may be luck, or a shared season or trend."
            )
        if row.verdict == NONE:
            limit = limit_words(row.gain_limit)
            return f"No: {driver} shows no clear link with {target}. Any gain{ahead} is {limit}."
        return (
            f"Cannot tell whether {driver} helps to forecast {target}{ahead}: no link shows, but "
            f"{_range(row)}."
        )

    def _linked(self, row: Any, step: Step) -> str:
        driver, timing = row.name, self._timing(row, step)
        if not row.tested:
            return f"{timing}; it was not among the few that were tested in a forecast."
        ahead, leads = f"{step.span(row.horizon)} ahead", row.lower > 0 and not row.at_edge
        leads = leads and not (row.spread and (row.bends or row.lower < row.upper))
        if np.isnan(row.gain_p):
            return f"{timing}; there is too little data to test a forecast {ahead}."
        if row.verdict == HELPS:
            by = f"{ahead} by {gain_words(row.gain, row.gain_p)}"
            if row.needs_ahead:
                by += f" once the future of {row.needs_ahead} is known"
            elif row.needs_others:
                by += " beyond the other chosen drivers"
            return (
                f"{timing}, and improves its forecast {by}."
                if leads
                else f"{timing}; {driver} improves the forecast {by}."
            )
        if leaves_room(row.gain_limit):
            return f"{timing}. Cannot tell whether {driver} improves the forecast {ahead}: {_range(row)}."
        limit = f"any gain is {limit_words(row.gain_limit)}"
        if leads:
            return f"{timing}, but does not clearly improve its forecast {ahead}: {limit}."
        return f"{timing}; {driver} does not clearly improve the forecast {ahead}: {limit}."

    def _timing(self, row: Any, step: Step) -> str:
        driver, target = row.name, self.target
        r = abs(row.r) * (row.sign or 1)
        inversely = " inversely" if r < 0 else ""
        if row.at_edge:
            where = "most strongly at the longest lead that was tried"
            return f"{driver} and {target} are{inversely} linked, {where}"
        spread = row.spread and (row.bends or row.lower < row.upper)
        lead = Lead(driver, target, row.lead, r, row.lower, row.upper, spread=spread, bends=row.bends)
        if lead.is_wide:
            return lead.described(step)
        if row.lower > 0 or row.upper < 0:
            low, high = sorted([abs(row.lower), abs(row.upper)])
            interval = f" (95% interval {step.between(low, high)})" if low < high else ""
            verb = "leads" if row.lead > 0 else "follows"
            return f"{driver} {verb} {target}{inversely} by {step.span(abs(row.lead))}{interval}"
        together = f"{driver} and {target} move {'in opposite directions' if r < 0 else 'together'}"
        if row.lower == row.upper:
            return f"{together}, with no lead"
        return f"{together}, with no clear lead (95% interval {step.between(row.lower, row.upper)})"


def _range(row: Any) -> str:
    if np.isnan(row.gain_lower):
        return f"the gain could be up to {share_words(row.gain_limit)}"
    return f"the gain could be anything from {share_words(row.gain_lower)} to {share_words(row.gain_limit)}"
