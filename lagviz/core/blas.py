"""Keeping the linear algebra libraries to one thread."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_limit_lock = threading.Lock()
_limit_users: list[Any] = []


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  Its BLAS must be loaded before it can be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """NumPy and SciPy each bring a thread pool, and on small matrices the two slow each other down.

    The limit is the whole process's, so the last visitor to finish restores what the first one found.
    """
    with _limit_lock:
        _limit_users.append(_limit_users[0] if _limit_users else _blas().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _limit_lock:
            limit = _limit_users.pop()
            if not _limit_users:
                limit.restore_original_limits()
