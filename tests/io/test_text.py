"""Text files as people save them give the same series as a clean one."""

import io

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_series_equal

import pypartsm as pts
from pypartsm.io.panel import read_panel
from tests.io.samples import AIR, GAS, GERMAN, read, refused, table


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_and_line_ends(encoding, ending):
    text = table(header=("date", "Größe")).replace("\n", ending)
    assert_series_equal(read(text.encode(encoding)), GAS.rename("Größe"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Größe", "cp1252"), ("Потребление газа в стране", "cp1251"), ("ガスの消費量", "cp932")],
)
def test_a_guessed_code_page_is_announced(name, encoding):
    content = table(header=("date", name)).encode(encoding)
    with pytest.warns(pts.InputWarning, match="encoding="):
        assert_series_equal(read(content), GAS.rename(name))
    assert_series_equal(read(content, encoding=encoding), GAS.rename(name))


def continental(value, group=""):
    return f"{value:_}".replace(".", ",").replace("_", group)


@pytest.mark.parametrize(
    ("sep", "number"),
    [
        *((sep, str) for sep in (",", ";", "\t", "|", " ", "    ", " , ", "; ")),
        *((sep, continental) for sep in (";", "\t", " ")),
        *((";", lambda v, g=group: continental(v, g)) for group in (".", " ", "\u00a0", "\u202f", "'")),
        (",", lambda v: f'"{continental(v)}"'),
        (",", lambda v: f'"{v:,}"'),
        (", ", lambda v: f'"${v:,}"'),
        ("\t", lambda v: f"{v:,}"),
        (";", lambda v: f"{continental(v, '.')} €"),
        (",", lambda v: f"{v:.6E}"),
        (",", lambda v: f"+{v}%"),
    ],
)
def test_separators_and_number_styles(sep, number):
    assert_series_equal(read(table(sep=sep, number=number)), GAS)


@pytest.mark.parametrize("style", ["-{}", "\u2212{}", "({})", "{}-", "-${}", "$({})"])
def test_negative_numbers(style):
    assert_series_equal(read(table(number=style.format)), -GAS)


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("UK gas consumption\n", ""),
        ("Gas, millions of therms; 1960-1986\n\nBase year,1985\nUpdated,2020-05-01\n,\n", ""),
        ("2020-05-01\n", "\n2020-05-01\n"),
        ("sep=,\n", ""),
        ("# a comment\n# another, with 2 commas, here\n", "# end\n"),
        ("", '\n\nSource: ONS, 2020\n"A note\nof two lines"\n1) provisional\n'),
    ],
)
def test_titles_and_notes(above, below):
    assert_series_equal(read(above + table() + below), GAS)


def test_rows_that_are_no_data_among_the_data():
    text = table().replace("1970Q1", "\n,\ndate,value\n# revised\nSubtotal,5\nThe seventies\n1970Q1")
    with pytest.warns(pts.InputWarning, match="line 44 .'Subtotal . 5'. are left out"):
        assert_series_equal(read(text), GAS)


def test_no_header_and_a_second_header_row():
    assert_series_equal(read(table(header=None)), GAS.rename(None))
    assert_series_equal(read(table().replace("\n", "\n,therms\n", 1)), GAS)
    assert_series_equal(read(GAS.rename(None).to_csv()), GAS.rename("0"))


def stamp(pattern, how="start"):
    return lambda label: label.to_timestamp(how=how).strftime(pattern)


DAYS = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d-%b-%y",
    "%d %B %Y",
    '"%b %d, %Y"',
    "%Y%m%d",
]
DAYS += [
    "%d/%m/%y",
    "%m/%d/%y",
    "%d%b%Y",
    "%Y-%m-%d 00:00:00",
    "%Y-%m-%dT00:00:00+01:00",
    "%m/%d/%Y 12:00 AM",
]
MONTHS = [
    "%Y-%m",
    "%YM%m",
    "%Y %b",
    "%b-%y",
    "%B %Y",
    "%m/%Y",
    "%Y:%m",
    "%Y%m",
    "%Y.%m",
    "%Y-M%m",
    "%y-%b",
    "%m.%Y",
]
QUARTERS = [
    "{y}Q{q}",
    "{y}-Q{q}",
    "Q{q} {y}",
    "{y} q{q}",
    "{y}:{q}",
    "{y}.{q}",
    "{q}Q{y}",
    "{y}{q}",
    "{y}-T{q}",
    "{y}({q})",
]


