"""Every forecasting model, by name."""

from pkgutil import resolve_name
from typing import Any

from lagviz.core.errors import InputError, one_of
from lagviz.core.phrases import listing
from lagviz.models.base import Model

# A line per model, as file:class. Where two models tie, the earlier one is recommended.
_CLASSES = (
    "last:Last",
    "seasonal_last:SeasonalLast",
    "ar:Ar",
    "var:Var",
    "knn:Knn",
    "corr:Corr",
    "pca:Pca",
    "ridge:Ridge",
    "lasso:Lasso",
    "pcr:Pcr",
    "gnar:Gnar",
    "pooled:Pooled",
    "ets:Ets",
    "direct.model:Direct",
    "auto:Auto",
)
MODELS: dict[str, type[Model]] = {
    model.name: model for model in (resolve_name(f"lagviz.models.{each}") for each in _CLASSES)
}
# A comparison states its errors beside those of these, as far as they suit the data.
BASELINE_MODELS = ("last", "seasonal_last", "ar")
USUAL_MODEL = "auto"


def full_name(method: str) -> str:
    """'Own past (ar)'. Any other name stays as it is."""
    return f"{MODELS[method].title} ({method})" if method in MODELS else method


def build(method: object, p: int, **settings: Any) -> Model:
    """The model that a caller names. A setting of None keeps its default."""
    model = MODELS[one_of("method", method, MODELS)]
    given = {name: value for name, value in settings.items() if value is not None}
    for name in given:
        if name not in model.setting_names():
            raise _foreign_setting(model, name)
    return model(p, **given)


def _foreign_setting(model: type[Model], setting: str) -> InputError:
    owners = [name for name, other in MODELS.items() if setting in other.setting_names()]
    if not owners:
        return InputError(f"No model has a setting named {setting}. Check its spelling.")
    return InputError(f"{model.name} takes no {setting}, which belongs to {listing(owners)}. Leave it out.")
