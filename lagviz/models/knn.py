"""Nearest-neighbour selection: each series on its own past and that of the k nearest sites."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.colours import BLUE
from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.data.panel import Panel
from lagviz.models.linear.selection import SelectionModel
from lagviz.models.neighbours import nearness


@dataclass(frozen=True)
class Knn(SelectionModel):
    name = "knn"
    title = "Nearest sites"
    description = "itself and the k nearest sites. Needs coordinates."
    colour = BLUE
    symbol = "circle"

    @classmethod
    def suits(cls, panel: Panel) -> bool:
        return super().suits(panel) and bool(panel.placed.any())

    def scores(self, panel: Panel, fit_end: int) -> np.ndarray:
        if not panel.placed.any():
            raise InputError(
                "knn needs the sites' coordinates. Add a sites table with lat and lon, or use corr or pca."
            )
        return nearness(panel, fit_end, self.p, signed=False)

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        if panel.placed.all():
            return []
        names = listing(panel.names[~panel.placed])
        return [f"No coordinates, so knn picks their neighbours by correlation and picks them last: {names}."]
