"""`effect`, on planted and published answers, and on input that it must refuse."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

import lagviz
from benchmarks.effects import PUBLISHED, published_size, recovery, recovery_rates
from benchmarks.known_effects import EFFECTS
from lagviz.data.timegrid import infer_step
from lagviz.question.events import event_values
from tests.support import REAL_DATA, ar1, long_case, mentions, real

pytestmark = pytest.mark.slow

TIMES = pd.date_range("2020-01-01", periods=400)
X, Z, NOISE = np.random.default_rng(0).normal(size=(3, 400))
Y = 2 * np.roll(X, 3) + NOISE


def daily(**columns):
    return pd.DataFrame(columns, TIMES, dtype=float)


@pytest.fixture(scope="module")
def plain():
    return lagviz.effect(daily(x=X, z=Z, y=50 + Y), "y")


def test_a_driver_is_called_clear_only_if_its_sentence_gives_a_size():
    """Each of two near copies is linked beside the other, but their sizes are hard to tell apart."""
    seen = set()
    for seed in range(6):
        x, apart, noise = np.random.default_rng(seed).normal(size=(3, 400))
        result = lagviz.effect(daily(x=x, twin=x + 0.2 * apart, y=50 + 0.5 * x + 0.08 * apart + noise), "y")
        for name, verdict in result._verdicts.items():
            seen.add(verdict)
            assert (verdict == "Clear") == (" to y (" in result.sentences[name]), result.sentences[name]
    assert "Linked, with no clear size" in seen


def test_the_table_the_change_and_the_sentence_agree(plain):
    row, change = plain.table.loc["x"], plain.change("x", 1, 0)
    assert plain.table["significant"].to_dict() == {"x": True, "z": False}
    assert list(row[["shape", "starts", "peak", "half"]]) == ["straight", 3, 3, 3]
    assert list(row[["total", "lower", "upper"]]) == pytest.approx(list(change.iloc[-1, 3:]))
    np.testing.assert_allclose(change["effect"].cumsum(), change["total"])
    assert plain.finding.startswith(f"A rise of 1 in x adds {row['total']:.2f} to y ({row['lower']:.2f} to")
    assert plain.finding.endswith("nearly all 3 days later. Not clear: z.")
    assert plain.sentences["z"].startswith("z has no clear effect on y") and plain.step == pd.Timedelta(
        days=1
    )
    assert plain.change("x", 1, 0, relative=True)["total"].iloc[-1] == pytest.approx(
        row["total"] / 50, rel=0.01
    )


def test_the_curve_the_surface_and_the_shares_are_the_same_effect(plain):
    curve, surface = plain.by_value("x", 0), plain.surface("x", 0)
    change = plain.change("x", curve.index[5], 0)
    np.testing.assert_allclose(curve.iloc[5], change.iloc[-1, 3:])
    np.testing.assert_allclose(surface.iloc[5], change["effect"], atol=1e-12)
    added = np.convolve(X - plain.table.loc["x", "base"], plain.change("x", 1, 0)["effect"])[20:400]
    np.testing.assert_allclose(plain.shares()["x"].iloc[20:], added, atol=1e-9)
    assert all(check.passed for check in plain.checks)


def test_a_sharp_effect_is_that_of_regression_with_autoregressive_errors():
    x, errors = ar1(np.random.default_rng(1), 400, 2, 0.8).T
    y = 1.5 * np.roll(x, 4) + errors
    reference = sm.GLSAR(y[4:], sm.add_constant(np.column_stack([x[:-4], np.arange(396)])), 1).iterative_fit()
    found = lagviz.effect(daily(x=x, y=y), "y").change("x", 1, 0).loc[4]
    assert found["effect"] == pytest.approx(reference.params[1], abs=reference.bse[1] / 2)
    assert (found["upper"] - found["lower"]) / 3.92 == pytest.approx(reference.bse[1], rel=0.3)


@pytest.mark.parametrize("name", EFFECTS)
def test_a_planted_effect_is_recovered(name):
    found = recovery(EFFECTS[name](np.random.default_rng(0)))
    assert found["found"] and found["total"] and found["half"] and found["starts"]
    assert found["bent"] == (name in ("u_shape", "heat_and_cold", "saturation"))


@pytest.mark.long
def test_intervals_hold_the_planted_totals():
    rates = pd.DataFrame({name: recovery_rates(name, 12) for name in EFFECTS}).mean(axis=1)
    assert rates["covers"] >= 0.9 and rates[["found", "total", "half"]].min() >= 0.9


@pytest.mark.parametrize(
    "name",
    [
        *("Chicago, cold", "Gas furnace"),
        *map(long_case, ["Well, per mm of rain", "Seat belts", "Electricity at 40", "A working day"]),
        *map(long_case, ["Orange juice at lag 0", "Capital, per 100", "Petrol, per 0.1", "Butane, per 0.1"]),
    ],
)
def test_a_published_size_is_met(name):
    question = PUBLISHED[name]
    real(question.files[0])
    found, size = published_size(question, REAL_DATA)
    assert found.table["significant"].all() and question.lower <= size["total"] <= question.upper


def test_heat_and_cold_have_their_own_lags():
    found = lagviz.effect(EFFECTS["heat_and_cold"](np.random.default_rng(1)).values, "y")
    heat, cold = (found.change("x", at, 16, relative=True)["total"] for at in (25, 0))
    assert heat[2] > 0.7 * heat.iloc[-1] > 0.1 and cold[2] < 0.3 * cold.iloc[-1]
    assert found.relative and found.finding.count("% to y") == 2


def test_units_change_nothing_but_the_sizes(plain):
    other = lagviz.effect(daily(x=1e-6 * X, z=Z, y=1e6 * (50 + Y)), "y")
    np.testing.assert_allclose(other.change("x", 1e-6, 0) / 1e6, plain.change("x", 1, 0), atol=1e-4)


def test_an_event_has_a_size_and_a_counterfactual():
    strike = (TIMES >= "2020-06-01") & (TIMES <= "2020-06-20")
    found = lagviz.effect(
        daily(x=X, y=50 + NOISE - 4 * strike), "y", events={"strike": ("2020-06-01", "2020-06-20")}
    )
    assert list(found.table.index) == ["strike"] and found.finding.startswith("strike lowers y by")
    assert found.table.loc["strike", "lower"] < -4 < found.table.loc["strike", "upper"] < -3
    shares = found.shares()
    assert (shares["actual"] - shares["strike"])[strike].mean() == pytest.approx(50, abs=0.5)
    assert mentions(found.notes, "strike", "other dates")


@pytest.mark.parametrize(
    ("when", "rows"),
    [
        ("2021-01-30", range(395, 400)),
        (("2020-02", "2020-02"), range(31, 60)),
        ([(TIMES[3], TIMES[4]), (TIMES[9].date(), "2020-01-10")], [3, 4, 9]),
    ],
)
def test_the_rows_of_an_event(when, rows):
    assert list(np.flatnonzero(event_values({"e": when}, daily(y=Y), infer_step(TIMES), [])["e"])) == list(
        rows
    )


def test_sites_share_a_curve_in_their_own_units():
    random = np.random.default_rng(0)
    rain, sizes = random.normal(size=(400, 6)), np.geomspace(1, 1000, 6)
    flow = sizes * (50 + [1, 1, 1, 1, 1, 2] * np.roll(rain, 2, axis=0) + random.normal(size=(400, 6)))
    tables = [
        pd.DataFrame(each, TIMES).add_prefix(f"{name}_s") for name, each in (("rain", rain), ("flow", flow))
    ]
    found = lagviz.effect(pd.concat(tables, axis=1), "flow", "rain")
    assert found.change("rain", 1, 0, relative=True)["total"].iloc[-1] == pytest.approx(7 / 6 / 50, rel=0.1)
    np.testing.assert_allclose(found.by_site["factor"], np.array([1, 1, 1, 1, 1, 2]) * 6 / 7, atol=0.15)
    assert mentions(found.notes, "own units")


@pytest.mark.parametrize("are_means", [False, True])
def test_monthly_values_are_readings_unless_they_go_with_the_days_after_their_stamp(are_means):
    times, (x, noise) = pd.date_range("2010", periods=3000), np.random.default_rng(0).normal(size=(2, 3000))
    y = pd.Series(lfilter([1], [1, -0.8], x) + 0.3 * noise, times)
    y = y.resample("MS").mean() if are_means else y[times.day == 1]
    found = lagviz.effect(pd.DataFrame({"x": pd.Series(x, times), "y": y}), "y")
    assert (found.step == pd.Timedelta(days=1)) != are_means
    assert found.table.loc["x", "total"] == pytest.approx(5, rel=0.15)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"x": X, "y": 100 + Y + 80 * (np.arange(400) > 340)}, "a shift of its level at 2020-12-07"),
        ({"x": np.where(np.arange(400) == 100, 900, X), "y": Y}, "such as 900"),
        long_case({"x": np.where(Z > 1, np.nan, X), "y": Y}, "bridges the gaps of x"),
        long_case({"x": X, "copy": 32 + 1.8 * X, "y": Y}, "copy tells the same as x"),
        long_case({"x": X, "still": 0 * X, "y": Y}, "still is constant"),
    ],
)
def test_faults_in_the_data_are_named_and_leave_the_size_alone(columns, words):
    found = lagviz.effect(daily(**columns), "y")
    assert mentions(found.notes, words) and found.table.loc["x", "total"] == pytest.approx(2, abs=0.2)


def test_a_tail_beyond_the_range_is_said_to_be_open():
    values = daily(x=X, y=lfilter([1], [1, -0.9], X) + NOISE)
    found = lagviz.effect(values, "y", max_lag=6)
    assert found.table.loc["x", "may_go_on"] and "whether it goes on after 6 days" in found.finding
    assert len(found.change("x", 1, 0)) == 7 and not found.checks[-1].passed


def test_a_total_that_could_never_last_gives_way_to_one_step():
    rain = 10 * np.maximum(X - 0.5, 0) ** 2
    found = lagviz.effect(daily(rain=rain, y=np.exp(lfilter([0.04], [1, -0.95], rain) + 0.05 * NOISE)), "y")
    assert found.sentence("rain", 30, 0).startswith("Just 1 day with rain at 30 instead of 0 adds")
    assert np.isfinite(found.table.loc["rain", "upper"])


@pytest.mark.parametrize(
    ("values", "keywords", "message"),
    [
        (daily(x=X, y=Y).iloc[:12], {}, "too little data: 12 values"),
        (daily(x=0 * X, y=Y), {}, "x is constant"),
        (daily(y=Y), {}, "no driver of y"),
        (daily(x=X, y=Y), {"drivers": "x", "given": "x"}, "both judged and given"),
        (daily(x=X, y=Y), {"shape": "round"}, "shape"),
        (daily(x=X, y=Y), {"max_lag": -1}, "max_lag"),
        (daily(x=X, y=Y), {"transform": "log"}, "has no log"),
        (daily(y=Y), {"events": "2020-03-01"}, "needs a name"),
        (daily(y=Y), {"events": {"y": "2020-03-01"}}, "has the name of the target"),
        (daily(y=Y), {"events": {"law": "2030-01-01"}}, "outside the record, which runs from 2020-01-01"),
        (daily(y=Y), {"events": {"law": "2019-01-01"}}, "nothing to compare"),
        (daily(y=Y), {"events": {"law": "01/05/2020"}}, "such as 2020-03-02"),
        (daily(y=Y), {"events": {"law": ("2020-05-01", "2020-04-01")}}, "ends before it starts"),
    ],
)
def test_what_cannot_be_asked_is_explained(values, keywords, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.effect(values, "y", **keywords)


def test_a_change_needs_a_known_driver_and_numbers(plain):
    for arguments, message in (
        (("w", 1, 0), "driver"),
        (("x", "hot", 0), "at must be"),
        (("x", 1, np.nan), "base"),
    ):
        with pytest.raises(lagviz.InputError, match=message):
            plain.change(*arguments)


def test_no_amount_would_have_been_negative_without_its_driver():
    random = np.random.default_rng(0)
    rain = random.gamma(0.3, 10, 400)
    flow = np.maximum(lfilter([0, 0.1], [1, -0.8], rain) * random.lognormal(0, 0.3, 400) - 0.3, 0) ** 2
    shares = lagviz.effect(daily(rain=rain, flow=flow), "flow", transform="log").shares()
    assert (shares["actual"] - shares["rain"]).min() > -1e-9
