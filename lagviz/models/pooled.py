"""A direct forecast from the samples themselves, with one equation per step ahead for all series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lagviz.core.cache import FITS
from lagviz.core.colours import VIOLET
from lagviz.core.errors import InputError
from lagviz.data.panel import Panel
from lagviz.models.base import Model, Training
from lagviz.models.linear.model import check_memory
from lagviz.models.neighbours import neighbour_notes, neighbour_ranking
from lagviz.models.pooled_features import FEATURES, Features
from lagviz.models.trial import Trial

_LEAST_SAMPLES = 2 * FEATURES
_NEIGHBOURS = 10
# A Gram matrix keeps half the digits, so directions weaker than this are rounding.
_RANK_LIMIT = 1e-13


@dataclass(frozen=True, eq=False)
class PooledFit:
    """Forecasts a sample, less the common level, from the features at the origin.

    `coefficients` is step × feature.
    """

    features: Features
    coefficients: np.ndarray

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        origins = starts - 1
        ahead = np.empty((len(starts), len(self.coefficients), len(panel.names)))
        for rows, block in self.features.blocks(origins.max() + 1):
            among = (rows.start <= origins) & (origins < rows.stop)
            ahead[among] = self.coefficients @ block[origins[among] - rows.start].swapaxes(1, 2)
        ahead += self.features.level[origins, None, None]
        return trial.clipped(ahead)


@dataclass(frozen=True)
class Pooled(Model):
    """`k` is the number of neighbours. It has no use for p."""

    name = "pooled"
    title = "Pooled samples"
    colour = VIOLET
    tuned_setting = "k"
    needs_several_series = True
    takes_gaps = True
    is_direct = True

    k: int | None = None

    @property
    def lags(self) -> int:
        return 1

    def variables(self, series: int) -> int:
        return FEATURES

    def ladder(self, panel: Panel, fit_end: int) -> Sequence[float]:
        return [min(_NEIGHBOURS, len(panel.names) - 1)]

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        return neighbour_notes(self.name, panel, fit_end)

    def fit(self, training: Training) -> PooledFit:
        """One least-squares fit per step ahead, to the samples in the training rows."""
        panel, rows = training.panel, training.rows
        check_memory(panel, FEATURES, self.tuned_to + 1)
        order = neighbour_ranking(panel, training.first_end, self.lags)[:, : self.tuned_to + 1]
        features = FITS.remember(
            ("features", panel.key, order.tobytes()), lambda: Features(panel.actual, order)
        )
        samples = np.count_nonzero(~np.isnan(panel.actual[: rows.stop]), axis=1)
        begins = np.maximum(rows.start, samples.astype(bool).argmax() + np.arange(1, training.horizon + 1))
        for begin in begins:
            if (count := samples[begin:].sum()) < _LEAST_SAMPLES:
                raise InputError(
                    f"pooled needs {_LEAST_SAMPLES} samples to learn each step ahead, and has {count}. "
                    "Use a longer period or a shorter horizon."
                )
        grams = _products(features, training, begins, np.flatnonzero(samples)[-1])
        found = [np.linalg.lstsq(gram[:-1, :-1], gram[:-1, -1], rcond=_RANK_LIMIT)[0] for gram in grams]
        return PooledFit(features, np.array(found))


def _products(features: Features, training: Training, begins: np.ndarray, last: int) -> np.ndarray:
    """Per step ahead, the sums of products of the features and then the value to explain.

    They cover the samples from that step's row in `begins` up to row `last`.
    """
    grams = np.zeros((len(begins), FEATURES + 1, FEATURES + 1))
    for rows, block in features.blocks(last):
        for step, (gram, begin) in enumerate(zip(grams, begins, strict=True), start=1):
            training.progress(rows.start / last)
            origins = np.arange(max(rows.start, begin - step), min(rows.stop, last + 1 - step))
            wanted = training.panel.actual[origins + step] - features.level[origins, None]
            times, series = np.nonzero(~np.isnan(wanted))
            columns = np.column_stack([block[origins[times] - rows.start, series], wanted[times, series]])
            if training.forgetting < 1:
                columns *= np.sqrt(training.forgetting) ** (last - step - origins[times, None])
            gram += columns.T @ columns
    return grams
