"""Calls that overlap in two threads, as those of two visitors do, must leave the process as it was."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from threadpoolctl import threadpool_limits

from lagviz.core.blas import one_blas_thread
from lagviz.core.thread_warnings import warnings_ignored
from tests.support import ROOT, blas_threads


class Caller:
    """A thread that enters and leaves a context when it is told to."""

    def __init__(self, context):
        self._thread, self._stack = ThreadPoolExecutor(1), ExitStack()
        self.does(self._stack.enter_context, context)

    def does(self, function, *arguments):
        return self._thread.submit(function, *arguments).result(60)

    def leaves(self):
        self.does(self._stack.close)
        self._thread.shutdown()


@pytest.mark.parametrize("first_out", [0, 1])
def test_blas_gets_its_threads_back_whichever_caller_leaves_first(three_blas_threads, first_out):
    callers = [Caller(one_blas_thread()), Caller(one_blas_thread())]
    assert blas_threads() == {1}
    callers.pop(first_out).leaves()
    with one_blas_thread():
        assert blas_threads() == {1}
    callers.pop().leaves()
    assert blas_threads() == {3}


def test_blas_gets_its_threads_back_after_many_overlaps_and_errors(three_blas_threads):
    together = threading.Barrier(4, timeout=60)

    def calls(_):
        together.wait()
        for _ in range(25):
            with pytest.raises(ZeroDivisionError), one_blas_thread():
                raise ZeroDivisionError

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(calls, range(4)))
    assert blas_threads() == {3}


def test_a_limit_of_the_callers_own_is_lowered_and_given_back(three_blas_threads):
    with threadpool_limits(2, "blas"):
        with one_blas_thread():
            assert blas_threads() == {1}
        assert blas_threads() == {2}
    assert blas_threads() == {3}


def test_a_warning_is_ignored_only_in_the_thread_that_asked_and_only_meanwhile():
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        filters = list(warnings.filters)
        first, second = Caller(warnings_ignored()), Caller(warnings_ignored(FutureWarning))
        first.does(warnings.warn, "ignored")
        second.does(warnings.warn, "ignored", FutureWarning)
        second.does(warnings.warn, "of another category")
        warnings.warn("in another thread", FutureWarning, stacklevel=1)
        first.leaves()
        second.does(warnings.warn, "still ignored", FutureWarning)
        second.leaves()
        warnings.warn("afterwards", FutureWarning, stacklevel=1)
        assert warnings.filters == filters
    assert [str(each.message) for each in shown] == ["of another category", "in another thread", "afterwards"]


def test_no_module_swaps_the_filters_of_the_whole_process():
    sources = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "lagviz").rglob("*.py")}
    assert [name for name, text in sources.items() if "catch_warnings" in text] == ["thread_warnings.py"]
    assert "catch_warnings(" not in sources["thread_warnings.py"]
