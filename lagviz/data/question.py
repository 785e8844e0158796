"""What an analysis asks of its data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from msgspec import Meta


@dataclass(frozen=True)
class Question:
    """What is None, or not named, is left to the data.

    Attributes:
        target: the variable or single series to explain.
        drivers: by target, the variables or series that may lead it. So each target keeps its own. The
            empty name stands for the target that the data suggests.
        site: one of the target's sites. Without it, the sites are pooled.
        horizon: how far ahead to forecast, in steps of the target as it is prepared.
    """

    target: str | None = None
    drivers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    site: str | None = None
    horizon: Annotated[int, Meta(ge=1, le=10**6)] | None = None
