"""A column of a file and an index are read alike."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pypartsm as pts

SPELLINGS = {
    "M": ["%YM%m", "%b-%y", "%Y %b", "%B %Y", "%m/%Y", "%Y-%m", "%Y%m", "%Y年%m月"],
    "Q": ["%YQ%q", "Q%q %Y", "%Y-Q%q", "%Y:%q", "%qQ%y", "%Y%q", "%Y.%q"],
    "D": ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d", "%Y/%m/%d"],
    "h": ["%Y-%m-%d %H:%M", "%Y%m%d%H", "%Y%m%d/%H%M", "%Y%m%dT%H%M%S", "%d %b %Y %I:%M %p"],
}


def from_file(labels):
    return pts.read_series(io.StringIO("date;y\n" + "".join(f"{each};1\n" for each in labels))).index


@pytest.mark.parametrize(
    ("freq", "form"), [(freq, form) for freq, forms in SPELLINGS.items() for form in forms]
)
@settings(max_examples=4, derandomize=True, deadline=None)
@given(start=st.dates(pd.Timestamp("1975").date(), pd.Timestamp("2010").date()))
def test_a_spelling_gives_the_dates_that_were_written(freq, form, start):
    dates = (pd.period_range if freq in "MQ" else pd.date_range)(start, periods=40, freq=freq)
    labels = list(dates.strftime(form))
    assert list(from_file(labels)) == list(dates)
    for index in [labels] + [[int(each) for each in labels] for _ in range(labels[0].isdecimal())]:
        assert list(pts.as_series(pd.Series(1.0, index)).index) == list(dates)


@pytest.mark.parametrize(
    ("labels", "first"),
    [
        (np.arange(202001, 202007), "2020-01"),
        (np.arange(202001.0, 202007.0), "2020-01"),
        ([202051, 202052, 202053, 202101], "2020-12-14 00:00:00"),
        (["2020-W51", "2020-W52", "2020-W53"], "2020-12-14 00:00:00"),
        ([1960.75, 1961.0, 1961.25], "1960Q4"),
        (["1960H1", "1960H2", "1961H1"], "1960-01"),
    ],
)
def test_numbers_and_weeks(labels, first):
    index = pts.as_series(pd.Series(1.0, labels)).index
    assert str(index[0]) == first
    assert list(from_file(labels)) == list(index)


def test_an_index_keeps_its_name_and_its_offset():
    labels = pd.Index([f"2020-01-0{day}T06:00+05:30" for day in (1, 2, 3)], name="when")
    index = pts.as_series(pd.Series(1.0, labels)).index
    assert (index.name, str(index[0])) == ("when", "2020-01-01 06:00:00+05:30")


@pytest.mark.parametrize(
    ("labels", "fault"),
    [
        (["01/01/2020", "01/02/2020", "01/03/2020"], "may be 2020-02-01 or 2020-01-02"),
        (["1960Q1", "1960Q2", "soon"], "not dates: soon"),
        (["1960Q4", "1960Q5", "1961Q1"], "no season from 1 to 4: 1960Q5"),
    ],
)
def test_a_refusal_names_no_argument_of_the_file_readers(labels, fault):
    with pytest.raises(pts.InputError, match=fault) as caught:
        pts.as_series(pd.Series(1.0, labels))
    assert "to_datetime" in str(caught.value)
    assert "dayfirst" not in str(caught.value)


@pytest.mark.parametrize(
    ("labels", "last"),
    [
        (["2020-1", "2020-2", "2020-3"], "2020-03"),
        (["0500-01", "0500-02", "0500-03"], "0500-03"),
        (["2020/01/01 01", "2020/01/01 02", "2020/01/01 03"], "2020-01-01 03:00:00"),
    ],
)
def test_an_index_that_the_parser_leaves_open_is_read_in_iso_order(labels, last):
    assert str(pts.as_series(pd.Series(1.0, labels)).index[-1]).lstrip("0") == last.lstrip("0")
