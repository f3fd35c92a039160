"""Workbooks, Parquet, Stata and R files. gas.xls and gas.ods hold the first three years of uk_gas."""

import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from pandas.testing import assert_series_equal

import pypartsm as pts
from pypartsm.io.write import xlsx_bytes

DATA = Path(__file__).parent / "data"
GAS = pts.datasets.load("uk_gas")
SHORT = GAS["1960Q3":"1963Q2"]


def workbook(path, sheets, **options):
    with xlsxwriter.Workbook(path, {"default_date_format": "mmm-yy", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def rows(date=str, number=float):
    return [("quarter", "uk_gas"), *((date(label), number(value)) for label, value in GAS.items())]


@pytest.mark.parametrize("name", ["gas.xls", "gas.ods"])
def test_older_and_open_workbooks(name):
    assert_series_equal(pts.read_series(DATA / name), GAS.iloc[:12])


@pytest.mark.parametrize("number", [float, str, lambda v: str(v).replace(".", ",") if v > 300 else v])
@pytest.mark.parametrize(
    "date",
    [
        str,
        lambda p: p.to_timestamp().date(),
        lambda p: p.year + (p.quarter - 1) / 4,
        lambda p: (p.to_timestamp().date() - datetime.date(1899, 12, 30)).days,
    ],
)
def test_xlsx(tmp_path, date, number):
    table = [("Gas",), (), *((None, *row) for row in rows(date, number)), (), ("Source: R",)]
    assert_series_equal(
        pts.read_series(workbook(tmp_path / "a.xlsx", {"Notes": [("See over",)], "Data": table})), GAS
    )


def test_the_1904_date_system(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"a": rows(lambda p: p.to_timestamp().date())}, date_1904=True)
    assert_series_equal(pts.read_series(path), GAS)


def test_several_sheets(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"once": rows(), "twice": rows(number=lambda v: 2 * v)})
    with pytest.raises(pts.InputError, match=r"'once', 'twice'.*sheet="):
        pts.read_series(path)
    assert_series_equal(pts.read_series(path, sheet="twice"), 2 * GAS)
    assert_series_equal(pts.read_series(path, sheet=1), GAS)


def test_a_cell_in_the_far_corner_is_refused_before_the_sheet_is_built(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 2)
    with pytest.raises(pts.InputError, match="limit of 40,000,000 cells"):
        pts.read_series(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "frame",
    [
        GAS.to_frame(),
        GAS.to_timestamp().tz_localize("Asia/Tokyo").reset_index(),
        GAS.set_axis(GAS.index.astype(str)).reset_index(),
        GAS.set_axis(GAS.index.to_timestamp().date).reset_index(),
        GAS.astype("Float64").reset_index().sample(frac=1, random_state=0),
        pd.DataFrame({"year": GAS.index.year, "quarter": GAS.index.quarter, "uk_gas": GAS.to_numpy()}),
    ],
)
def test_parquet(tmp_path, frame):
    frame.to_parquet(tmp_path / "named_wrongly.csv")
    assert_series_equal(pts.read_series(tmp_path / "named_wrongly.csv"), GAS)


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize("unit", ["tq", "tm", "td"])
def test_stata(tmp_path, version, unit):
    frame = GAS.to_timestamp().rename_axis("t").reset_index()
    frame.to_stata(tmp_path / "a.dta", convert_dates={"t": unit}, version=version)
    assert_series_equal(pts.read_series(tmp_path / "a.dta"), GAS)


@pytest.mark.parametrize(
    ("file", "name"),
    [
        *((f"{file}.rds", None) for file in ("ts", "ascii", "zoo", "xts")),
        *((f"{file}.rds", "gas") for file in ("dates", "times", "parts", "row_names", "ts_column")),
        ("one.rda", "gas"),
    ],
)
def test_files_that_r_wrote(file, name):
    assert_series_equal(pts.read_series(DATA / file), SHORT.rename(name))


