"""The steps of a recipe. Each says in a note what it changed."""

import re
from collections.abc import Callable
from datetime import date, datetime

import numpy as np
import pandas as pd

from lagviz.core.errors import InputError, finite_number
from lagviz.core.phrases import counted, listing, moment, percent
from lagviz.data.coordinates import positions
from lagviz.data.directions import with_directions_centred
from lagviz.data.fills import by_curve, by_lines, by_own_past
from lagviz.data.given_calendar import on_given_calendar
from lagviz.data.grid import inside
from lagviz.data.labels import VARIABLE, labels_in
from lagviz.data.merging import add_repeats, coarsen, regularise
from lagviz.data.names import find
from lagviz.data.quality import outside_records
from lagviz.data.recipe import CURVES, FILLS, Recipe, Time
from lagviz.data.split import Split
from lagviz.data.timegrid import infer_step
from lagviz.data.totals import new_counts, said_to_be_totals
from lagviz.data.work import Work

_LEARNING_FILLS = (*CURVES, "ar")


Apply = Callable[[Work, Recipe], None]


def keep_variable(work: Work, recipe: Recipe) -> None:
    if recipe.variable is None or (labels := labels_in(work.sites)) is None:
        return
    variable = find(recipe.variable, list(labels[VARIABLE].unique()), "variable")
    kept = work.values.loc[:, labels[VARIABLE] == variable]
    work.notes.append(f"Kept {variable}: {kept.shape[1]:,} of {work.values.shape[1]:,} series.")
    # The other variables may have a finer step or a longer record.
    work.values = kept.dropna(how="all")
    if work.values.empty:
        raise InputError(f"{variable} has no values. Choose another variable.")
    if unused := len(kept) - len(work.values):
        work.notes.append(f"Left out, having no value of {variable}: {counted(unused, 'time')}.")


def crop(work: Work, recipe: Recipe) -> None:
    if dropped := [name for name in recipe.drop if name in work.values.columns]:
        work.values = work.values.drop(columns=dropped)
        work.notes.append(f"Dropped {listing(dropped)}.")
        if work.values.empty:
            raise InputError("Every series is dropped. Keep at least one.")
    if recipe.start is None and recipe.end is None:
        return
    kept = between(work.values, recipe.start, recipe.end)
    if kept.empty:
        first, last = map(moment, work.values.index[[0, -1]])
        raise InputError(f"No times lie in that period. Choose one between {first} and {last}, start first.")
    if len(kept) < len(work.values):
        first, last = map(moment, kept.index[[0, -1]])
        work.notes.append(f"Kept {first} to {last}: {len(kept):,} of {len(work.values):,} times.")
    work.values = kept
    work.drop_empty(" in that period")


def set_calendar(work: Work, recipe: Recipe) -> None:
    if recipe.calendar is not None:
        work.values, notes = on_given_calendar(work.values, recipe.calendar)
        work.notes += notes


def crop_to_box(work: Work, recipe: Recipe) -> None:
    if recipe.box is None:
        return
    if work.sites is None or positions(work.sites).empty:
        raise InputError("A box needs sites with coordinates. Add them, or leave the box out.")
    kept = work.values.columns.intersection(inside(work.sites, recipe.box), sort=False)
    if kept.empty:
        raise InputError("No site lies in that box. Check its order: west, south, east, north.")
    work.notes.append(f"Kept the {len(kept):,} of {work.values.shape[1]:,} series that lie in the box.")
    if len(unplaced := work.values.columns.difference(positions(work.sites).index)):
        work.notes.append(f"Left out of the box, having no coordinates: {listing(unplaced)}.")
    work.values = work.values[kept]


def accept(work: Work, recipe: Recipe) -> None:
    if not recipe.accept:
        return
    for _, (low, high) in recipe.accept:
        if low is not None and high is not None and low > high:
            raise InputError(
                f"The accepted range runs from {low:g} down to {high:g}. Put the lower end first."
            )
    bounds = pd.DataFrame(dict(recipe.accept), dtype=float).reindex(columns=work.values.columns)
    outside = work.values.lt(bounds.iloc[0]) | work.values.gt(bounds.iloc[1])
    if outside.any(axis=None):
        work.notes.append(f"Outside the accepted range, and now gaps: {work.named(outside)}.")
        work.values = work.values.mask(outside)
        work.drop_empty(" in the accepted range")


