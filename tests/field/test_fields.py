"""Field forecasts, against plain calculations and a known truth."""

import numpy as np
import pandas as pd
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from statsmodels.tsa.ar_model import AutoReg

import lagviz
from benchmarks.fields import mean_errors, peak_bytes, tropics
from lagviz.core.cache import FITS
from lagviz.field import neural_network
from lagviz.field.components import decompose, scree_count
from lagviz.field.lag_map import lag_map
from lagviz.field.models import Settings, fit_model
from lagviz.field.validation import validation_starts
from lagviz.field.wavelets import bands
from lagviz.simulate.fields import COVARIANCES, PROCESSES, simulated_field
from tests.support import ar1, mentions, panel, real

SMALL = simulated_field(side=6, steps=80)


@pytest.fixture(scope="module")
def pacific():
    return tropics(lagviz.read(real("fields/pacific_sst.nc")))


@given(st.integers(0, 999), st.integers(1, 80))
def test_the_bands_sum_to_the_series_and_owe_nothing_to_later_values(seed, length):
    series = np.random.default_rng(seed).normal(5, 3, length + 10)
    np.testing.assert_allclose(bands(series).sum(axis=0), series)
    np.testing.assert_allclose(bands(series[:length]), bands(series)[:, :length])


def test_each_band_ends_as_the_reflected_modwt_of_pywavelets_does():
    series = ar1(np.random.default_rng(0), 100)[:, 0]
    for end in (40, 62, 100):
        mirrored = np.append(series[:end], series[:end][::-1])
        smooth, coarse, fine = pywt.mra(mirrored, "coif1", 2, transform="swt")
        np.testing.assert_allclose(bands(series)[:, end - 1], np.array([fine, coarse, smooth])[:, end - 1])


@pytest.mark.parametrize("shape", [(40, 15), (15, 40)])
@pytest.mark.parametrize("kind", ["tpca", "spca"])
def test_the_components_are_those_of_the_correlation_matrix(shape, kind):
    maps = np.random.default_rng(1).normal(size=shape).cumsum(axis=1)
    maps -= maps.mean(axis=0)
    eigenvalues, vectors = np.linalg.eigh(np.corrcoef(maps.T if kind == "tpca" else maps))
    projection = vectors[:, -3:] @ vectors[:, -3:].T
    leading = maps @ projection if kind == "tpca" else projection @ maps
    found = decompose(maps, kind, 3)
    np.testing.assert_allclose(found.eigenvalues[:10], eigenvalues[::-1][:10])
    np.testing.assert_allclose(
        found.maps(found.scores(maps)), leading + (maps - leading).mean(axis=0), atol=1e-9
    )


def test_the_scree_test_stops_below_the_line_or_below_one():
    assert scree_count(np.array([9, 4, 1.6, 1.5, 1.4, 0.1]), 6) == 2
    assert scree_count(np.array([9, 4, 0.9, 0.3, 0.2, 0.1]), 6) == 2
    assert scree_count(np.array([1.0]), 1) == 1


def test_components_are_put_back_in_their_order_and_signs():
    first = decompose(SMALL.values.to_numpy(), "tpca", 3)
    muddle = np.array([[0, -1, 0], [0, 0, 1], [-1, 0, 0]])
    other = type(first)(
        "tpca", first.eigenvalues, muddle @ first.weights, muddle @ first.patterns, first.base
    )
    np.testing.assert_allclose(other.aligned_with(first).patterns, first.patterns)


def test_the_linear_forecaster_agrees_with_statsmodels():
    series = 7 + ar1(np.random.default_rng(2), 200)[:, 0]
    ours = neural_network.fit_linear(series, 3).ahead(series, np.array([200]), 5)[0]
    np.testing.assert_allclose(ours, AutoReg(series, 3).fit().forecast(5))


def threshold_process(seed, length):
    values = np.random.default_rng(seed).normal(0, 0.3, length)
    for at in range(1, length):
        values[at] += 1 - 1.3 * abs(values[at - 1])
    return values


@pytest.mark.parametrize("seed", range(3))
def test_the_network_beats_a_linear_model_on_a_nonlinear_process_and_is_repeatable(seed):
    series, later = threshold_process(seed, 900), np.arange(400, 900)
    linear, network, again = (
        fit(series[:400]).ahead(series, later, 1)[:, 0] - series[later]
        for fit in (neural_network.fit_linear, neural_network.fit_network, neural_network.fit_network)
    )
    assert network.std() < 0.85 * linear.std()
    np.testing.assert_array_equal(network, again)


def test_levenberg_marquardt_reaches_the_minimum_that_scipy_finds():
    inputs, targets = neural_network.lagged(threshold_process(0, 300), 1)
    start = neural_network.Network(0, 1, np.zeros(2), np.array([[0.3, 3.0]]), np.array([-1.0]))

    def residuals(parameters):
        return np.append(targets - start.with_parameters(parameters).predict(inputs), 0.3 * parameters[2:])

    ours = neural_network.levenberg_marquardt(start, inputs, targets, 0.09).parameters
    assert (residuals(ours) ** 2).sum() / 2 == pytest.approx(least_squares(residuals, ours).cost, rel=1e-3)
    assert (residuals(ours) ** 2).sum() < 0.5 * (residuals(start.parameters) ** 2).sum()


@pytest.mark.slow
@pytest.mark.parametrize(("method", "expected"), [("tpca", 0.392), ("spca", 0.441)])
def test_the_reference_errors_on_the_pacific(pacific, method, expected):
    assert pacific.shape == (399, 768)
    np.testing.assert_allclose(mean_errors(pacific, method=method, p=6), [expected, 0.494, 0.565], atol=1e-3)


