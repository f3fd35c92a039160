"""Start R, or say what is missing, and call it without touching the user's rpy2 settings."""

import contextlib
import functools
import importlib.metadata
import importlib.util
import os
import re
import shutil
import warnings
from collections.abc import Iterator
from typing import Any


class RFailure(Exception):
    """R stopped with an error."""


def _remedy(error: BaseException) -> str:
    reason = " ".join(str(error).split())
    if re.search(
        r"undefined symbol|symbol .* not found|has no function|procedure could not be found", reason, re.I
    ):
        symbol = re.search(r"\bRf?_\w+", reason)
        return (
            f"rpy2 {importlib.metadata.version('rpy2')} is too new for the installed R"
            f'{f", which lacks {symbol[0]}" if symbol else ""}. Upgrade R, or run: pip install "rpy2==3.5.17"'
        )
    if not os.environ.get("R_HOME") and shutil.which("R") is None:
        return "R was not found. Install it, and put it on the PATH or set R_HOME."
    return f"rpy2 could not start R ({reason[:200]}). `python -m rpy2.situation` shows what it looks for."


def connect() -> Any:
    """``rpy2.robjects``, with R running. An ``ImportError`` names the remedy if that cannot be."""
    if importlib.util.find_spec("rpy2") is None:
        raise ImportError(
            'This needs R and rpy2, and rpy2 is not installed. Install R, then run: pip install "pypartsm[r]"'
        )
    home = os.environ.get("R_HOME")
    if home and not os.path.isdir(os.path.join(home, "library", "base")):  # R would end the whole process
        raise ImportError(
            f"R was not found in R_HOME, which is {home}. Unset it, or set it to what `R RHOME` prints."
        )
    libraries = os.environ.get("LD_LIBRARY_PATH")
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # variables that R redefines
            import rpy2.robjects
    except Exception as error:  # rpy2 fails in many ways where R is absent or does not match it
        raise ImportError(_remedy(error)) from error
    finally:  # rpy2 points this at R's folders, where a Python started later could load the wrong libpython
        os.environ.pop("LD_LIBRARY_PATH", None)
        os.environ.update({} if libraries is None else {"LD_LIBRARY_PATH": libraries})
    return rpy2.robjects


@contextlib.contextmanager
def plain_conversion() -> Iterator[Any]:
    """``rpy2.robjects`` with its default conversion rules, which are put back as they were afterwards."""
    robjects = connect()
    with robjects.conversion.localconverter(robjects.default_converter):
        yield robjects


@functools.cache
def _compile(code: str) -> Any:
    # Defined in the namespace of stats, it finds R's own functions before any in the user's workspace.
    with plain_conversion() as robjects:
        return robjects.baseenv["eval"](
            robjects.baseenv["str2expression"](code), robjects.baseenv["asNamespace"]("stats")
        )


_GUARD = """function(f, ...) tryCatch(
    list(value = suppressMessages(suppressWarnings(f(...)))),
    error = function(e) list(error = conditionMessage(e)))"""


def call(code: str, *arguments: Any) -> Any:
    """Call an R function, given as fixed source. Data goes in as ``arguments`` only."""
    with plain_conversion():
        outcome = _compile(_GUARD)(_compile(code), *arguments)
        if outcome.do_slot("names")[0] == "error":
            message = " ".join(outcome[0][0].split())
            raise RFailure(re.sub(r"error in evaluating the argument .*? for function '.*?': ", "", message))
        return outcome[0]
