"""The kinds of outlier."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray

KINDS = ("spike", "fading shock", "level shift", "seasonal shift")  # in the smoother's order
SHIFTS = ("level shift", "seasonal shift")
IDLE = "idle"  # the values before a launch
GIVEN = ("known", IDLE)  # set aside without a test
FEW = 2  # the last values, in which a spike and a shift look alike


class Event(NamedTuple):
    """One outlier, at the positions from ``start`` up to ``stop``. A shift has only its first position."""

    kind: str
    start: int
    stop: int
    size: float = np.nan
    statistic: float = np.nan
    keeps_level: bool = False  # for a seasonal shift: the seasons' moves sum to zero

    @property
    def is_shock(self) -> bool:
        """Whether it moves the later values too. The other kinds spoil their own values alone."""
        return self.kind in KINDS[1:]


def in_order(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=lambda event: (event.start, event.stop))


def spoilt(events: Iterable[Event], length: int) -> BoolArray:
    """Where the values say nothing about the rest of the series."""
    mask = np.zeros(length, bool)
    for event in events:
        if not event.is_shock:
            mask[event.start : event.stop] = True
    return mask
