"""A recipe and the pages' choices as JSON, and back from JSON that anyone may have written."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError
from lagviz.data.prepare import checked_recipe
from lagviz.data.recipe import Recipe
from lagviz.models.registry import MODELS

_TIMES: dict[str, Callable[[str], Any]] = {
    "date": date.fromisoformat,
    "time": pd.Timestamp,
    "duration": pd.Timedelta,
}


def dumps(value: object, **options: Any) -> str:
    return json.dumps(value, default=_plain, allow_nan=False, **options)


def changed_steps(recipe: Recipe) -> dict[str, Any]:
    """As keywords of `prepare`."""
    steps = {
        each.name: getattr(recipe, each.name)
        for each in fields(recipe)
        if getattr(recipe, each.name) != each.default
    }
    if recipe.accept:
        steps["accept"] = dict(recipe.accept)
    return steps


def recipe_from(steps: object, names: list[str]) -> Recipe:
    if not isinstance(steps, dict) or not set(steps) <= {each.name for each in fields(Recipe)}:
        raise InputError("The recipe has steps that lagviz does not know.")
    times = {name: _time(steps[name]) for name in ("start", "end", "step", "base_end") if name in steps}
    return checked_recipe(names, steps | times)


def choices_from(given: object) -> tuple[dict[str, Any], list[str]]:
    """The choices that have a form that a page can use, and the names of the rest."""
    if not isinstance(given, Mapping):
        return {}, ["all"]
    kept = {name: value for name, value in given.items() if _usable(name, value)}
    return kept, [name for name in given if name not in kept]


def is_number(value: object, low: float = -1e300, high: float = 1e300) -> bool:
    return (
        isinstance(value, int | float | np.number)
        and not isinstance(value, bool)
        and bool(low <= value <= high)
    )


def _whole(value: object, low: int) -> bool:
    return isinstance(value, int) and is_number(value, low, 10**9)


def _texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _model(value: object) -> bool:
    if not (isinstance(value, list) and len(value) == 2 and isinstance(value[0], str)):
        return False
    method, setting = value
    if setting is None:
        return True
    if method in MODELS and MODELS[method].tuned_setting not in ("k", None):
        return is_number(setting, 0)
    return _whole(setting, 0)


def _optional(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: value is None or fits(value)


# The choices that pages read directly. Sliders and pickers bring any other into their range themselves.
_FORMS: dict[str, Callable[[Any], bool]] = {
    **dict.fromkeys(("clip_low", "clip_high", "max_step", "r0"), _optional(is_number)),
    **dict.fromkeys(("pca_components", "field_components"), _optional(lambda value: _whole(value, 1))),
    **dict.fromkeys(("methods", "scan_pair"), _texts),
    "cycle_length": _optional(lambda value: is_number(value, 0)),
    "factor": _optional(lambda value: is_number(value, 0.01, 1)),
    "focus": _optional(lambda value: isinstance(value, str)),
    "lab_seed": lambda value: _whole(value, 0),
    "model": _model,
    "period": _optional(lambda value: is_number(value, 2)),
    "pinned": lambda value: (
        isinstance(value, list) and len(value) <= 4 and all(is_number(each, 0.01, 1) for each in value)
    ),
    "theta0": lambda value: isinstance(value, str),
    "threshold": lambda value: is_number(value, 0),
}


def _usable(name: str, value: object) -> bool:
    if form := _FORMS.get(name.partition(" ")[0]):
        return form(value)
    return all(
        each is None or isinstance(each, str | bool) or is_number(each)
        for each in (value if isinstance(value, list) else [value])
    )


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


def _time(value: object) -> object:
    if (
        value is None
        or isinstance(value, str)
        or (isinstance(value, int | float) and is_number(value, -math.inf))
    ):
        return value
    try:
        assert isinstance(value, dict)
        ((kind, text),) = value.items()
        return _TIMES[kind](text)
    except (AssertionError, KeyError, TypeError, ValueError) as error:
        raise InputError("A time in the recipe cannot be read.") from error
