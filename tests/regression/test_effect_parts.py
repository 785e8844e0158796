"""The numerics of `effect`, each against a plain version."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.stats import gamma
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acf, arma_generate_sample

from lagviz.regression.effect import sampler
from lagviz.regression.effect.design import Driver, Rows, gram_of
from lagviz.regression.effect.lag_shapes import lag_shapes
from lagviz.regression.effect.noise import Noise, Spacing, noise_of
from lagviz.regression.effect.value_shapes import ValueShapes

RANDOM = np.random.default_rng(0)
X, NOISE = RANDOM.normal(size=(2, 2500))


def driver_of(values, max_lag):
    return Driver(values[:, None], sampler.Shapes(lag_shapes(max_lag), ValueShapes.of(values, in_logs=False)))


@pytest.mark.parametrize(("max_lag", "peak"), [(0, 0), (1, 0), (7, 3), (400, 0), (400, 90)])
def test_lag_shapes_cover_the_range_and_agree_by_lag_and_by_window(max_lag, peak):
    shapes = lag_shapes(max_lag, peak)
    by_lag = shapes.by_lag(np.arange(len(shapes.prior)), max_lag)
    assert shapes.max_lag == max_lag and (peak, 1) in shapes.basis.windows
    assert shapes.prior.sum() == pytest.approx(1) and by_lag[:, peak].max() == 1
    np.testing.assert_allclose(
        np.add.reduceat(by_lag, shapes.edges[:-1], axis=1), shapes.by_window, atol=1e-12
    )
    for at in np.flatnonzero(shapes.kind == 2)[::40]:
        plain = gamma(2, shapes.dead[at], shapes.length[at] / 2).cdf(np.arange(max_lag + 2))
        np.testing.assert_allclose(by_lag[at], np.diff(plain), atol=1e-12)


def test_value_shapes_hold_a_line_a_threshold_and_a_v():
    shapes = ValueShapes.of(X, in_logs=False)
    heights = shapes.at(X)
    for curve in (X, np.maximum(X - 1, 0), np.abs(X), np.minimum(X, -0.5)):
        assert np.abs(pd.DataFrame(heights).corrwith(pd.Series(curve))).max() > 0.99
    np.testing.assert_allclose(shapes.sizes, heights.std(axis=0, ddof=1))
    assert len(ValueShapes.of(1.0 * (X > 0), in_logs=False).prior) == 1


@pytest.mark.parametrize("kept", [1, 0.3])
def test_whitening_equals_the_dense_cholesky_factor(kept):
    times = np.flatnonzero(np.random.default_rng(0).random(150) < kept)
    table = arma_acf([1, -1.2, 0.5], [1], 150) if kept == 1 else 0.9 ** np.arange(150)
    noise = Noise(lambda steps: np.append(table, 0)[np.minimum(steps, 150)], 2, Spacing.of([times]))
    plain = np.linalg.inv(np.linalg.cholesky(toeplitz(table)[np.ix_(times, times)]))
    np.testing.assert_allclose(noise.matrix().toarray(), plain, atol=1e-6)
    assert noise.effective_rows == pytest.approx((plain.sum(axis=1) ** 2).sum(), rel=1e-5)


def test_the_errors_memory_is_that_of_statsmodels():
    errors = arma_generate_sample([1, -1.2, 0.5], [1], 1500, distrvs=lambda size: NOISE[: size[0]])
    noise, plain = noise_of(errors, Spacing.of([np.arange(1500)])), ARIMA(errors, order=(2, 0, 0)).fit()
    assert noise.order == 2
    np.testing.assert_allclose(
        noise.correlation(np.arange(9)), arma_acf(plain.polynomial_ar, [1], 9), atol=0.01
    )


def test_a_memory_beneath_noise_is_found_at_uneven_times():
    slow = arma_generate_sample([1, -0.97], [np.sqrt(1 - 0.97**2)], 20_000, distrvs=RANDOM.standard_normal)
    times = np.sort(RANDOM.permutation(20_000)[:2500])
    noise = noise_of(slow[times] + NOISE, Spacing.of([times]))
    np.testing.assert_allclose(
        noise.correlation(np.array([1, 30])), 0.5 * 0.97 ** np.array([1, 30]), atol=0.06
    )


def test_the_gram_matrix_in_blocks_equals_that_of_whole_columns():
    driver, times = driver_of(X, 60), np.flatnonzero(NOISE < 1.5)
    calendar = np.array([np.ones(len(times)), times / 2500])
    rows = Rows([0], [times], [calendar])
    whitening = Noise(lambda steps: 0.7 ** np.minimum(steps, 99), 1, rows.spacing).matrix()
    columns = driver.shapes.lags.basis.of(driver.terms(0))[:, 60 + times].transpose(1, 0, 2)
    whole, terms = (
        whitening @ np.column_stack([columns.reshape(len(times), -1), NOISE[times]]),
        whitening @ calendar.T,
    )
    whole -= terms @ np.linalg.lstsq(terms, whole)[0]
    gram = gram_of([driver], NOISE[times], rows, whitening)
    np.testing.assert_allclose(gram.products, whole.T @ whole, atol=1e-7)
    assert gram.freedom == len(times) - 2


def test_a_contribution_is_the_convolution_of_the_terms():
    driver = driver_of(X[:200], 20)
    curves = RANDOM.normal(size=(6, driver.shapes.columns[1]))
    plain = sum(
        np.convolve(term, curve)[20:220] for term, curve in zip(driver.terms(0).T, curves.T, strict=True)
    )
    np.testing.assert_allclose(driver.contribution(curves, 0), plain, atol=1e-10)


@pytest.mark.slow
def test_the_sampler_draws_one_piece_from_its_exact_posterior(monkeypatch):
    monkeypatch.setattr(sampler, "PIECES", 1)
    x, y = X[:150], 0.3 * np.convolve(X[:150], [0, 1, 0.7, 0.3])[:150] + NOISE[:150]
    driver, rows = driver_of(x, 8), Rows([0], [np.arange(150)], [np.ones((1, 150))])
    values, lags = driver.shapes.values, driver.shapes.lags
    driver = replace(driver, shapes=sampler.Shapes(lags, values.only(values.straight)))
    gram = gram_of([driver], y, rows, Noise(np.zeros_like, 0, rows.spacing).matrix())
    (pieces,) = sampler.Sampler(gram, [driver.shapes], np.ones(1), None).run(50, 3000)

    columns = lags.by_window @ lags.basis.of(driver.terms(0)[:, 0])[:, 8:]
    r = np.array([np.corrcoef(each, y)[0, 1] for each in columns])
    # Zellner and Siow's prior, as a mixture of g-priors.
    g = 25 / np.random.default_rng(1).normal(size=(20_000, 1)) ** 2
    exact = lags.prior * np.mean((1 + g) ** -0.5 * (1 - g / (1 + g) * r**2) ** (-149 / 2), axis=0)
    drawn = np.bincount(pieces.lag.ravel(), minlength=len(exact)) / pieces.lag.size
    assert np.abs(drawn - exact / exact.sum()).sum() / 2 < 0.06
