import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import cho_factor, cho_solve
from scipy.signal import lombscargle
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acf

import lagviz
from benchmarks.irregular import SERIES, coverage
from lagviz.irregular import wave_regression
from lagviz.irregular.findings import readable_summary, why_they_differ, with_interval
from lagviz.irregular.gaussian_process import Parameters, Process
from lagviz.irregular.kernels import KERNELS
from lagviz.irregular.periodogram import periodogram, suggested_period
from lagviz.irregular.readings import as_readings, basis
from lagviz.simulate.noise import arma
from lagviz.simulate.pressure import pressure_week
from tests.support import mentions, real

WEEK = pressure_week().data.values[SERIES].dropna()
# Of a wave of amplitude 5 that peaks in the middle of the usual day.
DAY_LESS_NIGHT = 5 * np.sin(np.pi * 15 / 24) / np.pi * (24 / 15 + 24 / 9)


def dense(process, at):
    """The posterior mean and covariance at `at`, and the deviance, from the whole covariance matrix."""
    p = process.parameters

    def kernel(a, b):
        apart = np.abs(a[:, None] - b)
        scaled = apart / p.length
        local = (
            np.exp(-scaled)
            if p.kernel == "exponential"
            else (1 + 3**0.5 * scaled) * np.exp(-(3**0.5) * scaled)
        )
        return local + sum(
            p.cycle * p.decay**j * np.cos(2 * np.pi * (j + 1) * apart / process.period)
            for j in range(6 if process.period else 0)
        )

    x, y = process.at, process.values
    factor, cross = cho_factor(kernel(x, x) + p.noise * np.eye(len(x))), kernel(at, x)
    line, new_line = np.vander(x, 2), np.vander(at, 2)
    information = line.T @ cho_solve(factor, line)
    coefficients = np.linalg.solve(information, line.T @ cho_solve(factor, y))
    left, rest = y - line @ coefficients, new_line - cross @ cho_solve(factor, line)
    scale = left @ cho_solve(factor, left) / (len(x) - 2)
    covariance = (
        kernel(at, at) - cross @ cho_solve(factor, cross.T) + rest @ np.linalg.solve(information, rest.T)
    )
    deviance = (
        (len(x) - 2) * np.log(scale)
        + 2 * np.log(factor[0].diagonal()).sum()
        + np.linalg.slogdet(information)[1]
    )
    return new_line @ coefficients + cross @ cho_solve(factor, left), scale * covariance, deviance


@given(
    st.integers(0, 10**6),
    st.sampled_from(KERNELS),
    st.sampled_from([None, 1.0]),
    st.floats(0.02, 5),
    st.floats(1e-3, 10),
)
def test_the_process_equals_a_dense_cholesky_solution(seed, kernel, period, length, noise):
    random = np.random.default_rng(seed)
    x = np.sort(random.uniform(0, 6, 50))
    at = np.concatenate([random.uniform(-1, 7, 25), x[[0, 7, 7, -1]]])
    y, weights = 100 + np.sin(6 * x) + random.normal(size=50), random.random((len(at), 2))
    process, other = (
        Process(x, y, period, each)
        for each in (Parameters(kernel, length, noise, 2, 0.3), Parameters(kernel, 1, 1))
    )
    mean, covariance, deviance = dense(process, at)
    np.testing.assert_allclose(process.signal(at), [mean, covariance.diagonal()], rtol=1e-6)
    np.testing.assert_allclose(
        process.weighted(at, weights),
        [mean @ weights, (weights.T @ covariance @ weights).diagonal()],
        rtol=1e-6,
    )
    assert process.deviance - other.deviance == pytest.approx(deviance - dense(other, at)[2], abs=1e-5)


@pytest.mark.parametrize("kernel", KERNELS)
def test_draws_have_the_posterior_mean_and_covariance(kernel):
    random, at = np.random.default_rng(0), np.array([0.5, 0.6, 3, 8])
    x = np.sort(random.uniform(0, 6, 30))
    process = Process(x, np.sin(x) + random.normal(0, 0.3, 30), 1.0, Parameters(kernel, 0.7, 0.3))
    (mean, covariance, _), draws = dense(process, at), process.draws(at, 20_000, random)
    sizes = np.sqrt(covariance.diagonal())
    np.testing.assert_allclose((draws.mean(axis=1) - mean) / sizes, 0, atol=0.03)
    np.testing.assert_allclose((np.cov(draws) - covariance) / np.outer(sizes, sizes), 0, atol=0.04)


