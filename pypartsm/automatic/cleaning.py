"""The past as the automatic forecast's members see it: from its launch, when open, and without its outliers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.errors import InputError, listing
from ..core.model.sample import Sample
from ..core.numerics.lines import interpolated
from ..core.series.exog import unfolded_exog
from ..core.series.public_holidays import Country
from ..core.series.timeseries import TimeSeries, unfolded
from ..core.series.transform import backward, forward
from ..outliers.events import FEW, Event
from ..outliers.find import Outliers, outliers_of
from ..outliers.launch import launch
from .alternative import NO_ALTERNATIVE, Alternative, alternative_outcome
from .closures import Closure, find_closures, is_closed
from .counts import count_unit, is_intermittent
from .effects.regression import Effects
from .effects.terms import Rows
from .periods import Cycles

_RAMP = 0.8  # a value under this share of what the next cycle implies belongs to the start-up
_STRONG = 6.0  # the statistic from which an outlier harms a smoother more than a mistaken adjustment would
_REACH = 5  # times the largest value
_DESCRIBED = 5  # outliers, the last ones

_SET_ASIDE = "It is set aside, since the series came back from it."
_TAKEN_TO_PASS = "It is set aside as a spike, but may be a new level, so the intervals reach that far."
_TAKEN_TO_LAST = (
    "It is too long for a spike, so it is kept. It may yet pass, so the intervals reach that far."
)
_ACTIONS = {
    "fading shock": "Its effect is taken off, since it does not last.",
    "level shift": "The earlier values are moved to the new level, so that the jump is not taken for a trend.",
    "seasonal shift": "The earlier values are given the new pattern, since the old one has ended.",
}


def on_real_dates(sample: Sample, period: int) -> Sample:
    """The sample with its leap days or 53rd weeks put back, if the ``period`` that is left has no need to fold it."""
    real = unfolded(sample.original)
    if real is sample.original or real.timeline.slips(period):
        return sample
    return replace(sample, original=real, exog=unfolded_exog(sample.exog, sample.original))


def from_position(sample: Sample, first: int) -> Sample:
    """The sample from its first value at or after this position."""
    if first <= 0:
        return sample
    series = sample.original.window(first, len(sample))
    first = len(sample) - len(series)
    exog = None if sample.exog is None else sample.exog.window(first, len(sample))
    return replace(sample, original=series, exog=exog, elapsed=sample.elapsed + first)


def _date(series: TimeSeries, position: int) -> str:
    return series.describe(np.arange(len(series)) == position)


def _ramp(values: FloatArray, period: int) -> int:
    """How many values after a launch are still on their way up: a cycle later they have grown more than is usual."""
    most = min(max(period, 4), len(values) - max(2 * period, 8))
    if most < 1 or np.nanmin(values) <= 0:
        return 0
    shares = values[:-period] / values[period:]
    later = shares[most:][~np.isnan(shares[most:])]
    return int(np.argmin(np.r_[shares[:most] < _RAMP * np.median(later), False])) if len(later) else 0


def _dwarfing(values: FloatArray, recent: int) -> int:
    """How many first values are from an era in which most were many times the largest of the ``recent`` ones."""
    top = np.nanmax(np.abs(values[-recent:]))
    stop = np.flatnonzero(values > 2 * top).max(initial=-1) + 1
    return int(stop) if top and 2 * np.count_nonzero(values[:stop] > _REACH * top) > stop >= recent / 2 else 0


@dataclass(frozen=True, eq=False)
class OpenSeries:
    """A ``whole`` sample, its ``rows`` from the launch on, and their ``values`` with NaN where it is closed.

    ``unit`` is that of small counts, or 0.
    """

    whole: Sample
    rows: Rows
    closures: list[Closure]
    values: FloatArray
    unit: float
    repairs: list[str]

    @classmethod
    def of(cls, sample: Sample, cycles: Cycles, country: Country | None) -> "OpenSeries":
        whole, repairs = on_real_dates(sample, cycles.period), []
        series = whole.original
        if first := launch(series.values):
            repairs.append(
                f"The zeros before {_date(series, first)} are set aside, as the time before the series began."
            )
            if rising := _ramp(series.values[first:], cycles.week or cycles.period):
                first += rising
                repairs.append(
                    f"So are the later values before {_date(series, first)}, in which it was still starting up."
                )
        if dwarfing := _dwarfing(
            series.values[first:], 2 * (int(cycles.year) or max(cycles.week, cycles.horizon))
        ):
            first += dwarfing
            repairs.append(
                f"The values before {_date(series, first)} are set aside, since they dwarf today's."
            )
        rows = Rows(from_position(whole, max(first, len(whole) - cycles.history)), country=country)
        values = rows.sample.values
        closures = find_closures(values, rows, cycles) if sample.transform in (None, "sqrt") else []
        closed = is_closed(closures, rows)
        if cycles.year and cycles.period == 1:  # a closure's dates drift through the weeks at its ends
            closed = np.convolve(closed, np.ones(3), "same") > 0
        values = np.where(closed & (values == 0), np.nan, values)
        if cycles.week and 0 < (zeros := launch(values[::-1])) < cycles.period:
            since, values[-zeros:] = _date(series, len(series) - zeros), np.nan
            repairs.append(f"The zeros from {since} fill under a day, and are set aside as a failed meter's.")
        unit = count_unit(values, cycles.period) if sample.transform is None else 0.0
        return cls(whole, rows, closures, values, unit, repairs)


def _floor(sample: Sample) -> float:
    transform = sample.transform
    if transform is None:
        return 0.0 if np.nanmin(sample.values) >= 0 else -math.inf
    if isinstance(transform, str):
        return -math.inf if transform == "log" else 0.0
    return -1 / transform if transform > 0 else -math.inf


def _unseen_seasons(series: TimeSeries) -> BoolArray:
    """The stray gaps in seasons that came only once. Seasons that came often and were never observed are refused."""
    period, gaps = series.period, np.isnan(series.values)
    if period == 1 or not gaps.any():
        return np.zeros(len(series), bool)
    seasons = series.seasons()
    missed = np.bincount(seasons[gaps], minlength=period)
    unseen = (missed > 0) & (np.bincount(seasons[~gaps], minlength=period) == 0)
    if unseen.any() and (missed[unseen].max() > 1 or unseen.sum() > max(period / 4, 1)):
        names = [name for name, absent in zip(series.season_names(), unseen, strict=True) if absent]
        raise InputError(
            f"The series has no value in season {listing(names)}, so AutoForecast cannot forecast "
            f"{'them' if len(names) > 1 else 'it'}. If nothing happens then, fill the gaps with 0. Otherwise pass "
            f"the observed values alone, without dates and with period={period - len(names)}."
        )
    return unseen[seasons]


def _explained(outliers: Outliers) -> list[str]:
    """What is done about each of the last outliers, and why."""
    reasons = []
    if (earlier := len(outliers) - _DESCRIBED) > 0:
        reasons.append(f"The series is adjusted for {earlier:,} earlier outliers, which find_outliers lists.")
    for event, phrase in [*zip(outliers.found.events, outliers.sentences(), strict=True)][-_DESCRIBED:]:
        action = _ACTIONS.get(event.kind, _SET_ASIDE)
        if event.kind == "unresolved":
            action = _TAKEN_TO_PASS if outliers.found.set_aside[event.start] else _TAKEN_TO_LAST
        evidence = "" if np.isnan(event.statistic) else f" (statistic {event.statistic:.1f})"
        reasons.append(f"The series has {phrase}{evidence}. {action}")
    return reasons


@dataclass(frozen=True, eq=False)
class History:
    """The last values of a sample, on the model's scale, with NaN where it is closed.

    ``observed`` ends where the series was last open, and ``rows`` with the sample. ``cleaned`` is the same in today's
    regime, with stand-ins at the values that are ``set_aside``. It differs by factors if ``relative``, or by amounts.
    """

    rows: Rows
    observed: TimeSeries
    cleaned: FloatArray
    set_aside: BoolArray
    floor: float
    repairs: tuple[str, ...] = ()
    events: tuple[Event, ...] = ()
    relative: bool = False
    alternative: Alternative = NO_ALTERNATIVE

    @property
    def times(self) -> list[int]:
        """Those at which the outliers begin."""
        return [int(self.rows.time[event.start]) for event in self.events]


def _with_stop(history: History, period: int) -> History:
    """Zeros at the end that are too many for chance are taken to last, if they fill a cycle or follow a fall."""
    sample, alternative = history.rows.sample, history.alternative
    values = np.where(np.isnan(history.cleaned), np.nan, sample.original.values[: len(history.cleaned)])
    zeros, fell = launch(values[::-1]), not np.isnan(alternative.high).all()
    if zeros <= FEW or alternative.recovery or not (fell or zeros >= period):
        return history
    since = _date(history.observed, len(values) - zeros)
    repairs = (*history.repairs, f"The series has been zero since {since}, so the forecast is zero.")
    return replace(history, repairs=repairs, alternative=alternative._replace(rest=float(sample.values[-1])))


def _worth_treating(outliers: Outliers) -> bool:
    """Whether an outlier is strong or, as statistics stay low in a short series, larger than the ordinary range.

    Shifts that compound until the past leaves the range of the data show that the search has misread the series.
    """
    values, adjusted = outliers.series.values, outliers.adjusted_series.values
    strong = any(abs(event.statistic) > _STRONG for event in outliers.found.events)
    large = np.nanmax(np.abs(values - adjusted)) > np.nanmax(adjusted) - np.nanmin(adjusted)
    return bool(strong or large) and np.nanmax(np.abs(adjusted)) <= _REACH * np.nanmax(np.abs(values))


def clean(opened: OpenSeries, effects: Effects, cycles: Cycles) -> History:
    """The members' stretch of the series. Outliers are sought in it without the effects."""
    sample, seen, repairs = opened.rows.sample, np.flatnonzero(~np.isnan(opened.values)), []
    first, stop = seen[np.searchsorted(seen, seen[-1] + 1 - cycles.memory)], seen[-1] + 1
    rows = replace(opened.rows, sample=from_position(sample, first))
    series, transform = replace(rows.sample.series, period=cycles.period), rows.sample.transform
    guessed, values = _unseen_seasons(series), opened.values[first:stop]
    if guessed.any():
        repairs.append(
            f"The gap at {series.describe(guessed)} is the only time that its season came, so it is filled from its "
            "neighbours. Forecasts for that season are a guess."
        )
        values = np.where(guessed[: len(values)], interpolated(values), values)
    floor = _floor(opened.whole)
    history = History(rows, series.with_values(values), values, guessed[: len(values)], floor, (*repairs,))
    # In under two weeks of hours, nothing tells a weekend from an outlier.
    if is_intermittent(values) or not np.nan_to_num(values).any() or len(values) < 2 * cycles.week:
        return history

    effect = effects.of(rows)[0][: len(values)]
    adjusted = np.where((values == 0) & (floor == 0), 0.0, effects.restored(values, -effect))
    searched = series.with_values(backward(adjusted, transform))
    outliers = outliers_of(Sample(searched, None, transform), choose_scale=True)
    # Within days the members follow a new level in hours, and moving weeks of the past does more harm.
    shifted = cycles.week and any(event.is_shock for event in outliers.found.events)
    if len(outliers) and not shifted and _worth_treating(outliers):
        alternative, about_alternative = alternative_outcome(outliers, transform)
        cleaned = effects.restored(forward(outliers.adjusted_series, transform).values, effect)
        history = replace(
            history,
            cleaned=np.where(
                outliers.found.changed | outliers.found.set_aside, np.maximum(cleaned, floor), values
            ),
            set_aside=history.set_aside | outliers.found.set_aside,
            repairs=(*repairs, *_explained(outliers), *about_alternative),
            events=outliers.found.events,
            relative=outliers.transform != transform,
            alternative=alternative,
        )
    return _with_stop(history, sample.period)
