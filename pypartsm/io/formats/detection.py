"""Recognise the format of a file by its first bytes."""

import re

from ...core.errors import InputError

_FORMATS = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[^\w,; \r\n]",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "r": rb"RD[XAB][23]\r?\n|[XB]\n(\0\0\0[\2\3]|[\2\3]\0\0\0)|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
}


def format_of(content: bytes) -> str:
    """``"workbook"``, ``"parquet"``, ``"stata"``, ``"r"`` or ``"text"``. A file's name is often wrong."""
    return next((name for name, magic in _FORMATS.items() if re.match(magic, content)), "text")


def damaged(kind: str, error: BaseException) -> InputError:
    """The error for a file that its library cannot read."""
    reason = " ".join(str(error).split())[:120] or type(error).__name__
    return InputError(
        f"The {kind} file cannot be read ({reason}). It may be damaged, cut short or protected by a password. "
        "Save it again, or export it as CSV."
    )
