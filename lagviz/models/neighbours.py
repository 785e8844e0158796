"""Which series predict each series, best first. Only training rows are looked at."""

import numpy as np
import pandas as pd

from lagviz.core.cache import FITS
from lagviz.core.errors import InputError
from lagviz.core.phrases import counted, listing
from lagviz.data.coordinates import is_planar
from lagviz.data.panel import Panel
from lagviz.models.linear.nested_solver import centre
from lagviz.models.trial import PENALISED, SHARING, Spec

_EXPLAINED_SHARE = 0.75
_UNLIKE_SPREAD = 5
_MOST_RANKED = 6000


def source_order(panel: Panel, spec: Spec, fit_end: int) -> np.ndarray:
    """A row per series, or one row for all where they share their predictors. A model takes its start."""
    series = len(panel.names)
    if spec.method in ("var", "pcr", *PENALISED):
        return np.arange(series)[None, :]
    if spec.method in ("last", "ar"):
        return np.arange(series)[:, None]
    if series > _MOST_RANKED and spec.adds_own:
        raise InputError(
            f"Ranking all pairs of {series:,} series is too large for memory. Keep at most "
            f"{_MOST_RANKED:,}, or use ar or pca."
        )
    return FITS.remember(("order", panel.key, spec, fit_end), lambda: _ranked(panel, spec, fit_end))


def selection_notes(panel: Panel, spec: Spec, fit_end: int) -> list[str]:
    if spec.method in SHARING:
        notes = [f"With no coordinates, {spec.method} takes the most correlated series as neighbours."]
        return notes * (not panel.placed.any()) + [
            f"{spec.method} shares its coefficients, which suits series in one unit, and {unlike}. "
            "Standardise them."
            for unlike in unlike_spreads(panel, fit_end)
        ]
    if spec.method == "knn" and not panel.placed.all():
        names = listing(panel.names[~panel.placed])
        return [f"No coordinates, so knn picks their neighbours by correlation and picks them last: {names}."]
    if spec.method == "pca":
        importance, kept = principal_importance(panel, fit_end, spec.components)
        first = listing(panel.names[_descending(importance, panel)[:3]])
        return [f"pca keeps {counted(kept, 'component')} and ranks {first} first."]
    return []


def unlike_spreads(panel: Panel, fit_end: int) -> list[str]:
    """Half a sentence, if the series differ much in scale."""
    samples = pd.DataFrame(centre(panel.values[:fit_end])[0], columns=panel.names).mask(
        panel.filled[:fit_end]
    )
    spread = samples.std().loc[lambda each: each > 0]
    if spread.max() > _UNLIKE_SPREAD * spread.min():
        return [f"{spread.idxmin()} varies far less than {spread.idxmax()}"]
    return []


def principal_importance(panel: Panel, fit_end: int, components: int | None) -> tuple[np.ndarray, int]:
    """Each series' Σ variance share × |loading|, and the number of components in the sum."""

    def compute() -> tuple[np.ndarray, int]:
        _, singular, loadings = np.linalg.svd(centre(panel.values[:fit_end])[0], full_matrices=False)
        shares = singular**2 / ((singular**2).sum() or 1)
        kept = min(components or int(np.searchsorted(np.cumsum(shares), _EXPLAINED_SHARE)) + 1, len(shares))
        return shares[:kept] @ np.abs(loadings[:kept]), kept

    return FITS.remember(("importance", panel.key, fit_end, components), compute)


def _ranked(panel: Panel, spec: Spec, fit_end: int) -> np.ndarray:
    training = panel.values[:fit_end]
    if spec.method == "pca":
        importance = principal_importance(panel, fit_end, spec.components)[0]
        scores = np.tile(importance, (len(importance) if spec.own else 1, 1))
    elif spec.method == "corr":
        scores = _lagged_correlation(training, spec.p)
    elif spec.method in SHARING and not panel.placed.any():
        # Neighbours are averaged, so one that moves the other way is of no use.
        scores = _lagged_correlation(training, spec.lags, signed=True)
    elif not panel.placed.any():
        raise InputError(
            "knn needs the sites' coordinates. Add a sites table with lat and lon, or use corr or pca."
        )
    else:
        scores = np.nan_to_num(
            -(_straight_line if is_planar(panel.data.sites) else _great_circle)(panel.places), nan=-np.inf
        )
        if not panel.placed.all():
            scores[~panel.placed] = _lagged_correlation(training, spec.lags, signed=spec.method in SHARING)[
                ~panel.placed
            ]
    if spec.adds_own:
        np.fill_diagonal(scores, np.inf)
    return _descending(scores, panel)


def _descending(scores: np.ndarray, panel: Panel) -> np.ndarray:
    """Ties go to the name that sorts first, so that the order of the columns never matters."""
    by_name = np.argsort(np.asarray(panel.names, dtype=object))
    # Rounding lets equal distances tie whatever the last bits of their arithmetic.
    rounded = np.round(np.clip(scores[..., by_name], -10, 10), 12)
    return by_name[np.argsort(-rounded, axis=-1, kind="stable")]


def _straight_line(places: np.ndarray) -> np.ndarray:
    return np.hypot(*(axis[:, None] - axis for axis in places.T))


def _great_circle(places: np.ndarray) -> np.ndarray:
    """In radians."""
    lat, lon = np.radians(places).T
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * np.arcsin(np.sqrt(np.minimum(np.sin((lat[:, None] - lat) / 2) ** 2 + across, 1)))


def _lagged_correlation(training: np.ndarray, p: int, *, signed: bool = False) -> np.ndarray:
    """[i, j] is the largest |Pearson r| of series i with series j at lags 1..p, on the rows of the fit."""

    def unit(block: np.ndarray) -> np.ndarray:
        deviations = centre(block)[0]
        lengths = np.linalg.norm(deviations, axis=0)
        return deviations / np.where(lengths > 0, lengths, 1)

    best = np.zeros((training.shape[1],) * 2)
    for lag in range(1, p + 1):
        correlations = unit(training[p:]).T @ unit(training[p - lag : -lag])
        np.maximum(best, correlations if signed else np.abs(correlations), out=best)
    return best
