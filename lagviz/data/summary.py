"""Series, their times and their gaps, in a sentence."""

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment, percent
from lagviz.data.labels import SITE, VARIABLE, is_labelled
from lagviz.data.timegrid import closed_rows, infer_step, is_scattered, on_grid

_MOST_WITH_OWN_CALENDAR = 50


def with_skipped_times(values: pd.DataFrame) -> pd.DataFrame:
    """Times that a regular step skips become gaps; uneven times stay as they are."""
    try:
        return on_grid(values)[0]
    except InputError:
        return values


def true_gaps(values: pd.DataFrame) -> pd.DataFrame:
    """With a row for every step. A series that is closed on Sundays has no gap there, though others go on."""
    gaps = with_skipped_times(values).isna()
    if gaps.shape[1] == 1 or gaps.any().sum() > _MOST_WITH_OWN_CALENDAR or infer_step(gaps.index) is None:
        return gaps
    closed = np.column_stack([closed_rows(gaps.index, empty) for empty in gaps.to_numpy().T])
    # Times at which all are empty have been said to be open.
    return gaps & ~(closed & closed[~gaps.all(axis=1)].any(axis=0))


def calendar_of(values: pd.DataFrame) -> str:
    if (step := infer_step(values.index)) is None:
        return "uneven times"
    if is_scattered(values.index):
        return f"scattered times, on a step of {step.span(1)}"
    described = step.calendar.described if step.calendar else ""
    return f"every {step.every} ({described})" if described else f"every {step.every}"


def extent_of(values: pd.DataFrame, sites: pd.DataFrame | None) -> str:
    times, contents = values.index, _contents(values, sites)
    if len(times) == 1:
        return f"{contents} at one time, {moment(times[0])}"
    step = infer_step(times)
    if step is None:
        spacing = f"at {len(times):,} uneven times"
    elif is_scattered(times):
        spacing = f"at {len(times):,} scattered times"
    else:
        spacing = f"every {step.every}"
    return f"{contents}, {spacing} from {moment(times[0])} to {moment(times[-1])}"


def gaps_of(values: pd.DataFrame, filled: pd.DataFrame) -> str:
    """'2% of the values missing', or 'no gaps'."""
    shares = {
        "missing": true_gaps(values).to_numpy().mean(),
        "filled": filled.to_numpy().mean(),
    }
    parts = [f"{percent(share)} of the values {kind}" for kind, share in shares.items() if share]
    return " and ".join(parts) or "no gaps"


def _contents(values: pd.DataFrame, sites: pd.DataFrame | None) -> str:
    """'110 series of cases and deaths at 55 sites'."""
    series = counted(values.shape[1], "series")
    if sites is None or not is_labelled(sites):
        return series
    sited = sites[SITE].notna()
    local, general = (listing(sites[VARIABLE][rows].unique(), 3) for rows in (sited, ~sited))
    if not local:
        return f"{series} of {general}"
    text = f"{series} of {local} at {counted(sites[SITE].nunique(), 'site')}"
    return f"{text} and of {general}" if general else text
