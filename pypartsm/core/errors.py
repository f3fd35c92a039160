"""The package's error and warning types."""

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
SHOWN = 5

# While this holds a list, ``warn`` appends to it and stays silent. Unlike catch_warnings it is safe in threads.
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """The data or an argument cannot be used. The message names the cause and the remedy."""


class InputWarning(UserWarning):
    """The answer stands, but something about the data limits it."""


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Warn, blaming the first caller outside this package."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather the package's warnings in a list, instead of showing them."""
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)


def listing(items: Sequence[object], total: int | None = None) -> str:
    """Name the first few of ``total`` offenders, as in ``"a, b, c, d, e and 7 more"``."""
    shown = [text if len(text := str(item)) <= 60 else text[:57] + "..." for item in items[:SHOWN]]
    more = (len(items) if total is None else total) - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more > 0 else "")
