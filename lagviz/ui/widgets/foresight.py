"""What is known in advance: drivers and holidays. Drivers, Forecast and Error map share these choices."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.data.calendar.step import Step
from lagviz.data.coordinates import coordinates
from lagviz.data.holidays import countries, holiday_code, place_name, regions
from lagviz.figures.outlines import country_of
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets.binding import bind_among, folded
from lagviz.ui.widgets.choices import Picks, noted

_NONE = ""


def declared(among: Sequence[str]) -> tuple[str, ...] | None:
    """Which of these the visitor has said are known ahead, or None if that is left to the data."""
    chosen = analysis().choices.known_ahead
    return None if chosen is None else tuple(filter(_as_asked(chosen).__contains__, among))


def _as_asked(drivers: Sequence[str]) -> list[str]:
    """The words of a column are one driver."""
    return list(dict.fromkeys(map(workspace.asked().catalogue.owner_of, drivers)))


def holidays() -> str | None:
    """The chosen code, while the data can have holidays."""
    try:
        return holiday_code(analysis().choices.holidays) if _has_days(workspace.asked().step) else None
    except InputError:
        return None


def controls(drivers: Sequence[str], ahead: Sequence[str]) -> None:
    """`ahead` are those of the `drivers` that are taken as known ahead now."""
    if not (drivers or _has_days(workspace.asked().step)):
        return
    drivers, ahead = _as_asked(drivers), _as_asked(ahead)
    count = len(ahead) + bool(holidays())
    with (
        folded(st.popover, "Known ahead", shown=f"Known ahead ({count})" if count else None),
        st.container(width=360),
    ):
        if drivers:
            Picks("known_ahead", drivers, ahead).multiselect(
                "Drivers whose future is known",
                "Planned prices or promotions, or a weather forecast. They then act from the same step on. "
                "Those whose rows run past the target are taken so until you choose.",
                placeholder="None",
            )
        if _has_days(workspace.asked().step):
            _holiday_controls()


def _has_days(step: Step | None) -> bool:
    return step is not None and isinstance(step.length, pd.Timedelta) and step.length < pd.Timedelta(days=360)


def _holiday_controls() -> None:
    code, here = holidays(), workspace.remember("country", _sites_country)
    country, _, region = (code or _NONE).partition("-")
    if here and not code:
        st.button(
            f"Use the holidays of {place_name(here)}, where the sites are",
            on_click=choose,
            args=("holidays", here),
        )
    names = {_NONE: "None", **({here: countries()[here]} if here else {}), **countries()}
    st.selectbox(
        noted("Public holidays", place_name(code)) if code else "Public holidays",
        format_func=names.__getitem__,
        help="Their effects, and those of the days around them, are learnt from the data. Without a country, "
        "only dates that stood out in earlier years count.",
        **bind_among("holidays", list(names), country, lambda chosen: choose("holidays", chosen or None)),
    )
    if country and regions(country):
        parts = {_NONE: "The whole country", **regions(country)}
        st.selectbox(
            "Region",
            format_func=parts.__getitem__,
            help="Its own holidays count too.",
            **bind_among(
                "region",
                list(parts),
                region,
                lambda chosen: choose("holidays", f"{country}-{chosen}".strip("-")),
            ),
        )


def _sites_country() -> str | None:
    places = coordinates(workspace.ready().sites)
    found = None if places is None or places.dropna().empty else country_of(places.dropna())
    return found if found in countries() else None
