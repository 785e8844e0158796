"""The lead, the gain and the verdict, on simulated data with a known truth and on the real files."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks import driven
from benchmarks.claims import simulated
from benchmarks.driven import at_sites, moving_together, quick_lead
from benchmarks.drivers import claimed, recovered, tables
from tests.support import mentions, real

pytestmark = pytest.mark.slow

LED = quick_lead(np.random.default_rng(0), 3)


def row(data, target="y", driver="x", **options):
    return lagviz.explain(data, target, driver, **options).table.loc[driver]


def test_a_lead_is_timed_and_its_gain_is_that_of_theory():
    result = lagviz.explain(quick_lead(np.random.default_rng(1), 3, rows=900), "y", ["x"], horizon=1)
    found = result.table.loc["x"]
    assert list(result.table.columns[:7]) == ["lead", "lower", "upper", "p", "gain", "gain_p", "verdict"]
    assert (found.lead, found.lower, found.upper, found.verdict) == (3, 3, 3, "helps")
    # Half of the variance of y's next shock is a shock of x that is known already.
    assert found.gain == pytest.approx(1 - np.sqrt(0.5), abs=0.04)
    assert result.finding.startswith("x leads y by 3 days, and improves its forecast 1 day ahead by ")
    assert abs(result.by_horizon.loc[("x", 14), "gain"]) < 0.02
    assert list(result.by_site.loc["x", "lead"]) == [3] * 5
    assert result.by_scale.loc[("x", 1), "significant"]


def test_the_reverse_is_related_and_does_not_help():
    result = lagviz.explain(LED, "x", "y")
    assert (result.table.loc["y", "lead"], result.table.loc["y", "verdict"]) == (-3, "related")
    assert result.finding.startswith("y follows x by 3 days; y does not clearly improve")


def test_an_unrelated_driver_gets_a_no_and_no_lead():
    result = lagviz.explain(quick_lead(np.random.default_rng(0), None), "y")
    found = result.table.loc["x"]
    assert result.finding.startswith("No: ") and found.verdict == "none" and np.isnan(found.lead)
    assert (found.lower, found.upper) == (-result.max_lag, result.max_lag)


def test_a_delay_takes_the_gain_away_and_leaves_the_lead():
    assert row(LED, horizon=1, delay=2).verdict == "helps"
    late = row(LED, horizon=1, delay={"x": 3})
    assert (late.lead, late.verdict) == (3, "related")


def test_a_late_target_makes_a_simultaneous_driver_useful():
    data = quick_lead(np.random.default_rng(2), 0)
    assert "move together, with no lead" in lagviz.explain(data, "y", horizon=1).finding
    assert row(data, horizon=1).verdict == "related"
    assert row(data, horizon=1, delay={"y": 3}).verdict == "helps"


def test_a_driver_that_repeats_another_has_no_gain_over_it():
    rng = np.random.default_rng(3)
    x, noise, own, other = (moving_together(rng, 400, 4, 0.5) for _ in range(4))
    data = at_sites(x=x, echo=x + 0.7 * noise, other=other, y=own + np.roll(x, 2, axis=0))
    result = lagviz.explain(data, "y", horizon=1)
    assert list(result.table["verdict"]) == ["helps", "helps", "none"]
    assert list(result.table["over_others_p"] < 0.05) == [True, False, False]
    assert result.finding.endswith("Stand-ins: echo (for x). No clear link: other. This pools all 4 sites.")


def test_a_slow_lead_shows_through_a_shared_reporting_rhythm():
    result = lagviz.explain(driven.epidemic(np.random.default_rng(0), driven.SLOW_LEAD), "y")
    found = result.table.loc["x"]
    assert found.verdict == "helps" and 0 < found.lower <= driven.SLOW_LEAD <= found.upper


def test_a_smoothed_count_is_not_timed_against_an_unsmoothed_driver():
    rng = np.random.default_rng(0)
    x = moving_together(rng, 700, 6, 0.9, 0.8)
    rhythm = np.resize([1.4, 1.2, 1, 1, 1, 0.7, 0.5], 700)[:, None]
    data = at_sites(x=x, y=rng.poisson(300 * rhythm * np.exp(np.roll(x, 10, axis=0))).cumsum(axis=0))
    result = lagviz.explain(data, "y")
    assert list(result.preparation["weekly_mean"]) == [True, False]
    assert abs(result.by_scale.loc[("x", 14), "lead"] - 10) <= 1


def test_a_relation_that_changes_shows_in_the_moving_windows():
    rng = np.random.default_rng(0)
    x, own = (moving_together(rng, 600, 4, 0.3) for _ in range(2))
    later = np.where(np.arange(600)[:, None] < 300, np.roll(x, 2, axis=0), np.roll(x, 6, axis=0))
    peaks = lagviz.explain(at_sites(x=x, y=own + later), "y").in_windows("x")[0].idxmax(axis=1)
    assert (peaks.iloc[0], peaks.iloc[-1]) == (2, 6)


@pytest.mark.parametrize("delay", [None, {"x": 2, "y": 1}])
def test_no_forecast_and_no_choice_sees_the_test_rows(delay):
    data = driven.epidemic(np.random.default_rng(1), 8, rows=320, sites=3)
    cut, changed = data.values.index[280], data.values.copy()
    changed.loc[cut:] += np.random.default_rng(0).integers(0, 9000, (40, 6)).cumsum(axis=0)
    before, after = (
        lagviz.explain(each, "y", delay=delay) for each in (data, lagviz.Dataset(changed, data.sites))
    )
    assert before.horizon == after.horizon and before.preparation.equals(after.preparation)
    # The last origin that has seen none of the changed rows.
    latest = cut + pd.Timedelta(days=before.horizon - 1 + (delay or {}).get("y", 0))
    first, second = (
        each.forecasts.query("time <= @latest", local_dict={"latest": latest})[["with_driver", "without"]]
        for each in (before, after)
    )
    assert len(first) > 100
    pd.testing.assert_frame_equal(first, second, rtol=1e-5)
    assert not before.forecasts["without"].equals(after.forecasts["without"])


def test_the_yearly_shape_of_a_site_uses_only_its_past():
    data = driven.seasons(np.random.default_rng(0), sites=2)
    changed = data.values.copy()
    changed.iloc[700:] += 5
    first, second = (
        lagviz.explain(each, "y", horizon=7).forecasts.drop(columns="actual")
        for each in (data, lagviz.Dataset(changed, data.sites))
    )
    unseen = first.index.get_level_values("time") < changed.index[707]
    assert unseen.any() and not first[~unseen].equals(second[~unseen])
    pd.testing.assert_frame_equal(first[unseen], second[unseen])


def test_units_and_the_order_of_sites_do_not_matter():
    factors = np.random.default_rng(0).choice([1e-12, 1, 1e9], 10)
    other = lagviz.Dataset((LED.values * factors).iloc[:, ::-1], LED.sites)
    columns = ["lead", "lower", "upper", "gain"]
    np.testing.assert_allclose(row(other)[columns].astype(float), row(LED)[columns].astype(float), atol=1e-4)


def test_the_forecasts_are_those_that_the_gain_is_of():
    result = lagviz.explain(quick_lead(np.random.default_rng(0), 3, sites=1), "y", horizon=2)
    errors = result.forecasts[["with_driver", "without"]].sub(result.forecasts["actual"], axis=0)
    with_driver, without = np.sqrt((errors**2).mean())
    assert 1 - with_driver / without == pytest.approx(result.table.loc["x", "gain"], abs=1e-5)


def test_too_few_rows_for_a_test_is_a_verdict_of_its_own():
    result = lagviz.explain(quick_lead(np.random.default_rng(0), None, rows=27, sites=1), "y")
    assert result.table.loc["x", "verdict"] == "too little data" and "too little data" in result.finding


@pytest.mark.parametrize(
    "target", [np.sin(np.arange(120)), np.minimum(np.arange(120) ** 2 % 17, np.arange(120) < 60)]
)
def test_a_target_with_nothing_left_to_forecast_is_not_helped(target):
    found = row(pd.DataFrame({"x": np.cos(np.arange(120)), "y": target}), horizon=1)
    assert not found.gain > 0 and found.verdict != "helps"


def test_a_long_gap_does_not_swallow_the_test_rows():
    data = quick_lead(np.random.default_rng(0), 3, rows=400, sites=1)
    values = data.values.copy()
    values.iloc[275:395, 0] = np.nan
    assert row(lagviz.Dataset(values, data.sites), horizon=1).verdict == "helps"


def test_the_default_horizon_is_one_that_can_be_tested():
    assert row(simulated("long_gaps_filled", 2)).verdict == "none"


def test_a_lead_beyond_the_lags_is_not_named():
    result = lagviz.explain(LED, "y", max_lag=3)
    assert "longest lead that was tried" in result.finding and mentions(result.notes, "may be longer")


@pytest.mark.long
def test_unrelated_series_are_seldom_claimed():
    names = ("yearly_in_weekly", "level_shift", "weekly_filled_smoothed")
    pairs = [simulated(name, seed) for name in names for seed in range(5)]
    pairs += [quick_lead(np.random.default_rng(seed), None) for seed in range(5)]
    assert claimed(tables(pairs))["a link"] <= 0.1


@pytest.mark.parametrize("rows", [500, 800])
def test_a_season_that_each_site_shares_with_its_driver_is_no_help(rows):
    found = tables(driven.seasons(np.random.default_rng(seed), rows) for seed in range(2))
    assert (found["lead"].isna() & (found["verdict"] != "helps")).all()
    assert rows < 730 or (list(found["verdict"]) == ["none", "none"] and found["gain"].max() < 0.03)


@pytest.mark.long
def test_a_season_that_is_shared_for_sixteen_months_is_never_said_to_help():
    found = tables(driven.seasons(np.random.default_rng(seed), 490, sites=1) for seed in range(20))
    assert "helps" not in set(found["verdict"]) and (found["verdict"] == "related").sum() <= 2


def test_a_link_that_may_be_a_season_is_said_to_be_so():
    result = lagviz.explain(driven.seasons(np.random.default_rng(8), 500), "y")
    assert result.table.loc["x", "may_be_season"]
    assert result.finding.startswith("Cannot tell") and "yearly season" in result.finding
    assert result.table.loc["x", "verdict"] == "too little data" and np.isnan(result.table.loc["x", "lead"])


@pytest.mark.long
def test_the_interval_holds_a_slow_lead():
    epidemics = (
        driven.epidemic(np.random.default_rng(seed), driven.SLOW_LEAD, rows=350, sites=4)
        for seed in range(10)
    )
    assert recovered(tables(epidemics), driven.SLOW_LEAD)["named, and holds"] >= 0.9


def test_us_cases_lead_deaths_by_weeks():
    states = lagviz.read(real("drivers/us_states.csv"))
    found = row(states, "deaths", "cases", horizon=14)
    assert found.verdict == "helps" and found.gain >= 0.14
    assert 7 <= found.lead <= 21 and found.upper - found.lower >= 10
    assert row(states, "cases", "deaths", horizon=14).gain < 0.05


def test_rain_leads_flow_by_a_day():
    rivers = lagviz.read(real("drivers/rivers.csv"))
    result = lagviz.explain(rivers, "flow_mm", ["rain_mm"])
    found = result.table.loc["rain_mm"]
    assert (result.horizon, found.lead, found.verdict) == (1, 1, "helps") and found.gain >= 0.1
    assert row(rivers, "rain_mm", "flow_mm").verdict == "related"


def test_new_zealands_wastewater_moves_with_its_cases():
    regions = lagviz.read([real("drivers/nz_wastewater.csv"), real("drivers/nz_cases.csv")])
    found = row(regions, "case_7d_avg", "copies_per_day_per_person")
    assert (found.verdict, found.lower, found.upper) == ("related", -1, 0)