@pytest.mark.parametrize("series", [GAS, AIR], ids=["quarters", "months"])
@pytest.mark.parametrize("how", ["start", "end"])
@pytest.mark.parametrize("pattern", DAYS)
def test_full_dates(series, how, pattern):
    assert_series_equal(read(table(series, stamp(pattern, how))), series)


@pytest.mark.parametrize("header", [("date", "value"), None])
@pytest.mark.parametrize(
    ("series", "date"),
    [
        *((AIR, stamp(pattern)) for pattern in MONTHS),
        *((GAS, lambda p, form=form: form.format(y=p.year, q=p.quarter)) for form in QUARTERS),
        (GAS, stamp("%b-%y")),
        (GAS, lambda p: f"{p.year} {['I', 'II', 'III', 'IV'][p.quarter - 1]}"),
        (GAS, lambda p: f"{p.year + (p.quarter - 1) / 4:g}"),
        (AIR, lambda p: f"{p.year + (p.month - 1) / 12:.3f}"),
        (AIR, lambda p: f"{p.year + (p.month - 1) / 12:.2f}"),
        (AIR, lambda p: f"{p.year}:{p.month}"),
        (AIR, lambda p: f"{p.year}-{p.month}"),
        (AIR, lambda p: f"{p.year}m{p.month}"),
        (
            AIR,
            lambda p: GERMAN[p.month - 1] + f" {p.year}",
        ),
        (AIR, lambda p: str((p.to_timestamp() - pd.Timestamp("1899-12-30")).days)),
    ],
)
def test_seasons_however_written(series, date, header):
    assert_series_equal(read(table(series, date, header=header)), series.rename(header and "value"))


@pytest.mark.parametrize(
    ("series", "header", "date"),
    [
        (GAS, "year,quarter", lambda p: f"{p.year},{p.quarter}"),
        (GAS, "Quartal,Jahr", lambda p: f"Q{p.quarter},{p.year}"),
        (GAS, "year,quarter", lambda p: f"{p.year}.0,{p.quarter}.0"),
        (GAS, "a,b", lambda p: f"{p.year},{p.quarter}"),
        (GAS, ",", lambda p: f"{p.year if p.quarter == 1 or GAS.index[0] == p else ''},Q{p.quarter}"),
        (GAS, ",date", lambda p: f"{p.ordinal + 38},{p}"),
        (GAS, "country,date", lambda p: f"UK,{p}"),
        (GAS, "date,label,year", lambda p: f"{p.to_timestamp().date()},{p},{p.year}"),
        (AIR, "Year,Month", lambda p: p.strftime("%Y,%B")),
        (AIR, "Year,Month", lambda p: p.strftime("%y,%m")),
        (AIR, "Year,Period", lambda p: p.strftime("%Y,M%m")),
        (AIR, "day,month,year", lambda p: p.strftime("15,%m,%Y")),
        (AIR, "time", lambda p: f"{p.year}.{p.month}"),
        (AIR, "timestamp", lambda p: str(int(p.to_timestamp().timestamp()))),
    ],
)
def test_dates_in_several_columns(series, header, date):
    assert_series_equal(read(table(series, date, header=(header, "value"))), series)


@pytest.mark.parametrize("names", [["Q1", "Q2", "Q3", "Q4"], [1, 2, 3, 4], ["I", "II", "III", "IV"]])
@pytest.mark.parametrize("corner", ["Year", None])
def test_years_down_and_seasons_across(names, corner):
    wide = GAS.groupby([GAS.index.year, GAS.index.quarter]).sum().unstack().set_axis(names, axis=1)
    wide = wide.rename_axis(corner)
    for text in (
        wide.to_csv(),
        "Gas\n" + wide.assign(Total=wide.sum(axis=1)).to_csv(),
        wide.T.to_csv(),
    ):
        assert_series_equal(read(text), GAS.rename(None))


