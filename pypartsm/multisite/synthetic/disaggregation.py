"""Daily flows from monthly means, by the nearest neighbours of Nowak, Prairie, Rajagopalan and Lall (2010).

A generated month takes the daily pattern of a window of the record that has its length, and starts within a week of
its first day. One window serves all sites. Of the n windows, one of the nearest ``sqrt(n)`` is drawn, with weight
1 / rank. The distance compares each site's mean, its flow on the day before, and its mean of the month after, so
that a recession or a rise goes on across the turn of the month. What jump is left there is spread over the days on
either side, and the monthly means stay exact.

Months that are pieced together have more separate troughs than a river has, so their yearly minima come out too low.
The record's lowest days are therefore raised a little before they are used, by an amount that a pilot run sets.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from .. import moments
from . import kernels, low_flows
from .daily import LONGEST_FILLED, DailyRecord, month_starts
from .generator import ZERO_FLOW, Generator

_SHIFTS = np.arange(-7, 8)  # days from the first of the month
_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 29])  # the last is a leap February
_NEXT = 30  # days that stand for the following month
_FEWEST_WINDOWS = 2 * len(_SHIFTS)
_TRACE = 0.01  # the share of a site's mean flow that is added before logs are taken, since flows may be zero
_PILOT_YEARS = 1_000
_ROUNDS = 6  # of closing the jumps and restoring the means


def _tapers(day: IntArray, length: IntArray) -> FloatArray:
    """Three weights that add up to 1, and peak at the start, the middle and the end of a month."""
    position = (2 * day / (length - 1) - 1) ** 3  # so the outer two hardly reach past a week
    return np.array([np.maximum(-position, 0), 1 - np.abs(position), np.maximum(position, 0)])


@dataclass(frozen=True, eq=False)
class Disaggregation:
    """The windows of a record. Flows are measured as ``heights`` above a ``base``, which is 0 unless some are negative.

    Windows are in 13 groups, one for each month and one for a leap February, which end at ``bounds``. ``starts`` has
    each one's first day, and ``parts`` its mean heights under the three tapers. Distances are in logs of the
    heights plus a ``trace``, times a ``scale``. The ``features`` are each site's day before less its mean, that mean,
    and the next month's less it. ``closings`` are its last day less its mean. Paths go on from ``last_day``.
    """

    heights: FloatArray
    base: FloatArray
    trace: FloatArray
    scale: FloatArray
    bounds: IntArray
    starts: IntArray
    parts: FloatArray
    features: FloatArray
    closings: FloatArray
    last_day: FloatArray

    def after(self, record: DailyRecord) -> "Disaggregation":
        """The disaggregation of paths that go on from the record's last day, if that ends a month."""
        return replace(self, last_day=np.maximum(record.values[-1] - self.base, 0))

    def _chosen(self, means: FloatArray, groups: IntArray, uniform: FloatArray) -> IntArray:
        """The window of each path and month."""
        own, last_day = (np.log(each + self.trace) * self.scale for each in (means, self.last_day))
        before = np.roll(own, 1, axis=1)
        before[:, 0] = last_day
        wanted = np.concatenate([before - own, own, np.diff(own, axis=1, append=np.nan)], axis=2)
        counts = np.sqrt(np.diff(self.bounds)).astype(np.int64)
        harmonic = np.cumsum(1 / np.arange(1, counts.max() + 1))
        ranks = np.searchsorted(harmonic, uniform * harmonic[counts[groups] - 1])
        chosen = np.empty(ranks.shape, np.int64)
        kernels.choose_neighbours(self.features, self.closings, self.bounds, groups, wanted, ranks, chosen)
        return chosen

    def _factors(self, means: FloatArray, chosen: IntArray, lengths: IntArray) -> FloatArray:
        """Those on the three tapers, by paths, months and sites.

        They give each month its mean, and its first day the ratio to the day before that its window has. Of two days
        that are to meet, the higher moves more, so that a dry day stays dry and no new low flow is made.
        """
        parts, starts = self.parts[:, chosen], self.starts[chosen]
        before, last = self.heights[starts - 1], self.heights[starts + lengths - 1]
        factors = np.repeat((means / parts.sum(axis=0))[None], 3, axis=0)
        for _ in range(_ROUNDS):
            opening, closing = factors[0] * before, np.roll(factors[2] * last, 1, axis=1)
            closing[:, 0] = np.where(np.isnan(self.last_day), opening[:, 0], self.last_day)
            opening, closing = opening + self.trace, closing + self.trace
            jump, share = np.log(closing / opening), opening / (opening + closing)
            share[:, 0] = 1  # the record's last day stays
            factors[0] *= np.exp(jump * share)
            factors[2, :, :-1] *= np.exp(jump * (share - 1))[:, 1:]
            factors *= means / (factors * parts).sum(axis=0)
        return factors

    def days(self, monthly: FloatArray, first_month: np.datetime64, seed: int, numbers: range) -> FloatArray:
        """Paths by days by sites, from the monthly means of the paths with these numbers."""
        months = monthly.shape[1]
        edges = month_starts(first_month, months)
        lengths, seasons = np.diff(edges), (first_month.astype(np.int64) + np.arange(months)) % 12
        streams = (np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(n, 1))) for n in numbers)
        uniform, means = np.array([stream.random(months) for stream in streams]), monthly - self.base
        chosen = self._chosen(means, np.where(lengths == 29, 12, seasons), uniform)
        factors, month = self._factors(means, chosen, lengths), np.repeat(np.arange(months), lengths)
        day = np.arange(edges[-1]) - edges[month]
        tapers = _tapers(day, lengths[month])
        values = np.empty((len(monthly), edges[-1], len(self.base)))
        for path, out in enumerate(values):
            rows = self.starts[chosen[path]].repeat(lengths) + day
            for site, base in enumerate(self.base):
                factor = (factors[:, path, :, site].repeat(lengths, axis=1) * tapers).sum(axis=0)
                out[:, site] = base + factor * self.heights[rows, site]
        return values


