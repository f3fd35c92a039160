"""Taylor's smoothing recursion for several periods, on arrays.

Weights are the array ``[alpha, beta, phi, *gammas]``, with one gamma for each period. The indices of period k lie
in row k of an array that is as wide as the longest period, beginning with that of the next observation.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.numerics.responses import respond
from .multi_kernel import ALPHA as ALPHA
from .multi_kernel import BETA as BETA
from .multi_kernel import GAMMAS, PHI, advance


class StateArrays(NamedTuple):
    """The components between two observations, and the last error before its adjustment."""

    level: float
    trend: float
    indices: FloatArray
    error: float = 0.0


class MultiRecursion(NamedTuple):
    """The form of the model and its weights.

    At the positions ``leaps`` the longest period does not move on, so that 29 February has the index of 1 March.
    """

    periods: IntArray
    multiplicative: bool
    weights: FloatArray
    leaps: tuple[int, ...] = ()

    def places(self, length: int) -> list[IntArray]:
        """For each period, which of its indices each position has."""
        time = np.arange(length)
        clocks = [*[time] * (len(self.periods) - 1), time - np.searchsorted(self.leaps, time)]
        return [clock % period for clock, period in zip(clocks, self.periods, strict=True)]

    def _run(self, values: FloatArray, start: StateArrays) -> tuple[FloatArray, StateArrays, float]:
        indices, slots, errors = start.indices.copy(), np.zeros_like(self.periods), np.empty(len(values))
        form, total = (self.periods, self.multiplicative, self.weights), 0.0
        level, trend, last = start.level, start.trend, start.error
        for first, stop in pairwise([0, *(leap + 1 for leap in self.leaps), len(values)]):
            level, trend, last, squares = advance(
                values[first:stop], *form, level, trend, last, indices, slots, errors[first:stop]
            )
            slots[-1], total = (slots[-1] - 1) % self.periods[-1], total + squares
        return errors, StateArrays(level, trend, indices, last), total

    def squared_errors(self, values: FloatArray, start: StateArrays) -> float:
        """The sum of squared one-step errors. It is infinite where they overflow."""
        total = self._run(values, start)[2]
        return total if total == total else np.inf

    def smooth(self, values: FloatArray, start: StateArrays) -> tuple[FloatArray, StateArrays]:
        """The one-step errors, and the state after the last value."""
        errors, end, _ = self._run(values, start)
        moves = [*[len(values)] * (len(self.periods) - 1), len(values) - len(self.leaps)]
        for row, period, moved in zip(end.indices, self.periods, moves, strict=True):
            row[:period] = np.roll(row[:period], -moved)
        return errors, end

    def forecast(self, state: StateArrays, steps: int) -> FloatArray:
        """The components carried forward, plus what lasts of the last error. ``leaps`` count from the state."""
        ahead = np.arange(steps)
        line = state.level + state.trend * (ahead + 1)
        seasons = [row[places] for row, places in zip(state.indices, self.places(steps), strict=True)]
        plain = line * np.prod(seasons, axis=0) if self.multiplicative else line + np.sum(seasons, axis=0)
        return plain + self.weights[PHI] ** (ahead + 1) * state.error

    def responses(self, steps: int) -> FloatArray:
        """What a unit shock adds to its own value and to each later one. With products, all are relative."""
        alpha, beta, phi = self.weights[:GAMMAS]
        ahead = np.arange(steps)
        plain = alpha * (1 + beta * ahead)
        for gamma, period in zip(self.weights[GAMMAS:], self.periods, strict=True):
            plain[::period] += gamma * (1 - alpha)
        plain[0] = 1.0
        return respond(phi**ahead, plain[:, None])[:, 0]
