"""What to explain, and with what. Data and Drivers share the question."""

from dataclasses import dataclass

from lagviz.core.cache import RESULTS
from lagviz.data.dataset import Dataset
from lagviz.drivers.catalogue import Catalogue
from lagviz.drivers.guess import Guess, guess_question
from lagviz.drivers.question import MOST_DRIVERS
from lagviz.ui import display, workspace
from lagviz.ui.choices import Pick, Picks


@dataclass(frozen=True)
class Asked:
    """With no drivers, a `sited` target asks which of its sites predict the others."""

    target: str
    drivers: tuple[str, ...]
    sited: bool


def cleaned() -> Dataset:
    return workspace.after(workspace.cleaning())


def guess() -> Guess:
    key = ("question", workspace.source().key, workspace.cleaning())
    return RESULTS.remember(key, lambda: guess_question(Catalogue(cleaned())))


def asked() -> Asked:
    target = _target().value
    return Asked(target, tuple(_drivers(target).value), target in guess().sited)


def ask(target_place: display.Place, drivers_place: display.Place) -> Asked:
    with target_place:
        target = _target().selectbox("What to explain", "A variable at all its sites, or a single series.")
    drivers = _drivers(target)
    with drivers_place:
        drivers.multiselect(
            "With what",
            "What may lead it. With none, a variable is explained by a few of its own sites.",
            placeholder="A few of its own sites" if target in guess().sited else "Choose a driver",
            max_selections=MOST_DRIVERS if len(drivers.value) <= MOST_DRIVERS else None,
        )
    return asked()


def _target() -> Pick[str]:
    return Pick("target", guess().targets, guess().target)


def _drivers(target: str) -> Picks:
    """Each target keeps its own."""
    guessed = guess()
    return Picks(
        f"drivers {target}", [name for name in guessed.drivers if name != target], guessed.drivers_for(target)
    )
