"""The question on Data, and its answer on Drivers."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks.driven import quick_lead
from benchmarks.known_effects import confounded
from benchmarks.many_drivers import candidates, marketing
from lagviz.storage import analysis_file
from lagviz.storage.report import report_html
from tests import awkward
from tests.support import AWKWARD_NAMES, real
from tests.ui.test_exports import run_code
from tests.visit import GOOD, Visit

pytestmark = pytest.mark.slow

LED = quick_lead(np.random.default_rng(0), 3, rows=200, sites=4)
LONG = (
    LED.values.set_axis(pd.MultiIndex.from_frame(LED.sites[["site", "variable"]]), axis=1)
    .stack("site")
    .rename(columns={"x": "rain", "y": "flow"})[["flow", "rain"]]
    .to_csv()
)
SITES = "site,lat,lon\ns0,52,5\ns1,52.5,5.5\ns2,51.5,6\ns3,53,6.5\n"


@pytest.fixture
def uploaded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rivers.csv").write_text(LONG)
    return Visit().upload("data", "rivers.csv", LONG)


def test_one_click_after_an_upload_gives_the_answer(uploaded):
    assert (uploaded.widget("target").value, uploaded.widget("drivers").value) == ("flow", ["rain"])
    uploaded.press("Get the answer")
    assert uploaded.app.title[0].value == "Drivers" and uploaded.charts == 6
    assert uploaded.finding.startswith("rain leads flow by 3 days, and improves its forecast")


def test_a_delay_and_an_override_reach_the_answer_and_its_code(uploaded):
    visit = uploaded.go("drivers").set("horizon", 1).set("drivers_delay rain", 4)
    assert "but does not clearly improve" in visit.finding and "rain 4 days late" in visit.finding
    visit.set("drivers_step", "1D").set("drivers_weekly_mean flow", "Yes").set("drivers_lag", 9)
    result = run_code(visit)["result"]
    assert (result.finding, result.max_lag) == (visit.finding, 9)
    assert result.preparation.loc["flow", "weekly_mean"]
    visit.set("drivers_cumulative rain", "Yes").set("drivers_corrections rain", "Leave out")
    assert "Taken as corrections" in visit.text and run_code(visit)["result"].finding == visit.finding


def test_without_a_driver_it_finds_sentinels(uploaded):
    visit = uploaded.go("drivers").set("drivers", [])
    assert run_code(visit)["result"].finding == visit.finding and "usual levels" in visit.finding
    visit.set("drivers_cumulative flow", "Yes")
    assert "running total" in visit.text and run_code(visit)["result"].finding == visit.finding


def test_the_sites_of_the_map_can_be_added_in_place(uploaded):
    visit = uploaded.go("drivers").upload("sites", "sites.csv", SITES)
    assert len(visit.app.get("deck_gl_json_chart")) == 1


def test_a_question_that_fails_has_a_way_back(uploaded):
    visit = uploaded.go("drivers").set("drivers_transform rain", "Log")
    assert "often negative" in visit.text
    assert visit.press("Back to the suggested question").finding.startswith("rain leads flow")


def test_it_crops_as_prepare_says_and_transforms_by_itself(uploaded):
    visit = uploaded.go("prepare").set("recipe_smooth", 5).go("drivers")
    assert "This page prepares by itself" in visit.text and "smooth" not in visit.app.code[0].value
    assert visit.finding == lagviz.explain(lagviz.read("rivers.csv"), "flow").finding


def test_the_question_and_its_pins_are_saved_and_reported(uploaded):
    visit = uploaded.upload("sites", "sites.csv", SITES).go("drivers").set("drivers_delay rain", 1).pin_all()
    analysis = visit.analysis
    other = Visit().upload("data", "saved.lagviz", analysis_file.as_bytes(analysis)).go("drivers")
    assert other.finding == visit.finding and other.widget("drivers_delay rain").value == 1
    assert (
        len(analysis.pins) == 6 and visit.finding.split(" (p")[0] in report_html("", analysis.pins).decode()
    )


def test_several_drivers_get_a_verdict_each_whatever_their_names(visit_with):
    visit = (
        visit_with(GOOD.values.set_axis(AWKWARD_NAMES, axis=1)).go("drivers").set("target", AWKWARD_NAMES[1])
    )
    assert sorted(visit.column("Driver")) == sorted({*AWKWARD_NAMES} - {AWKWARD_NAMES[1]})
    assert visit.finding.startswith("<b>x</b> leads [a](b) by 2 days")


def test_the_rivers_example_answers_with_no_choice_made():
    visit = Visit(example="rivers")
    assert "**10 sites**" in visit.text
    assert visit.go("drivers").finding.startswith("rain leads flow by 1 day, and improves")


def test_many_drivers_are_ranked_and_the_chosen_go_on(visit_with, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values, leads = candidates(np.random.default_rng(0), 20)
    visit = visit_with(values.iloc[:400]).go("drivers")
    assert visit.widget("drivers").value == ["all 20 others"] and len(visit.column("Driver")) == 20
    result = run_code(visit)["result"]
    assert result.finding == visit.finding and set(result.chosen) == set(leads) and visit.charts == 7
    assert "c000" not in visit.app.code[0].value
    visit.press("See their effects")
    assert set(run_code(visit)["sizes"].table.index) == set(leads) and "Drivers chooses" in visit.text
    assert run_code(visit.go("forecast"))["result"].gain == pytest.approx(result.gain, abs=1e-3)
    visit.go("drivers").set("drivers", ["all 20 others", "c001"])
    assert visit.widget("drivers").value == ["c001"]
    assert visit.set("drivers", ["c001", "all 20 others"]).finding == result.finding


def test_among_many_a_choice_that_fails_can_be_undone(visit_with):
    values, leads = candidates(np.random.default_rng(0), 14)
    visit = visit_with(values).go("drivers").set(control := f"drivers_transform {min(leads)}", "Log")
    assert "often negative" in visit.text and "leads y" in visit.set(control, "Automatic").finding


def test_of_a_few_drivers_one_click_keeps_the_chosen(visit_with):
    visit = visit_with(marketing(np.random.default_rng(0), idle=6)).go("drivers").press("Forecast with them")
    assert visit.app.title[0].value == "Forecast"
    assert set(visit.widget("drivers").value) == {"tv_spend", "price", "promo"}


def test_what_is_allowed_for_holds_on_drivers_and_effect(visit_with):
    visit = visit_with(confounded(np.random.default_rng(0)).values).go("drivers").set("effect_given", ["z"])
    assert visit.finding.startswith("x leads y inversely") and "given=['z']" in visit.app.code[0].value
    assert "lowers y" in visit.go("effect").finding


def test_words_are_a_driver_on_every_page():
    visit = Visit().upload("data", "visits.csv", awkward.weather_in_words())
    assert visit.go("drivers").finding.startswith("weather leads visits by 1 day")
    assert "weather 1 day late" in visit.set("drivers_delay weather", 1).finding
    assert visit.set("drivers_delay weather", 0).go("effect").finding.startswith("weather = ")
    assert "For weather, put 1 under" in visit.go("forecast").set("known_ahead", ["weather"]).text


def test_a_monthly_driver_has_its_figures_in_months(visit_with):
    visit = visit_with(awkward.monthly_beside_daily()).go("drivers")
    assert visit.column("Horizon") == ["2 months", "3 days"] and "Forecasts 2 months ahead" in visit.text
    assert "Forecasts 3 days ahead" in visit.set("drivers_focus", "temp").text


def test_a_long_table_offers_all_its_measures():
    visit = Visit().upload("data", "dengue.csv", real("questions/dengue.csv").read_text()).go("drivers")
    assert visit.widget("target").value == "total_cases" and len(visit.column("Driver")) > 12
    # The quick test passes humidity narrowly, and the full test does not. Both pages go by the full one.
    assert visit.finding.startswith("No: none of the 20 drivers") and "Not tested" not in visit.column("Gain")
    assert "None of the 20 drivers is clearly linked" in visit.go("effect").text
    assert "in the week of" in visit.go("forecast").finding
