"""The settings under which the Dutch sewage data is tested and timed."""

from pathlib import Path
from typing import Any

import lagviz

RECIPE: dict[str, Any] = {
    "start": "2020-09-07",
    "end": "2022-01-10",
    "zero_to": 1e12,
    "log10": True,
    "step": "1D",
    "fill": "linear",
    "smooth": 3,
    "drop": ["Aalst", "Woerden", "Katwoude", "Eck en Wiel", "Valburg", "Lienden", "Veenendaal"],
}
SETTINGS: dict[str, Any] = {"p": 7, "horizon": 7, "clip": (12, 15.25), "max_step": 0.76}


def ready(data: Path, **changes: Any) -> lagviz.Dataset:
    return lagviz.prepare(
        lagviz.read(data / "sewage/rivm.csv", data / "sewage/plants.csv"), **RECIPE | changes
    )
