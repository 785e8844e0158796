"""An unevenly sampled series, reconstructed with its uncertainty."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from lagviz.core.errors import InputError
from lagviz.examples.catalogue import true_signal
from lagviz.figures import irregular as figures
from lagviz.figures.series import series_figure
from lagviz.irregular.findings import readable_summary, why_they_differ, with_interval
from lagviz.irregular.periodogram import periodogram, suggested_period
from lagviz.irregular.readings import YEAR, Readings, as_readings
from lagviz.irregular.reconstruction import USUAL_DAY, Reconstruction, fit_readings
from lagviz.storage import snippets
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import choices, display, python_code, question, remedies
from lagviz.ui.widgets.choices import Pick, Span
from lagviz.ui.widgets.waiting import ProgressBar

_MOST_WEEKS_PER_READING = 3
_KERNELS = {
    "auto": "As the readings suggest",
    "exponential": "Rough (exponential)",
    "matern": "Smooth (Matérn)",
}
_GP = "Gaussian process"


@dataclass(frozen=True, eq=False)
class Subject:
    readings: Readings
    power: pd.Series
    suggested: float | None
    fit: Reconstruction

    def remember(self, what: Any, compute: Any) -> Any:
        return workspace.remember(
            (what, self.readings.series.name, self.fit.period, self.fit.kernel), compute
        )


def show() -> None:
    with remedies.preparation_on_failure():
        values = _observed()
    try:
        subject = _subject_controls(values)
    except InputError as error:
        st.warning(display.message(error))
        remedies.example_button("pressure")
        st.stop()
    display.finding(subject.fit.finding)
    times = _signal(subject)
    choices.tabs(
        "irregular_tab",
        {
            "Means": lambda: _means(subject),
            "Components": lambda: _components(subject, times),
            "Sampling": lambda: _sampling(subject),
            "Regression intervals": lambda: _regression(subject),
        },
    )
    display.notes(
        [
            *subject.fit.notes,
            "This page uses the readings as taken: no regular step, fill, smoothing or scaling.",
        ]
    )
    question.say_which_site()
    lines = snippets.reconstruction(
        str(subject.readings.series.name), subject.fit, dated=subject.readings.origin is not None
    )
    python_code.show(lines, workspace.page_recipe().before("step"))


def _observed() -> pd.DataFrame:
    """The readings at their own times: cropped, cleaned and logged, but not stepped, filled or smoothed."""
    early = workspace.page_recipe().before("step")
    return workspace.after(early).values


def _subject_controls(values: pd.DataFrame) -> Subject:
    kernel_column, period_column, length_column = st.columns([3, 3, 2], gap="medium")
    if (name := workspace.asked().shown_series) not in values:
        raise InputError(f"{name} has no readings left. Ask about another series.")
    readings = workspace.remember(("readings", name), lambda: as_readings(values[name]))
    power = workspace.remember(("periodogram", name), lambda: periodogram(readings))
    suggested = workspace.remember(("period", name), lambda: suggested_period(readings, power))
    natural = [each for each in (1.0, 7.0, YEAR) if readings.origin is not None and each < readings.span]
    periods = {f"{readings.duration(suggested)} (suggested)": suggested} if suggested else {}
    periods |= {readings.duration(each): each for each in natural if each != suggested}
    options = [*periods, "None", "Another length"]
    with period_column:
        chosen = Pick("cycle", options, options[0] if suggested else "None").selectbox(
            "Cycle",
            "The period of a repeating pattern. The suggestion comes from the periodogram, under Sampling.",
        )
    with length_column:
        if chosen == "Another length":
            label = "Length" if readings.origin is None else "Length (days)"
            choices.amount("cycle_length", label, "A day is 1, and six hours are 0.25.", min_value=0.0)
    with kernel_column:
        kernel = Pick("kernel", list(_KERNELS), "auto").selectbox(
            "Deviations",
            "How the signal strays from trend and cycle: the process's kernel.",
            format_func=_KERNELS.get,
        )
    period = (analysis().choices.cycle_length or None) if chosen == "Another length" else periods.get(chosen)
    with ProgressBar("Fitting the Gaussian process…") as bar:
        fit = workspace.remember(
            ("reconstruction", name, period, kernel),
            lambda: fit_readings(readings, period, kernel, bar.part(0, 1)),
        )
    return Subject(readings, power, suggested, fit)


def _signal(subject: Subject) -> pd.Index:
    """Returns the times in view."""
    readings, fit = subject.readings, subject.fit
    window = Span("irregular_window", 0, 100, (0, 100))
    low, high = window.value
    low, high = min(low, 99), max(high, min(low, 99) + 1)
    times = readings.times(
        readings.at[0] + readings.span * np.linspace(low, high, figures.SIGNAL_POINTS) / 100
    )
    band, new, draws = subject.remember(
        ("signal", low, high), lambda: (fit.predict(times), fit.predict(times, noise=True), fit.draws(times))
    )
    truth = None
    if not workspace.recipe().log10:
        truth = true_signal(workspace.origin().example, str(readings.series.name), times)
    shown = readings.series.loc[times[0] : times[-1]]
    display.chart(
        "The signal behind the readings",
        "signal",
        figures.signal_figure(
            shown, band, new, draws if analysis().choices.draws else draws.iloc[:, :0], truth
        ),
        band.join(new[["lower", "upper"]].add_prefix("reading_")),
        "A Gaussian process: trend, cycle, correlated deviations and noise. The blue band widens where "
        "readings are few.",
    )
    slider, result, more = st.columns([3, 4.2, 2.2], vertical_alignment="center", gap="medium")
    with slider:
        window.slider(
            "Window (% of the time)", "Zooms in, and gives the mean over this stretch.", format="%d%%"
        )
    with result:
        first, last = readings.places(times[[0, -1]])
        start, end = (readings.time_within(place, last - first) for place in (first, last))
        mean = subject.remember(("mean", low, high), lambda: fit.mean(times[0], times[-1]))
        display.statement(f"Mean of the window: {with_interval(mean)}", bold=False)
        display.caption(f"{start} to {end}")
    with more:
        choices.switch(
            "draws", "Possible signals", "Three draws from the posterior, each of which fits the readings."
        )
    return times


def _means(subject: Subject) -> None:
    readings, fit = subject.readings, subject.fit
    lines, numbers = readable_summary(fit.summary, readings, fit.period), _as_shown(fit.summary, readings)
    left, right = st.columns(2, gap="medium")
    # Readings that all fall at one time of day say nothing about the others.
    if readings.origin is not None and readings.span >= 1 and readings.series.index.hour.nunique() > 1:
        with right:
            hours = Span("day_hours", 0, 24, USUAL_DAY).slider(
                "Day runs from … to (hour)", "On the clock of the chart above. The other hours are night."
            )
            try:
                daily = subject.remember(("day", hours), lambda: fit.day_and_night(hours))
            except InputError as error:
                st.info(display.message(error))
            else:
                lines |= dict(
                    zip(
                        ("Day", "Night", "Day − night"),
                        (with_interval(row) for _, row in daily.iterrows()),
                        strict=True,
                    )
                )
                numbers = pd.concat([numbers, daily])
    with left:
        readable = {"Of the signal": list(lines), "Estimate (95% interval)": list(lines.values())}
        help = (
            "Over time, not over the readings. Amplitude and peak are those of the main wave. Day and night "
            "always allow for a daily cycle."
        )
        display.table("With intervals", "signal_summary", readable, numbers.rename_axis("quantity"), help)
    if readings.origin is not None and readings.span / 7 < _MOST_WEEKS_PER_READING * len(readings.at):
        with right:
            weeks = subject.remember("weeks", fit.weekly_means)
            if len(weeks) == 1:
                display.caption("The readings lie within one week, so their mean is the weekly mean.")
                return
            help = "With 95% intervals. The first and last week count as far as the readings reach."
            display.chart(
                "Weekly means", "weekly", figures.weekly_figure(weeks, str(readings.series.name)), weeks, help
            )


def _components(subject: Subject, times: pd.Index) -> None:
    parts = (
        subject.fit.components(times)
        .drop(columns=[] if subject.fit.period else ["cycle"])
        .rename(columns=str.capitalize)
    )
    display.chart(
        "They add up to the reconstruction",
        "components",
        series_figure(parts),
        parts,
        "Over the window above.",
    )


def _sampling(subject: Subject) -> None:
    readings, gaps = subject.readings, np.diff(subject.readings.at)
    cycle = f"a cycle of {readings.duration(subject.suggested)}" if subject.suggested else "no clear cycle"
    display.statement(
        f"{len(readings.at):,} readings, usually {readings.duration(np.median(gaps))} apart and at most "
        f"{readings.duration(gaps.max())}. They suggest {cycle}."
    )
    left, right = st.columns(2, gap="medium")
    with left:
        counts, help = (
            figures.readings_per_stretch(readings.series.index),
            "Readings per equal stretch of time.",
        )
        display.chart("When they were taken", "sampling", figures.sampling_figure(counts), counts, help)
    with right:
        figure = figures.periodogram_figure(subject.power, readings, subject.suggested)
        help = "Lomb–Scargle: how much of the variance around a line one wave of each period explains."
        display.chart("Periodogram", "periodogram", figure, subject.power, help)


def _regression(subject: Subject) -> None:
    readings, fit = subject.readings, subject.fit
    lines = subject.remember("regression", fit.regression)
    table = pd.concat([lines, pd.concat({_GP: fit.summary}, names=lines.index.names)])
    display.statement(why_they_differ(lines))
    shown = _as_shown(table, readings)
    drawn = shown[table.index.get_level_values("quantity").isin(["mean", "trend", "amplitude"])]
    help = (
        "A line and one wave, fitted at the real times. HAC weighs pairs of errors by how near they lie. GLS "
        "models their correlation. None of the four knows how much data lies nearby; the process does."
    )
    display.chart(
        "95% intervals, side by side",
        "intervals",
        figures.methods_figure(drawn),
        shown,
        help,
    )
    display.caption(
        "The regressions estimate a long-run level. The Gaussian process gives the mean of the signal "
        "in this very period, which dense readings pin down more closely."
    )
    rows = {
        method: readable_summary(table.loc[method], readings, fit.period)
        for method in table.index.unique("method")
    }
    readable = {"Method": list(rows), **pd.DataFrame(rows).T.to_dict("list")}
    display.table("The same in numbers", "regression", readable, shown, "Estimates with their 95% intervals.")


def _as_shown(table: pd.DataFrame, readings: Readings) -> pd.DataFrame:
    """A summary with the trend in the page's unit, and each quantity named with its own."""
    (unit, length), quantities = readings.slope_unit(), table.index.get_level_values(-1)
    peak = "Peak (into the cycle)" if readings.origin is None else "Peak (days into the cycle)"
    titles = {"mean": "Mean", "trend": f"Trend per {unit}", "amplitude": "Amplitude", "peak": peak}
    return table.mul(np.where(quantities == "trend", length, 1), axis=0).rename(index=titles)
