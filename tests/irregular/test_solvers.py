"""Both solvers of the Gaussian process, against the whole kernel matrix."""

import importlib
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagviz
from lagviz.irregular import banded_solver, markov
from lagviz.irregular.kernels import JITTER, KERNELS
from tests.support import unavailable


@pytest.fixture(scope="module", params=["banded_solver", "celerite_solver"])
def solver(request):
    try:
        return importlib.import_module(f"lagviz.irregular.{request.param}")
    except ImportError:
        unavailable("celerite2 is not installed")


def kernel_matrix(kernel, at):
    apart = np.abs(at[:, None] - at)
    if kernel == "exponential":
        return np.exp(-apart)
    return (1 + 3**0.5 * apart) * np.exp(-(3**0.5) * apart)


@given(
    seed=st.integers(0, 10**6),
    kernel=st.sampled_from(KERNELS),
    count=st.integers(2, 40),
    span=st.sampled_from([1e-3, 1, 30, 1e4]),
    noise=st.floats(1e-3, 100),
)
def test_solves_and_products_equal_those_of_the_whole_matrix(solver, seed, kernel, count, span, noise):
    random = np.random.default_rng(seed)
    at, columns = np.sort(random.uniform(0, span, count)), random.normal(size=(count, 3))
    at[1] = at[0]
    whole = kernel_matrix(kernel, at)
    noisy, factor = whole + noise * np.eye(count), solver.Factor(kernel, at, noise)
    np.testing.assert_allclose(noisy @ factor.solve(columns), columns, atol=1e-6)
    assert factor.log_determinant() == pytest.approx(np.linalg.slogdet(2 * np.pi * noisy)[1], abs=1e-6)
    np.testing.assert_allclose(solver.covariance_times(kernel, at, columns), whole @ columns, atol=1e-8)


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_seed_gives_the_draws_of_the_cholesky_factor(solver, kernel):
    at = np.sort(np.random.default_rng(0).uniform(0, 12, 30))
    root = np.linalg.cholesky(kernel_matrix(kernel, at) + JITTER * np.eye(30))
    expected = root @ np.random.default_rng(1).normal(size=(30, 4))
    np.testing.assert_allclose(solver.draws(kernel, at, 4, np.random.default_rng(1)), expected, atol=1e-6)


def test_a_reconstruction_is_the_same_with_either_solver(solver, monkeypatch):
    readings = lagviz.example("pressure").values.iloc[:, 0].dropna()
    times, found = readings.index[::7] + pd.Timedelta("5min"), []
    for each in (solver, banded_solver):
        monkeypatch.setattr(markov, "solver", lambda each=each: each)
        fit = lagviz.reconstruct(readings, "24h")
        found.append(pd.concat([fit.predict(times), fit.draws(times)], axis=1))
    pd.testing.assert_frame_equal(*found, rtol=1e-5)


@pytest.mark.slow
def test_a_reconstruction_needs_no_celerite2():
    code = (
        "import sys; sys.modules['celerite2'] = None; import lagviz; "
        "print(lagviz.reconstruct(lagviz.example('pressure').values.iloc[:, 0], '24h').period)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "1.0"
