"""The past as the automatic forecast's members see it: without what would mislead them."""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.errors import InputError, listing
from ..core.model.sample import Sample
from ..core.series.timeseries import TimeSeries
from ..outliers.events import FEW
from ..outliers.find import Outliers, outliers_of
from .doubt import NO_DOUBT, Doubt, doubt_about
from .members import is_intermittent

_CHANCE_OF_LAUNCH = 0.005  # that so many zeros all come first
_RAMP = 0.8  # a value under this share of what the next cycle implies belongs to the start-up
_STRONG = 6.0  # the statistic from which an outlier harms a smoother more than a mistaken adjustment would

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


class Past(NamedTuple):
    """The series for the members, which ends where the sample does, and the reasons that it differs.

    ``replaced`` marks its values that were not observed. ``doubt`` leads to the forecast that holds if
    abnormal last values turn out the other way.
    """

    series: TimeSeries
    replaced: BoolArray
    reasons: tuple[str, ...] = ()
    doubt: Doubt = NO_DOUBT


def _date(series: TimeSeries, position: int) -> str:
    return series.describe(np.arange(len(series)) == position)


def launch(values: FloatArray) -> int:
    """The position of the first value that is not zero, if the zeros before it are too many for chance, or 0."""
    first = int(np.argmax(np.nan_to_num(values) != 0))
    later = values[first:][~np.isnan(values[first:])]
    before, after = np.count_nonzero(values[:first] == 0), np.count_nonzero(later == 0)
    if not before or len(later) < 2:
        return 0
    # Where zeros recur, the opening run may be a closed season or one more wait for a rare event.
    waits = np.diff(np.r_[np.flatnonzero(later), len(later)]) - 1
    log_chance = np.log(
        np.arange(after + 1, after + before + 1) / np.arange(len(later) + 1, len(later) + before + 1)
    ).sum()
    return first if log_chance < math.log(_CHANCE_OF_LAUNCH) and before > 2 * waits.max() else 0


def _with_every_season(past: Past) -> Past:
    """Refuse seasons that were never observed. A stray gap in a season that came only once is bridged."""
    series = past.series
    period, gaps = series.period, np.isnan(series.values)
    if period == 1 or not gaps.any():
        return past
    seasons = series.seasons()
    missed = np.bincount(seasons[gaps], minlength=period)
    unseen = (missed > 0) & (np.bincount(seasons[~gaps], minlength=period) == 0)
    if not unseen.any():
        return past
    if missed[unseen].max() > 1 or unseen.sum() > max(period / 4, 1):
        names = [name for name, absent in zip(series.season_names(), unseen, strict=True) if absent]
        raise InputError(
            f"The series has no value in season {listing(names)}, so AutoForecast cannot forecast "
            f"{'them' if len(names) > 1 else 'it'}. If nothing happens then, fill the gaps with 0. Otherwise pass "
            f"the observed values alone, without dates and with period={period - len(names)}."
        )
    bridged, at = unseen[seasons], np.arange(len(series))
    values = np.where(bridged, np.interp(at, at[~gaps], series.values[~gaps]), series.values)
    reason = (
        f"The gap at {series.describe(bridged)} is the only time that its season came, so it is filled from its "
        "neighbours. Forecasts for that season are a guess."
    )
    return Past(series.with_values(values), past.replaced | bridged, (*past.reasons, reason))


def _explained(outliers: Outliers) -> list[str]:
    """What is done about each outlier, and why."""
    reasons = []
    for event, phrase in zip(outliers.found.events, outliers.sentences(), strict=True):
        action = _ACTIONS.get(event.kind, _SET_ASIDE)
        if event.kind == "unresolved":
            action = _TAKEN_TO_PASS if outliers.found.set_aside[event.start] else _TAKEN_TO_LAST
        evidence = "" if math.isnan(event.statistic) else f" (statistic {event.statistic:.1f})"
        reasons.append(f"The series has {phrase}{evidence}. {action}")
    return reasons


def _harmful(outliers: Outliers) -> bool:
    """Whether an outlier is strong or, as statistics stay low in a short series, larger than the ordinary range."""
    values, adjusted = outliers.series.values, outliers.adjusted_series.values
    if any(abs(event.statistic) > _STRONG for event in outliers.found.events):
        return True
    return bool(np.nanmax(np.abs(values - adjusted)) > np.nanmax(adjusted) - np.nanmin(adjusted))


def _without_outliers(past: Past, sample: Sample) -> Past:
    """The past as ``find_outliers`` adjusts it, if it has a harmful outlier."""
    outliers = outliers_of(Sample(past.series, None, sample.transform), choose_scale=True)
    if not _harmful(outliers):
        return past
    doubt, about_doubt = doubt_about(outliers, sample.transform)
    reasons = (*past.reasons, *_explained(outliers), *about_doubt)
    return Past(outliers.adjusted_series, past.replaced | outliers.found.set_aside, reasons, doubt)


def _ramp(values: FloatArray, period: int) -> int:
    """How many values after a launch are still on their way up: a cycle later they have grown more than is usual."""
    most = min(max(period, 4), len(values) - max(2 * period, 8))
    if most < 1 or np.nanmin(values) <= 0:
        return 0
    shares = values[:-period] / values[period:]
    later = shares[most:][~np.isnan(shares[most:])]
    return int(np.argmin(np.r_[shares[:most] < _RAMP * np.median(later), False])) if len(later) else 0


def _from_launch(series: TimeSeries) -> Past:
    reasons = []
    if first := launch(series.values):
        reasons.append(
            f"The zeros before {_date(series, first)} are set aside, as the time before the series began."
        )
        if rising := _ramp(series.values[first:], series.period):
            first += rising
            reasons.append(
                f"So are the later values before {_date(series, first)}, in which it was still starting up."
            )
        series = series.window(first, len(series))
    return Past(series, np.zeros(len(series), bool), tuple(reasons))


def _with_stop(past: Past, sample: Sample) -> Past:
    """Zeros at the end that are too many for chance are taken to last, if they fill a cycle or follow a fall."""
    zeros, doubt = launch(sample.original.values[::-1]), past.doubt
    fell = not np.isnan(doubt.high).all()
    if zeros <= FEW or doubt.recovery or not (fell or zeros >= sample.period):
        return past
    reason = f"The series has been zero since {_date(sample.original, len(sample) - zeros)}, so the forecast is zero."
    return past._replace(reasons=(*past.reasons, reason), doubt=doubt._replace(rest=float(sample.values[-1])))


def usable_past(sample: Sample) -> Past:
    """The sample from its launch and without its outliers, on the original scale."""
    past = _with_every_season(_from_launch(sample.original))
    values = past.series.values
    if is_intermittent(values, sample.period) or not np.nan_to_num(values).any():
        return past
    return _with_stop(_without_outliers(past, sample), sample)
