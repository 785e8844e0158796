"""Simulations with a known truth, for teaching."""

import streamlit as st

from lagviz.data.recipe import Recipe
from lagviz.ui import choices, display, shell, workspace
from lagviz.ui.pages import lab as lab_views

EXPERIMENTS = {
    "AR(2) process": lab_views.ar2_process,
    "Prewhitening": lab_views.prewhitening,
    "Planted lags": lab_views.planted,
    "Space and time": lab_views.space_and_time,
}


def adopt(simulation: lab_views.Simulation) -> None:
    source = workspace.Source(workspace.SIMULATION, simulation.title, simulation.data, about=simulation.about)
    workspace.open_source(source, Recipe())
    choices.put_all(simulation.choices)
    st.toast(f"{simulation.title} is now the data set of every page.")


shell.enter()
top = display.start_page("Lab")
seed = choices.get("lab_seed", 0)
bar = st.container(horizontal=True, vertical_alignment="center")
with bar:
    experiment = choices.Pick("lab_experiment", list(EXPERIMENTS), "AR(2) process").buttons(
        "Experiment", "Each is simulated, so the truth is known.", label_visibility="collapsed"
    )
    st.space("stretch")
    st.button(
        "Draw again",
        icon=":material/casino:",
        help="The same settings with other random numbers.",
        on_click=choices.put,
        args=("lab_seed", seed + 1),
    )
simulation = EXPERIMENTS[experiment](seed)
display.finding(top, simulation.finding)
bar.button(
    "Use as the data set",
    help="Explore this simulation on the other pages. Your own file stays available on the Data page.",
    on_click=adopt,
    args=(simulation,),
)