def test_seasons_across_in_any_order():
    assert read("Q4,Q3,Q2,Q1,Year\n4,3,2,1,1960\n,,6,5,1961\n").tolist() == [1, 2, 3, 4, 5, 6]


def test_financial_years():
    assert read("year,y\n2005-06,1\n2006-07,3\n2007-08,2\n").to_dict() == {2005: 1, 2006: 3, 2007: 2}


def test_a_fixed_offset_is_kept():
    series = pd.Series([3.0, 1, 4], pd.date_range("2021-03-01", periods=3, freq="h", tz="+05:30"))
    assert list(read(table(series)).index.astype(str)) == list(series.index.astype(str))


def test_a_ts_as_r_prints_it():
    quarters = "      Qtr1  Qtr2  Qtr3  Qtr4\n1960              84.8 120.1\n1961 160.1    NA  84.8 116.9\n1962 169.7\n"
    with pytest.warns(pts.InputWarning, match="1961Q2"):
        found = read("> y\n" + quarters)
    assert str(found.index[0]) == "1960Q3"
    np.testing.assert_array_equal(found, [84.8, 120.1, 160.1, np.nan, 84.8, 116.9, 169.7])
    wrapped = (
        "     Jan Feb Mar Apr May Jun Jul Aug\n1949                         148 148\n1950 115 126\n"
        "     Sep Oct Nov Dec\n1949 136 119 104 118\n1950\n"
    )
    assert_series_equal(read(wrapped), AIR["1949-07":"1950-02"].rename(None))


def test_dates_across_the_top():
    text = pd.DataFrame({"gas": GAS, "twice": 2 * GAS}).T.rename_axis("series").to_csv()
    assert_series_equal(read(text, "twice"), 2 * GAS.rename("twice"))
    refused(text, "'gas', 'twice'", "column=")


def test_years_quarters_and_months_in_one_file():
    text = (
        '"Title","Gas"\n"Unit","m"\n"1960","5"\n"1961","6"\n'
        + table(header=None)
        + table(AIR, stamp("%Y %b"), header=None)
    )
    refused(text, "period=4")
    assert_series_equal(read(text, period=4), GAS.rename("Gas"))
    assert_series_equal(read(text, period=12), AIR.rename("Gas"))


@pytest.mark.parametrize("mark", [".", "NA", "n/a", ":", "", "..", "#N/A", "NaN", '""'])
def test_missing_values(mark):
    text = table().replace("1961Q1,160.1", f"1961Q1,{mark}") + f"1986Q4,{mark}\n"
    with pytest.warns(pts.InputWarning, match="1961Q1"):
        assert_series_equal(read(text), GAS.mask(GAS.index == "1961Q1"))


def test_a_dash_may_have_meant_zero():
    with pytest.warns(pts.InputWarning, match="Write 0"):
        assert_series_equal(read(table() + "1986Q4,-\n"), GAS)


def test_newest_first():
    assert_series_equal(read(table(GAS[::-1])), GAS)
    assert read("year,y\n2003,7\n2002,9\n2001,4\n").to_dict() == {2001: 4, 2002: 9, 2003: 7}


@pytest.mark.parametrize(
    ("freq", "pattern"), [("D", "%d/%m/%Y"), ("B", "%Y-%m-%d"), ("W-MON", "%G-W%V"), ("h", "%d.%m.%Y %H:%M")]
)
def test_days_weeks_and_hours(freq, pattern):
    series = pd.Series(np.arange(400.0) % 17, pd.date_range("2020-01-06", periods=400, freq=freq))
    found = read(table(series, lambda label: label.strftime(pattern)))
    assert list(found.items()) == list(series.items())


