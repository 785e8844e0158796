"""Numbers, flags and gap codes, in the ways that files spell them."""

import numpy as np
import pandas as pd
import pytest

import lagviz
from tests.support import mentions


def column(*cells, **hints):
    data = lagviz.read("t;a\n" + "".join(f"{at};{cell}\n" for at, cell in enumerate(cells)), **hints)
    return [None if np.isnan(value) else value for value in data.values["a"]], data.notes


@pytest.mark.parametrize(
    ("cells", "expected", "note"),
    [
        (["78115 b", "12.5*", "7 (p)", ": c", "3"], [78115, 12.5, 7, None, 3], "Flags"),
        (["<10", "14", "> 90", "< 0.5"], [5, 14, 90, 0.25], "below a limit"),
        (["1.2k", "3", "4", "5"], [None, 3, 4, 5], "not numbers"),
        (["1 234,5", "1'000", "(3,5)", "12 %", "€ 4"], [1234.5, 1000, -3.5, 12, 4], None),
        (["4.7-", "3", "1,200.5-"], [-4.7, 3, -1200.5], None),
        (["85,25K", "-", "1,5M", "950"], [85_250, None, 1.5e6, 950], "thousands, millions"),
        (["1,085.25K", "NA", "2.5B", "shut"], [1_085_250, None, 2.5e9, None], "thousands, millions"),
        (["4.7#", "3", "5"], [4.7, 3, 5], "Flags"),
        ([*map(str, range(20, 32)), "-1", "-1"], [*range(20, 32), None, None], "gap codes"),
        ([*(f"1,{at}00" for at in range(10)), "987"], [*range(1000, 2000, 100), 987], "thousands marks"),
        (["1.234.567", "1.234", "12"], [1234567, 1234, 12], None),
        (["1.234", "2.500", "3.125"], [1.234, 2.5, 3.125], "not as thousands"),
        (["-99.99", "24.5", "26.1"], [None, 24.5, 26.1], "gap codes"),
        (["-999", "-3", "2", "-888", "1"], [None, -3, 2, None, 1], "gap codes"),
        (["9999", "3", "5", "4", "6", "8"], [None, 3, 5, 4, 6, 8], "gap codes"),
        (["-200", "3", "5", "-200", "4", "6", "8"], [None, 3, 5, None, 4, 6, 8], "gap codes"),
        (["-1", "0", "35", "-1", "4", "6", "8"], [-1, 0, 35, -1, 4, 6, 8], None),
        (["-200", "-150", "30", "-200", "-90", "6", "80"], [-200, -150, 30, -200, -90, 6, 80], None),
        (["999", "870", "650", "999", "400", "910", "700"], [999, 870, 650, 999, 400, 910, 700], None),
    ],
)
def test_numbers_flags_limits_and_codes(cells, expected, note):
    values, notes = column(*cells)
    assert values == expected
    assert mentions(notes, note) if note else (len(notes) == 1 and notes[0].startswith("Used"))


def test_detected_codes_can_be_undone_and_a_doubtful_point_is_asked():
    assert column("-999", "3", "4", missing=[])[0] == [-999, 3, 4]
    with pytest.raises(lagviz.InputError, match="decimals or thousands"):
        column("987", "1.234", "2.001")
    assert column("987", "1.234", decimal=",")[0] == [987, 1234]


def test_a_blank_in_one_column_is_a_gap_and_one_between_spaces_is_never_guessed():
    assert lagviz.read("a\n1\n5\n\n2\n7\n").values["a"].isna().tolist() == [False, False, True, False, False]
    data = lagviz.read("t a b\n1 10.5 3\n2 4\n3 7 1.25\n4 8 2\n")
    assert data.values["a"].to_dict() == {1: 10.5, 3: 7, 4: 8}
    assert mentions(data.notes, "do not show which", "row 3")


@pytest.mark.parametrize(
    ("cells", "gaps"),
    [
        ([-1] * 9 + [0, 0, 0, 0, 0, 3, 0, 1, 2, 0, 7], 9),
        ([0, 0, 0, 0, 0, 3, 0, 1, 2, 0, 7] + [-1] * 4, 4),
        ([0, 3, 0, 1, 0, -1, -1, -1, 0, 2, 0, 7], 3),
        ([0, 0, 3, 0, 1, -1, -1, -1, 0, 2, 0, 7], 0),
        ([0.2, -1, 3.5, -1, 0, 7.25, -1, 4.5], 3),
        ([-1, -1, -1, 0, 0, 1, 1, 2, 2, 2, 3, 4], 0),
        ([-1] * 9 + [1] * 4, 0),
        ([-1] * 9 + [0, 3, -0.5, 1, 2], 0),
    ],
)
def test_minus_one_is_a_gap_where_a_series_that_is_never_negative_dwells_on_it(cells, gaps):
    values, notes = column(*cells)
    assert values == [None if gaps and cell == -1 else cell for cell in cells]
    assert mentions(notes, "gap codes") == bool(gaps)


def buoy(**columns):
    times = pd.date_range("2019-01-01", periods=40, freq="h")
    table = pd.DataFrame({"WSPD": 3 + np.arange(40) % 7 / 2, **columns}, times.strftime("%Y %m %d %H %M"))
    names, units = (" ".join(row) for row in (table.columns, ["m"] * table.shape[1]))
    rows = (f"{time} " + " ".join(f"{cell:6.2f}" for cell in row) for time, row in table.iterrows())
    return lagviz.read("\n".join([f"#YY MM DD hh mm {names}", f"#yr mo dy hr mn {units}", *rows]))


@pytest.mark.parametrize("code", [99, 999, 99.9])
def test_a_column_of_nothing_but_nines_is_a_sensor_that_was_never_fitted(code):
    data = buoy(WVHT=code)
    assert list(data.values) == ["WSPD"]
    assert mentions(data.notes, "gap codes", f"{code} (40 values in WVHT)")


def test_nines_that_repeat_beyond_a_wide_range_are_gaps_and_those_within_one_are_not():
    directions, pressures = np.arange(40) * 9.0, np.arange(40) + 980.0
    coded = np.where(np.arange(40) % 8 == 1, 999, directions)
    values = buoy(WDIR=coded, PRES=pressures, VIS=99).values
    assert values["WDIR"].isna().tolist() == list(coded == 999)
    assert values["WDIR"].iloc[11] == 99 and values["PRES"].tolist() == list(pressures)


def test_a_steady_99_among_percentages_is_one():
    assert buoy(Ede=99, Oss=np.linspace(80, 97, 40)).values["Ede"].tolist() == [99] * 40
    assert column("99", "99", "99")[0] == [99] * 3
