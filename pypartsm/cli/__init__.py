"""The ``pypartsm`` command. Nothing heavy is imported until a command runs."""

from ._run import main

__all__ = ["main"]
