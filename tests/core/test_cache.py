from concurrent.futures import ThreadPoolExecutor

import numpy as np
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


def test_a_value_too_large_to_keep_is_returned_and_pushes_nothing_out():
    cache = Cache(max_bytes=1000)
    cache.put("small", 1)
    assert len(cache.remember("large", lambda: np.zeros(1000))) == 1000
    assert (cache.get("small"), cache.get("large", "absent")) == (1, "absent")


def test_threads_that_push_out_each_others_entries_get_the_right_values():
    cache, keys = Cache(max_bytes=3000), np.random.default_rng(0).integers(8, size=1000).tolist()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda key: cache.remember(key, lambda: np.full(100, key))[0], keys)) == keys
    assert sum(cache.get(key) is not None for key in range(8)) == 3