def test_hac_and_gls_agree_with_statsmodels_on_even_times():
    at = np.arange(300.0)
    design = basis(at, (0, 299), 24, 1)
    values = design @ [50, 2, 3, -1] + arma(np.random.default_rng(0), 300, [0.7], [0.6])
    expected = sm.OLS(values, design).fit(cov_type="HAC", cov_kwds={"maxlags": 9, "use_correction": True})
    np.testing.assert_allclose(
        wave_regression.hac(at, design, values, 10).covariance, expected.cov_params(), atol=1e-12
    )
    found, reference = (
        wave_regression.gls(at, design, values),
        ARIMA(values, design, (1, 0, 1), trend="n").fit(method="innovations_mle"),
    )
    assert found.about == "ARMA(1, 1) errors"
    np.testing.assert_allclose(found.coefficients, reference.params[:4], rtol=1e-3)
    correlations = arma_acf([1, -reference.arparams[0]], [1, reference.maparams[0]], 300)
    exact = sm.GLS(values, design, correlations[np.abs(at[:, None] - at).astype(int)]).fit()
    np.testing.assert_allclose(found.covariance.diagonal(), exact.bse**2, rtol=1e-2)


def test_hac_gls_and_bayes_equal_dense_versions_on_uneven_times():
    readings = as_readings(WEEK)
    at, values = readings.at, readings.values
    design, apart = basis(at, (at[0], at[-1]), 1, 1), np.abs(at[:, None] - at)
    plain = sm.OLS(values, design).fit()
    scores = np.linalg.pinv(design) * plain.resid
    expected = scores @ np.maximum(1 - apart / 0.4, 0) @ scores.T * len(at) / plain.df_resid
    np.testing.assert_allclose(wave_regression.hac(at, design, values, 0.4).covariance, expected)
    best = max(
        (sm.GLS(values, design, np.exp(-apart / length)).fit() for length in np.geomspace(0.002, 0.2, 60)),
        key=lambda fit: fit.llf,
    )
    np.testing.assert_allclose(
        np.sqrt(wave_regression.gls(at, design, values).covariance.diagonal()), best.bse, rtol=0.03
    )
    prior = (
        values.var()
        * design.T
        @ np.linalg.inv(values.var() * design @ design.T + plain.scale * np.eye(len(at)))
    )
    np.testing.assert_allclose(
        wave_regression.bayesian(design, values).coefficients,
        prior @ (values - values.mean()) + [values.mean(), 0, 0, 0],
    )


@pytest.mark.long
def test_intervals_cover_the_simulated_truth_where_plain_ones_do_not():
    shares = coverage(100)
    assert shares.loc["process", ["signal", "day − night"]].between(0.90, 0.98).all()
    assert (shares.loc["process"] > 0.85).all()
    assert shares.loc["plain", "mean"] + 0.05 < shares.loc[["HAC", "GLS"], "mean"].min()


@pytest.mark.slow
def test_the_band_widens_where_data_is_thin_and_the_parts_add_up():
    fit = lagviz.reconstruct(WEEK.drop(WEEK["2024-03-06":"2024-03-07"].index), "24h")
    times = [WEEK.index[30], "2024-03-07 00:00"]
    band, wider = fit.predict(times), fit.predict(times, noise=True)
    near, far = band["upper"] - band["lower"]
    assert far > 1.4 * near and (wider["upper"] > band["upper"]).all()
    np.testing.assert_allclose(fit.components(times).sum(axis=1), band["mean"])
    np.testing.assert_allclose(fit.weekly_means().loc["2024-03-04"], fit.mean(), rtol=1e-3)
    assert mentions(fit.notes, "no reading from")
    day = fit.day_and_night((22, 7))
    assert day.loc["day", "mean"] == pytest.approx(fit.day_and_night().loc["night", "mean"])


