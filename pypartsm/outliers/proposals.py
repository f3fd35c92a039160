"""Candidate outliers, chosen by least squares under normal errors of one variance. They are tested afterwards."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import FloatArray
from .events import FEW, KINDS, SHIFTS, Event
from .null_model import NullModel
from .smoother import FADING, SEASONAL, SPIKE

_LEAST_DF = 3
_PER_VALUE = 5.0  # the penalty on each value of an episode, in variances, and on its free length
_SHIFT_FACTOR = 1.25  # on a shift's penalty among rival explanations, since it rewrites the whole past
# The share of its penalty that each kind must explain to be proposed. A model that lacks a shift adapts to it.
_SHARES = np.array([[0.75], [0.75], [0.6], [0.6]])
_AT_A_TIME = 8  # events


@dataclass(frozen=True, eq=False)
class Proposals:
    """Steps that lower the sum of squares, in variances, plus a penalty for each event."""

    period: int
    critical: float  # the root of a spike's penalty
    longest: int  # episode

    @cached_property
    def penalties(self) -> FloatArray:
        """What each kind must explain, in variances, as a column. A seasonal shift has a size for each season."""
        more = self.period - 1
        return self.critical**2 + np.array([[0.0], [1.0], [0.0], [2 * more + 2.5 * math.sqrt(2 * more)]])

    def penalty(self, event: Event) -> float:
        if event.kind == "episode":
            return self.critical**2 + _PER_VALUE * (event.stop - event.start + 1)
        return float(self.penalties[KINDS.index(event.kind), 0])

    def best(self, rivals: list[NullModel], variance: float) -> NullModel:
        """The model with the least penalised sum of squares."""

        def criterion(fit: NullModel) -> float:
            penalties = (self.penalty(e) * (_SHIFT_FACTOR if e.kind in SHIFTS else 1) for e in fit.found)
            return fit.ssr / variance + sum(penalties)

        return min(rivals, key=criterion)

    def _savings(self, fit: NullModel) -> FloatArray:
        """The fall in the sum of squares from one more event, where it can be told from a simpler kind."""
        savings, seen = fit.scores**2, np.flatnonzero(~np.isnan(fit.scores[SPIKE]))
        if len(seen) < 2 * FEW + 1:
            return savings * np.nan
        savings[FADING:, seen[-FEW] :] = savings[FADING:, : seen[FEW]] = np.nan
        savings[:, fit.shocks > 0] = np.nan
        room = max(2 * self.period, 8)
        if self.period == 1 or len(seen) <= 2 * room:
            savings[SEASONAL] = np.nan
        else:
            savings[SEASONAL, : seen[room]] = savings[SEASONAL, seen[-room] + 1 :] = np.nan
        for start in np.flatnonzero(fit.shocks == SEASONAL):
            savings[SEASONAL, max(start - room, 0) : start + room] = np.nan
        return savings

    def add(self, fit: NullModel, where: slice, variance: float, shares: FloatArray = _SHARES) -> NullModel:
        """Add the events that explain most, one by one, while they explain these shares of their penalties."""
        for _ in range(min(_AT_A_TIME, (fit.df - _LEAST_DF + 2) // 3)):
            savings = self._savings(fit)[:, where]
            enough = savings > shares * self.penalties * variance
            if not enough.any():
                break
            net = np.where(enough, savings - self.penalties * variance, -np.inf)
            kind, place = np.unravel_index(net.argmax(), net.shape)
            start = where.start + int(place)
            fit = fit.with_events([*fit.events, Event(KINDS[kind], start, start + 1)])
        return fit

    @property
    def _reach(self) -> int:
        """Events with at most this many values between them are neighbours."""
        return min(max(self.period, 4), 12)

    def _with_episode(self, fit: NullModel, first: int, stop: int, variance: float) -> NullModel:
        """Set aside the best run among those that begin shortly before ``first`` and end by ``stop``."""
        longest = min(self.longest, fit.df - _LEAST_DF, stop - first + self._reach)
        if longest < 2:
            return fit
        starts = range(max(first - self._reach, 0), min(first + 2, stop))
        net = np.cumsum(fit.run_savings(starts, longest) - _PER_VALUE * variance, axis=1)
        net[np.array(starts)[:, None] + np.arange(longest) >= stop] = -np.inf
        row, last = np.unravel_index(net.argmax(), net.shape)
        run = Event("episode" if last else "spike", starts[row], starts[row] + int(last) + 1)
        return fit.with_events([*fit.events, run])

    def revise(self, fit: NullModel, where: slice, variance: float) -> NullModel:
        """Explain each group of neighbouring events afresh: by other events, or by an episode and others."""
        for first in reversed([group[0].start for group in _groups(fit.found, self._reach)]):
            groups = _groups([event for event in fit.found if event.start >= first], self._reach)
            if not groups or not where.start <= first < where.stop:
                continue
            rivals, stops = [fit], [*(group[0].start for group in groups[1:]), len(fit.values)]
            removed: list[Event] = []
            for group, stop in zip(groups, stops, strict=True):
                if removed and group[-1].stop > first + self.longest + self._reach:
                    break
                removed += group
                bare = fit.without(*removed)
                near = slice(max(first - self._reach, 0), min(group[-1].stop + self._reach, stop))
                episode = self._with_episode(bare, first, stop, variance)
                for start in [episode, bare] if removed == group else [episode]:
                    rivals.append(self.add(start, near, variance, np.ones(1)))
            fit = self.best(rivals, variance)
        return fit

    def variance_change(self, fit: NullModel) -> Event | None:
        """The run whose errors most plainly have a larger variance (Tsay, 1988). Its values hide one another."""
        places = np.flatnonzero(fit.counted)
        n, sums = len(places), np.r_[0.0, np.cumsum(fit.residuals[places] ** 2 + fit.least_variance)]
        lengths = np.arange(2 * FEW, min(self.longest, n // 3) + 1)
        if not len(lengths):
            return None
        stops, even = np.minimum(np.arange(n)[:, None] + lengths, n), lengths / n
        shares = np.clip((sums[stops] - sums[:n, None]) / sums[n], even, 1 - 1e-12)
        ratios = -lengths * np.log(shares / even) - (n - lengths) * np.log((1 - shares) / (1 - even))
        first, column = np.unravel_index(ratios.argmax(), ratios.shape)
        if ratios[first, column] < 2 * self.critical**2:
            return None
        return Event("episode", int(places[first]), int(places[stops[first, column] - 1]) + 1)

    def ending(self, fit: NullModel) -> Event | None:
        """The last values, from the first with a large error. They can bend the coefficients of a short series."""
        places = np.flatnonzero(fit.counted)[-FEW:]
        large = places[fit.residuals[places] ** 2 > 4 * min(fit.ssr / max(fit.nobs, 1), fit.variance)]
        if fit.df < _LEAST_DF + FEW or not len(large):
            return None
        return Event("spike" if large[0] == places[-1] else "episode", int(large[0]), int(places[-1]) + 1)

    def join_shifts(self, fit: NullModel) -> NullModel:
        """A level shift that later ones undo is an episode. So is a fall that the last values undo."""
        shifts = [event for event in fit.found if event.kind == "level shift"]
        sizes = [fit.jump(event)[0] for event in shifts]
        last = fit.found[-1] if shifts else None
        ending = last and not last.is_shock and last.start + FEW >= last.stop == len(fit.values)
        if last and ending and (rise := (fit.values - fit.expected())[-1]) > 0:
            shifts, sizes = [*shifts, last], [*sizes, rise]
        for i, first in enumerate(shifts):
            levels = np.abs(np.cumsum(sizes[i:]))
            undone = np.flatnonzero(levels < np.maximum.accumulate(levels) / 3)
            if len(undone) and (stop := shifts[i + undone[0]].start) - first.start <= self.longest:
                inside = [e for e in fit.found if first.start <= e.start < stop + e.is_shock]
                stop = max(stop, *(e.stop - e.is_shock for e in inside))
                episode = Event("episode", first.start, stop, statistic=max(e.statistic for e in inside))
                others = [event for event in fit.events if event not in (*inside, shifts[i + undone[0]])]
                return self.join_shifts(fit.with_events([*others, episode]))
        return fit


def _groups(events: list[Event], reach: int) -> list[list[Event]]:
    """Runs of events with at most ``reach`` values between one and the next."""
    groups: list[list[Event]] = []
    for event in events:
        if groups and event.start - max(each.stop for each in groups[-1]) <= reach:
            groups[-1].append(event)
        else:
            groups.append([event])
    return groups
