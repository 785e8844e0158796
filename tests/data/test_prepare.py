import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagviz
from lagviz.data.descriptions import readiness
from lagviz.data.panel import as_panel
from lagviz.data.prepare import apply_recipe
from lagviz.data.recipe import Recipe
from lagviz.data.suggestions import repairs, suggest, with_suggestions
from lagviz.data.timegrid import infer_step
from tests.support import mentions, panel, rain_and_flow

NAN = np.nan


def daily(**columns):
    frame = pd.DataFrame(columns, dtype=float)
    return lagviz.Dataset(frame.set_axis(pd.date_range("2024-01-01", periods=len(frame))))


@pytest.mark.parametrize(
    ("values", "steps", "expected"),
    [
        ([1, 2, 3, 4], {"start": "2024-01-02", "end": "2024-01-03"}, [2, 3]),
        ([1, 50, -3, 4], {"accept": {"A": (0, 10)}}, [1, NAN, NAN, 4]),
        ([0, 100], {"zero_to": 0.1, "log10": True}, [-1, 2]),
        ([1, 3, NAN, NAN, 5], {"step": "2D"}, [2, NAN, 5]),
        ([1, 3, NAN, NAN, 5], {"step": "2D", "aggregate": "sum"}, [4, NAN, 5]),
        ([NAN, 1, NAN, NAN, 4, NAN], {"fill": "linear"}, [1, 1, 2, 3, 4, 4]),
        ([NAN, 1, NAN, NAN, 4, NAN], {"fill": "last"}, [1, 1, 1, 1, 4, 4]),
        ([3, 5, 10, 0], {"smooth": 3}, [3, 4, 6, 5]),
        ([1, 2, 4, 8], {"difference": 1}, [1, 2, 4]),
        ([1, 2, 4, 8], {"difference": 2}, [3, 6]),
        ([1, 10, 3, 12, 7, 7], {"season": 2, "base_end": "2024-01-04"}, [-1, -1, 1, 1, 5, -4]),
        ([1, 2, 3, 12, 102], {"standardise": True}, [-1, 0, 1, 10, 100]),
        ([1, NAN, 100], {"log10": True, "fill": "linear", "smooth": 2}, [0, 0.5, 1.5]),
    ],
)
def test_each_step_by_hand(values, steps, expected):
    ready = lagviz.prepare(daily(a=values), **steps)
    np.testing.assert_allclose(ready.values["a"], expected)
    assert ready.notes


def test_nothing_happens_by_default():
    data = daily(a=[0, NAN, 2])
    pd.testing.assert_frame_equal(lagviz.prepare(data).values, data.values)


def test_a_line_is_straight_in_time_not_in_rows():
    data = lagviz.Dataset(pd.DataFrame({"a": [0, NAN, 10]}, [0.0, 0.77, 10.0]))
    assert lagviz.prepare(data, fill="linear").values["a"].iloc[1] == pytest.approx(0.77)


@pytest.mark.slow
@given(st.integers(0, 999), st.floats(0, 0.8), st.sampled_from(["linear", "last"]))
def test_filling_marks_exactly_the_gaps_and_changes_nothing_else(seed, share, fill):
    values = panel(40, 3, seed).values
    data = lagviz.Dataset(values.mask(np.random.default_rng(seed).random(values.shape) < share))
    before = data.values.copy()
    ready = lagviz.prepare(data, fill=fill)
    assert ready.values.notna().all(axis=None)
    pd.testing.assert_frame_equal(ready.values.mask(ready.filled), before)
    pd.testing.assert_frame_equal(ready.raw.values, before)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({"log10": True}, r"Zero has no logarithm: 1 value in b\. Replace zeros"),
        ({"log10": True, "zero_to": -1}, "negative number has no logarithm: 1 value in b"),
        ({"drop": ["bb"]}, "Did you mean b"),
        ({"drop": ["A", "B"]}, "Keep at least one"),
        ({"start": "2030-01-01"}, "between 2024-01-01 and 2024-01-03"),
        ({"step": "often"}, "such as 15min"),
        ({"step": "1ms"}, "longer step"),
        ({"fill": "cubic"}, "one of linear, spline, gp, last, ar"),
        ({"difference": 3}, "Shorten it"),
        ({"season": 2}, "under two cycles"),
    ],
)
def test_a_step_that_cannot_work_names_the_remedy(steps, message):
    with pytest.raises(lagviz.InputError, match=message):
        lagviz.prepare(daily(a=[1, 2, 3], b=[4, 0, 6]), **steps)


