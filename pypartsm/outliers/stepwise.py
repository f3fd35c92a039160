"""The stepwise search: propose events generously, revise them, and keep those that pass their test.

A long series is searched in windows around its highest scores, which keeps the time linear in its length.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatArray
from .events import KINDS, Event
from .noise import Noise, Tails
from .null_model import NullModel
from .proposals import Proposals
from .smoother import SEASONAL, SPIKE

_ROUNDS = 6
_PROMISING = 0.7  # of the squared critical value: weaker events get no closer look


@dataclass(frozen=True, eq=False)
class Stepwise:
    """The search of one series. Each event's statistic must pass ``critical`` in the end."""

    proposals: Proposals
    critical: float

    def run(self, bare: NullModel) -> NullModel:
        """The fitted model with the events that are found, and those that it came with."""
        fit = self._search(bare, [])
        rivals = (self.proposals.variance_change, self.proposals.ending) if self._is_short(bare) else ()
        for run in filter(None, (rival(bare) for rival in rivals)):
            other = self._search(bare.with_events([*bare.events, run]).fitted(), [run.start])
            fit = self.proposals.best([fit, other], other.variance)
        return self.proposals.join_shifts(fit)

    def _search(self, fit: NullModel, untested: list[int]) -> NullModel:
        """Repeat the steps until they change nothing. ``untested`` has the starts of events that are proposed."""
        seen: list[set[tuple[str, int, int]]] = []
        for _ in range(_ROUNDS):
            trial = self._in_windows(fit, [] if self._is_short(fit) else self._peaks(fit), self.proposals.add)
            if (trial is fit and not untested) or _places(trial.events) in seen:
                break
            seen.append(_places(trial.events))
            trial, least = trial.fitted(), _PROMISING * self.proposals.critical**2
            new = {e: z for e, z in self._statistics(trial)[0].items() if e not in fit.events}
            weak = [event for event in new if new[event] ** 2 < least]
            if not (starts := untested + [event.start for event in new if event not in weak]):
                break
            trial = trial.without(*weak).fitted() if weak else trial
            revised = self._in_windows(trial, starts, self.proposals.revise)
            before, fit, untested = fit, self._tested(trial if revised is trial else revised.fitted()), []
            if _places(fit.events) == _places(before.events):
                break
        return fit

    @property
    def _half(self) -> int:
        """A window's events lie within this many values of its centre, and it has as many again beyond."""
        return max(2 * self.proposals.longest, 150)

    def _is_short(self, fit: NullModel) -> bool:
        return len(fit.values) <= 4 * self._half

    def _peaks(self, fit: NullModel) -> list[int]:
        """Where to look in a long series: at the highest score, and at all that stand out from the noise."""
        noise, square = _noise(fit, {}), self.proposals.critical**2
        savings, penalties = np.nan_to_num(fit.scores**2), self.proposals.penalties
        ratios = _squared_normal_score(savings / noise.variances - penalties + square, noise.df)
        strength = (savings / penalties).max(axis=0)
        peaks = np.flatnonzero((ratios > _PROMISING * square).any(axis=0))
        return [int(strength.argmax()), *peaks[np.argsort(-strength[peaks])].tolist()]

    def _in_windows(
        self, fit: NullModel, centres: Sequence[int], step: Callable[[NullModel, slice, float], NullModel]
    ) -> NullModel:
        """The model after a step has changed its events around each centre."""
        if self._is_short(fit):
            return step(fit, slice(0, len(fit.values)), fit.variance)
        half, events, done = self._half, list(fit.events), np.zeros(len(fit.values), bool)
        for centre in centres:
            if not done[centre]:
                first, low = max(centre - 2 * half, 0), max(centre - half, 0)
                done[low : centre + half] = True
                window = fit.window(first, centre + 2 * half, events)
                changed = step(window, slice(low - first, centre + half - first), window.variance)
                old = {event.moved(first)[:3] for event in window.events}
                events = [e for e in events if e[:3] not in old] + [e.moved(first) for e in changed.events]
        return fit if _places(events) == _places(fit.events) else fit.with_events(events)

    def _saving(self, fit: NullModel, event: Event) -> float:
        """The rise in the sum of squares if this event is left out."""
        if not self._is_short(fit):
            first = max(event.start - self._half, 0)
            fit, event = fit.window(first, event.stop + self._half, fit.events), event.moved(-first)
        return max(fit.without(event).ssr - fit.ssr, 0.0)

    def _statistic(self, event: Event, saving: float, noise: Noise) -> float:
        """The normal score of an event, less its penalty beyond that of a spike."""
        kind, run = KINDS.index(event.kind) if event.is_shock else SPIKE, slice(event.start, event.stop)
        variances = noise.variances[kind, run]
        extra = self.proposals.penalty(event) - self.proposals.critical**2
        square = saving * variances.sum() / (variances @ variances)  # the noisy values count most
        df = min(noise.df[kind, run].sum(), noise.df[SEASONAL, event.start])
        return math.sqrt(_squared_normal_score(square - extra, df))

    def _statistics(self, fit: NullModel, tails: Tails = None) -> tuple[dict[Event, float], Tails]:
        savings = {event: self._saving(fit, event) for event in fit.found}
        if all(savings[e] < _PROMISING * self.proposals.penalty(e) * fit.variance for e in savings):
            return dict.fromkeys(savings, 0.0), tails  # which saves estimating the noise
        noise = _noise(fit, savings, tails)
        return {
            event: self._statistic(event, saving, noise) for event, saving in savings.items()
        }, noise.tails

    def _tested(self, fit: NullModel) -> NullModel:
        """Drop the weak events until all pass. The tails stay as at first, or each drop would make them heavier."""
        tails = None
        while fit.found:
            statistics, tails = self._statistics(fit, tails)
            if weak := [event for event in statistics if statistics[event] < self.critical]:
                fit = fit.without(*weak).fitted()
                continue
            statistics |= {e: self._against_gradual(fit, e) for e in statistics if e.kind == "seasonal shift"}
            if statistics[weakest := min(statistics, key=statistics.__getitem__)] >= self.critical:
                return fit.with_events([e._replace(statistic=statistics.get(e, np.nan)) for e in fit.events])
            fit = _with_level_shift(fit, weakest).fitted()
        return fit

    def _against_gradual(self, fit: NullModel, event: Event) -> float:
        """The statistic of a seasonal shift, against a level shift and seasons that change gradually."""
        fit = fit.with_proportional_seasons().fitted()
        level = _with_level_shift(fit, event)
        statistic = self._statistic(event, max(level.ssr - fit.ssr, 0.0), _noise(fit, {}))
        return math.sqrt(max(statistic**2 - level.deviance + level.fitted().deviance, 0.0))


def _noise(fit: NullModel, savings: dict[Event, float], tails: Tails = None) -> Noise:
    """The noise of a model. Its events count too, so that each is judged beside the others."""
    squares = np.vstack([fit.scores[:SEASONAL], fit.residuals]) ** 2
    for event, saving in savings.items():
        if event.kind in KINDS[:SEASONAL]:
            squares[[KINDS.index(event.kind), -1], event.start] = saving
    return Noise(squares, fit.period, fit.df, fit.least_variance, tails)


def _with_level_shift(fit: NullModel, shift: Event) -> NullModel:
    """The model with a level shift in place of this seasonal one."""
    return fit.with_events([e._replace(kind="level shift") if e is shift else e for e in fit.events])


def _places(events: Sequence[Event]) -> set[tuple[str, int, int]]:
    return {event[:3] for event in events}


def _squared_normal_score(square: FloatArray, df: FloatArray) -> FloatArray:
    """That of a squared t ratio (Wallace, 1959)."""
    return (df - 0.5) * np.log1p(np.maximum(square, 0.0) / df)
