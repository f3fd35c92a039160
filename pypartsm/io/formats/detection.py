"""Recognise the format of a file by its first bytes."""

import re

from ...core.errors import InputError

_FORMATS = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[^\w,; \r\n]",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "r": rb"RD[XAB][23]\r?\n|[XB]\n(\0\0\0[\2\3]|[\2\3]\0\0\0)|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
}

# Formats that are not read, and how to export each.
_OTHERS = {
    rb'(\xef\xbb\xbf)?\s*(CHARSET|AXIS-VERSION|CODEPAGE|MATRIX) ?= ?"': (
        "a PC-Axis file",
        "Download the table as CSV, or save it as CSV in PxWin or PxEdit",
    ),
    rb"New MicroTSP Workfile|EViews File V": (
        "an EViews workfile",
        "In EViews, run pagesave(type=excelxml) data.xlsx",
    ),
    rb"\0{12}\xc2\xea\x81[\x60\x63]|HEADER RECORD\*{7}LIB": (
        "a SAS file",
        "Export it with PROC EXPORT and DBMS=CSV, or load it with pandas.read_sas",
    ),
    rb"\$FL[23]|(?s:.{0,200})SPSS PORT FILE": (
        "an SPSS file",
        "Export it with SAVE TRANSLATE /TYPE=CSV, or load a .sav file with pandas.read_spss",
    ),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "Export it with writetable or writematrix"),
    rb"\x89HDF\r\n|CDF[\1\2\5]": ("a NetCDF or HDF5 file", "Load it with xarray, and pass the series itself"),
    rb"ARROW1\0|FEA1\0": ("a Feather file", "Save it as Parquet, or load it with pandas.read_feather"),
    rb"SQLite format 3\0": ("an SQLite database", "Load the table with pandas.read_sql"),
    rb"(?s)<\?xml.{0,200}<gretldata": ("a gretl file", "In gretl, run store data.csv"),
}


def format_of(content: bytes) -> str:
    """``"workbook"``, ``"parquet"``, ``"stata"``, ``"r"`` or ``"text"``. A file's name is often wrong."""
    for magic, (name, remedy) in _OTHERS.items():
        if re.match(magic, content):
            raise InputError(f"This is {name}, which pypartsm does not read. {remedy}.")
    return next((name for name, magic in _FORMATS.items() if re.match(magic, content)), "text")


def damaged(kind: str, error: BaseException) -> InputError:
    """The error for a file that its library cannot read."""
    reason = " ".join(str(error).split())[:120] or type(error).__name__
    return InputError(
        f"The {kind} file cannot be read ({reason}). It may be damaged, cut short or protected by a password. "
        "Save it again, or export it as CSV."
    )
