"""The browser's address. It names the tab's line of work, and on a built-in example holds the whole view."""

import json
from contextlib import suppress

import streamlit as st

from lagviz.examples.catalogue import EXAMPLES
from lagviz.storage.analysis import Analysis
from lagviz.storage.codec import FAULTS, decoded, dumps, encoded
from lagviz.storage.upload import File
from lagviz.ui.session import lines, uploads
from lagviz.ui.session.launch import LAUNCH
from lagviz.ui.session.tab import analysis, tab

_NOT_HERE = (
    "This address belongs to work that is not here: it is another browser's, or it was not kept. Upload the "
    "data again, or open a saved analysis."
)
_NOT_THE_OWNER = "If you started lagviz and miss your file, open the address with a key that it printed."


def follow() -> None:
    """Opens what the address names; or else the visitor's latest work, or the file of the command."""
    given, here = st.query_params, tab()
    here.presenting = "present" in given
    here.tour = int(given["tour"]) if given.get("tour", "").isdecimal() else None
    own = lines.shelf().find(here.owner, given.get("tab", ""))
    if own and lines.reopen(own.id) and "example" not in given:
        return
    if "example" in given and (example := _example(given.to_dict())):
        # A bookmark shows its own view, also after the work has moved on.
        if not here.line or _view_of(analysis()) != _view_of(example):
            lines.start(example)
        return
    if "tab" in given and not own and "example" not in given:
        here.notices.append(_NOT_HERE)
    if (latest := lines.shelf().latest(here.owner)) and lines.reopen(latest.id):
        return
    if LAUNCH.file and (here.is_owner or LAUNCH.shared):
        uploads.add_data([File.at(LAUNCH.file)], File.at(LAUNCH.sites) if LAUNCH.sites else None)
    elif LAUNCH.file:
        here.notices.append(_NOT_THE_OWNER)


def update() -> None:
    here = tab()
    wanted = _view_of(analysis()) | ({"present": "1"} if here.presenting else {})
    wanted |= ({} if here.tour is None else {"tour": str(here.tour)}) | (
        {"tab": here.line.id} if here.line else {}
    )
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)


def _view_of(work: Analysis) -> dict[str, str]:
    """Nothing, of the visitor's own data."""
    if not (name := work.origin.example):
        return {}
    parts, view = encoded(work), {"example": name}
    if work.recipe != EXAMPLES[name].recipe:
        view["steps"] = dumps(parts["recipe"], separators=(",", ":"), sort_keys=True)
    if parts["settings"]:
        view["view"] = dumps(parts["settings"], separators=(",", ":"), sort_keys=True)
    return view


def _example(given: dict[str, str]) -> Analysis | None:
    if given["example"] not in EXAMPLES:
        tab().notices.append("The address names an example that does not exist.")
        return None
    example = Analysis.of_example(given["example"])
    with suppress(*FAULTS):
        recipe = json.loads(given["steps"]) if "steps" in given else example.recipe.keywords
        return decoded(
            example.origin, {"recipe": recipe, "settings": json.loads(given.get("view", "{}")), "pins": []}
        )
    tab().notices.append("The address is incomplete or damaged, so its settings are at their defaults.")
    return example
