"""The few drivers among many: the screen's arithmetic, its choice, and what it may not see."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.stats.multitest import multipletests

import lagviz
from benchmarks.driven import at_sites, moving_together
from benchmarks.many_drivers import candidates, marketing, memory
from benchmarks.wide import from_other_years, recovery
from lagviz.correlation.evidence import holm
from lagviz.correlation.link.windows import Reach
from lagviz.drivers.terms import FORMS, Remainder, Terms
from tests import awkward
from tests.support import long_case, mentions, real

pytestmark = pytest.mark.slow

WIDE, LEADS = candidates(np.random.default_rng(0), 40)


def terms_and_target(seed, sites):
    rng = np.random.default_rng(seed)
    forms, shocks = rng.normal(size=(3, len(FORMS), sites, 120)), rng.uniform(-1, 1, (sites, 120))
    shocks[rng.random(shocks.shape) < 0.1] = np.nan
    controls = [np.vstack([np.ones(120), rng.normal(size=(2, 120))]) for _ in range(sites)]
    left = Remainder.of(shocks, controls, None)
    return Terms(forms, np.ones((3, sites, 120), bool), left.seen, Reach(0, 6, 15)), forms, left, controls


def plain_sum(values, first, width):
    return sum(
        pd.DataFrame(values.T).shift(lag, fill_value=0) for lag in range(first, first + width)
    ).T.to_numpy()


@pytest.mark.parametrize("sites", [1, 3])
def test_one_matrix_product_scores_every_window_as_a_loop_does(sites):
    terms, forms, left, _ = terms_and_target(sites, sites)
    windows = terms.windows(0)
    expected = []
    for form, first, width in zip(windows.form, windows.first, windows.width, strict=True):
        sums = plain_sum(forms[1, FORMS.index(form)], first, width) * left.seen
        expected.append((sums * left.values).sum() ** 2 / (sums**2).sum() / 2)
    np.testing.assert_allclose(-terms.rough(left, windows)[1] - np.log(windows.share), expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_r_of_a_term_is_the_partial_correlation_of_least_squares(seed):
    terms, forms, left, controls = terms_and_target(seed, 1)
    earlier = terms.sums(*np.array([[0], [FORMS[0]], [2], [1]]))
    term = terms.best(left.given(earlier), terms.windows(0), np.array([2]))[0]
    column = plain_sum(forms[2, FORMS.index(term.form)], term.first, term.width)
    columns = np.vstack([controls[0], plain_sum(forms[0, 0], 2, 1), column]).T
    fit = sm.OLS(left.shocks[0], columns, missing="drop").fit()
    assert term.r == pytest.approx(fit.tvalues[-1] / np.sqrt(fit.tvalues[-1] ** 2 + fit.df_resid))


def test_untested_drivers_count_in_the_allowance_as_in_statsmodels():
    p = np.array([0.001, 0.02, 0.0001])
    np.testing.assert_allclose(holm(p, 7), multipletests([*p, *np.ones(7)], method="holm")[1][:3])


def test_the_real_drivers_are_chosen_and_every_driver_has_a_row():
    result = lagviz.explain(WIDE, "y")
    table = result.table
    assert set(result.chosen) == set(table.index[:3]) == set(table.index[table["chosen"]]) == set(LEADS)
    assert table["lead"][:3].to_dict() == LEADS and (table["sign"][:3] == 1).all()
    assert sorted(table.index) == sorted(WIDE.columns.drop("y")) and table["tested"].sum() <= 12
    assert "Any gain 1 month ahead is under" in result.sentences[table.index[-1]]
    assert result.as_added["test_error"].is_monotonic_decreasing
    assert 1 - result.as_added["test_error"].iloc[-1] == pytest.approx(result.gain)
    assert lagviz.backtest(WIDE, target="y", drivers=result.chosen).gain == pytest.approx(
        result.gain, abs=1e-3
    )
    with pytest.raises(lagviz.InputError, match="not among the few"):
        result.curve(table.index[-1])


def test_a_copy_stands_in_for_its_original_and_a_follower_is_related():
    name, rng = min(LEADS), np.random.default_rng(1)
    data = WIDE.assign(
        copy=WIDE[name] + 0.5 * rng.normal(size=600), later=WIDE["y"].shift(2) + rng.normal(size=600)
    )
    table = lagviz.explain(data, "y").table
    assert table.loc["copy", "stands_in_for"] == name and not table.loc["copy", "chosen"]
    assert tuple(table.loc["later", ["lead", "verdict", "chosen"]]) == (-2, "related", False)


@pytest.mark.parametrize("data", [WIDE, marketing(np.random.default_rng(0)).rename(columns={"sales": "y"})])
def test_the_test_rows_have_no_say_in_the_choice_or_the_horizons(data):
    changed, start = data.copy(), int(0.6 * len(data))
    changed.iloc[start:] = data.iloc[start:].sample(frac=1, random_state=0).to_numpy() * 1.5
    before, after = (lagviz.explain(each, "y") for each in (data, changed))
    assert before.chosen == after.chosen and before.horizon == after.horizon
    assert before.table["horizon"].dropna().to_dict() == after.table["horizon"].dropna().to_dict()
    pd.testing.assert_frame_equal(before._shortlist.ranking, after._shortlist.ranking)
    assert before.gain != after.gain


def test_units_and_the_order_of_the_columns_do_not_matter():
    other = (WIDE * np.random.default_rng(0).choice([1e-9, 1, 1e9], 41)).iloc[:, ::-1]
    first, second = (
        lagviz.explain(each, "y").table[["lead", "gain", "p"]].sort_index() for each in (WIDE, other)
    )
    pd.testing.assert_frame_equal(first, second, atol=1e-4)


def test_drivers_that_hide_each_other_are_found_among_noise():
    rng = np.random.default_rng(2)
    data = marketing(rng).assign(**{f"noise {at}": memory(rng, 156, 0.5) for at in range(60)})
    assert set(lagviz.explain(data, "sales").chosen) == {"tv_spend", "price", "promo"}


def test_a_driver_that_begins_late_is_chosen_on_its_own_early_rows():
    result = lagviz.explain(awkward.late_and_early(), "sales")
    assert result.chosen == ("old", "new") and (result.table["verdict"] == "helps").all()


def test_many_variables_at_several_sites():
    rng = np.random.default_rng(0)
    variables = {f"v{at}": moving_together(rng, 200, 3, 0.5) for at in range(15)}
    result = lagviz.explain(
        at_sites(**variables, y=moving_together(rng, 200, 3, 0.5) - np.roll(variables["v7"], 2, axis=0)), "y"
    )
    assert result.chosen == ("v7",) and result.finding_at("s1").startswith(
        "At s1: v7 leads y inversely by 2 days"
    )


def test_useless_columns_among_many_are_named_once_and_stop_nothing():
    late = np.where(np.arange(600) > 500, WIDE["c001"], 0)
    result = lagviz.explain(WIDE.assign(**{f"flat {at}": 1.0 for at in range(13)}, late=late), "y")
    assert set(result.chosen) == set(LEADS) and mentions(result.notes, "Left out", "flat 0")
    assert not result.table.loc["late", "chosen"] and mentions(result.notes, "Not ranked", "late")


def test_a_link_that_begins_in_the_test_period_is_found_but_not_chosen():
    data = candidates(np.random.default_rng(0), 40, real=False)[0]
    data["y"] += 3 * data["c005"].shift(2).where(np.arange(600) >= 370, 0)
    result = lagviz.explain(data, "y")
    assert not result.chosen and result.finding.startswith("c005 leads y by 2 months")
    alone, row = lagviz.explain(data, "y", "c005").table.iloc[0], result.table.iloc[0]
    assert row["tested"] and row["gain"] == pytest.approx(alone["gain"])
    assert row["gain_p"] == pytest.approx(40 * alone["gain_p"], rel=1e-6, abs=0)


def test_with_no_real_driver_the_answer_says_what_is_ruled_out():
    result = lagviz.explain(candidates(np.random.default_rng(0), 40, real=False)[0], "y")
    assert result.finding.startswith("No: none of the 40 drivers") and "is under" in result.finding
    assert not result.chosen and np.isnan(result.gain) and result.as_added.empty


def test_progress_only_rises():
    shares = []
    lagviz.explain(WIDE + 1, "y", progress=shares.append)
    assert len(shares) > 40 and (np.diff(shares) > -1e-9).all()


@pytest.mark.parametrize(("runs", "count"), [(3, 60), long_case(20, 200)])
def test_nearly_all_real_drivers_and_few_others_are_chosen(runs, count):
    made = (candidates(np.random.default_rng(seed), count) for seed in range(100, 100 + runs))
    found = pd.DataFrame(recovery(lagviz.explain(data, "y").table, leads) for data, leads in made).mean()
    assert found["chosen, with the right lead"] >= 0.9 and found["others chosen"] <= 1


@pytest.mark.long
def test_real_indicators_seldom_help_a_target_from_other_years():
    indicators = lagviz.read(real("questions/fred_md.csv")).values
    tables = [lagviz.explain(each, "y").table for each in from_other_years(indicators, 20)]
    assert sum((each["verdict"] == "helps").any() for each in tables) <= 1


def test_claims_for_benefit_lead_unemployment():
    table = lagviz.explain(lagviz.read(real("questions/fred_md.csv")), "UNRATE").table
    assert tuple(table.loc["CLAIMSx", ["verdict", "chosen", "sign"]]) == ("helps", True, 1)
