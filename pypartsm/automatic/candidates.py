"""The models that an automatic forecast tries: each sees one version of the series, on one scale."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..classical.baselines import Naive
from ..core.arrays import FloatArray, IntArray
from ..core.errors import InputError
from ..core.model.base import Model
from ..core.model.fit import Fit
from ..core.model.sample import Sample, head
from ..core.series.timeseries import TimeSeries
from ..core.series.transform import Transform, backward
from ..core.storable import Storable
from .cleaning import History
from .effects.regression import Effects, on_scale
from .members import lags, smoothers
from .members.anomalies import AnomalyRegression, AnomalyRegressionFit
from .members.profiles import SeasonalLags, SeasonalLagsFit, double_seasonal, filled
from .members.smoothers import DAMPED, FULL_DRIFT, HALF_DRIFT, LAST_CYCLE, MEANS, find_seasons, smoother
from .periods import Cycles

ANOMALIES, DOUBLE_SEASONAL, NAIVE = "periodic regression", "smoothing", "naive"

_FOR_SMOOTHING = 5  # observations
_FOR_DAMPING = 10  # observations beyond the seasonal indices
_FOR_LOCAL_TREND = 50  # observations
_FOR_ANOMALIES = 5  # horizons
_STRAIGHT = 0.8  # the share of the variance that a line must explain, where it may be part of a cycle
_EVEN_ODDS = 0.03  # the p-value at which models with and without seasons have the same prior weight
_LEAST_PRIOR = 0.05
_RIVAL_PRIOR = 0.4  # of a version without a treatment, beside 1 for that with all
_PRIORS = {LAST_CYCLE: 1.5, ANOMALIES: 0.3, "fine": 4.0}  # beside 1 for a smoother on both scales


@dataclass(frozen=True, eq=False)
class Member(Storable):
    """A fitted model, its prior weight, the number of its estimates, and the version of the series that it sees."""

    name: str
    view: str
    fit: Fit[Any]
    prior: float
    dof: int
    seasonal: bool
    keeps_outliers: bool
    acyclic: bool

    @property
    def optimism(self) -> int:
        """The number of estimates from the whole sample that flatter its past forecasts."""
        return 0 if isinstance(self.fit, AnomalyRegressionFit | SeasonalLagsFit) else self.dof

    def forecast(self, steps: int) -> tuple[FloatArray, FloatArray]:
        """The forecasts, and their standard errors over the first."""
        own = self.fit.predictive(steps, None)
        return backward(own.mean, self.fit.transform), own.se / own.se[0] if own.se[0] > 0 else np.ones(steps)

    def applied(self, series: TimeSeries, length: int) -> "Member":
        """With the same parameters on another series. Any start values come from its first ``length`` values."""
        if Sample(series).starts_like(self.fit.sample):
            return replace(self, fit=self.fit.apply(series))
        return replace(self, fit=smoothers.reapplied(self.view, self.fit, series, length))


@dataclass(frozen=True, eq=False)
class TreatedSeries:
    """The history without its outliers and its effects. It may keep the first, or if ``acyclic`` its slow cycles."""

    history: History
    effects: Effects
    cycles: Cycles
    keeps_outliers: bool = False
    acyclic: bool = False

    @property
    def _values(self) -> FloatArray:
        return self.history.observed.values if self.keeps_outliers else self.history.cleaned

    @cached_property
    def _effect(self) -> list[FloatArray]:
        return [each[: len(self._values)] for each in self.effects.of(self.history.rows, self.acyclic)]

    def _without(self, effect: FloatArray) -> TimeSeries:
        values, week = self.effects.restored(self._values, -effect), self.cycles.week
        return self.history.observed.with_values(filled(values, self.cycles.period, week) if week else values)

    @cached_property
    def series(self) -> TimeSeries:
        """What the members forecast."""
        return self._without(self._effect[0])

    @cached_property
    def _held_out(self) -> TimeSeries:
        return (
            self._without(self._effect[1]) if any(self.effects.cyclic) and not self.acyclic else self.series
        )

    def _comparable(self, forecasts: FloatArray, targets: IntArray) -> FloatArray:
        """A member's past forecasts with the effects back on, and in today's regime."""
        forecasts = self.effects.restored(forecasts, self._effect[1][targets])
        if not self.keeps_outliers:
            return forecasts
        cleaned, values = self.history.cleaned[targets], self._values[targets]
        if not self.history.relative:
            return forecasts + cleaned - values
        return forecasts * np.divide(cleaned, values, out=np.ones(values.shape), where=values > 0)

    def backtest(self, member: Member, origins: IntArray, steps: int) -> tuple[FloatArray, FloatArray]:
        """The forecasts from these origins, and those one step ahead of each position.

        A slow cycle is taken from its other recurrences, so that it cannot flatter them.
        """
        fit, scale, last = member.fit, member.fit.transform, len(self._values) - 1
        if self._held_out is not self.series and (scale is None or np.nanmin(self._held_out.values) > 0):
            fit = fit.model.build(replace(fit.sample, original=self._held_out), fit.estimates)
        if isinstance(fit, AnomalyRegressionFit | SeasonalLagsFit):
            forecasts = fit.past_forecasts(origins, steps)
        elif member.view == DOUBLE_SEASONAL:
            earlier = (fit.model.build(head(fit.sample, origin), fit.estimates) for origin in origins)
            forecasts = np.reshape([each.predictive(steps, None).mean for each in earlier], (-1, steps))
        else:
            forecasts = smoothers.past_forecasts(member.view, fit, origins, steps)
        targets = np.minimum(origins[:, None] + np.arange(steps), last)
        fitted = self._comparable(backward(fit.sample.values - fit.errors, scale), np.arange(last + 1))
        return self._comparable(backward(forecasts, scale), targets), fitted


class _Entry(NamedTuple):
    view: str
    model: Model[Any]
    prior: float
    dof: int
    seasonal: bool = True


def scales_for(values: FloatArray, as_it_is: bool) -> list[Transform]:
    """The series' own scale and, unless it must stay ``as_it_is``, one on which swings that grow become steady."""
    lowest = np.nanmin(values)
    return [None] if as_it_is or lowest < 0 else [None, "log" if lowest > 0 else "sqrt"]


