"""No error is pooled over different units."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.correlation.striking_pair import striking_pair
from lagviz.data.suggestions import suggest
from lagviz.data.variables import labels_of
from tests.support import rain_and_flow

DATA = rain_and_flow()
FLOW, RAIN = (list(DATA.values.filter(like=kind)) for kind in ("flow", "rain"))


def root_mean_square(errors):
    return np.sqrt((errors**2).mean())


@pytest.mark.parametrize(("variable", "names"), [(None, FLOW), ("Rain", RAIN)])
def test_a_backtest_forecasts_every_series_and_pools_one_variable(variable, names):
    test = lagviz.backtest(DATA, "ar", p=2, horizon=2, variable=variable)
    alone = lagviz.backtest(DATA.values[names], "ar", p=2, horizon=2)
    assert list(test.by_site.index) == list(test.forecasts.columns) == list(DATA.values.columns)
    for figure in ("rmse", "validation_rmse", "baseline_rmse", "p_value", "by_horizon", "by_origin"):
        np.testing.assert_allclose(getattr(test, figure), getattr(alone, figure))
    assert test.variable == names[0][-4:]
    assert f"for {test.variable}" in test.finding
    assert any(f"cover {test.variable} alone" in note for note in test.notes)


def test_each_variable_has_its_own_sweep_and_best_k():
    for variable, names in (("flow", FLOW), ("rain", RAIN)):
        found = lagviz.sweep(DATA, "corr", p=2, ks=[1, 2], horizon=1, variable=variable)
        test = lagviz.backtest(DATA, "corr", p=2, k=2, horizon=1, variable=variable)
        assert found.table.loc[2, "validation_rmse"] == pytest.approx(test.validation_rmse)
        assert test.rmse == pytest.approx(root_mean_square(test.by_site[names]))
        # Flow is a thousand times as large.
        assert (found.table[["train_rmse", "validation_rmse"]] > 20).all(axis=None) == (variable == "flow")


def test_standardised_variables_are_pooled_unless_one_is_named():
    ready = lagviz.prepare(DATA, standardise=True)
    test = lagviz.backtest(ready, "ar", p=2)
    assert (test.variable, test.rmse) == (None, pytest.approx(root_mean_square(test.by_site)))
    assert lagviz.backtest(ready, "ar", p=2, variable="rain").rmse == pytest.approx(
        root_mean_square(test.by_site[RAIN])
    )
    with pytest.raises(lagviz.InputError, match="no variable named"):
        lagviz.backtest(ready, variable="snow")


def test_a_variable_can_be_kept_after_filling_and_scored_as_known():
    gappy = DATA.values.mask(np.random.default_rng(0).random(DATA.values.shape) < 0.1)
    data = lagviz.Dataset(gappy, DATA.sites)
    later = lagviz.prepare(lagviz.prepare(data, fill="linear"), variable="flow")
    direct = lagviz.prepare(gappy[FLOW], fill="linear")
    assert lagviz.backtest(later, p=2, as_known=True).rmse == lagviz.backtest(direct, p=2, as_known=True).rmse


def test_the_opening_pair_is_at_one_site_whichever_variable_comes_first():
    for names in (RAIN + FLOW, FLOW + RAIN):
        leader, follower = striking_pair(DATA.values[names], labels_of(DATA).loc[names])
        assert leader in RAIN and follower == leader.replace("rain", "flow")


def test_a_rarely_sampled_variable_is_not_called_patchy():
    values = DATA.values.copy()
    values.loc[pd.RangeIndex(len(values)) % 7 > 0, RAIN] = np.nan
    ready = lagviz.prepare(lagviz.Dataset(values, DATA.sites))
    assert [each.action for each in suggest(ready)] == ["Fill the gaps"]
