"""Run a command, and turn whatever goes wrong into one line on standard error."""

import gc
import io
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from ..core.errors import InputError
from .messages import tell

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000  # more than the imports make, none of which is garbage


def _dispatch(arguments: list[str]) -> int:
    import typer

    from .commands import app

    try:
        status = app(arguments or ["--help"], prog_name="pypartsm", standalone_mode=False)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        if isinstance(error, typer.Abort):  # typer's word for Ctrl-C, and for any EOFError too
            if not isinstance(error.__context__, EOFError):
                return 130
            error = error.__context__
        if os.environ.get("PYPARTSM_DEBUG"):
            raise
        if hasattr(error, "format_message"):  # typer's usage errors, whose class depends on its version
            context = getattr(error, "ctx", None)
            tell(
                "error",
                f"{error.format_message()} (see {context.command_path if context else 'pypartsm'} --help)",
            )
            return 2
        if isinstance(error, InputError | ImportError | OSError):
            tell("error", error)
        else:
            tell("error", f"Unexpected {type(error).__name__}: {error}. Set PYPARTSM_DEBUG=1 to see where.")
        return 1
    return status or 0


def _run(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    logging.getLogger("rpy2").addHandler(logging.NullHandler())  # our own message says what it would
    shown: set[str] = set()

    def show_once(message: Any, *place: Any, **more: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            tell("warning", message)

    with warnings.catch_warnings():
        warnings.showwarning = show_once
        return _dispatch(arguments)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status.

    Without ``argv`` the process is taken to be ours, and is set up for one short job.
    """
    if argv is not None:
        return _run(list(argv))
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = _run(sys.argv[1:])
    gc.freeze()  # or Python's exit would search every object for cycles
    return status
