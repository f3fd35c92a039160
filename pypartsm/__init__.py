"""Periodic time series for Python, checked against R.

The public names are listed in ``__init__.pyi``. Each loads on first use, which keeps the import cheap.
"""

import lazy_loader as _lazy_loader

from .core import older_releases as _older_releases

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_older_releases.compat("moves").install()
