"""A file that is ambiguous, faulty or too large gets a message that names the cause."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_series_equal

import pypartsm as pts
from tests.io.samples import GAS, read, refused, table


class TestAmbiguity:
    def test_several_value_columns(self):
        text = "date,a,B\n1960Q1,1,4\n1960Q2,2,5\n1960Q3,3,7\n"
        refused(text, "'a', 'B'", "column=")
        for column in ("B", "b", 3, "3"):
            assert read(text, column).tolist() == [4, 5, 7]
        refused(text, "no column 'c'", "'date', 'a', 'B'", column="c")
        refused(text.replace("B", "a"), "2, 3 are all named", column="a")

    def test_several_date_columns(self):
        text = "made,paid,y\n1960Q1,1960Q2,1\n1960Q2,1960Q3,2\n"
        refused(text, "'made', 'paid'", "time=")
        assert str(read(text, time="paid").index[0]) == "1960Q2"

    def test_day_or_month_first(self):
        text = "date,y\n01/01/2024,1\n01/02/2024,2\n01/03/2024,3\n"
        refused(text, "'01/02/2024' (line 3)", "2024-02-01 or 2024-01-02", "dayfirst=")
        assert str(read(text, dayfirst=True).index[-1]) == "2024-03"
        assert read(text, dayfirst=False).index[-1] == pd.Timestamp("2024-01-03")

    @pytest.mark.parametrize(("sep", "cell"), [(",", '"{},{}"'), ("\t", "{},{}"), (";", "{}.{}")])
    def test_decimals_or_thousands(self, sep, cell):
        text = f"date{sep}y\n1960Q1{sep}{cell.format(1, 234)}\n1960Q2{sep}{cell.format(5, 678)}\n"
        refused(text, "two ways", "line 2", "decimal=")
        mark, other = ",." if "," in cell else ".,"
        assert read(text, decimal=mark).tolist() == [1.234, 5.678]
        assert read(text, decimal=other).tolist() == [1234, 5678]

    def test_evidence_settles_the_mark(self):
        assert read("date;y\n1960Q1;987\n1960Q2;1.012\n").tolist() == [987, 1012]
        assert read("date;y\n1960Q1;0.987\n1960Q2;1.012\n").tolist() == [0.987, 1.012]
        assert read("date;y;z\n1960Q1;2.987;1,5\n1960Q2;1.012;2\n", "y").tolist() == [2987, 1012]
        assert read("date,y\n1960Q1,4.792\n1960Q2,4.955\n").tolist() == [4.792, 4.955]

        refused("date,y\n1960Q1,987\n1960Q2,1.012\n", "two ways")

    def test_one_number_or_two_columns(self):
        refused("12,5\n17,25\n11,5\n", "decimal=")
        assert read("12,5\n17,25\n11,5\n", decimal=",").tolist() == [12.5, 17.25, 11.5]

        assert read("x,y\n12,5\n17,25\n11,5\n", "y").tolist() == [5, 25, 5]

    def test_quarters_or_months(self):
        refused("t,y\n1960:1,1\n1960:2,2\n1960:3,3\n", "period=")
        assert str(read("t,y\n1960:1,1\n1960:2,2\n1960:3,3\n", period=12).index[-1]) == "1960-03"

    def test_an_empty_line_among_undated_values(self):
        refused("y\n1\n2\n\n4\n", "line 4", "NA")
        refused("y\n1\n2\n  \n4\n", "line 4", "NA")
        with pytest.warns(pts.InputWarning):
            np.testing.assert_array_equal(read('y\n1\n2\n""\n4\n'), [1, 2, np.nan, 4])


@pytest.mark.parametrize(
    ("old", "new", "fragment"),
    [
        ("1961Q1,160.1", "1961Q1,16O.1", "'16O.1' (line 4)"),
        ("1961Q1,160.1", "1961Q1,160.1\u00b9", "line 4"),
        ("1961Q1,160.1", "1961Q1,inf", "line 4"),
        ("1961Q1,160.1", "1961Q1,160,1", "line 4"),
        ("1961Q1,160.1", '1961Q1,"160,1"', "line 4"),
        ("1961Q1,160.1", '1961Q1,"160.1', "quote on line 4"),
        ("1961Q1,160.1", "1961Q1,160.1%", "mixes units"),
        ("1961Q1", "", "line 4"),
        ("1961Q1", "date,another\n1961Q1", "line 4"),
        ("1986Q3", "Q3", "line 106"),
        ("1961Q1", "1961Q5", "'1961Q5' (line 4)"),
        ("1961Q1", "1961-01-01", "line 4"),
        ("1961Q1", "1961Q2", "Repeated dates: 1961Q2"),
        ("1960Q3", "196OQ3", "'196OQ3' (line 2)"),
        ("1960Q3", "", "line 2"),
        ("1986Q3", "1986Q3 or so", "line 106"),
        ("1986Q3", "", "line 106"),
        ("Q", " term ", "start="),
    ],
)
def test_a_faulty_row_is_named_and_never_skipped(old, new, fragment):
    refused(table().replace(old, new), fragment)


@pytest.mark.parametrize(
    ("content", "fragment"),
    [
        (" \n", "empty"),
        ("date,value\n", "holds no data"),
        ("date\n1960Q1\n1960Q2\n", "no values"),
        ("date,y\n1960Q1,\n1960Q2,\n", "no values"),
        ("y\n1\n2\n3x\n", "'3x' (line 4)"),
        ("year,y\n2001,1\n2001,2\n2002,3\n", "Repeated"),
        ("date,y\n2021-02-28,1\n2021-02-29,2\n", "'2021-02-29' (line 3)"),
        (
            "date,y\n" + "".join(f"{d:%d-%b},1\n" for d in pd.date_range("2021", periods=365)),
            "without a year",
        ),
        ("date a b\n1960Q1 1 2\n1960Q2 3\n1960Q3 4 5\n", "line 3"),
        ("<!DOCTYPE html><p>Not found</p>", "HTML"),
        ('[{"date": "1960Q1", "y": 1}]', "JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text"),
        (gzip.compress(table().encode(), mtime=0)[:-40], "damaged"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_files_without_a_series(content, fragment):
    refused(content, fragment)


def test_paths_and_archives(tmp_path):
    with zipfile.ZipFile(tmp_path / "gas.zip", "w") as archive:
        archive.writestr("gas.csv", table())
    for name in ("gas.csv", "gas.csv.gz", "gas.csv.bz2", "gas.csv.xz"):
        GAS.to_csv(tmp_path / name)
    for path in tmp_path.iterdir():
        assert_series_equal(pts.read_series(path), GAS)
    for path, message in (
        (tmp_path / "absent.csv", "absent.csv: No such file"),
        (tmp_path, "Check the path"),
    ):
        with pytest.raises(pts.InputError, match=message):
            pts.read_series(path)


def test_limits(monkeypatch):
    refused("1," * 30_000 + "\n", "20,000 columns")
    refused("1," * 10_000 + "\n" + "1,2\n" * 5_000, "40,000,000 cells")
    monkeypatch.setattr("pypartsm.io.limits.MAX_CELLS", 1000)
    refused(("1," * 600 + "1\n") * 2, "2 rows and 601 columns")
    monkeypatch.setattr("pypartsm.io.limits.MAX_BYTES", 10**6)
    refused(gzip.compress(b"1\n" * 10**6), "limit of 1 MB")


@given(st.lists(st.floats(-1e100, 1e100), min_size=2, max_size=30), st.sampled_from(["Q", "M"]))
def test_what_pandas_writes_comes_back_exactly(values, freq):
    series = pd.Series(values, pd.period_range("1999-11", periods=len(values), freq=freq), name="y")
    assert_series_equal(read(series.to_csv()), series, check_exact=True)


@pytest.mark.filterwarnings("ignore::pypartsm.InputWarning")
@given(
    st.lists(
        st.sampled_from([*',;\t\n\n\n" -.', "1960", "1961", "Q1", "1", "2", "Jan", "year", "NA"]), max_size=30
    )
)
def test_any_text_gives_a_series_or_an_input_error(pieces):
    try:
        found = read("".join(pieces))
    except pts.InputError:
        return
    assert np.isfinite(found.iloc[[0, -1]]).all()
