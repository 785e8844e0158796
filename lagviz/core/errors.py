"""The one error a user can cause, and the argument checks that raise it."""

import math
from collections.abc import Collection
from numbers import Integral, Real


class InputError(ValueError):
    """Something the user can put right. The message names the cause and the remedy."""


class LimitError(InputError):
    """The data is too large."""


def whole_number(name: str, value: object, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def checked_horizon(horizon: object, rows: int, *, always: int = 0) -> int:
    """No further ahead than the data reach back, or than is `always` allowed."""
    if (steps := whole_number("The horizon", horizon, least=1)) > max(rows, always):
        raise InputError(f"A horizon of {steps:,} is longer than the data's {rows:,} steps. Shorten it.")
    return steps


def finite_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}.")
    return float(value)


def pair(name: str, value: object) -> tuple[object, object]:
    if isinstance(value, str) or not isinstance(value, Collection) or len(value) != 2:
        raise InputError(f"{name} must be a pair, the lower end first, not {value!r}.")
    first, second = value
    return first, second


def one_of(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {value!r}.")
    return value
