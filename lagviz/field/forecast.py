"""`forecast_field`: every cell's next steps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.blas import one_blas_thread
from lagviz.core.errors import InputError, one_of, whole_number
from lagviz.core.phrases import moment, number
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.core.result import Result
from lagviz.core.verdicts import gain, versus
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.data.descriptions import value_title
from lagviz.data.timegrid import Step, check_size
from lagviz.field.components import KINDS
from lagviz.field.maps import Field
from lagviz.field.models import FORECASTERS, FieldModel, Settings
from lagviz.field.titles import titled
from lagviz.field.validation import (
    BASELINES,
    LEAST_ROWS,
    Validation,
    baselines,
    blend,
    importance,
    mean_absolute,
)

METHODS = ("auto", *KINDS, "stpca")
_FEWEST_FOR_SPCA = 3
# MAPE is given where no value comes nearer to zero than this share of the largest.
_AWAY_FROM_ZERO = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class FieldForecast(Result):
    """`method` and `forecaster` are those that were used, also where "auto" chose them.

    Attributes:
        values: horizon × cells, indexed by the times forecast. A cell that is always empty stays so.
        baselines: cells × (persistence, historical mean).
        validation: the MAE per step ahead over rolling origins, of each method tried and each baseline.
        weights: per step ahead, the share of tpca in stpca. Above 0.6 temporal variation dominates, and
            below 0.4 spatial. NaN where tpca or spca alone was asked for.
        weights_by_time: the same share in sample, from each time's errors one step ahead.
        components: how many were kept, by tpca and spca as far as they were used.
    """

    values: pd.DataFrame
    baselines: pd.DataFrame
    validation: pd.DataFrame
    weights: pd.Series
    weights_by_time: pd.Series
    components: pd.Series
    method: str
    forecaster: str
    horizon: int
    p: int | None
    recompute: bool
    seed: int
    notes: tuple[str, ...]
    _step: Step
    _sites: pd.DataFrame | None
    _value_title: str

    @property
    def finding(self) -> str:
        """The error in rolling validation, beside the baselines."""
        return forecast_finding(self, None)

    def _main_table(self) -> pd.DataFrame:
        return self.values if self.validation.empty else self.validation

    def errors(self, actual: Dataset | pd.DataFrame, by: str = "horizon") -> pd.DataFrame:
        """Against later data: per "horizon" or "cell", the columns (model, measure).

        The models are forecast, persistence and historical mean. The measures are mae, rmse and mape, in
        percent, which is NaN where the values come near zero.
        """
        axis = int(one_of("by", by, ("horizon", "cell")) == "horizon")
        truth = (
            actual.values.mask(actual.filled) if isinstance(actual, Dataset) else as_dataset(actual).values
        )
        truth = truth.reindex_like(self.values)
        if truth.isna().all(axis=None):
            raise InputError("That data has no value at the times and cells forecast. Give the later rows.")
        away = truth.abs().min() > _AWAY_FROM_ZERO * truth.abs().max()
        away &= np.sign(truth.min()) == np.sign(truth.max())
        defined = away[truth.notna().any()].all() if axis else away
        columns = {}
        for name, values in {"forecast": self.values, **dict(self.baselines.items())}.items():
            errors = (truth - values).abs()
            columns[name, "mae"] = errors.mean(axis=axis)
            columns[name, "rmse"] = np.sqrt((errors**2).mean(axis=axis))
            columns[name, "mape"] = (100 * errors / truth.abs()).mean(axis=axis) * np.where(
                defined, 1, np.nan
            )
        table = pd.DataFrame(columns).rename_axis(columns=["model", "measure"])
        return table.set_axis(self.weights.index) if axis else table.rename_axis("cell")


@plain_arguments
def forecast_field(
    data: Dataset,
    method: str = "auto",
    horizon: int = 6,
    *,
    forecaster: str | None = None,
    components: int | None = None,
    p: int | None = None,
    recompute: bool = False,
    seed: int = 0,
) -> FieldForecast:
    """Forecast all series past their end, through their principal components. They need not lie on a grid.

    Args:
        method: "tpca" (components of the cells), "spca" (of the times), "stpca" (a weighted mean of the two),
            or "auto" for the best in rolling validation.
        forecaster: of each component, "ar" or "wavelet-nn". By default "ar", and for "auto" the better one.
        components: how many to keep. By default the scree test decides.
        p: the lag order. By default AIC chooses it for each component.
        recompute: take the components afresh after each forecast map. Validation keeps them fixed.
        seed: of the networks' starting weights.
    """
    settings = Settings(
        None if components is None else whole_number("components", components, least=1),
        None if p is None else whole_number("p", p, least=1),
        whole_number("seed", seed, least=0),
    )
    return run_forecast(as_dataset(data), method, horizon, forecaster, settings, bool(recompute))


@one_blas_thread()
def run_forecast(
    data: Dataset,
    method: str,
    horizon: int,
    forecaster: str | None,
    settings: Settings,
    recompute: bool,
    progress: Progress = no_progress,
    *,
    compare: bool = False,
) -> FieldForecast:
    """With `compare`, both kinds of components are validated even where the method needs one."""
    method, horizon = one_of("method", method, METHODS), whole_number("horizon", horizon, least=1)
    field = Field(data)
    _check(field, method, horizon, settings)
    if forecaster:
        tried = [one_of("forecaster", forecaster, FORECASTERS)]
    else:
        tried = list(FORECASTERS) if method == "auto" else ["ar"]
    kinds: tuple[str, ...] = (method,) if method in KINDS and not compare else KINDS
    kinds = kinds[:1] if len(field.names) < _FEWEST_FOR_SPCA else kinds
    validations = {
        each: field.validation(kinds, each, settings, horizon, part_of(progress, at, len(tried) + 1))
        for at, each in enumerate(tried)
    }
    table, forecaster, notes = _error_table(validations, horizon), tried[0], list(field.notes)
    if table.empty:
        notes.append(
            "The data is too short to validate at this horizon: auto means tpca, and stpca weighs evenly."
        )
        method = "tpca" if method == "auto" else method
    elif method == "auto":
        best = table.drop(columns=list(BASELINES)).mean().fillna(np.inf).idxmin()
        method, forecaster = best.split(", ")
        notes.append(f"{method} with {forecaster} has the lowest error in rolling validation.")
    last_part = part_of(progress, len(tried), len(tried) + 1)
    models = {
        kind: field.model(kind, forecaster, settings, part_of(last_part, at, len(kinds)))
        for at, kind in enumerate(kinds)
    }
    used = KINDS if method == "stpca" else (method,)
    paths = [_past_the_end(models[kind], field.maps, horizon, recompute) for kind in used]
    weights = validations[forecaster].weights
    values = blend(paths[0], paths[1], weights) if method == "stpca" else paths[0]
    times = field.step.after(field.times[-1], horizon).rename(field.times.name)
    flat = baselines(field.maps, field.seen, [len(field.maps)])[:, 0].T
    return FieldForecast(
        values=pd.DataFrame(values, times, field.names).reindex(columns=data.values.columns),
        baselines=pd.DataFrame(flat, field.names, BASELINES).reindex(data.values.columns),
        validation=table,
        weights=pd.Series(weights, table.index, name="weight"),
        weights_by_time=_weights_by_time(field, models),
        components=pd.Series({kind: len(models[kind].networks) for kind in used}, name="components"),
        method=method,
        forecaster=forecaster,
        horizon=horizon,
        p=settings.p,
        recompute=recompute,
        seed=settings.seed,
        notes=tuple(notes),
        _step=field.step,
        _sites=data.sites,
        _value_title=value_title(data),
    )


def forecast_finding(result: FieldForecast, errors: pd.DataFrame | None) -> str:
    """`errors` are those against the later data, if there is any."""
    name, span = titled(f"{result.method}, {result.forecaster}"), result._step.span(result.horizon)
    if errors is None and result.validation.empty:
        return f"{name} forecasts {span} past the end. The data is too short to tell how well."
    rolling = result.validation.mean().rename({f"{result.method}, {result.forecaster}": "forecast"})
    if errors is None:
        means, when = rolling, f"In rolling validation up to {span} ahead"
    else:
        by_step = errors.xs("mae", axis=1, level="measure")
        means, scored = by_step.mean(), result.values.index[by_step["forecast"].notna()]
        when = f"Over the {span} from {moment(scored[0])}"
        if len(scored) < result.horizon:
            checked = result._step.span(len(scored))
            when = f"On the {checked} from {moment(scored[0])} that can be checked, of {span} forecast"
    against = " and ".join(versus(means["forecast"], means[each], each) for each in BASELINES)
    sentence = f"{when}, {name} has a mean absolute error of {number(means['forecast'])}: {against}."
    if errors is None or not rolling.get("persistence"):
        return sentence
    # One origin can be lucky.
    earlier = gain(1 - rolling["forecast"] / rolling["persistence"])
    return f"{sentence} Against persistence at earlier origins: {earlier}."


def _check(field: Field, method: str, horizon: int, settings: Settings) -> None:
    check_size(8 * horizon, len(field.names), "Choose a shorter horizon.")
    if settings.p and settings.p > (most := max(LEAST_ROWS // 4, len(field.maps) // 7)):
        raise InputError(f"A lag order of {settings.p} needs more rows. Choose a p of at most {most}.")
    if len(field.names) < _FEWEST_FOR_SPCA and method in ("spca", "stpca"):
        raise InputError(f"{method} compares maps, which needs at least 3 series. Use tpca.")


def _error_table(validations: dict[str, Validation], horizon: int) -> pd.DataFrame:
    columns = {
        name if name in BASELINES else f"{name}, {forecaster}": pd.DataFrame(errors).mean().to_numpy()
        for forecaster, validation in validations.items()
        for name, errors in validation.errors.items()
    }
    order = sorted(columns, key=lambda name: name in BASELINES)
    return pd.DataFrame(columns, pd.RangeIndex(1, horizon + 1, name="horizon"))[order]


def _past_the_end(model: FieldModel, maps: np.ndarray, horizon: int, recompute: bool) -> np.ndarray:
    """From time × cell, the step × cell maps that follow."""
    if recompute:
        return model.ahead_recomputing(maps, horizon)
    return model.ahead(maps, np.array([len(maps)]), horizon)[0]


def _weights_by_time(field: Field, models: dict[str, FieldModel]) -> pd.Series:
    """By time, tpca's share of stpca, from the two models' errors one step ahead in sample."""
    if len(models) < len(KINDS):
        return pd.Series(np.nan, field.times[1:], name="weight")
    rows = np.arange(1, len(field.maps))
    actual = np.where(field.seen, field.maps, np.nan)[1:]
    errors = [mean_absolute(models[kind].ahead(field.maps, rows, 1)[:, 0] - actual) for kind in KINDS]
    return pd.Series(importance(*errors), field.times[1:], name="weight")
