"""No unit, name, order or constant column changes a forecast."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.data.panel import as_panel
from lagviz.models.base import Training
from lagviz.models.linear.units import scale_factors
from lagviz.models.registry import build
from lagviz.models.trial import Trial
from tests.support import long_case, panel

SETTINGS = {
    "ar": {},
    "var": {},
    "knn": {"k": 4},
    "corr": {"k": 4},
    "pca": {"k": 5},
    "ridge": {"penalty": 0.1},
    "lasso": {"penalty": 0.1},
    "pcr": {"k": 3},
    "gnar": {"k": 2},
    "pooled": {"k": 2},
}
# Lag order, rows and window: more rows than variables, fewer, and a refit on fewer.
FITS = {"tall": (2, 60, None), "wide": (6, 30, None), "refit": (4, 60, 18)}
SERIES = 7


def forecasts(data, method, fit, **settings):
    """(Start, step) × series."""
    prepared, (p, end, window) = as_panel(data, gaps=True), FITS[fit]
    training = Training.before(prepared, end, 3)
    if window:
        training = Training(
            prepared, range(end - window, end), (1, 2, 3), end - 5, is_refit=True, forgetting=0.95
        )
    fitted = build(method, p, **SETTINGS[method] | settings).fit(training)
    values, _ = fitted.forecast(prepared, np.arange(end, end + 5), Trial(3))
    return prepared.table(values.reshape(-1, len(prepared.names)), pd.RangeIndex(15))


def times(data, factors):
    return lagviz.Dataset(data.values * factors, data.sites)


def with_constants(data, levels):
    """They come first, sort first, and lie at the other series' sites."""
    names = [f"a{number}" for number in range(len(levels))]
    constants = pd.DataFrame(dict(zip(names, levels, strict=True)), data.values.index)
    sites = pd.concat([data.sites[: len(names)].set_axis(names), data.sites])
    return lagviz.Dataset(constants.join(data.values), sites)


def assert_same(found, expected):
    np.testing.assert_allclose(found[expected.columns], expected, rtol=1e-7)


@pytest.mark.parametrize("seed", [0, *(long_case(seed) for seed in range(1, 6))])
@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("method", SETTINGS)
def test_no_unit_name_order_or_constant_column_changes_a_forecast(method, fit, seed):
    data, random = panel(70, SERIES, seed), np.random.default_rng(seed)
    expected = forecasts(data, method, fit)

    factors = random.permutation([10, 1e6, 1e-6, 1000, 1, 1, 1])
    assert_same(forecasts(times(data, factors), method, fit) / factors, expected)

    names = dict(zip(random.permutation(data.values.columns), random.permutation([*"tuvwxyz"]), strict=True))
    moved = lagviz.Dataset(data.values[list(names)].rename(columns=names), data.sites.rename(names))
    assert_same(forecasts(moved, method, fit), expected.rename(columns=names))

    levels = [0.0, 0.0, 1e9, 0.1 + 2e-17 * random.integers(2, size=70)]
    assert_same(
        forecasts(with_constants(data, levels), method, fit), expected.assign(a0=0, a1=0, a2=1e9, a3=0.1)
    )


@pytest.mark.parametrize("method", SETTINGS)
def test_series_of_unlike_size_can_be_in_any_units(method):
    data, random = panel(70, 25), np.random.default_rng(0)
    first, second = (
        forecasts(times(data, factors), method, "wide") / factors
        for factors in random.lognormal(sigma=6, size=(2, 25))
    )
    assert_same(first, second)


@pytest.mark.parametrize("method", [method for method in SETTINGS if method != "pca"])
def test_with_enough_rows_any_factor_and_any_zero_point_will_do(method):
    data, factors, offsets = panel(70, SERIES), np.linspace(0.3, 1.8, SERIES), 32 * np.arange(SERIES)
    converted = lagviz.Dataset(data.values * factors + offsets, data.sites)
    assert_same((forecasts(converted, method, "tall") - offsets) / factors, forecasts(data, method, "tall"))


@pytest.mark.parametrize("method", ["knn", "corr", "pca", "pcr", "gnar", "pooled"])
def test_constant_columns_change_neither_the_choice_of_k_nor_a_fit_that_has_room_for_them(method):
    data = panel(70, 4)
    more = with_constants(data, [0.0, 3.0, 0.0])
    model = build(method, 2)
    assert model.ladder(as_panel(more), 60) == model.ladder(as_panel(data), 60)
    largest = model.k_range(4)[-1]
    found, expected = (
        lagviz.backtest(*each, 2, k) for each, k in (((more, method), largest + 2), ((data, method), largest))
    )
    assert_same(found.forecasts, expected.forecasts)


@pytest.mark.parametrize("method", [method for method in SETTINGS if method != "pooled"])
def test_series_that_are_all_constant_are_forecast_as_such(method):
    data = panel(70, SERIES)
    assert (forecasts(lagviz.Dataset(0 * data.values + 4, data.sites), method, "tall") == 4).all(axis=None)


def test_a_series_that_begins_to_vary_is_fitted_by_later_refits_in_any_unit():
    data = panel(70, SERIES)
    data.values.iloc[:55, 2] = 0
    factors, expected = [1, 1, 1e6, 1, 1, 1, 1], forecasts(data, "var", "refit")
    assert expected["s2"].nunique() == len(expected)
    assert_same(forecasts(times(data, factors), "var", "refit") / factors, expected)


def test_sites_without_coordinates_are_ranked_last_and_by_correlation_not_name():
    data = panel(200, 4)
    values = data.values.rename(columns={"s0": "z"})
    prepared = as_panel(lagviz.Dataset(values, data.sites.loc[["s1", "s3"]]))
    assert list(prepared.names[build("knn", 2).ranking(prepared, 150)[1]]) == ["s1", "s3", "z", "s2"]


def test_like_sizes_keep_their_proportions_and_later_rows_play_no_part():
    data = panel(100, 4)
    data.values.iloc[60:, 0] *= 777
    factors = scale_factors(as_panel(times(data, [1, 1, 1000, 1])), 60)
    np.testing.assert_allclose(factors / factors[0], [1, 1, 0.001, 1])
