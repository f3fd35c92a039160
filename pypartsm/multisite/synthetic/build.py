"""Make scenarios from a record."""

from .ensemble import scenarios

__all__ = ["scenarios"]
