"""The search in one stretch: add events one by one, join those that belong together, and drop the weak."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatArray
from .baseline import Baseline
from .events import FEW, GIVEN, KINDS, SHIFTS, Event, in_order
from .noise import Noise
from .smoother import FADING, SEASONAL, SPIKE
from .turbulence import turbulent_run

LEAST_DF = 5
_PER_VALUE = 3.0  # what each value of an episode must explain, in variances
_PER_EPISODE = 3.0  # and what its free length costs
_LASTING = 1.25  # the factor on a shift's cost, against other accounts
# The share of its cost that each kind must explain to be tried. It is less for shifts, because a model that lacks
# one adapts its coefficients to it.
_ON_TRIAL = np.array([[0.75], [0.75], [0.55], [0.45]])
_SURE = 0.7  # and to be kept for a closer look
_OWN_LEVEL = 9.0  # what the level part of a seasonal shift must explain
_MOST_EVENTS = 40
_SUSPECT = 4.0  # what the last values must explain, in variances, to be tried with coefficients of their own
_REFITTED = 1.5  # the factor on the cost that they must then explain
_TURBULENT = 2.0  # times the cost of a spike: the evidence for a run of wild errors to be tried as an episode
_GROSS = 4.0  # times its cost: an event that explains this much is tried even in a season that looks noisy


@dataclass(frozen=True)
class Stepwise:
    """Lowers the sum of squares, in variances, plus a cost for each event: at least ``critical`` squared."""

    period: int
    critical: float
    required: float  # of a statistic in the end. The search gets nowhere if it starts from a high one
    floor: float = 0.0  # the least variance that the errors may be given

    def run(self, start: Baseline) -> Baseline:
        """The fitted model with the events that are found, and those that it came with."""
        bare = start.fitted()
        fit = self._settle(self._add_ending(self._add(bare)))
        # Several events may be the two ends of one episode, and then their removal hides it.
        errors = bare if sum(event.kind != "seasonal shift" for event in fit.found) > 1 else fit
        run = turbulent_run(errors, self._longest(len(fit.values)), _TURBULENT * self.critical**2)
        if run is None or fit.df - (run.stop - run.start) <= LEAST_DF:
            return fit
        other = self._settle(self._add(start.with_events([*start.events, run]).fitted()))
        noise = Noise(other, self.floor)
        return min(fit, other, key=lambda account: self._total(account, noise))

    def _settle(self, fit: Baseline) -> Baseline:
        """Join the events that belong together, and drop the weak."""
        if not fit.found:
            return fit
        for _ in range(3):
            joined = self._join(fit)
            if {event[:3] for event in joined.events} == {event[:3] for event in fit.events}:
                break
            fit = self._add(joined.fitted())
        fit = self._drop(self._keep_levels(fit))
        paired = self._pair_shifts(fit)
        return fit if paired is fit else self._drop(paired)

    @property
    def _reach(self) -> int:
        """Events this near one another may be parts of one episode."""
        return max(self.period, 4)

    def _extra_costs(self) -> FloatArray:
        """What each kind must explain beyond a spike. A seasonal shift has a size for each season."""
        more = self.period - 1
        return np.array([0.0, 1.0, 0.0, 2 * more + 2.5 * math.sqrt(2 * more)])

    def _cost(self, event: Event) -> float:
        """What an event must explain, in variances."""
        if event.kind == "episode":
            return self.critical**2 + _PER_EPISODE + _PER_VALUE * (event.stop - event.start)
        return self.critical**2 + self._extra_costs()[KINDS.index(event.kind)]

    def _total(self, fit: Baseline, noise: Noise) -> float:
        """What rival accounts are compared by.

        A shift rewrites the whole past, and a long run that has not ended explains nothing, so they pay more.
        """
        costs = sum(self._cost(event) * (_LASTING if event.kind in SHIFTS else 1) for event in fit.found)
        unended = sum(event.stop - event.start for event in fit.found if _goes_on(event, len(fit.values)))
        return fit.ssr / noise.common + costs + 2 * unended

    def _longest(self, n: int) -> int:
        """The most values in an episode."""
        return min(max(4 * self.period if self.period <= 24 else 3 * self.period, 16), n // 2)

    def _allowed(self, fit: Baseline) -> FloatArray:
        """The savings of the events that can be told from a simpler kind."""
        savings, seen = fit.savings.copy(), np.flatnonzero(~np.isnan(fit.savings[SPIKE]))
        if len(seen) < 2 * FEW + 2:
            return savings * np.nan
        savings[FADING:, seen[-FEW] :] = np.nan
        savings[FADING:, : seen[FEW]] = np.nan
        savings[FADING:, [event.start for event in fit.events if event.is_shock]] = np.nan
        room = max(2 * self.period, 8)
        if self.period == 1 or len(seen) <= 2 * room:
            savings[SEASONAL] = np.nan
        else:
            savings[SEASONAL, : seen[room]] = savings[SEASONAL, seen[-room] + 1 :] = np.nan
        for event in fit.events:
            if event.kind == "seasonal shift":
                savings[SEASONAL, max(event.start - room, 0) : event.start + room] = np.nan
        return savings

    def _best(
        self, fit: Baseline, noise: Noise, variances: FloatArray, where: slice = slice(None)
    ) -> Event | None:
        """The event that explains most, among those that explain their cost in these variances."""
        savings = self._allowed(fit)[:, where]
        costs = (self.critical**2 + self._extra_costs())[:, None]
        # In a short series one outlier inflates even a robust variance, but not that of the other errors.
        others = np.maximum(fit.ssr - savings, 0.0) / (max(fit.df - 3, 1) * noise.common)
        enough = savings > costs * variances[:, where] * np.minimum(2 * others, 1.0)
        enough &= savings > self.critical**2 * max(self.floor, fit.least_variance)
        if not enough.any():
            return None
        net = np.where(enough, savings - costs * noise.common, -np.inf)
        kind, place = np.unravel_index(net.argmax(), net.shape)
        start = int(place) + (where.start or 0)
        return Event(KINDS[kind], start, start + 1)

    def _add(self, fit: Baseline) -> Baseline:
        """Add events, and fit again after each. One in doubt stays only if the next is sure, or is its neighbour."""
        noise, settled, shares = Noise(fit, self.floor), fit, _ON_TRIAL.copy()
        shares[SEASONAL] = max(shares[SEASONAL, 0], 0.7 - 1 / self.period)  # many seasons give a plainer sign
        while fit.df > LEAST_DF and len(fit.found) < min(_MOST_EVENTS, fit.df // 2):
            # With few cycles an outlier makes its whole season look noisy, until it is taken out.
            likely = self._best(fit, noise, shares * noise.variances)
            event = likely or self._best(fit, noise, np.full_like(noise.variances, noise.common))
            if event is None:
                break
            trial = fit.with_events([*fit.events, event]).fitted()
            noise = Noise(trial, self.floor)
            if self._ratio(trial, noise, event) > _SURE * self.critical**2:
                settled = trial
            elif fit is not settled:
                return trial if abs(event.start - fit.events[-1].start) <= 2 * self._reach else settled
            elif not likely and fit.ssr - trial.ssr < _GROSS * self.critical**2 * noise.common:
                break
            fit = trial
        return settled

    def _add_ending(self, fit: Baseline) -> Baseline:
        """Try the last values together. They can hide one another, or bend the coefficients of a short series."""
        seen = np.flatnonzero(~np.isnan(fit.savings[SPIKE]))
        if fit.df <= LEAST_DF + 1 or any(event.stop > seen[-FEW] for event in fit.events):
            return fit
        for kind, count in (("spike", 1), ("episode", FEW)):
            event = Event(kind, int(seen[-count]), int(seen[-1]) + 1)
            saved = fit.residuals[-count] ** 2
            if saved < max(
                _SUSPECT * fit.ssr / fit.nobs, self.critical**2 * max(self.floor, fit.least_variance)
            ):
                continue
            trial = fit.with_events([*fit.events, event]).fitted()
            if self._ratio(trial, Noise(trial, self.floor), event) > _REFITTED * self.critical**2:
                return trial
        return fit

    def _episodes(self, fit: Baseline, noise: Noise, group: list[Event]) -> list[Event]:
        """The run near these events that is best set aside, and if it has not ended, also the best that has."""
        n = len(fit.values)
        longest = min(self._longest(n), fit.df - LEAST_DF)
        if longest < 2:
            return []
        first = max(group[0].start - min(self._reach, 12), 0)
        starts = range(first, min(group[-1].start + 1, first + longest))
        costs = np.full(n + longest, np.inf)
        costs[:n] = _PER_VALUE * np.minimum(noise.variances[SPIKE], 2 * noise.common)
        places = np.array(starts)[:, None] + np.arange(longest)
        net = np.cumsum(fit.run_savings(starts, longest) - costs[places], axis=1)
        runs = []
        for limit in (n, n - 2 * FEW):
            row, last = np.unravel_index(np.where(places < limit, net, -np.inf).argmax(), net.shape)
            runs.append(Event("episode" if last else "spike", starts[row], starts[row] + int(last) + 1))
            if not _goes_on(runs[-1], n):
                break
        return runs

    def _join(self, fit: Baseline) -> Baseline:
        """Explain each group of neighbouring events afresh, and keep the cheapest account."""
        noise = Noise(fit, self.floor)
        for group in _groups(fit.found, self._reach):
            bare = fit.without(*group)
            near = slice(max(group[0].start - self.period, 0), group[-1].stop + self.period)
            episodes = self._episodes(bare, noise, group)
            if shifts := [event for event in group if event.kind in SHIFTS]:
                episodes += self._episodes(bare.with_events([*bare.events, *shifts]), noise, group)
            openings = [bare, *(bare.with_events([*bare.events, each]) for each in dict.fromkeys(episodes))]
            accounts = [fit, *(self._complete(each, noise, near, len(group)) for each in openings)]
            fit = min(accounts, key=lambda account: self._total(account, noise))
        return fit

    def _complete(self, fit: Baseline, noise: Noise, near: slice, most: int) -> Baseline:
        for _ in range(most):
            if fit.df <= LEAST_DF or (event := self._best(fit, noise, noise.variances, near)) is None:
                break
            fit = fit.with_events([*fit.events, event])
        return fit

    def _keep_levels(self, fit: Baseline) -> Baseline:
        """A seasonal shift moves the level too only where the data show that."""
        for event in fit.found:
            if event.kind == "seasonal shift":
                kept = fit.with_events(
                    [e._replace(keeps_level=True) if e is event else e for e in fit.events]
                )
                if kept.ssr - fit.ssr < _OWN_LEVEL * Noise(fit, self.floor).common:
                    fit = kept.fitted()
        return fit

    def _pair_shifts(self, fit: Baseline) -> Baseline:
        """A level shift that later ones undo is an episode. So is a fall that the last values undo."""
        shifts = [event for event in fit.found if event.kind == "level shift"]
        sizes = [fit.jump(event)[0] for event in shifts]
        if shifts:
            last = fit.found[-1]
            ends = not last.is_shock and last.start + FEW >= last.stop == len(fit.values)
            if ends and (rise := (fit.values - fit.expected())[-1]) > 0:
                shifts, sizes = [*shifts, last], [*sizes, rise]
        for i, first in enumerate(shifts):
            levels = np.abs(np.cumsum(sizes[i:]))
            undone = np.flatnonzero(levels < np.maximum.accumulate(levels) / 3)
            if not len(undone):
                continue
            stop = shifts[i + undone[0]].start
            if stop - first.start <= min(self._longest(len(fit.values)), fit.df - LEAST_DF):
                inside = [e for e in fit.found if first.start <= e.start < stop + e.is_shock]
                episode = Event("episode", first.start, max(stop, *(e.stop - e.is_shock for e in inside)))
                evidence = max(abs(event.statistic) for event in inside)
                rest = [event for event in fit.events if event not in (*inside, shifts[i + undone[0]])]
                paired = fit.with_events([*rest, episode._replace(statistic=evidence)])
                noise = Noise(paired, self.floor)
                left = self._best(paired, noise, noise.variances, slice(stop, stop + 1))
                return self._pair_shifts(paired.with_events([*paired.events, left]) if left else paired)
        return fit

    def _ratio(self, fit: Baseline, noise: Noise, event: Event) -> float:
        """The likelihood ratio at the fit's coefficients, less what the event costs beyond a spike."""
        bare = fit.without(event)
        kind = KINDS.index(event.kind) if event.is_shock else SPIKE
        run, most = slice(event.start, event.stop), noise.df[SEASONAL, event.start]
        variances = noise.variances[kind, run]
        variance = variances @ variances / variances.sum()  # the noisy values count most
        readings = [(variance, min(noise.df[kind, run].sum(), most))]
        if variance < noise.common:  # a quiet season's own variance may rest on too few values
            readings.append((noise.common, most))
        saved, sizes = max(bare.ssr - fit.ssr, 0.0), bare.df - fit.df
        ratio = max((df + sizes - 1.5) * math.log1p(saved / (df * each)) for each, df in readings)
        return ratio - self._cost(event) + self.critical**2

    def _statistic(self, fit: Baseline, noise: Noise, event: Event) -> float:
        """A figure on the scale of a t ratio. A seasonal shift must also beat seasons that change gradually."""
        ratio = self._ratio(fit, noise, event)
        if event.kind == "seasonal shift" and ratio > self.critical**2:
            fit = fit.with_swelling_seasons().fitted()
            bare = fit.without(event)
            ratio = self._ratio(fit, Noise(fit, self.floor), event) - bare.deviance + bare.fitted().deviance
        return math.sqrt(max(ratio, 0.0))

    def _drop(self, fit: Baseline) -> Baseline:
        """Drop the weakest event until all pass the critical value, and give those their statistics."""
        while events := fit.found:
            noise = Noise(fit, self.floor)
            statistics = [self._statistic(fit, noise, event) for event in events]
            statistics = [
                max(own, e.statistic) if e.kind == "episode" and e.statistic > 0 else own
                for e, own in zip(events, statistics, strict=True)
            ]
            if min(statistics) >= self.required:
                known = [event for event in fit.events if event.kind in GIVEN]
                rated = [e._replace(statistic=own) for e, own in zip(events, statistics, strict=True)]
                return fit.with_events(in_order(known + rated))
            fit = fit.without(events[int(np.argmin(statistics))])
            fit = fit.fitted() if fit.found else fit
        return fit


def _goes_on(event: Event, length: int) -> bool:
    """Whether it is a long run that reaches the end of the series."""
    return event.stop == length and event.stop - event.start > 2 * FEW


def _groups(events: list[Event], reach: int) -> list[list[Event]]:
    """Runs of events with at most ``reach`` values between one and the next."""
    groups: list[list[Event]] = []
    for event in events:
        if groups and event.start - max(each.stop for each in groups[-1]) <= reach:
            groups[-1].append(event)
        else:
            groups.append([event])
    return groups
