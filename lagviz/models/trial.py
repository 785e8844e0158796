"""The horizon, limits and split under which a model is tried."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lagviz.core.errors import InputError, finite_number, pair, whole_number
from lagviz.core.phrases import percent
from lagviz.data.panel import Panel
from lagviz.data.split import USUAL_SHARES, Shares, Split, checked_shares

LEAST_TRAINING_ROWS = 4
_OFTEN = 0.1


@dataclass(frozen=True)
class Trial:
    """How forecasts are made and on which rows they are scored. The fields are keywords of `backtest`.

    With `only_steps`, a direct model forecasts just those steps ahead, of which the horizon is the last.
    """

    horizon: int = 7
    clip: tuple[float | None, float | None] | None = None
    max_step: float | None = None
    split: Shares = USUAL_SHARES
    as_known: bool = True
    window: int | None = None
    forgetting: float | None = None
    only_steps: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        whole_number("The horizon", self.horizon, least=1)
        if self.max_step is not None and finite_number("max_step", self.max_step) <= 0:
            raise InputError(
                f"The largest change per step (max_step) must be above zero, not {self.max_step:g}."
            )
        if self.clip is not None:
            ends = zip(pair("clip", self.clip), (-math.inf, math.inf), strict=True)
            low, high = (
                None if end in (None, unlimited) else finite_number("clip", end) for end, unlimited in ends
            )
            if low is not None and high is not None and low >= high:
                raise InputError(
                    f"The lowest forecast, {low:g}, must lie below the highest, {high:g} (clip)."
                )
            object.__setattr__(self, "clip", None if low is None and high is None else (low, high))
        object.__setattr__(self, "split", checked_shares(self.split))
        if self.window is not None:
            whole_number("window", self.window, least=1)
        if self.forgetting is not None and not 0 < finite_number("forgetting", self.forgetting) <= 1:
            raise InputError(f"forgetting must lie above 0 and be at most 1, not {self.forgetting:g}.")

    @property
    def rolls(self) -> bool:
        """Whether the model is refitted at each origin."""
        return self.window is not None or self.forgetting is not None

    @property
    def fixed(self) -> "Trial":
        return replace(self, window=None, forgetting=None)

    @property
    def steps(self) -> np.ndarray:
        """Those ahead that are forecast."""
        return np.array(self.only_steps or range(1, self.horizon + 1))

    def periods(self, panel: Panel) -> Split:
        return panel.split(self.split)

    def seen(self, panel: Panel, fit_end: int) -> Panel:
        """What a model may see that is fitted on the rows below `fit_end`."""
        return panel.as_known(fit_end) if self.as_known else panel

    def training_panel(self, panel: Panel) -> Panel:
        """What a model may see that is fitted on the training rows."""
        return self.seen(panel, self.periods(panel).validation)

    def clipped(self, forecasts: np.ndarray) -> tuple[np.ndarray, float]:
        """For a direct model: its forecasts held within `clip`, and the share that was held."""
        if self.clip is None:
            return forecasts, 0.0
        limited = np.clip(forecasts, *self.clip)
        return limited, float(np.mean(np.abs(limited - forecasts) > 0))

    def limit_notes(self, training: np.ndarray) -> list[str]:
        """Limits set for other units, say before a log was taken, would silently ruin every forecast."""
        outside = np.mean(np.clip(training, *self.clip) != training) if self.clip else 0
        steeper = np.mean(np.abs(np.diff(training, axis=0)) > self.max_step) if self.max_step else 0
        found = {
            "values lie outside the lowest and highest forecast (clip)": outside,
            "steps exceed the largest change per step (max_step)": steeper,
        }
        return [
            f"{percent(float(share))} of the training {what}. Check that the limits suit the data."
            for what, share in found.items()
            if share > _OFTEN
        ]

    def check_rows(self, rows: int, p: int, fit_end: int, score_end: int) -> None:
        if fit_end - p < LEAST_TRAINING_ROWS:
            remedies = "a longer period or a shorter step"
            model = "a model"
            if p > 1:
                model, remedies = f"lag order {p}", f"a lower lag order, {remedies}"
            raise InputError(
                f"Too few rows: {fit_end} of the {rows} are for training, and {model} needs "
                f"{p + LEAST_TRAINING_ROWS}. Use {remedies}."
            )
        if self.window is not None and self.window - p < LEAST_TRAINING_ROWS:
            raise InputError(
                f"A window of {self.window} steps is too short. Give at least {p + LEAST_TRAINING_ROWS}."
            )
        if score_end - fit_end < self.horizon:
            raise InputError(
                f"Too few rows: {score_end - fit_end} of the {rows} are held back, fewer than the horizon of "
                f"{self.horizon}. Shorten the horizon, move the split, or use a longer period."
            )
