"""How large each driver's effect has lately been, against the one that was fitted to the whole record."""

import numpy as np

from lagviz.core.arrays import moved_later, rmse
from lagviz.core.phrases import number
from lagviz.data.panel import Panel
from lagviz.models.direct.means import fading_sum

# A row's weight halves so many times over the rows of the fit.
_HALVINGS = 10
# How far a factor is expected to lie from 1; and in standard errors, how far it must to count at all.
_USUAL_DEPARTURE, _CLEAR = 0.3, 1.5
_WILD, _LONGEST_MEMORY = 5, 24


def recent_factors(panel: Panel, scores: np.ndarray, added: np.ndarray, end: int) -> np.ndarray:
    """Time × driver, each row from that row and earlier ones. `added` is time × series × driver.

    This is ridge regression with forgetting, of what the effects leave on the effects themselves. Both are
    taken as changes over a season, which rids them of trend and calendar. Breiman's garrote then sets a
    departure that could be noise to nothing.
    """
    seasons = [each.steps for each in panel.seasons(end) if not each.is_fine_year]
    lag, (rows, _, drivers) = max(seasons, default=1), added.shape
    left = scores - added.sum(axis=2)
    left, moves = left - moved_later(left, lag), added - moved_later(added, lag)
    if not (size := rmse(left[:end])) > 0:
        return np.ones((rows, drivers))
    is_known = ~np.isnan(left)
    left, moves = (
        np.clip(np.nan_to_num(left / size), -_WILD, _WILD),
        np.where(is_known[..., None], moves / size, 0),
    )
    decay = 0.5 ** (_HALVINGS / end)
    grams = fading_sum(np.einsum("tsi,tsj->tij", moves, moves).reshape(rows, -1), decay)
    moments = fading_sum(np.einsum("tsi,ts->ti", moves, left), decay)
    # Of the sum over the series, as those that err alike tell no more than one.
    shared = left.sum(axis=1) / np.sqrt(np.maximum(is_known.sum(axis=1), 1))
    noise = _memory(shared[:end]) * (1 - decay) * fading_sum(shared[:, None] ** 2, decay) + 1e-9
    penalties = noise[..., None] * np.eye(drivers) / _USUAL_DEPARTURE**2
    inverses = np.linalg.inv(grams.reshape(rows, drivers, drivers) + penalties)
    departures = np.einsum("tij,tj->ti", inverses, moments)
    # Fading weights have half the variance of equal ones with the same sum.
    variances = np.einsum("tii->ti", inverses) * noise / 2
    kept = np.maximum(1 - _CLEAR**2 * variances / (departures**2 + 1e-30), 0)
    return np.maximum(1 + departures * kept, 0)


def recent_notes(names: list[str], factors: np.ndarray) -> list[str]:
    """From the factors at the end of the data."""
    return [
        f"Lately the effect of {name} has been {number(factor, 2)} times as large as over the whole "
        "record. The forecast allows for that, while Effect and a scenario's difference do not."
        for name, factor in zip(names, factors, strict=True)
        if round(factor, 1) != 1
    ]


def _memory(errors: np.ndarray) -> float:
    """How many of these errors tell as much as one independent error, by their first autocorrelation."""
    correlation = errors[1:] @ errors[:-1] / (errors @ errors or 1)
    return float(np.clip((1 + correlation) / max(1 - correlation, 1e-9), 1, _LONGEST_MEMORY))
