"""Spreading independent pieces of work over the cores, or over a Dask cluster."""

import secrets
import threading
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from functools import cache
from typing import Any, TypeVar

from lagviz.core import cluster
from lagviz.core.blas import one_blas_thread
from lagviz.core.progress import Progress, no_progress, part_of

Shared = TypeVar("Shared")
Piece = TypeVar("Piece")
Result = TypeVar("Result")

_SECONDS_BETWEEN_REPORTS = 0.1
_worker = threading.local()


def spread(
    work: Callable[[Shared, Piece, Progress], Result],
    shared: Shared,
    pieces: Sequence[Piece],
    progress: Progress = no_progress,
    *,
    key: Hashable = None,
    in_threads: bool = True,
) -> list[Result]:
    """A parallel map: the results of `work`, in the order of the pieces.

    Only the caller's thread calls `progress`.
    With a `key` that identifies `shared`, the work goes to the cluster if there is one. Work that holds
    Python's lock most of the time is slower `in_threads` than in one.
    """
    nested = getattr(_worker, "busy", False)
    if key is not None and pieces and not nested and (client := cluster.client()):
        return cluster.run(client, _as_worker, work, shared, key, pieces, progress)
    if nested or not in_threads or len(pieces) < 2 or cores() == 1:
        with one_blas_thread():
            return [
                work(shared, piece, part_of(progress, at, len(pieces))) for at, piece in enumerate(pieces)
            ]
    abandoned = threading.Event()

    def check(done: float) -> None:
        if abandoned.is_set():
            raise CancelledError

    pool = ThreadPoolExecutor(min(cores(), len(pieces)))
    try:
        with one_blas_thread():
            waiting = futures = [pool.submit(_as_worker, work, shared, piece, check) for piece in pieces]
            while waiting:
                progress(1 - len(waiting) / len(futures))
                waiting = list(wait(waiting, _SECONDS_BETWEEN_REPORTS).not_done)
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)


def fresh_key(pieces: Sequence[object]) -> Hashable:
    """A key for data that serves one call of `spread`. None for a single piece, not worth sending."""
    return secrets.token_hex(16) if len(pieces) > 1 else None


def slices(count: int, least: int, most_parts: int = 32) -> list[slice]:
    """Slices that cover `count` items. They do not depend on the machine, so neither do the results."""
    size = max(least, -(-count // most_parts))
    return [slice(first, first + size) for first in range(0, count, size)]


@cache
def cores() -> int:
    import joblib

    return joblib.cpu_count()


def _as_worker(
    work: Callable[..., Any], shared: object, piece: object, progress: Progress = no_progress
) -> Any:
    _worker.busy = True
    try:
        with one_blas_thread():
            return work(shared, piece, progress)
    finally:
        _worker.busy = False
