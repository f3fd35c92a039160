"""Write a file whole or not at all, and keep its text from running in a spreadsheet."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .errors import InputError

_FORMULA = re.compile(r"[=+\-@\t\r\n]")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A file that takes the place of ``path`` in one step, once it is complete. A failure leaves what was there."""
    given = Path(path).expanduser()
    try:
        if given.exists() and not given.is_file():  # a pipe or a device must not be replaced
            with open(given, "wb") as file:
                yield file
            return
        target = given.resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Choose another path.") from error


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Replace ``path`` with ``content`` in one step."""
    with replacing(path) as file:
        file.write(content)


def escape_formula(cell: Any) -> Any:
    """A CSV cell, with an apostrophe before text that a spreadsheet would run as a formula."""
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not re.fullmatch(r"-[0-9.]+", cell)
    return f"'{cell}" if risky else cell
