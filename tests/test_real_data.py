"""Expected values come from plain NumPy and statsmodels implementations of docs/methods.md."""

import numpy as np
import pytest

import lagviz
from benchmarks import plain, real_pairs
from benchmarks.claims import claim_rates
from benchmarks.sewage import SETTINGS
from lagviz.data.prepare import apply_recipe
from lagviz.data.recipe import Recipe
from lagviz.data.suggestions import suggest, with_suggestions
from tests.support import mentions, real

pytestmark = pytest.mark.slow

SWEEPS = {
    "knn": {
        0: (0.03151, 0.37666, 69.665),
        1: (0.03083, 0.37736, 69.373),
        5: (0.02838, 0.40635, 70.883),
        20: (0.01687, 0.76087, 74.506),
        35: (0.00253, 1.18503, 97.591),
        50: (0, 0.90091, 42.937),
        100: (0, 0.56987, 16.751),
        309: (0, 0.49195, 7.395),
    },
    "corr": {
        1: (0.03027, 0.38391, 68.921),
        5: (0.02752, 0.40426, 70.241),
        20: (0.01675, 0.76994, 77.187),
        50: (0, 0.94156, 45.645),
    },
    "pca": {
        5: (0.27380, 0.55771, 93.284),
        20: (0.08042, 0.75307, 166.022),
        35: (0.00390, 1.05448, 98.973),
        60: (0, 0.71991, 28.521),
        240: (0, 0.49650, 8.551),
    },
}


def classic(name):
    return lagviz.read(real(f"classic/{name}.csv")).values


def test_sewage_is_read_and_prepared(sewage_raw, sewage):
    assert (sewage_raw.values.count().sum(), sewage_raw.values.shape[1]) == (43_408, 317)
    assert sewage.values.shape == (491, 310)
    assert (~sewage.filled).sum().sum() == 41_856
    assert sewage.values.mean(axis=None) == pytest.approx(13.196020, abs=5e-7)
    assert sewage.values.loc["2021-06-01", "Tilburg"] == pytest.approx(13.260188, abs=5e-7)


@pytest.mark.parametrize("method", SWEEPS)
def test_sewage_sweep(sewage, method):
    table = lagviz.sweep(sewage, method, ks=SWEEPS[method], as_known=False, **SETTINGS).table
    expected = np.array(list(SWEEPS[method].values()))
    np.testing.assert_allclose(table[["train_rmse", "validation_rmse"]], expected[:, :2], atol=5e-6, rtol=0)
    np.testing.assert_allclose(table["norm"], expected[:, 2], atol=5e-4, rtol=0)


def test_sewage_principal_sites(sewage):
    notes = lagviz.sweep(sewage, "pca", ks=[5], **SETTINGS).notes
    assert mentions(notes, "10 components", "Oude Pekela, Ter Apel and Hardinxveld-Giessendam")


@pytest.mark.parametrize(
    ("method", "k", "rmse"),
    [("last", None, 0.29163), ("ar", None, 0.31893), ("knn", 1, 0.31493), ("var", None, 0.41608)],
)
def test_sewage_backtest(sewage, method, k, rmse):
    result = lagviz.backtest(sewage, method, k=k, as_known=False, **SETTINGS)
    assert result.rmse == pytest.approx(rmse, abs=5e-6)
    assert result.finding.startswith("On filled and smoothed values")


@pytest.mark.parametrize(
    ("method", "k", "rmse"),
    [("last", None, 0.41712), ("ar", None, 0.44301), ("knn", 1, 0.43748), ("var", None, 0.46769)],
)
def test_sewage_backtest_as_known(sewage, method, k, rmse):
    result = lagviz.backtest(sewage, method, k=k, **SETTINGS)
    assert result.rmse == pytest.approx(rmse, abs=5e-6)
    assert "filled" not in result.finding


def test_sewage_gnar(sewage):
    errors = [
        lagviz.backtest(sewage, "gnar", k=10, as_known=known, **SETTINGS).rmse for known in (False, True)
    ]
    assert errors == pytest.approx([0.271, 0.402], abs=0.003)