@pytest.mark.long
def test_wavelet_networks_beat_persistence_on_the_pacific(pacific):
    errors = mean_errors(pacific, (339, 363, 387), method="tpca", forecaster="wavelet-nn")
    assert errors["forecast"] < errors["persistence"]


@pytest.mark.slow
@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("forecaster", ["ar", "wavelet-nn"])
def test_no_combination_blows_up_on_the_simulated_processes(process, forecaster):
    values = simulated_field(process, side=10, steps=162).values
    known, later = lagviz.Dataset(values.iloc[:150]), values.iloc[150:]
    for method in ("stpca", "tpca", "spca"):
        for recompute in (False, True):
            result = lagviz.forecast_field(known, method, 12, forecaster=forecaster, recompute=recompute)
            errors = result.errors(later).xs("rmse", axis=1, level="measure").mean()
            assert errors["forecast"] < 1.5 * errors["historical mean"]


@pytest.mark.parametrize("covariance", COVARIANCES)
def test_spatial_noise_has_its_sill_and_nugget(covariance):
    values = simulated_field("Space alone", covariance, side=8, steps=4000).values
    assert values.var().mean() == pytest.approx(0.35, rel=0.05)
    neighbours = 0.25 * float(COVARIANCES[covariance](np.array(0.2)))
    assert values["x 1, y 1"].cov(values["x 2, y 1"]) == pytest.approx(neighbours, rel=0.1)


def test_validation_and_weights_equal_plain_fits_that_see_only_the_past():
    maps, errors = SMALL.values.to_numpy(), {"tpca": [], "spca": []}
    for window in validation_starts(80, 36, 2):
        for kind, found in errors.items():
            model = fit_model(maps[: window[0]], kind, "ar", Settings())
            for start in window:
                path = model.ahead(maps[:start], np.array([start]), 2)[0]
                found.append(np.abs(path - maps[start : start + 2]).mean(axis=1))
    temporal, spatial = map(np.array, errors.values())
    result, first, second = (lagviz.forecast_field(SMALL, method, 2) for method in ("stpca", "tpca", "spca"))
    np.testing.assert_allclose(result.validation["tpca, ar"], temporal.mean(axis=0))
    weights = np.median((1 / temporal) / (1 / temporal + 1 / spatial), axis=0)[:, None]
    np.testing.assert_allclose(result.values, weights * first.values + (1 - weights) * second.values)


def test_auto_takes_the_best_in_validation_and_is_repeatable():
    result = lagviz.forecast_field(SMALL)
    assert result.validation.iloc[:, :6].mean().idxmin() == f"{result.method}, {result.forecaster}"
    FITS.clear()
    pd.testing.assert_frame_equal(lagviz.forecast_field(SMALL).values, result.values)


@pytest.mark.parametrize("method", ["tpca", "spca"])
def test_a_change_of_unit_only_rescales_the_forecast(method):
    plain, scaled = (lagviz.forecast_field(each, method).values for each in (SMALL, SMALL.values * 1.8 + 273))
    np.testing.assert_allclose(scaled, plain * 1.8 + 273)


def test_empty_cells_come_back_and_gaps_get_a_note():
    values = panel().values.assign(s2=np.nan, s3=4.0)
    values.iloc[50:55, 0] = np.nan
    result = lagviz.forecast_field(values, "stpca", 3)
    assert list(result.values.index) == list(pd.date_range("2024-04-30", periods=3))
    assert list(result.values.columns[result.values.isna().any()]) == ["s2"]
    np.testing.assert_allclose(result.values["s3"], 4)
    assert mentions(result.notes, "Gaps took", "s0")


def test_mape_is_given_only_away_from_zero():
    for shift, defined in ((0, True), (-10, False)):
        values = SMALL.values + shift
        result = lagviz.forecast_field(values.iloc[:74], "tpca")
        assert result.errors(values)["forecast", "mape"].notna().all() == defined
    expected = (result.values - values.iloc[74:]).abs().mean()
    np.testing.assert_allclose(result.errors(values, "cell")["forecast", "mae"], expected)


@pytest.mark.parametrize("values", [SMALL.values.iloc[:12], SMALL.values.iloc[:, :1], SMALL.values * 0 + 2])
def test_short_narrow_and_constant_fields_get_a_forecast(values):
    assert np.isfinite(lagviz.forecast_field(values).values).all(axis=None)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "pca"},
        {"horizon": 0},
        {"forecaster": "nn"},
        {"p": 60},
        {"components": 0},
        {"horizon": 10**9},
    ],
)
def test_wrong_settings_are_named(settings):
    with pytest.raises(lagviz.InputError):
        lagviz.forecast_field(SMALL, **settings)


@pytest.mark.slow
def test_many_cells_never_build_a_cells_by_cells_matrix():
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 8000)))
    assert peak_bytes(values) < 8 * 8000**2 / 5


def test_the_lag_map_equals_the_raw_ccf_with_and_without_gaps():
    values = panel().values
    for table in (values, values.mask(np.random.default_rng(0).random(values.shape) < 0.2)):
        table.iloc[[0, -1]] = values.iloc[[0, -1]]
        found = lag_map(table["s0"], table, 5)
        for name in ("s1", "s4"):
            expected = lagviz.ccf(table["s0"], table[name], 5, prewhiten=False).table["value"]
            np.testing.assert_allclose(found.values[name], expected)
        assert found.values["s1"].idxmax() == 2


def test_the_lag_map_flags_about_one_in_twenty_unrelated_cells():
    values = pd.DataFrame(ar1(np.random.default_rng(0), 400, 600, 0.8))
    shares = [lag_map(values[at], values.iloc[:, 10:], 4).clear.to_numpy().mean() for at in range(10)]
    assert 0.025 < np.mean(shares) < 0.065
