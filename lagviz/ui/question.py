"""What to explain, and with what. Data and Drivers share the question."""

from dataclasses import dataclass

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
    return workspace.remember("question", lambda: guess_question(Catalogue(cleaned())))


def ask(target_place: display.Place, drivers_place: display.Place) -> Asked:
    guessed = guess()
    with target_place:
        target = Pick("target", guessed.targets, guessed.target).selectbox(
            "What to explain", "A variable at all its sites, or a single series."
        )
    sited = target in guessed.sited
    # Each target keeps its own drivers.
    choice = Picks(
        f"drivers {target}", [name for name in guessed.drivers if name != target], guessed.drivers_for(target)
    )
    with drivers_place:
        drivers = choice.multiselect(
            "With what",
            "What may lead it. With none, a variable is explained by a few of its own sites.",
            placeholder="A few of its own sites" if sited else "Choose a driver",
            max_selections=MOST_DRIVERS if len(choice.value) <= MOST_DRIVERS else None,
        )
    return Asked(target, tuple(drivers), sited)
