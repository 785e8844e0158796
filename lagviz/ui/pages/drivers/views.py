"""The figures of an Explanation."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.phrases import p_value
from lagviz.data.coordinates import coordinates
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.findings import ranked
from lagviz.drivers.traits import LOG
from lagviz.figures import drivers as figures
from lagviz.figures.site_map import SiteMap, gain_scale
from lagviz.ui import choices, display, workspace
from lagviz.ui.choices import Pick
from lagviz.ui.pages.drivers.sites import offer_map, sites_table
from lagviz.ui.site_map import site_map

_WIDTHS = [1.35, 1]
_LEAST_LAGS_SHOWN = 10


def show(result: Explanation) -> None:
    studied = [name for name in ranked(result.table) if name in result._relations]
    focus = Pick("drivers_focus", studied, studied[0])
    if len(result.table) > 1:
        _verdicts(result)
        focus.selectbox("Driver in the figures", "A click on a row of the table changes it too.", width=320)
    driver = focus.value
    by_site = result.by_site.loc[driver] if driver in result.by_site.index else result.by_site.iloc[:0]
    sites = list(by_site.index) or list(result._prepared.sites)
    site = Pick("drivers_site", sites, _typical(by_site["gain"]) or sites[0])

    left, right = st.columns(_WIDTHS, gap="medium")
    with left:
        _shift(result, driver, site.value)
    with right:
        _gain(result, driver)
    left, right = st.columns(_WIDTHS, gap="medium")
    with left:
        _windows(result, driver)
    with right:
        _scales(result, driver)
    if len(sites) == 1:
        _forecasts(result, driver, site.value)
        return
    left, right = st.columns([1, 1.05], gap="medium")
    with left:
        _forecasts(result, driver, site.value)
        site.selectbox(
            "Site", "It starts at the site with the middle gain. A click on a site changes it too."
        )
    with right:
        _sites(result, by_site, site)
    choices.fold("each_site", "Each site", lambda: _site_table(result, by_site))


def _typical(gains: pd.Series) -> str | None:
    known = gains.dropna().sort_values()
    return known.index[len(known) // 2] if len(known) else None


def _at(result: Explanation, site: str) -> str:
    return f", {site}" if len(result._prepared.sites) > 1 else ""


def _verdicts(result: Explanation) -> None:
    table = result.table.loc[ranked(result.table)]
    display.table(
        "Verdicts",
        "verdicts",
        {
            "Driver": table.index,
            "Verdict": table["verdict"].str.capitalize(),
            "Lead (95% interval)": _leads(result, table),
            "Gain": _gains(table["gain"], table["gain_p"]),
            "Gain over the other drivers": _gains(table["gain_over_others"], table["over_others_p"]),
        },
        table.assign(sentence=pd.Series(result.sentences)),
        "A driver with a gain, but none over the others, tells what they tell already. Each p allows for the "
        "number of drivers.",
        lambda row: choices.put("drivers_focus", table.index[row]),
    )


def _leads(result: Explanation, table: pd.DataFrame) -> list[str]:
    def described(lead: float, lower: float, upper: float) -> str:
        if np.isnan(lead):
            return "None found"
        text = result._step.span(lead).replace("-", "−")
        return text if lower == upper else f"{text} ({result._step.between(lower, upper)})"

    return [described(*row) for row in table[["lead", "lower", "upper"]].to_numpy()]


def _gains(gains: pd.Series, chances: pd.Series) -> list[str]:
    return [
        "Not tested" if np.isnan(gain) else f"{round(gain, 2) + 0:.0%} ({p_value(p)})".replace("-", "−")
        for gain, p in zip(gains, chances, strict=True)
    ]


def _changes(result: Explanation, driver: str) -> str:
    scale = int(result.table.loc[driver, "scale"])
    return "shocks" if scale == 1 else f"changes over {result._step.span(scale)}"


def _shift(result: Explanation, driver: str, site: str) -> None:
    row, pair = result.table.loc[driver], result._side_by_side(driver, site)
    display.chart(
        f"Both series{_at(result, site)}",
        "shift",
        figures.shift_figure(pair, result._curve(driver), row["lead"], int(row["scale"]), result._step),
        pair,
        "The latest values, prepared. Drag the slider to move the driver in time. r is the correlation of "
        f"their {_changes(result, driver)}, over all times and sites.",
    )


def _gain(result: Explanation, driver: str) -> None:
    if result.by_horizon["gain"].isna().all():
        st.info("There are too few rows to test a forecast on.")
        return
    display.chart(
        "Forecast gain by horizon",
        "gain",
        figures.gain_figure(result.by_horizon, result.horizon, result._step, driver),
        result.by_horizon,
        "The share of the test error that the driver takes away, with its 95% interval. A filled dot is a "
        "clear gain. Click a dot to use that horizon.",
        lambda point: choices.put("drivers_horizon", round(point["x"])),
    )


def _scales(result: Explanation, driver: str) -> None:
    display.chart(
        "Lead by time scale",
        "scales",
        figures.scale_figure(result.by_scale.loc[driver], result._step),
        result.by_scale,
        "Quick and slow changes can have different leads. The bars are 95% intervals, and above zero the "
        f"driver comes first. The verdict uses the {_changes(result, driver)}.",
    )


def _windows(result: Explanation, driver: str) -> None:
    (correlations, width), row = result._in_windows(driver), result.table.loc[driver]
    sign = 0 if np.isnan(row["lead"]) else np.sign(row["r"])
    # A short lead would be a thin line among all the lags.
    reach = max(_LEAST_LAGS_SHOWN, 3 * int(row[["lower", "upper"]].abs().max()))
    display.chart(
        f"Lead over time, in windows of {result._step.span(width)}",
        "windows",
        figures.windows_figure(correlations.loc[:, -reach:reach], sign, result._step),
        correlations,
        f"The correlation of the {_changes(result, driver)} at each lead, with a dot on each window's peak. "
        "A window holds little data, so trust only a change that lasts.",
    )


def _forecasts(result: Explanation, driver: str, site: str) -> None:
    target, index = result._prepared.target, result.forecasts.index
    own = (index.get_level_values("driver") == driver) & (index.get_level_values("site") == site)
    if not own.any():
        return
    forecasts = result.forecasts[own].droplevel(["driver", "site"])
    display.chart(
        f"Forecasts {result._step.span(result.horizon)} ahead{_at(result, site)}",
        "with_and_without",
        figures.forecast_figure(forecasts, driver, target.title, logged=target.transform == LOG),
        forecasts,
        "The end of the test period. Each forecast uses only what was known when it was made.",
    )


def _sites(result: Explanation, by_site: pd.DataFrame, site: Pick[str]) -> None:
    gains, choose = by_site["gain"], partial(choices.put, site.name)
    if gains.isna().all():
        return
    help = "Click a site to see it in the other figures."
    table = sites_table(result._series[gains.index])
    if (places := coordinates(table)) is None:
        figure = figures.site_bars(gains, site.value)
        display.chart(
            "Gain per site", "site_gains", figure, by_site, help, display.series_clicked(gains.index, choose)
        )
        offer_map()
        return
    details = pd.Series(
        [
            f"Gain {gain}\nLead {lead}"
            for gain, lead in zip(_gains(gains, by_site["gain_p"]), _leads(result, by_site), strict=True)
        ],
        gains.index,
    )
    shapes = workspace.coloured_areas()
    areas = {
        name: shapes[series]
        for name, series in result._series.items()
        if series in shapes and name in places.index
    }
    drawn = SiteMap(places, gains, gain_scale(gains), details[places.index], site.value, areas)
    site_map("Gain per site", "site_gains", drawn, by_site, help, choose, table)


def _site_table(result: Explanation, by_site: pd.DataFrame) -> None:
    display.table(
        "Lead and gain per site",
        "by_site",
        {
            "Site": by_site.index,
            "Lead (95% interval)": _leads(result, by_site),
            "Link": ["" if np.isnan(p) else p_value(p) for p in by_site["p"]],
            "Gain": _gains(by_site["gain"], by_site["gain_p"]),
        },
        by_site,
        "From each site's values alone, so less sure than the pooled result. A lead with a large p is noise.",
    )
