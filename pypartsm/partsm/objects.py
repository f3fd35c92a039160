"""What the S4 classes share, and the warning about differences from R."""

from abc import ABC, abstractmethod
from typing import TypeVar

from ..core.errors import InputError, warn

_Object = TypeVar("_Object")


class RDifferenceWarning(UserWarning):
    """R's answer differs from this one, or R's convention changes the conclusion."""


def differs(message: str) -> None:
    warn(message, RDifferenceWarning)


class Text(str):
    """Text that a prompt shows without quotes."""

    __repr__ = str.__str__


class RObject(ABC):
    """An S4 object: each slot is an attribute, and ``print`` shows what R's ``show`` does."""

    @abstractmethod
    def _show(self) -> str: ...

    def _more(self) -> str:
        return ""

    def summary(self) -> Text:
        """What R's ``summary`` shows, with each ``lm`` replaced by the native fit."""
        return Text(self._show() + self._more())

    def __repr__(self) -> str:
        return self._show()


def expect(x: object, kind: type[_Object], maker: str) -> _Object:
    """Refuse anything but the result of ``maker``."""
    if not isinstance(x, kind):
        raise InputError(f"Pass the result of {maker}; got {type(x).__name__}.")
    return x


def show(object: RObject) -> None:
    """Print a result as R's ``show`` does."""
    print(object)


def summary(object: RObject) -> Text:
    """R's ``summary``: the same as ``object.summary()``."""
    return object.summary()
