"""What the benchmarks share."""

import time
from collections.abc import Callable

from lagviz.core.cache import FITS, RESULTS


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """In seconds. The best run is the one least disturbed by the rest of the machine."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def cold_time(work: Callable[[], object], repeats: int = 3) -> float:
    """With nothing cached."""

    def afresh() -> None:
        FITS.clear()
        RESULTS.clear()
        work()

    return best_time(afresh, repeats)
