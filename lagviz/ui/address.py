"""The browser's address, which on a built-in example holds the whole view."""

import json

import streamlit as st

from lagviz.core.errors import InputError
from lagviz.core.phrases import listing
from lagviz.examples.catalogue import EXAMPLES
from lagviz.project.settings import changed_steps, choices_from, dumps, recipe_from
from lagviz.ui import choices, workspace


def follow() -> list[str]:
    """Opens the example that the address names, if any. Returns what could not be followed."""
    given, state = st.query_params, st.session_state
    if "example" not in given:
        return []
    if (name := given["example"]) not in EXAMPLES:
        return ["The address names an example that does not exist."]
    workspace.open_example(name)
    state["presenting"] = "present" in given
    try:
        if "steps" in given:
            workspace.set_recipe(
                recipe_from(json.loads(given["steps"]), list(workspace.source().data.values.columns))
            )
        chosen, unusable = choices_from(json.loads(given.get("view", "{}")))
    except (InputError, ValueError, RecursionError):
        return ["The address is incomplete or damaged, so some settings are at their defaults."]
    state["choices"] = chosen
    if unusable:
        return [f"These settings in the address were not understood: {listing(unusable)}."]
    return []


def update() -> None:
    name, recipe, state = workspace.source().origin, workspace.recipe(), st.session_state
    wanted = {}
    if name in EXAMPLES:
        wanted["example"] = name
        if recipe != EXAMPLES[name].recipe:
            wanted["steps"] = dumps(changed_steps(recipe), separators=(",", ":"))
        if choices.every():
            wanted["view"] = dumps(choices.every(), separators=(",", ":"))
        if state.get("presenting"):
            wanted["present"] = "1"
    wanted["tab"] = state["tab"]
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)
