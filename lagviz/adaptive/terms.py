"""What a series is regressed on, and where its recursion starts."""

from collections.abc import Iterable
from dataclasses import dataclass

from lagviz.core.errors import InputError, finite_number, whole_number

TREND_NAMES = ("intercept", "slope", "quadratic", "cubic")
MOST_TERMS = 40


@dataclass(frozen=True)
class Terms:
    """The keywords of `track` that shape the model."""

    degree: int = 1
    harmonics: int = 0
    period: float | None = None
    lags: int = 0
    input_lags: tuple[int, ...] = (1,)
    r0: float | None = None
    theta0: tuple[float, ...] | None = None

    @classmethod
    def given(
        cls,
        degree: int,
        harmonics: int,
        period: float | None,
        lags: int,
        input_lags: object,
        r0: float | None,
        theta0: object,
    ) -> "Terms":
        """From what a user passed, checked."""
        if whole_number("degree", degree, least=0) >= len(TREND_NAMES):
            raise InputError(f"The trend's degree can be 0 to {len(TREND_NAMES) - 1}, not {degree}.")
        if period is not None and finite_number("period", period) < 2:
            raise InputError(f"A season's period must be at least 2 steps, not {period:g}.")
        if r0 is not None and not 1e-50 <= finite_number("r0", r0) <= 1e50:
            raise InputError(
                f"r0 must lie between 1e-50 and 1e50, not {r0:g}. Leave it out to start exactly."
            )
        if theta0 is not None and r0 is None:
            raise InputError("A start θ0 (theta0=) needs a weight. Give r0 as well.")
        start = None if theta0 is None else tuple(finite_number("theta0", each) for each in several(theta0))
        return cls(
            degree=int(degree),
            harmonics=whole_number("harmonics", harmonics, least=0),
            period=period,
            lags=whole_number("lags", lags, least=0),
            input_lags=tuple(
                sorted({whole_number("Each input lag", lag, least=0) for lag in several(input_lags)})
            ),
            r0=r0,
            theta0=start,
        )


def several(values: object) -> list[object]:
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def checked_factor(factor: object) -> float:
    value = finite_number("A forgetting factor", factor)
    if not 0 < value <= 1:
        raise InputError(f"A forgetting factor must be above 0 and at most 1, not {value:g}.")
    return value