@pytest.mark.slow
def test_the_periodogram_agrees_with_scipy_and_suggests_only_real_cycles():
    readings = as_readings(WEEK)
    power = periodogram(readings)
    around_line = readings.values - np.polyval(np.polyfit(readings.at, readings.values, 1), readings.at)
    np.testing.assert_allclose(
        power,
        lombscargle(readings.at, around_line, 2 * np.pi / power.index.to_numpy(), normalize=True),
        atol=2e-3,
    )
    assert lagviz.reconstruct(WEEK, "auto").period == 1
    random = np.random.default_rng(0)
    walks = [as_readings(pd.Series(random.normal(size=len(WEEK)).cumsum(), WEEK.index)) for _ in range(40)]
    assert sum(suggested_period(each, periodogram(each)) is not None for each in walks) <= 2


def test_repeated_times_plain_numbers_and_any_scale():
    assert mentions(lagviz.reconstruct(pd.concat([WEEK, WEEK[:5] + 2]), "1D").notes, "averaged")
    hours = pd.Series(WEEK.to_numpy() * 1e20, as_readings(WEEK).at * 24)
    plain, dated = lagviz.reconstruct(hours, 24), lagviz.reconstruct(WEEK, "24h")
    np.testing.assert_allclose(plain.predict(hours.index) / 1e20, dated.predict(WEEK.index), rtol=1e-3)
    exact = pd.Series(np.arange(30.0), np.arange(30.0))
    assert lagviz.reconstruct(exact).predict([10.5])["mean"].item() == pytest.approx(10.5)


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: lagviz.reconstruct(WEEK[:9]), "needs 10"),
        (lambda: lagviz.reconstruct(WEEK * 0), "constant"),
        (lambda: lagviz.reconstruct(WEEK * 1e200), "another unit"),
        (lambda: lagviz.reconstruct(WEEK, 24), "no period"),
        (lambda: lagviz.reconstruct(WEEK, "1 year"), "cannot be seen"),
        (
            lambda: lagviz.reconstruct(
                WEEK.resample("D").mean().reindex(pd.date_range("2024-03-01", periods=20)).fillna(1), "24h"
            ),
            "same point",
        ),
        (lambda: lagviz.reconstruct(WEEK, kernel="rbf"), "one of auto"),
        (lambda: lagviz.reconstruct(WEEK).predict([1, 2]), "must be dates"),
        (lambda: lagviz.reconstruct(WEEK).day_and_night((7, 7)), "both a day and a night"),
        (lambda: lagviz.ccf(WEEK, WEEK, step=3), "no step"),
    ],
)
def test_what_cannot_work_is_explained(work, message):
    with pytest.raises(lagviz.InputError, match=message):
        work()


@pytest.mark.slow
def test_slots_equal_a_loop_over_all_pairs_and_find_the_planted_lead():
    pulse, pressure = (pressure_week().data.values[name].dropna() for name in ("Heart rate", SERIES))
    table = lagviz.ccf(pulse, pressure, 5, prewhiten=False, step="1h").table
    lags = np.round(
        (pressure.index.to_numpy() - pulse.index.to_numpy()[:, None]) / np.timedelta64(1, "h") * (1 + 1e-9)
    )

    def mean_over_time(each):
        gaps = np.diff(each.index) / np.timedelta64(1, "h")
        time = np.append(0, np.minimum(gaps, np.sort(gaps)[int(0.99 * (len(gaps) - 1))]).cumsum())
        return np.trapezoid(each, time) / time[-1]

    for lag, row in table.iterrows():
        a, b = (
            (each - mean_over_time(each)).to_numpy()[at]
            for each, at in zip((pulse, pressure), np.nonzero(lags == lag), strict=True)
        )
        assert (row["value"], row["pairs"]) == pytest.approx((a @ b / np.sqrt((a @ a) * (b @ b)), len(a)))
    found = [
        lagviz.ccf(*(week[name] for name in ("Heart rate", SERIES)), 8, step="1h").table["value"].idxmax()
        for week in (pressure_week(seed).data.values for seed in range(20))
    ]
    assert np.median(found) == 2
    wave = pd.Series(np.cos(2 * np.pi * as_readings(pressure).at), pressure.index)
    np.testing.assert_allclose(
        lagviz.acf(wave, 30, step="1h").table["value"][[6, 12, 24]], [0, -1, 1], atol=0.15
    )


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize(("memory", "prewhiten"), [(0, False), (0.99, False), (0.99, True)])
def test_bands_at_uneven_times_flag_one_lag_in_twenty(memory, prewhiten):
    random, flagged, own = np.random.default_rng(0), [], []

    def readings():
        at = np.sort(random.uniform(0, 5000, 400))
        return pd.Series(arma(random, 5000, [memory])[at.astype(int)] + random.normal(0, 0.5, 400), at)

    for _ in range(60):
        table, alone = (
            lagviz.ccf(readings(), readings(), 15, prewhiten).table,
            lagviz.acf(readings(), 15).table[1:],
        )
        flagged.append((table["value"].abs() > table["upper"]).mean())
        own.append((alone["value"].abs() > alone["upper"]).mean())
    assert 0.02 <= np.mean(flagged) <= 0.08
    if not memory:
        assert 0.02 <= np.mean(own) <= 0.08


