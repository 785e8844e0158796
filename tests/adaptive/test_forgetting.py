import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lagviz
from benchmarks.forgetting import refitted
from lagviz.adaptive import recursion
from tests.support import ar1, long_case, mentions, real


@pytest.fixture
def vehicles():
    return lagviz.read(real("classic/vehicles.csv")).values["total"].loc["2018-01":"2023-12"]


def walk(rows, seed=0, gaps=0.0, name="y"):
    random = np.random.default_rng(seed)
    series = pd.Series(50 + random.normal(size=rows).cumsum(), name=name)
    return series.mask((random.random(rows) < gaps) & (series.index > 0))


def weighted_fit(design, series, factor, end):
    """From the rows before `end`."""
    roots = np.sqrt(factor) ** np.arange(end)[::-1]
    rows = np.column_stack([design, series])[:end] * roots[:, None]
    rows = rows[~np.isnan(rows).any(axis=1)][::-1]
    lengths = np.linalg.norm(rows[:, :-1], axis=0)
    return np.linalg.lstsq(rows[:, :-1] / lengths, rows[:, -1])[0] / lengths


@pytest.mark.parametrize(
    ("settings", "intercept", "slope", "digits"),
    [
        ({"forgetting": 1}, -110_355_428, 56_144.56, 0),
        ({"forgetting": 0.99}, -107_098_187, 54_532.97, 0),
        ({"forgetting": 0.9}, -52_482_862, 27_529.90, 0),
        ({"forgetting": 0.7}, -15_739_978, 9_370.98, 0),
        ({"forgetting": 1, "r0": 0.1, "theta0": 0}, -58_319.4, 1_567.96, 1),
        ({"forgetting": 0.99, "r0": 1e-8, "theta0": [0, 0]}, -107_084_089, 54_526.00, 0),
    ],
)
def test_vehicles_coefficients(vehicles, settings, intercept, slope, digits):
    last = lagviz.track(vehicles, **settings).coefficients.iloc[-1]
    assert (round(last["intercept"], digits), round(last["slope"], 2)) == (intercept, slope)


def test_vehicles_uncertainty(vehicles):
    plain = lagviz.track(vehicles, 1)
    errors = plain.standard_errors.iloc[-1]
    assert (round(errors["intercept"]), round(errors["slope"], 2)) == (3_593_581, 1_778.16)
    assert list(plain.forecast(12).loc["2024-01-01"].round()) == [3_281_154, 3_227_579, 3_334_728]
    assert round(lagviz.track(vehicles, 0.9).memory, 4) == 9.9949


def test_vehicles_tuning(vehicles):
    tuning = lagviz.tune_forgetting(vehicles, np.arange(50, 100) / 100, range(1, 13))
    assert list(tuning.best) == [0.50, 0.50, 0.50, 0.53, 0.59, 0.63, 0.64, 0.66, 0.67, 0.66, 0.65, 0.99]
    assert list(tuning.table.loc[0.9, [1, 12]].round(1)) == [16_930.4, 57_886.6]
    assert mentions(tuning.notes, "horizons 1, 2 and 3", "edge")
    assert mentions(tuning.notes, "horizon 12", "0.99", "edge")


@pytest.mark.slow
@given(
    seed=st.integers(0, 999),
    rows=st.integers(40, 200),
    factor=st.floats(0.5, 1),
    gaps=st.sampled_from([0, 0.1]),
    degree=st.integers(0, 2),
    harmonics=st.integers(0, 1),
    lags=st.integers(0, 2),
    input_lags=st.sets(st.integers(0, 3), max_size=2),
)
def test_the_recursion_equals_the_weighted_fit_at_every_step(
    seed, rows, factor, gaps, degree, harmonics, lags, input_lags
):
    y, x, t = walk(rows, seed, gaps), walk(rows, seed + 1, name="x") * 1e3, np.arange(rows)
    design = np.column_stack(
        [
            *(t**power for power in range(degree + 1)),
            *(wave(2 * np.pi * t / 7.5) for wave in (np.cos, np.sin) if harmonics),
            *(y.shift(lag) for lag in range(1, lags + 1)),
            *(x.shift(lag) for lag in sorted(input_lags)),
        ]
    )
    inputs = {"inputs": x, "input_lags": input_lags} if input_lags else {}
    found = lagviz.track(
        y, factor, degree=degree, harmonics=harmonics, period=7.5, lags=lags, **inputs
    ).coefficients
    complete = np.flatnonzero(~np.isnan(design).any(axis=1) & y.notna())
    for step in range(complete[design.shape[1] - 1] + (design.shape[1] == 1), rows):
        np.testing.assert_allclose(
            found.loc[step], weighted_fit(design, y, factor, step + 1), rtol=1e-6, atol=1e-9
        )


