"""Keeping the linear algebra libraries to one thread."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  Its BLAS must be loaded before it can be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


class _Limit:
    """One limit for the whole process, from its first user until its last.

    threadpoolctl lets only the thread that set a limit lift it, and that user need not be the last to
    finish. So a thread of our own does both.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0

    def join(self) -> None:
        with self._lock:
            if not self._users:
                applied, self._released = threading.Event(), threading.Event()
                arguments = (_libraries(), applied, self._released)
                self._holder = threading.Thread(target=_hold, args=arguments, daemon=True)
                self._holder.start()
                applied.wait()
            self._users += 1

    def leave(self) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._released.set()
                self._holder.join()


def _hold(libraries: Any, applied: threading.Event, released: threading.Event) -> None:
    try:
        before = libraries.info()
        limit = libraries.limit(limits=1)
        # If nothing changed, the limit is someone else's, and so is the task of lifting it.
        is_ours = libraries.info() != before
    finally:
        applied.set()
    if is_ours:
        released.wait()
        limit.restore_original_limits()


_LIMIT = _Limit()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """NumPy and SciPy each bring a thread pool, and on small matrices the two slow each other down."""
    _LIMIT.join()
    try:
        # Some builds of BLAS have a limit per thread, which only that thread can set.
        libraries = _libraries()
        unlimited = [each.filepath for each in libraries.lib_controllers if each.num_threads != 1]
        with libraries.select(filepath=unlimited).limit(limits=1) if unlimited else nullcontext():
            yield
    finally:
        _LIMIT.leave()
