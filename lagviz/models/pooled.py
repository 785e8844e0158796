"""Pooled regression on the samples: a direct forecast, with one equation per step ahead for all series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lagviz.core.arrays import varies
from lagviz.core.cache import FITS
from lagviz.core.colours import VIOLET
from lagviz.core.errors import InputError
from lagviz.data.panel import Panel
from lagviz.models.base import Model, Training
from lagviz.models.linear.model import check_memory
from lagviz.models.linear.rows import RANK_LIMIT
from lagviz.models.linear.units import varying_count
from lagviz.models.neighbours import neighbour_notes, neighbour_ranking
from lagviz.models.pooled_features import FEATURES, Features
from lagviz.models.trial import Trial

_LEAST_SAMPLES = 2 * FEATURES
_NEIGHBOURS = 10


@dataclass(frozen=True, eq=False)
class PooledFit:
    """Forecasts a sample, less the common level, from the features at the origin.

    `coefficients` is step × feature. A series that did not vary in the training rows repeats its last value.
    """

    features: Features
    coefficients: np.ndarray

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        origins, features = starts - 1, self.features
        ahead = np.repeat(panel.recent(starts, 1)[0][:, None], len(self.coefficients), axis=1)
        for rows, block in features.blocks(origins.max() + 1):
            among = np.flatnonzero((rows.start <= origins) & (origins < rows.stop))
            scores = self.coefficients @ block[origins[among] - rows.start].swapaxes(1, 2)
            scores += features.level[origins[among], None, None]
            ahead[among[:, None], :, features.varying] = (
                scores * features.spreads + features.means
            ).swapaxes(1, 2)
        return trial.clipped(ahead)


@dataclass(frozen=True)
class Pooled(Model):
    """A global model of the standardised series. `k` is the number of neighbours. It has no use for p."""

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
        return [min(_NEIGHBOURS, varying_count(panel, fit_end) - 1)]

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        return neighbour_notes(self.name, panel)

    def fit(self, training: Training) -> PooledFit:
        """One least-squares fit per step ahead, to the samples in the training rows."""
        panel, rows = training.panel, training.rows
        check_memory(panel, FEATURES, self.tuned_to + 1)
        end = training.first_end
        ranking = neighbour_ranking(panel, end, self.lags)[:, : self.tuned_to + 1]
        samples = np.count_nonzero(~np.isnan(panel.actual[: rows.stop]) & varies(panel.actual[:end]), axis=1)
        begins = np.maximum(rows.start, samples.astype(bool).argmax() + np.arange(1, training.horizon + 1))
        for begin in begins:
            if (count := samples[begin:].sum()) < _LEAST_SAMPLES:
                raise InputError(
                    f"pooled needs {_LEAST_SAMPLES} samples of series that vary to learn each step ahead, "
                    f"and has {count}. Use a longer period or a shorter horizon."
                )
        features = FITS.remember(
            ("features", panel.key, end, self.tuned_to), lambda: Features(panel.actual, end, ranking)
        )
        grams = _products(features, training, begins, np.flatnonzero(samples)[-1])
        found = [np.linalg.lstsq(gram[:-1, :-1], gram[:-1, -1], rcond=RANK_LIMIT)[0] for gram in grams]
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
            wanted = features.scores(origins + step) - features.level[origins, None]
            times, series = np.nonzero(~np.isnan(wanted))
            columns = np.column_stack([block[origins[times] - rows.start, series], wanted[times, series]])
            if training.forgetting < 1:
                columns *= np.sqrt(training.forgetting) ** (last - step - origins[times, None])
            gram += columns.T @ columns
    return grams
