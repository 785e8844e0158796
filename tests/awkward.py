"""Simulated tables with a known truth, on which a careless forecast would be laughed at."""

import numpy as np
import pandas as pd

NEW_YEARS = pd.to_datetime(
    ["2018-02-16", "2019-02-05", "2020-01-25", "2021-02-12", "2022-02-01", "2023-01-22", "2024-02-10"]
)


def _ar(rng, n, phi):
    x = rng.normal(size=n + 50)
    for t in range(1, len(x)):
        x[t] += phi * x[t - 1]
    return x[50:]


def _times(n, start="2021-01-01", step="D"):
    return pd.date_range(start, periods=n, freq=step, name="date")


def planned_promotions(seed=0):
    """A driver is known in advance, so its rows go on 14 days past the target's last value.

    Truth: sales = 100 + 40 * promo two days before. The forecast of sales should cover 2023-05-16 to
    2023-05-29, near 140 on 05-20, 05-24 and 05-27, and near 100 on the other days from 05-18.
    """
    rng = np.random.default_rng(seed)
    n = 514
    promo = (rng.random(n + 2) < 0.15).astype(float)
    promo[-14:] = 0
    promo[[-12, -8, -5]] = 1
    sales = 100 + 40 * promo[:-2] + 4 * _ar(rng, n, 0.4)
    sales[-14:] = np.nan
    return pd.DataFrame(
        {"promo": promo[2:], "sales": sales}, pd.date_range("2022-01-01", periods=n, name="date")
    )


def late_and_early(seed=0):
    """One driver stops early, and another starts late.

    Truth: old leads sales by 3 days and new by 5, each with an effect of 1.6. Sales foretells neither.
    """
    rng = np.random.default_rng(seed)
    n = 600
    a, b = _ar(rng, n + 5, 0.5), _ar(rng, n + 5, 0.5)
    frame = pd.DataFrame(
        {
            "old": 50 + 5 * a[5:],
            "new": 50 + 5 * b[5:],
            "sales": 200 + 8 * a[2:-3] + 8 * b[:-5] + rng.normal(0, 4, n),
        },
        pd.date_range("2022-01-01", periods=n, name="date"),
    )
    frame.iloc[420:, 0] = np.nan
    frame.iloc[:400, 1] = np.nan
    return frame


def level_shift(seed=0):
    """The target steps up by 100 for good, 60 days before the end.

    Truth: driver leads volume by 3 days and cuts its error by about half. The 90% interval a day ahead should
    be about 7 wide, as it is without the step.
    """
    rng = np.random.default_rng(seed)
    n = 500
    t = np.arange(n)
    x, _ = _ar(rng, n + 3, 0.5), _ar(rng, n, 0.5)
    volume = 100 + 3 * x[:-3] + rng.normal(0, 2, n) + 100 * (t >= 440)
    return pd.DataFrame(
        {"driver": 20 + x[3:], "volume": volume}, pd.date_range("2022-01-01", periods=n, name="date")
    )


def new_product(seed=0, months=3):
    """Six monthly series, of which F has only its last few values.

    Truth: each varies by 5% around its level, so F's 90% interval is about 600 ± 50. Its interval should be
    at least half that wide, or F should get no forecast, with the reason.
    """
    rng = np.random.default_rng(seed)
    levels = {name: 100 * (at + 1) * (1 + 0.05 * _ar(rng, 120, 0.3)) for at, name in enumerate("ABCDEF")}
    levels["F"][:-months] = np.nan
    return pd.DataFrame(levels, _times(120, "2014-01-01", "MS"))


def north_wind(seed=0):
    """An hourly direction that swings around north, so it jumps between 359 and 0.

    Truth: it has a mean of 0° and a spread of 28°, and no2 rises 3 hours after it turns clockwise. The
    forecast should lie within 60° of north, with bounds on the compass, and the link is not inverse.
    """
    rng = np.random.default_rng(seed)
    angle = 12 * _ar(rng, 1003, 0.9)
    no2 = 30 + 0.3 * angle[:-3] + rng.normal(0, 2, 1000)
    return pd.DataFrame({"wind_direction_deg": angle[3:].round() % 360, "no2": no2}, _times(1000, step="h"))


def nearly_full(seed=0):
    """A percentage that stands at exactly 100 on about a third of the days.

    Truth: it cannot pass 100, so neither should its forecast or its interval.
    """
    days = _times(400)
    wanted = (
        95
        + np.array([0, 2, 3, 2, 8, 9, -8])[days.day_of_week]
        + 3 * _ar(np.random.default_rng(seed), 400, 0.5)
    )
    return pd.DataFrame({"occupancy_pct": np.minimum(wanted, 100).round(1)}, days)


def lunar_new_year(seed=0):
    """Orders fall by 60% for the week from each lunar new year. Six have been seen; the next is 10 days off.

    Truth: about 400 from 2024-02-10 to 02-16, and 1,000 on the other days. Given China's holidays, the
    intervals should hold most of those seven days.
    """
    days = pd.date_range("2018-01-01", "2024-01-31", name="date")
    closed = days.isin([day + pd.Timedelta(days=k) for day in NEW_YEARS for k in range(7)])
    orders = (1000 + 25 * _ar(np.random.default_rng(seed), len(days), 0.5)) * np.where(closed, 0.4, 1)
    return pd.DataFrame({"orders": orders}, days)


