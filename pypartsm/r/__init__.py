"""The bridge to a live R, through rpy2 (extra ``r``). Importing this module needs neither."""

from .convert import from_r, to_r
from .suite import crosscheck

__all__ = ["crosscheck", "from_r", "to_r"]
