"""Find the column, sheet or entry that the user names, and list the choices in a message."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from numbers import Integral
from typing import Any

from ..core.errors import InputError, listing

_LISTED = 12  # choices that a message lists


def caseless(name: str) -> str:
    """A name without regard to case or spacing."""
    return " ".join(name.casefold().split())


def printed(name: str) -> str:
    """A name in quotes, whole and without escapes, so that it can be passed back."""
    name = " ".join(name.split())
    return f'"{name}"' if "'" in name and '"' not in name else f"'{name}'"


def list_choices(names: Sequence[str], among: Sequence[int] | None = None) -> str:
    """List the first choices, or those at some positions. One that its name would not select gets its number."""
    among = range(len(names)) if among is None else among
    counts = Counter(map(caseless, names))
    shown = []
    for position in among[:_LISTED]:
        name = names[position]
        if not name or len(name) > 200 or not " ".join(name.split()).isprintable():
            shown.append(str(position + 1))
        else:
            shown.append(
                printed(name) if counts[caseless(name)] == 1 else f"{position + 1} (for {printed(name)})"
            )
    return ", ".join(shown) + (f" and {len(among) - _LISTED:,} more" if len(among) > _LISTED else "")


def matching(names: Sequence[str], wanted: Any) -> list[int]:
    """The positions of a name, matched exactly, or else in any case and spacing."""
    text = unicodedata.normalize("NFC", str(wanted).strip())
    exact = [position for position, name in enumerate(names) if name == text]
    text = caseless(text)
    return exact or [position for position, name in enumerate(names) if caseless(name) == text]


def choose(names: Sequence[str], wanted: Any, what: str, option: str) -> int:
    """The position of a name, or of a number counted from 1."""
    text = str(wanted).strip()
    counted = re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= len(names)
    found = [] if counted and isinstance(wanted, Integral) else matching(names, wanted)
    if len(found) == 1:
        return found[0]
    if counted:
        return int(text) - 1
    if found:
        raise InputError(
            f"The {what}s {listing([position + 1 for position in found])} are all named {text!r}. "
            f"Pass one of these numbers as {option}=."
        )
    raise InputError(
        f"There is no {what} {wanted!r}. Pass one of {list_choices(names)} as {option}=, by name or by number from 1."
    )