@pytest.mark.parametrize("factor", [0.01, 0.1])
def test_the_smallest_factors_still_give_the_weighted_line(factor):
    y = walk(150, gaps=0.1)
    design = np.column_stack([np.ones(150), np.arange(150)])
    expected = [weighted_fit(design, y, factor, end) for end in range(5, 151)]
    np.testing.assert_allclose(lagviz.track(y, factor).coefficients[4:], expected, rtol=1e-6)


def test_a_given_start_follows_the_textbook_recursion():
    y, x = walk(100, gaps=0.1), walk(100, 1, name="x")
    information, theta, expected = 3 * np.eye(3), np.array([5.0, -1, 2]), []
    for step, value in y.items():
        row = np.array([1, step, x[step]])
        information *= 0.95
        if not np.isnan(value):
            information += np.outer(row, row)
            theta = theta + np.linalg.solve(information, row) * (value - row @ theta)
        expected.append(theta)
    found = lagviz.track(y, 0.95, inputs=x, input_lags=0, r0=3, theta0=[5, -1, 2]).coefficients
    np.testing.assert_allclose(found, expected, rtol=1e-7)


@pytest.mark.parametrize("trailing_gap", [0, 3])
def test_errors_and_intervals_match_statsmodels_with_the_memory_as_sample_size(trailing_gap):
    y = walk(80).mask(lambda each: each.index >= 80 - trailing_gap)
    design, weights = sm.add_constant(np.arange(84.0)), 0.9 ** np.arange(80)[::-1] * y.notna()
    fit = sm.WLS(y, design[:80], weights, missing="drop").fit()
    freedom = weights.sum() - 2
    noise, unscaled = fit.ssr / freedom, np.asarray(fit.normalized_cov_params)
    width = stats.t.ppf(0.975, freedom) * np.sqrt(
        noise * (1 + np.diag(design[80:] @ unscaled @ design[80:].T))
    )
    result = lagviz.track(y, 0.9)
    np.testing.assert_allclose(result.standard_errors.iloc[-1], np.sqrt(noise * np.diag(unscaled)))
    np.testing.assert_allclose(result.forecast(4)["upper"], fit.predict(design[80:]) + width)


def test_the_surface_equals_refitting(monkeypatch):
    monkeypatch.setattr(recursion, "_NUMBERS_AT_ONCE", 1)
    y = walk(600)
    tuning = lagviz.tune_forgetting(y, [0.6, 0.97, 1])
    np.testing.assert_allclose(tuning.table, [refitted(y.to_numpy(), factor) for factor in (0.6, 0.97, 1)])
    assert tuning.baseline[3] == pytest.approx(np.sqrt((y.diff(3)[7:] ** 2).mean()))


@pytest.mark.slow
def test_each_rolling_error_is_that_of_a_fit_that_ends_at_its_origin():
    y, x = walk(90, gaps=0.1), walk(90, 1, 0.05, "x")
    model = {"lags": 2, "harmonics": 1, "period": 6, "inputs": x, "input_lags": [0, 2]}
    errors = lagviz.track(y, 0.95, **model).residuals(4)
    forecasts = [lagviz.track(y[:end], 0.95, **model).forecast(4)["mean"].iloc[-1] for end in range(40, 87)]
    np.testing.assert_allclose(errors.loc[43:], y[43:] - forecasts)
    table = lagviz.tune_forgetting(y, [0.95], [4], burn_in=0, **model).table
    assert table.loc[0.95, 4] == pytest.approx(np.sqrt((errors**2).mean()))


