"""The wording of numbers."""

import pytest

from lagviz.core.phrases import percent


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (0.001, "under 1%"), (0.994, "99%"), (0.996, "over 99%"), (1, "100%"), (1.002, "100%")],
)
def test_a_share_reads_as_none_or_all_only_if_it_is(share, text):
    assert percent(share) == text
