"""The ``pypartsm`` command. Nothing heavy is imported until a command runs."""

from .run import main

__all__ = ["main"]
