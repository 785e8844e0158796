"""Running pieces of work on a Dask cluster: the one given at the start, or Python's active client."""

import sys
import threading
import time
import weakref
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import CancelledError
from typing import Any

from lagviz.core.errors import InputError
from lagviz.core.progress import Progress

_SECONDS_TO_CONNECT = 5
_SECONDS_FOR_A_WORKER = 20
_SECONDS_BETWEEN_LOOKS = 0.02
_MOST_SENT = 6
_MOST_SENDINGS = 4

_lock = threading.RLock()
_named: dict[str, Any] = {}
_sent: weakref.WeakKeyDictionary[Any, dict[Hashable, Any]] = weakref.WeakKeyDictionary()


def connect(address: str) -> Any:
    """From here on all such work goes to this scheduler, which is tried again if it drops out."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A scheduler needs Dask. Install lagviz with its dask extra.") from error
    with _lock:
        try:
            _named[address] = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise _gone(address) from error
        return _named[address]


def client() -> Any:
    """None without a cluster."""
    with _lock:
        for address, known in _named.items():
            if known.status == "running":
                return known
            known.close()
            return connect(address)
    try:
        # A program that has a client has imported Dask, and no other should pay for that.
        active = sys.modules["distributed"].default_client()
    except (KeyError, AttributeError, ValueError):
        return None
    return None if active.asynchronous else active


def run(
    client: Any,
    task: Callable[..., Any],
    work: Callable[..., Any],
    shared: object,
    key: Hashable,
    pieces: Sequence[object],
    progress: Progress,
) -> list[Any]:
    """`task(work, shared, piece)` for each piece. The scheduler reruns those of a worker that stops.

    It cancels them if that worker held the only copy of `shared`, which is then sent again.
    """
    from distributed import KilledWorker

    address = getattr(client.scheduler, "address", "its address")
    futures: dict[int, Any] = {}
    try:
        waiting, data = list(range(len(pieces))), None
        for _ in range(_MOST_SENDINGS):
            _wait_for_a_worker(client)
            data = _on_workers(client, shared, key, lost=data)
            futures |= {at: client.submit(task, work, data, pieces[at], pure=False) for at in waiting}
            _wait_until_done(client, list(futures.values()), progress)
            waiting = [at for at, future in futures.items() if future.cancelled()]
            if not waiting:
                break
        return client.gather(list(futures.values()))
    except (KilledWorker, ImportError) as error:
        raise InputError(
            "The cluster's workers fail on this work. Check their memory, and that they have this lagviz."
        ) from error
    except (OSError, CancelledError, RuntimeError) as error:
        # Dask has no class for this error, and drops its cause on the way.
        if "deserialization of the task graph" in str(error):
            raise InputError(
                f"The Dask scheduler at {address} cannot read this work. Install this version of lagviz "
                "there too, and start it again."
            ) from error
        raise _gone(address) from error
    finally:
        for future in futures.values():
            future.release()


def release_data() -> None:
    """Lets the workers drop all that was sent to them, once no running work needs it."""
    with _lock:
        _sent.clear()


def _on_workers(client: Any, shared: object, key: Hashable, lost: Any) -> Any:
    """Sent once to every worker, though Dask drops the copies that no task needs."""
    with _lock:
        sent = _sent.setdefault(client, {})
        future = sent.pop(key, None)
        if future is None or future is lost or future.status != "finished":
            (future,) = client.scatter([shared], broadcast=True, hash=False)
        sent[key] = future
        for old in list(sent)[:-_MOST_SENT]:
            del sent[old]
        return future


def _wait_until_done(client: Any, futures: Sequence[Any], progress: Progress) -> None:
    looked = time.monotonic()
    while (done := sum(future.done() for future in futures)) < len(futures):
        progress(done / len(futures))
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        if time.monotonic() > looked + 1:
            _wait_for_a_worker(client)
            looked = time.monotonic()


def _wait_for_a_worker(client: Any) -> None:
    deadline = time.monotonic() + _SECONDS_FOR_A_WORKER
    while client.status == "running":
        if client.nthreads(callback_timeout=_SECONDS_TO_CONNECT):
            return
        if time.monotonic() > deadline:
            raise InputError("The Dask cluster has no workers. Start one, and try again.")
        time.sleep(0.2)
    raise ConnectionError(client.status)


def _gone(address: str) -> InputError:
    return InputError(
        f"The Dask scheduler at {address} cannot be reached, or has lost the work. Start it again, or run "
        "lagviz without it."
    )
