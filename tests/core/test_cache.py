import pandas as pd
import pytest

from lagviz.core.cache import Cache, size_of
from tests.support import panel

VALUES = panel().values


@pytest.mark.parametrize(
    "table",
    [
        VALUES,
        VALUES.assign(gap=True, count=3, when=VALUES.index),
        VALUES.assign(name="Ede", count=pd.array(range(len(VALUES)), "Int32")),
        VALUES.stack().to_frame(),
        VALUES[[]],
    ],
    ids=["floats", "mixed", "pandas types", "two levels", "no columns"],
)
def test_a_table_has_the_size_that_pandas_gives_it(table):
    assert size_of(table) == table.memory_usage().sum()


def test_a_full_cache_drops_the_table_that_was_used_longest_ago():
    cache = Cache(max_bytes=int(2.5 * size_of(VALUES)))
    for key in "abac":
        cache.remember(key, VALUES.copy)
    assert [key for key in "abc" if cache.get(key) is not None] == ["a", "c"]
