"""Run a case in R and in pypartsm, and compare the answers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.series.timeseries import TimeSeries
from . import cases
from .comparison import Row, compare
from .convert import pull, push, to_r
from .session import RFailure, call

# A tolerance is relative to the largest element of a quantity.
EXACT = 1e-7  # least squares and recursions
MINIMUM = 1e-6  # a minimised sum of squares
NEAR_MINIMUM = 1e-3  # whatever depends on where R's optimiser stops
_UNIT_SCALE = (
    "pval",
    "Fstat",
    "LR",
    "LRtau",
    "alpha, beta, gamma",
    "coefficients",
    "lambda",
    "deviance",
)  # compared absolutely below 1

Answer = dict[str, Any] | str  # named arrays, or the message of a failure


class BothSides:
    """Runs cases in R and here, and keeps the rows."""

    def __init__(self, series: TimeSeries, deterministic: str, xreg: FloatArray) -> None:
        self.series, self.data = series, cases.Data(series.to_series(), deterministic, xreg)
        self.in_r = to_r(self.data.y), push(self.data.terms), push(xreg)
        self.rows: list[Row] = []

    def answers(self, case: cases.Case, *arguments: Any) -> tuple[Answer, Answer]:
        theirs: Answer
        ours: Answer
        try:
            value = pull(call(case.code, *self.in_r, *map(push, arguments)))
            parts = (np.empty(0) if part.values is None else part.values for part in value.values)
            theirs = dict(zip(value.get("names"), parts, strict=True))
        except RFailure as error:
            theirs = f"R stopped with: {error}"
        try:
            ours = case.ours(self.data, *arguments)
        except InputError as error:
            ours = str(error)
        return theirs, ours

    def record(
        self,
        name: str,
        answers: tuple[Answer, Answer],
        tolerance: float,
        reason: str = "",
        only: Mapping[str, str] = {},
    ) -> None:
        """Compare every quantity. ``reason`` may excuse any of them, and ``only`` those that it names."""
        for quantity in next((side for side in answers if isinstance(side, dict)), ["all"]):
            theirs, ours = (side if isinstance(side, str) else side[quantity] for side in answers)
            allowed = min(tolerance, MINIMUM) if quantity in ("RSS", "SSE", "df") else tolerance
            why = "" if quantity == "df" else only.get(quantity) or reason
            self.rows += compare(name, quantity, theirs, ours, allowed, float(quantity in _UNIT_SCALE), why)

    def check(
        self, name: str, case: cases.Case, *arguments: Any, tolerance: float = EXACT, **reasons: Any
    ) -> None:
        self.record(name, self.answers(case, *arguments), tolerance, **reasons)
