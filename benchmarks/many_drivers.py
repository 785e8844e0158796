"""Simulated targets with several possible drivers, of which some are real."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

_WARM_UP = 100


def memory(rng: Generator, rows: int, kept: float) -> np.ndarray:
    """An autoregression with a variance of 1."""
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=rows + _WARM_UP))[_WARM_UP:]


def marketing(rng: Generator, weeks: int = 156, idle: int = 1, *, bursts: bool = False) -> pd.DataFrame:
    """Weekly sales. tv_spend acts after 2 weeks, price and promo at once, and `idle` other channels never."""
    rows = weeks + 2
    year = np.sin(2 * np.pi * np.arange(rows) / 52.18 + 0.6)
    tv = np.maximum(rng.normal(2000, 680, rows), 0)
    if bursts:
        tv = np.where(memory(rng, rows, 0.7) > 0.55, rng.normal(3000, 500, rows), 0)
    price, promo = 10 + 0.5 * memory(rng, rows, 0.6), (rng.random(rows) < 0.15) * 1.0
    sales = 29_000 + 4 * np.arange(rows) + 600 * year - 900 * price + 1250 * promo + rng.normal(0, 300, rows)
    sales += (0.55 if bursts else 0.8) * np.roll(tv, 2)
    others = {f"channel_{at}": 1000 + 150 * year + rng.normal(0, 200, rows) for at in range(idle)}
    columns = {"sales": sales, **others, "tv_spend": tv, "price": price, "promo": promo}
    return pd.DataFrame(columns, pd.date_range("2021-01-04", periods=rows, freq="W-MON")).iloc[2:]


def new_channel(rng: Generator, starts: int = 156, weeks: int = 208) -> pd.DataFrame:
    """Weekly sales, and a channel with no spending before the week that it `starts`. It acts a week later."""
    spend = np.where(np.arange(weeks) >= starts, rng.gamma(4, 250, weeks), 0)
    sales = 20_000 + np.append(0, spend[:-1]) + 400 * memory(rng, weeks, 0.4)
    times = pd.date_range("2021-01-04", periods=weeks, freq="W-MON")
    return pd.DataFrame({"spend": spend, "sales": sales}, times)


def candidates(rng: Generator, count: int = 200, *, real: bool = True) -> tuple[pd.DataFrame, dict[str, int]]:
    """600 months of series in ten families, a third of them wandering; and the leads of y's three drivers."""
    rows = 610
    families = np.column_stack([memory(rng, rows, 0.7) for _ in range(10)])
    own = np.column_stack([memory(rng, rows, rng.uniform(0.2, 0.8)) for _ in range(count)])
    moves = 0.6 * families[:, np.arange(count) % 10] + 0.8 * own
    leads = {int(at): int(rng.integers(1, 7)) for at in (rng.choice(count, 3, replace=False) if real else [])}
    y = memory(rng, rows, 0.5) + sum(0.6 * np.roll(moves[:, at], lead) for at, lead in leads.items())
    wandering = [at for at in range(0, count, 3) if at not in leads]
    moves[:, wandering] = moves[:, wandering].cumsum(axis=0)
    columns = {f"c{at:03}": moves[:, at] for at in range(count)} | {"y": y}
    table = pd.DataFrame(columns, pd.date_range("1970-01-01", periods=rows, freq="MS", name="date"))
    return table.iloc[10:], {f"c{at:03}": lead for at, lead in leads.items()}
