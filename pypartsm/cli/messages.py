"""One-line messages on standard error, in the command line's own words."""

import re
import sys
from typing import Any

_OPTIONS = (
    "column|period|time|sheet|decimal|encoding|start|where|missing|timezone|id|"
    "max_order|origins|method|rank_by|exog|known|country"
)
_PHRASES = {
    "dayfirst=True": "--dayfirst",
    "calendar=False": "--no-calendar",
    "dayfirst=False": "--monthfirst",
    "use forecast_many": "use forecast --id",
    "or give the series a date index": "or add a column of dates",
}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def harmless(text: str) -> str:
    """Text without the control characters by which a name in a file could steer a terminal."""
    return _CONTROL.sub("?", text)


def tell(label: str, message: Any) -> None:
    """Write one line to standard error, with Python's argument names turned into the options that set them."""
    line = " ".join(str(message).split())
    for phrase, replacement in _PHRASES.items():
        line = line.replace(phrase, replacement)
    line = re.sub(
        rf"(?<=[^,] )({_OPTIONS})=(?=([\w\"'(]?))",
        lambda m: f"--{m[1].replace('_', '-')}{' ' * bool(m[2])}",
        line,
    )
    print(f"{label}: {harmless(line)}", file=sys.stderr)
