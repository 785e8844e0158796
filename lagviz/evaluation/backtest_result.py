"""The result of a backtest, and what it says."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lagviz.core.arrays import rmse
from lagviz.core.phrases import listing, number
from lagviz.core.result import Result
from lagviz.core.verdicts import beats, versus
from lagviz.data.calendar.step import Step
from lagviz.data.panel import Panel
from lagviz.data.words import columns_behind
from lagviz.evaluation.adjust.notes import foresight
from lagviz.evaluation.diebold_mariano import Gain
from lagviz.evaluation.driver_gain import DriverGain, gain_of, gain_words, is_gain
from lagviz.evaluation.forecasts import on_test
from lagviz.evaluation.scores import alongside
from lagviz.evaluation.significance import certainty, lead_p_value
from lagviz.models.base import Model
from lagviz.models.last import Last, baseline
from lagviz.models.trial import Trial


@dataclass(frozen=True, eq=False)
class Relative:
    """Test figures in which all series count alike, as they do in the relative error."""

    by_horizon: pd.Series
    by_origin: pd.Series


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """One model on the test period. An origin is the last time that a forecast has seen.

    Attributes:
        rmse: pooled over series, origins and steps.
        skill: the relative error: the geometric mean over series of RMSE / that of last. Below 1 is better.
        chosen: the methods that made the forecasts, each with its weight. Only auto has several.
        variable: the one that all pooled figures cover, if the data has several; or else None.
        by_site, by_horizon, by_origin: the RMSE per series, per step ahead and per origin.
        forecasts, lower, upper: (origin, horizon) × series, with the prediction interval at `level`.
        coverage, coverage_by_horizon: the share of the test values within the interval.
        validation_rmse, validation_skill: of the same model, fitted on the training rows. Choose between
            models by these: by the second, unless the values are logs or standardised.
        baseline_rmse: of repeating the last value; for differenced data, of a change of zero.
        p_value: the chance of so steady a lead over that baseline by luck; NaN if the period is too short.
        gain_horizon: the step ahead that `gain` is about; None without named drivers.
        ahead: the drivers whose actual values each forecast was given.
    """

    rmse: float
    skill: float
    chosen: dict[str, float]
    by_site: pd.Series
    by_horizon: pd.Series
    by_origin: pd.Series
    forecasts: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    coverage: float
    coverage_by_horizon: pd.Series
    validation_rmse: float
    validation_skill: float
    baseline_rmse: float
    p_value: float
    variables: int
    method: str
    p: int
    k: int | None
    penalty: float | None
    horizon: int
    clip: tuple[float | None, float | None] | None
    max_step: float | None
    as_known: bool
    split: tuple[float, float]
    window: int | None
    forgetting: float | None
    level: float
    variable: str | None
    target: str | None
    ahead: tuple[str, ...]
    holidays: str | None
    gain_horizon: int | None
    notes: tuple[str, ...]
    _model: Model
    _panel: Panel
    _trial: Trial
    _baseline_by_horizon: pd.Series
    _relative: Relative
    _p_values: dict[bool, float]

    @property
    def finding(self) -> str:
        """The test error beside that of repeating the last value, and what any drivers add."""
        return backtest_finding(self, relative=self._panel.by_relative_error) + gain_finding(self)

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Per step ahead, the share of the error that the drivers take away: gain, lower, upper and p."""
        if self.gain_horizon is None:
            return pd.DataFrame(columns=list(vars(Gain())), dtype=float).rename_axis("horizon")
        return self._driver_gain.table()

    @property
    def gain(self) -> float:
        """That gain at `gain_horizon`, as `explain` gives it. NaN without named drivers."""
        return float(self.gains["gain"].get(self.gain_horizon, np.nan))

    @cached_property
    def _driver_gain(self) -> DriverGain:
        return gain_of(self._panel, self._model, self._trial)

    @property
    def _step(self) -> Step:
        return self._panel.step

    def _against_last(self, relative: bool) -> tuple[float, float, float]:
        """Its test score, that of last, and the p-value of the lead."""
        return *((self.skill, 1.0) if relative else (self.rmse, self.baseline_rmse)), self._p_values[relative]

    def _main_table(self) -> pd.DataFrame:
        baseline_rmse = self._baseline_by_horizon.rename("baseline_rmse")
        return pd.concat([self.by_horizon, baseline_rmse, self.coverage_by_horizon], axis=1)


