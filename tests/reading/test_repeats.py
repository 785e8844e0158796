"""Rows that share a time. All data is simulated."""

import io

import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.awkward import one_row_per_sale
from tests.support import mentions

TILL = one_row_per_sale()
SALES = pd.read_csv(io.StringIO(TILL), parse_dates=["date"])
DAYS = SALES.groupby("date")


def test_sales_are_added_and_what_holds_for_the_whole_day_is_not():
    data = lagviz.read(TILL, repeats="sum")
    assert np.allclose(data.values["amount"], DAYS["amount"].sum())
    assert np.allclose(data.values["adverts"], DAYS["adverts"].first())
    assert mentions(data.notes, "were added") and mentions(data.notes, "counted once: adverts")
    assert lagviz.ccf(data.values["adverts"], data.values["amount"]).best_lag == 2


def test_only_an_unasked_mean_offers_the_sum():
    unasked, asked = lagviz.read(TILL), lagviz.read(TILL, repeats="mean")
    assert np.allclose(unasked.values["amount"], DAYS["amount"].mean()) and asked.values.equals(
        unasked.values
    )
    assert mentions(unasked.notes, "(repeats=)") and not mentions(asked.notes, "(repeats=)")
    with pytest.raises(lagviz.InputError, match="repeats"):
        lagviz.read(TILL, repeats="add")


@pytest.mark.parametrize("step", [None, "1D", "1W"])
@pytest.mark.parametrize("way", ["read", "frame", "saved", "cropped"])
def test_a_later_sum_is_the_sum_of_the_rows(step, way, tmp_path):
    data = lagviz.Dataset(SALES.set_index("date")) if way == "frame" else lagviz.read(TILL)
    if way == "saved":
        lagviz.save(tmp_path / "till.lagviz", data)
        data = lagviz.load(tmp_path / "till.lagviz").data
    elif way == "cropped":
        data = lagviz.prepare(data, end="2030-01-01")
    totals = lagviz.prepare(data, step=step, aggregate="sum").values
    by = pd.Grouper(key="date", freq="W-MON" if step == "1W" else "D", closed="left", label="left")
    assert np.allclose(totals["amount"], SALES.groupby(by)["amount"].sum())
    assert np.isclose(totals["adverts"].sum(), DAYS["adverts"].first().sum())


def test_a_backtest_scores_the_sums():
    later = lagviz.backtest(lagviz.prepare(lagviz.read(TILL), step="1D", aggregate="sum"), "ar", horizon=2)
    at_once = lagviz.backtest(lagviz.read(TILL, repeats="sum"), "ar", horizon=2)
    assert later.finding == at_once.finding


def test_long_tables_and_joined_files_are_added_too():
    shops = SALES.assign(shop=np.random.default_rng(0).choice(["North", "South"], len(SALES)))
    totals = shops.pivot_table("amount", "date", "shop", "sum")
    long = shops[["date", "shop", "amount"]].to_csv(index=False)
    other = totals["North"].rename("visits").to_csv()
    for data in (
        lagviz.read(long, repeats="sum"),
        lagviz.prepare(lagviz.read(long), aggregate="sum"),
        lagviz.prepare(lagviz.read([long, other]), aggregate="sum"),
    ):
        found = data.values.filter(regex="North|South")
        assert np.allclose(found, totals, equal_nan=True)


def test_a_column_of_ones_counts_the_rows():
    data = lagviz.read(SALES.assign(items=1).to_csv(index=False), repeats="sum")
    assert list(data.values["items"]) == list(DAYS.size())


def test_rows_that_were_pasted_twice_count_once_in_a_later_sum():
    days = DAYS.sum()
    data = lagviz.read(pd.concat([days, days[-30:]]).to_csv())
    assert data.counts is None and not mentions(data.notes, "(repeats=)")
    assert np.allclose(lagviz.prepare(data, step="1D", aggregate="sum").values, days)


def test_sales_at_any_minute_add_up_by_day_but_the_day_s_adverts_do_not():
    minutes = pd.to_timedelta(np.random.default_rng(0).integers(540, 1080, len(SALES)), "min")
    data = lagviz.read(SALES.assign(date=SALES["date"] + minutes).to_csv(index=False))
    assert data.calendar.startswith(("scattered", "uneven"))
    days = lagviz.prepare(data, step="1D", aggregate="sum")
    assert np.allclose(days.values["amount"], DAYS["amount"].sum()) and not mentions(days.notes, "too low")
    assert np.allclose(days.values["adverts"], DAYS["adverts"].first())


@pytest.mark.parametrize(("products", "is_doubtful"), [(600, True), (20, False)])
def test_orders_that_become_a_series_per_product_are_doubted(products, is_doubtful):
    random = np.random.default_rng(0)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.sort(random.integers(0, 900, 3000)), unit="D")
    names = [f"P-{each}x" for each in random.integers(0, products, 3000)]
    orders = pd.DataFrame({"date": days, "product": names, "sales": random.gamma(2, 30, 3000).round(2)})
    assert (
        mentions(lagviz.read(orders.to_csv(index=False)).notes, "doubtful", "half of the series")
        == is_doubtful
    )
