"""`forecast_field`: every cell's next steps."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from lagviz.core.arguments import plain_arguments
from lagviz.core.blas import one_blas_thread
from lagviz.core.cache import FITS
from lagviz.core.errors import InputError, one_of, whole_number
from lagviz.core.phrases import moment, number
from lagviz.core.progress import Progress, no_progress, part_of
from lagviz.core.result import Result
from lagviz.core.verdicts import gain, versus
from lagviz.data.calendar.step import Step
from lagviz.data.dataset import Dataset, as_dataset
from lagviz.data.descriptions import value_title
from lagviz.data.grid import area_weights
from lagviz.data.prepare import is_smoothed
from lagviz.data.timegrid import check_size
from lagviz.field.components import KINDS
from lagviz.field.maps import LEAST_ROWS, Field, without_fills
from lagviz.field.models import FORECASTERS, FieldModel, Settings
from lagviz.field.titles import titled
from lagviz.field.validation import BASELINES, baselines, blend, evaluate, importance, mean_absolute

METHODS = ("auto", *KINDS, "stpca")
_FEWEST_FOR_SPCA = 3
# MAPE is given where no value comes nearer to zero than this share of the largest.
_AWAY_FROM_ZERO = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class FieldForecast(Result):
    """The forecast of a field. `method` and `forecaster` are those used, also where "auto" chose them.

    Attributes:
        values: horizon × cells, indexed by the times forecast. A cell that is always empty stays so.
        baselines: cells × (persistence, historical mean).
        validation: the MAE per step ahead over rolling origins, of each method tried and each baseline.
            These rows chose the method and the weights.
        test: the same on the last rows, which chose nothing. The finding quotes these.
        weights: per step ahead, the share of tpca in stpca. Above 0.6 temporal variation dominates, and
            below 0.4 spatial. NaN where tpca or spca alone was asked for.
        weights_by_time: the same share in sample, from each time's errors one step ahead.
        components: how many were kept, by tpca and spca as far as they were used.
    """

    values: pd.DataFrame
    baselines: pd.DataFrame
    validation: pd.DataFrame
    test: pd.DataFrame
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
    _constant: pd.Index
    _smoothed: bool

    @property
    def finding(self) -> str:
        """The error in the test period, beside the baselines."""
        return forecast_finding(self, None)

    def _main_table(self) -> pd.DataFrame:
        return self.values if self.test.empty else self.test

    def errors(self, actual: Dataset | pd.DataFrame, by: str = "horizon") -> pd.DataFrame:
        """The errors against later observed values: per "horizon" or "cell", the columns (model, measure).

        The models are forecast, persistence and historical mean. The measures are mae, rmse and mape, in
        percent, which is NaN where the values come near zero. Cells count by their area.
        """
        axis = int(one_of("by", by, ("horizon", "cell")) == "horizon")
        truth = without_fills(as_dataset(actual)).values.reindex_like(self.values)
        if truth.isna().all(axis=None):
            raise InputError("That data has no value at the times and cells forecast. Give the later rows.")
        # A cell that has always been constant is no achievement, unless there is no other.
        idle = truth.columns.isin(self._constant) & ~(truth - self.baselines["persistence"]).abs().gt(0).any()
        area = area_weights(self._sites, truth.columns) * (~idle | idle.all())
        away = truth.abs().min() > _AWAY_FROM_ZERO * truth.abs().max()
        away &= np.sign(truth.min()) == np.sign(truth.max())
        defined = away[truth.notna().any() & (area > 0)].all() if axis else away

        def mean(table: pd.DataFrame) -> pd.Series:
            return pd.Series(mean_absolute(table.to_numpy(), area.to_numpy())) if axis else table.mean()

        columns = {}
        for name, values in {"forecast": self.values, **dict(self.baselines.items())}.items():
            errors = (truth - values).abs()
            columns[name, "mae"] = mean(errors)
            columns[name, "rmse"] = np.sqrt(mean(errors**2))
            columns[name, "mape"] = mean(100 * errors / truth.abs().replace(0, np.nan)) * np.where(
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
            or "auto" for the best on the validation rows.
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
    """`forecast_field` with progress. With `compare`, both kinds of components are scored for any method."""
    method, horizon = one_of("method", method, METHODS), whole_number("horizon", horizon, least=1)
    field = Field(data)
    _check(field, method, horizon, settings)
    if forecaster:
        tried = [one_of("forecaster", forecaster, FORECASTERS)]
    else:
        tried = list(FORECASTERS) if method == "auto" else ["ar"]
    kinds: tuple[str, ...] = (method,) if method in KINDS and not compare else KINDS
    kinds = kinds[:1] if np.count_nonzero(field.area) < _FEWEST_FOR_SPCA else kinds
    evaluations = {
        each: FITS.remember(
            ("field evaluation", field.key, field.split, kinds, each, settings, horizon),
            partial(evaluate, field, kinds, each, settings, horizon, part_of(progress, at, len(tried) + 1)),
        )
        for at, each in enumerate(tried)
    }
    table = _side_by_side([each.validation for each in evaluations.values()], horizon)
    forecaster, notes = tried[0], list(field.notes)
    if table.empty:
        notes.append(
            "Too few observed rows follow the training or base period to validate on: auto means tpca, "
            "and stpca weighs evenly."
        )
        method = "tpca" if method == "auto" else method
    elif method == "auto":
        # Rounded, so that a tie goes to the first whatever the unit.
        means = table.drop(columns=list(BASELINES)).mean()
        best = (means / (means.max() or 1)).round(9).idxmin()
        method, forecaster = best.split(", ")
        notes.append(f"{titled(best)} had the lowest error on the validation rows, which precede the test.")
    last_part = part_of(progress, len(tried), len(tried) + 1)
    models = {
        kind: field.model(len(field.maps), kind, forecaster, settings, part_of(last_part, at, len(kinds)))
        for at, kind in enumerate(kinds)
    }
    used = KINDS if method == "stpca" else (method,)
    paths = [_past_the_end(models[kind], field.maps, horizon, recompute) for kind in used]
    weights = evaluations[forecaster].weights
    values = blend(paths[0], paths[1], weights) if method == "stpca" else paths[0]
    times = field.step.after(field.times[-1], horizon).rename(field.times.name)
    flat = baselines(field.maps, field.seen, [len(field.maps)])[:, 0].T
    return FieldForecast(
        values=pd.DataFrame(values, times, field.names).reindex(columns=data.values.columns),
        baselines=pd.DataFrame(flat, field.names, BASELINES).reindex(data.values.columns),
        validation=table,
        test=_side_by_side([each.test for each in evaluations.values()], horizon),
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
        _constant=field.names[field.area == 0],
        _smoothed=is_smoothed(data),
    )


def forecast_finding(result: FieldForecast, errors: pd.DataFrame | None) -> str:
    """The error beside the baselines, in words: on the test rows, or from `errors` against later data."""
    name, span = titled(f"{result.method}, {result.forecaster}"), result._step.span(result.horizon)
    if errors is None and result.test.empty:
        return f"{name} forecasts {span} past the end. The data is too short to tell how well."
    rolling = result.test.mean().rename({f"{result.method}, {result.forecaster}": "forecast"})
    if errors is None:
        reach = result._step.span(result.test.last_valid_index())
        means, when = rolling, f"In the test period, up to {reach} ahead"
    else:
        by_step = errors.xs("mae", axis=1, level="measure")
        means, scored = by_step.mean(), result.values.index[by_step["forecast"].notna()]
        when = f"Over the {span} from {moment(scored[0])}"
        if len(scored) < result.horizon:
            checked = result._step.span(len(scored))
            when = f"On the {checked} from {moment(scored[0])} that can be checked, of {span} forecast"
    against = " and ".join(versus(means["forecast"], means[each], each) for each in BASELINES)
    error = number(means["forecast"]) + (" on the smoothed values" if result._smoothed else "")
    sentence = f"{when}, {name} has a mean absolute error of {error}: {against}."
    if errors is None or not rolling.get("persistence"):
        return sentence
    # One origin can be lucky.
    earlier = gain(1 - rolling["forecast"] / rolling["persistence"])
    return f"{sentence} Against persistence at earlier origins: {earlier}."


def _check(field: Field, method: str, horizon: int, settings: Settings) -> None:
    check_size(8 * horizon, len(field.names), "Choose a shorter horizon.")
    if settings.p and settings.p > (most := max(LEAST_ROWS // 4, len(field.maps) // 7)):
        raise InputError(f"A lag order of {settings.p} needs more rows. Choose a p of at most {most}.")
    if np.count_nonzero(field.area) < _FEWEST_FOR_SPCA and method in ("spca", "stpca"):
        raise InputError(f"{method} compares maps, which needs at least 3 series that vary. Use tpca.")


def _side_by_side(tables: list[pd.DataFrame], horizon: int) -> pd.DataFrame:
    """The errors of every forecaster and then the baselines. Without columns if nothing was scored."""
    columns = {
        name: column.to_numpy()
        for table in tables
        for name, column in table.dropna(how="all", axis=1).items()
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
    actual = field.outcomes(rows, 1, len(field.maps))
    errors = [
        mean_absolute(models[kind].ahead(field.maps, rows, 1) - actual, field.area)[:, 0] for kind in KINDS
    ]
    return pd.Series(importance(*errors), field.times[1:], name="weight")
