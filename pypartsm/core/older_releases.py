"""The one way into ``compat/``, which lies above every other folder and so is imported by name, on first use."""

import importlib
from collections.abc import Callable
from typing import Any

_COMPAT = __name__.partition(".")[0] + ".compat"


def compat(module: str) -> Any:
    """A module of ``compat/``."""
    return importlib.import_module(f"{_COMPAT}.{module}")


def forwarding(module: str) -> Callable[[str], Any]:
    """A module's ``__getattr__``, which finds the names that were once in it."""
    return lambda name: compat("moves").find_moved(module, name)