def test_a_forecast_feeds_itself_and_holds_the_inputs():
    y, x = walk(60), walk(60, 1, name="x")
    result = lagviz.track(y, 0.9, degree=0, lags=1, inputs=x, input_lags=2)
    intercept, own, effect = result.coefficients.iloc[-1]
    expected = [y[59]]
    for known in (x[58], x[59], x[59]):
        expected.append(intercept + own * expected[-1] + effect * known)
    np.testing.assert_allclose(result.forecast(3)["mean"], expected[1:])
    assert mentions(result.notes, "Beyond 2 steps", "x will stay")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factor", "lags", "least", "most"),
    [long_case(1, 0, 0.93, 0.97), (1, 1, 0.92, 0.97), long_case(0.9, 0, 0.93, 0.99)],
)
@pytest.mark.long
def test_intervals_cover_in_simulation(factor, lags, least, most):
    """Below 1, the memory understates the rows behind a fit, so intervals for a steady truth are cautious."""
    random, covered, slopes = np.random.default_rng(0), [], []
    for _ in range(400):
        y = pd.Series(0.3 * np.arange(65) + ar1(random, 65, phi=0.6 * lags)[:, 0])
        result = lagviz.track(y[:60], factor, lags=lags)
        forecast = result.forecast(5)
        covered.append(y[60:].between(forecast["lower"], forecast["upper"]))
        miss = abs(result.coefficients["slope"].iloc[-1] - 0.3 * (1 - 0.6 * lags))
        slopes.append(
            miss < stats.t.ppf(0.975, result.memory - 2 - lags) * result.standard_errors["slope"].iloc[-1]
        )
    assert least <= np.mean(covered) <= most
    assert np.mean(slopes) >= least


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.01, 0.3, 0.9, 0.999, 1])
def test_long_gaps_and_a_long_constant_regressor_stay_finite(factor):
    x = walk(9000, 1, name="x")
    x[200:6000] = 47.3
    y = 2 * x.shift(1) + np.random.default_rng(2).normal(0, 0.01, 9000)
    y[7000:8500] = np.nan
    model = {"degree": 2, "lags": 1, "inputs": x}
    result = lagviz.track(y, factor, **model)
    assert np.isfinite(result.coefficients).all(axis=None)
    assert not np.isinf(result.standard_errors).any(axis=None)
    assert np.isfinite(result.forecast(50)["mean"]).all()
    assert np.isfinite(lagviz.tune_forgetting(y, [factor], [1, 40], **model).table).all(axis=None)
    if factor >= 0.9:
        design = np.column_stack([np.vander(np.arange(9000.0), 3, increasing=True), y.shift(1), x.shift(1)])
        np.testing.assert_allclose(
            result.coefficients.loc[299], weighted_fit(design, y, factor, 300), rtol=1e-5
        )
        # With no trend to carry back to the old rows, the effect is remembered throughout.
        effect = lagviz.track(y, factor, degree=0, inputs=x).coefficients["x lag 1"]
        np.testing.assert_allclose(effect.loc[100:], 2, atol=0.05)


@pytest.mark.parametrize("flaw", ["constant", "copy", "line"])
def test_a_useless_input_is_named_and_changes_nothing(flaw):
    y, x = walk(3000), walk(3000, 1, name="x")
    useless = {"constant": 0.1, "copy": 0.3 * x + 7, "line": 0.1 * np.arange(3000)}[flaw]
    result = lagviz.track(y, 0.9, inputs=x.to_frame().assign(odd=useless))
    pd.testing.assert_frame_equal(result.forecast(1), lagviz.track(y, 0.9, inputs=x).forecast(1), rtol=1e-7)
    assert mentions(result.notes, "held at zero", "odd lag 1")


def test_an_input_that_has_long_stood_still_is_named():
    x = walk(600, 1, name="x").mask(lambda each: each.index > 100, 3.0)
    assert mentions(lagviz.track(walk(600), 0.9, inputs=x).notes, "long ago", "x lag 1")


def test_too_short_a_memory_gives_no_interval_and_says_so():
    result = lagviz.track(walk(50), 0.5)
    assert result.forecast(2).isna().sum().to_dict() == {"mean": 0, "lower": 2, "upper": 2}
    assert mentions(result.notes, "too short for an interval")
    assert result.half_life == 1


def test_daily_dates_give_a_slope_per_year_and_a_weekly_season():
    days = np.arange(70)
    series = pd.Series(days + 3 * np.cos(2 * np.pi * days / 7), pd.date_range("2024-01-01", periods=70))
    result = lagviz.track(series, harmonics=1)
    np.testing.assert_allclose(result.coefficients.iloc[-1], [-2024 * 365.25, 365.25, 3, 0], atol=1e-6)
    assert result.forecast(1).index[0] == pd.Timestamp("2024-03-11")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"forgetting": 0}, "above 0"),
        ({"forgetting": 1.1}, "at most 1"),
        ({"degree": 9}, "0 to 3"),
        ({"harmonics": 1}, "Give its length"),
        ({"harmonics": 3, "period": 4}, "2 harmonics"),
        ({"lags": 19}, "fewer terms"),
        ({"inputs": walk(30)}, "among its own inputs"),
        ({"theta0": 1}, "Give r0"),
        ({"r0": 1, "theta0": [1, 2, 3]}, "intercept and slope"),
    ],
)
def test_what_cannot_work_is_refused_with_the_remedy(arguments, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.track(walk(30), **arguments)


def test_a_horizon_past_the_data_is_refused():
    with pytest.raises(lagviz.InputError, match="Shorten the horizon"):
        lagviz.tune_forgetting(walk(15))


@pytest.mark.parametrize("method", ["forecast", "residuals"])
def test_a_horizon_longer_than_the_series_is_refused(method):
    result = lagviz.track(pd.Series(np.random.default_rng(0).normal(size=50)))
    assert len(result.forecast(1000)) == 1000
    for horizon in (1001, 10**6):
        with pytest.raises(lagviz.InputError, match="longer than the data's 50 steps"):
            getattr(result, method)(horizon)
