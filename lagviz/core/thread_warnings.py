"""Ignoring a library's warnings in one thread, and nowhere else.

`warnings.catch_warnings` swaps the filters of the whole process. When two threads overlap in it, each hides
the other's warnings, and the last to leave can put back filters that hide them for good.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_thread = threading.local()


class _AsksTheThread(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return issubclass(category, getattr(_thread, "ignored", ()))


class _IgnoredHere(Warning, metaclass=_AsksTheThread):
    """To a filter, a warning is of this category if the thread that raises it ignores it."""


_FILTER = ("ignore", None, _IgnoredHere, None, 0)


@contextmanager
def warnings_ignored(category: type[Warning] = Warning) -> Iterator[None]:
    """A filter that is added meanwhile goes first, as statsmodels' do when it is imported."""
    before = getattr(_thread, "ignored", ())
    filters: Any = warnings.filters
    _thread.ignored = (*before, category)
    filters.insert(0, _FILTER)
    try:
        yield
    finally:
        _thread.ignored = before
        # It is gone already if someone has reset the filters.
        with suppress(ValueError):
            filters.remove(_FILTER)
