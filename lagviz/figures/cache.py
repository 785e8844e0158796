"""Building each figure once. Plotly checks every property, which takes longer than most analyses."""

import hashlib
import pickle
import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from lagviz.core.cache import FIGURES

Arguments = ParamSpec("Arguments")
Drawn = TypeVar("Drawn")

_MOST_BYTES = 40 * 2**20
_building = threading.local()


def remembered(draw: Callable[Arguments, Drawn]) -> Callable[Arguments, Drawn]:
    """By the content of the arguments. A page must not change the figure; another builder gets its own."""

    @wraps(draw)
    def cached(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Drawn:
        def build() -> Drawn:
            _building.inside = True
            try:
                return draw(*arguments, **keywords)
            finally:
                _building.inside = False

        if getattr(_building, "inside", False):
            return draw(*arguments, **keywords)
        key = _fingerprint((draw.__module__, draw.__qualname__, arguments, keywords))
        return build() if key is None else FIGURES.remember(key, build)

    return cached


class _Hasher:
    def __init__(self) -> None:
        self.hash, self.size = hashlib.sha256(), 0

    def write(self, part: Any) -> None:
        part = part.raw() if isinstance(part, pickle.PickleBuffer) else part
        self.size += len(part)
        if self.size > _MOST_BYTES:
            raise OverflowError
        self.hash.update(part)


def _fingerprint(value: object) -> bytes | None:
    """None if that would take longer than drawing. The pickle is only hashed, and never read."""
    hasher = _Hasher()
    try:
        pickle.dump(value, hasher, protocol=5)
    except OverflowError:
        return None
    return hasher.hash.digest()
