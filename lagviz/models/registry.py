"""Every forecasting model, by name."""

from typing import Any

from lagviz.core.errors import InputError, one_of
from lagviz.core.phrases import listing
from lagviz.models.ar import Ar
from lagviz.models.auto import Auto
from lagviz.models.base import Model
from lagviz.models.corr import Corr
from lagviz.models.direct.model import Direct
from lagviz.models.ets import Ets
from lagviz.models.gnar import Gnar
from lagviz.models.knn import Knn
from lagviz.models.lasso import Lasso
from lagviz.models.last import Last
from lagviz.models.pca import Pca
from lagviz.models.pcr import Pcr
from lagviz.models.pooled import Pooled
from lagviz.models.ridge import Ridge
from lagviz.models.seasonal_last import SeasonalLast
from lagviz.models.var import Var

# Where two models tie, the earlier one is recommended.
_CLASSES: tuple[type[Model], ...] = (
    Last,
    SeasonalLast,
    Ar,
    Var,
    Knn,
    Corr,
    Pca,
    Ridge,
    Lasso,
    Pcr,
    Gnar,
    Pooled,
    Ets,
    Direct,
    Auto,
)
MODELS = {model.name: model for model in _CLASSES}
# A comparison states its errors beside those of these, as far as they suit the data.
BASELINE_MODELS = ("last", "seasonal_last", "ar")


def full_name(method: str) -> str:
    """'Own past (ar)'. Any other name stays as it is."""
    return f"{MODELS[method].title} ({method})" if method in MODELS else method


def build(method: object, p: int, **settings: Any) -> Model:
    """The model that a caller names. A setting of None keeps its default."""
    model = MODELS[one_of("method", method, MODELS)]
    # `own=False` is how a caller leaves that setting out.
    given = {
        name: value for name, value in settings.items() if value is not None and (name != "own" or value)
    }
    for name in given:
        if name not in model.setting_names():
            raise _foreign_setting(model, name)
    return model(p, **given)


def _foreign_setting(model: type[Model], setting: str) -> InputError:
    owners = [name for name, other in MODELS.items() if setting in other.setting_names()]
    if not owners:
        return InputError(f"No model has a setting named {setting}. Check its spelling.")
    return InputError(f"{model.name} takes no {setting}, which belongs to {listing(owners)}. Leave it out.")
