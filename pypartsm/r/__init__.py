"""The bridge to a live R, through rpy2 (extra ``r``). Importing this module needs neither."""

from ._convert import from_r, to_r

__all__ = ["from_r", "to_r"]
