"""Keeping the linear algebra libraries to one thread."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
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
    limits = ExitStack()
    with _lock:
        libraries = _libraries()
        if unlimited := [each.filepath for each in libraries.lib_controllers if each.num_threads != 1]:
            limits.enter_context(libraries.select(filepath=unlimited).limit(limits=1))
    try:
        yield
    finally:
        with _lock:
            limits.close()
