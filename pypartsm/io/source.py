"""The bytes of a file: fetched within the size limits, unpacked, and recognised by their content."""

import bz2
import contextlib
import gzip
import io
import lzma
import os
import re
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from ..core.errors import InputError, listing

MAX_BYTES = 250_000_000
MAX_CELLS = 40_000_000
MAX_COLUMNS = 20_000
_OFFERED = 12  # choices that a message lists
# The names of the files in an archive, and of the sheets in a workbook, that only describe the data.
ABOUT = re.compile(
    r"meta.?dat|read.?me|caract.+ristiques|characteristics|^(index|(table of )?contents|notes?|cover.*|[ei]nquiries"
    r"|summary|structure|flags|footnotes|about|info(rmation)?)(\.\w+)?$",
    re.IGNORECASE,
)

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ\x00": lzma.open}
_PACKED |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 9)}
_FORMATS = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[^\w,; \r\n]",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "r": rb"RD[XAB][23]\r?\n|[XB]\n(\0\0\0[\2\3]|[\2\3]\0\0\0)|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
}


def check_size(size: int) -> None:
    """Refuse too many bytes."""
    if size > MAX_BYTES:
        raise InputError(
            f"The file, unpacked, is above the limit of {MAX_BYTES // 10**6:,} MB. Split it, or load it with pandas."
        )


def check_shape(rows: int, columns: int) -> None:
    """Refuse too large a table, before it is built."""
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        size = (
            f"{rows:,} rows" if columns == 1 else f"{rows:,} row{'s' * (rows != 1)} and {columns:,} columns"
        )
        raise InputError(
            f"The table spans {size}, above the limit of {MAX_CELLS:,} cells or "
            f"{MAX_COLUMNS:,} columns. Delete stray cells, split the file, or load it with pandas."
        )


def _drain(file: Any) -> bytes:
    content = bytearray()
    while chunk := file.read(2**22):
        content += chunk.encode() if isinstance(chunk, str) else chunk
        check_size(len(content))
    return bytes(content)


def load(source: Any) -> bytes:
    """The content of a path or an open file, unpacked unless it is a zip archive."""
    try:
        if hasattr(source, "read"):
            content = _drain(source)
        elif isinstance(source, str | os.PathLike):
            if re.match(r"\w\w+://", str(source)):
                raise InputError("This is a web address. Download the file, and pass its path.")
            path = Path(source).expanduser()
            check_size(path.stat().st_size)
            with open(path, "rb") as file:
                content = _drain(file)
        else:
            raise InputError(
                f"Expected a path or an open file; got {type(source).__name__}. For data in memory, use as_series."
            )
    except OSError as error:
        raise InputError(f"{error.strerror or error}. Check the path.") from error
    except UnicodeDecodeError as error:
        raise InputError("The file was opened in the wrong encoding. Pass its path instead.") from error
    with _unpacking():
        for magic, opener in _PACKED.items():
            if content.startswith(magic):
                content = _drain(opener(io.BytesIO(content)))
                break
    if not content.strip():
        raise InputError("The file is empty.")
    return content


@contextlib.contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise damaged("compressed", error) from error


def unzipped(content: bytes, sheet: Any) -> tuple[bytes, Any]:
    """The file of data in a zip archive, and ``sheet`` unless it chose that file. Other content is left as it is."""
    if not content.startswith(b"PK\x03\x04"):
        return content, sheet
    with _unpacking():
        archive = zipfile.ZipFile(io.BytesIO(content))
        check_size(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return content, sheet
        data = [name for name in names if not ABOUT.search(name.rpartition("/")[2])] or names
        if sheet is not None and len(names) > 1 and (len(data) > 1 or matching(names, sheet)):
            data, sheet = [names[choose(names, sheet, "file", "sheet")]], None
        if not data:
            raise InputError("The archive is empty.")
        if len(data) > 1:
            choices = offer(names, [names.index(name) for name in data])
            raise InputError(f"The archive holds {len(data)} files: {choices}. Choose one with sheet=.")
        return _drain(archive.open(data[0])), sheet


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


def folded(name: str) -> str:
    """A name without regard to case or spacing."""
    return " ".join(name.casefold().split())


def printed(name: str) -> str:
    """A name in quotes, whole and without escapes, so that it can be passed back."""
    name = " ".join(name.split())
    return f'"{name}"' if "'" in name and '"' not in name else f"'{name}'"


def offer(names: Sequence[str], among: Sequence[int] | None = None) -> str:
    """List the first choices, or those at some positions. One that its name would not select gets its number."""
    among = range(len(names)) if among is None else among
    counts = Counter(map(folded, names))
    shown = []
    for position in among[:_OFFERED]:
        name = names[position]
        if not name or len(name) > 200 or not " ".join(name.split()).isprintable():
            shown.append(str(position + 1))
        else:
            shown.append(
                printed(name) if counts[folded(name)] == 1 else f"{position + 1} (for {printed(name)})"
            )
    return ", ".join(shown) + (f" and {len(among) - _OFFERED:,} more" if len(among) > _OFFERED else "")


def matching(names: Sequence[str], wanted: Any) -> list[int]:
    """The positions of a name, matched exactly, or else in any case and spacing."""
    text = unicodedata.normalize("NFC", str(wanted).strip())
    exact = [position for position, name in enumerate(names) if name == text]
    text = folded(text)
    return exact or [position for position, name in enumerate(names) if folded(name) == text]


def choose(names: Sequence[str], wanted: Any, what: str, option: str) -> int:
    """The position of a name, or of a number counted from 1."""
    text = str(wanted).strip()
    counted = re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= len(names)
    found = [] if counted and isinstance(wanted, Integral) else matching(names, wanted)
    if len(found) == 1:
        return found[0]
    if counted:
        return int(text) - 1
    if found:
        raise InputError(
            f"The {what}s {listing([position + 1 for position in found])} are all named {text!r}. "
            f"Pass one of these numbers as {option}=."
        )
    raise InputError(
        f"There is no {what} {wanted!r}. Pass one of {offer(names)} as {option}=, by name or by number from 1."
    )
