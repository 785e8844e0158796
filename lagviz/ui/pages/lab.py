"""Simulations with a known truth, for teaching. Each experiment draws itself and returns what it made."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from lagviz.core.cache import RESULTS
from lagviz.core.phrases import counted, number
from lagviz.correlation.autocorrelation import acf, pacf
from lagviz.correlation.cross_correlation import CLASSIC, ccf
from lagviz.data.calendar.step import PLAIN_STEP
from lagviz.data.dataset import Dataset
from lagviz.data.question import Question
from lagviz.field.findings import weights_finding
from lagviz.field.forecast import forecast_field, forecast_finding
from lagviz.figures import lab as figures
from lagviz.figures.canvas import Canvas
from lagviz.figures.correlation import cross_correlogram
from lagviz.figures.series import series_figure
from lagviz.regression.pools import AUTOMATIC
from lagviz.simulate.ar2 import AR2
from lagviz.simulate.delayed import delayed_pair
from lagviz.simulate.fields import COVARIANCES, PROCESSES, simulated_field
from lagviz.simulate.lag_recovery import INPUT_KINDS, Planting, mean_scores, recovered
from lagviz.simulate.planted import MOST_LAG, OUTPUT
from lagviz.storage.analysis import Analysis, Origin
from lagviz.ui.pages.fields.forecast_views import show_errors, show_maps
from lagviz.ui.pages.lag_regression.controls import METHOD_HELP, method_label
from lagviz.ui.session import lines
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import choices, display
from lagviz.ui.widgets.choices import Count, Level, Pick
from lagviz.ui.widgets.waiting import ProgressBar

_ACF_LAGS = 24
_RUNS = 3
_FIELD_HORIZON = 6
_VARIED: dict[str, tuple[Any, ...]] = {
    "Rows": (50, 100, 250, 1000),
    "Inputs": (2, 5, 12, 30),
    "Noise": (0.5, 2.0, 6.0, 20.0),
}


@dataclass(frozen=True, eq=False)
class Simulation:
    """`question` is what the other pages then ask of it."""

    finding: str
    title: str
    about: str
    data: Dataset
    question: Question = field(default_factory=Question)


def show() -> None:
    experiments = {
        "AR(2) process": _ar2_process,
        "Prewhitening": _prewhitening,
        "Planted lags": _planted,
        "Space and time": _space_and_time,
    }
    seed = analysis().choices.lab_seed
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        experiment = choices.Pick("lab_experiment", list(experiments), "AR(2) process").buttons(
            "Experiment", "Each is simulated, so the truth is known.", label_visibility="collapsed"
        )
        st.space("stretch")
        st.button(
            "Draw again",
            icon=":material/casino:",
            help="The same settings with other random numbers.",
            on_click=choose,
            args=("lab_seed", seed + 1),
        )
    simulation = experiments[experiment](seed)
    display.finding(simulation.finding)
    bar.button(
        "Use as the data set",
        help="Explore this simulation on the other pages. Your own file stays available on the Data page.",
        on_click=_adopt,
        args=(simulation,),
    )


def _adopt(simulation: Simulation) -> None:
    origin = Origin(simulation.data, simulation.title, simulation.about)
    lines.start(Analysis(origin, question=simulation.question))
    st.toast(f"{simulation.title} is now the data set of every page.")


def _ar2_process(seed: int) -> Simulation:
    first, second, length = st.columns(3, gap="large")
    with first:
        phi1 = Level("lab_phi1", -2, 2, 0.01, 1.2).slider("φ1", "The weight of the last value.")
    with second:
        phi2 = Level("lab_phi2", -1.1, 1.1, 0.01, -0.7).slider("φ2", "The weight of the value before that.")
    with length:
        rows = Count("lab_ar2_rows", 50, 2000, 200).slider(
            "Rows", "More rows bring the sample nearer the theory."
        )
    process = AR2(phi1, phi2)
    path = process.path(rows, seed)

    def place(point: dict[str, Any]) -> None:
        choose("lab_phi1", point["x"])
        choose("lab_phi2", point["y"])

    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(
            "Click to place the process",
            "triangle",
            figures.triangle_figure(process),
            pd.DataFrame([{"phi1": phi1, "phi2": phi2, "decay": process.decay, "period": process.period}]),
            "Each value is φ1 times the last, plus φ2 times the one before, plus noise. Inside the triangle "
            "the process is stationary. Below the curve it swings.",
            place,
        )
    with right:
        help = "One simulated run. A run that explodes is cut short."
        display.chart("A simulated path", "path", figures.path_figure(path), path, help)
    if process.stationary:
        theory = process.theory(_ACF_LAGS)
        charts = [
            (left, acf, "Autocorrelation (ACF)", "It dies away gradually."),
            (right, pacf, "Partial autocorrelation (PACF)", "In theory it is zero after lag 2."),
        ]
        for column, estimate, title, help in charts:
            table = estimate(path, _ACF_LAGS).table.assign(theory=theory[estimate.__name__]).iloc[1:]
            with column:
                figure = figures.with_theory(table)
                display.chart(title, f"lab_{estimate.__name__}", figure, table, help)
    else:
        display.caption("Only a stationary process has an autocorrelation in theory.")
    about = f"A simulated AR(2) process with φ1 = {phi1:g} and φ2 = {phi2:g}."
    return Simulation(process.finding, "Simulated AR(2) process", about, Dataset(path))


def _prewhitening(seed: int) -> Simulation:
    columns = st.columns(5, gap="medium")
    with columns[0]:
        memory = Level("lab_memory", 0, 0.99, 0.01, 0.9).slider(
            "Input’s memory", "The share of each value that carries over to the next. At 0 nothing smears."
        )
    with columns[1]:
        delay = Count("lab_delay", 0, 10, 4).slider(
            "Delay (steps)", "The output repeats the input this late."
        )
    with columns[2]:
        drift = Count("lab_drift", 0, 8, 0).slider(
            "Drift (steps)", "The delay grows by this much from start to end. Correlations can follow that."
        )
    with columns[3]:
        noise = Level("lab_pair_noise", 0.05, 2, 0.05, 0.3).slider(
            "Noise", "Added to the output. The input has size 1."
        )
    with columns[4]:
        rows = Count("lab_pair_rows", 50, 2000, 500).slider("Rows", "More rows narrow the bands.")
    data = delayed_pair(rows, memory, (delay, delay + drift), noise, seed)
    raw, white = (ccf(data.values["input"], data.values["output"], prewhiten=on) for on in (False, CLASSIC))
    charts = [
        (
            raw,
            "raw",
            "Each value of the input resembles its neighbours, so they correlate with the output too.",
        ),
        (white, "prewhitened", "With the input's memory filtered out of both, the true lag stands alone."),
    ]
    for column, (result, kind, help) in zip(st.columns(2, gap="medium"), charts, strict=True):
        with column:
            figure = go.Figure(cross_correlogram(result, PLAIN_STEP)).update_yaxes(range=[-0.4, 1])
            display.chart(f"Cross-correlation, {kind}", f"lab_{kind}", figure, result.table, help)
    display.chart(
        "The simulated pair", "pair", series_figure(data.values), data.values, "Made from the sliders."
    )
    smeared, left = ((each.table["value"].abs() > each.table["upper"]).sum() for each in (raw, white))
    truth = f"{delay} to {delay + drift} steps" if drift else counted(delay, "step")
    found = "none stands out" if white.best_lag is None else f"the strongest is lag {white.best_lag}"
    finding = (
        f"The true delay is {truth}. The raw correlation is outside its band at {counted(smeared, 'lag')}; "
        f"after prewhitening at {left}, and {found}."
    )
    return Simulation(
        finding, "Simulated delayed pair", f"A simulated output that repeats its input {truth} later.", data
    )


def _planted(seed: int) -> Simulation:
    planting, method = _planting_controls(seed)
    truth = planting.simulate()
    terms = recovered(truth, method)
    both, (f1, _) = truth.beside(terms), truth.scores(terms)
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(
            f"What {method} recovers",
            "recovery",
            figures.recovery_figure(both, truth.data.values.columns[1:], MOST_LAG),
            both,
            "Each input acts on the output through a run of 1 to 4 lags, with coefficients of ±1 to ±3.",
        )
    varied = Pick("lab_varied", list(_VARIED), "Noise")
    levels = _VARIED[varied.value]
    with right, ProgressBar("Simulating…") as bar:
        scores = {
            level: mean_scores(
                replace(planting, **{varied.value.lower(): level}), _RUNS, progress=bar.part(at, len(levels))
            )
            for at, level in enumerate(levels)
        }
        table = pd.concat(scores, names=[varied.value.lower()])
        display.chart(
            f"Every method against {varied.value.lower()}",
            "recovery_curves",
            figures.recovery_curves(table["f1"].unstack(sort=False), varied.value),
            table,
            f"The mean of {_RUNS} simulations at each point. F1 falls with every lag that is missed and "
            "every false one. The download also has the mean squared error of the coefficients.",
        )
        varied.buttons("Vary", "The other settings stay as on the sliders.")
    hits = len(both.dropna())
    finding = (
        f"{method} finds {hits} of {counted(len(truth.truth), 'planted lag')} and adds "
        f"{counted(len(terms) - hits, 'false one')} (F1 = {number(f1, 2)})."
    )
    about = f"A simulated output {OUTPUT}, made of {counted(len(truth.truth), 'lag')} of its inputs."
    question = Question(OUTPUT, {OUTPUT: tuple(truth.data.values.columns.drop(OUTPUT))})
    return Simulation(finding, "Simulated planted lags", about, truth.data, question)


def _planting_controls(seed: int) -> tuple[Planting, str]:
    columns = st.columns([2, 2, 2, 2.2, 3], gap="medium")
    with columns[0]:
        rows = Count("lab_rows", 50, 2000, 500).slider("Rows", "The length of the simulation.")
    with columns[1]:
        inputs = Count("lab_inputs", 1, 40, 5).slider("Inputs", "Each has lags planted in the output.")
    with columns[2]:
        noise = Level("lab_noise", 0.5, 20, 0.5, 1).slider(
            "Noise", "Its standard deviation. Each input has 1."
        )
    with columns[3]:
        kind = Pick("lab_kind", list(INPUT_KINDS), "Mixed").selectbox(
            "Kind of input", "In a smooth input, neighbouring lags are hard to tell apart."
        )
    with columns[4]:
        method = Pick("lab_method", AUTOMATIC, "auto").selectbox(
            "Method", METHOD_HELP, format_func=method_label
        )
    return Planting(rows, inputs, noise, kind, seed), method


def _space_and_time(seed: int) -> Simulation:
    columns = st.columns(3, gap="large")
    with columns[0]:
        process = Pick("lab_process", PROCESSES, PROCESSES[0]).selectbox(
            "Memory in", "Whether a cell resembles its neighbours, its own past, or both."
        )
    with columns[1]:
        covariance = Pick("lab_covariance", list(COVARIANCES), "Exponential").selectbox(
            "Likeness of neighbours", "How it fades with distance.", disabled=process == "Time alone"
        )
    with columns[2]:
        memory = Pick("lab_field_memory", (0.5, 0.75, 0.95), 0.95).buttons(
            "Memory in time",
            "The share of each deviation that carries over.",
            disabled=process == "Space alone",
        )
    settings = (process, covariance, memory)
    data = RESULTS.remember(("lab field", settings, seed), lambda: simulated_field(*settings, seed=seed))
    known, actual = data.values.iloc[:-_FIELD_HORIZON], data.values.iloc[-_FIELD_HORIZON:]
    result = forecast_field(Dataset(known), "auto", _FIELD_HORIZON, forecaster="ar")
    show_maps(Canvas(data.values.columns, data.sites), result, actual, PLAIN_STEP, "Value")
    show_errors(result, errors := result.errors(actual), PLAIN_STEP)
    display.statement(weights_finding(result.weights))
    finding = forecast_finding(result, errors)
    return Simulation(
        finding, "Simulated field", f"A simulated field with memory in {process.lower()}.", data
    )
