"""Field forecasts, against plain calculations and a known truth."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares
from statsmodels.tsa.ar_model import AutoReg

import lagviz
from benchmarks.fields import (
    UNRELATED,
    mean_errors,
    peak_bytes,
    share_of_maps_with_a_mark,
    tropics,
    unrelated_field,
)
from lagviz.core.cache import FITS
from lagviz.core.phrases import number
from lagviz.data.calendar.step import PLAIN_STEP
from lagviz.data.grid import area_mean, cell_sites, inside
from lagviz.field import neural_network
from lagviz.field.components import decompose, scree_count
from lagviz.field.findings import lag_map_finding
from lagviz.field.forecast import forecast_finding
from lagviz.field.lag_map import lag_map
from lagviz.field.models import Settings, fit_model
from lagviz.field.validation import origins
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
    other = replace(first, weights=muddle @ first.weights, patterns=muddle @ first.patterns)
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


def plain_errors(kind, first, end):
    maps = SMALL.values.to_numpy()
    model = fit_model(maps[:first], np.ones(first, bool), kind, "ar", Settings())
    paths = {
        start: model.ahead(maps[:start], np.array([start]), 2)[0] for start in origins(first, end, 36, 2)
    }
    return np.array([np.abs(path - maps[start : start + 2]).mean(axis=1) for start, path in paths.items()])


def test_errors_and_weights_equal_plain_fits_that_see_only_the_past():
    temporal, spatial = plain_errors("tpca", 48, 64), plain_errors("spca", 48, 64)
    result, first, second = (lagviz.forecast_field(SMALL, method, 2) for method in ("stpca", "tpca", "spca"))
    np.testing.assert_allclose(result.validation["tpca, ar"], temporal.mean(axis=0))
    np.testing.assert_allclose(result.test["spca, ar"], plain_errors("spca", 64, 80).mean(axis=0))
    weights = np.median((1 / temporal) / (1 / temporal + 1 / spatial), axis=0)[:, None]
    np.testing.assert_allclose(result.values, weights * first.values + (1 - weights) * second.values)


def test_the_finding_quotes_rows_that_chose_neither_the_method_nor_the_weights():
    changed = SMALL.values.copy()
    changed.iloc[64:] += np.random.default_rng(0).normal(0, 3, (16, 36))
    result, other = (lagviz.forecast_field(each, forecaster="ar") for each in (SMALL.values, changed))
    pd.testing.assert_frame_equal(result.validation, other.validation)
    pd.testing.assert_series_equal(result.weights, other.weights)
    assert result.method == other.method and result.finding != other.finding
    assert f"error of {number(result.test[f'{result.method}, ar'].mean())}:" in result.finding


def test_a_horizon_longer_than_the_test_period_is_reported_as_far_as_it_was_scored():
    assert "up to 16 steps ahead" in lagviz.forecast_field(SMALL, "tpca", 20).finding


def test_no_row_of_the_base_period_is_scored():
    late, whole = (lagviz.prepare(SMALL, standardise=True, base_end=end) for end in (70, 80))
    assert lagviz.forecast_field(late, "tpca", 1).test["persistence"].item() == pytest.approx(
        late.values.diff().iloc[75:].abs().mean(axis=None)
    )
    assert lagviz.forecast_field(whole, "tpca", 1).test.empty


@pytest.mark.parametrize("method", ["auto", "spca", "stpca"])
def test_no_unit_name_order_or_constant_column_changes_the_finding(method):
    def findings(values):
        known = lagviz.forecast_field(values.iloc[:74], method, forecaster="ar")
        return known.finding, forecast_finding(known, known.errors(values))

    def without_sizes(sentences):
        return [re.sub(r"error of \S+|\([\d.][^)]*\)", "", each) for each in sentences]

    values = SMALL.values
    assert findings(values.iloc[:, ::-1].set_axis(range(36), axis=1)) == findings(values)
    assert findings(values.assign(zero=0.0, large=1e6, empty=np.nan)) == findings(values)
    for other in (values * 1e-9, values * 1.8e6 + 273):
        assert without_sizes(findings(other)) == without_sizes(findings(values))


@pytest.mark.parametrize("smooth", [None, 3])
@pytest.mark.parametrize("fill", ["linear", "spline", "last"])
def test_no_fill_changes_a_forecast_its_errors_or_the_lag_map(fill, smooth):
    values = SMALL.values.iloc[:, :6]
    gappy = values.mask(np.random.default_rng(0).random(values.shape) < 0.4)
    filled, plain = (lagviz.prepare(gappy, fill=each, smooth=smooth) for each in (fill, None))
    ours, expected = (
        lagviz.forecast_field(lagviz.prepare(each, end=74), "stpca", 3) for each in (filled, plain)
    )
    assert ours.finding == expected.finding
    pd.testing.assert_frame_equal(ours.errors(filled), expected.errors(plain))
    pd.testing.assert_frame_equal(*(lag_map(each, ["x 1, y 1"], 2).values for each in (filled, plain)))


def test_a_missing_map_is_no_outcome_of_the_fit():
    random = np.random.default_rng(0)
    noise = pd.DataFrame(random.normal(size=(600, 1)) + random.normal(0, 0.1, (600, 4)))
    noise[random.random(600) < 0.7] = np.nan
    errors = lagviz.forecast_field(lagviz.prepare(noise, fill="linear"), "tpca", 1, p=1).test.loc[1]
    assert errors["tpca, ar"] == pytest.approx(errors["historical mean"], rel=0.05)


def test_a_cell_that_starts_late_is_not_scored_on_its_first_value():
    values = SMALL.values.assign(late=np.append(np.full(79, np.nan), 50))
    ours, expected = (lagviz.forecast_field(each, "spca", 1).test for each in (values, SMALL.values))
    pd.testing.assert_frame_equal(ours, expected)


def test_cells_count_by_the_cosine_of_their_latitude():
    sites = cell_sites(np.array([0.0, 60, 0, 60]), np.array([0.0, 0, 60, 60]), planar=False).set_axis(
        [*"abcd"]
    )
    data = lagviz.Dataset(pd.DataFrame(np.outer(np.arange(40), [1, 1, 4, 4]), columns=sites.index), sites)
    np.testing.assert_allclose(area_mean(data.values, sites), 2 * np.arange(40))
    np.testing.assert_allclose(lagviz.prepare(data, coarsen=2).values.iloc[:, 0], 2 * np.arange(40))
    result = lagviz.forecast_field(lagviz.prepare(data, end=38), "tpca", 1)
    assert result.test["persistence"].item() == pytest.approx(2)
    assert result.errors(data)["persistence", "mae"].item() == pytest.approx(2)
    np.testing.assert_allclose(lag_map(data, ["a"], 1).area, [0.5, 0.25, 0.25])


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


def test_the_lag_map_finds_a_planted_lag_and_says_how_much_of_the_field_follows():
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 11))).add_prefix("s")
    values["s1"] += values["s0"].shift(2)
    values["s2"] -= values["s0"].shift(2)
    found = lag_map(lagviz.Dataset(values), ["s0"], 4)
    assert found.values.loc[2, "s1"] == pytest.approx(values["s1"].corr(values["s0"].shift(2)), abs=0.01)
    assert found.significant.loc[2, ["s1", "s2"]].all() and not found.significant.drop(2).any(axis=None)
    same, opposite = (10 * (found.significant & (sign * found.values > 0)).loc[2].sum() for sign in (1, -1))
    expected = (
        f"{same}% of the field clearly moves the same way as s0 2 steps later, and {opposite}% the opposite"
    )
    assert expected in lag_map_finding(found, "s0", 2, PLAIN_STEP)
    assert "The widest comes 2 steps later" in lag_map_finding(found, "s0", 1, PLAIN_STEP)


@pytest.mark.long
@pytest.mark.parametrize("kind", UNRELATED)
def test_few_lag_maps_of_unrelated_cells_have_any_mark(kind):
    # With no true link, the false discovery rate is this share. The bound is 5% plus two standard errors.
    assert share_of_maps_with_a_mark(kind) < 0.08


def test_a_shared_season_marks_no_cell():
    found = lag_map(lagviz.Dataset(unrelated_field("a shared season", 0, 1)), ["s0"], 6)
    assert "no link with s0 stands out from chance, at any lag" in lag_map_finding(found, "s0", 0, PLAIN_STEP)


@pytest.mark.long
def test_the_lag_map_shows_the_horseshoe_of_el_nino():
    sea = lagviz.prepare(lagviz.read(real("fields/pacific_sst.nc")), coarsen=2)
    found = lag_map(sea, list(inside(sea.sites, (190, -5, 240, 5))), 12)
    marks = np.sign(found.values.where(found.significant, 0)).loc[3]
    assert marks[inside(sea.sites, (180, -5, 270, 5))].min() == 1
    assert marks[inside(sea.sites, (130, 0, 150, 10))].mean() < -0.5
