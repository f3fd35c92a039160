"""Send a result to standard output or to a file."""

import contextlib
import json
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import InputError
from ..core.files import write_whole
from ..core.records import FORMAT_VERSION, labels
from ..io.r_data.conversion import RValue
from ..io.r_data.rds import rds_bytes
from ..io.write import csv_bytes, xlsx_bytes
from .messages import harmless, tell
from .options import Output


@dataclass(frozen=True)
class Result:
    """A result in each of its forms, made on demand. Without ``text`` it prints as CSV."""

    table: Callable[[], pd.DataFrame]
    document: Callable[[], dict[str, Any]]
    text: Callable[[], str] | None = None
    for_r: Callable[[], RValue] | None = None


def timed(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its index as a first column, ``time``."""
    table = frame.reset_index(drop=True)
    table.insert(0, "time", labels(frame.index))
    return table


def _identity(path: str) -> Any:
    """What is equal for two names of one file: links, other spellings, and standard input redirected from it."""
    with contextlib.suppress(OSError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if path == "-" else Path(path).expanduser().stat()
        return status.st_dev, status.st_ino
    return path if path == "-" else Path(path).expanduser().resolve()


def _format(output: Output) -> str:
    if output.output in (None, "-"):
        return "json" if output.json else "text" if output.output is None else "csv"
    return Path(output.output).suffix.lower()[1:]


def check_targets(
    output: Output,
    source: str | None,
    extra: str | None = None,
    *,
    rds: bool = True,
    saved: str | None = None,
    read: Sequence[str] = (),
) -> None:
    """Refuse, before any work is done, a file that must not or cannot be written.

    ``extra`` is a report or a fit to be written too, and may replace the ``saved`` fit that is read.
    """
    taken = {_identity(path): "the input" for path in (source, *read) if path is not None}
    if extra == "-":
        raise InputError("--report and --save need the name of a file, such as report.html or fit.json.")
    if (
        saved is not None
        and output.output not in (None, "-")
        and _identity(output.output) == _identity(saved)
    ):
        raise InputError(f"{output.output} is the saved fit, and would be overwritten. Choose another name.")
    for path in (output.output, extra):
        if path is None or path == "-":
            continue
        if _identity(path) in taken:
            raise InputError(
                f"{path} is {taken[_identity(path)]}, and would be overwritten. Choose another name."
            )
        taken[_identity(path)] = "the output too"
        target = Path(path).expanduser()
        if target.is_dir() or not target.parent.is_dir():
            reason = "it is a folder" if target.is_dir() else "its folder does not exist"
            raise InputError(f"Cannot write {path}: {reason}. Choose another path.")
    if output.output not in (None, "-"):
        formats = ["json"] if output.json else ["csv", "json", "xlsx", *["rds"] * rds]
        if _format(output) not in formats:
            raise InputError(
                f"The name given to --output sets the format, and must end in .{' or .'.join(formats)} here; "
                f"got {output.output}."
            )


def deliver(result: Result, output: Output) -> None:
    """Print the result, or write it to the file that ``check_targets`` passed."""
    kind = _format(output)
    if kind == "text" and result.text is not None:
        print(harmless(result.text()))
        return
    if kind == "json":
        document = {"format_version": FORMAT_VERSION, **result.document()}
        content = (json.dumps(document, indent=2, allow_nan=False) + "\n").encode()
    elif kind == "rds" and result.for_r is not None:
        content = rds_bytes(result.for_r())
    else:
        content = (xlsx_bytes if kind == "xlsx" else csv_bytes)(result.table())
    if output.output is not None and output.output != "-":
        write_whole(output.output, content)
        tell("wrote", output.output)
    elif sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(harmless(content.decode()))
    else:
        sys.stdout.buffer.write(content)
