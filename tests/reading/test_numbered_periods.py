"""Weeks, fiscal periods and months that a file numbers or dates in its own way. All data is simulated."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.data.calendars import CALENDARS, led_by_three


def weeks_of(years, weeks_in):
    rows = [(year, week) for year in years for week in range(1, weeks_in(year) + 1)]
    return pd.DataFrame(rows, columns=["year", "week"]).assign(cases=np.sin(np.arange(len(rows))) + 5)


@pytest.mark.parametrize(
    ("weeks_in", "first", "last"),
    [
        (lambda year: 52 + (year in (2015, 2020)), "2012-12-31", "2021-12-27"),
        (lambda year: 52 + (year in (2014, 2020)), "2012-12-30", "2021-12-26"),
        (lambda year: 53, "2013-01-01", "2021-12-31"),
        (lambda year: 52, "2013-01-01", "2021-12-24"),
    ],
    ids=["ISO", "from Sunday", "53 a year", "52 a year"],
)
def test_the_years_with_a_week_53_tell_how_weeks_are_counted(weeks_in, first, last):
    table = weeks_of(range(2013, 2022), weeks_in)
    data = lagviz.read(table.to_csv(index=False))
    assert len(data.values) == len(table) and "no gaps" in data.finding
    assert list(data.values.index[[0, -1]]) == list(pd.to_datetime([first, last]))


def test_files_that_date_their_months_differently_are_joined_by_month():
    ends = CALENDARS["business month ends"][0]
    frame = led_by_three(ends)
    data = lagviz.read(
        [frame["x"].set_axis(ends.to_period("M").to_timestamp()).to_csv(), frame["y"].to_csv()]
    )
    assert data.calendar == "every month" and np.allclose(data.values, frame)


@pytest.mark.parametrize(("code", "weekday"), [("%U", 6), ("%W", 0)])
def test_week_zero_is_the_rest_of_the_week_before(code, weekday):
    days = pd.Series(1, pd.date_range("2018-01-07", "2023-12-20"), name="days")
    weeks = days.groupby(days.index.strftime(f"%Y-W{code}").rename("week")).sum()
    data = lagviz.read(weeks.to_csv(), repeats="sum")
    assert set(data.values.index.day_of_week) == {weekday} and (data.values["days"][1:-1] == 7).all()


@pytest.mark.parametrize("spelling", ["{year},{period}", "FY{year} P{period:02}", "{year}-P{period:02}"])
@pytest.mark.parametrize(("periods", "step"), [(13, "every 4 weeks"), (12, "every month")])
def test_numbered_fiscal_periods(spelling, periods, step):
    labels = [
        spelling.format(year=year, period=at + 1) for year in range(2015, 2021) for at in range(periods)
    ]
    rows = [f"{label},{np.sin(at):.3f}" for at, label in enumerate(labels)]
    data = lagviz.read("\n".join(["year,period,sales" if "," in spelling else "period,sales", *rows]))
    assert data.values.shape == (len(labels), 1) and step in data.finding and "no gaps" in data.finding
