"""Writing in the background, so that no page waits for the disk."""

import threading
from collections.abc import Callable, Hashable

# Results wait in memory, so a slow disk must not let them pile up.
_MOST_WAITING_BYTES = 2**29

Job = Callable[[], None]


class Writer:
    """One job at a time. Analyses go before fits."""

    def __init__(self) -> None:
        self._analyses: list[Job] = []
        self._fits: dict[Hashable, tuple[Job, int]] = {}
        self._fit_bytes, self._working = 0, False
        self._changed = threading.Condition()

    def add_analysis(self, job: Job) -> None:
        with self._changed:
            self._analyses.append(job)
            self._start()

    def add_fit(self, key: Hashable, job: Job, size: int) -> None:
        with self._changed:
            if key not in self._fits and self._fit_bytes + size <= _MOST_WAITING_BYTES:
                self._fits[key] = job, size
                self._fit_bytes += size
                self._start()

    def drop_fits(self) -> None:
        with self._changed:
            self._fits.clear()
            self._fit_bytes = 0

    def finish(self, most_seconds: float = 30) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._working, most_seconds)

    def _start(self) -> None:
        if not self._working:
            self._working = True
            # Not a daemon, so that an app that is stopped still finishes what it has to keep.
            threading.Thread(target=self._work, name="keeping", daemon=False).start()

    def _work(self) -> None:
        try:
            while job := self._next():
                job()
        except BaseException:
            with self._changed:
                self._working = False
                self._changed.notify_all()
            raise

    def _next(self) -> Job | None:
        with self._changed:
            if self._analyses:
                return self._analyses.pop(0)
            if self._fits:
                job, size = self._fits.pop(next(iter(self._fits)))
                self._fit_bytes -= size
                return job
            self._working = False
            self._changed.notify_all()
            return None
