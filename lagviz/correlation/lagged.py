"""Correlation at a lag, and its variance under no relation, for arrays with gaps."""

from dataclasses import dataclass
from numbers import Integral
from statistics import NormalDist

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError, whole_number
from lagviz.core.phrases import counted, listing
from lagviz.data.calendar.step import Step
from lagviz.data.campaigns import LONGEST_LAG, on_short_grid
from lagviz.data.dataset import one_series, tidy_observed
from lagviz.data.directions import with_directions_centred

LEAST_PAIRS = 8
LEVEL = 0.05
_ROUNDING = 1e-14
Z = NormalDist().inv_cdf(1 - LEVEL / 2)


@dataclass(frozen=True)
class LagRange:
    """The lags that a caller asked for. With no `lowest` they run as far back as forward."""

    lowest: int | None
    highest: int | None

    @property
    def reach(self) -> int:
        return asked_reach(self.highest, self.lowest)

    def within(self, length: int, default: int, notes: list[str]) -> np.ndarray:
        """In steps, as far as `length` rows leave enough pairs."""
        if self.lowest is None:
            most = usable_lag("max_lag", default if self.highest is None else self.highest, length, notes)
            return np.arange(-most, most + 1)
        low, high = self.lowest, self.highest
        if high is None and isinstance(low, Integral):
            high = max(default, 2 * low)
        if not isinstance(low, Integral) or not isinstance(high, Integral) or low > high:
            raise InputError(f"Lags must be whole numbers, the lower first, not {low!r} and {high!r}.")
        most = usable_lag("max_lag", asked_reach(high, low), length, notes)
        first, last = np.clip([low, high], -most, most)
        return np.arange(first, last + 1)


def checked(series: dict[str, object]) -> tuple[list[pd.Series], list[str]]:
    """The observed values of series that can have a correlation, and notes. The keys name unnamed series."""
    frames, notes = [], []
    tables = [one_series(values, fallback) for fallback, values in series.items()]
    zones = [getattr(table.index, "tz", None) for table in tables]
    if all(zones) and len({*map(str, zones)}) > 1:
        tables = [table.tz_convert("UTC") for table in tables]
    for table in tables:
        frame, frame_notes = tidy_observed(table)
        frame, direction_notes = with_directions_centred(frame)
        frames.append(frame)
        notes += frame_notes + direction_notes
    if len({isinstance(frame.index, pd.DatetimeIndex) for frame in frames}) > 1:
        raise InputError("One series has dates and the other plain numbers. Give both the same kind of time.")
    for frame in frames:
        check_varies(frame.iloc[:, 0])
    return [frame.iloc[:, 0] for frame in frames], list(dict.fromkeys(notes))


def side_by_side(series: list[pd.Series]) -> pd.DataFrame:
    """As one table, from the first value of any to the last."""
    joined = pd.concat(series, axis=1, sort=True)
    seen = np.flatnonzero(joined.notna().any(axis=1))
    return joined.iloc[seen[0] : seen[-1] + 1]


def aligned(series: list[pd.Series], reach: int) -> tuple[pd.DataFrame, Step, list[str]] | None:
    """The series on one regular grid for lags up to `reach`, its step and notes; None if they lie on none."""
    try:
        joined, step, notes = on_short_grid(side_by_side(series), reach)
    except InputError:
        return None
    return joined, step, notes


def gap_notes(values: pd.DataFrame) -> list[str]:
    notes = [
        f"{name} lacks {gaps:,} of {len(values):,} values; each lag uses the pairs that exist."
        for name, gaps in values.isna().sum().items()
        if gaps
    ]
    return list(dict.fromkeys(notes))


def check_varies(series: pd.Series) -> None:
    if series.count() < LEAST_PAIRS:
        raise InputError(
            f"{series.name} has {counted(series.count(), 'value')}, and a correlation needs {LEAST_PAIRS}. "
            "Choose another series or a longer period."
        )
    if is_flat(series.to_numpy()):
        raise InputError(f"{series.name} is constant, so it has no correlation. Choose another series.")


def is_flat(values: np.ndarray) -> bool:
    """Constant, up to rounding."""
    return bool(np.nanmax(values) - np.nanmin(values) <= _ROUNDING * np.nanmax(np.abs(values)))


