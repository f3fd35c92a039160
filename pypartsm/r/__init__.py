"""The bridge to a live R, through rpy2 (extra ``r``). Importing this module needs neither."""

from ._convert import from_r, to_r
from ._crosscheck import crosscheck

__all__ = ["crosscheck", "from_r", "to_r"]
