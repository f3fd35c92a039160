"""The past as the smoothers of release 0.1.0 see it after ``update``, cleaned by today's steps."""

from dataclasses import replace
from typing import NamedTuple

from ...automatic.alternative import Alternative
from ...automatic.cleaning import OpenSeries, clean
from ...automatic.effects.regression import NO_EFFECTS
from ...automatic.periods import Cycles
from ...core.arrays import BoolArray
from ...core.model.sample import Sample
from ...core.series.timeseries import TimeSeries
from ...core.series.transform import backward


class Past(NamedTuple):
    """The series for the members, which ends where the sample does. ``replaced`` marks its stand-ins."""

    series: TimeSeries
    replaced: BoolArray
    reasons: tuple[str, ...]
    doubt: Alternative


def usable_past(sample: Sample) -> Past:
    """The sample from its launch and without its outliers, on the original scale."""
    series = OpenSeries.of(sample, cycles := Cycles(sample.period), None)
    history = clean(replace(series, values=series.rows.sample.values), NO_EFFECTS, cycles)
    cleaned = history.rows.sample.original
    if history.set_aside.any() or history.events:
        cleaned = cleaned.with_values(backward(history.cleaned, sample.transform))
    return Past(cleaned, history.set_aside, (*series.repairs, *history.repairs), history.alternative)
