"""The model against which outliers are measured: the airline model, with given events in it."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.numerics.seasonal import centred_average
from . import smoother
from .events import GIVEN, KINDS, SHIFTS, Event, in_order, spoilt
from .smoother import NO_INFORMATION, UNKNOWN, UNSETTLED

# One minus each MA coefficient. The statistics hardly change between neighbours, so a grid is fine enough.
_LEVEL = (0.0, 0.03, 0.07, 0.12, 0.2, 0.3, 0.4, 0.5, 0.62, 0.75, 0.88, 1.0, 1.15, 1.3, 1.45, 1.6, 1.75)
_SEASONAL = (0.0, 0.06, 0.12, 0.2, 0.3, 0.42, 0.55, 0.7, 0.85, 1.0, 1.2)
_START = (8, 3)
_ROUNDING = 1e-6  # of the series' range: smaller errors are the filter's own


def decay_rate(period: int) -> float:
    """What is left of a fading shock after one step: 0.7 a month, as in X-13, and 0.7 a step for other data."""
    return 0.7 ** (12 / period) if period in (4, 6) else 0.7


class Baseline:
    """The filter's run at one point of the grid. ``values`` should be near zero, and NaN in the gaps."""

    def __init__(
        self,
        values: FloatArray,
        period: int,
        events: Sequence[Event] = (),
        regressors: FloatArray | None = None,
        point: tuple[int, int] = _START,
    ) -> None:
        self.values, self.period, self.events = values, period, tuple(events)
        self.regressors, self.point, self.decay = regressors, point, decay_rate(period)
        n = len(values)
        self._shocks = np.zeros(n, np.int64)
        for event in events:
            if event.is_shock:
                self._shocks[event.start] = smoother.PATTERN if event.keeps_level else KINDS.index(event.kind)
        self._kept = np.where(spoilt(events, n), np.nan, values) if events else values
        self._predictions, self._spread, self._gains = np.empty(n), np.empty(n), np.empty((n, period + 2))
        self._explained: FloatArray | float = 0.0
        self._filter(self._kept)
        if regressors is not None:
            white = self._whiten(np.array(regressors, order="C"))[self.counted]
            white[:, np.abs(white).max(axis=0, initial=0.0) < NO_INFORMATION] = 0.0
            self._explained = regressors @ np.linalg.lstsq(white, self.residuals, rcond=1e-7)[0]
            self._filter(self._kept - self._explained)

    def _filter(self, net: FloatArray) -> None:
        weights = _LEVEL[self.point[0]], _SEASONAL[self.point[1]], self.decay
        self.nobs, self.ssr, log_det = smoother.run_filter(
            net, self._shocks, *weights, self._predictions, self._spread, self._gains
        )
        self._errors = net - self._predictions
        self.deviance = self.nobs * math.log(self.ssr + 1e-100) + log_det  # but for a constant

    @cached_property
    def _informative(self) -> FloatArray:
        """The variance of each one-step error, which is infinite where there is no value."""
        return np.where(np.isnan(self._kept), np.inf, self._spread)

    @cached_property
    def counted(self) -> BoolArray:
        """Where there is an error in the likelihood."""
        return self._informative < UNSETTLED

    @property
    def residuals(self) -> FloatArray:
        """Those errors, each scaled to the variance of a shock."""
        return (self._errors / np.sqrt(self._spread))[self.counted]

    def _whiten(self, columns: FloatArray, first: int = 0) -> FloatArray:
        smoother.whiten(columns, first, self._informative, self._gains, self.decay)
        return columns

    @property
    def found(self) -> list[Event]:
        """The events that must pass a test, in order."""
        return in_order(event for event in self.events if event.kind not in GIVEN)

    @property
    def df(self) -> int:
        return self.nobs - (0 if self.regressors is None else self.regressors.shape[1])

    @cached_property
    def least_variance(self) -> float:
        """The variance below which a fit is exact."""
        present = self._kept[self._informative < np.inf]
        return max(float(_ROUNDING * np.abs(present).max(initial=0.0)) ** 2, 1e-100)

    def with_events(self, events: Sequence[Event]) -> "Baseline":
        """The same coefficients with other events."""
        return Baseline(self.values, self.period, events, self.regressors, self.point)

    def without(self, *events: Event) -> "Baseline":
        return self.with_events([event for event in self.events if event not in events])

    def fitted(self) -> "Baseline":
        """Climb the grid from here to a peak of the likelihood."""
        best, tried, before = self, {self.point}, None
        while best is not before:
            before = best
            for down, across in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                while (point := (best.point[0] + down, best.point[1] + across)) not in tried:
                    if not (0 <= point[0] < len(_LEVEL) and 0 <= point[1] < len(_SEASONAL)):
                        break
                    tried.add(point)
                    other = Baseline(self.values, self.period, self.events, self.regressors, point)
                    if not other.deviance < best.deviance:
                        break
                    best = other
        return best

    @cached_property
    def _smoothed(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        errors = np.where(self._informative < np.inf, self._errors, 0.0)
        return smoother.run_smoother(errors, self._informative, self._gains, self.decay)

    @cached_property
    def savings(self) -> FloatArray:
        """How far one more event would lower the sum of squares, kinds by time. NaN where there can be none."""
        _, scores, information = self._smoothed
        return scores**2 / np.where(information > NO_INFORMATION, information, np.nan)

    def run_savings(self, starts: range, longest: int) -> FloatArray:
        """How far each value lowers the sum of squares when a run is set aside, starts by place in the run."""
        n, first = len(self.values), starts.start
        width = min(starts.stop + longest, n) - first
        white = self._whiten(np.eye(n - first, width), first)
        products, scores = white.T @ white, self._smoothed[1][smoother.SPIKE]
        saved = np.zeros((len(starts), longest))
        for k, start in enumerate(starts):
            own = scores[start : start + longest]
            saved[k, : len(own)] = smoother.explain(products[k : k + longest, k : k + longest], own)
        return saved

    def expected(self) -> FloatArray:
        """What the other values imply for each one that is missing or set aside."""
        revision = np.einsum("ts,ts->t", self._gains, self._smoothed[0][1:]) * self._spread
        return self._predictions + revision + self._explained

    def with_swelling_seasons(self) -> "Baseline":
        """The model in which each season also moves in its own proportion to the level, as under PIAR."""
        n, period = len(self.values), self.period
        times, filled = np.arange(n), np.where(np.isnan(self._kept), self.expected(), self._kept)
        for event in self.events:
            if event.kind in SHIFTS:
                filled[event.start :] -= self.jump(event)[times[event.start :] % period]
        level = centred_average(filled - self._explained, period)
        inner = ~np.isnan(level)
        level = np.interp(times, times[inner], level[inner])
        columns = (np.eye(period)[times % period, 1:] - 1 / period) * (level - level.mean())[:, None]
        columns /= np.abs(columns).max() or 1.0
        regressors = columns if self.regressors is None else np.hstack([self.regressors, columns])
        return Baseline(self.values, period, self.events, regressors, self.point)

    def undetermined(self) -> BoolArray:
        """Where the other values imply nothing, as their season has no other value."""
        seasons = np.arange(len(self.values)) % self.period
        counts = np.bincount(seasons[self._informative < np.inf], minlength=self.period)
        return (counts[seasons] == 0) | (counts.max() < 2)

    def jump(self, event: Event) -> FloatArray:
        """The size of a shock among the events, in each season. The season of position t is t % period."""
        pull = self._smoothed[0][event.start] * UNKNOWN
        if event.kind == "seasonal shift":
            return pull[: self.period] - event.keeps_level * pull[: self.period].mean()
        return np.full(self.period, pull[-1] if event.kind == "fading shock" else pull[: self.period].sum())
