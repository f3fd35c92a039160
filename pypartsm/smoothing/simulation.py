"""Simulated paths that can be continued."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..core import checks
from ..core.arrays import FloatArray, Seed
from ..core.errors import InputError, warn
from ..core.model.distribution import draw_errors, label_paths
from ..core.series.future import Future
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform
from .recursions import generate
from .state import SmoothingState, unpack

_SHARED = 128  # positions: the same minute can come again after two hours


@dataclass(frozen=True, eq=False)
class Recursion:
    """A smoother with known weights, in the Holt-Winters form that the kernels run.

    ``lag`` is the number of trends by which the smoother's own level runs behind that form's: zero for all
    but Brown's.
    """

    weights: FloatArray
    trended: bool
    multiplicative: bool
    lag: float = 0.0

    def public(self, state: FloatArray) -> SmoothingState:
        """The state as users see it."""
        return unpack(state, self.trended, self.lag)

    def run(
        self, errors: FloatArray, states: FloatArray, strict: bool = True
    ) -> tuple[FloatArray, FloatArray]:
        """The paths that these errors produce, and their last states. ``states`` has one column, or one a path.

        An unusable path is an error when ``strict``. An interval only needs to know which tail it lies in.
        """
        steps, count = errors.shape
        if len(states) * count > checks.MAX_SIMULATED_VALUES:
            raise InputError(
                f"The states of {count:,} paths with period {len(states) - 2:,} are above the limit of "
                f"{checks.MAX_SIMULATED_VALUES:,} values. Simulate fewer paths at a time."
            )
        paths, states = np.array(errors, order="C"), np.broadcast_to(states, (len(states), count)).copy()
        lost = np.zeros(count, np.int64)
        generate(paths, states, self.weights, self.multiplicative, lost)
        if lost.any():
            fault = (
                f"{np.count_nonzero(lost):,} of {count:,} multiplicative paths became unusable, the first at step "
                f"{lost[lost > 0].min():,}: the level or a seasonal index fell to zero or below."
            )
            remedy = "the additive model, with transform='log' if the values must stay positive."
            if strict:
                raise InputError(f"{fault} Simulate fewer steps or smaller errors, or use {remedy}")
            warn(
                f"{fault} The intervals count those paths with their indices held from there on. Consider {remedy}"
            )
        states[2:] = np.roll(states[2:], -steps, axis=0)
        return paths, states


class Simulator:
    """Paths of a smoother that go on where they ended. Get one from ``simulator`` on a smoother or its fit."""

    def __init__(
        self,
        recursion: Recursion,
        state: FloatArray,
        history: TimeSeries,
        transform: Transform,
        resid: FloatArray | None,
        *,
        paths: int,
        errors: Any,
        seed: Seed,
        sigma2: float | None,
    ) -> None:
        self._recursion, self._states, self._transform = recursion, state[:, None], transform
        self._history, self._given = history, 0
        # The positions drawn, and the last of their values: two dates may share a position.
        self._drawn = 0
        self._recent: FloatArray = np.empty((0, 0))
        self._paths = checks.whole_number("paths", paths, 1, checks.MAX_PATHS)
        self._rng = checks.generator(seed)
        normal = isinstance(errors, str) and errors == "normal"
        if normal and sigma2 is None:
            raise InputError(
                "Without data, normal errors need their variance. Pass sigma2=, or errors='none'."
            )
        if not normal and sigma2 is not None:
            raise InputError(
                "sigma2 is the variance of normal errors. Leave it out, or pass errors='normal'."
            )
        self._sigma = np.sqrt(checks.real_number("sigma2", sigma2, 0)) if normal else 0.0
        self._errors, self._resid = errors, resid
        self._draw(0)  # refuses unusable errors now

    def _draw(self, steps: int) -> FloatArray:
        return draw_errors(self._errors, (steps, self._paths), self._rng, self._sigma, self._resid)

    def simulate(self, steps: int, *, advance: bool = True) -> pd.DataFrame:
        """The next ``steps`` values of each path, one column a path.

        With ``advance=False`` the state stays as it was, so the next call draws other paths for the same
        dates. A call that fails leaves the state too.
        """
        steps, _ = checks.simulation_size(steps, self._paths)
        dates = Future.after(self._history, steps, self._given)
        fresh = steps if dates.picks is None else max(dates.steps - self._drawn, 0)
        paths, states = self._recursion.run(self._draw(fresh), self._states)
        recent = self._recent
        if dates.picks is not None:
            known = np.vstack([recent, paths]) if len(recent) else paths
            paths, recent = known[dates.picks - self._drawn + len(recent)], known[-_SHARED:].copy()
        frame = label_paths(paths, dates.history, len(dates.history) + self._given, self._transform)
        if advance:
            self._states, self._recent = states, recent
            self._given, self._drawn = self._given + steps, self._drawn + fresh
        return frame

    def state(self, path: int = 0) -> SmoothingState:
        """The state from which this path goes on."""
        path = checks.whole_number("path", path, 0, self._paths - 1)
        return self._recursion.public(self._states[:, min(path, self._states.shape[1] - 1)])

    def __repr__(self) -> str:
        return f"<Simulator of {self._paths:,} paths, {self._given:,} steps on>"
