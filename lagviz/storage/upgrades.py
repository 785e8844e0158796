"""What earlier releases saved, in today's form."""

import re
from collections.abc import Mapping
from typing import Any

from lagviz.core.phrases import listing

# Each page had its own. By page, the name of its target and of its drivers; the first that is set holds.
_TARGETS = {
    "Drivers": ("target", None),
    "Correlations": ("y", "x"),
    "Lag regression": ("output", "inputs"),
    "Forgetting": ("tracked", "tracked_inputs"),
    "Irregular sampling": ("irregular_series", None),
}
_HORIZONS = {
    "Forecast": "horizon",
    "Drivers": "drivers_horizon",
    "Forgetting": "tracked_horizon",
    "Fields": "field_horizon",
    "Correlations": "arima_horizon",
}
_SITES = {"Drivers": "drivers_site", "Error map": "map_site"}
_ONLY_DRIVERS = ("inputs", "tracked_inputs", "forecast_drivers")


def upgraded_settings(
    steps: Mapping[str, Any], settings: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """The recipe and settings, and notes. It goes by names that are no longer in use, as addresses do."""
    steps, old = dict(steps), dict(settings)
    notes: list[str] = []
    new = _one_question(old, notes)
    for name in list(old):
        if name.startswith("drivers_cumulative ") and (answer := old.pop(name)) in ("Yes", "No"):
            # Where the recipe takes differences already, Drivers finds the totals by itself.
            if answer == "No" or not steps.get("difference"):
                steps["cumulative"] = {**steps.get("cumulative", {}), name.partition(" ")[2]: answer == "Yes"}
        elif name.startswith("shown_model_") and (method := old.pop(name)) and "model" not in old:
            new["model"] = [method, None]
    old.pop("use_filled", None)
    new |= {name: "Relative error" for name in ("score", "map_colour") if old.get(name) == "Skill"}
    if old.pop("network_source", None) == "Direct links":
        new |= {"direct": True, "direct_tab": "Graph", "shock": old.pop("focus", None)}
    return steps, old | new, notes


def upgraded_pins(pins: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Some labels were saved with Markdown's escapes."""
    return [
        pin
        | {
            "settings": [
                [re.sub(r"\\(\W|_)|\u2060", r"\1", label), value] for label, value in pin["settings"]
            ]
        }
        for pin in pins
    ]


def _one_question(old: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """Takes the pages' own questions out of `old`."""
    new: dict[str, Any] = {"with_drivers": True} if old.get("tracked_inputs") else {}
    if leader := old.get("x"):
        new["drivers_focus"] = leader
    for target, drivers in _TARGETS.values():
        if drivers and old.get(target) and (named := old.pop(drivers, None)):
            name = f"drivers {old[target]}"
            new.setdefault(name, old.get(name, [named] if drivers == "x" else named))
    old.pop("x", None)
    targets = {page: name for page, (name, _) in _TARGETS.items()}
    for setting, names in (("target", targets), ("horizon", _HORIZONS), ("site", _SITES)):
        asked = {page: value for page, name in names.items() if (value := old.pop(name, None))}
        if asked:
            new[setting] = next(iter(asked.values()))
        if others := [f"{value} on {page}" for page, value in asked.items() if value != new[setting]]:
            notes.append(f"All pages now have one {setting}, {new[setting]}. It was {listing(others)}.")
    # These were for whichever target the page opened on, which an empty name stands for.
    for named in filter(None, [old.pop(name, None) for name in _ONLY_DRIVERS]):
        name = f"drivers {new.get('target', '')}"
        if new.setdefault(name, old.get(name, named)) != named:
            notes.append(f"All pages now have the same drivers. One page had {listing(named)}.")
    return new