def test_a_scale_learnt_past_the_training_rows_is_pointed_out():
    ready = lagviz.prepare(panel(), standardise=True, base_end="2024-04-20")
    assert mentions(lagviz.sweep(ready, p=2, as_known=False).notes, "past the training period")


@pytest.mark.parametrize(
    ("times", "span"),
    [
        (pd.date_range("2024-01-01", periods=9, freq="MS"), "2 months"),
        (pd.date_range("2024-01-01", periods=9, freq="QE"), "2 quarters"),
        (pd.date_range("2024-01-01", periods=30, freq="B"), "2 weekdays"),
        (pd.date_range("2024-01-01", periods=9, freq="15min").delete(3), "30 minutes"),
        (pd.Index([1950.0, 1950.083, 1950.167, 1950.25]), "2 steps"),
    ],
)
def test_lags_carry_the_unit_of_the_step(times, span):
    assert infer_step(times).span(2) == span


def test_suggestions_make_skewed_uneven_samples_fit_for_models():
    random = np.random.default_rng(0)
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(random.exponential(1.4, 300).cumsum(), "D")
    values = pd.DataFrame(random.lognormal(3, 1, (300, 3)), times.round("s"))
    values.iloc[5, 0] = 0
    data = lagviz.Dataset(values)
    recipe = with_suggestions(Recipe(), suggest(data))
    assert recipe == Recipe(zero_to=1, log10=True, step="1D", fill="linear")
    ready = apply_recipe(data, recipe)
    assert as_panel(ready).step.span(1) == "1 day"
    assert suggest(ready) == []


def test_clean_data_gets_no_suggestions():
    assert suggest(panel()) == []


@pytest.mark.parametrize(("low", "changes"), [(0, {"zero_to": 10}), (-1, {"log10": False})])
def test_a_failing_log_can_be_repaired(low, changes):
    assert [each.changes for each in repairs(daily(a=[20, 30, low, 50]), Recipe(log10=True))] == [changes]


def test_totals_of_partial_steps_are_pointed_out():
    weeks = [1.0] * 28
    assert not mentions(lagviz.prepare(daily(a=weeks), step="1W", aggregate="sum").notes, "too low")
    for values in (weeks[:-2], [*weeks[:9], NAN, *weeks[10:]]):
        assert mentions(
            lagviz.prepare(daily(a=values), step="1W", aggregate="sum").notes, "too low", "1 value in a"
        )
    assert not mentions(lagviz.prepare(daily(a=[1.0] * 366), step="1MS", aggregate="sum").notes, "too low")


def test_copied_ends_are_not_counted_as_lines():
    notes = lagviz.prepare(daily(a=[1, NAN, 3, NAN, NAN]), fill="linear").notes
    assert mentions(notes, "straight lines", "1 value in a")
    assert mentions(notes, "copied outward", "2 values in a")


def test_series_that_end_early_are_suggested_for_dropping_and_named_in_scores():
    values = panel().values
    data = lagviz.Dataset(values.assign(s4=values["s4"][:90]))
    assert {"drop": ("s4",)} in [each.changes for each in suggest(data)]
    notes = lagviz.backtest(lagviz.prepare(data, fill="last", smooth=2), as_known=False).notes
    assert mentions(notes, "errors mean nothing", "s4")


def test_records_that_follow_each_other_are_neither_cropped_nor_called_ready():
    values = panel(200, 5).values
    data = lagviz.Dataset(
        pd.concat([values.iloc[30 * at : 30 * at + 30 + 50 * (at == 4), at] for at in range(5)], axis=1)
    )
    assert [each.changes for each in suggest(data)] == [{"fill": "linear"}]
    assert "overlap too little" in readiness(lagviz.prepare(data, fill="last"), needs_steps=False)


def test_running_totals_become_new_counts_by_variable_or_for_all():
    data = rain_and_flow()
    flows = [name for name in data.values if name.endswith("flow")]
    totals = lagviz.Dataset(data.values.assign(**data.values[flows].cumsum()), data.sites)
    counts = lagviz.prepare(totals, cumulative={"Flow": True})
    np.testing.assert_allclose(counts.values, data.values[1:])
    assert mentions(counts.notes, "running totals", "flow")
    np.testing.assert_allclose(lagviz.prepare(data.values.cumsum(), cumulative=True).values, data.values[1:])
    known, plain = (lagviz.backtest(counts, "ar", as_known=each).rmse for each in (True, False))
    assert known == pytest.approx(plain)
    for wrong, message in (({"snow": True}, "no variable or series named"), ("yes", "must be True, False")):
        with pytest.raises(lagviz.InputError, match=message):
            lagviz.prepare(totals, cumulative=wrong)
