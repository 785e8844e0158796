"""What its recipe has made of a Dataset, in words."""

from lagviz.data.dataset import Dataset
from lagviz.data.quality import outside_records
from lagviz.data.recipe import Recipe

_FEWEST_ROWS = 9
_MOST_OUTSIDE = 0.4


def value_title(data: Dataset) -> str:
    """What the numbers have become, for an axis."""
    recipe = data.recipe or Recipe()
    steps = {"log10": recipe.log10, "less season": recipe.season, "standardised": recipe.standardise}
    taken = ", ".join(name for name, on in steps.items() if on)
    kind = "Change" if recipe.difference else "Value"
    return f"{kind} ({taken})" if taken else kind


def readiness(data: Dataset, *, needs_steps: bool) -> str:
    outside = outside_records(data.values.mask(data.filled))
    if len(data.values) < _FEWEST_ROWS:
        return "Too short for the models"
    if outside.to_numpy().mean() > _MOST_OUTSIDE:
        return "The series overlap too little for the models to be trusted"
    return "Not yet ready for the models" if needs_steps else "Ready for the models"


def baseline_note(data: Dataset) -> list[str]:
    if data.recipe is None or not data.recipe.difference:
        return []
    return ["The values are changes. Repeating the last change is easy to beat, so that lead says little."]