def _window_starts(record: DailyRecord, group: int) -> IntArray:
    """Those of the group's windows that have every site on every day, and on the day before."""
    gaps = np.concatenate([[0], np.isnan(record.values).any(axis=1).cumsum()])
    firsts = record.starts[:-1][((1 if group == 12 else group) - record.first_season) % 12 :: 12]
    starts = (firsts[:, None] + _SHIFTS).ravel()
    starts = starts[(starts > 0) & (starts + _LENGTHS[group] < len(gaps))]
    starts = starts[gaps[starts + _LENGTHS[group]] == gaps[starts - 1]]
    if len(starts) < _FEWEST_WINDOWS:
        raise InputError(
            "Daily paths take each month's pattern from all sites together, and the sites have too few months in "
            f"common without a gap of over {LONGEST_FILLED} days. Leave out the sites with short records, or pass "
            "monthly means."
        )
    return starts


def _windows(record: DailyRecord, lowest_mean: FloatArray, lift: FloatArray) -> Disaggregation:
    """For monthly means that never fall below ``lowest_mean``. Each site's heights h become ``hypot(h, lift)``."""
    typical, lowest = moments.mean(np.abs(record.values)), np.nanmin(record.values, axis=0)
    base = np.where(lowest < 0, np.minimum(lowest, lowest_mean) - ZERO_FLOW * typical, 0.0)
    heights, trace = np.maximum(record.values - base, ZERO_FLOW * typical), _TRACE * typical
    heights = np.hypot(heights, lift)
    groups = [_window_starts(record, group) for group in range(len(_LENGTHS))]
    starts, lengths = np.concatenate(groups), np.repeat(_LENGTHS, [len(each) for each in groups])
    parts = np.hstack(
        [
            np.tensordot(
                _tapers(np.arange(length), length) / length, heights[np.arange(length)[:, None] + each], 1
            )
            for each, length in zip(groups, _LENGTHS, strict=True)
        ]
    )
    scale = moments.ratio(1.0, moments.deviation(np.log(parts.sum(axis=0) + trace)))
    ahead = np.pad(heights, ((0, _NEXT), (0, 0)), constant_values=np.nan)
    following = sum(ahead[starts + lengths + day] for day in range(_NEXT)) / _NEXT
    flows = [parts.sum(axis=0), heights[starts - 1], heights[starts + lengths - 1], following]
    own, before, last, after = np.log(np.array(flows) + trace) * scale
    features = np.hstack([before - own, own, np.nan_to_num(after - own)]).T.copy()
    bounds, unknown = np.cumsum([0, *map(len, groups)]), np.full(len(base), np.nan)
    return Disaggregation(
        heights, base, trace, scale, bounds, starts, parts, features, (last - own).T.copy(), unknown
    )


def _low_flows(days: FloatArray, edges: IntArray) -> FloatArray:
    """The logs of the 7-day low flows, and of the flows exceeded on 95% and 99% of days. NaN where not positive."""
    *weekly, curve = low_flows.daily_statistics(
        low_flows.yearly_minima(days[None], edges), days[::3]
    ).values()
    found = np.vstack([*weekly, curve[-2:]])
    return np.log(np.where(found > 0, found, np.nan))


def disaggregation(record: DailyRecord, target: FloatArray, months: Generator) -> Disaggregation:
    """The windows of a record for these stationary months. ``target`` is the record's days after any stress.

    Each site's lift lies between 0 and its 2-year low flow, and minimises the squared misses of ``_low_flows``, which
    are taken to be linear in its square. A site with zero or negative flows has none.
    """
    means, first = months.paths(0, 12 * _PILOT_YEARS, range(1)), np.datetime64("2001-01")
    wettest = low_flows.wettest_month(means.reshape(_PILOT_YEARS, 12, -1))
    edges, years = month_starts(first, 12 * _PILOT_YEARS)[wettest::12], record.year_starts(wettest)
    most = np.nan_to_num(np.exp(_low_flows(record.values, years)[0])) * (np.nanmin(record.values, axis=0) > 0)
    plain = _windows(record, months.lowest, 0 * most)
    if not most.any():
        return plain
    without, lifted = (
        _low_flows(each.days(means, first, 0, range(1))[0], edges)
        for each in (plain, _windows(record, months.lowest, most))
    )
    miss, effect = np.nan_to_num(_low_flows(target, years) - without), np.nan_to_num(lifted - without)
    share = np.clip(moments.ratio((miss * effect).sum(axis=0), (effect * effect).sum(axis=0)), 0, 1)
    return _windows(record, months.lowest, most * np.sqrt(share))
