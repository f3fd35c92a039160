"""Years that do not begin in January are dated by the calendar, or refused. They are never put out of order."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pypartsm as pts
from tests.io.samples import read, refused, table

pytestmark = pytest.mark.filterwarnings("error::pypartsm.InputWarning")


def months(first, count=36):
    return pd.Series(np.arange(1.0, count + 1), pd.period_range(first, periods=count, freq="M"))


def written(series, layout, heading, label="{end}", month="%b", sep=","):
    """The series in years that begin with its first month."""
    rows = []
    for place, (date, value) in enumerate(series.items()):
        begin = series.index[0].year + place // 12
        year = label.format(begin=begin, end=begin + 1, short=f"{(begin + 1) % 100:02}")
        rows.append((year, date.strftime(month), value))
    frame = pd.DataFrame(rows, columns=[heading, "month", "flow"])
    if layout == "grid":
        wide = frame.pivot(index=heading, columns="month", values="flow")
        return wide[frame["month"][:12]].to_csv(sep=sep)
    if layout == "sorted":
        frame = frame.sort_values([heading, "month"])
    return frame[:: -1 if layout == "newest first" else 1].to_csv(index=False, sep=sep)


def assert_same(found, series):
    assert list(found.items()) == list(series.items())


@pytest.mark.parametrize(
    ("layout", "month"), [("grid", "%b"), ("grid", "%m"), ("long", "%B"), ("newest first", "%m")]
)
@pytest.mark.parametrize(
    ("first", "heading", "label"),
    [
        ("2000-10", "Water year", "{end}"),
        ("2000-10", "water_year", "{end}"),
        ("2000-11", "WY", "{end}"),
        ("2000-10", "Year", "WY{end}"),
        ("1998-10", "Year", "WY{short}"),
        ("2018-04", "Year ending March", "{end}"),
        ("2018-04", "Year ending March", "FY{short}"),
        ("2018-04", "Fiscal year beginning", "{begin}"),
        ("2018-04", "Year", "{begin}/{short}"),
        ("2010-07", "Year", "{begin}-{short}"),
        ("1998-10", "Water year", "{begin}/{end}"),
        ("2018-04", "Year", "FY {begin}\u2013{short}"),
    ],
)
def test_the_file_says_how_years_are_named(layout, month, first, heading, label):
    if layout == "grid" and (label[0].isalpha() or label == "{begin}/{end}"):
        month = "%b"  # beside such labels, a header of numbers is taken for a row of values
    assert_same(read(written(months(first), layout, heading, label, month)), months(first))


@pytest.mark.parametrize(("heading", "label"), [("Water year", "{end}"), ("Year", "{begin}/{short}*")])
def test_other_shapes_of_a_grid(heading, label):
    series = months("2000-10")
    text = written(series, "grid", heading, label)
    assert_same(read(text.replace(",", " ")), series)
    assert_same(
        read(pd.read_csv(io.StringIO(text), header=None, dtype=str).T.to_csv(index=False, header=False)),
        series,
    )
    assert_same(read(written(series[:12], "grid", heading, label)), series[:12])


def test_two_years_across():
    rows = (
        f"{date:%b},{value},{value + 12}\n" for date, value in months("2000-10", 12).to_timestamp().items()
    )
    assert_same(read("Water year,2001,2002\n" + "".join(rows)), months("2000-10", 24))


def test_a_title_says_it():
    text = written(months("2000-10"), "grid", "Year")
    assert_same(read("Mean flow by water year\n" + text), months("2000-10"))
    refused("Water years beginning in October\n" + text, "ends or begins")


@pytest.mark.parametrize("layout", ["grid", "long"])
@pytest.mark.parametrize("heading", ["Year", "Fiscal year"])
def test_the_file_does_not_say(layout, heading):
    text = written(months("2000-04"), layout, heading)
    refused(text, "month 4", "start='2000-04' or start='2001-04'", "'Year ending' or 'Year beginning'")
    for first, words in (("2000-04", "Year ending"), ("2001-04", "Year beginning")):
        assert_same(read(text, start=first), months(first))
        assert_same(read(text.replace(heading, words)), months(first))
    refused(text, "start= cannot be used", start="1990-04")


def test_sorted_months_do_not_show_when_the_year_begins():
    text = written(months("2000-10"), "sorted", "water_year", month="%m")
    refused(text, "'Year ending September'")
    assert_same(read(text.replace("water_year", "Year ending September")), months("2000-10"))
    with pytest.warns(pts.InputWarning, match="read as calendar years"):
        read(text.replace("water_year", "fiscal_year"))


def test_quarters():
    assert str(read("Year,Q2,Q3,Q4,Q1\n2018/19,1,2,3,4\n").idxmax()) == "2019Q1"
    assert str(read("Fiscal year,Q1,Q2,Q3,Q4\n2018,1,2,3,4\n").idxmax()) == "2018Q4"
    with pytest.warns(pts.InputWarning, match="own numbers"):
        assert str(read("Year,Q1,Q2,Q3,Q4\n2018/19,1,2,3,4\n").idxmax()) == "2018Q4"


def test_days_of_water_years():
    series = pd.Series(np.arange(800.0), pd.date_range("2002-10-01", periods=800))
    text = table(
        series, lambda t: f"{t.year + (t.month > 9)},{t.month},{t.day}", header=("wy,month,day", "y")
    )
    assert_same(read(text), series)


def test_a_year_that_is_written_once():
    text = "month,y\n2019 Oct,1\nNov,2\nDec,3\nJan,4\nFeb,5\n"
    refused(text, "line 5", "calendar year")
    assert_same(read(text.replace("Jan", "2020 Jan")), months("2019-10", 5))


@given(st.lists(st.tuples(st.integers(0, 23), st.integers(2, 30)), min_size=2, max_size=3), st.booleans())
def test_series_that_begin_in_any_month(extents, water):
    whole = months("2000-10", 60)
    parts = [whole[:24], *(whole[skip : skip + count] for skip, count in extents)][not water :]
    rows = [
        (f"site {number}", date.year + (water and date.month > 9), date.month, value)
        for number, part in enumerate(parts)
        for date, value in part.items()
    ]
    frame = pd.DataFrame(rows, columns=["id", "water_year" if water else "year", "month", "y"])
    found = pts.read_panel(io.StringIO(frame.to_csv(index=False)), "id")
    assert list(zip(found["ds"], found["y"], strict=True)) == list(pd.concat(parts).items())
