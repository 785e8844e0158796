import dataclasses
import json
import pickletools
import subprocess
import sys
import zlib
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagviz
from lagviz.data.fill_marks import remembered_fills
from lagviz.keeping.encoding import DamagedError, UnkeepableError, decoded, encoded, key_text
from lagviz.models.registry import build
from lagviz.models.trial import Trial
from tests.support import ROOT, panel
from tests.visit import with_gaps

DAYS = pd.date_range("2024-03-29", periods=3, name="day")
MIXED = pd.DataFrame(
    {
        "count": [1, 2, 3],
        "text": ["a", None, "=1+1"],
        "anything": np.array([(1, 2), "b", None], object),
        "kind": pd.Categorical(["x", "y", "x"], ordered=True),
        "whole": pd.array([1, None, 3], "Int64"),
        "when": DAYS.tz_localize("Europe/Amsterdam"),
    }
).set_axis(["r", "r", "s"])


def content(value):
    return bytearray(b"".join(encoded(value)))


def assert_same(found, wanted):
    assert type(found) is type(wanted)
    if isinstance(wanted, pd.DataFrame):
        pd.testing.assert_frame_equal(found, wanted, check_exact=True, check_index_type=True)
    elif isinstance(wanted, pd.Series):
        pd.testing.assert_series_equal(found, wanted, check_exact=True, check_index_type=True)
    elif isinstance(wanted, pd.Index):
        pd.testing.assert_index_equal(found, wanted, exact=True)
    elif isinstance(wanted, np.ndarray):
        np.testing.assert_array_equal(found, wanted, strict=True)
    elif dataclasses.is_dataclass(wanted):
        for each in dataclasses.fields(wanted):
            assert_same(getattr(found, each.name), getattr(wanted, each.name))
    elif isinstance(wanted, dict):
        assert_same(list(found.items()), list(wanted.items()))
    elif isinstance(wanted, list | tuple):
        for pair in zip(found, wanted, strict=True):
            assert_same(*pair)
    else:
        assert repr(found) == repr(wanted)


@given(
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.binary(),
        lambda parts: st.lists(parts) | st.tuples(parts, parts) | st.dictionaries(st.integers(), parts),
        max_leaves=10,
    )
)
def test_plain_values_come_back(value):
    assert_same(decoded(content(value)), value)


@pytest.mark.parametrize(
    "value",
    [
        MIXED,
        MIXED[:0],
        pd.DataFrame(index=DAYS),
        pd.DataFrame(np.eye(3), pd.MultiIndex.from_arrays([DAYS, [1, 2, 3]]), ["a", "b", "c"]),
        pd.DataFrame({"a": ["x"], "b": ["y"]}, dtype=object),
        pd.Series([1.0, np.nan, -np.inf], DAYS, name=("a", 1)),
        pd.date_range("2020-01-15", periods=3, freq=pd.DateOffset(months=3)),
        pd.timedelta_range(0, periods=3, freq="h"),
        [np.zeros((0, 3)), np.arange(12).reshape(3, 4)[::2, ::-1], np.array(True), np.array(["ab"])],
        [np.float32(1.5), np.datetime64("2020-01-01"), pd.NaT, pd.NA, range(1, 9, 2), slice(None, 3), {1, 2}],
        [DAYS[0], MIXED["when"].iloc[2], DAYS[1] - DAYS[0], pd.offsets.MonthBegin(2)],
        [date(2020, 1, 1), timedelta(1, 2, 3), pd.DateOffset(years=1)],
    ],
)
def test_tables_and_times_come_back(value):
    assert_same(decoded(content(value)), value)


def test_an_array_keeps_its_order_in_memory_and_is_stored_once():
    array = np.asfortranarray(np.random.default_rng(0).random((100, 100)))
    kept = content([array, array[:]])
    assert len(kept) < 1.01 * array.nbytes
    assert all(each.flags.f_contiguous and (each == array).all() for each in decoded(kept))


@pytest.mark.parametrize(
    "compute",
    [
        lambda data: lagviz.backtest(data, "auto", horizon=3),
        lambda data: lagviz.sweep(data, "knn", p=2),
        lambda data: lagviz.explain(data, "s1", ["s0"]),
        lagviz.links,
    ],
)
def test_a_result_comes_back_whole(compute):
    result = compute(panel(150, 3))
    found = decoded(content(result))
    assert found.finding == result.finding
    assert lagviz.plot(found).to_json() == lagviz.plot(result).to_json()


def test_prepared_series_still_know_where_they_were_filled():
    prepared = lagviz.prepare(lagviz.Dataset(with_gaps(panel().values)), fill="linear")
    found = decoded(content(prepared))
    assert_same(found, prepared)
    assert remembered_fills(found.values["s0"], found.values[["s0"]])["s0"].equals(prepared.filled["s0"])


def test_equal_keys_have_one_text_in_any_process_and_other_keys_another():
    key = "('fit', frozenset('abcdef'), build('knn', 3, k=2), Trial(7), range(3), b'x')"
    imports = "from tests.keeping.test_encoding import *"
    other = subprocess.check_output([sys.executable, "-c", f"{imports}; print(key_text({key}))"], cwd=ROOT)
    assert other.decode().strip() == str(key_text(eval(key)))
    assert key_text(np.int64(3)) == key_text(3)
    keys = [build("knn", 3, k=2), build("corr", 3, k=2), build("knn", 3, k=1), Trial(7), Trial(6), b"a", b"b"]
    assert len(set(map(key_text, keys))) == len(keys)


@pytest.mark.parametrize("value", [print, lambda: 0, object(), dict, ROOT, lagviz.InputError("a")])
def test_what_is_no_data_is_refused(value):
    with pytest.raises(UnkeepableError):
        encoded([value])


@pytest.mark.parametrize(
    "offset",
    [
        pd.offsets.CustomBusinessDay(holidays=["2024-01-02"]),
        pd.offsets.BusinessHour(start="07:00"),
        pd.offsets.Easter(),
    ],
)
def test_a_frequency_that_would_come_back_as_another_is_refused(offset):
    with pytest.raises(UnkeepableError):
        encoded(offset)


def test_any_changed_or_missing_byte_is_noticed():
    whole = content({"a": np.arange(3.0)})
    with pytest.raises(ValueError):
        list(pickletools.genops(bytes(whole)))
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            with pytest.raises(DamagedError):
                decoded(damaged)


@pytest.mark.parametrize(
    "tree",
    [
        ["class", "pathlib:Path"],
        ["object", "lagviz.keeping.folder:Path", None, ["dict"]],
        ["record", "lagviz.keeping.folder:remove"],
        ["array", 0, "O", [0], False],
        ["unknown"],
    ],
)
def test_a_file_can_name_only_the_classes_of_lagviz(tree):
    text = json.dumps(tree).encode()
    file = content(None)[:8] + len(text).to_bytes(8) + text
    with pytest.raises(DamagedError):
        decoded(file + zlib.crc32(file).to_bytes(4))
