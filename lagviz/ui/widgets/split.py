"""The split of the rows, which Drivers and the model pages share."""

from lagviz.data.split import Shares
from lagviz.ui.widgets.choices import Span

SPLIT_STEP = 5


def split_choice(usual: Shares) -> Span:
    """The validation period, in percent of the rows."""
    first, second = (round(100 * share) for share in usual)
    return Span("split", 20, 95, (first, second))


def chosen_shares(usual: Shares) -> Shares:
    first, second = split_choice(usual).value
    return min(first, second - SPLIT_STEP) / 100, second / 100
