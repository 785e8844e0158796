import gc
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import scipy.linalg  # noqa: F401  Its BLAS must be loaded before it can be set.
from hypothesis import settings
from threadpoolctl import threadpool_limits

import lagviz
from benchmarks.sewage import RECIPE
from lagviz.core.cache import FITS, RESULTS
from lagviz.models.linear.nested_solver import Design
from lagviz.ui.session import lines
from lagviz.ui.session.launch import LAUNCH, Launch
from lagviz.ui.shell import ahead
from tests import shortcuts
from tests.support import blas_threads, real
from tests.visit import Visit

# For the servers and workers that tests start: two at once would fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Plotly and Streamlit make so many small objects that collecting them would take much of the run.
gc.set_threshold(100_000)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests that are marked as slow")
    parser.addoption(
        "--long", action="store_true", help="run the tests that are marked as long, and no others"
    )


def pytest_configure(config):
    if config.option.long:
        config.option.markexpr = "long"
    elif config.option.quick:
        config.option.markexpr = "not slow and not long"
    elif not config.option.markexpr:
        config.option.markexpr = "not long"


@pytest.fixture(scope="session", autouse=True)
def _shortcuts():
    with pytest.MonkeyPatch.context() as patch:
        shortcuts.apply(patch)
        # Work in the background would disturb the tests that count fits. The browser tests have it.
        patch.setattr(ahead, "_MOST_VALUES", 0)
        patch.setattr(ahead, "_import_libraries", lambda: None)
        yield


@pytest.fixture(scope="session")
def sewage_raw():
    return lagviz.read(real("sewage/rivm.csv"), real("sewage/plants.csv"))


@pytest.fixture(scope="session")
def sewage(sewage_raw):
    return lagviz.prepare(sewage_raw, **RECIPE)


@pytest.fixture
def solves(monkeypatch):
    """Starts from empty caches, and lists every least-squares solve."""
    FITS.clear()
    RESULTS.clear()
    calls, solve = [], Design.solve

    def counted(self, *arguments):
        calls.append(arguments)
        return solve(self, *arguments)

    monkeypatch.setattr(Design, "solve", counted)
    return calls


@pytest.fixture
def three_blas_threads():
    """Tests run with one, which would hide whether lagviz sets a limit and lifts it."""

    def in_passing_thread(function, *arguments):
        # A thread that has set a limit keeps all others from changing it, for as long as it lives.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(function, *arguments).result()

    limit = in_passing_thread(threadpool_limits, 3, "blas")
    if blas_threads() != {3}:
        pytest.skip("this BLAS has no threads that can be set")
    yield
    in_passing_thread(limit.restore_original_limits)


@pytest.fixture(autouse=True)
def _fresh_server():
    yield
    vars(LAUNCH).update(vars(Launch()))
    lines.SHELVES.clear()


@pytest.fixture
def visit_with(tmp_path):
    def start(values, sites=None):
        """`values` is a table, or the path of a file."""
        LAUNCH.shared, LAUNCH.file, LAUNCH.sites = True, values, None
        if not isinstance(values, Path):
            LAUNCH.file = tmp_path / "lagviz_data.csv"
            values.to_csv(LAUNCH.file)
        if sites is not None:
            LAUNCH.sites = tmp_path / "lagviz_sites.csv"
            sites.to_csv(LAUNCH.sites)
        return Visit()

    return start
