"""The calendar and repeated rows, from Data to the answer. All data is simulated."""

import io

import numpy as np
import pandas as pd
import pytest

from tests import awkward
from tests.support import long_case
from tests.visit import Visit

pytestmark = pytest.mark.slow


def test_data_names_the_calendar_and_lets_it_be_overruled():
    visit = Visit().upload("data", "jobs.csv", awkward.six_day_week().to_csv())
    assert "no gaps" in visit.finding and "every working day (Sunday to Friday)" in visit.text
    assert "by 2 working days" in visit.go("drivers").finding
    assert "14% of the values missing" in visit.go("data").set("calendar", "Never closed").finding
    assert "working day" not in visit.go("drivers").finding + visit.go("forecast").text
    assert "every weekday" in visit.go("data").set("calendar", "Mon-Fri").finding
    assert "every working day" in visit.set("calendar", "As found").finding


def test_data_asks_whether_repeated_rows_are_added():
    visit = Visit().upload("data", "till.csv", awkward.one_row_per_sale())
    assert "Several rows share a time" in visit.text
    assert "were added" in visit.set("hint_repeats", "sum").text and "doubtful" not in visit.text
    assert visit.go("drivers").finding.startswith("adverts leads amount by 2 days")


def test_a_sum_that_is_chosen_on_prepare_holds_on_drivers():
    visit = Visit().upload("data", "till.csv", awkward.one_row_per_sale())
    visit.go("prepare").set("recipe_aggregate", "sum")
    assert visit.go("drivers").finding.startswith("adverts leads amount by 2 days")


@pytest.mark.parametrize(
    "case", [awkward.retail_445, long_case(awkward.trading_hours), long_case(awkward.week_53)]
)
def test_every_page_takes_the_calendar(case):
    table = case()
    visit = Visit().upload("data", "table.csv", table.to_csv(index=table.index.name is not None))
    pages = "drivers effect forecast correlations lead_and_lag lag_regression selection network error_map"
    for page in (*pages.split(), "forgetting"):
        assert visit.go(page).finding, page


def test_sales_with_clock_times_are_added_up_by_day():
    sales = pd.read_csv(io.StringIO(awkward.one_row_per_sale()), parse_dates=["date"])
    sales["date"] += pd.to_timedelta(np.random.default_rng(0).integers(540, 1080, len(sales)), "min")
    visit = Visit().upload("data", "till.csv", sales.to_csv(index=False)).set("hint_repeats", "sum")
    assert "totals per day" in visit.text
    assert visit.go("drivers").finding.startswith("adverts leads amount by 2 days")
