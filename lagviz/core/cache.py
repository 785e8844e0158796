"""Memory-bounded caches of results, keyed on the content they were computed from."""

import dataclasses
import hashlib
import sys
import threading
from collections.abc import Callable, Hashable
from operator import itemgetter
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd
from cachetools import LRUCache

T = TypeVar("T")
_ABSENT = object()


class Cache:
    """A least-recently-used cache that threads can share. Callers must not change what they get back."""

    def __init__(self, max_bytes: int) -> None:
        # Each entry is a value and its size, which is measured outside the lock.
        self._entries: LRUCache[Hashable, tuple[Any, int]] = LRUCache(max_bytes, getsizeof=itemgetter(1))
        self._lock = threading.Lock()
        self._key_locks: WeakValueDictionary[Hashable, threading.RLock] = WeakValueDictionary()

    def get(self, key: Hashable, default: Any = None) -> Any:
        with self._lock:
            return self._entries.get(key, (default, 0))[0]

    def put(self, key: Hashable, value: object) -> None:
        if (size := size_of(key) + size_of(value)) <= self._entries.maxsize:
            with self._lock:
                self._entries[key] = (value, size)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The cached value, computed if need be. A thread waits for what another is already computing."""
        with self._lock:
            key_lock = self._key_locks.setdefault(key, threading.RLock())
        with key_lock:
            value = self.get(key, _ABSENT)
            if value is _ABSENT:
                self.put(key, value := compute())
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()


# Apart, so that bulky coefficients never push out the small results made from them.
FITS = Cache(max_bytes=400 * 2**20)
RESULTS = Cache(max_bytes=400 * 2**20)
FIGURES = Cache(max_bytes=50 * 2**20)


def digest(*parts: pd.DataFrame | np.ndarray | bytes | None) -> str:
    """A fingerprint of every value and label."""
    fingerprint = hashlib.sha256()
    for part in parts:
        if isinstance(part, pd.DataFrame):
            fingerprint.update(
                repr((list(part.columns), part.index.names, str(part.index.dtype), part.shape)).encode()
            )
            if (part.dtypes == np.float64).all():
                fingerprint.update(np.ascontiguousarray(part.to_numpy()).data)
                part = part.index
            fingerprint.update(pd.util.hash_pandas_object(part).to_numpy().tobytes())
        elif isinstance(part, np.ndarray):
            fingerprint.update(repr(part.shape).encode())
            fingerprint.update(part.ravel().view(np.uint8).data)
        else:
            fingerprint.update(part or b"")
        fingerprint.update(b"|")
    return fingerprint.hexdigest()


def size_of(value: object) -> int:
    """An estimate of the bytes that it holds."""
    if isinstance(value, str | float | int):
        return sys.getsizeof(value)
    if isinstance(value, pd.DataFrame):
        return _size_of_table(value)
    if isinstance(value, pd.Series):
        return value.memory_usage()
    if hasattr(value, "nbytes"):
        return value.nbytes
    if hasattr(value, "to_plotly_json"):
        return size_of(value.to_plotly_json())
    if dataclasses.is_dataclass(value):
        return size_of(vars(value))
    if isinstance(value, dict):
        return size_of(list(value.values()))
    if isinstance(value, list | tuple):
        return sys.getsizeof(value) + sum(map(size_of, value))
    return sys.getsizeof(value)


def _size_of_table(table: pd.DataFrame) -> int:
    """As `memory_usage`, which makes a Series of each column and so is slow for thousands of them."""
    kinds = table.dtypes.tolist()
    if all(isinstance(kind, np.dtype) for kind in kinds):
        return table.index.memory_usage() + len(table) * sum(kind.itemsize for kind in kinds)
    return int(table.memory_usage().sum())
