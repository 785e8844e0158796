"""Steps that differ, the end of the range, feedback and seasons: the same in every analysis."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.correlation.reach import suited_lag
from lagviz.data.timegrid import on_grid
from tests.support import ar1, mentions


def delayed(rows, lag, step="D", memory=0.6, start="2018-01-01"):
    x, noise = ar1(np.random.default_rng(0), rows + lag, 2, memory).T
    times = pd.date_range(start, periods=rows, freq=step)
    return pd.DataFrame({"x": x[lag:], "y": x[:rows] + 0.5 * noise[lag:]}, times)


def findings(values, **keywords):
    return [
        lagviz.ccf(values["x"], values["y"], **keywords).finding,
        lagviz.scan(values, **keywords).finding,
        lagviz.links(values, **keywords).finding,
        lagviz.regress(values, "y", **keywords).finding,
    ]


def assert_lead(values, span, **keywords):
    *leads, regression = findings(values, **keywords)
    assert all(f"x leads y by {span}" in each for each in leads), leads
    assert f"y follows x with a delay of {span}" in regression


def joined(x, y):
    return pd.concat([x, y], axis=1, sort=True)


@pytest.mark.parametrize(
    ("step", "move", "span"),
    [
        ("MS", pd.offsets.MonthEnd(), "2 months"),
        ("MS", pd.Timedelta(days=14), "2 months"),
        ("MS", pd.offsets.BMonthEnd(), "2 months"),
        ("QS", pd.offsets.QuarterEnd(), "2 quarters"),
        ("YS", pd.offsets.YearEnd(), "2 years"),
        ("W-MON", pd.Timedelta(days=6), "2 weeks"),
        ("W-SUN", pd.Timedelta(days=6), "2 weeks"),
        ("W-MON", pd.Timedelta(days=4), "2 weeks"),
        ("D", pd.Timedelta(hours=23, minutes=59), "2 days"),
        ("D", pd.Timedelta(hours=12), "2 days"),
    ],
)
def test_series_stamped_at_different_points_of_a_period_are_compared_by_period(step, move, span):
    values = delayed(150, 2, step, start="1900-01-01")
    x, y = values["x"], values["y"].set_axis(values.index + move)
    assert_lead(joined(x, y), span)
    for prewhiten in (True, False, "classic"):
        result = lagviz.ccf(x, y, prewhiten=prewhiten)
        assert result.best_lag == 2 and mentions(result.notes, "by period")


@pytest.mark.parametrize(
    ("fine", "lag", "coarse", "span"),
    [
        ("MS", 6, "QE", "2 quarters"),
        ("MS", 24, "YS", "2 years"),
        ("D", 14, "W-SUN", "2 weeks"),
        ("D", 14, "W-SAT", "2 weeks"),
        ("D", 61, "MS", "2 months"),
        ("h", 48, "D", "2 days"),
        ("h", 12, "6h", "12 hours"),
    ],
)
@pytest.mark.parametrize("coarser", ["x", "y"])
def test_series_with_different_steps_are_compared_on_the_coarser(fine, lag, coarse, span, coarser):
    values = delayed(60 * lag, lag, fine, start="1900-01-01")
    series = {
        name: each.resample(coarse).mean() if name == coarser else each for name, each in values.items()
    }
    assert_lead(joined(*series.values()), span)


def test_twelve_hourly_samples_against_an_hourly_series_with_a_tide():
    values = delayed(2400, 72, "h", memory=0.95)
    tide = 8 * np.sin(2 * np.pi * np.arange(2400) / 12.42)
    pair = joined(values["x"][::12], values["y"] + tide)
    assert_lead(pair, "72 hours")
    assert "x leads y by 72 hours" in lagviz.scan(lagviz.prepare(pair, fill="linear")).finding


def test_one_coarse_series_among_many_is_left_out_by_name():
    values = delayed(400, 2)
    many = values.assign(
        **{f"z{at}": each for at, each in enumerate(ar1(np.random.default_rng(1), 400, 6).T)}
    )
    many["slow"] = many["z0"].resample("MS").mean()
    result = lagviz.scan(many)
    assert "x leads y by 2 days" in result.finding and mentions(result.notes, "longer step", "slow")


def test_samples_on_different_weekdays_cannot_tell_which_comes_first():
    values = delayed(700, 3, memory=0.9)
    x, y = (values[name].where(values.index.day_of_week == day) for name, day in (("x", 0), ("y", 3)))
    result = lagviz.ccf(x, y)
    assert (result.best_lag, result.lead_lower, result.lead_upper) == (3, -3, 9)
    assert result.finding.startswith("x and y are linked, at a lag that could be anything from −3 to 9 days")


def test_a_peak_at_the_end_of_the_range_is_no_lead():
    values = delayed(400, 5)
    values["y"] = values["y"] + 1.3 * values["x"].shift(6)
    *others, direct, regression = findings(values, max_lag=5)
    assert all("end of the range" in each and "leads" not in each for each in [*others, regression]), others
    assert "leads" not in direct and "Widen" in direct
    for prewhiten in (True, False, "classic"):
        assert lagviz.ccf(values["x"], values["y"], 5, prewhiten).best_lag is None
        assert lagviz.ccf(values["x"], values["y"], 12, prewhiten, min_lag=6).best_lag is None
    row = lagviz.scan(values, 5).table.iloc[0]
    assert row["at_edge"] and not row["significant"]
    assert not lagviz.regress(values, "y", max_lag=5).effects["significant"].any()


def test_a_range_that_starts_at_one_has_no_edge_there():
    values = delayed(200, 1)
    assert lagviz.ccf(values["x"], values["y"], 5, min_lag=1).best_lag == 1
    assert lagviz.scan(values, 5, min_lag=1).table["significant"].all()


@pytest.mark.parametrize(
    ("step", "lag", "expected"), [("h", 5, 96), ("D", 5, 28), ("D", 70, 105), ("QS", 2, 12)]
)
def test_the_default_range_follows_the_step_and_a_clear_lead(step, lag, expected):
    values = delayed(600, lag, step, start="1800-01-01")
    assert suited_lag(*on_grid(values)) == expected
    results = [lagviz.ccf(values["x"], values["y"]), lagviz.scan(values), lagviz.response(values, "x")]
    assert [each.max_lag for each in results] == [expected] * 3
    assert lagviz.regress(values, "y").max_lag == min(expected, 600 // 6)


def test_a_default_range_leaves_room_above_its_start():
    values = delayed(400, 50)
    assert lagviz.acf(values["x"]).max_lag == lagviz.pacf(values["x"]).max_lag == 28
    assert lagviz.ccf(values["x"], values["y"], prewhiten=False, min_lag=40).best_lag == 50
    assert lagviz.scan(values, min_lag=60).max_lag == lagviz.regress(values, "y", min_lag=60).max_lag == 120


def test_feedback_is_reported_in_both_directions():
    values = np.random.default_rng(0).normal(size=(600, 2))
    for t in range(5, 600):
        values[t] += 0.3 * values[t - 1] + [0.35 * values[t - 5, 1], 0.45 * values[t - 2, 0]]
    values = pd.DataFrame(values, columns=["x", "y"])
    result = lagviz.ccf(values["x"], values["y"])
    assert (result.best_lag, result.second_lag) == (2, -5)
    for found in (result, lagviz.scan(values)):
        assert "x leads y by 2 steps" in found.finding and "y leads x by 5 steps" in found.finding
    for table in (lagviz.scan(values).table.query("significant"), lagviz.links(values).table):
        assert table[["leader", "follower", "lag"]].to_numpy().tolist() == [["x", "y", 2], ["y", "x", 5]]
    assert lagviz.plot(lagviz.scan(values)).data


@pytest.mark.slow
def test_a_strong_link_one_way_seldom_brings_one_the_other_way():
    random, second = np.random.default_rng(0), []
    for _ in range(60):
        x, noise = (pd.Series(each) for each in ar1(random, 500, 2, 0.8).T)
        second.append(lagviz.ccf(x, x.shift(2).rolling(7).mean() + 0.05 * noise).second_lag is not None)
    assert np.mean(second) <= 0.1


@pytest.mark.parametrize(
    ("step", "limit", "inside", "words"),
    [
        (
            "D",
            {"months": ["Jun", "july", 8]},
            lambda times: times.month.isin([6, 7, 8]),
            "In June, July and August",
        ),
        ("D", {"weekdays": [5, "Sunday"]}, lambda times: times.day_of_week > 4, "On Saturdays and Sundays"),
        ("h", {"hours": range(6)}, lambda times: times.hour < 6, "At hours 0–5"),
    ],
)
def test_a_link_that_holds_at_some_times_is_found_there(step, limit, inside, words):
    times = pd.date_range("2018-01-01", periods=1096, freq=step)
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(1096, 2)), times, ["x", "y"])
    # The rest of the time the link has the other sign, so that it cancels.
    values["y"] += values["x"].shift(3).fillna(0) * 0.6 * (inside(times) - inside(times).mean())
    assert lagviz.ccf(values["x"], values["y"]).best_lag is None
    assert_lead(values, "3 ", **limit)
    assert all(each.startswith(f"{words}: ") for each in findings(values, **limit))
    assert inside(lagviz.regress(values, "y", **limit).fitted.dropna().index).all()


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"months": [13]}, "from 1 to 12"),
        ({"weekdays": "weekend"}, "names such as 'Monday'"),
        ({"hours": [3]}, "cannot be told apart by hours"),
        ({"months": 12}, "no times in December"),
        ({"prewhiten": "fancy"}, "classic"),
    ],
)
def test_a_limit_that_cannot_apply_is_explained(limit, message):
    values = delayed(100, 2)
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.ccf(values["x"], values["y"], **limit)


def test_the_echo_that_a_removed_pattern_leaves_is_no_feedback():
    values = delayed(600, 5, "h")
    values["x"] += np.resize(np.random.default_rng(1).normal(0, 3, 168), 600)
    result = lagviz.ccf(values["x"], values["y"], 200)
    assert abs(result.table.loc[5 - 168, "value"]) > 2 * result.table.loc[5 - 168, "upper"]
    assert (result.best_lag, result.second_lag) == (5, None)


def test_a_peak_that_spills_across_zero_is_no_feedback():
    x, noise = (pd.Series(each) for each in np.random.default_rng(0).normal(size=(2, 3000)))
    result = lagviz.ccf(x, 0.3 * x.shift(-1) + 0.6 * x + 0.9 * x.shift(1) + 2 * noise)
    assert (result.best_lag, result.second_lag) == (1, None)


def test_a_limit_holds_for_the_raw_correlation_too():
    random = np.random.default_rng(0)
    x = pd.Series(random.normal(size=1500), pd.date_range("2020", periods=1500))
    summer = x.index.month.isin([6, 7, 8])
    x += 3 * summer
    y = x.shift(2) * summer + random.normal(0, 0.5, 1500)
    table = lagviz.ccf(x, y, 3, False, months=[6, 7, 8]).table
    assert table.loc[2, "value"] == pytest.approx(x.shift(2)[summer].corr(y[summer]))
    assert table.loc[-3, "value"] == pytest.approx(y.shift(3)[summer].corr(x[summer]))
    assert table.loc[2, "pairs"] == summer.sum()
    uneven = x.index + pd.to_timedelta(random.uniform(0, 5, 1500), "h")
    for prewhiten, times in (("classic", x.index), (False, uneven)):
        winter, limited = (
            lagviz.ccf(x.set_axis(times), y.set_axis(times), 3, prewhiten, months=months).table.loc[
                2, "value"
            ]
            for months in ([12, 1, 2], [7])
        )
        assert abs(winter) < 0.2 and limited > (0.7 if prewhiten else 0.25)