def test_a_column_of_an_mts():
    assert_series_equal(pts.read_series(DATA / "mts.rds", "twice"), 2 * SHORT.rename("twice"))
    with pytest.raises(pts.InputError, match=r"'gas', 'twice'.*column="):
        pts.read_series(DATA / "mts.rds")


def test_an_object_of_an_rda():
    path = DATA / "several.rda"
    with pytest.raises(pts.InputError, match=r"'gas', 'counts', 'weekly', 'results\$mean'.*sheet="):
        pts.read_series(path)
    assert_series_equal(pts.read_series(path, "gas"), SHORT.rename("gas"))
    assert_series_equal(pts.read_series(path, sheet="results$mean"), SHORT.rename("results$mean"))
    with pytest.warns(pts.InputWarning):
        counts = pts.read_series(path, sheet="counts")
    np.testing.assert_array_equal(counts, [1, 2, np.nan, 4])
    assert counts.attrs == {"period": 7, "origin": 0}
    assert counts.index[0] % 7 + 1 == 6
    for period in (None, 52):
        weekly = pts.read_series(path, sheet="weekly", period=period)
        assert list(weekly.index) == list(pd.date_range("2020-02-07", periods=6, freq="7D"))


def test_a_daily_ts_with_a_yearly_period(tmp_path):
    days = pd.Series(np.arange(800.0) % 365, 2020 + (44 + np.arange(800)) / 365.25)
    days.attrs["frequency"] = 365.25
    pts.write_rds(days, tmp_path / "a.rds")
    found = pts.read_series(tmp_path / "a.rds")
    assert (found.index[0], len(found), found.attrs["period"]) == (pd.Timestamp("2020-02-14"), 800, 365)


def test_statas_weeks(tmp_path):
    weeks = [
        pd.Timestamp(year, 1, 1) + pd.Timedelta(weeks=week)
        for year in (2019, 2020, 2021)
        for week in range(52)
    ]
    frame = pd.DataFrame({"t": weeks, "y": np.arange(156.0) % 52})
    frame.to_stata(tmp_path / "a.dta", convert_dates={"t": "tw"}, write_index=False)
    forecast = pts.SeasonalNaive().fit(pts.read_series(tmp_path / "a.dta")).forecast(2).mean
    assert forecast.to_dict() == {pd.Timestamp("2022-01-01"): 0, pd.Timestamp("2022-01-08"): 1}


def test_a_compact_sequence_is_not_expanded_past_the_limit():
    with pytest.raises(pts.InputError, match="limit"):
        pts.read_series(DATA / "huge.rds")


