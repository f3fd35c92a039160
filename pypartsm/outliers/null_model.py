"""The null model of the tests, ``(1 - B)(1 - B^S) y[t] = (1 - a B)(1 - b B^S) e[t]``, with given events in it."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.numerics.seasonal import centred_average
from . import smoother
from .events import GIVEN, KINDS, SHIFTS, Event, decay_rate, in_order, replaced
from .noise import robust_variance
from .smoother import DIFFUSE, NO_INFORMATION, UNSETTLED

# One minus a, and one minus b. The statistics hardly change between neighbours, so a grid is fine enough.
_LEVEL = (0.0, 0.03, 0.07, 0.12, 0.2, 0.3, 0.4, 0.5, 0.62, 0.75, 0.88, 1.0, 1.15, 1.3, 1.45, 1.6, 1.75)
_SEASONAL = (0.0, 0.06, 0.12, 0.2, 0.3, 0.42, 0.55, 0.7, 0.85, 1.0, 1.2)
_ESTIMATION_SAMPLE = 2000  # the last values of a long series, from which the coefficients are estimated
_ROUNDING = 1e-6  # of the series' range: smaller errors are the filter's own


class NullModel:
    """The Kalman filter's run at one point of the grid. ``values`` should be near zero, and NaN in the gaps."""

    def __init__(
        self,
        values: FloatArray,
        period: int,
        events: Sequence[Event] = (),
        regressors: FloatArray | None = None,
        point: tuple[int, int] = (8, 3),
        floor: float = 0.0,
    ) -> None:
        self.values, self.period, self.events = values, period, tuple(events)
        self.regressors, self.point, self._floor = regressors, point, floor
        n, self.decay = len(values), decay_rate(period)
        self.shocks = np.zeros(n, np.int64)
        for event in events:
            if event.is_shock and event.start >= 0:
                self.shocks[event.start] = KINDS.index(event.kind)
        self._kept = np.where(replaced(events, n), np.nan, values) if events else values
        self._predictions, self._variances, self._gains = np.empty(n), np.empty(n), np.empty((n, period + 2))
        self.regression, self._net = np.zeros(n), self._kept
        outputs = self._predictions, self._variances, self._gains
        self.nobs, self.ssr, self.deviance = self._filtered(self._net, point, outputs)
        if regressors is not None:
            smoother.whiten(white := np.array(regressors, order="C"), 0, *self._smoother_inputs)
            white = white[self.counted]
            white[:, np.abs(white).max(axis=0, initial=0.0) < NO_INFORMATION] = 0.0
            errors = (self._net - self._predictions) / np.sqrt(self._variances)
            self.regression = regressors @ np.linalg.lstsq(white, errors[self.counted], rcond=1e-7)[0]
            self._net = self._kept - self.regression
            self.nobs, self.ssr, self.deviance = self._filtered(self._net, point, outputs)

    def _filtered(self, net: FloatArray, point: tuple[int, int], outputs: Any) -> tuple[int, float, float]:
        """Filter the last values: the count of errors, their sum of squares, and the deviance but for a constant."""
        weights = _LEVEL[point[0]], _SEASONAL[point[1]], self.decay
        count, ssr, log_det = smoother.run_filter(net, self.shocks[-len(net) :], *weights, *outputs)
        return count, ssr, count * math.log(ssr + 1e-100) + log_det

    @cached_property
    def _smoother_inputs(self) -> tuple[FloatArray, FloatArray, float]:
        """The variance of each one-step error, which is infinite where there is no value, the gains and the decay."""
        return np.where(np.isnan(self._kept), np.inf, self._variances), self._gains, self.decay

    @cached_property
    def counted(self) -> BoolArray:
        """Where there is an error in the likelihood."""
        return self._smoother_inputs[0] < UNSETTLED

    @cached_property
    def residuals(self) -> FloatArray:
        """Those errors, each scaled to the variance of an innovation, and NaN elsewhere."""
        return np.where(self.counted, (self._net - self._predictions) / np.sqrt(self._variances), np.nan)

    @cached_property
    def found(self) -> list[Event]:
        """The events that must pass a test, in order."""
        return in_order(event for event in self.events if event.kind not in GIVEN)

    @property
    def df(self) -> int:
        return self.nobs - (0 if self.regressors is None else self.regressors.shape[1])

    @cached_property
    def least_variance(self) -> float:
        """The floor, or the variance below which a fit is exact."""
        rounding = float(_ROUNDING * np.fmax.reduce(np.abs(self._kept), initial=0.0))
        return max(rounding**2, self._floor, 1e-100)

    @cached_property
    def variance(self) -> float:
        """That of the innovations, which outliers hardly change."""
        return max(robust_variance(self.residuals**2, self.period), self.least_variance)

    def with_events(self, events: Sequence[Event]) -> "NullModel":
        """The same coefficients with other events."""
        return NullModel(self.values, self.period, events, self.regressors, self.point, self._floor)

    def without(self, *events: Event) -> "NullModel":
        return self.with_events([event for event in self.events if event not in events])

    def window(self, first: int, stop: int, events: Sequence[Event]) -> "NullModel":
        """The model of a part of the series, net of the regression. Its events count from ``first``."""
        inside = [event.moved(-first) for event in events if event.stop > first and event.start < stop]
        net = self.values[first:stop] - self.regression[first:stop]
        return NullModel(net, self.period, inside, None, self.point, self._floor)

    def fitted(self) -> "NullModel":
        """The model at a peak of the likelihood times a weak normal prior, which steadies a short series."""
        net = self._net[-_ESTIMATION_SAMPLE:]
        outputs = np.empty(len(net)), np.empty(len(net)), np.empty((len(net), self.period + 2))

        @cache
        def deviance(point: tuple[int, int]) -> float:
            if not (0 <= point[0] < len(_LEVEL) and 0 <= point[1] < len(_SEASONAL)):
                return math.inf
            prior = ((_LEVEL[point[0]] - 0.5) / 0.5) ** 2 + ((_SEASONAL[point[1]] - 0.3) / 0.4) ** 2
            return self._filtered(net, point, outputs)[2] + prior

        point, before = self.point, None
        while point != before:
            before = point
            for down, across in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                while deviance(other := (point[0] + down, point[1] + across)) < deviance(point):
                    point = other
        if point == self.point:
            return self
        return NullModel(self.values, self.period, self.events, self.regressors, point, self._floor)

    @cached_property
    def _smoothed(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        errors = np.where(np.isnan(self._kept), 0.0, self._net - self._predictions)
        return smoother.run_smoother(errors, *self._smoother_inputs)

    @cached_property
    def scores(self) -> FloatArray:
        """The t ratio of one more event times the innovations' deviation, kinds by time. NaN where none can be.

        Its square is the fall in the sum of squares.
        """
        _, scores, information = self._smoothed
        return scores / np.sqrt(np.where(information > NO_INFORMATION, information, np.nan))

    def run_savings(self, starts: range, longest: int) -> FloatArray:
        """How far each value lowers the sum of squares when a run is set aside, starts by place in the run."""
        n, first = len(self.values), starts.start
        width = min(starts.stop + longest, n) - first
        smoother.whiten(white := np.eye(n - first, width), first, *self._smoother_inputs)
        scores = self._smoothed[1][smoother.SPIKE, first : first + width]
        return smoother.explain_runs(white.T @ white, scores, len(starts), longest)

    def expected(self) -> FloatArray:
        """What the other values imply for each one that is missing or set aside."""
        revision = np.einsum("ts,ts->t", self._gains, self._smoothed[0][1:]) * self._variances
        return self._predictions + revision + self.regression

    def with_proportional_seasons(self) -> "NullModel":
        """The model in which each season also moves in its own proportion to the level, as under PIAR."""
        n, period = len(self.values), self.period
        times, filled = np.arange(n), np.where(np.isnan(self._kept), self.expected(), self._kept)
        for event in self.events:
            if event.kind in SHIFTS:
                filled[event.start :] -= self.jump(event)[times[event.start :] % period]
        level = centred_average(filled - self.regression, period)
        inner = ~np.isnan(level)
        level = np.interp(times, times[inner], level[inner])
        columns = (np.eye(period)[times % period, 1:] - 1 / period) * (level - level.mean())[:, None]
        columns /= np.abs(columns).max() or 1.0
        regressors = columns if self.regressors is None else np.hstack([self.regressors, columns])
        return NullModel(self.values, period, self.events, regressors, self.point, self._floor)

    def undetermined(self) -> BoolArray:
        """Where the other values imply nothing, as their season has no other value."""
        seasons = np.arange(len(self.values)) % self.period
        counts = np.bincount(seasons[~np.isnan(self._kept)], minlength=self.period)
        return (counts[seasons] == 0) | (counts.max() < 2)

    def jump(self, event: Event) -> FloatArray:
        """The size of a shock among the events, in each season. The season of position t is t % period."""
        moves = self._smoothed[0][event.start] * DIFFUSE
        if event.kind == "seasonal shift":
            return moves[: self.period]
        return np.full(self.period, moves[-1] if event.kind == "fading shock" else moves[: self.period].sum())
