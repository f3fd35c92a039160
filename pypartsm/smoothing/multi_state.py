"""The periods of a multi-seasonal smoother, and what it remembers."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ..core.checks import real_number, whole_number
from ..core.errors import InputError
from ..core.series.values import LARGEST, as_floats
from ..core.storable import Storable
from .multi_recursion import StateArrays

LONGEST_PERIOD = 1_000_000


@dataclass(frozen=True, repr=False)
class MultiSeasonalState(Storable):
    """The components of ``MultiSeasonal`` just before an observation, on the model's scale.

    Pass one as ``initial=`` to start from it. Every fit has an ``initial_state`` and a last ``state``.

    Parameters
    ----------
    level, trend
        The level, and its change in one step.
    seasons
        One list of indices for each period, shortest first. Each begins with the index of the next observation.
    error
        The last error before its adjustment, of which the share ``phi`` carries over.

    Examples
    --------
    >>> import pypartsm as pts
    >>> state = pts.MultiSeasonalState(100, 0, [[-5, 5], [1, 1, -1, -1]])
    >>> model = pts.MultiSeasonal((2, 4), alpha=0.2, beta=0, gamma=0.1, omega=0.1, phi=0, initial=state)
    >>> model.fit([96, 106]).forecast(4).mean.tolist()
    [94.0, 104.0, 96.0, 106.0]
    """

    level: float
    trend: float
    seasons: Any
    error: float = 0.0

    def __post_init__(self) -> None:
        for name in ("level", "trend", "error"):
            object.__setattr__(self, name, real_number(name, getattr(self, name), -LARGEST, LARGEST))
        if not np.iterable(self.seasons) or not all(map(np.iterable, self.seasons)):
            raise InputError("seasons must hold one list of indices for each period.")
        rows = [as_floats(row, "seasons") for row in self.seasons]
        if any(np.isnan(row).any() for row in rows):
            raise InputError("seasons has missing indices. Give one for each season.")
        object.__setattr__(self, "seasons", tuple(tuple(row.tolist()) for row in rows))

    def __repr__(self) -> str:
        sizes = " and ".join(f"{len(row):,}" for row in self.seasons)
        return f"MultiSeasonalState(level={self.level!r}, trend={self.trend!r}, seasons=<{sizes} indices>)"


def checked_periods(periods: Any) -> tuple[int, ...]:
    """One to three different whole periods, shortest first."""
    listed = list(periods) if np.iterable(periods) and not isinstance(periods, str) else [periods]
    for period in listed:
        if isinstance(period, Real) and float(period) % 1 > 0:
            raise InputError(
                f"MultiSeasonal needs whole periods; got {period!r}. Round it, or use AutoForecast, which "
                "follows such a cycle with Fourier terms."
            )
    checked = sorted(whole_number("Each of periods", period, 2, LONGEST_PERIOD) for period in listed)
    if not 1 <= len(checked) <= 3 or len(set(checked)) < len(checked):
        raise InputError(
            f"periods must be one to three different numbers, such as (24, 168); got {periods!r}."
        )
    return tuple(checked)


def pack(state: MultiSeasonalState, periods: tuple[int, ...], multiplicative: bool) -> StateArrays:
    """The arrays that the recursion uses."""
    if (sizes := tuple(map(len, state.seasons))) != periods:
        raise InputError(
            f"The state's lists of indices have the lengths {sizes}, and the periods are {periods}. Give one index "
            "for each season, with the shortest period first."
        )
    if multiplicative and min(state.level, *map(min, state.seasons)) <= 0:
        raise InputError(
            "Multiplicative seasonality needs a positive level and positive indices in the state."
        )
    indices = np.zeros((len(periods), periods[-1]))
    for row, given in zip(indices, state.seasons, strict=True):
        row[: len(given)] = given
    return StateArrays(state.level, state.trend, indices, state.error)


def unpack(state: StateArrays, periods: tuple[int, ...]) -> MultiSeasonalState:
    """The inverse of ``pack``."""
    seasons = [row[:period] for row, period in zip(state.indices, periods, strict=True)]
    return MultiSeasonalState(state.level, state.trend, seasons, state.error)
