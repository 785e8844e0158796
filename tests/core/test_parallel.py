"""The same work in one thread, on all cores, and on a Dask cluster of processes on this machine."""

import os
import signal
import sys
import threading
import time
import types
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import lagviz
from benchmarks.browser import free_port
from lagviz.cli import main
from lagviz.core import cluster, parallel
from lagviz.core.cache import FITS, RESULTS, Cache
from lagviz.data.panel import as_panel
from lagviz.evaluation.score_table import score_table
from lagviz.models.registry import build
from lagviz.models.trial import Trial
from tests.support import blas_threads, long_case, panel

DATA = panel(400, 60)
KS = [1, 5, 20, 40, 50]


def results():
    FITS.clear()
    RESULTS.clear()
    grid = [lagviz.sweep(DATA, method, p, KS).table for method in ("knn", "pca") for p in (2, 7)]
    rolling = [
        lagviz.backtest(DATA, method, 2, k, window=60).forecasts for method, k in (("corr", 2), ("pooled", 3))
    ]
    return [*grid, *rolling]


def assert_equal(found, expected):
    for first, second in zip(found, expected, strict=True):
        pd.testing.assert_frame_equal(first, second, rtol=1e-10)


@pytest.fixture(scope="module")
def alone():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parallel, "cores", lambda: 1)
        return results()


@pytest.fixture
def workers(alone, monkeypatch):
    monkeypatch.setattr(cluster, "_named", {})
    # A new process would run the main module again, and after a page test that is the app.
    monkeypatch.setitem(sys.modules, "__main__", types.ModuleType("__main__"))
    quiet = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **quiet) as local:
        yield local
        for client in cluster._named.values():
            client.close()


@pytest.mark.slow
def test_threads_give_the_same_results(alone, monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 4)
    assert_equal(results(), alone)


def test_pieces_run_side_by_side_each_with_one_blas_thread(three_blas_threads, monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 3)
    together = threading.Barrier(3, timeout=60)

    def work(shared, piece, progress):
        together.wait()
        return piece, blas_threads()

    assert parallel.spread(work, None, range(3)) == [(0, {1}), (1, {1}), (2, {1})]
    assert blas_threads() == {3}


@pytest.mark.slow
def test_a_cluster_gets_the_data_once_and_survives_a_stopped_worker(alone, workers, monkeypatch):
    with Client(workers) as client:
        sent, scatter = [], client.scatter
        monkeypatch.setattr(
            client, "scatter", lambda data, **options: sent.append(data) or scatter(data, **options)
        )
        assert_equal(results(), alone)
        assert len(sent) == 1
        victims = list(client.run(os.getpid).values())[:1]

        def stop_one(done):
            if victims:
                os.kill(victims.pop(), signal.SIGKILL)

        FITS.clear()
        RESULTS.clear()
        table = score_table(as_panel(DATA), build("knn", 7), KS, Trial(), stop_one)
        assert_equal([table.drop(columns="validation_skill")], alone[1:2])
        assert not victims


@pytest.mark.slow
def test_explain_links_and_auto_run_on_a_cluster_with_the_same_results(workers, monkeypatch):
    def tables():
        FITS.clear()
        RESULTS.clear()
        return [
            lagviz.explain(DATA, "s1", ["s0"]).by_horizon,
            lagviz.links(panel(400, 90), 3).table,
            lagviz.backtest(panel(150, 4), "auto").forecasts,
        ]

    expected, ran, run = tables(), set(), cluster.run
    monkeypatch.setattr(cluster, "run", lambda *given: ran.add(given[2].__name__) or run(*given))
    with Client(workers):
        assert_equal(tables(), expected)
    assert ran >= {"_backtest", "_fit_some", "_searched", "_part"}


def test_threads_that_want_the_same_result_compute_it_once():
    cache, computed = Cache(1000), []

    def compute():
        time.sleep(0.05)
        computed.append(True)
        return "result"

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: cache.remember("key", compute), range(4))) == ["result"] * 4
    assert computed == [True]


@pytest.mark.slow
@pytest.mark.parametrize("stops", [long_case("before"), "during"])
def test_data_is_sent_again_when_its_only_holder_stops(workers, stops):
    """Dask drops copies that no task needs, so data that went to all workers may be left on one."""

    def work(shared, piece, progress):
        time.sleep(0.1)
        return shared[piece]

    letters = list("abcdefgh")
    with Client(workers) as client:
        assert parallel.spread(work, letters, [0], key="letters") == ["a"]
        sent = cluster._sent[client]["letters"]
        holder, *others = client.run(os.getpid)
        client.retire_workers(others, close_workers=True)
        assert client.who_has([sent])[sent.key] in ([holder], (holder,))
        victims = list(client.run(os.getpid, workers=[holder]).values())

        def stop_holder(done):
            if victims and done > 0:
                os.kill(victims.pop(), signal.SIGKILL)

        if stops == "before":
            stop_holder(1)
        assert parallel.spread(work, letters, range(8), stop_holder, key="letters") == letters
        assert not victims


@pytest.mark.slow
def test_a_scheduler_that_goes_away_is_named(workers, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 2)
    address = cluster.connect(workers.scheduler_address).scheduler.address
    FITS.clear()
    RESULTS.clear()
    with pytest.raises(lagviz.InputError, match="cannot be reached"):
        score_table(as_panel(DATA), build("knn", 7), KS, Trial(), lambda done: workers.close())
    with pytest.raises(lagviz.InputError, match=address):
        lagviz.sweep(DATA, "corr", ks=KS)


@pytest.mark.slow
def test_a_scheduler_that_lacks_lagviz_is_named(workers, monkeypatch):
    def lacking(*arguments):
        raise ModuleNotFoundError("No module named 'lagviz'")

    # The scheduler runs in this process, and the workers in their own.
    monkeypatch.setattr("distributed.scheduler.deserialize", lacking)
    with (
        Client(workers),
        pytest.raises(lagviz.InputError, match=r"scheduler .* Install this version of lagviz"),
    ):
        parallel.spread(max, "letters", [0], key="letters")


def test_the_command_names_a_scheduler_that_is_not_there(capsys, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 1)
    with pytest.raises(SystemExit, match="2"):
        main(["--scheduler", f"tcp://127.0.0.1:{free_port()}"])
    assert "cannot be reached" in capsys.readouterr().err
