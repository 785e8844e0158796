"""The controls of the Forgetting page."""

import math
from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from lagviz.adaptive.regressors import usual_period
from lagviz.adaptive.terms import Terms
from lagviz.core.errors import InputError
from lagviz.core.phrases import quoted
from lagviz.correlation.cross_correlation import ccf
from lagviz.data.calendar.step import Step
from lagviz.data.campaigns import on_short_grid
from lagviz.data.fill_marks import observed
from lagviz.data.split import Split
from lagviz.evaluation.defaults import MOST_AHEAD
from lagviz.figures.forgetting_fit import PIN_COLOURS
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import choices, question
from lagviz.ui.widgets.binding import bind, folded
from lagviz.ui.widgets.choices import Count, Pick, Span

_TRENDS = ("Level", "Line", "Quadratic", "Cubic")
_USUAL_HORIZONS = 12
_MOST_LAG = 30
_MOST_OWN_LAGS = 12
_MOST_HARMONICS = 4


@dataclass(frozen=True)
class Setup:
    """`horizon` is the one in view, among the `horizons` that are tuned."""

    name: str
    inputs: tuple[str, ...]
    terms: Terms
    training_end: int
    horizons: tuple[int, ...]
    horizon: int

    @property
    def model(self) -> tuple[object, ...]:
        return self.name, self.inputs, self.terms


def observed_grid() -> tuple[pd.DataFrame, Step, list[str]]:
    """The prepared values without the filled ones, with a row for every step; and notes."""
    ready = workspace.ready()
    values, notes = observed(ready.values, ready.filled)
    grid, step, pauses = on_short_grid(values)
    return grid, step, notes + pauses


