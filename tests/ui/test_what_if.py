"""The Forecast page with drivers that are known ahead, holidays and scenarios."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.ui.pages.forecast.scenarios import AMOUNT, PERCENT, VALUE, Drag
from tests import awkward
from tests.support import mentions, panel
from tests.ui.test_exports import run_code
from tests.visit import Visit

pytestmark = pytest.mark.slow

PLANNED = awkward.planned_promotions()[-160:]
WHAT_IF = {"forecast_tab": "What if?"}


def toasts(visit):
    return [each.value.replace("\\", "").replace("\u2060", "") for each in visit.app.toast]


def test_drivers_takes_the_plan_as_known_ahead_too(visit_with, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run_code(visit_with(PLANNED).go("drivers"))["result"]
    assert result.ahead == ("promo",) and "actual values of promo" in result.finding


def test_the_page_opens_on_the_forecast_that_the_plan_gives(visit_with, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visit = visit_with(PLANNED).go("forecast")
    expected = lagviz.forecast(PLANNED, target="sales")
    assert visit.finding.startswith("Given the future of promo") and expected.finding.startswith(
        visit.finding
    )
    assert "The test was given the actual values of promo." in visit.text
    pd.testing.assert_frame_equal(run_code(visit)["ahead"].mean, expected.mean)
    visit.set("known_ahead", [])
    assert visit.finding.startswith("sales is expected to be") and "actual values" not in visit.text


def test_a_plan_that_is_not_whole_says_what_it_lacks_and_keeps_the_entries(visit_with):
    visit = visit_with(PLANNED[:-14]).choose({"horizon": 4, "known_ahead": ["promo"]}).go("forecast")
    assert visit.finding == "To forecast sales, give the future of promo below."
    visit.upload("plan", "plan.csv", "date,promo\n2023-05-16,1\n2023-05-17,0\n")
    assert "The future of promo is too short: it ends at 2023-05-17" in visit.text
    kept = visit.analysis.choices.plan
    visit.upload("plan", "other.csv", "date,prize\n2023-05-18,1\n2023-05-19,0\n")
    assert mentions(toasts(visit), "other.csv was not used", "prize") and visit.analysis.choices.plan == kept
    visit.press("Start from")
    assert visit.finding.startswith("Given the future of promo") and visit.analysis.choices.plan[:2] == kept


def test_scenarios_are_dragged_uploaded_named_pinned_and_saved(visit_with, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visit = visit_with(PLANNED).choose(WHAT_IF).go("forecast").set("scenario_name", "Always *on*")
    visit.set("hold Always *on* promo", "At 1")
    assert visit.finding.startswith("The change of promo in Always *on* raises sales by 2")
    assert run_code(visit)["scenario"].finding_of("Always *on*") == visit.finding
    visit.press("New scenario").upload("scenario", "few.csv", "date,promo\n2023-05-16,3\n2023-05-17,0\n")
    assert mentions(toasts(visit), "too short") and "promo of 3 at 2023-05-16 lies outside" in visit.text
    assert visit.column("Scenario") == ["Always *on*", "Scenario 1"]
    visit.set("scenario_name", "Always *on*")
    assert mentions(toasts(visit), "already") and len(visit.analysis.choices.scenarios) == 2
    lagviz.save("mine.lagviz", visit.pin_all().analysis)
    loaded = lagviz.load("mine.lagviz")
    assert loaded.choices.scenarios == visit.analysis.choices.scenarios
    assert loaded.pins[0].finding == visit.finding and "the plan and Scenario 1" in loaded.pins[0].title
    assert list(visit.press("Remove").analysis.choices.scenarios) == ["Always *on*"]


@pytest.mark.long
def test_a_dragged_driver_gives_the_total_that_effect_shows(visit_with, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    visit = visit_with(panel(200, 2).values).choose(WHAT_IF).go("forecast").set("drag Scenario 1 s0", 1.0)
    difference = run_code(visit)["scenario"].table[["difference", "lower", "upper"]]
    change = run_code(visit.go("effect"))["sizes"].change("s0", 11, 10)[
        ["total", "total_lower", "total_upper"]
    ]
    np.testing.assert_allclose(difference, change[: len(difference)], atol=1e-9)


@pytest.mark.parametrize(
    ("drag", "expected"),
    [
        (Drag(AMOUNT, -3), [0, 1, 5]),
        (Drag(PERCENT, 50, (2, 3)), [2, 6, 12]),
        (Drag(VALUE, 1, (1, 1)), [1, 4, 8]),
    ],
)
def test_a_drag_moves_its_part_of_the_horizon_and_stops_at_zero(drag, expected):
    plan = pd.DataFrame({"site": [2.0, 4.0, 8.0]})
    assert drag.applied(plan, plan)["site"].tolist() == expected


def test_the_holidays_of_the_sites_country_are_one_click_away(visit_with):
    data = panel(90, 3)
    visit = visit_with(data.values, data.sites.assign(lat=52.1, lon=[5.0, 5.2, 5.4])).go("forecast")
    assert "public holidays of Netherlands count" in visit.press("Use the holidays of Netherlands").text
    assert "holidays='NL'" in visit.app.code[0].value


def test_at_many_sites_the_headline_is_about_the_site_in_the_figure():
    visit = Visit(example="rivers").go("forecast")
    assert visit.finding.startswith("The mean flow")
    visit.choose(WHAT_IF).run()
    subject = visit.finding.split(" is expected")[0]
    assert "mean" not in subject and f"{subject}: the plan and" in visit.text
