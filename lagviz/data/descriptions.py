"""A Dataset in a sentence."""

from typing import TYPE_CHECKING

import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing, moment, percent
from lagviz.data.labels import SITE, VARIABLE, is_labelled
from lagviz.data.quality import outside_records
from lagviz.data.recipe import Recipe
from lagviz.data.timegrid import infer_step, on_grid

if TYPE_CHECKING:
    from lagviz.data.dataset import Dataset

_FEWEST_ROWS = 9
_MOST_OUTSIDE = 0.4


def with_skipped_times(values: pd.DataFrame) -> pd.DataFrame:
    """Times that a regular step skips become gaps; uneven times stay as they are."""
    try:
        return on_grid(values)[0]
    except InputError:
        return values


def extent(data: "Dataset") -> str:
    """'64 series, every day from 2023-01-01 to 2023-12-31'."""
    times = data.values.index
    if len(times) == 1:
        return f"{_contents(data)} at one time, {moment(times[0])}"
    step = infer_step(times)
    if step is None:
        spacing = f"at {len(times):,} uneven times"
    elif 2 * len(times) < len(with_skipped_times(data.values.iloc[:, :1])):
        spacing = f"at {len(times):,} scattered times"
    else:
        spacing = f"every {step.span(1).removeprefix('1 ')}"
    return f"{_contents(data)}, {spacing} from {moment(times[0])} to {moment(times[-1])}"


def _contents(data: "Dataset") -> str:
    """'110 series of cases and deaths at 55 sites'."""
    series = counted(data.values.shape[1], "series")
    if data.sites is None or not is_labelled(data.sites):
        return series
    sited = data.sites[SITE].notna()
    local, general = (listing(data.sites[VARIABLE][rows].unique(), 3) for rows in (sited, ~sited))
    if not local:
        return f"{series} of {general}"
    text = f"{series} of {local} at {counted(data.sites[SITE].nunique(), 'site')}"
    return f"{text} and of {general}" if general else text


def data_finding(data: "Dataset") -> str:
    gaps = with_skipped_times(data.values).isna().to_numpy().mean()
    parts = [f"{percent(gaps)} of the values missing"] if gaps else []
    if filled := data.filled.to_numpy().mean():
        parts.append(f"{percent(filled)} of the values filled")
    return f"{extent(data)}, with {' and '.join(parts) or 'no gaps'}."


def value_title(data: "Dataset") -> str:
    """What the numbers have become, for an axis."""
    recipe = data.recipe or Recipe()
    steps = {"log10": recipe.log10, "less season": recipe.season, "standardised": recipe.standardise}
    taken = ", ".join(name for name, on in steps.items() if on)
    kind = "Change" if recipe.difference else "Value"
    return f"{kind} ({taken})" if taken else kind


def readiness(data: "Dataset", *, needs_steps: bool) -> str:
    outside = outside_records(data.values.mask(data.filled))
    if len(data.values) < _FEWEST_ROWS:
        return "Too short for the models"
    if outside.to_numpy().mean() > _MOST_OUTSIDE:
        return "The series overlap too little for the models to be trusted"
    return "Not yet ready for the models" if needs_steps else "Ready for the models"


def baseline_note(data: "Dataset") -> list[str]:
    if data.recipe is None or not data.recipe.difference:
        return []
    return ["The values are changes. Repeating the last change is easy to beat, so that lead says little."]
