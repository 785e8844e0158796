"""The coming times at which the series to forecast are closed, though the data's rows go on."""

import numpy as np
import pandas as pd

from lagviz.data.panel import Panel
from lagviz.data.recipe import Recipe
from lagviz.data.timegrid import own_calendar

_LATELY = pd.Timedelta(weeks=12)


def open_ahead(panel: Panel, horizon: int) -> np.ndarray:
    """Marks the open ones among the next steps.

    A shop's sales beside the daily weather keep the daily step, and still have no Sunday.
    """
    recipe, own = panel.data.recipe or Recipe(), None
    if not (recipe.calendar or recipe.step or recipe.fill):
        seen = panel.times[~np.isnan(panel.actual[:, panel.scored]).all(axis=1)]
        # A weekday may have been given up, as exchanges gave up Saturday.
        if panel.step.unit == "day" and len(seen):
            own = own_calendar(seen[seen > seen[-1] - _LATELY])
        own = own or own_calendar(seen)
    if own is None:
        return np.ones(horizon, dtype=bool)
    return own.has(panel.step.after(panel.times[-1], horizon).to_numpy())
