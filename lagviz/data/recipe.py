"""What `prepare` was asked to do."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any

Time = str | date | float
Bounds = tuple[float | None, float | None]
# West, south, east and north.
Box = tuple[float, float, float, float]

FILLS = {
    "linear": "by straight lines between observations",
    "spline": "by a smooth curve through the observations",
    "gp": "by a Gaussian process",
    "last": "with the last value before them",
    "ar": "by predicting them from the values before",
}
CONTINUOUS = "continuous"
CURVES = ("spline", "gp")
LOOKING_AHEAD = ("linear", *CURVES)


@dataclass(frozen=True)
class Recipe:
    """The arguments of `prepare`, in the order their steps run. Each is off by default."""

    variable: str | None = None
    start: Time | None = None
    end: Time | None = None
    drop: tuple[str, ...] = ()
    calendar: str | None = None
    box: Box | None = None
    accept: tuple[tuple[str, Bounds], ...] = ()
    coarsen: int | None = None
    cumulative: tuple[tuple[str, bool], ...] = ()
    zero_to: float | None = None
    log10: bool = False
    step: str | float | None = None
    aggregate: str = "mean"
    fill: str | None = None
    fill_seed: int | None = None
    smooth: int | None = None
    difference: int | None = None
    season: int | None = None
    standardise: bool = False
    base_end: Time | None = None

    @property
    def transforms(self) -> bool:
        """Whether the prepared values are in other units than the data."""
        return bool(self.log10 or self.difference or self.season or self.standardise)

    @property
    def keywords(self) -> dict[str, Any]:
        """The steps that are on, for `prepare`."""
        steps = {name: value for name, value in vars(self).items() if value != getattr(Recipe, name)}
        return steps | {name: dict(steps[name]) for name in ("accept", "cumulative") if name in steps}

    def before(self, step: str) -> "Recipe":
        """Without that step and all later ones."""
        names = [field.name for field in fields(self)]
        return Recipe(**{name: getattr(self, name) for name in names[: names.index(step)]})
