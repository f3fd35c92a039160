"""Example series: the public ones that ship with the package, and the 16 of Franses (1996)."""

from .catalogue import available, describe, load

__all__ = ["available", "describe", "load"]
