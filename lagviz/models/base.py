"""What a forecasting model declares, and what it is given to learn from."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from lagviz.core.colours import TEAL
from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted
from lagviz.core.progress import Progress, no_progress
from lagviz.data.panel import Panel
from lagviz.models.trial import Trial


class Fit(Protocol):
    """What `Model.fit` returns."""

    def forecast(self, panel: Panel, starts: np.ndarray, trial: Trial) -> tuple[np.ndarray, float]:
        """Start × step × series forecasts in the panel's units, and the share that a limit held back.

        A start is the row of the first step. `panel.recent(starts, n)` gives the n rows before each, as
        they were known then. A forecast may use nothing later.
        """


@dataclass(frozen=True, eq=False)
class Training:
    """The rows that one fit may learn from.

    Attributes:
        rows: those rows of the panel.
        steps: those ahead that the fit will be asked to forecast.
        first_end: where the rows of the period's first fit end. Choose predictors below it, so that every
            refit has the same ones.
        is_refit: whether this is one of the fits that are made afresh at each origin.
        forgetting: each row counts this many times as much as the next.
        earlier: the refit before this one, if there is one to start from.
        progress: takes the share that is done, and may raise to abandon the fit.
    """

    panel: Panel
    rows: range
    steps: Sequence[int]
    first_end: int
    is_refit: bool = False
    forgetting: float = 1.0
    earlier: Fit | None = None
    progress: Progress = no_progress

    @classmethod
    def before(cls, panel: Panel, end: int, horizon: int = 1, progress: Progress = no_progress) -> Self:
        """For one fit on all rows below `end`."""
        return cls(panel, range(end), range(1, horizon + 1), end, progress=progress)

    @property
    def horizon(self) -> int:
        return self.steps[-1]

    @cached_property
    def values(self) -> np.ndarray:
        """Time × series, without gaps, as known at the end of `rows`."""
        if self.is_refit:
            return self.panel.recent(np.array([self.rows.stop]), len(self.rows))[:, 0]
        return self.panel.values[: self.rows.stop]


@dataclass(frozen=True)
class Model(ABC):
    """A way to forecast, with its settings. The settings are the dataclass fields, of which p is the first.

    A subclass sets `name` and `title`, and defines `variables` and `fit`. All else has a default. Results
    are cached under the model, so its settings must be hashable and must decide its fit.
    """

    name: ClassVar[str]  # as in backtest(method=)
    title: ClassVar[str]  # a few plain words, shown beside the name
    description: ClassVar[str] = ""  # for help texts

    colour: ClassVar[str] = TEAL
    dash: ClassVar[str | None] = None
    symbol: ClassVar[str | None] = None

    tuned_setting: ClassVar[str | None] = None  # validation chooses it from `ladder` when it is None
    tuned_label: ClassVar[str] = ""  # of that setting's slider
    stops_when_worse: ClassVar[bool] = False  # for a ladder whose rungs grow costly

    is_reference: ClassVar[bool] = False  # a level line on Selection, and never the current model
    needs_several_series: ClassVar[bool] = False
    uses_all_series: ClassVar[bool] = False  # so on a large panel it runs only on request
    takes_gaps: ClassVar[bool] = False  # it reads `panel.actual`, and needs no filling
    is_direct: ClassVar[bool] = False  # no step feeds the next, so max_step does not apply
    is_costly: ClassVar[bool] = False  # so the curve of refits uses few origins
    learns: ClassVar[bool] = True  # or else there is nothing to refit

    p: int

    def __post_init__(self) -> None:
        whole_number("The lag order p", self.p, least=1)

    @abstractmethod
    def variables(self, series: int) -> int:
        """How many numbers are estimated for each series, in a panel of so many."""

    @abstractmethod
    def fit(self, training: Training) -> Fit:
        """Learns from `training.rows` alone."""

    def ladder(self, panel: Panel, fit_end: int) -> Sequence[float]:
        """The values of the tuned setting that validation tries, the simplest model first."""
        return ()

    def notes(self, panel: Panel, fit_end: int) -> list[str]:
        """What a reader should know about a fit on the rows below `fit_end`."""
        return []

    def variables_in_fit(self, panel: Panel, fit_end: int) -> int:
        """For a model whose count depends on the data."""
        return self.variables(len(panel.names))

    def k_range(self, series: int) -> range:
        """For a model with a setting k: the values that so many series allow."""
        return range(series)

    @property
    def lags(self) -> int:
        """The rows that a forecast needs before it."""
        return self.p

    @classmethod
    def suits(cls, panel: Panel) -> bool:
        """Whether the pages should offer it for this data."""
        return len(panel.names) > 1 or not cls.needs_several_series

    def is_worth_showing(self, panel: Panel, fit_end: int) -> bool:
        """Whether it adds to a comparison, going by the rows below `fit_end`."""
        return True

    def adapted(self, panel: Panel) -> "Model":
        """The form in which it enters a comparison on this panel."""
        return self

    @classmethod
    def setting_names(cls) -> list[str]:
        return [each.name for each in fields(cls)]

    @classmethod
    def takes_drivers(cls) -> bool:
        return "drivers" in cls.setting_names()

    @property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.setting_names()}

    @property
    def shares(self) -> dict[str, float]:
        """The methods that make up its forecasts, each with its weight; the heaviest first."""
        return {self.name: 1.0}

    @property
    def tuned_to(self) -> Any:
        """The value of the tuned setting; None while it is open, or if there is none."""
        return getattr(self, self.tuned_setting) if self.tuned_setting else None

    def at(self, value: float) -> Self:
        """With this value of the tuned setting."""
        changes: dict[str, Any] = {str(self.tuned_setting): value}
        return replace(self, **changes)

    @property
    def setting_text(self) -> str:
        """'k = 3'."""
        return f"{self.tuned_setting} = {self.tuned_to:g}"

    @property
    def choice_note(self) -> str:
        """What validation chose, once it has."""
        return f"{self.setting_text} has the lowest validation error."

    @property
    def label(self) -> str:
        """'knn (k = 3)', or 'ar'."""
        if self.tuned_to is None:
            return self.name
        return f"{self.name} ({self.setting_text})"

    @property
    def full_label(self) -> str:
        """'Nearest sites (knn, k = 3)', or 'Own past (ar)'."""
        if self.tuned_to is None:
            return f"{self.title} ({self.name})"
        return f"{self.title} ({self.name}, {self.setting_text})"

    def k_within(self, k: object, panel: Panel) -> int:
        """Constant series count as allowed, but are of no use, so k stops short of them."""
        series = len(panel.names)
        return min(self.checked_k(k, series + len(panel.constants)), self.k_range(series)[-1])

    def checked_k(self, k: object, series: int) -> int:
        allowed = self.k_range(series)
        checked = whole_number(f"k for {self.name}", k, least=allowed[0])
        if checked not in allowed:
            raise InputError(
                f"k = {k} is more than {counted(series, 'series')} allow. Choose at most {allowed[-1]}."
            )
        return checked
