import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.api import VAR
from statsmodels.tsa.ar_model import AutoReg

import lagviz
from benchmarks import plain
from lagviz.core.arrays import rmse_over
from lagviz.core.cache import digest
from lagviz.data.panel import as_panel
from lagviz.evaluation.forecasts import past_the_end
from lagviz.evaluation.score_table import growing_table
from lagviz.evaluation.sweep import selection_methods
from lagviz.models.base import Training
from lagviz.models.linear.predictor import predictor
from lagviz.models.registry import MODELS, build
from lagviz.models.trial import Trial
from tests.support import mentions, panel


def scrambled_from(row, data):
    changed = data.values.copy()
    changed.iloc[row:] = np.random.default_rng(1).normal(50, 9, changed.iloc[row:].shape)
    return lagviz.Dataset(changed, data.sites)


def assert_sweep_is_plain(data, method, ks, p, horizon=3, **limits):
    fast = lagviz.sweep(data, method, p, ks, horizon, **limits).table
    slow = plain.sweep(data.values, data.sites, method, ks, p, horizon, **limits)
    pd.testing.assert_frame_equal(fast, slow, rtol=1e-6, atol=1e-8, check_dtype=False)


@pytest.mark.slow
@given(
    st.sampled_from(selection_methods()),
    st.integers(25, 70),
    st.integers(3, 18),
    st.integers(1, 5),
    st.integers(0, 999),
)
def test_the_sweep_equals_the_plain_loop_on_both_sides_of_the_peak(method, rows, series, p, seed):
    assert_sweep_is_plain(
        panel(rows, series, seed), method, list(range(1, series)), p, clip=(7, 13), max_step=1.5
    )


@pytest.mark.parametrize("in_blocks", [False, True])
def test_long_series_take_the_compressed_path_to_the_same_result(monkeypatch, solves, in_blocks):
    if in_blocks:
        for limit in ("nested_solver._MOST_CELLS", "nested_solver._CELLS_AT_ONCE", "fit._CELLS_AT_ONCE"):
            monkeypatch.setattr(f"lagviz.models.linear.{limit}", 1000)
    assert_sweep_is_plain(panel(900, 8), "knn", [1, 4, 6], 3)


@pytest.mark.slow
@pytest.mark.parametrize("rows", [30, 200])
@pytest.mark.parametrize("flaw", ["constant", "duplicate", "sum", "line"])
def test_singular_designs_get_the_solution_of_smallest_norm(flaw, rows):
    data = panel(rows, 8)
    values = data.values.round(3)
    flawed = {
        "constant": np.where(np.arange(rows) < rows - 1, 0.1, 0.2),
        "duplicate": values["s0"],
        "sum": values["s0"] + values["s1"],
        "line": np.arange(rows) * 1.25,
    }
    assert_sweep_is_plain(
        lagviz.Dataset(values.assign(s2=flawed[flaw]), data.sites), "knn", list(range(8)), 4
    )


@pytest.mark.parametrize("noise", [0, 1e-6, 1e-3, 1])
def test_many_columns_that_nearly_repeat_get_the_plain_solution(noise):
    data = panel(200, 14)
    values = data.values.assign(s2=data.values["s0"] + noise * data.values["s2"])
    assert_sweep_is_plain(lagviz.Dataset(values, data.sites), "knn", [1, 6, 12], 5, horizon=1)


def test_a_design_with_repeated_rows_is_solved_in_the_wide_case():
    data = panel(40, 12)
    values = data.values.copy()
    values.iloc[:10] = values.iloc[10].to_numpy()
    assert_sweep_is_plain(lagviz.Dataset(values, data.sites), "knn", [8, 10, 11], 3)


def test_var_matches_statsmodels():
    data = panel(200, 4)
    values = data.values.to_numpy()
    expected = VAR(values[:160]).fit(3)
    forecasts = lagviz.backtest(data, "var", p=3, horizon=5).forecasts
    np.testing.assert_allclose(forecasts.loc[data.values.index[169]], expected.forecast(values[167:170], 5))
    ahead = past_the_end(as_panel(data), build("var", 3), Trial(5)).values[0]
    np.testing.assert_allclose(ahead, VAR(values).fit(3).forecast(values[-3:], 5))


def test_ar_matches_statsmodels():
    data = panel(200, 2)
    forecasts = lagviz.backtest(data, "ar", p=4, horizon=6).forecasts["s1"]
    np.testing.assert_allclose(
        forecasts[:6], AutoReg(data.values["s1"].to_numpy()[:160], 4).fit().forecast(6)
    )


def test_backtest_errors_are_pooled_as_in_the_plain_loop():
    data = panel(100, 5)
    values = data.values.to_numpy()
    fitted = plain.fit(values[:80], plain.sources("corr", data.values[:80], None, 2, 2), 2)
    squares = plain.errors(fitted, values, np.arange(80, 97), 2, 4, (9, 11), 0.5) ** 2
    result = lagviz.backtest(data, "corr", 2, 2, 4, clip=(9, 11), max_step=0.5)
    assert result.rmse == pytest.approx(np.sqrt(squares.mean()))
    np.testing.assert_allclose(result.by_site**2, squares.mean(axis=(0, 1)))
    np.testing.assert_allclose(result.by_horizon**2, squares.mean(axis=(1, 2)))
    np.testing.assert_allclose(result.by_origin**2, squares.mean(axis=(0, 2)))


