"""What a smoother remembers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import FloatArray
from ..core.checks import MAX_PERIOD, real_number
from ..core.errors import InputError
from ..core.series.values import LARGEST, as_floats
from ..core.storable import Storable


@dataclass(frozen=True, repr=False)
class SmoothingState(Storable):
    """The level, trend and seasonal indices just before an observation, on the model's scale.

    Pass one as ``initial=`` to start a smoother from it. Every smoothing fit has an ``initial_state`` and a
    last ``state``.

    Parameters
    ----------
    level
        The level.
    trend
        The change of the level in one step. None for ``SimpleSmoothing``.
    season
        For ``HoltWinters``, one index for each season, beginning with that of the next observation.

    Examples
    --------
    >>> import pypartsm as pts
    >>> state = pts.SmoothingState(level=100, trend=2, season=[-5, 5])
    >>> model = pts.HoltWinters(alpha=0.3, beta=0.1, gamma=0.2, initial=state)
    >>> model.simulate(4, errors="none")[0].tolist()
    [97.0, 109.0, 101.0, 113.0]
    """

    level: float
    trend: float | None = None
    season: Any = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", real_number("level", self.level, -LARGEST, LARGEST))
        if self.trend is not None:
            object.__setattr__(self, "trend", real_number("trend", self.trend, -LARGEST, LARGEST))
        if self.season is not None:
            indices = as_floats(self.season, "season")
            if not 2 <= len(indices) <= MAX_PERIOD or np.isnan(indices).any():
                raise InputError(
                    f"season must hold one index for each season, from 2 to {MAX_PERIOD:,} of them and none "
                    f"missing; got {len(indices):,}, of which {np.isnan(indices).sum():,} missing."
                )
            object.__setattr__(self, "season", tuple(indices.tolist()))

    def __repr__(self) -> str:
        parts = [f"{name}={value!r}" for name, value in vars(self).items() if value is not None]
        return f"SmoothingState({', '.join(parts)})"


def pack(state: SmoothingState, lag: float = 0.0) -> FloatArray:
    """The array that the recursions use, for a smoother whose level runs ``lag`` trends behind the series."""
    trend = state.trend or 0.0
    return np.array([state.level + lag * trend, trend, *(state.season or [0.0])])


def unpack(state: FloatArray, trended: bool, lag: float) -> SmoothingState:
    """The inverse of ``pack``."""
    return SmoothingState(
        state[0] - lag * state[1], state[1] if trended else None, state[2:] if len(state) > 3 else None
    )
