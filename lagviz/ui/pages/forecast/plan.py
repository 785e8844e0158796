"""The future of the drivers that are known ahead: from the data's later rows, typed, or uploaded."""

from typing import Any

import pandas as pd
import streamlit as st

from lagviz.evaluation.outlook import filled_future
from lagviz.question import plans
from lagviz.question.posed import Posed
from lagviz.ui.pages.forecast import entries
from lagviz.ui.pages.models.study import Study
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis, choose
from lagviz.ui.widgets import display, upload_controls
from lagviz.ui.widgets.binding import folded


def typed(study: Study) -> dict[str, dict[Any, float]]:
    """What the visitor has entered, as `future=` takes it."""
    if study.driven is None:
        return {}
    return entries.as_future(analysis().choices.plan, study.driven.posed, study.panel.ahead)


def lacking(study: Study) -> dict[str, str]:
    """By driver whose future is not whole, what is wrong with it."""
    faults = {name: plans.fault_of(name, table, study.panel.step) for name, table in _tables(study).items()}
    return {name: fault for name, fault in faults.items() if fault}


def columns(study: Study, driver: str) -> list[str]:
    return list(dict.fromkeys(_posed(study).future.series_of(driver).values()))


def is_whole(study: Study) -> bool:
    return not lacking(study)


def say_what_lacks(study: Study) -> None:
    def fill() -> None:
        gaps = {
            name: filled_future(_posed(study), name, study.horizon).where(table.isna())
            for name, table in _tables(study).items()
        }
        _keep(study, gaps)
        entries.renew_tables()

    st.warning(display.message(" ".join([*lacking(study).values(), "Type the values, or upload them."])))
    st.button(
        "Start from what their own past foretells",
        help="It fills only the empty cells. These are guesses, so change them to what you know.",
        on_click=fill,
    )


def editor(study: Study) -> None:
    posed = _posed(study)
    table = posed.future.as_table(_tables(study))
    display.heading(
        "The plan",
        "plan",
        table,
        "The future of what is known ahead. An edit overrules the data's own later rows.",
    )
    past = {
        series: posed.drivers[name].steps[site]
        for name in study.panel.ahead
        for site, series in posed.future.series_of(name).items()
    }
    entries.editor(
        f"plan_{hash(tuple(table.columns))}",
        table,
        {name: name for name in table},
        lambda values: choose("plan", entries.changed(analysis().choices.plan, values)),
        {name: entries.digits_for(past[name]) for name in table},
    )

    for name, words in workspace.asked().catalogue.categories.items():
        usual, *others = words
        if name not in table and any(words[word] in study.panel.ahead for word in others):
            display.caption(
                f"For {name}, put 1 under the word that holds and 0 under the others. All 0 is {usual}."
            )

    def keep(found: dict[str, pd.DataFrame]) -> None:
        _keep(study, found)
        if any(name not in posed.ahead for name in found):
            choose("known_ahead", list(dict.fromkeys([*posed.ahead, *found])))

    def forget() -> None:
        choose("plan", None)
        entries.renew_tables()

    with st.container(horizontal=True, vertical_alignment="center"):
        with folded(st.popover, "Upload a plan"):
            upload_controls.uploader(
                "plan",
                "A table with a row per time and a column per driver",
                entries.receiver(posed, study.horizon, keep),
                "The download above has that form. Every driver in it becomes known ahead.",
            )
        if analysis().choices.plan:
            st.button("Clear my entries", type="tertiary", on_click=forget)


def _posed(study: Study) -> Posed:
    assert study.driven is not None
    return study.driven.posed.under(typed(study))


def _tables(study: Study) -> dict[str, pd.DataFrame]:
    """Per driver that is known ahead, time × site with gaps."""
    return workspace.remember(
        ("plan", study.key, study.horizon, repr(typed(study))),
        lambda: {name: _posed(study).future.of(name, study.horizon) for name in study.panel.ahead},
    )


def _keep(study: Study, tables: dict[str, pd.DataFrame]) -> None:
    choose("plan", entries.changed(analysis().choices.plan, _posed(study).future.as_table(tables)))