def setup_controls(values: pd.DataFrame, step: Step) -> Setup:
    name, rows = workspace.shown_series(), len(values)
    split, drivers, model, start = st.columns([3, 2.6, 1.4, 1.4], gap="medium", vertical_alignment="center")
    usual = max(rows - Split.of(values[name].notna().to_numpy()).test, 1)
    with split:
        held_back = Count("held_back", 1, max(rows // 2, usual), usual).slider(
            f"Held back ({step.units})",
            "The last rows, which neither the fit in view nor the choice of λ has seen.",
        )
    end = rows - held_back
    most = max(1, min(MOST_AHEAD, held_back, end // 4))
    horizon = question.horizon_within(step, most, step.usual_reach)
    with drivers:
        inputs = _inputs(values)
    with model, folded(st.popover, "Model", width="stretch"):
        degree, harmonics, period, lags = _own_terms(step, end)
        input_lags = _input_lags(values.iloc[:end], name, inputs, step)
    with start, folded(st.popover, "Start", width="stretch"):
        r0, theta0 = _start()
    terms = Terms.given(degree, harmonics, period, lags, input_lags, r0, theta0)
    horizons = tuple(range(1, min(most, max(horizon, _USUAL_HORIZONS)) + 1))
    return Setup(name, inputs, terms, end, horizons, horizon)


def adopt(factor: float | None) -> None:
    """None follows the best."""
    choose("factor", factor)


def pinned() -> list[float]:
    return list(analysis().choices.pinned)


def factor_controls(current: float, best: float, view: Pick[int]) -> None:
    pins, set_pins = pinned(), partial(choose, "pinned")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "λ",
            width="content",
            help="The forgetting factor: each step back multiplies a value's weight by λ.",
        )
        st.number_input(
            "Forgetting factor",
            0.01,
            1.0,
            step=0.01,
            format="%g",
            label_visibility="collapsed",
            width=130,
            **bind("factor", float(current), lambda factor: adopt(round(factor, 6))),
        )
        st.button(
            f"Use the best, {best:g}",
            disabled=current == best,
            on_click=adopt,
            args=(None,),
            help="The lowest training error at this horizon.",
        )
        st.button(
            "Pin this λ",
            icon=":material/push_pin:",
            disabled=current in (*pins, 1),
            on_click=set_pins,
            args=([*pins, current][-len(PIN_COLOURS) :],),
            help=f"Keeps it in view for comparison, up to {len(PIN_COLOURS)} at a time.",
        )
        for pin in pins:
            others = [other for other in pins if other != pin]
            st.button(
                f"{pin:g}",
                icon=":material/close:",
                type="tertiary",
                on_click=set_pins,
                args=(others,),
                help="Unpin",
            )

        if len(view.options) > 1:
            st.space("stretch")
            view.buttons(
                "Steps shown",
                "The fit always uses all training steps.",
                format_func="{:,} steps".format,
                label_visibility="collapsed",
            )


def _own_terms(step: Step, rows: int) -> tuple[int, int, float | None, int]:
    trend = Pick("trend", _TRENDS, "Line").buttons("Trend", "The polynomial in time.")
    usual = usual_period(step)
    waves, length = st.columns(2, gap="medium")
    with length:
        choices.amount(
            "period",
            "Season (steps)",
            "The length of one cycle, such as 12 in monthly data.",
            min_value=2.0,
            step=1.0,
            placeholder=f"{usual:.4g}" if usual else "Needed for waves",
        )
    period = analysis().choices.period or usual
    with waves:
        most = min(_MOST_HARMONICS, math.floor((period or 0) / 2))
        harmonics = Count("harmonics", 0, most, 0).slider(
            "Seasonal waves", "Harmonics of the season. More give a sharper shape."
        )
    lags = Count("own_lags", 0, min(_MOST_OWN_LAGS, rows // 8), 0).slider(
        "Own lags", "How many of the series' own past values to use."
    )
    return _TRENDS.index(trend), harmonics, period if harmonics else None, lags


def _inputs(values: pd.DataFrame) -> tuple[str, ...]:
    """Drivers that were merely guessed would hide the plain fit that the page is about."""
    asked = workspace.asked()
    inputs = tuple(
        name for driver, name in asked.shown_drivers.items() if driver in asked.drivers and name in values
    )
    help = "Takes them as inputs, whose effect on the target may strengthen or fade."
    named = asked.target in asked.question.drivers
    return inputs if inputs and choices.switch("with_drivers", "Use the drivers", help, default=named) else ()


def _input_lags(training: pd.DataFrame, name: str, inputs: tuple[str, ...], step: Step) -> range:
    if not inputs:
        return range(1, 2)
    most = max(1, min(_MOST_LAG, len(training) // 8))
    lag = workspace.remember(
        ("leading lag", name, inputs[0], len(training)),
        lambda: _leading_lag(training[inputs[0]], training[name], step, most),
    )
    first, last = Span("input_lags", 0, most, (lag, lag)).slider(
        f"Input lags ({step.units})",
        "It starts at the lag by which the first input leads in the training period, or at 1.",
    )
    return range(first, last + 1)


def _leading_lag(x: pd.Series, y: pd.Series, step: Step, most: int) -> int:
    try:
        # Changes, since the trends that forgetting is for would drown the lag. One lag more, so that the last
        # one is not at the end of the range.
        result = ccf(x.diff(), y.diff(), most + 1, min_lag=1)
    except InputError:
        return 1
    return (result.best_lag or 1) if result._step == step else 1


def _start() -> tuple[float | None, list[float] | None]:
    st.caption(
        "The exact start equals the weighted fit at every step. Textbooks start from R = r0·I and a guess θ0 "
        "instead, which distorts the fit until it is forgotten. **Coefficients** below shows that burn-in."
    )
    choices.amount(
        "r0", "r0", "The weight of the guess, in the original units. Try 0.1.", placeholder="Exact start"
    )
    r0, text = analysis().choices.r0, analysis().choices.theta0
    st.text_input(
        "θ0",
        placeholder="0",
        disabled=r0 is None,
        help="One number for all terms, or one each with spaces between. Dates count in years, so the "
        "intercept is the value in the year 0.",
        **bind("theta0", text, partial(choose, "theta0")),
    )
    if r0 is None:
        return None, None
    try:
        return r0, [float(part) for part in text.replace(", ", " ").replace("−", "-").split()] or None
    except ValueError as error:
        raise InputError(
            f"θ0 must be numbers with spaces between them, not {quoted(text)}. Correct it under Start."
        ) from error
