"""Nothing that holds numbers or dates is left out in silence, and a message speaks of the file as it is."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

import pypartsm as pts
from pypartsm.core.errors import collecting
from pypartsm.io.write import xlsx_bytes
from tests.io.layouts import DAYS, HOURS, MONTHS, rows
from tests.io.samples import read, refused
from tests.io.test_samples import FOLDER


def heard(reader, text, **options):
    with collecting() as warnings:
        return reader(io.StringIO(text), **options), " ".join(warnings)


@pytest.mark.parametrize("date", ["{t:%Y%m}", "{t:%Y-%m}", "{t:%b %Y}"])
@pytest.mark.parametrize(
    ("above", "below", "named"),
    [
        ("Share per 1000,35\n", "", "line 2 ('Share per 1000 | 35')"),
        ("", "Total,36000\nDurchschnitt,337\n", "line 43 ('Total | 36000'), line 44 ('Durchschnitt | 337')"),
        ("Decimals,1\n", "Source: the office, 2020\n", ""),
    ],
)
def test_rows_around_the_data(date, above, below, named):
    found, said = heard(pts.read_series, "date,y\n" + above + rows(date + ",{v}") + below)
    assert list(found.items()) == list(MONTHS.items())
    assert named in said
    assert bool(said) == bool(named)


def test_a_note_after_the_first_row_does_not_make_it_a_preamble():
    text = "date,y\n" + rows("{t:%Y-%m},{v}").replace("\n", "\nA break\nin the\nseries\n", 1)
    assert list(read(text).items()) == list(MONTHS.items())


def test_a_total_beside_series_in_rows():
    found, said = heard(pts.read_panel, "shop,2024-01,2024-02,2024-03,Total\nNorth,5,7,6,18\nSouth,1,3,4,8\n")
    assert found["y"].tolist() == [5, 7, 6, 1, 3, 4]
    assert "numbers in column 5 are left out" in said


def test_columns_of_a_wide_file():
    text = "month,Date palms,figs,nuts\n" + rows("{t:%Y-%m},{v},{w},{v}k")
    found, said = heard(pts.read_panel, text)
    assert found["unique_id"].unique().tolist() == ["Date palms", "figs"]
    assert "numbers in column 'nuts' are left out" in said


def test_dates_that_are_not_used():
    text = "a,b\n" + rows("{t:%Y%m},{v}").replace("200105", "200150")
    found, said = heard(pts.read_series, text, column="b")
    assert found.tolist() == MONTHS.tolist()
    assert "Column 'a' looks like dates" in said
    assert not heard(pts.read_series, text, column="b", start="2001-01")[1]


@pytest.mark.parametrize("key", ["series_id", "place"])
def test_a_panel_keeps_series_with_annual_rows_only(key):
    text = (FOLDER / "annual_only_series.tsv").read_text().replace("series_id", key)
    found, said = heard(pts.read_panel, text)
    assert found.groupby("unique_id").size().to_dict() == {"A1": 16, "B2": 4}
    assert "line 6 ('2010 Q05')" in said
    forecasts = pts.forecast_many(found, pts.Naive(), 1).forecasts
    assert list(map(str, forecasts["ds"])) == ["2014Q1", "2014"]
    found, said = heard(pts.read_panel, text, period=4)
    assert set(found["unique_id"]) == {"A1"}
    assert "'B2' have no dates with period 4" in said


def test_sites_before_the_years_of_a_grid():
    found = pts.read_panel(FOLDER / "site_year_months.txt").groupby("unique_id")["y"]
    assert found.first().to_dict() == {"4": 160, "9": 360}
    assert found.size().tolist() == [48, 48]


@pytest.mark.parametrize(
    ("form", "series"),
    [
        ("{t.day} {m} {y} {v}", DAYS),
        ("{m} {t.day} {y} {v}", DAYS),
        ("2021 {t.day} {m} {y} {v}", DAYS.set_axis(DAYS.index - pd.Timedelta(days=40))),
        ("1 {m} {y} {v}", MONTHS),
        ("15221 17 5 {y} {m} {t.day} {v}", DAYS),
        ("15221 17 5 {y} {m} {v}", MONTHS),
        ("{t:%y} {m} {t.day} {v}", DAYS),
        ("{y} {t.day_of_year} {v}", DAYS.set_axis(DAYS.index - pd.Timedelta(days=40))),
        ("4711 3 {t:%Y%m%d} {v}", DAYS),
        ("{t:%Y%m%d%H%M%S} {v}", HOURS),
        ("{y} {m} {t.day} {t.hour} {v}", HOURS),
        ("{t.day} {m} {y} {t.hour} {v}", HOURS),
    ],
)
def test_parts_of_dates_without_a_header(form, series):
    found = read(rows(form, series), len(form.split()))
    assert list(found.items()) == list(series.items())


def test_codes():
    values = rows("{t:%Y-%m},{v}").replace(",100.0", ",{}", 1)
    assert len(read("# fill=-777\n" + values.format(-777))) == len(MONTHS) - 1
    assert read("# station 9999\n" + values.format(9999), missing=[]).iloc[0] == 9999
    for notes, code in (("", -777), ("", -200), ("# lowest: -200\n", -200)):
        found, said = heard(pts.read_series, notes + values.format(code))
        assert found.iloc[0] == code
        assert f"missing={code}" in said
    assert not heard(pts.read_series, values.format(-3))[1]


def test_times_that_drift_are_rounded_and_exact_ones_are_not():
    drifting = HOURS.set_axis(HOURS.index - pd.to_timedelta(np.arange(41) // 3 * 5, "ms"))
    ending = HOURS.set_axis(HOURS.index - pd.Timedelta(seconds=1))
    for written, expected in ((drifting, HOURS), (ending, ending)):
        assert list(read(written.to_csv()).items()) == list(expected.items())


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b'CHARSET="ANSI";\nMATRIX="a1";\nDATA=\n1 2 3\n4 5 6;\n', "PC-Axis"),
        (b"New MicroTSP Workfile" + bytes(300), "EViews"),
        (gzip.compress(b"EViews File V01" + bytes(300)), "EViews"),
        (bytes(12) + b"\xc2\xea\x81\x60" + bytes(300), "SAS"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!" + b"0" * 30, "SAS"),
        (b"$FL2@(#) SPSS DATA FILE" + bytes(300), "SPSS"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_format_that_is_not_read_is_named(content, name):
    refused(content, name, "does not read")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("shop,2024-01,2024-02,2024-13\nNorth,5,7,6\n", "The row of dates holds"),
        ("shop,2024-01,2024-02,2024-03\nNorth,5,seven,6\n", "Row 'North' holds"),
        ("shop,2024-01,2024-02,2024-03\nNorth,5,7,6\nSouth,5,seven,6\n", "Row 'South' holds"),
        ("year,Q1,Q2,Q3,Q4\n2020,1,2,3,4\n2021,5,six,7,8\n", "from column 'Q1' to column 'Q4' holds"),
        ("@attribute name string\n@data\nT1:1,two,3\n", "The file holds"),
    ],
)
def test_a_message_names_no_column_that_the_file_lacks(text, words):
    with pytest.raises(pts.InputError, match=words):
        pts.read_panel(io.StringIO(text))


@pytest.mark.parametrize("cell", ["", "NA", "-999"])
def test_a_column_without_values_is_named(cell):
    found, said = heard(
        pts.read_panel, "month,a,b,c\n" + rows(f"{{t:%Y-%m}},{{v}},{cell},{{w}}"), missing=-999
    )
    assert set(found["unique_id"]) == {"a", "c"}
    assert said == "There are no values in column 'b', which is left out."


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 3459.6"])
def test_a_faulty_first_value_is_no_second_header(cell):
    refused(f"flow\n{cell}\n1.5\n2.5\n3.5\n", "not numbers", cell)


def test_a_header_alone():
    refused("date,sales\n", "no data", "date,sales")


def test_a_panel_with_two_values_for_a_date():
    said = heard(pts.read_panel, "month,y\n" + 2 * rows("{t:%Y-%m},{v}"))[1]
    assert "several values for 2001-01" in said


def test_numpy_s_savetxt():
    np.savetxt(text := io.StringIO(), np.column_stack([MONTHS.index.year, MONTHS.index.month, MONTHS]))
    assert list(read(text.getvalue()).items()) == list(MONTHS.items())


def test_an_accent_that_is_stored_in_two_ways_is_one_id():
    frame = pd.DataFrame({"shop": ["Caf\u00e9", "Cafe\u0301"] * 2, "year": range(2001, 2005), "y": 1.5})
    found = pts.read_panel(io.BytesIO(xlsx_bytes(frame)), "shop")
    assert set(found["unique_id"]) == {"Caf\u00e9"}


@pytest.mark.parametrize(
    "text", ["shop,2019 10,2019 11,2019 12\nNorth,5,7,6\n", "2019-12,2019-11,2019-10,shop\n6,7,5,North\n"]
)
def test_series_in_rows_keep_their_dates_and_labels(text):
    found = pts.read_panel(io.StringIO(text)).astype({"ds": str}).to_numpy().tolist()
    assert found == [["North", "2019-10", 5], ["North", "2019-11", 7], ["North", "2019-12", 6]]


@pytest.mark.parametrize("label", ["2015=100", "0", ""])
def test_a_row_of_weights_above_date_codes(label):
    found, said = heard(
        pts.read_series, f"Item,A,B\n{label},1000,35\n" + rows("{t:%Y%m},{v},{w}"), column="A"
    )
    assert list(found.items()) == list(MONTHS.items())
    assert "numbers in line 2" in said


@pytest.mark.parametrize(
    ("text", "series"),
    [
        ("dzien;miesiac;rok;opad\n" + rows("{t.day};{m};{y};{c}", DAYS), DAYS),
        ("Vuosi,Kk,Pv,Sade\n" + rows("{y},{m},{t.day},{v}", DAYS), DAYS),
        ("年,月,値\n" + rows("{y}年,{m}月,{v}"), MONTHS),
        ("시점,값\n" + rows("{y}. {m:02},{v}"), MONTHS),
        (
            "week,y\n200101,1\n200102,2\n",
            pd.Series([1, 2], pd.date_range("2001-01-01", periods=2, freq="7D")),
        ),
        ("YYYYMM,y\n200113,1\n200213,2\n", pd.Series([1, 2], [2001, 2002])),
    ],
    ids=lambda each: each[:4].encode("unicode_escape").decode() if isinstance(each, str) else "",
)
def test_parts_of_dates_under_any_names(text, series):
    assert list(read(text).items()) == list(series.items())


def test_numbered_shops_are_no_days():
    lines = [f"{t.year},{t.month},{shop},{v}\n" for t, v in MONTHS.items() for shop in range(1, 29)]
    found = pts.read_panel(io.StringIO("rok,mesic,obchod,trzby\n" + "".join(lines)))
    assert found.groupby("unique_id").size().tolist() == [len(MONTHS)] * 28
