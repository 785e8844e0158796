"""Fields on a square grid, with memory in space, in time or in both."""

import numpy as np
import pandas as pd

from lagviz.data.dataset import Dataset
from lagviz.data.grid import cell_names, cell_sites

PROCESSES = ("Space and time", "Space alone", "Time alone")
COVARIANCES = {
    "Exponential": lambda far: np.exp(-far),
    "Matérn": lambda far: (1 + np.sqrt(3) * far) * np.exp(-np.sqrt(3) * far),
    "Spherical": lambda far: np.where(far < 3, 1 - far / 2 + far**3 / 54, 0),
}
LEVEL, SILL, NUGGET = 10.0, 0.25, 0.1
# In cells. The spherical covariance ends at three times this.
_RANGE = 5.0


def simulated_field(
    process: str = PROCESSES[0],
    covariance: str = "Exponential",
    memory: float = 0.95,
    *,
    side: int = 30,
    steps: int = 250,
    seed: int = 0,
) -> Dataset:
    """Spatial noise, independent AR(1) cells, or an AR(1) driven by that noise and observed with an error."""
    from scipy.spatial.distance import cdist

    random = np.random.default_rng(seed)
    y, x = np.divmod(np.arange(side**2), side)
    places = pd.DataFrame({"x": x + 1.0, "y": y + 1.0})
    values = random.normal(size=(steps, side**2))
    if process == "Time alone":
        values *= np.sqrt(SILL)
    else:
        shared = SILL * COVARIANCES[covariance](cdist(places, places) / _RANGE)
        values = values @ np.linalg.cholesky(shared + NUGGET * np.eye(side**2)).T
    if process != "Space alone":
        values[0] /= np.sqrt(1 - memory**2)
        for step in range(1, steps):
            values[step] += memory * values[step - 1]
    if process == "Space and time":
        values += random.normal(0, np.sqrt(NUGGET), values.shape)
    names = cell_names(places["x"], places["y"], planar=True)
    sites = cell_sites(x + 1.0, y + 1.0, planar=True).set_axis(names)
    return Dataset(pd.DataFrame(LEVEL + values, pd.RangeIndex(1, steps + 1, name="step"), names), sites)
