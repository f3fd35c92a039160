"""The kinds of outlier."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray

KINDS = ("spike", "fading shock", "level shift", "seasonal shift")  # in the smoother's order
SHIFTS = ("level shift", "seasonal shift")
BEFORE_LAUNCH = "before launch"
GIVEN = ("known", BEFORE_LAUNCH)  # set aside without a test
FEW = 2  # the last values, in which a spike and a shift look alike


class Event(NamedTuple):
    """One outlier, at the positions from ``start`` up to ``stop``. A shift has only its first position."""

    kind: str
    start: int
    stop: int
    size: float = np.nan
    statistic: float = np.nan
    # For a seasonal shift: the seasons' moves sum to zero. Only what older releases stored has it set.
    keeps_level: bool = False

    @property
    def is_shock(self) -> bool:
        """Whether it moves the later values too. The other kinds touch their own values alone."""
        return self.kind in KINDS[1:]

    def moved(self, steps: int) -> "Event":
        return self._replace(start=self.start + steps, stop=self.stop + steps)


def decay_rate(period: int) -> float:
    """What is left of a fading shock after one step: 0.7 a month, as in X-13, and 0.7 a step for other data."""
    return 0.7 ** (12 / period) if period in (4, 6) else 0.7


def in_order(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=lambda event: (event.start, event.stop))


def replaced(events: Iterable[Event], length: int) -> BoolArray:
    """Where events replace the values, which the model then treats as missing."""
    mask = np.zeros(length, bool)
    for event in events:
        if not event.is_shock:
            mask[max(event.start, 0) : max(event.stop, 0)] = True
    return mask
