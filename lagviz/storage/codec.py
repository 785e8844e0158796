"""An analysis without its data as JSON, and back from JSON that anyone may have written.

Addresses, saved files and the kept folder all hold this form. What cannot be read costs only itself.
"""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from datetime import date, datetime, timedelta
from typing import Any

import msgspec
import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.dataset import Dataset
from lagviz.data.prepare import checked_recipe
from lagviz.data.recipe import Recipe
from lagviz.storage.analysis import Analysis, Origin, Pin
from lagviz.storage.figure_json import check_figure
from lagviz.storage.upgrades import upgraded_settings

# Whatever a missing, mistyped or misshapen part can raise on its way in.
FAULTS = (ValueError, LookupError, TypeError, AttributeError, OSError, RuntimeError, OverflowError)
_TIMES: dict[str, Callable[[str], Any]] = {
    "date": date.fromisoformat,
    "time": pd.Timestamp,
    "duration": pd.Timedelta,
}


def encoded(analysis: Analysis) -> dict[str, Any]:
    """The pins are without their figures, which are large and so are stored beside it."""
    return {
        "recipe": analysis.recipe.keywords,
        "settings": analysis.settings,
        "pins": [
            {each.name: getattr(pin, each.name) for each in fields(pin) if each.name != "figure"}
            for pin in analysis.pins
        ],
    }


def decoded(origin: Origin, work: Mapping[str, Any], figures: Sequence[str] = ()) -> Analysis:
    steps, settings, notes = upgraded_settings(work["recipe"], work["settings"])
    recipe, unusable = _usable_steps(steps, origin.data)
    pins = tuple(
        msgspec.convert(entry | {"figure": check_figure(figure)}, Pin)
        for entry, figure in zip(work["pins"], figures, strict=True)
    )
    analysis = Analysis(origin, recipe, pins=pins)
    for name, value in settings.items():
        try:
            analysis = analysis.with_setting(name, value)
        except FAULTS:
            unusable.append(name)
    if unusable:
        notes.append(f"Settings that could not be read are at their defaults: {listing(unusable)}.")
    return replace(analysis, notes=tuple(notes))


def dumps(value: object, **options: Any) -> str:
    return json.dumps(value, default=_plain, allow_nan=False, **options)


def recipe_from(steps: Mapping[str, Any], data: Dataset) -> Recipe:
    if not set(steps) <= {each.name for each in fields(Recipe)}:
        raise InputError("The recipe has steps that lagviz does not know.")
    times = {name: _time(steps[name]) for name in ("start", "end", "step", "base_end") if name in steps}
    return checked_recipe(data, {**steps, **times})


def _usable_steps(steps: Mapping[str, Any], data: Dataset) -> tuple[Recipe, list[str]]:
    """Also the names of the others."""
    kept: dict[str, Any] = {}
    for name, value in steps.items():
        try:
            # Only a seed depends on another step.
            recipe_from({name: value} | ({"fill": kept.get("fill")} if name == "fill_seed" else {}), data)
        except FAULTS:
            continue
        kept[name] = value
    return recipe_from(kept, data), [name for name in steps if name not in kept]


def _plain(value: object) -> object:
    if isinstance(value, datetime | np.datetime64):
        return {"time": pd.Timestamp(value).isoformat()}
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, timedelta | np.timedelta64):
        return {"duration": pd.Timedelta(value).isoformat()}
    if isinstance(value, pd.DateOffset):
        return value.freqstr
    if isinstance(value, np.generic):
        return value.item()
    raise InputError(
        f"A {type(value).__name__} among the settings cannot be saved. Give it as text or a number."
    )


def _time(value: Any) -> object:
    if value is None or isinstance(value, str) or (isinstance(value, int | float) and math.isfinite(value)):
        return value
    ((kind, text),) = value.items()
    return _TIMES[kind](text)
