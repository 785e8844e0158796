"""The table of verdicts, with a row for every driver."""

from typing import Any

import numpy as np
import pandas as pd

from lagviz.data.calendar.step import Step
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.findings import HELPS, NONE, RELATED, TOO_LITTLE, limit_words
from lagviz.evaluation.driver_gain import gain_words
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import choose
from lagviz.ui.widgets import display

_VERDICTS = {HELPS: "Helps", RELATED: "Related", NONE: "No clear link", TOO_LITTLE: "Cannot tell"}
_DIRECTIONS = {1: "Same way", -1: "Opposite", 0: "Bends"}


def verdict_table(result: Explanation, table: pd.DataFrame, where: str) -> None:
    """Each row of `table` counts in its driver's own step. `where` ends the title."""
    site, inquiry = workspace.asked().site, result._shortlist.inquiry
    rows = [(row, result._steps.get(row.Index, result._step)) for row in table.itertuples()]
    is_by_word = table.index.isin(inquiry.in_words) & table["sign"].notna()
    readable = {
        "Driver": table.index,
        "Verdict": table["verdict"].map(_VERDICTS),
        "Lead (95% interval)": [lead_cell(row, step) for row, step in rows],
        "Direction": table["sign"].map(_DIRECTIONS).fillna("").mask(is_by_word, "By word"),
        "Horizon": ["" if np.isnan(row.horizon) else step.span(row.horizon) for row, step in rows],
        "Gain": [_gain_cell(row) for row, _ in rows],
    }
    numbers = result.table_at(site) if site else result.table.assign(sentence=pd.Series(result.sentences))
    if site is None:
        beyond = gain_cells(table["gain_over_others"], table["over_others_p"])
        readable["Beyond the chosen"] = np.where(table["tested"], beyond, "")
        readable["Chosen, or stand-in for"] = (
            table["stands_in_for"].fillna("").mask(table["chosen"], "Chosen")
        )
    display.table(
        f"Verdicts{where}",
        "verdicts",
        readable,
        numbers.loc[table.index],
        "A driver with a gain, but none beyond the other chosen ones, tells what they tell already. Each p "
        "allows for the number of drivers. Click a driver that was tested to see its figures.",
        lambda row: choose("drivers_focus", table.index[row]),
    )
    for row, step in rows:
        if row.needs_others:
            ahead = f", and {row.needs_ahead} known {step.span(row.horizon)} ahead" if row.needs_ahead else ""
            display.caption(
                f"* The gain of {row.Index} is with the other chosen drivers in both forecasts{ahead}."
            )
    if site is None and not np.isnan(result.gain_p):
        which = "The chosen drivers" if inquiry.is_wide else "All drivers"
        gain = f"{gain_words(result.gain, result.gain_p)}, {result._step.span(result.horizon)} ahead"
        display.caption(f"{which} together gain {gain}{'' if result.given else ', as on Forecast'}.")


def lead_cell(row: Any, step: Step) -> str:
    if np.isnan(row.lead):
        return "None found"
    text = step.span(row.lead).replace("-", "−")
    return text if row.lower == row.upper else f"{text} ({step.between(row.lower, row.upper)})"


def gain_cells(gains: pd.Series, chances: pd.Series) -> list[str]:
    return [_gain(gain, p) for gain, p in zip(gains, chances, strict=True)]


def _gain_cell(row: Any) -> str:
    if row.verdict == NONE:
        return limit_words(row.gain_limit).capitalize()
    return _gain(row.gain, row.gain_p) + " *" * int(row.needs_others)


def _gain(gain: float, p: float) -> str:
    return "Not tested" if np.isnan(gain) else gain_words(gain, p)