def take_new_counts(work: Work, recipe: Recipe) -> None:
    said = said_to_be_totals(recipe, work.values.columns, work.sites, work.variable)
    if not (totals := [name for name, is_total in said.items() if is_total]):
        return
    values = work.values.to_numpy(copy=True)
    values[:, work.values.columns.get_indexer(totals)] = new_counts(work.values[totals])
    # The first row has no total before it.
    work.values = pd.DataFrame(values, *work.values.axes).iloc[1:]
    named = listing(name for name, is_total in recipe.cumulative if is_total)
    work.notes.append(
        f"Taken as running totals, of which the new counts from the second row on are used: {named}."
    )
    work.drop_empty(" as new counts")
    if (falls := work.values.filter(totals) < 0).any(axis=None):
        work.notes.append(f"A total that was corrected downward gives a negative count: {work.named(falls)}.")


def replace_zeros(work: Work, recipe: Recipe) -> None:
    zeros = work.values == 0
    if recipe.zero_to is not None and zeros.any(axis=None):
        work.notes.append(f"Zeros became {recipe.zero_to:g}: {work.named(zeros)}.")
        # DataFrame.mask would split the table into a block per column, which slows every later step.
        work.values = pd.DataFrame(np.where(zeros, recipe.zero_to, work.values), *work.values.axes)


def take_log(work: Work, recipe: Recipe) -> None:
    if not recipe.log10:
        return
    if (negative := work.values < 0).any(axis=None):
        raise InputError(
            f"A negative number has no logarithm: {work.named(negative)}. "
            "Blank them with an accepted range (accept=), drop those series, or leave the log off."
        )
    if (zeros := work.values == 0).any(axis=None):
        raise InputError(
            f"Zero has no logarithm: {work.named(zeros)}. "
            "Replace zeros by a small value such as the detection limit (zero_to=), or leave the log off."
        )
    work.values = np.log10(work.values)
    work.notes.append("Values are base-10 logarithms: a difference of 0.3 is a factor of 2.")


def fill(work: Work, recipe: Recipe) -> None:
    if recipe.fill is None:
        return
    work.drop_empty("")
    if recipe.fill in _LEARNING_FILLS or infer_step(work.values.index):
        work.regular()
    gaps = work.values.isna()
    if not gaps.any(axis=None):
        return
    work.filled = work.marks() | gaps
    outside = work.values.ffill().isna() if recipe.fill == "ar" else outside_records(work.values)

    def filled(values: pd.DataFrame) -> pd.DataFrame:
        if recipe.fill == "ar":
            values, notes = by_own_past(values, base_period(values, recipe), recipe.fill_seed)
            work.notes += notes
            return values
        if recipe.fill in CURVES:
            return by_curve(values, base_period(values, recipe), recipe.fill)
        return by_lines(values) if recipe.fill == "linear" else values.ffill().bfill()

    work.values = pd.DataFrame(np.where(gaps, work.combined(filled), work.values), *work.values.axes)
    kinds = {
        f"Gaps were filled {FILLS[recipe.fill]}": gaps & ~outside,
        "The first or last observation was copied outward": outside,
    }
    for what, where in kinds.items():
        if share := where.to_numpy().mean():
            work.notes.append(f"{what} ({percent(share)} of all values): {work.named(where)}.")


def smooth(work: Work, recipe: Recipe) -> None:
    if (recipe.smooth or 1) == 1:
        return
    if infer_step(work.values.index):
        work.regular()
    means = work.combined(lambda values: values.rolling(recipe.smooth, min_periods=1).mean())
    work.values = means.where(work.values.notna())
    work.notes.append(f"Each value is the mean of the last {recipe.smooth}, which adds autocorrelation.")


def centre_directions(work: Work, recipe: Recipe) -> None:
    """The steps after it take values as plain numbers."""
    if recipe.difference or recipe.season or recipe.standardise:
        work.values, notes = with_directions_centred(work.values)
        work.notes += notes


