"""Values of the drivers' future that the visitor has typed or uploaded, and the table that takes them."""

import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing, moment
from lagviz.data.dataset import Dataset
from lagviz.question import plans
from lagviz.question.catalogue import Catalogue
from lagviz.question.future_columns import refuse_other_units, site_column
from lagviz.question.posed import Posed
from lagviz.reading.decode.formats import Grids
from lagviz.reading.files import read
from lagviz.reading.hints import Hints
from lagviz.reading.loading import load
from lagviz.reading.propose.blocks import first_table
from lagviz.storage.choices import Entries
from lagviz.storage.upload import File
from lagviz.ui.session.tab import tab

_ROWS_IN_VIEW, _ROW_HEIGHT = 10, 28
_EDITION = "future tables"


def as_future(entries: Entries, posed: Posed, drivers: Sequence[str]) -> dict[str, dict[Any, float]]:
    """Those of these drivers, as `future=` takes them. The others wait until their driver is back."""
    names = {series for name in drivers for series in posed.future.series_of(name).values()}
    is_dated, found = isinstance(posed.times, pd.DatetimeIndex), dict[str, dict[Any, float]]()
    for series, time, value in entries:
        when = (
            pd.to_datetime(time, format="ISO8601", errors="coerce")
            if is_dated
            else pd.to_numeric(time, "coerce")
        )
        if series in names and not pd.isna(when):
            found.setdefault(series, {})[time if is_dated else float(when)] = value
    return found


def changed(entries: Entries, values: pd.DataFrame | Mapping[tuple[str, Any], float | None]) -> Entries:
    """With these values, by series and time. A table's gaps change nothing, and None removes an entry."""
    if isinstance(values, pd.DataFrame):
        values = values.T.stack().dropna().to_dict()
    kept: dict[tuple[str, str], Any] = {(series, time): value for series, time, value in entries}
    kept |= {(series, time_text(time)): value for (series, time), value in values.items()}
    return tuple(
        (*key, float(value)) for key, value in kept.items() if value is not None and np.isfinite(value)
    )


def time_text(time: Any) -> str:
    return str(time).removesuffix(" 00:00:00") if isinstance(time, pd.Timestamp) else repr(float(time))


def uploaded(file: File, posed: Posed, steps: int) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Per driver that the file has, its time × site; and what that lacks. A useless file raises."""
    readings, errors = [], []
    for table in _readings(file, posed):
        try:
            readings.append(_futures_in(table, posed, steps))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    found = max(readings, key=lambda futures: sum(each.count().sum() for each in futures.values()))
    return found, [
        fault for name, values in found.items() if (fault := plans.fault_of(name, values, posed.step))
    ]


def _readings(file: File, posed: Posed) -> list[Dataset]:
    """With either order of day and month that it allows. A few days ahead seldom tell which is meant."""
    sites, found = _site_column(file, posed), []
    for dayfirst in (True, False):
        with suppress(InputError):
            found.append(read(io.BytesIO(file.content), series=sites, dayfirst=dayfirst))
    return found or [read(io.BytesIO(file.content), series=sites)]


def _site_column(file: File, posed: Posed) -> str | None:
    """A plan for one site would otherwise be read as one for all."""
    found = load(io.BytesIO(file.content), None, None, None)
    if not isinstance(found, Grids):
        return None
    return site_column(first_table(found.grids[0], Hints()).cells, Catalogue(posed.data))


def _futures_in(table: Dataset, posed: Posed, steps: int) -> dict[str, pd.DataFrame]:
    future: Dataset | pd.DataFrame = table
    if isinstance(posed.times, pd.DatetimeIndex) and not isinstance(table.values.index, pd.DatetimeIndex):
        future = table.values.reset_index(drop=True)
    elif posed.times.name in table.values:
        # One row is too few for the reader to know its time.
        future = table.values
    columns = {
        name: column
        for name, column in posed.columns_of(future).items()
        if name not in (posed.target.name, *posed.series)
    }
    given = posed.future.only(columns)
    refuse_other_units(columns, posed.data)
    found = {
        name: values for name in posed.drivers if (values := given.of(name, steps)).notna().any(axis=None)
    }
    if not found:
        first, last = map(moment, given.times(steps)[[0, -1]])
        raise InputError(f"It has no value of {listing(posed.drivers, 3)} from {first} to {last}.")
    return found


def receiver(
    posed: Posed, steps: int, keep: Callable[[dict[str, pd.DataFrame]], None]
) -> Callable[[list[File]], None]:
    """For an uploader. A file that cannot be used leaves every edit as it is."""

    def received(files: list[File]) -> None:
        try:
            found, faults = uploaded(files[0], posed, steps)
        except InputError as error:
            tab().notices.append(f"{files[0].name} was not used, and your edits are as they were. {error}")
            return
        keep(found)
        renew_tables()
        tab().notices += [
            f"In {files[0].name}: {fault} Elsewhere its values stay as they were." for fault in faults
        ]

    return received


def renew_tables() -> None:
    """A table shows what was typed into it until it gets a new key."""
    tab().uses[_EDITION] = tab().uses.get(_EDITION, 0) + 1


def editor(
    key: str,
    table: pd.DataFrame,
    series: Mapping[str, str],
    save: Callable[[dict[tuple[str, Any], float | None]], None],
    digits: Mapping[str, int],
) -> None:
    """Of time × column. `series` has, for each column that can be edited, the series that it stands for."""
    key, titles = f"{key}_{table.index[0]}_{len(table)}_{tab().uses.get(_EDITION, 0)}", list(table.columns)
    # The columns go by number, as a name could be anything.
    cells = table.reset_index(drop=True).set_axis([str(at) for at in range(len(titles))], axis=1)
    # A tiny negative result would show as -0.0.
    cells = cells.mask(
        cells.abs() < [0 if title in series else 10.0 ** -digits[title] / 2 for title in titles], 0
    )
    cells.insert(0, "time", list(map(moment, table.index)))

    def edited() -> None:
        values = {
            (series[titles[int(column)]], table.index[int(row)]): value
            for row, own in st.session_state[key]["edited_rows"].items()
            for column, value in own.items()
        }
        save(values)
        if None in values.values():
            renew_tables()

    columns = {
        str(at): st.column_config.NumberColumn(
            title,
            disabled=title not in series,
            format=f"%,.{digits[title]}f",
        )
        for at, title in enumerate(titles)
    }
    st.data_editor(
        cells,
        column_config={"time": st.column_config.TextColumn("Time", disabled=True), **columns},
        hide_index=True,
        row_height=_ROW_HEIGHT,
        height="content" if len(cells) <= _ROWS_IN_VIEW else (_ROWS_IN_VIEW + 1) * _ROW_HEIGHT + 10,
        placeholder="",
        key=key,
        on_change=edited,
    )


def digits_for(values: pd.Series | pd.DataFrame) -> int:
    """After the point: enough to show a hundredth of their spread."""
    spread = (
        float(np.nan_to_num(np.std(values.to_numpy()[~np.isnan(values.to_numpy())])))
        if values.notna().any(axis=None)
        else 0
    )
    return int(np.clip(2 - np.floor(np.log10(spread) + 0.5), 0, 12)) if spread else 2