def test_hours_in_their_own_column_and_across_a_clock_change():
    series = pd.Series(
        np.arange(72.0) % 5, pd.date_range("2021-10-30", periods=72, freq="h", tz="Europe/Berlin")
    )
    assert list(read(table(series)).items()) == list(series.items())
    naive = series.tz_convert(None)
    for pattern, header in (("%Y-%m-%d,%H:%M", "date,time"), ("%Y-%m-%d,%H", "date,hour")):
        found = read(table(naive, lambda label, p=pattern: label.strftime(p), header=(header, "y")))
        assert list(found.items()) == list(naive.items())


def test_undated_values():
    for text in (
        "y\n3.5\n1\n4\n",
        "3.5\n1\n4\n",
        "3.5, 1, 4",
        "y\n3,5\n1,0\n4,0\n",
        '"","x"\n"1",3.5\n"2",1\n"3",4\n',
        '"x"\n"1" 3.5\n"2" 1\n"3" 4\n',
    ):
        assert_series_equal(
            read(text, start="1960Q2"), pts.as_series([3.5, 1, 4], start="1960Q2"), check_names=False
        )
        assert read(text, period=2).attrs["period"] == 2
    assert str(read("y\nNA\n1\n2\n", start="1960Q1").index[0]) == "1960Q2"
    assert read("1960,5\n1961,7\n1962,6\n").to_dict() == {1960: 5, 1961: 7, 1962: 6}
    assert read("y\n1990\n1991\n1992\n").tolist() == [1990, 1991, 1992]


def test_other_periods_keep_their_season():
    found = read("cycle,y\n2001:5,1\n2001:6,2\n2002:1,3\n", period=6)
    assert_series_equal(found, pts.as_series([1, 2, 3], 6, (2001, 5)).rename("y"))
    assert found.attrs == pts.as_series([1, 2, 3], 6, (2001, 5)).attrs


def test_two_digit_years_run_on_across_the_century():
    series = pd.Series(np.arange(48.0), pd.period_range("1998-01", periods=48, freq="M"), name="value")
    assert_series_equal(read(table(series, stamp("%b-%y"))), series)


def test_many_series_keep_their_ids_as_written():
    rows = [
        "shop,date,y",
        "007,1960Q1,1",
        "Caf\u00e9,1960Q1,2",
        "Cafe\u0301,1960Q2,3",
        "CAF\u00c9,1960Q1,4",
        "Total,,10",
    ]
    with pytest.warns(pts.InputWarning, match="'Café' and 'CAFÉ'|Total"):
        frame = read_panel(io.StringIO("\n".join(rows)), "shop")
    assert frame["unique_id"].tolist() == ["007", "Café", "Café", "CAFÉ"]
    assert frame["ds"].astype(str).tolist() == ["1960Q1", "1960Q1", "1960Q2", "1960Q1"]


@pytest.mark.parametrize(
    "text",
    [
        "id,year,quarter,y\n1,1960,1,5\n1,1960,2,6\n2,1960,1,7\n2,1960,2,8\n",
        "id,Year,Q1,Q2,Q3,Q4\n1,1960,5,6,,\n2,1960,7,8,,\n",
        "date,id,y\n1960-01-01,1,5\n1960-04-01,1,6\n1960-01-01,2,7\n1960-04-01,2,8\n",
    ],
)
def test_many_series_in_each_layout(text):
    frame = read_panel(io.StringIO(text), "id").dropna()
    expected = [
        ["1", "1960Q1", "5.0"],
        ["1", "1960Q2", "6.0"],
        ["2", "1960Q1", "7.0"],
        ["2", "1960Q2", "8.0"],
    ]
    assert frame.astype(str).to_numpy().tolist() == expected


def test_week_codes(tmp_path):
    rows = [f"{year}{week:02d},{week}" for year in (2021, 2022) for week in range(1, 53)]
    (tmp_path / "weeks.csv").write_text("\n".join(["week,sales", *rows]))
    forecast = pts.SeasonalNaive().fit(pts.read_series(tmp_path / "weeks.csv")).forecast(2).mean
    assert forecast.to_dict() == {pd.Timestamp("2023-01-02"): 1, pd.Timestamp("2023-01-09"): 2}
