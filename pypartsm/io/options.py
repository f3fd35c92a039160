"""The choices that settle what a file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..core.checks import MAX_PERIOD, one_of, whole_number
from ..core.errors import InputError
from ..core.series.date_parser import Hints
from ..core.series.time_zones import named_zone


@dataclass(frozen=True)
class Options:
    """The arguments of ``read_series``, which describes them."""

    column: Any = None
    period: int | None = None
    time: Any = None
    sheet: Any = None
    decimal: str | None = None
    dayfirst: bool | None = None
    encoding: str | None = None
    start: Any = None
    where: Any = None
    missing: Any = None
    timezone: Any = None

    @property
    def hints(self) -> Hints:
        """The options that bear on dates."""
        return Hints(self.period, self.dayfirst, self.timezone)

    def checked(self) -> "Options":
        """The options with ``where`` as a dictionary, ``missing`` as a list or None, and the zone looked up."""
        one_of("decimal", self.decimal, (None, ".", ","))
        one_of("dayfirst", self.dayfirst, (None, True, False))
        if not isinstance(self.where, Mapping | None):
            raise InputError(
                f"where must map columns to entries, as in {{'region': 'North'}}; got {self.where!r}."
            )
        missing = None if self.missing is None else as_list(self.missing)
        if not all(isinstance(code, str | Real) for code in missing or ()):
            raise InputError(f"missing must be a number, a text or a list of them; got {self.missing!r}.")
        return replace(
            self,
            period=None if self.period is None else whole_number("period", self.period, 1, MAX_PERIOD),
            where=dict(self.where or {}),
            missing=missing,
            timezone=None if self.timezone is None else named_zone(self.timezone),
        )


def as_list(given: Any) -> list[Any]:
    """One choice, or several, as a list."""
    return list(given) if isinstance(given, list | tuple | set | range | np.ndarray | pd.Index) else [given]