@pytest.mark.slow
@pytest.mark.parametrize(("step", "days"), [(None, 1), ("3D", 3)])
def test_evaporation_leads_the_groundwater_level_by_two_months(step, days):
    evap, head = (lagviz.read(real(f"irregular/{name}.csv")).values[name] for name in ("evap", "head"))
    values = lagviz.ccf(evap, head, 150 // days, prewhiten=False, step=step).table["value"]
    assert values.min() == pytest.approx(-0.69, abs=0.03)
    assert values.rolling(15 // days, center=True).mean().idxmin() * days == pytest.approx(66, abs=8)
    assert lagviz.ccf(evap, head).table["pairs"].min() > 600


@pytest.mark.long
def test_intervals_cover_with_a_dozen_readings():
    shares = []
    for seed in range(40):
        random, truth = np.random.default_rng(seed), pressure_week(seed).truth[SERIES]
        taken = truth.iloc[np.sort(random.choice(len(truth), 12, replace=False))] + random.normal(0, 4, 12)
        truth = truth[taken.index[0] : taken.index[-1] : 40]
        band = lagviz.reconstruct(taken, "24h").predict(truth.index)
        shares.append(truth.between(band["lower"], band["upper"]).mean())
    assert 0.90 <= np.mean(shares) <= 0.98


@pytest.mark.slow
def test_an_absent_cycle_is_not_ruled_out_more_firmly_than_the_noise_allows():
    for seed in range(10):
        noise = pd.Series(np.random.default_rng(seed).normal(size=len(WEEK)), WEEK.index)
        assert lagviz.reconstruct(noise, "24h").summary.loc["amplitude", "upper"] > np.sqrt(2 / len(WEEK))


def test_a_moment_is_the_same_in_any_zone():
    tokyo = WEEK.tz_localize("Asia/Tokyo")
    fit = lagviz.reconstruct(tokyo, "24h")
    assert fit.predict(tokyo.index).index.equals(tokyo.index)
    np.testing.assert_allclose(fit.predict(tokyo.index.tz_convert("UTC")), fit.predict(WEEK.index))


def test_days_stay_local_across_a_change_of_the_clocks():
    times = pd.date_range("2024-04-01", "2024-04-14", freq="67min", tz="Australia/Sydney")
    values = 5 * np.cos(2 * np.pi * (times.hour + times.minute / 60 - 14.5) / 24).to_numpy()
    values = values + np.random.default_rng(0).normal(0, 0.2, len(times))
    fit = lagviz.reconstruct(pd.Series(values, times), "24h")
    assert fit.day_and_night().loc["difference", "mean"] == pytest.approx(DAY_LESS_NIGHT, abs=0.2)
    np.testing.assert_allclose(fit.predict(times[:30]), fit.predict(times)[:30])


@pytest.mark.slow
@pytest.mark.parametrize("period", [None, "7D"])
def test_day_and_night_may_differ_whichever_cycle_was_chosen(period):
    random = np.random.default_rng(0)
    days = np.sort(random.uniform(0, 60, 40))
    values = 5 * np.cos(2 * np.pi * (days - 14.5 / 24)) + random.normal(0, 4, 40)
    readings = pd.Series(values, pd.Timestamp("2024-01-01") + pd.to_timedelta(days, unit="D"))
    row = lagviz.reconstruct(readings, period).day_and_night().loc["difference"]
    assert row["lower"] < DAY_LESS_NIGHT < row["upper"]


def test_nights_without_readings_are_not_estimated():
    with pytest.raises(lagviz.InputError, match="No reading was taken by night"):
        lagviz.reconstruct(WEEK.between_time("08:00", "18:00")).day_and_night()


@pytest.mark.slow
def test_a_suggested_period_can_be_fitted_and_does_not_drift():
    random, times = np.random.default_rng(0), pd.date_range("2024-01-01 08:00", periods=40, freq="12h")
    twice_daily = pd.Series(np.tile([1, -1], 20) + random.normal(0, 0.2, 40), times)
    assert lagviz.reconstruct(twice_daily, "auto").period != 1
    at = np.sort(random.uniform(0, 100, 400))
    for period in (2.37, 2.373, 2.376):
        readings = as_readings(pd.Series(np.cos(2 * np.pi * at / period) + random.normal(0, 0.05, 400), at))
        assert suggested_period(readings, periodogram(readings)) == pytest.approx(period, abs=5e-4)


def test_periods_in_words():
    days = {"1 week": 7, "24H": 1, "day": 1, "6 months": 182.625, ".5y": 182.625, "7d": 7, "90min": 1 / 16}
    assert {name: as_readings(WEEK).length(name) for name in days} == days


@pytest.mark.slow
def test_the_peak_is_a_time_among_the_readings_with_the_digits_it_needs():
    def peak(times, period):
        values = np.cos(2 * np.pi * (np.arange(100) - 3) / 11) + np.random.default_rng(0).normal(0, 0.01, 100)
        readings = pd.Series(values, times)
        fit = lagviz.reconstruct(readings, period)
        return readable_summary(fit.summary, as_readings(readings), fit.period)["Peak"].split(" (")[0]

    assert peak(np.arange(1900, 2000), 11) == "1903.0"
    assert peak(pd.date_range("2024-01-01 12:00", periods=100, freq="ms"), "11ms").startswith("12:00:00.00")
    brief = as_readings(pd.Series(np.arange(20.0), pd.date_range("2024-01-01", periods=20, freq="us")))
    assert brief.times(brief.at).equals(brief.series.index)


def test_intervals_read_well():
    def text(*values):
        return with_interval(pd.Series(values, ["mean", "lower", "upper"]))

    assert text(-0.01, -1.9, 1.9) == "0.0 (−1.9 to 1.9)"
    assert text(2e7, 2e7 - 50, 2e7 + 50) == "20,000,000 (19,999,950 to 20,000,050)"
    assert "fit exactly" in why_they_differ(lagviz.reconstruct(pd.Series(np.arange(30.0))).regression())


def test_lags_of_readings_in_bursts_reach_from_burst_to_burst():
    random, truth = np.random.default_rng(0), pressure_week().truth[SERIES]
    starts = np.arange(0, len(truth) - 120, 120) + random.integers(60, size=83)
    minutes = (starts[:, None] + np.arange(3)).ravel()
    readings = truth.iloc[minutes].set_axis(
        truth.index[minutes] + pd.to_timedelta(random.uniform(0, 20, len(minutes)), unit="s")
    )
    found = lagviz.acf(readings * 1e200)
    assert found.step == pd.Timedelta("2h") and found.table["value"].notna().all()
    assert found.table["value"][6] < -0.4 and found.table["value"][12] > 0.4


@pytest.mark.slow
def test_a_lone_outlier_is_no_cycle():
    for seed in range(20):
        at = np.sort(np.random.default_rng(seed).uniform(0, 10, 30))
        readings = as_readings(pd.Series(1.0 * (at == at[9]), at))
        assert suggested_period(readings, periodogram(readings)) is None


def test_the_acf_band_counts_a_burst_as_one_piece_of_evidence():
    random, flagged = np.random.default_rng(0), []
    for _ in range(60):
        at = random.uniform(0, 20_000, (80, 1)) + random.uniform(0, 5, (80, 4))
        values = random.normal(size=(80, 1)) + random.normal(0, 0.3, (80, 4))
        table = lagviz.acf(pd.Series(values.ravel(), at.ravel()), 10).table[1:]
        flagged.append((table["value"].abs() > table["upper"]).mean())
    assert 0.02 <= np.mean(flagged) <= 0.08