def longest_lag(length: int) -> int:
    """As far as a slider should reach."""
    return max(1, min(LONGEST_LAG, length // 3, length - LEAST_PAIRS))


def usable_lag(name: str, lag: int, length: int, notes: list[str]) -> int:
    """`lag`, or the longest that leaves enough pairs."""
    longest = max(0, length - LEAST_PAIRS)
    if whole_number(name, lag, least=0) > longest:
        notes.append(f"Lags stop at {longest}: longer ones leave fewer than {LEAST_PAIRS} pairs.")
    return min(lag, longest)


def asked_reach(max_lag: object, min_lag: object = None) -> int:
    """The longest lag that a caller names, either way. Other checks refuse what is no whole number."""
    return max((abs(int(lag)) for lag in (max_lag, min_lag) if isinstance(lag, Integral)), default=0)


def overlap(lag: int, length: int) -> tuple[slice, slice]:
    """The rows of x and of y that pair x[t − lag] with y[t]."""
    return slice(max(0, -lag), length - max(0, lag)), slice(max(0, lag), length - max(0, -lag))


def centred(values: np.ndarray) -> np.ndarray:
    """Of unit length along the last axis, with zeros in the gaps."""
    deviations = np.where(np.isnan(values), 0, values - np.nanmean(values, axis=-1, keepdims=True))
    deviations /= np.abs(deviations).max(axis=-1, keepdims=True)
    return deviations / np.linalg.norm(deviations, axis=-1, keepdims=True)


def correlate(x: np.ndarray, y: np.ndarray, lags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """r and the number of pairs at each lag.

    With gaps, r is the cosine between the paired values, times the taper that the gap-free formula has
    from the rows a lag cuts off. That keeps |r| ≤ 1 and does not shrink r for what is missing.
    """
    x_seen, y_seen = ~np.isnan(x), ~np.isnan(y)
    x, y = centred(x), centred(y)
    values, pairs = np.full(len(lags), np.nan), np.zeros(len(lags), dtype=int)
    for at, lag in enumerate(lags):
        early, late = overlap(lag, len(x))
        both = x_seen[early] & y_seen[late]
        pairs[at] = both.sum()
        if pairs[at] < LEAST_PAIRS:
            continue
        a, b = x[early], y[late]
        values[at] = a @ b
        if not both.all() and (paired := np.linalg.norm(a[both]) * np.linalg.norm(b[both])):
            values[at] *= np.linalg.norm(a) * np.linalg.norm(b) / paired
    return np.clip(values, -1, 1), pairs


def lagged_sums(values: np.ndarray, most: int) -> np.ndarray:
    """Σ v[t]·v[t + j] for j = 0..most."""
    size = 1 << (values.shape[-1] + most).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2, size)[..., : most + 1]


def long_acf(values: np.ndarray, most: int) -> np.ndarray:
    """The autocorrelation at lags 0..most, all at once; zero where a lag has too few pairs."""
    seen = ~np.isnan(values)
    pairs = np.round(lagged_sums(seen.astype(float), most))
    taper = 1 - np.arange(most + 1) / values.shape[-1]
    result = lagged_sums(centred(values), most) * taper * pairs[..., :1] / np.maximum(pairs, 1)
    return np.where(pairs >= LEAST_PAIRS, np.clip(result, -1, 1), 0.0)


def standard_error(x: np.ndarray, y: np.ndarray, lag: int, products: np.ndarray) -> float:
    """Bartlett's standard error of r, where `products` is ρx(j)·ρy(j) for j = 1, 2, ….

    With gaps, each product counts as often as two pairs really lie j apart.
    """
    early, late = overlap(lag, len(x))
    both = ~np.isnan(x[early]) & ~np.isnan(y[late])
    pairs = int(both.sum())
    if pairs < LEAST_PAIRS:
        return np.nan
    if not both.all() and len(products):
        products = products[: len(both) - 1]
        possible = len(both) - np.arange(1, len(products) + 1)
        present = lagged_sums(both.astype(float), len(products))[1:] / possible
        products = products * present * len(both) / pairs
    # Sampling noise in the products must not shrink the band to nothing.
    inflation = max(1 + 2 * products.sum(), 0.1)
    return float(np.sqrt(inflation * len(both) / (pairs * len(x))))


def band_table(lags: np.ndarray, values: np.ndarray, errors: np.ndarray, pairs: np.ndarray) -> pd.DataFrame:
    """From an entry per lag, the table of a result. `errors` are standard errors of r under no relation."""
    limit = Z * errors
    columns = {"value": values, "lower": -limit, "upper": limit, "pairs": pairs}
    return pd.DataFrame(columns, index=pd.Index(lags, name="lag"))


def best_lag(table: pd.DataFrame) -> int | None:
    """The lag furthest outside its band, if past Bonferroni's bound, which holds for correlated lags too."""
    scores = (Z * table["value"] / table["upper"]).abs().dropna()
    if scores.empty or scores.max() <= NormalDist().inv_cdf(1 - LEVEL / (2 * len(scores))):
        return None
    return int(scores.idxmax())


def too_few_note(pairs: np.ndarray) -> list[str]:
    lags = int((pairs < LEAST_PAIRS).sum())
    return [f"No value at {counted(lags, 'lag')} with fewer than {LEAST_PAIRS} pairs."] if lags else []


def varying(values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Without the series that can have no correlation, which a note names."""
    numbers = values.to_numpy(dtype=float)
    high, low = (extreme.reduce(numbers, initial=np.nan) for extreme in (np.fmax, np.fmin))
    few = (~np.isnan(numbers)).sum(axis=0) < LEAST_PAIRS
    flat = ~few & (high - low <= _ROUNDING * np.maximum(np.abs(high), np.abs(low)))
    reasons = {f"with under {LEAST_PAIRS} values": few, "being constant": flat}
    notes = [f"Left out, {why}: {listing(values.columns[out])}." for why, out in reasons.items() if out.any()]
    return values.loc[:, ~few & ~flat], notes
