"""A future as users give it: on another clock, by site, in other units, or not whole."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from lagviz.question.future_columns import as_columns
from lagviz.question.posed import pose
from lagviz.storage.upload import File
from lagviz.ui.pages.forecast.entries import uploaded
from tests.support import mentions

DAYS = pd.date_range(end="2024-03-01", periods=120, name="date")
STORES = ("North", "South")


def shop(times=DAYS, seed=0):
    random = np.random.default_rng(seed)
    price = random.normal(10, 1, len(times))
    return pd.DataFrame({"price": price, "sales": 200 - 8 * price + random.normal(0, 2, len(times))}, times)


def stores():
    rows = pd.concat(shop(seed=at).assign(store=name) for at, name in enumerate(STORES))
    return lagviz.read(rows.reset_index()[["date", "store", "price", "sales"]], value=["price", "sales"])


LONG = pd.DataFrame(
    {"date": ["2024-03-02", "2024-03-03"] * 2, "store": np.repeat(STORES, 2), "price": [8, 9, 11, 12]}
)


@pytest.mark.parametrize("form", [lambda plan: plan, lagviz.Dataset, lambda plan: lagviz.read(plan.to_csv())])
@pytest.mark.parametrize("hours", [48, 4000])
def test_a_future_with_a_zone_goes_on_the_clock_of_the_data(form, hours, tmp_path):
    values = shop(pd.date_range(end="2024-07-10 06:00", periods=hours, freq="h", tz="America/New_York"))
    lagviz.save(tmp_path / "shop.lagviz", lagviz.prepare(lagviz.read(values[:-3]), fill="last"))
    for data in (lagviz.Dataset(values[:-3]), lagviz.load(tmp_path / "shop.lagviz").data):
        for plan in (values[["price"]][-3:], values[["price"]][-3:].tz_convert("Asia/Tokyo")):
            times = as_columns(form(plan), data)["price"].index
            assert list(times) == [data.values.index[-1] + pd.Timedelta(hours=each) for each in (1, 2, 3)]


@pytest.mark.parametrize(
    "future",
    [
        LONG,
        LONG.set_index(["date", "store"]),
        LONG.pivot(index="date", columns="store", values="price"),
        lagviz.read(LONG),
    ],
)
def test_a_future_by_site_goes_to_those_sites(future):
    columns = as_columns(future, stores(), ["price"])
    assert {name: list(each) for name, each in columns.items()} == {
        "North · price": [8, 9],
        "South · price": [11, 12],
    }


@pytest.mark.slow
def test_a_long_plan_makes_its_variable_known_ahead():
    result = lagviz.forecast(stores(), target="sales", future=LONG)
    assert result.ahead == ("price",)
    np.testing.assert_allclose(result.mean, 200 - 8 * np.array([[8, 11], [9, 12]]), atol=3)


def test_an_uploaded_plan_for_one_site_leaves_the_others():
    found, _ = uploaded(
        File("north.csv", LONG[:2].to_csv(index=False).encode()), pose(stores(), "sales", "price"), 2
    )
    assert found["price"]["North"].tolist() == [8, 9] and found["price"]["South"].isna().all()


@pytest.mark.parametrize(
    "text", ["date;price\n02.03.2024;8,5\n03.03.2024;9", "date,price\n03/02/2024,8.5\n03/03/2024,9"]
)
def test_the_horizon_tells_the_order_of_day_and_month(text):
    found, faults = uploaded(
        File("plan.csv", text.encode()), pose(lagviz.Dataset(shop()), "sales", "price"), 2
    )
    assert found["price"].iloc[:, 0].tolist() == [8.5, 9] and not faults


def test_numbered_times_may_stand_in_a_column():
    posed = pose(lagviz.Dataset(shop(pd.RangeIndex(1, 117, name="week"))), "sales", "price")
    assert uploaded(File("plan.csv", b"week,price\n118,11\n"), posed, 2)[0]["price"].iloc[1, 0] == 11


@pytest.mark.parametrize("step", ["log10", "standardise", "difference"])
def test_a_future_in_other_units_than_the_prepared_data_is_refused(step):
    with pytest.raises(lagviz.InputError, match=r"price is about 10.*as prepared"):
        lagviz.forecast(lagviz.prepare(shop(), **{step: True}), target="sales", future={"price": [9, 11]})


def test_a_gap_does_not_shorten_the_forecast():
    with pytest.raises(lagviz.InputError, match="price has 1 gap: 2024-03-04"):
        lagviz.forecast(shop(), target="sales", future={"price": [8, 9, None, 8]})


@pytest.mark.slow
def test_later_rows_set_the_horizon_unless_they_are_few():
    def with_rows(count):
        return shop().assign(sales=lambda table: table["sales"][:-count])

    assert len(lagviz.forecast(with_rows(5), target="sales").mean) == 5
    assert len(lagviz.forecast(with_rows(2), target="sales").mean) == 7


@pytest.mark.slow
def test_a_scenario_is_measured_from_what_the_forecast_knew():
    result = lagviz.forecast(
        shop(), horizon=6, target="sales", future={"price": [8, 12] * 4}, ahead={"price": 2}
    )
    np.testing.assert_allclose(result.what_if({"price": 9}).table["scenario"], 128, atol=4)
    assert mentions(result.notes, "known 2 days ahead")


@pytest.mark.slow
def test_a_late_report_does_not_move_the_effect_in_a_scenario():
    values = shop().assign(sales=lambda table: table["sales"].shift(3))
    result = lagviz.forecast(values, horizon=5, target="sales", drivers="price", delay=2)
    difference = result.what_if(result.future + 1).table["difference"]
    np.testing.assert_allclose(difference, [0, 0, 0, -8, -8], atol=1)