def test_pooled_clearly_beats_the_baseline_on_sewage_with_intervals_that_hold(sewage):
    result = lagviz.backtest(sewage, "pooled", **SETTINGS)
    assert result.rmse <= 0.355
    assert result.p_value < 0.01
    assert 0.85 <= result.coverage <= 0.95


@pytest.mark.parametrize("name", ["wind", "pm10"])
def test_pooled_needs_no_preparation_on_other_panels(name):
    data = lagviz.read(real(f"panels/{name}.csv"), real(f"panels/{name}_stations.csv"))
    result = lagviz.backtest(data, "pooled")
    assert result.rmse < lagviz.backtest(lagviz.prepare(data, fill="linear"), "ar").rmse
    assert 0.85 <= result.coverage <= 0.95


def test_small_plants_have_larger_errors(sewage):
    errors = lagviz.backtest(sewage, "ar", as_known=False, **SETTINGS).by_site
    assert np.log(errors).corr(np.log(sewage.sites["population"])) == pytest.approx(-0.687, abs=5e-4)


def test_gas_furnace():
    rate, co2 = (column for _, column in classic("gas_furnace").items())
    raw = [-0.4845, -0.5984, -0.7250, -0.8428, -0.9246, -0.9503, -0.9146, -0.8293]
    whitened = [-0.002, 0.054, -0.025, -0.283, -0.331, -0.456, -0.268, -0.168]
    np.testing.assert_allclose(lagviz.ccf(rate, co2, prewhiten=False).table["value"].loc[0:7], raw, atol=5e-5)
    np.testing.assert_allclose(lagviz.ccf(rate, co2, order=3).table["value"].loc[0:7], whitened, atol=5e-4)
    classic_finding = lagviz.ccf(rate, co2, prewhiten="classic").finding
    assert classic_finding.startswith("GasRate(ft3/min) leads CO2% by 5 steps (r = −0.46")


@pytest.mark.parametrize(
    ("name", "leader", "lag"),
    [("gas_furnace", "GasRate(ft3/min)", 5), ("bjsales", "lead", 3), ("soi_rec", "soi", 5)],
)
def test_the_classic_leads_stand(name, leader, lag):
    values = classic(name)
    follower = values.columns.drop(leader)[0]
    result = lagviz.ccf(values[leader], values[follower])
    assert (result.best_lag, result.second_lag) == (lag, None)
    assert result.finding.startswith(f"{leader} leads {follower} by {lag} ")
    assert lagviz.scan(values).finding == result.finding


@pytest.mark.long
def test_real_series_from_different_periods_seldom_lead_each_other():
    pairs = [
        lagviz.Dataset(pair)
        for kind in real_pairs.kinds(real("SOURCES.md").parent).values()
        for pair in real_pairs.moved_pairs(*kind, count=4)
    ]
    assert len(pairs) == 52
    assert claim_rates(pairs).max() <= 0.08


def test_sales_and_recruitment():
    changes = classic("bjsales").diff()
    sales = lagviz.ccf(changes["lead"], changes["sales"], prewhiten=False)
    assert (sales.best_lag, sales.table.loc[3, "value"]) == (3, pytest.approx(0.720, abs=5e-4))
    ocean = classic("soi_rec")
    fish = lagviz.ccf(ocean["soi"], ocean["rec"], prewhiten=False)
    assert fish.table["value"].abs().idxmax() == 6
    assert fish.table.loc[6, "value"] == pytest.approx(-0.5987, abs=5e-5)


@pytest.mark.parametrize("name", ["wind", "pm10"])
def test_other_panels_work_after_the_suggested_steps(name):
    data = lagviz.read(real(f"panels/{name}.csv"), real(f"panels/{name}_stations.csv"))
    assert data.sites[["lat", "lon"]].notna().all(axis=None)
    ready = apply_recipe(data, with_suggestions(Recipe(), suggest(data)))
    table = lagviz.sweep(ready, "knn", p=2, ks=[1, 4], horizon=2, as_known=False).table
    np.testing.assert_allclose(table, plain.sweep(ready.values, ready.sites, "knn", [1, 4], 2, 2), rtol=1e-7)
    assert (
        lagviz.backtest(ready, "knn", p=2, k=4, horizon=2).rmse
        < lagviz.backtest(ready, "last", horizon=2).rmse
    )