@pytest.mark.parametrize("kind", ["xls", "ods", "xlsx", "parquet", "dta", "rds"])
def test_a_file_cut_short(tmp_path, kind):
    path = tmp_path / f"gas.{kind}"
    workbook(tmp_path / "gas.xlsx", {"a": rows()})
    GAS.to_frame().to_parquet(tmp_path / "gas.parquet")
    GAS.to_timestamp().to_frame().to_stata(tmp_path / "gas.dta")
    content = {"xls": DATA / "gas.xls", "ods": DATA / "gas.ods", "rds": DATA / "ascii.rds"}.get(
        kind, path
    ).read_bytes()
    path.write_bytes(content[: len(content) // 2])
    with pytest.raises(pts.InputError, match="damaged"):
        pts.read_series(path)


@pytest.mark.parametrize("filled", [False, True])
def test_repeated_rows_of_an_ods_count_only_if_something_follows(tmp_path, filled):
    far = (
        '<table:table-row table:number-rows-repeated="9000"><table:table-cell/></table:table-row>'
        '<table:table-row><table:table-cell table:number-columns-repeated="9000"/>'
        + '<table:table-cell office:value-type="float" office:value="1"/>' * filled
        + "</table:table-row></table:table>"
    )
    with zipfile.ZipFile(DATA / "gas.ods") as old, zipfile.ZipFile(tmp_path / "a.ods", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</table:table>", far.encode()))
    if filled:
        with pytest.raises(pts.InputError, match="limit"):
            pts.read_series(tmp_path / "a.ods")
    else:
        assert_series_equal(pts.read_series(tmp_path / "a.ods"), GAS.iloc[:12])


@pytest.mark.parametrize("file", ["crowded.rda", "crowded_ascii.rda", "native.rds"])
def test_a_series_among_objects_of_every_kind(file):
    assert_series_equal(pts.read_series(DATA / file), SHORT, check_names=False)


@pytest.mark.parametrize("here", ["UTC", "Asia/Tokyo", "America/Chicago"])
@pytest.mark.parametrize("city", ["berlin", "auckland", "los_angeles"])
def test_dates_that_r_saved_in_an_unnamed_zone(monkeypatch, city, here):
    monkeypatch.setenv("TZ", here)
    path = DATA / f"local_{city}.rda"
    assert_series_equal(pts.read_series(path, sheet="monthly"), SHORT.rename("gas"))
    assert list(pts.read_series(path, sheet="daily").index) == list(pd.date_range("2021-03-01", periods=60))


def test_posixlt_and_logical_columns():
    assert_series_equal(pts.read_series(DATA / "posixlt.rds"), SHORT.rename("gas"))


def test_a_far_cell_on_another_sheet_does_no_harm(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Notes").write_column("XFD1048575", [1, 2])
        sheet = book.add_worksheet("Data")
        for number, row in enumerate(rows()):
            sheet.write_row(number, 0, row)
    far = (
        '</table:table><table:table table:name="Notes"><table:table-row table:number-rows-repeated="900000">'
        '<table:table-cell table:number-columns-repeated="9000" office:value-type="float" office:value="1"/>'
        "</table:table-row></table:table>"
    )
    with zipfile.ZipFile(DATA / "gas.ods") as old, zipfile.ZipFile(tmp_path / "a.ods", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</table:table>", far.encode()))
    for name, sheet in (("a.xlsx", "Data"), ("a.xlsx", None), ("a.ods", 1), ("a.ods", None)):
        assert_series_equal(pts.read_series(tmp_path / name, sheet=sheet).iloc[:12], GAS.iloc[:12])
        with pytest.raises(pts.InputError, match="limit"):
            pts.read_series(tmp_path / name, sheet="Notes")


def test_a_column_is_found_on_its_sheet_and_contents_are_passed_over(tmp_path):
    other = [("quarter", "oil"), *rows(number=lambda v: 2 * v)[1:]]
    contents = [("Series", "No. Obs."), ("uk_gas", 108), ("oil", 108), ("coal", 12)]
    assert_series_equal(
        pts.read_series(workbook(tmp_path / "a.xlsx", {"Index": contents, "Data1": rows()})), GAS
    )
    path = workbook(tmp_path / "b.xlsx", {"Index": contents, "Data1": other, "Data2": rows()})
    assert_series_equal(pts.read_series(path, "uk_gas"), GAS)


def test_an_archive_with_several_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("1810_MetaData.csv", "Cube,Gas\n")
        archive.writestr("1810.csv", GAS.to_csv())
    assert_series_equal(pts.read_series(tmp_path / "a.zip"), GAS)
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("twice.csv", (2 * GAS).to_csv())
    with pytest.raises(pts.InputError, match=r"'1810.csv', 'twice.csv'.*sheet="):
        pts.read_series(tmp_path / "a.zip")
    assert_series_equal(pts.read_series(tmp_path / "a.zip", sheet="twice.csv"), 2 * GAS)


@pytest.mark.parametrize("text", ["<r><t>a</t></r>", "<r>a & b</r>", "=1+1"])
def test_text_written_to_a_workbook_stays_text(text):
    content = xlsx_bytes(pd.DataFrame({text: [text]}))
    assert list(openpyxl.load_workbook(io.BytesIO(content)).active.values) == [(text,), (text,)]
