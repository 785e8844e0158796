"""seasonal_last, ets and direct, each against a plain or an independent version."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

import lagviz
from lagviz.core.progress import no_progress
from lagviz.data.panel import as_panel
from lagviz.models.base import Training
from lagviz.models.direct import solver
from lagviz.models.direct.holidays import holiday_effects
from lagviz.models.direct.means import fading_mean, mean_of_turns, median_of_turns, window_mean
from lagviz.models.ets import Ets
from lagviz.models.ets_weights import Smoothings
from lagviz.models.trial import Trial
from tests.support import ar1, mentions, panel, rain_and_flow, seasonal

NEW = ["seasonal_last", "ets", "direct", "auto"]


def with_gaps(values, share=0.2):
    return values.mask(np.random.default_rng(1).random(values.shape) < share)


@pytest.mark.parametrize(("step", "period"), [("MS", 12), ("D", 7), ("h", 24), (None, 9)])
def test_seasonal_last_repeats_the_latest_turn_that_is_known(step, period):
    values = with_gaps(seasonal(300, 2, step, [period]))
    result = lagviz.backtest(values, "seasonal_last", horizon=period + 2)
    for (origin, ahead), forecast in result.forecasts.iloc[::17].iterrows():
        row = values.index.get_loc(origin)
        same_place = values.iloc[(row + ahead) % period : row + 1 : period]
        np.testing.assert_array_equal(forecast, same_place.ffill().iloc[-1])


def test_seasonal_last_takes_the_season_that_repeats_best_or_the_one_it_is_given():
    values = seasonal(2000, 2, "h", [24])
    values = values.add(9.0 * (values.index.day_of_week > 4), axis=0)
    assert mentions(lagviz.backtest(values, "seasonal_last").notes, "168 hours before")
    given = lagviz.backtest(values, "seasonal_last", horizon=1, season=24)
    np.testing.assert_array_equal(given.forecasts, values.shift(24)[1600:])


@pytest.mark.parametrize("method", NEW)
def test_data_too_short_for_a_season_falls_back_with_a_note(method):
    values = seasonal(25, 3, "MS", [12])
    result = lagviz.backtest(values, method, horizon=2)
    assert mentions(result.notes, "too short", "yearly") and result.upper.notna().all(axis=None)
    if method == "seasonal_last":
        assert result.rmse == result.baseline_rmse and mentions(result.notes, "falls back")


@pytest.mark.parametrize("trend", ["none", "lasting", "damped"])
def test_ets_forecasts_from_every_origin_as_statsmodels_does_from_one(trend):
    random = np.random.default_rng(3)
    slopes = {
        "none": np.zeros(150),
        "lasting": np.full(150, 0.5),
        "damped": 2 * ar1(random, 150, 1, 0.9)[:, 0],
    }
    whole = as_panel(seasonal(150, 1, "QS", [4]).add(slopes[trend].cumsum() - 500, axis=0))
    fit = Ets(1, 1).fit(Training.before(whole, 120, horizon=6))
    alpha, beta, gamma, damping = fit.weights[:, 0]
    assert (beta > 0, damping < 1) == (trend != "none", trend == "damped")
    left = fit.transform.apply(whole.actual)[:, 0] - fit.pattern[:150, 0]
    starts = np.array([120, 131, 150])
    for start, ours in zip(starts, fit.forecast(whole, starts, Trial(6))[0], strict=True):
        model = ETSModel(
            left[:start],
            trend="add",
            damped_trend=True,
            seasonal="add",
            seasonal_periods=4,
            initialization_method="known",
            initial_level=fit.level[0],
            initial_trend=fit.trend[0],
            initial_seasonal=np.zeros(4),
        )
        expected = model.smooth([alpha, beta, gamma, damping]).forecast(6) + fit.pattern[start : start + 6, 0]
        np.testing.assert_allclose(ours, fit.transform.undo(expected[:, None]), rtol=1e-8)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seasonal_term", [False, True])
@pytest.mark.parametrize("form", ["level", "damped", "lasting"])
def test_the_smoothing_weights_fit_as_well_as_those_that_statsmodels_finds(form, seasonal_term):
    random = np.random.default_rng(5)
    slopes = ar1(random, 120, 4, 0.9) * [0, 0.1, 0.5, 1]
    values = (slopes + random.normal(size=(120, 4)) / 2).cumsum(axis=0) + random.normal(size=(120, 4))
    values += seasonal_term * np.tile(random.normal(size=(4, 4)), (30, 1))
    terms = (np.full(4, each) for each in (seasonal_term, form == "damped", form == "lasting"))
    weights, squares = Smoothings(values, 4, *terms).best(no_progress)
    options = {"initialization_method": "known", "initial_level": 0}
    if form != "level":
        options |= {"trend": "add", "initial_trend": 0, "damped_trend": form == "damped"}
    if seasonal_term:
        options |= {"seasonal": "add", "seasonal_periods": 4, "initial_seasonal": np.zeros(4)}
    used = [True, form != "level", seasonal_term, form == "damped"]
    for series, found, least in zip(values.T, weights, squares, strict=True):
        model = ETSModel(
            series, bounds={"smoothing_trend": (1e-4, 0.02)} if form == "lasting" else None, **options
        )
        assert least == pytest.approx(model.smooth(found[used]).sse)
        assert least <= 1.0001 * model.fit(disp=False).sse


def test_the_running_means_equal_those_of_pandas():
    for values in (whole := seasonal(700, 3, None, []), with_gaps(whole)):
        np.testing.assert_allclose(fading_mean(values.to_numpy(), 3), values.ewm(halflife=3).mean())
        np.testing.assert_allclose(window_mean(values.to_numpy(), 3), values.rolling(3, min_periods=1).mean())


def test_ets_does_not_mistake_lines_through_gaps_for_trends():
    assert lagviz.backtest(with_gaps(seasonal(400, 4, "D", []), 0.7), "ets").skill < 1


@pytest.mark.parametrize("period", [7, 52.18])
def test_the_means_of_turns_equal_plain_ones(period):
    values = with_gaps(seasonal(400, 2, None, [])).to_numpy()
    means, medians = mean_of_turns(values, period, 0.5, shift=2), median_of_turns(values, period, 5)
    for row in (130, 399):
        back = [row - round(turn * period) for turn in range(1, 7)]
        known = pd.DataFrame(values).reindex(np.add(back, 2)).reset_index(drop=True)
        np.testing.assert_allclose(means[row], known[::-1].ewm(alpha=0.5).mean().iloc[-1])
        np.testing.assert_allclose(medians[row], pd.DataFrame(values).reindex(back[:5]).median())


def test_the_solver_equals_two_ridge_regressions(monkeypatch):
    monkeypatch.setattr(solver, "_WILD", 1e9)
    random = np.random.default_rng(0)
    features, weights = random.normal(size=(3, 4, 50)), random.uniform(0.5, 1.5, (3, 50))
    weights /= weights.mean()
    wanted = np.einsum("sfr,sf->sr", features, 1 + random.normal(size=(3, 4)) / 3) + random.normal(
        size=(3, 50)
    )

    wanted += random.normal(size=50)

    def ridge(penalty, columns, values, counted):
        return Ridge(penalty, fit_intercept=False).fit(columns, values, counted).coef_

    stacked = features.transpose(0, 2, 1).reshape(-1, 4)
    left = wanted - ridge(0.3, stacked, wanted.ravel(), weights.ravel()) @ features
    gram = stacked.T * weights.ravel() @ stacked
    left /= 1 - np.linalg.solve(gram + 0.3 * np.eye(4), gram).trace() / 150
    squares, products = left**2, (left * weights**0.5) @ (left * weights**0.5).T
    alike = products.sum() / products.trace()
    assert alike > 1.2
    noise = np.average(squares, axis=1, weights=weights)
    counted = weights / np.sqrt(noise)[:, None]
    counted /= counted.mean()
    shared = ridge(
        8 * 4 * alike * np.average(squares, weights=weights), stacked, wanted.ravel(), counted.ravel()
    )
    own = [
        ridge(500 * 2 * noise[at], features[at].T, wanted[at] - shared @ features[at], counted[at])
        for at in range(3)
    ]
    np.testing.assert_allclose(
        solver.fit_equation(features, wanted, weights, 4, solver.Counts()).coefficients, shared + own
    )


def test_holidays_are_learnt_by_date_by_weekday_and_from_easter():
    days = pd.date_range("2010-01-01", "2019-12-31")
    closed = [day for year in range(2010, 2020) for day in _holidays_of(year)]
    scores = np.random.default_rng(0).normal(size=len(days)) - 20.0 * days.isin(closed)
    effects = pd.Series(holiday_effects(scores[:, None], days, 1)[:, 0], days)
    assert (effects[_holidays_of(2019)] < -17).all()
    assert effects["2019"].drop(_holidays_of(2019)).abs().quantile(0.99) < 2
    assert not effects["2010"].any()


def _holidays_of(year):
    new_year = pd.Timestamp(year, 1, 1)
    thanksgiving = pd.Timestamp(year, 11, 1) + pd.offsets.WeekOfMonth(week=3, weekday=3)
    last_monday = pd.Timestamp(year, 5, 1) + pd.offsets.LastWeekOfMonth(weekday=0)
    return [
        new_year + pd.offsets.Easter() + pd.Timedelta(days=1),
        last_monday,
        pd.Timestamp(year, 7, 4),
        thanksgiving,
    ]


@pytest.mark.slow
def test_direct_foresees_holidays():
    values = seasonal(6 * 365, 3, "D", [7])
    closed = values.index.isin([day for year in range(2015, 2021) for day in _holidays_of(year)])
    forecasts = lagviz.backtest(values.sub(40.0 * closed, axis=0), "direct", power=1).forecasts
    for day in set(_holidays_of(2020)) - {pd.Timestamp("2020-07-04")}:
        foreseen = values.loc[day] - forecasts.loc[day - pd.Timedelta(days=3), 3]
        assert foreseen.between(30, 50).all()


@pytest.mark.parametrize("method", ["ets", "direct", "auto"])
def test_a_season_is_forecast_nearly_down_to_the_noise_whatever_the_sizes(method):
    sizes = 10.0 ** np.arange(6)
    result = lagviz.backtest(seasonal(240, 6, "MS", [12]) * sizes, method, horizon=12)
    assert (result.by_site / sizes).mean() < 1.45, "the noise and the wandering level come to 1.25"
    assert mentions(result.notes, "yearly season")


@pytest.mark.parametrize("method", ["ets", "direct"])
@given(st.integers(0, 1000))
@pytest.mark.slow
def test_neither_units_nor_the_order_of_the_series_matter(method, seed):
    values, sizes = with_gaps(seasonal(60, 3, "QS", [4], seed), 0.05), np.array([1e-3, 1, 1e6])
    first, second = (
        lagviz.backtest(each, method, horizon=2, power=0.5)
        for each in (values, (values * sizes).iloc[:, ::-1])
    )
    np.testing.assert_allclose(first.upper, second.upper[values.columns] / sizes, rtol=1e-3)


def test_direct_finds_a_leading_series_and_can_be_told_to_do_without():
    data = panel(400, 4)
    found, named, alone = (
        lagviz.backtest(data, "direct", horizon=2, power=1, drivers=each) for each in (None, "S0", [])
    )
    assert mentions(found.notes, "s0 → s1.") and mentions(named.notes, "past of S0")
    assert max(found.by_site["s1"], named.by_site["s1"]) < 0.7 * alone.by_site["s1"]


@pytest.mark.parametrize("method", ["direct", "auto"])
def test_a_variable_drives_the_series_at_its_own_site(method):
    data = rain_and_flow()
    driven, alone = (lagviz.backtest(data, method, horizon=1, drivers=each) for each in (["rain"], []))
    assert driven.variable == "flow" and driven.rmse < 0.6 * alone.rmse


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"drivers": ["rian"]}, "Did you mean rain"),
        ({"drivers": ["flow"]}, "can drive none"),
        ({"drivers": 3}, "must name series"),
        ({"power": 2}, "power must be 1"),
        ({"season": 7}, "belongs to seasonal_last"),
    ],
)
def test_wrong_settings_are_explained(settings, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.backtest(rain_and_flow(), "direct", **settings)


@pytest.mark.slow
@pytest.mark.parametrize("method", NEW)
@pytest.mark.parametrize(
    ("rows", "step", "periods", "gaps"),
    [(1200, "D", [7, 365], 0.1), (700, "h", [24], 0.4), (220, "W", [52], 0)],
)
def test_no_later_sample_moves_a_seasonal_forecast(method, rows, step, periods, gaps):
    """The horizon is longer than a season, and there are holidays to learn, and gaps."""
    values = with_gaps(seasonal(rows, 3, step, periods), gaps)
    first = lagviz.backtest(values, method, horizon=30)
    origin = first.by_origin.index[5]
    changed = values.copy()
    changed.loc[values.index > origin] = -values.iloc[::-1].to_numpy()[values.index > origin]
    second = lagviz.backtest(changed, method, horizon=30)
    assert first.chosen == second.chosen and first.rmse != second.rmse
    for part in ("forecasts", "lower", "upper"):
        pd.testing.assert_frame_equal(
            *(getattr(each, part).loc[:origin] for each in (first, second)), rtol=1e-9
        )


@pytest.mark.parametrize("method", NEW)
def test_a_series_gets_no_forecast_before_its_first_sample(method):
    values = seasonal(100, 3, "D", [7])
    values.iloc[:88, 2] = np.nan
    result = lagviz.backtest(values, method, horizon=2)
    has_forecast = result.forecasts["s2"].notna().groupby("origin").all()
    assert list(has_forecast) == list(has_forecast.index >= values.index[88])


def test_the_same_values_on_other_dates_are_fitted_afresh():
    values = seasonal(150, 2, "D", [7])
    monthly = values.set_axis(pd.date_range("2000-01-01", periods=150, freq="MS"))
    for data, expected in ((values, "weekly season"), (monthly, "season of 7 months")):
        assert mentions(lagviz.backtest(data, "direct", as_known=True).notes, "The data has", expected)


@pytest.mark.slow
def test_direct_adds_the_last_days_shape_to_that_of_the_week():
    """Each hour of the day drifts by itself, so last week is stale, and yesterday is another weekday."""
    random = np.random.default_rng(0)
    drift = random.normal(size=(70, 24)).cumsum(axis=0).reshape(-1, 1)
    result = lagviz.backtest(
        seasonal(70 * 24, 1, "h", [168], noise=0.1) + drift, "direct", horizon=24, power=1
    )
    assert result.rmse < 1.3, "a day's drift is 1, and a week's 2.6"
