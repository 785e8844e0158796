"""Every page on every built-in example."""

import pytest

from lagviz.examples.catalogue import EXAMPLES
from tests.visit import PAGES, Visit

# One small example belongs to the quick tests. The large ones make every model slow.
MARKS = {"economy": []} | dict.fromkeys(["field", "sea", "rivers", "airport", "pressure"], pytest.mark.long)
CASES = [pytest.param(name, marks=MARKS.get(name, pytest.mark.slow)) for name in EXAMPLES]


@pytest.mark.parametrize("example", CASES)
def test_every_page_has_a_result_for_every_example(example):
    visit = Visit().set("data_set", example)
    for page in PAGES:
        assert visit.go(page).charts
        assert not visit.app.error
        assert not visit.app.warning
