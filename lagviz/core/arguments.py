"""Arguments as plain Python values, whatever array they were taken from."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def plain_arguments(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For every public function. NumPy's scalars fail checks for int, and its small integers overflow."""

    @wraps(function)
    def converted(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        return function(*plain(arguments), **plain(keywords))

    return converted


def plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    # NumPy counts a duration among its integers.
    if isinstance(value, np.timedelta64):
        # Months and years have no fixed length. As text, they get the answer that "1 months" would.
        return str(value) if np.datetime_data(value.dtype)[0] in ("Y", "M") else pd.Timedelta(value)
    if isinstance(value, np.number | np.bool_ | np.str_):
        return value.item()
    if type(value) in (list, tuple):
        return type(value)(map(plain, value))
    if type(value) is dict:
        return {name: plain(each) for name, each in value.items()}
    return value
