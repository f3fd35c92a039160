"""The classes that a saved fit may name."""

import sys
from typing import Any

_PACKAGE = __name__.partition(".")[0]
_CLASSES: dict[str, type] = {}
_STORED_AS: dict[type, str] = {}


class Storable:
    """A dataclass that is saved as its name and its fields, and not as a path, so that its file may move.

    Saved fits outlive releases: keep the names of the class and of its fields, and give a new field a default.
    A class that is renamed keeps its old name with ``class New(Base, stored_as="Old")``.
    """

    def __init_subclass__(cls, stored_as: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if stored_as is not None:
            _STORED_AS[cls] = stored_as
        _CLASSES[stored_name(cls)] = cls


def is_built_in(kind: type) -> bool:
    """Whether the class is the package's own."""
    return kind.__module__.partition(".")[0] == _PACKAGE


def stored_name(kind: type) -> str:
    """The name of a class in a saved fit."""
    name = _STORED_AS.get(kind, kind.__name__)
    return name if is_built_in(kind) else f"{kind.__module__}.{name}"


def public_classes() -> list[str]:
    """The names in the package's own list that are those of classes. Nothing is imported."""
    return [name for name in sys.modules[_PACKAGE].__all__ if name[0].isupper()]


def find_class(name: str) -> Any:
    """The storable class of this name, or None. No module of anyone else's is imported to find it."""
    if name not in _CLASSES and name in public_classes():
        getattr(sys.modules[_PACKAGE], name)
    for public in public_classes() * (
        "." not in name
    ):  # a private class comes with the public one that uses it
        if name not in _CLASSES:
            getattr(sys.modules[_PACKAGE], public)
    if name in _CLASSES or "." not in name:
        return _CLASSES.get(name)
    # Someone's own model may have moved since, as from a script to a module.
    alike = [kind for known, kind in _CLASSES.items() if known.endswith(name[name.rindex(".") :])]
    return alike[0] if len(alike) == 1 else None
