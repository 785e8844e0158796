import numpy as np
import pandas as pd
import pytest

import lagviz
from benchmarks.driven import at_sites, moving_together, quick_lead
from lagviz.drivers.sentinel_search import sites_of
from lagviz.question.posed import pose


def groups(seed=0, rows=400):
    """Three sources, each repeated with noise two days later by four other sites."""
    rng = np.random.default_rng(seed)
    sources = moving_together(rng, rows, 3, 0.5, shared=0)
    towns = np.roll(sources, 2, axis=0).repeat(4, axis=1) + rng.normal(0, 0.5, (rows, 12))
    names = [*(f"town {at}" for at in range(12)), "A", "B", "C"]
    return pd.DataFrame(np.hstack([towns, sources]), pd.date_range("2020-01-01", periods=rows), names)


def test_the_sources_are_the_sentinels():
    result = lagviz.sentinels(groups())
    assert sorted(result.chosen) == ["A", "B", "C"]
    # What is left is the towns' own noise.
    assert result.gain == pytest.approx(1 - 0.5 / np.sqrt(1.25), abs=0.05)
    assert result.finding.startswith("3 series predict the other 12 series")
    assert list(result.table.index) == list(range(8)) and result.table.loc[0, "test_error"] == 1


def test_totals_that_are_not_recognised_can_be_declared():
    totals = groups().cumsum()
    declared, new = lagviz.sentinels(totals, cumulative=True), lagviz.sentinels(totals.diff())
    pd.testing.assert_frame_equal(declared.table, new.table)
    assert lagviz.sentinels(totals).gain != pytest.approx(new.gain)
    with pytest.raises(lagviz.InputError, match="True, False or None"):
        lagviz.sentinels(totals, cumulative="yes")


def test_the_test_rows_do_not_choose():
    changed = groups()
    changed.iloc[280:] = np.random.default_rng(1).normal(size=(120, 15))
    before, after = lagviz.sentinels(groups()), lagviz.sentinels(changed)
    assert before.table[["site", "validation_error"]].equals(after.table[["site", "validation_error"]])
    assert after.finding.startswith("No few series")


def test_the_quick_search_is_the_plain_one():
    values = groups().mask(np.random.default_rng(0).random((400, 15)) < 0.2)
    posed = pose(at_sites(v=values.to_numpy()), "v", [])
    panel = sites_of(posed.target, posed.step)[0]
    plain = [np.nansum(panel.errors([12, 3, site], test=False) ** 2, axis=0) for site in (0, 7, 14)]
    np.testing.assert_allclose(panel._squares_with_each([12, 3], [0, 7, 14]), plain)


@pytest.mark.slow
@pytest.mark.parametrize("memory", [0.7, 1])
def test_unrelated_sites_seldom_predict_each_other(memory):
    noise = (moving_together(np.random.default_rng(seed), 300, 8, memory, shared=0) for seed in range(30))
    assert (
        np.mean([not lagviz.sentinels(pd.DataFrame(each)).finding.startswith("No few") for each in noise])
        <= 0.1
    )


def test_it_needs_one_variable_at_several_sites():
    two = quick_lead(np.random.default_rng(0), 3)
    with pytest.raises(lagviz.InputError, match="Name one of x and y"):
        lagviz.sentinels(two)
    assert lagviz.sentinels(two, "x").variable == "x"
    with pytest.raises(lagviz.InputError, match="3 sites or more"):
        lagviz.sentinels(groups().iloc[:, :2])
