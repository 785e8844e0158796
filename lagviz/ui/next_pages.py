"""What the visitor is likely to open next, and the costly work that each of those pages begins with."""

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module

from lagviz.ui import variable_choice, workspace

# By page, the likeliest first.
_NEXT = {
    "data": ["drivers", "forecast"],
    "drivers": ["forecast"],
    "forecast": ["error_map", "other_models"],
    "prepare": ["forecast", "selection"],
    "lead_and_lag": ["selection"],
    "lag_regression": ["selection"],
    "selection": ["error_map", "forecast"],
    "network": ["error_map", "forecast"],
    "error_map": ["forecast"],
}
_WORK = {
    "drivers": "drivers.page:compute_ahead",
    "forecast": "forecast.page:compute_ahead",
    "other_models": "forecast.page:compute_other_models",
    "error_map": "error_map:compute_ahead",
    "selection": "selection:compute_ahead",
}
# Most pages need some of these, and would wait for them once.
_SLOW_IMPORTS = ("scipy.linalg", "scipy.special", "scipy.optimize", "scipy.ndimage", "scipy.signal", "joblib")
# On more values than this, a guess would cost too much memory and push real results out of the caches.
_MOST_VALUES = 1_000_000


def tasks_after(page: str) -> list[Callable[[], object]]:
    is_small = workspace.source().data.values.size <= _MOST_VALUES
    pages = [partial(_compute, name) for name in _NEXT.get(page, ()) if is_small]
    return [*pages, *(partial(import_module, name) for name in _SLOW_IMPORTS if name not in sys.modules)]


def _compute(name: str) -> None:
    """The page is imported here too, which would otherwise be part of the wait for it."""
    module, function = _WORK[name].split(":")
    workspace.set_variable_use(variable_choice.use_of(name))
    getattr(import_module(f"lagviz.ui.pages.{module}"), function)()
