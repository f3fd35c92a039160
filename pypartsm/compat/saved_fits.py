"""Build a stored fit whose estimates may be those of an older release.

The estimates decide, and not the format's version: an old fit that is saved again keeps its old estimates.
"""

from typing import Any


def build(model: Any, sample: Any, estimates: dict[str, Any]) -> Any:
    """The fit that gives the forecasts which it gave when it was stored."""
    return model.build(sample, estimates)
