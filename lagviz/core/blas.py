"""Keeping the linear algebra libraries to one thread."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  Its BLAS must be loaded before it can be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limits BLAS to one thread. On small matrices, the pools of NumPy and SciPy slow each other down.

    A library that is already limited is left to whoever limited it. Otherwise the later of two overlapping
    callers would take that limit for the original, and restore it for good.
    """
    with _lock:
        libraries = _libraries()
        unlimited = [each.filepath for each in libraries.lib_controllers if each.num_threads != 1]
        limit = libraries.select(filepath=unlimited).limit(limits=1) if unlimited else None
    try:
        yield
    finally:
        if limit is not None:
            with _lock:
                limit.restore_original_limits()
