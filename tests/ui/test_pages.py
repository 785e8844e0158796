"""The pages, run without a browser."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.support import long_case
from tests.visit import AWKWARD, GOOD, PAGES, Visit, with_gaps

pytestmark = pytest.mark.slow


def test_the_opening_example_shows_a_plain_lag():
    visit = Visit()
    assert "City E leads Town E7 by 2 days" in visit.go("correlations").text
    assert "Other series help" in visit.go("selection").text


@pytest.mark.parametrize("case", [long_case(case) if at % 2 else case for at, case in enumerate(AWKWARD)])
def test_awkward_data_gets_a_result_or_a_remedy_on_every_page(visit_with, case):
    values, sites, expected = AWKWARD[case]
    visit, seen = visit_with(values, sites), ""
    for page in PAGES:
        seen += visit.go(page).text
        assert visit.charts or visit.app.info or visit.app.warning or visit.app.error
    assert expected in seen


def test_a_failed_upload_keeps_the_data_and_a_hint_settles_it():
    visit = Visit().upload("data", "mine.csv", GOOD.values.to_csv())
    visit.upload("data", "vague.csv", "date,a\n01/02/2024,1\n01/03/2024,2\n01/04/2024,4\n")
    assert "vague.csv was not opened" in visit.text
    assert "5 series, every day" in visit.text
    assert "1 series, every month" in visit.set("hint_dayfirst", "Day first").text


def test_failed_sites_keep_the_earlier_ones():
    visit = (
        Visit()
        .upload("sites", "sites.csv", GOOD.sites.to_csv())
        .upload("data", "mine.csv", GOOD.values.to_csv())
    )
    assert "5 sites" in visit.text
    visit.upload("sites", "other.csv", "name,lat,lon\nx,1,2\ny,3,4\n")
    assert "other.csv was not used" in visit.text
    assert "5 sites" in visit.text


def test_the_guessed_columns_are_shown_and_can_be_changed():
    table = GOOD.values.melt(var_name="site", value_name="load", ignore_index=False)
    visit = Visit().upload("data", "long.csv", table.assign(rounded=table["load"].round()).to_csv())
    roles = [visit.widget(f"column_{role}").value for role in ("time", "series", "value")]
    assert roles == [["date"], ["site"], ["load", "rounded"]]
    assert "10 series" in visit.text
    visit.set("column_value", ["rounded"])
    np.testing.assert_array_equal(visit.analysis.source.values, GOOD.values.round())


def test_an_example_sets_the_visitors_work_aside_and_gives_it_back(visit_with):
    visit = visit_with(GOOD.values).go("prepare").set("recipe_smooth", 4)
    own = visit.tab.line.id
    visit.go("fields").press("Open an example")
    assert "Pacific sea temperature" in visit.text
    visit.go("data").set("data_set", own)
    assert visit.go("prepare").widget("recipe_smooth").value == 4


def test_gaps_are_filled_from_a_model_page_in_one_click(visit_with):
    assert "relative error" in visit_with(with_gaps(GOOD.values)).go("selection").press("Apply").text


def test_a_log_of_zero_names_the_series_and_is_repaired_in_one_click(visit_with):
    values = GOOD.values.copy()
    values.iloc[4, 3] = 0
    visit = visit_with(values).go("prepare").set("recipe_log10", True)
    assert "Zero has no logarithm: 1 value in s3" in visit.text
    assert "Zero has no logarithm" in visit.go("forecast").text
    assert "test error" in visit.press("Apply").text


def test_choices_survive_a_change_of_page_and_nothing_is_refitted(visit_with, solves):
    visit = visit_with(GOOD.values, GOOD.sites).go("selection").set("order", 2).set("search", True)
    visit.go("network").set("method", "knn").set("network_k", 3).go("forecast")
    assert "Nearest sites (knn, k = 3) has a relative error" in visit.text
    visit.go("selection").set("order", 3)
    solves.clear()
    visit.set("order", 2).go("network").go("error_map").go("forecast").go("selection")
    assert not solves
    assert visit.widget("order").value == 2
    assert "Current model: **Nearest sites (knn, k = 3)**" in visit.text


def test_forgetting_clearly_helps_on_its_example():
    visit = Visit().set("data_set", "drift").go("forgetting")
    gains = re.findall(r"(\d+)% better than (?:not forgetting|repeating)", visit.text)
    assert len(gains) == 2
    assert min(map(int, gains)) > 30
    assert visit.set("with_drivers", True).set("drivers", ["Advertising"]).widget("input_lags").value == (
        2,
        2,
    )
    assert "Advertising will stay at the last known value" in visit.text


def test_the_best_factor_owes_nothing_to_held_back_rows(visit_with):
    changed = GOOD.values.copy()
    changed.iloc[72:] = changed.iloc[72:] * 3 + 100
    first, second = (
        visit_with(values).go("forgetting").app.dataframe[0].value for values in (GOOD.values, changed)
    )
    pd.testing.assert_frame_equal(first.iloc[:, :-1], second.iloc[:, :-1])
    assert not first["Held-back RMSE"].equals(second["Held-back RMSE"])


@pytest.mark.parametrize(
    "case",
    [
        "all constant",
        "gaps",
        "twelve rows",
        *map(long_case, ["constant", "some unplaced", "huge", "two series"]),
    ],
)
def test_every_forgetting_tab_copes_with_awkward_data_and_extreme_factors(visit_with, case):
    visit = visit_with(*AWKWARD[case][:2]).go("forgetting")
    if case != "twelve rows":
        visit.ask("s0", "s1").set("own_lags", 1).set("r0", 0.1)
    for factor in (0.01, 0.937, 1.0):
        visit.set("factor", factor)
        for tab in ("Coefficients", "Errors", "Every series", "Best λ"):
            assert visit.open("forgetting_tab", tab).charts >= 1
            assert not visit.app.error
            assert "undefined" not in visit.text


def test_factors_can_be_pinned_and_the_best_taken_back():
    visit = (
        Visit()
        .set("data_set", "drift")
        .go("forgetting")
        .set("factor", 0.953)
        .press("Pin this")
        .set("factor", 0.3)
    )
    assert "too short for an interval" in visit.text
    assert "(best in training)" in visit.press("Use the best").text
    assert "λ = 0.953" in list(visit.app.dataframe[0].value["Model"])


def test_a_wrong_upload_loses_neither_the_file_nor_its_recipe_and_its_sites_do_not_follow():
    mine = GOOD.values.to_csv()
    visit = Visit().upload("data", "mine.csv", mine).upload("sites", "sites.csv", GOOD.sites.to_csv())
    visit.go("prepare").set("recipe_smooth", 4).go("data").upload("data", "wrong.csv", "a,b\n5,1\n2,2\n3,5\n")
    assert not visit.app.error
    assert "sites.csv" not in visit.text
    assert "Yours: mine.csv" in visit.widget("data_set").options
    assert "5 sites" in visit.upload("data", "mine.csv", mine).text
    assert visit.go("prepare").widget("recipe_smooth").value == 4


def test_picking_a_column_replaces_the_guess():
    visit = Visit().upload("data", "mine.csv", GOOD.values.assign(day=range(90)).to_csv())
    assert visit.set("column_time", ["date", "day"]).widget("column_time").value == ["day"]


def test_a_method_that_is_switched_off_is_not_the_current_model(visit_with):
    visit = visit_with(GOOD.values, GOOD.sites).go("network").set("method", "pca")
    assert "Best here: **Most correlated (corr" in visit.go("selection").set("methods", ["corr"]).text
    assert "links of Nearest sites (knn" in visit.go("network").set("method", "knn").text


def test_unsuitable_limits_get_a_warning(visit_with):
    visit = visit_with(GOOD.values).go("selection").set("clip_low", 50.0)
    assert "limits suit the data" in visit.app.warning[0].value


def test_a_site_with_no_observation_in_the_test_period_is_not_scored_on_the_map(visit_with):
    visit = visit_with(GOOD.values.assign(s4=GOOD.values["s4"][:60]), GOOD.sites)
    visit.go("prepare").set("recipe_fill", "Last value").go("error_map")
    assert "of 4 series" in visit.text
    assert "no observation in the test period, or none before it: s4" in visit.text


def test_forgetting_leaves_filled_values_out(visit_with):
    visit = visit_with(with_gaps(GOOD.values))
    unfilled = visit.go("forgetting").set("target", "s0").app.dataframe[0].value
    visit.go("prepare").set("recipe_fill", "Straight line").go("forgetting")
    pd.testing.assert_frame_equal(visit.set("target", "s0").app.dataframe[0].value, unfilled)
    assert "are no evidence" in visit.text


def test_a_detected_gap_code_can_be_kept_as_a_value():
    visit = Visit().upload("data", "mine.csv", with_gaps(GOOD.values).fillna(-999).to_csv())
    assert "Read as gap codes" in visit.text
    assert "with no gaps" in visit.set("gap_codes", False).text
    assert "of the values missing" in visit.set("gap_codes", True).text


def test_pasted_text_opens_and_a_second_file_joins_it():
    visit = Visit()
    visit.app.text_area[0].set_value(GOOD.values[["s0", "s1"]].to_csv(sep="\t"))
    assert "2 series" in visit.press("Open it").text
    visit.upload("more", "vague.csv", "date,a\n01/02/2024,1\n01/03/2024,2\n")
    assert "vague.csv was not opened" in visit.text
    assert "3 series" in visit.set("hint_dayfirst", "Day first").text
    assert "2 series" in visit.press("Leave this file out").text


def test_a_coordinate_system_is_asked_for_and_areas_become_a_choropleth():
    shapes = [
        f'"POLYGON(({x} 463000, {x + 900} 463000, {x} 464000, {x} 463000))"'
        for x in range(155_000, 160_000, 1000)
    ]
    sites = "name,geometry\n" + "".join(f"s{at},{shape}\n" for at, shape in enumerate(shapes))
    visit = Visit().upload("data", "mine.csv", GOOD.values.to_csv()).upload("sites", "areas.csv", sites)
    assert "positions on a plane" in visit.text
    assert "no known coordinate system" in visit.set("hint_crs", "nonsense").text
    assert "converted to degrees" in visit.set("hint_crs", "28992").text
    assert '"id":"areas"' in visit.go("error_map").app.get("deck_gl_json_chart")[0].proto.json
