"""The loop that the minimisers in plain Python share. Each brings its own kind of iterate, which proposes the steps."""

from collections.abc import Iterator
from typing import Literal, Protocol, Self, TypeVar

Stop = Literal["converged", "stalled", "out of iterations"]


class Iterate(Protocol):
    """A point of a search. Its derivatives are best computed on demand, since a rejected trial needs none."""

    @property
    def value(self) -> float:
        """The objective, which is infinite where there is none."""

    @property
    def promised_fall(self) -> float:
        """How far the objective would fall in the next step if it were quadratic."""

    def trials(self) -> Iterator[Self]:
        """Where the next step may lead, from the boldest step to the most cautious."""


_Iterate = TypeVar("_Iterate", bound=Iterate)


def descend(here: _Iterate, tolerance: float, iterations: int) -> tuple[_Iterate, Stop]:
    """Move to the first trial that is lower, until the next step promises less than ``tolerance``.

    The search stalls when no trial is lower by a tenth of that, as where the derivatives are too inexact.
    """
    for _ in range(iterations):
        if here.promised_fall < tolerance:
            return here, "converged"
        lower = next((trial for trial in here.trials() if trial.value < here.value), here)
        if not here.value - lower.value >= tolerance / 10:
            return lower, "stalled"
        here = lower
    return here, "out of iterations"


def rising_dampings(first: float, factor: float, least: float, most: float) -> Iterator[float]:
    """Marquardt's dampings for one step's trials: ``first``, and then from ``least`` to ``most`` by ``factor``."""
    while first <= most:
        yield first
        first = max(first * factor, least)
