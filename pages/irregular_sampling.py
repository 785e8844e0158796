"""An unevenly sampled series, reconstructed with its uncertainty."""

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.irregular.findings import signal_finding
from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, shell, workspace
from lagviz.ui.pages import irregular_sampling as views

shell.enter()
top = display.start_page("Irregular sampling")
with remedies.preparation_on_failure():
    values = views.observed()
try:
    subject = views.subject_controls(values)
except InputError as error:
    st.warning(display.message(error))
    remedies.example_button("pressure")
    st.stop()
display.finding(top, signal_finding(subject.fit, subject.readings))
times = views.signal(subject)
choices.tabs(
    "irregular_tab",
    {
        "Means": lambda: views.means(subject),
        "Components": lambda: views.components(subject, times),
        "Sampling": lambda: views.sampling(subject),
        "Regression intervals": lambda: views.regression(subject),
    },
)
display.notes(
    [*subject.fit.notes, "This page uses the readings as taken: no regular step, fill, smoothing or scaling."]
)
lines = snippets.reconstruction(
    str(subject.readings.series.name), subject.fit, dated=subject.readings.origin is not None
)
python_code.show(lines, workspace.recipe().before("step"))
