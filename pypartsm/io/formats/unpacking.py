"""The bytes of a file, read within the size limit and taken out of any archive."""

import bz2
import contextlib
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ..choices import choose, list_choices, matching
from ..limits import check_size
from .detection import damaged

# The names of the files in an archive, and of the sheets in a workbook, that only describe the data.
ABOUT = re.compile(
    r"meta.?dat|read.?me|caract.+ristiques|characteristics|^(index|(table of )?contents|notes?|cover.*|[ei]nquiries"
    r"|summary|structure|flags|footnotes|about|info(rmation)?)(\.\w+)?$",
    re.IGNORECASE,
)

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ\x00": lzma.open}
_PACKED |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 9)}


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
            choices = list_choices(names, [names.index(name) for name in data])
            raise InputError(f"The archive holds {len(data)} files: {choices}. Choose one with sheet=.")
        return _drain(archive.open(data[0])), sheet
