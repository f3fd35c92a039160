"""Flags, codes for missing values, and the clock that times follow."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_series_equal

import pypartsm as pts
from tests.io.layouts import LAYOUTS
from tests.io.samples import GAS, read, refused, table

pytestmark = pytest.mark.filterwarnings("error::pypartsm.InputWarning")


def ending(cell, above=""):
    return above + table() + f"1986Q4,{cell}\n"


@pytest.mark.parametrize(
    "form",
    ["{} e", "{}*", "{}#", "{} b", "{} (B)", "{} bep", "{}(P)", "{} [r]", "{}E", "p {}", "{} @C", "{} (2)"],
)
def test_a_flag_is_dropped(form):
    assert read(ending(form.format(63.5))).iloc[-1] == 63.5


@pytest.mark.parametrize(
    "cell",
    ["5k", "5 m", "5M", "5 bn", "<0.1", "5 t", "$1.2B", "1.2 B", "1.2b", "$1.2 b", "1.2B*", "5 CR", "5DR"],
)
def test_a_size_or_a_bound_is_no_flag(cell):
    refused(ending(cell), cell, "line 107")


def sized(values, sep, header=("month", "sales")):
    rows = [header, *((f"2020-{month:02}", value) for month, value in enumerate(values, 1))]
    return "".join(sep.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("sep", [" ", "   "])
@pytest.mark.parametrize(
    ("values", "named"),
    [
        (["900 M", "950 M", "1.2 B", "1.3 B"], r"'M' \(line 2\), 'B' \(line 4\)"),
        (["900 million", "950 million", "1.2 billion", "990 million"], r"billion' \(line 4\)"),
        (["900", "950", "1.2 k", "980"], r"'k' \(line 4\)"),
    ],
)
def test_sizes_that_stand_apart_from_their_values(values, named, sep):
    with pytest.raises((pts.InputError, pts.InputWarning), match=named):
        read(sized(values, sep))


def test_a_column_of_units_that_changes():
    text = sized(["900,GWh", "950,GWh", "1.2,TWh", "980,GWh"], ",", ("month", "sales", "Unit"))
    with pytest.warns(pts.InputWarning, match=r"'GWh' \(line 2\), 'TWh' \(line 4\)"):
        read(text)


@pytest.mark.parametrize(
    ("values", "sep", "header"),
    [
        (["1 bn", "2 bn", "3 bn"], " ", ("month", "sales")),
        (["1", "2", "3 Provisional"], " ", ("month", "sales")),
        (["1,B", "2,B", "3,"], ",", ("month", "flow", "symbol")),
        (["1,GWh", "2,", "3,"], ",", ("month", "sales", "unit")),
        (["1,GWh", "2,GWh", "3,GWh", ",TWh"], ",", ("month", "sales", "unit")),
    ],
)
def test_one_unit_needs_no_warning(values, sep, header):
    assert read(sized(values, sep, header)).tolist() == [1, 2, 3]


def test_each_series_of_a_panel_has_its_own_unit():
    rows = (f"{good},{unit},2020-0{month},{month}\n" for good, unit in ("al", "bt") for month in (1, 2, 3))
    panel = pts.read_panel(io.StringIO("good,unit,month,sales\n" + "".join(rows)), id="good")
    assert panel["y"].tolist() == [1, 2, 3] * 2


@pytest.mark.parametrize("cell", ["about 930", "1.2 million"])
@pytest.mark.parametrize("place", [0, 3])
def test_a_value_in_words_at_either_end_is_no_note(cell, place):
    values = ["900", "950", "920"]
    values.insert(place, cell)
    refused(sized(values, ","), cell, f"line {place + 2}")


def test_billions_are_not_offered_as_missing_values():
    refused("q,v\n2020Q1,$1.1B\n2020Q2,$1.2B\n2020Q3,950000000\n2020Q4,990000000\n", "'$1.1B'", "in full")
    refused("q,v\n2020Q1,$1.1B\n2020Q2,$1.2B\n", "'$1.1B'", "in full")


@pytest.mark.parametrize("cell", ["***", "---", ": u", ":c", "x", "[x]", "(NA)", "...."])
def test_signs_for_a_missing_value(cell):
    assert_series_equal(read(ending(cell)), GAS)


@pytest.mark.parametrize(
    ("note", "code"),
    [
        ("# Missing months are coded -99.99; an unknown count is -1", "-99.99"),
        ("(-999 missing data)", "-999.0"),
        ("Fehlwert -777", "-777"),
        ("9999 = missing", "9999"),
        ("missing value: 0", "0"),
        ("# Missing values are shown\n# by -9.99", "-9.99"),
    ],
)
def test_a_declared_code(note, code):
    assert_series_equal(read(ending(code, note + "\n")), GAS)


def test_the_code_of_another_column_is_a_value_here():
    text = "# Missing counts are coded -1, and missing winds 99.9\n"
    text += "date,y\n2020-01,-1\n2020-02,-0.8\n2020-03,99.9\n2020-04,120\n"
    assert read(text).tolist() == [-1, -0.8, 99.9, 120]


def test_an_undeclared_code():
    with pytest.warns(pts.InputWarning, match=r"line 107.*missing=-99\.9 "):
        assert read(ending(-99.9)).iloc[-1] == -99.9
    assert read(ending(-99.9), missing=[]).iloc[-1] == -99.9
    assert read(ending(999)).iloc[-1] == 999  # which is within the range of the rest
    for missing in (-99.9, "-99.90", [0, -99.9]):
        assert_series_equal(read(ending(-99.9), missing=missing), GAS)
    refused(ending("Ice"), "missing=['Ice']")
    assert_series_equal(read(ending("Ice"), missing="Ice"), GAS)
    refused(ending(1), "missing must be", missing={"a": 1})


def test_a_code_in_a_typed_file(tmp_path):
    coded = GAS.mask(GAS.index == GAS.index[-1], -99.99)
    coded.astype("float32").to_frame().to_parquet(tmp_path / "a.parquet")
    pts.write_rds(coded, tmp_path / "a.rds")
    for name in ("a.parquet", "a.rds"):
        np.testing.assert_allclose(pts.read_series(tmp_path / name, missing=-99.99), GAS[:-1], rtol=1e-6)


def test_a_column_that_may_hold_values_is_not_passed_over():
    refused(LAYOUTS["reservoir"][0], "'elevation', 'storage'")


def test_cells_that_line_up_by_chance():
    assert read("t  Gas sales  y  tmax\n2001  0  7  7\n2002  0  10  9\n2003  1  8  6\n", "tmax").tolist() == [
        7,
        9,
        6,
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Month      y\nJan 2001   37\nFeb 2001   -5\nMar 2001\nApr 2001   14\n",
        "YR MON y\n2001 Jan 37\n2001 Feb -5\n2001 Mar NA\n2001 Apr 14\n",
        "Units: mm\n2001,37\n2002,-5\n2003,NA\n2004,14\n",
    ],
)
def test_no_row_is_lost_and_no_value_joins_its_date(text):
    with pytest.warns(pts.InputWarning, match="no value at"):
        np.testing.assert_array_equal(read(text), [37, -5, np.nan, 14])


def test_padding_with_nul():
    assert_series_equal(read(table(date=lambda label: f"{label}\0\0")), GAS)


def test_columns_named_like_parts_of_a_date():
    text = "year,Q,T\n2001,410.5,-3\n2002,388.1,4\n2003,502.7,1\n2004,455.0,7\n2005,391.2,-2\n"
    assert read(text, "T").index.tolist() == [2001, 2002, 2003, 2004, 2005]
    refused("date,S1,S2,x\n2020-01,1,2,3\n2020-02,4,5,7\n", "'S1', 'S2', 'x'")


@given(
    st.lists(
        st.sampled_from(["rain", "Gas sales", "e", "M1", "tmax", "P"]), min_size=2, max_size=4, unique=True
    ),
    st.sampled_from([str.ljust, str.rjust]),
    st.sampled_from(["%Y-%m", "%b %Y"]),
    st.integers(0, 2**32 - 1),
)
def test_a_column_set_off_by_spaces_is_never_its_neighbour(names, align, date, seed):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=(12, len(names))) * 10 ** rng.integers(1, 4, len(names))).round(1)
    values[rng.integers(1, 11, 3), rng.integers(0, len(names), 3)] = np.nan
    rows = [["date", *names]]
    for month, row in zip(pd.period_range("2001-01", periods=12, freq="M"), values, strict=True):
        rows.append([month.strftime(date), *("" if np.isnan(value) else str(value) for value in row)])
    text = "Station 1234 at 12 m\n" + "".join(
        "  ".join(align(cell, 9) for cell in row) + "\n" for row in rows
    )
    found = pts.read_panel(io.StringIO(text), missing=[])
    assert found["unique_id"].unique().tolist() == names
    np.testing.assert_array_equal(found["y"], values.T.ravel())


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York", "Australia/Melbourne", "Asia/Tehran"])
def test_offsets_keep_the_local_clock(zone):
    hours = pd.date_range("2021-03-01", "2021-04-20", freq="h", tz=zone)
    found = read(table(pd.Series(hours.hour, hours)))
    assert (found.index == hours).all()
    assert (found.index.hour == found).all()


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("written", ["local", "utc", "unix"])
def test_a_named_zone(written, order):
    hours = pd.date_range("2021-10-30", periods=72, freq="h", tz="Europe/Berlin")
    date = {
        "local": lambda t: f"{t:%Y-%m-%d %H:%M}",
        "utc": lambda t: f"{t.tz_convert('UTC'):%Y-%m-%dT%H:%MZ}",
        "unix": lambda t: str(int(t.timestamp())),
    }[written]
    text = table(pd.Series(np.arange(72), hours)[::order], date)
    found = read(text, timezone="Europe/Berlin")
    assert list(found.index.astype(str)) == list(hours.astype(str))
    assert found.tolist() == list(range(72))
    if written == "local":
        refused(text, "2021-10-31 02:00", "timezone=")


@pytest.mark.parametrize("sep", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("form", "freq"),
    [
        ("{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M}", "h"),
        ('"{0:%d/%m/%Y %H:%M:%S} (CET) - {1:%d/%m/%Y %H:%M:%S} (CET)"', "15min"),
        ("{0:%Y-%m-%dT%H:%M}/{1:%Y-%m-%dT%H:%M}", "h"),
        ("{0:%Y-%m-%d %H:%M} \u2013 {1:%H:%M}", "h"),
        ("{0:%Y-%m-%d}{sep}{0:%H:%M} - {1:%H:%M}", "h"),
        ("{0:%d %b %Y} to {1:%d %b %Y}", "7D"),
    ],
)
def test_a_range_of_times_is_read_by_its_start(form, freq, sep):
    times = pd.date_range("2024-01-12", periods=120, freq=freq)
    series = pd.Series(np.arange(120.0), times)
    header = (f"day{sep}MTU" if "sep" in form else "MTU (CET/CEST)", "load")
    text = table(series, lambda t: form.format(t, t + times.freq, sep=sep), sep=sep, header=header)
    assert list(read(text).items()) == list(series.items())


def test_an_empty_row_for_the_hour_that_the_clocks_skip():
    text = "MTU,y\n" + "".join(
        f"31.03.2024 0{hour}:00 - 31.03.2024 0{hour + 1}:00,{value}\n"
        for hour, value in enumerate([1, 2, "", 3])
    )
    found = read(text, timezone="Europe/Berlin")
    assert list(zip(found.index.hour, found, strict=True)) == [(0, 1), (1, 2), (3, 3)]


def test_faulty_zones():
    text = table(pd.Series(1, pd.date_range("2021-03-28", periods=5, freq="h")))
    refused(text, "skip 2021-03-28 02:00", "leave out timezone=", timezone="Europe/Berlin")
    refused(text, "no time zone 'Mars'", timezone="Mars")
    with pytest.warns(pts.InputWarning, match="follow UTC"):
        read("date,y\n2021-01-01T01:00+01:00,1\n2021-01-01T04:00+03:00,2\n2021-01-01T05:00+03:00,3\n")


def test_hours_that_r_saved_in_an_unnamed_zone(monkeypatch):
    monkeypatch.setenv("TZ", "UTC")
    path = Path(__file__).parent / "data" / "local_berlin.rda"
    with pytest.warns(pts.InputWarning, match="timezone="):
        pts.read_series(path, sheet="hourly")
    assert (
        str(pts.read_series(path, sheet="hourly", timezone="Europe/Berlin").index[0])
        == "2021-03-01 00:00:00+01:00"
    )
