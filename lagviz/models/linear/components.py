"""The principal components of the standardised lags of all series."""

from dataclasses import dataclass

import numpy as np

from lagviz.core.cache import FITS
from lagviz.models.base import Training
from lagviz.models.linear.rows import Rows


@dataclass(frozen=True, eq=False)
class Components:
    """An SVD, largest first, which every ridge penalty and every number of components shares.

    Attributes:
        singular: the singular values.
        directions: component × (series, lag), per original unit of each series.
        projected: series × component, each series' centred values on the left singular vectors.
    """

    singular: np.ndarray
    directions: np.ndarray
    projected: np.ndarray


def lag_components(rows: Rows, training: Training) -> Components:
    if training.is_refit:
        return _decomposed(rows)
    return FITS.remember(("components", training.panel.key, rows.p, training.rows), lambda: _decomposed(rows))


def _decomposed(rows: Rows) -> Components:
    columns, lengths = rows.standardised_lags()
    basis, singular, directions = np.linalg.svd(columns, full_matrices=False)
    kept = singular > 1e-10 * singular[0]
    return Components(singular[kept], directions[kept] / lengths, rows.centred[0][:, 0] @ basis[:, kept])
