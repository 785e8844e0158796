"""Lines of Python that reproduce a page's result. They start from a Dataset named `ready`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from datetime import date, timedelta
from typing import Any, Self

import numpy as np
import pandas as pd

from lagviz.adaptive.terms import Terms
from lagviz.correlation.direct.response import Response
from lagviz.data.recipe import Recipe
from lagviz.data.split import USUAL_SHARES
from lagviz.field.forecast import FieldForecast
from lagviz.irregular.reconstruction import Reconstruction
from lagviz.models.base import Model
from lagviz.models.trial import Trial
from lagviz.regression.pools import Search

_WIDTH = 100


class Code(str):
    """Stands in a call as it is, without quotes."""


def literal(value: object) -> str:
    if isinstance(value, Code):
        return value
    if isinstance(value, date | timedelta):
        return repr(str(value))
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{literal(key)}: {literal(each)}' for key, each in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    return repr(value.item() if isinstance(value, np.generic) else value)


def call(name: str, function: str, /, *arguments: object, **keywords: object) -> str:
    """Keywords that are None are left out."""
    parts = [
        *map(literal, arguments),
        *(f"{key}={literal(each)}" for key, each in keywords.items() if each is not None),
    ]
    start = f"{name} = lagviz.{function}("
    if len(start + ", ".join(parts)) < _WIDTH:
        return f"{start}{', '.join(parts)})"
    rows = [""]
    for part in parts:
        if rows[-1] and len(rows[-1] + part) > _WIDTH:
            rows.append("")
        rows[-1] += f" {part},"
    return "\n".join([start, *(f"   {row}" for row in rows), ")"])


READY = Code("ready")


class Column(Code):
    """One series of the prepared data."""

    name: str

    def __new__(cls, name: str) -> Self:
        made = super().__new__(cls, f"ready.values[{name!r}]")
        made.name = name
        return made


def recipe_line(recipe: Recipe, names: pd.Index) -> str:
    """`names` are all the series, which need not be listed."""
    keywords = recipe.keywords
    if keywords.get("cumulative") == dict.fromkeys(names, True):
        keywords["cumulative"] = True
    return call("ready", "prepare", Code("data"), **keywords)


def response(result: Response, max_lag: int, scope: Mapping[str, object]) -> list[str]:
    line = call("shock", "response", READY, result.series, horizon=result.horizon, max_lag=max_lag, **scope)
    return [line, "print(shock.finding)", "print(shock.table)"]


def regression(
    output: str, inputs: Sequence[str] | None, search: Search, expand: bool, scope: Mapping[str, object]
) -> list[str]:
    pool = {name: [lag for other, lag in search.manual if other == name] for name, _ in search.manual}
    keywords = {
        "max_lag": search.max_lag,
        "min_lag": search.min_lag or None,
        "inputs": inputs,
        "delta": search.delta if search.method == "mce" else None,
        "lags": pool if search.method == "manual" else None,
        "expand": expand or None,
    }
    return [
        call("result", "regress", READY, output, search.method, **keywords, **scope),
        "print(result.finding)",
        "print(result.terms)",
    ]


def sweep(model: Model, ks: list[int], trial: Trial) -> list[str]:
    line = call("result", "sweep", READY, model.name, ks=ks, **_model(model) | {"k": None}, **_trial(trial))
    return [line, "print(result.table.join(result.skill))"]


def network(model: Model, trial: Trial) -> list[str]:
    scoring = {name: _trial(trial)[name] for name in ("horizon", "split", "as_known")}
    return [
        call("result", "network", READY, model.name, **_model(model), **scoring),
        "print(result.edges)",
    ]


def backtest(model: Model, trial: Trial, asked: Mapping[str, Any], shown: str) -> list[str]:
    """`asked` are the keywords of the question, which overrule those of the model and the trial."""
    keywords = {**_model(model), **_trial(trial), **asked}
    return [call("result", "backtest", READY, model.name, **keywords), f"print({shown})"]


def forecast(model: Model, trial: Trial, asked: Mapping[str, Any], *, original: bool) -> list[str]:
    keywords = {**_model(model), **_trial(trial), **asked, "original": original or None}
    return [call("ahead", "forecast", READY, model.name, **keywords), "print(ahead.mean)"]


def forgetting(
    name: str,
    inputs: Sequence[str],
    terms: Terms,
    factor: float,
    horizon: int,
    first_scored: Any,
) -> list[str]:
    keywords = {key: value for key, value in asdict(terms).items() if value != getattr(Terms(), key)}
    others = Code(f"ready.values[{literal(inputs)}]") if inputs else None
    return [
        call("result", "track", Column(name), forgetting=factor, inputs=others, **keywords),
        f"held_back = result.residuals({horizon}).loc[{literal(first_scored)} :]",
        "print((held_back**2).mean() ** 0.5)",
    ]


def reconstruction(name: str, fit: Reconstruction, *, dated: bool) -> list[str]:
    period = str(pd.Timedelta(days=fit.period)) if dated and fit.period else fit.period
    return [
        call("result", "reconstruct", Column(name), period=period, kernel=fit.kernel),
        "print(result.summary)",
    ]


def field_forecast(
    result: FieldForecast, last_seen: object, components: int | None, *, scored: bool
) -> list[str]:
    keywords = {
        "forecaster": result.forecaster,
        "components": components,
        "recompute": result.recompute or None,
    }
    return [
        call("known", "prepare", READY, end=last_seen),
        call("result", "forecast_field", Code("known"), result.method, result.horizon, **keywords),
        "print(result.errors(ready).mean())" if scored else "print(result.values)",
    ]


def field_mean(apart: list[str]) -> list[str]:
    cells = f"ready.values.drop(columns={literal(apart)})" if apart else "ready.values"
    return [
        "from lagviz.data.grid import area_mean",
        f"result = area_mean({cells}, ready.sites)",
        "print(result.idxmax(), result.max())",
    ]


def lag_map(source: list[str], most: int) -> list[str]:
    return [
        "from lagviz.field.lag_map import lag_map",
        f"result = lag_map(ready, {literal(source)}, max_lag={most})",
        "print(result.values.where(result.significant))",
    ]


def _model(model: Model) -> dict[str, Any]:
    """Its settings, as far as they differ from their defaults."""
    return {
        each.name: model.settings[each.name]
        for each in fields(model)
        if each.name in model.settings and model.settings[each.name] != each.default
    }


def _trial(trial: Trial) -> dict[str, Any]:
    split = None if trial.split == USUAL_SHARES else trial.split
    return {
        "horizon": trial.horizon,
        "clip": trial.clip,
        "max_step": trial.max_step,
        "split": split,
        "as_known": None if trial.as_known else False,
    }
