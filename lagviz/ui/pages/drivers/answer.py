"""The question as Drivers answers it, stage by stage, with the choices made on the pages."""

from typing import Any

from lagviz.drivers.explain import explain
from lagviz.drivers.explanation import Explanation
from lagviz.drivers.inquiry import Inquiry
from lagviz.drivers.shortlist import Shortlist, shortlisted
from lagviz.evaluation.setup import foreseen
from lagviz.question.posed import DRIVER_SHARES
from lagviz.storage.snippets import READY
from lagviz.ui.pages.drivers import controls
from lagviz.ui.pages.effect import fitted
from lagviz.ui.session import workspace
from lagviz.ui.session.tab import analysis
from lagviz.ui.widgets import foresight
from lagviz.ui.widgets.python_code import computed
from lagviz.ui.widgets.split import chosen_shares
from lagviz.ui.widgets.waiting import ProgressBar


def _drivers() -> list[str] | None:
    """None stands for all others, where their names would fill the Python of this page."""
    asked = workspace.asked()
    if asked.is_wide and set(asked.candidates) == set(asked.guess.drivers_for(asked.target)):
        return None
    return [name for name in asked.candidates if name not in fitted.allowed_for().value]


def _preparation() -> dict[str, Any]:
    """The keywords of `explain` that decide how the question is posed."""
    asked, shares, given = workspace.asked(), chosen_shares(DRIVER_SHARES), fitted.allowed_for().value
    return {
        "given": given or None,
        "calendar": None if analysis().choices.drivers_calendar else False,
        "split": None if shares == DRIVER_SHARES else shares,
        **controls.preparation([asked.target, *asked.candidates, *given]),
    }


def _key(**timing: Any) -> str:
    return repr(
        (workspace.asked().target, _drivers(), _preparation(), [each for each in timing.items() if each[1]])
    )


def inquiry_of(**timing: Any) -> Inquiry:
    """The controls need its step and its length. `explain` then finds most of it done."""
    target, drivers = workspace.asked().target, _drivers()
    keywords = {keyword: each for keyword, each in (_preparation() | timing).items() if each is not None}

    def compute() -> Inquiry:
        with ProgressBar("Preparing the drivers…") as bar:
            return Inquiry.of(workspace.ready(), target, drivers, progress=bar.part(0, 1), **keywords)

    return workspace.remember(("inquiry", _key(**timing)), compute)


def shortlist_of() -> Shortlist:
    inquiry = inquiry_of(**(timing := controls.timing(inquiry_of().whole)))
    with ProgressBar("Ranking the drivers…") as bar:
        return workspace.remember(("shortlist", _key(**timing)), lambda: shortlisted(inquiry, bar.part(0, 1)))


def known_ahead(shortlist: Shortlist) -> Any:
    """As on Forecast: what the visitor has declared, or else the drivers whose rows run past the target."""
    inquiry = shortlist.inquiry
    if (declared := foresight.declared([*inquiry.drivers, *inquiry.given])) is not None:
        return declared or None
    if inquiry.is_wide and not shortlist.chosen:
        return None
    horizon = workspace.asked().horizon(inquiry.whole.step)

    def compute() -> Any:
        posed = inquiry.posed(shortlist.chosen) if inquiry.is_wide else inquiry.whole
        return foreseen(posed, inquiry.shares, horizon, reads_later_rows=True)[0].ahead_keyword or None

    return workspace.remember(("ahead", _key(**controls.timing(inquiry_of().whole)), horizon), compute)


def explanation() -> Explanation:
    asked, posed, ahead = workspace.asked(), inquiry_of().whole, known_ahead(shortlist_of())
    return computed(
        "result",
        explain,
        READY,
        asked.target,
        # Without names, those that are known ahead would be the only drivers.
        inquiry_of().drivers if ahead and _drivers() is None else _drivers(),
        doing="Timing the leads and testing the forecasts…",
        horizon=asked.horizon(posed.step),
        ahead=ahead,
        holidays=foresight.holidays(),
        **controls.timing(posed),
        **_preparation(),
    )