def u_shape(seed=0):
    """Load rises with both heat and cold; temp is the distance from the comfortable level.

    Truth: load = 100 + 3 * |temp two days before| + noise. Given |temp|, explain finds a gain of 75 to 80%.
    """
    rng = np.random.default_rng(seed)
    n = 730
    temp = 6 * _ar(rng, n + 2, 0.6)
    load = 100 + 3 * np.abs(temp[:-2]) + rng.normal(0, 3, n)
    return pd.DataFrame({"temp": temp[2:], "load": load}, pd.date_range("2022-01-01", periods=n, name="date"))


def monthly_beside_daily(seed=0):
    """Daily sales with one monthly driver and one daily driver.

    Truth: confidence leads sales by 2 months, and temp by 3 days.
    """
    rng = np.random.default_rng(seed)
    days, months = _times(2922, "2016-01-01"), _times(98, "2015-11-01", "MS")
    mood, temp = pd.Series(_ar(rng, len(months), 0.3), months), _ar(rng, len(days) + 3, 0.5)
    sales = (
        200 + 8 * mood.shift(2).reindex(days, method="ffill") + 8 * temp[:-3] + rng.normal(0, 4, len(days))
    )
    return pd.DataFrame(
        {"confidence": (100 + 5 * mood).reindex(days), "temp": 15 + 3 * temp[3:], "sales": sales}
    )


def weather_in_words(seed=0):
    """The driver is a column of three words.

    Truth: visits are 40 higher the day after "sunny", and 50 lower after "rain". Named as a driver, weather
    should get that lead, and an effect for each word.
    """
    rng = np.random.default_rng(seed)
    kind = rng.integers(3, size=501)
    visits = (np.array([240, 200, 150])[kind[:-1]] + rng.normal(0, 10, 500)).round()
    words = np.array(["sunny", "cloudy", "rain"])[kind[1:]]
    return pd.DataFrame({"weather": words, "visits": visits}, _times(500)).to_csv()


def six_day_week(seed=0):
    """A business that is closed on Saturdays.

    Truth: calls lead jobs by 2 working days. There is never a Saturday row, so none should be forecast.
    """
    rng = np.random.default_rng(seed)
    days = pd.bdate_range(
        "2022-01-02", periods=500, freq="C", weekmask="Sun Mon Tue Wed Thu Fri", name="date"
    )
    x = _ar(rng, len(days) + 2, 0.5)
    jobs = (
        200 + np.array([0, 10, 5, 0, 30, 0, -40])[days.day_of_week] + 8 * x[:-2] + rng.normal(0, 4, len(days))
    )
    return pd.DataFrame({"calls": 80 + 10 * x[2:], "jobs": jobs}, days)


def trading_hours(seed=0):
    """Half-hourly rows from 09:30 to 15:30 on weekdays only.

    Truth: large leads small by 2 rows. The last row is Friday 2024-04-05 15:30, so the next is Monday 04-08
    09:30.
    """
    rng = np.random.default_rng(seed)
    days = pd.bdate_range("2024-02-05", periods=45)
    times = pd.DatetimeIndex(
        [d + pd.Timedelta(minutes=570 + 30 * k) for d in days for k in range(13)], name="time"
    )
    x = _ar(rng, len(times) + 2, 0.3)
    return pd.DataFrame({"large": x[2:], "small": 0.8 * x[:-2] + rng.normal(0, 0.5, len(times))}, times)


def retail_445(seed=0):
    """Fiscal months of 4, 4 and 5 weeks, with no gaps.

    Truth: adverts lead sales by 2 periods (8 or 9 weeks). The next periods start on 2023-12-24, 2024-01-21,
    2024-02-18.
    """
    rng = np.random.default_rng(seed)
    n = 120
    weeks = np.tile([4, 4, 5], n // 3)
    starts = pd.Timestamp("2014-01-05") + pd.to_timedelta(7 * (weeks.cumsum() - weeks), unit="D")
    x = _ar(rng, n + 2, 0.3)
    sales = weeks * (250 + 15 * x[:-2] + rng.normal(0, 6, n))
    return pd.DataFrame(
        {"adverts": 100 + 10 * x[2:], "sales": sales}, pd.DatetimeIndex(starts, name="period")
    )


def week_53(seed=0):
    """Weeks are counted from 1 January, so every year has a week 53. Give it to lagviz.read.

    Truth: 371 separate rows, with week 1 starting on 1 January; searches lead visits by 2 rows.
    """
    rng = np.random.default_rng(seed)
    days = pd.date_range("2017-01-01", "2023-12-31")
    weeks = pd.DataFrame({"year": days.year, "week": (days.day_of_year - 1) // 7 + 1}).drop_duplicates(
        ignore_index=True
    )
    x = _ar(rng, len(weeks) + 2, 0.5)
    return weeks.assign(
        searches=50 + 6 * x[2:], visits=300 + 20 * x[:-2] + rng.normal(0, 10, len(weeks))
    ).round(2)


def one_row_per_sale(seed: int = 0) -> str:
    """A till's export: about 13 rows share each date.

    Truth: adverts raise the number of sales 2 days later, not their size. Asked for daily sums, a user should
    get
    sums, in which that lead shows.
    """
    rng = np.random.default_rng(seed)
    adverts = _ar(rng, 402, 0.5)
    count = 1 + rng.poisson(np.exp(2.4 + 0.35 * adverts[:-2]))
    rows = {"date": _times(400).repeat(count), "adverts": (50 + 5 * adverts[2:]).repeat(count)}
    return pd.DataFrame(rows | {"amount": rng.gamma(6, 5, count.sum())}).to_csv(
        index=False, float_format="%.2f"
    )
