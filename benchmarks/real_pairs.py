"""Real pairs that cannot be related: x and y come from different periods, and are laid on one calendar."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import lagviz


def moved_pairs(values: pd.DataFrame, rows: int, cycle: int, count: int) -> Iterator[pd.DataFrame]:
    """Stretches of `rows` rows that lie apart, and start at the same place in a cycle of `cycle` rows."""
    random, made = np.random.default_rng(rows), 0
    least = -(-(rows + rows // 10) // cycle)
    for _ in range(50 * count):
        turns = int(random.integers(least, (len(values) - rows) // cycle + 1))
        start = int(random.integers(len(values) - rows - turns * cycle + 1))
        starts = random.permutation([start, start + turns * cycle])
        x, y = (values.iloc[at : at + rows, random.integers(values.shape[1])] for at in starts)
        if all(each.count() >= rows / 2 and each.nunique() > 5 for each in (x, y)):
            yield pd.DataFrame({"x": x.to_numpy(), "y": y.to_numpy()}, x.index)
            made += 1
        if made == count:
            return


def kinds(data: Path) -> dict[str, tuple[pd.DataFrame, int, int]]:
    """Per kind: a table with a row for every step, the rows of a stretch, and the rows of its cycle."""

    def read(name: str, value: str | None = None) -> pd.DataFrame:
        return lagviz.read(data / name, value=value).values

    flow, rain = (read("drivers/rivers.csv", value=name) for name in ("flow_mm", "rain_mm"))
    air, dust = read("as-published/air_quality.csv"), read("panels/pm10.csv").asfreq("D")
    weather, livestock = read("as-published/knmi.txt"), read("panels/livestock.csv")
    deaths = read("drivers/us_states.csv", value="deaths").diff()
    return {
        "Air quality, hourly, 4 weeks": (air, 672, 168),
        "Air quality, hourly, 16 weeks": (air, 2688, 168),
        "River flow, daily, 1 year": (flow, 365, 365),
        "River flow, daily, 3 years": (flow, 1095, 365),
        "Rain, daily, 2 years": (rain, 730, 365),
        "Wind, daily, 4 years": (read("panels/wind.csv"), 1461, 365),
        "PM10, daily, 2 years": (dust, 728, 364),
        "Rain and evaporation, daily, 10 years": (weather, 3652, 1461),
        "COVID-19 deaths, daily, 20 weeks": (deaths, 140, 7),
        "River flow, weekly, 4 years": (flow.resample("W").mean(), 208, 52),
        "Rain and evaporation, monthly, 10 years": (weather.resample("MS").mean(), 120, 12),
        "Livestock, monthly, 5 years": (livestock, 60, 12),
        "Livestock, monthly, 10 years": (livestock, 120, 12),
    }