def backtest_finding(test: Backtest, rival: Backtest | None = None, *, relative: bool = False) -> str:
    """Beside repeating the last value and, if its test is given, a second baseline."""
    of_rival = rival._against_last(relative)[0] if rival else np.nan
    subject = test.target or test.variable
    return _sentence(test, subject, test._against_last(relative), rival, of_rival, relative=relative)


def series_finding(test: Backtest, rival: Backtest | None, name: str) -> str:
    """As `backtest_finding`, of one series alone."""
    panel = test._panel
    ours, theirs = (
        on_test(panel, model, test._trial).errors[..., [panel.names.get_loc(name)]]
        for model in (test._model, baseline(panel))
    )
    if np.isnan(ours).all():
        return (
            f"{name} has no value in the test period, or none before it, so its forecasts cannot be scored."
        )
    theirs = alongside(ours, theirs)
    scores = rmse(ours), rmse(theirs), lead_p_value(panel, ours, theirs, relative=False)
    return _sentence(test, name, scores, rival, rival.by_site[name] if rival else np.nan, relative=False)


def gain_finding(test: Backtest, series: str | None = None) -> str:
    """A further sentence on what its drivers add, over all series or to one. Empty if it has none."""
    if test.gain_horizon is None:
        return ""
    which = slice(None) if series is None else [test._panel.names.get_loc(series)]
    found, drivers = test._driver_gain.at(test.gain_horizon, which), test._model.settings["drivers"]
    names, ahead = listing(columns_behind(drivers), 3), f"{test._step.span(test.gain_horizon)} ahead"
    if np.isnan(found.p):
        return f" There is too little data to tell what is gained from {names}."
    if is_gain(found.gain, found.p):
        return f" Knowing {names} improves it {ahead} by {gain_words(found.gain, found.p)}."
    size = gain_words(found.gain, found.p)
    return f" Knowing {names} does not clearly improve it {ahead}: the gain is {size}."


def _sentence(
    test: Backtest,
    subject: str | None,
    scores: tuple[float, float, float],
    rival: Backtest | None,
    of_rival: float,
    *,
    relative: bool,
) -> str:
    (error, of_last, p), verdicts = scores, []
    is_real = test.as_known or not test._panel.departures
    if rival is not None and rival.method == test.method:
        rival = None
    if not isinstance(test._model, Last):
        verdict = versus(error, of_last, "last")
        if beats(error, of_last) and is_real:
            verdict += f", {certainty(p)[1]}{',' if rival else ''}"
        verdicts.append(verdict)
    if rival:
        verdicts.append(versus(error, of_rival, "autoregression" if rival.method == "ar" else rival.method))
    score = f"a {'relative' if relative else 'test'} error of {number(error)}"
    sentence = f"Up to {test._step.span(test.horizon)} ahead, {test._model.full_label} has {score}"
    if subject is not None:
        sentence += f" for {subject}"
    if verdicts:
        sentence += f": {' and '.join(verdicts)}"
    given = "" if isinstance(test._model, Last) else foresight(test._panel.ahead)
    return as_scored(f"{sentence}.{given}", test._panel, test._trial)


def as_scored(finding: str, panel: Panel, trial: Trial) -> str:
    """A finding on values that are no real samples must say so first."""
    if trial.as_known or not panel.departures:
        return finding
    return f"On {listing(panel.departures)} values, which are easier to forecast than real ones: {finding}"