@pytest.mark.slow
@pytest.mark.parametrize("method", MODELS)
def test_no_forecast_depends_on_rows_after_its_origin(method):
    data = panel(100, 6)
    first, second = (
        lagviz.backtest(lagviz.prepare(each, standardise=True, season=7), method, p=3, horizon=4).forecasts[
            :4
        ]
        for each in (data, scrambled_from(80, data))
    )
    pd.testing.assert_frame_equal(first, second)


@pytest.mark.parametrize("method", selection_methods())
def test_validation_rows_reach_neither_ranking_nor_fit(method):
    data = panel(100, 6)
    first, second = (lagviz.sweep(each, method, p=3).table for each in (data, scrambled_from(60, data)))
    pd.testing.assert_frame_equal(first[["train_rmse", "norm"]], second[["train_rmse", "norm"]])


def test_equally_near_sites_are_taken_by_name():
    values = panel(60, 3).values.set_axis(["middle", "west", "east"], axis=1)
    sites = pd.DataFrame({"lat": 52.0, "lon": [5.0, 4.9, 5.1]}, values.columns)
    model = build("knn", 1, k=1).fit(Training.before(as_panel(lagviz.Dataset(values, sites)), 40))
    assert list(model.sources[0]) == [0, 2]


def test_pca_can_add_each_series_own_past():
    model = build("pca", 2, k=1, own=True).fit(Training.before(as_panel(panel()), 70))
    assert list(model.sources[:, 0]) == list(range(6))
    assert set(np.delete(model.sources[:, 1], 1)) == {1}


def test_a_setting_already_seen_is_not_refitted(solves):
    data = panel()
    for p in (2, 3):
        lagviz.sweep(data, "knn", p, [1, 3])
        lagviz.backtest(data, "knn", p, 1)
    solves.clear()
    lagviz.sweep(panel(), "knn", 2, [3], horizon=2, max_step=1)
    lagviz.backtest(panel(), "knn", 2, 1, horizon=2)
    assert not solves
    data.values.iloc[17, 3] += 1e-9
    lagviz.sweep(data, "knn", 2, [3])
    assert solves


def test_editing_a_result_does_not_reach_the_cache():
    table = lagviz.sweep(panel(), "corr", 2).table
    expected = table.copy()
    table.iloc[:, :] = 0
    pd.testing.assert_frame_equal(lagviz.sweep(panel(), "corr", 2).table, expected)


def test_the_table_grows_from_the_small_models(solves):
    tables = list(growing_table(as_panel(panel(150, 30)), build("knn", 5), [1, 2, 12, 25], Trial()))
    assert [list(table.index) for table in tables] == [[1, 2], [1, 2, 12], [1, 2, 12, 25]]


@pytest.mark.parametrize("axis", [0, 1, (0, 1), (0, 2), (1, 2)])
def test_the_rmse_of_a_large_array_with_gaps_equals_the_plain_one(axis):
    errors = np.random.default_rng(0).normal(size=(30_000, 5, 4))
    errors[:20_000:3, 1:, 2] = np.nan
    np.testing.assert_allclose(rmse_over(errors, axis), np.sqrt(np.nanmean(errors**2, axis)))


def test_the_digest_sees_labels():
    values = panel().values
    assert len({digest(values), digest(values.add_prefix("x")), digest(values.shift(freq="D"))}) == 3


def test_flawed_series_are_named_in_the_notes():
    data = panel()
    values = data.values.assign(s2=5.0, s3=np.nan, s4=data.values["s0"])
    notes = lagviz.sweep(lagviz.Dataset(values, data.sites.drop("s5")), "knn", 2).notes
    assert mentions(notes, "Constant", "s2")
    assert mentions(notes, "no values", "s3")
    assert mentions(notes, "s0 = s4")
    assert mentions(notes, "No coordinates", "s5")


def test_limits_in_the_wrong_units_are_pointed_out():
    assert mentions(lagviz.backtest(panel(), clip=(0, 1)).notes, "100% of the training values lie outside")


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (panel(12), {"p": 7}, "Too few rows"),
        (panel(), {"horizon": 40}, "Shorten the horizon"),
        (panel(placed=False), {"method": "knn"}, "use corr or pca"),
        (lagviz.Dataset(panel().values.drop(pd.Timestamp("2024-02-01"))), {}, "Fill them first"),
        (panel(), {"ks": [6]}, "at most 5"),
        (panel(), {"method": "ar"}, "one of knn, corr, pca"),
        (panel(), {"p": 0}, "at least 1"),
        (panel(), {"clip": (3, 1)}, "must lie below"),
        (panel(), {"max_step": 0}, "above zero"),
        (panel(), {"split": (0.8, 0.6)}, "rising"),
    ],
)
def test_what_cannot_work_is_refused_with_the_remedy(data, arguments, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.sweep(data, **arguments)


@pytest.mark.parametrize(("series", "count"), [(5, 2), (300, 12), (300, 150), (2000, 2), (40, 40)])
@pytest.mark.parametrize("shared", [False, True])
def test_every_layout_of_the_coefficients_predicts_the_same(series, count, shared):
    random = np.random.default_rng(0)
    shifts = np.zeros(series, int) if shared else np.arange(series)
    sources = (shifts[:, None] + random.permutation(count)) % series
    coefficients, past = random.normal(size=(series, count, 7)), random.normal(size=(7, series, 3))
    expected = np.einsum("isl,lisb->ib", coefficients, past[::-1][:, sources])
    np.testing.assert_allclose(predictor(sources, coefficients)(past), expected)