def difference(work: Work, recipe: Recipe) -> None:
    lag, work.levels = recipe.difference, work.values
    if not lag:
        return
    work.regular()
    if lag >= len(work.values):
        raise InputError(f"A difference over {lag} steps leaves none of {len(work.values)} rows. Shorten it.")
    marks = work.marks()
    work.filled = marks | marks.shift(lag, fill_value=False)
    work.values = work.values.diff(lag).iloc[lag:]
    work.notes.append(f"Values are changes over {counted(lag, 'step')}, so {counted(lag, 'row')} fell away.")
    work.drop_empty(" after differencing")


def remove_season(work: Work, recipe: Recipe) -> None:
    if not recipe.season:
        return
    work.regular()
    base = base_period(work.values, recipe)
    if len(base) < 2 * recipe.season:
        raise InputError(
            f"The base period has {counted(len(base), 'row')}, under two cycles of {recipe.season} steps. "
            "Choose a shorter cycle or a later end of the base period."
        )
    place = np.arange(len(work.values)) % recipe.season
    work.cycle = base.groupby(place[: len(base)]).mean().to_numpy()
    adjusted = work.values - work.cycle[place]
    lost = adjusted.isna() & work.values.notna()
    if lost.any(axis=None):
        raise InputError(
            f"The base period has no seasonal mean for {work.named(lost)}. "
            "Fill the gaps, drop those series, or choose a later end of the base period."
        )
    work.values = adjusted
    work.notes.append(f"Subtracted the mean cycle of {recipe.season} steps up to {moment(base.index[-1])}.")


def standardise(work: Work, recipe: Recipe) -> None:
    if not recipe.standardise:
        return
    work.drop_empty("")
    base = base_period(work.values, recipe)
    if (unseen := base.isna().all()).any():
        raise InputError(
            f"The base period, up to {moment(base.index[-1])}, has no values of "
            f"{listing(base.columns[unseen])}. Drop those series, or choose a later end of the base period."
        )
    flat = base.max() == base.min()
    work.centre, work.scale = base.mean().to_numpy(), base.std().mask(flat, 1.0).to_numpy()
    work.values = (work.values - work.centre) / work.scale
    work.notes.append(f"Standardised by the mean and standard deviation up to {moment(base.index[-1])}.")
    if flat.any():
        work.notes.append(f"Constant in the base period, so only centred: {listing(base.columns[flat])}.")


IN_ORDER: tuple[Apply, ...] = (
    keep_variable,
    crop,
    set_calendar,
    crop_to_box,
    accept,
    add_repeats,
    coarsen,
    take_new_counts,
    replace_zeros,
    take_log,
    regularise,
    fill,
    smooth,
    centre_directions,
    difference,
    remove_season,
    standardise,
)


def learns(recipe: Recipe) -> bool:
    return bool(recipe.season or recipe.standardise or recipe.fill in _LEARNING_FILLS)


def base_period(values: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    if recipe.base_end is None:
        return values.iloc[: max(1, Split.of(len(values)).validation)]
    base = between(values, None, recipe.base_end)
    if base.empty:
        raise InputError(
            f"The base period ends before the data starts, at {moment(values.index[0])}. Move it."
        )
    return base


def between(values: pd.DataFrame, start: Time | None, end: Time | None) -> pd.DataFrame:
    if not isinstance(values.index, pd.DatetimeIndex):
        name = "The times are plain numbers, so each end of a period"
        low, high = (None if time is None else finite_number(name, time) for time in (start, end))
        return values[
            (values.index >= (-np.inf if low is None else low))
            & (values.index <= (np.inf if high is None else high))
        ]
    # As text, a day or a month includes all of its times.
    try:
        first, last = (
            time if time is None or isinstance(time, datetime) else _as_text(time) for time in (start, end)
        )
        return values.loc[first:last]
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(f"Cannot read the period {start} to {end}. Write dates as 2024-01-31.") from error


def _as_text(time: Time) -> str | pd.Timestamp:
    text = time.isoformat() if isinstance(time, date) else str(time)
    # pandas misreads the early years that climate models count in.
    return pd.Timestamp(np.datetime64(text)) if re.match(r"0\d{3}-", text) else text