def _anomalies(cycles: Cycles, period: int, count: int, scale: Transform, prior: float) -> Iterator[_Entry]:
    week = cycles.week if cycles.week in cycles.found else period
    if count >= (3 * week if cycles.week else _FOR_ANOMALIES * cycles.horizon):
        cycle = cycles.year if cycles.year in cycles.slow and not cycles.week else period
        model = AnomalyRegression(week, period, cycle, min(3 * cycles.horizon, count // 4), transform=scale)
        yield _Entry(ANOMALIES, model, prior, period + 4, period > 1)


def _within_days(series: TimeSeries, cycles: Cycles, scale: Transform) -> Iterator[_Entry]:
    day, week, short = cycles.period, cycles.week, len(series) < 2 * cycles.week
    if not short:
        yield _Entry(
            DOUBLE_SEASONAL, double_seasonal(on_scale(series.values, scale), day, week, scale), 1.0, 4
        )
    for (
        view
    ) in lags.VIEWS:  # in under two weeks the lags cannot reach the week, and the backtest may miss a weekend
        blind = short and view in (lags.LAGS, lags.CHANGES)
        yield _Entry(view, SeasonalLags(view, day, week, transform=scale), 0.1 if blind else 1.0, 4)
    yield from () if short else _anomalies(cycles, day, len(series), scale, 1.0)


def _views(values: FloatArray, period: int, seasonal: bool, counts: bool) -> list[str]:
    """The smoothers to try."""
    at = np.flatnonzero(~np.isnan(values))
    if period > 1 and len(at) < min(period + 3, _FOR_LOCAL_TREND):
        time, centred = at - at.mean(), values[at] - values[at].mean()
        if (time @ centred) ** 2 < _STRAIGHT * (time @ time) * (centred @ centred):
            return ["smoothed mean"]  # a rise or a fall may be a season
    if counts:
        return [*MEANS, HALF_DRIFT]
    return [HALF_DRIFT, FULL_DRIFT] + [DAMPED] * (len(at) >= _FOR_DAMPING + (period - 1) * seasonal)


def _one_period(
    series: TimeSeries, cycles: Cycles, scales: list[Transform], counts: bool
) -> Iterator[_Entry]:
    """Models with seasons and without, whose prior weights follow the F test."""
    period, scaled = cycles.period, [on_scale(series.values, scale) for scale in scales]
    tests = [find_seasons(values, period) if period > 1 else None for values in scaled]
    pvalue = min((test.pvalue for test in tests if test is not None), default=np.inf)
    # A few large values can make an index where there are under two cycles, or where events are rare.
    belief = 1 / (1 + (pvalue / _EVEN_ODDS * (5 if counts or len(series) < 2 * period else 1)) ** 2)
    for seasonal, share in ((True, belief), (False, 1 - belief)):
        if share < _LEAST_PRIOR:
            continue
        for scale, values, test in zip(scales, scaled, tests, strict=True):
            indices = test.indices if seasonal and test else None
            for view in _views(values, period, seasonal, counts):
                model, dof = (
                    smoother(view, values, indices, scale),
                    3 + period * seasonal + 2 * (view == DAMPED),
                )
                prior = (
                    share / len(scales) / (2 if (view, scale) == (FULL_DRIFT, "log") else 1)
                )  # growth slows
                yield _Entry(view, model, prior, dof, seasonal)
        if not counts:
            prior, count = (
                share * _PRIORS["fine" if cycles.year else ANOMALIES],
                int(np.isfinite(values).sum()),
            )
            yield from _anomalies(cycles, period if seasonal else 1, count, scales[-1], prior)
    if belief >= _LEAST_PRIOR and not counts:
        between = "sqrt" if len(scales) > 1 else None
        test = find_seasons(values := on_scale(series.values, between), period)
        model = smoother(LAST_CYCLE, values, test.indices if test else None, between)
        yield _Entry(LAST_CYCLE, model, belief * _PRIORS[LAST_CYCLE], 2)


def fit_members(version: TreatedSeries, counts: bool) -> Iterator[Member]:
    """The models that suit one version of the series. Any that cannot be fitted is left out."""
    series, cycles, kind = version.series, version.cycles, (version.keeps_outliers, version.acyclic)
    scales = scales_for(series.values, counts or version.history.rows.sample.transform is not None)
    if np.count_nonzero(~np.isnan(series.values)) < _FOR_SMOOTHING:
        entries = [_Entry(NAIVE, Naive(), 1.0, 0, False)]
    elif cycles.week and len(series) > cycles.week:
        entries = [entry for scale in scales for entry in _within_days(series, cycles, scale)]
    else:
        entries = [*_one_period(series, cycles, scales, counts)]
    if version.history.alternative.recovery:  # most of the last cycle came before the fall
        entries = [entry for entry in entries if entry.view != LAST_CYCLE]
    share = (_RIVAL_PRIOR if any(kind) else 1.0) / sum(entry.prior for entry in entries)
    mixed, samples = any(entry.seasonal for entry in entries), {}  # type: ignore[var-annotated]
    for view, model, prior, dof, seasonal in entries:
        scale = model.transform
        notes = {scale: scale and view != LAST_CYCLE, "no seasons": mixed and not seasonal}
        notes |= {"outliers kept": kind[0], "no slow cycle": kind[1]}
        name = ", ".join([view, *(str(note) for note, holds in notes.items() if holds)])
        sample = samples[scale] = samples.get(scale) or Sample(series, None, scale)
        try:
            yield Member(
                name, view, model.build(sample, model.estimate(sample)), prior * share, dof, seasonal, *kind
            )
        except InputError:
            continue
