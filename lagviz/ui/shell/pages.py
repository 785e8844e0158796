"""The pages, in the order of the menu. Navigation, the tour and working ahead all go by this list."""

from collections.abc import Callable
from dataclasses import dataclass

from lagviz.ui.pages import error_map, selection
from lagviz.ui.pages.drivers import page as drivers
from lagviz.ui.pages.effect import fitted as effect
from lagviz.ui.pages.forecast import page as forecast
from lagviz.ui.session.tab import Takes


@dataclass(frozen=True)
class Page:
    """`name` is its address, and its script in `pages/`.

    Attributes:
        ahead: its costly work, which draws nothing; and `later`, what it may go on to be asked for.
        then: the pages that tend to be opened after it, the likeliest first.
        tour: its place in the tour of the default example, and what is said there.
        asks: whether the question stands under its title.
    """

    name: str
    group: str
    takes: Takes
    ahead: Callable[[], object] | None = None
    later: Callable[[], object] | None = None
    then: tuple[str, ...] = ()
    tour: tuple[int, str] | None = None
    asks: bool = True

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize()


_PAGES = (
    Page(
        "data",
        "Answer",
        "source",
        then=("drivers", "forecast"),
        asks=False,
        tour=(
            0,
            "These are simulated virus loads at 64 plants. Each town repeats its city a few days later. "
            "Does lagviz find that out?",
        ),
    ),
    Page(
        "drivers",
        "Answer",
        "cleaned",
        drivers.compute_ahead,
        then=("forecast",),
        tour=(
            1,
            "The quick answer. With one variable, it asks which few plants would do for all: the cities, "
            "which come first. With two, it times the lead and tests the forecast.",
        ),
    ),
    Page("effect", "Answer", "cleaned", effect.compute_ahead, then=("forecast",)),
    Page(
        "forecast",
        "Answer",
        "target",
        forecast.compute_ahead,
        forecast.compute_other_models,
        ("error_map",),
        (7, "What comes next. Under it is the honest test, on rows that no fit has seen."),
    ),
    Page(
        "report",
        "Answer",
        "source",
        tour=(8, "Pin any figure, and it comes here to caption and export. Your own file goes in on Data."),
    ),
    Page(
        "prepare",
        "Lags",
        "question",
        then=("forecast", "selection"),
        tour=(
            2,
            "The loads are skewed and have gaps, so the recipe takes the log and fills them. Later pages "
            "use the result.",
        ),
    ),
    Page(
        "correlations",
        "Lags",
        "question",
        tour=(
            3,
            "One pair first. The raw correlation is smeared over many lags. That of the shocks leaves the "
            "true one standing.",
        ),
    ),
    Page(
        "lead_and_lag",
        "Lags",
        "question",
        then=("selection",),
        tour=(
            4,
            "Now all pairs at once. A blue mark means that the row leads the column, and the cities’ rows "
            "are blue. Switch to direct links, and only theirs are left.",
        ),
    ),
    Page("lag_regression", "Lags", "question", then=("selection",)),
    Page(
        "selection",
        "Models",
        "target",
        selection.compute_ahead,
        then=("error_map", "forecast"),
        tour=(
            5,
            "Do other sites help a forecast? A few do. Too many make it worse, until there are far more "
            "variables than rows. Click a point to use that model.",
        ),
    ),
    Page(
        "network",
        "Models",
        "target",
        then=("error_map", "forecast"),
        tour=(6, "That model as arrows. They run from each city to its towns, as they were planted."),
    ),
    Page("error_map", "Models", "target", error_map.compute_ahead, then=("forecast",)),
    Page("forgetting", "Models", "question"),
    Page("irregular_sampling", "More", "target"),
    Page("fields", "More", "target"),
    Page("lab", "More", "source", asks=False),
)
PAGES = {page.name: page for page in _PAGES}
HOME = _PAGES[0]
