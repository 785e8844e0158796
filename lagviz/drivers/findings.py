"""A driver's verdict, and how it reads in a sentence."""

from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.phrases import listing
from lagviz.correlation.lagged import LEVEL
from lagviz.correlation.lead import Lead
from lagviz.data.timegrid import Step
from lagviz.evaluation.driver_gain import gain_words, is_gain

HELPS, RELATED, NONE, TOO_LITTLE = "helps", "related", "none", "too little data"
_IN_BRIEF = {
    HELPS: "Also helping",
    RELATED: "Related, with no clear gain",
    NONE: "No clear link",
    TOO_LITTLE: "Too little data",
}


def verdict(row: Any) -> str:
    """A gain with no sign of a link comes from a season or trend that the baseline could not learn."""
    if row.p < LEVEL:
        return HELPS if is_gain(row.gain, row.gain_p) else RELATED
    return TOO_LITTLE if np.isnan(row.gain_p) or row.may_be_season else NONE


def sentence(row: Any, target: str, horizon: int, step: Step) -> str:
    """`row` is a driver's row of an Explanation's table."""
    driver, ahead = row.name, f"{step.span(horizon)} ahead"
    if row.may_be_season:
        return (
            f"Cannot tell: {driver} and {target} move alike, but under two years of data cannot tell a link "
            "from a yearly season that they share."
        )
    if row.verdict == TOO_LITTLE:
        return f"There is too little data to tell whether {driver} helps to forecast {target} {ahead}."
    if row.verdict == NONE and is_gain(row.gain, row.gain_p):
        return (
            f"No: {driver} shows no clear link with {target}. Its gain of {row.gain:.0%} in the forecast "
            f"{ahead} may be luck, or a shared season or trend."
        )
    if row.verdict == NONE:
        return (
            f"No: {driver} shows no clear link with {target}, "
            f"and does not clearly improve its forecast {ahead}."
        )
    timing, leads = _timing(row, target, step), row.lower > 0 and not (row.at_edge or row.spread)
    if np.isnan(row.gain_p):
        return f"{timing}; there is too little data to test a forecast {ahead}."
    if row.verdict == HELPS:
        by = f"{ahead} by {gain_words(row.gain, row.gain_p)}"
        return (
            f"{timing}, and improves its forecast {by}."
            if leads
            else f"{timing}; {driver} improves the forecast {by}."
        )
    if leads:
        return f"{timing}, but does not clearly improve its forecast {ahead}."
    return f"{timing}; {driver} does not clearly improve the forecast {ahead}."


def headline(table: pd.DataFrame, sentences: dict[str, str], target: str) -> str:
    """The sentence of the driver with most to say, and the others' verdicts in brief."""
    first, *others = ranked(table)
    if others and (table["verdict"] == NONE).all() and not is_gain(table["gain"], table["gain_p"]).any():
        drivers = listing(table.index) if len(table) <= 3 else f"the {len(table)} drivers"
        return f"No: none of {drivers} shows a clear link with {target}, or clearly improves its forecast."
    rest = [
        f"{words}: {listing(names, 3)}."
        for kind, words in _IN_BRIEF.items()
        if (names := [name for name in others if table.loc[name, "verdict"] == kind])
    ]
    return " ".join([sentences[first], *rest])


def ranked(table: pd.DataFrame) -> list[str]:
    """The drivers by their verdict; then by their gain if they help, and else by the evidence of a link."""
    order = table["verdict"].map(list(_IN_BRIEF).index)
    within = (-table["gain"]).where(table["verdict"] == HELPS, table["p"])
    return list(pd.DataFrame({"order": order, "within": within}).sort_values(["order", "within"]).index)


def _timing(row: Any, target: str, step: Step) -> str:
    driver, inversely = row.name, " inversely" if row.r < 0 else ""
    if row.at_edge:
        return (
            f"{driver} and {target} are{inversely} linked, most strongly at the longest lead that was tried"
        )
    lead = Lead(driver, target, row.lead, row.r, row.lower, row.upper, spread=row.spread, bends=row.bends)
    if lead.is_wide:
        return lead.described(step)
    if row.lower > 0 or row.upper < 0:
        low, high = sorted([abs(row.lower), abs(row.upper)])
        interval = f" (95% interval {step.between(low, high)})" if low < high else ""
        verb = "leads" if row.lead > 0 else "follows"
        return f"{driver} {verb} {target}{inversely} by {step.span(abs(row.lead))}{interval}"
    together = f"{driver} and {target} move {'in opposite directions' if row.r < 0 else 'together'}"
    if row.lower == row.upper:
        return f"{together}, with no lead"
    return f"{together}, with no clear lead (95% interval {step.between(row.lower, row.upper)})"
