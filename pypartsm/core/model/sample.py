"""What a model is fitted to."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import InputError, warn
from ..series.exog import Dropped, Exog, exog_like, folded_exog, unfolded_exog
from ..series.extend import extend
from ..series.indexes import is_dated
from ..series.matching import distance
from ..series.timeseries import TimeSeries, checked, folded, unfolded, warn_of_gaps
from ..series.transform import Transform, backward, forward
from ..storable import Storable


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Storable):
    """A checked series with its regressors, as a model's hooks receive it. Never write to its arrays.

    Attributes
    ----------
    original, series
        The series as it was given, and on the model's scale.
    exog
        None, or the regressors: ``values`` with a row for each position, and ``names``.
    transform
        The transform from ``original`` to ``series``. An estimated Box-Cox power stands here as a number.
    applied
        Whether the estimates come from another sample, through ``apply`` or ``update``.
    elapsed
        How many steps after that sample this one begins. Add it to a position to get the time of a trend.
    dropped
        None, or the regressors that were left out of ``exog`` because they never changed.
    """

    original: TimeSeries
    exog: Exog | None = None
    transform: Transform = None
    applied: bool = False
    elapsed: int = 0
    skipped: FloatArray | None = None  # a row of regressors for each missing value that ended the last update
    dropped: Dropped | None = None
    series: TimeSeries = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "series", forward(self.original, self.transform))

    def __len__(self) -> int:
        return len(self.original)

    @property
    def values(self) -> FloatArray:
        """The values on the model's scale, oldest first, with NaN in the gaps and at neither end."""
        return self.series.values

    @property
    def period(self) -> int:
        """Observations in a cycle, and 1 for a series without seasons."""
        return self.series.period

    def seasons(self, start: int = 0, stop: int | None = None) -> IntArray:
        """The season, counted from 0, of each position from ``start`` up to ``stop``, which may be in the future."""
        return self.series.seasons(start, stop)

    def own_columns(self, exog: FloatArray | None) -> FloatArray | None:
        """Of values for every regressor that ``fit`` was given, those that this sample has.

        A model that holds other fits passes regressors to their hooks through this.
        """
        if exog is None or self.exog is None:
            return None
        if self.dropped is None:
            return exog
        return exog[:, [self.dropped.given.index(name) for name in self.exog.names]]

    def starts_like(self, other: "Sample") -> bool:
        """Whether one of the two samples is the other's beginning."""
        shared = min(len(self), len(other))
        return self.series.first_season == other.series.first_season and np.array_equal(
            self.original.values[:shared], other.original.values[:shared], equal_nan=True
        )

    def __repr__(self) -> str:
        return f"<Sample of {len(self):,} values with period {self.period:,}>"


def on_calendar(series: TimeSeries, exog: Exog | None, seasonal: bool) -> tuple[TimeSeries, Exog | None]:
    """A series and its regressors as a model with or without seasons sees them."""
    kept = folded(series) if seasonal else series
    return kept, folded_exog(exog, series, kept)


def later_regressors(sample: Sample, exog: Any, read: Callable[[Exog | None], Exog | None]) -> Exog | None:
    """A fit's regressors at other dates. ``read`` takes from ``exog`` the columns of its argument."""
    dropped = sample.dropped
    if dropped is None or not dropped.is_in(exog):
        return read(sample.exog)
    whole = read(Exog(np.empty((0, len(dropped.given))), dropped.given))
    assert whole is not None
    dropped.warn_of_changes(whole)
    return dropped.rest(whole)


def _warn_of_other_seasons(own: TimeSeries, series: TimeSeries) -> None:
    """A fit's seasons fall elsewhere in a series that has lost its dates, or keeps another clock."""
    ours, theirs = own.labels(0, 1), series.labels(0, 1)
    if is_dated(ours) and not is_dated(theirs) and own.first_season > 0 == series.first_season:
        warn(
            "These values have no dates, so the first is taken for season 1, while the fit's series began in "
            f"season {own.first_season + 1}. Give them their dates, or use as_series with start=."
        )
    zone, other = getattr(ours, "tz", None), getattr(theirs, "tz", None)
    if zone and other and theirs.tz_convert(zone)[0].utcoffset() != theirs[0].utcoffset():
        warn(
            f"The seasons follow this series' clock ({other}), and the fit's series had another ({zone}). If both "
            "are from one place, convert this one with tz_convert."
        )


def another(sample: Sample, y: Any, exog: Any, seasonal: bool) -> Sample:
    """Another series, read as ``sample`` was."""
    series, own = checked(y), sample.original
    if series.period != own.period:
        if series.period > 1 and own.period > 1 and series.period != own.timeline.period:
            raise InputError(
                f"The fit has period {own.period:,}, and this series has {series.period:,}. Fit the model to it, "
                "or resample it."
            )
        series = checked(series, own.period)
    if seasonal and own.period > 1 and not isinstance(y, TimeSeries):
        _warn_of_other_seasons(own, series)
    regressors = later_regressors(sample, exog, partial(exog_like, exog=exog, series=series))
    series, regressors = on_calendar(series, regressors, seasonal)
    elapsed = sample.elapsed + distance(own, series)
    return Sample(series, regressors, sample.transform, True, elapsed, dropped=sample.dropped)


def extended(sample: Sample, new_values: Any, exog: Any) -> Sample:
    """The sample with later values joined to it."""
    held = np.empty((0, 0)) if sample.skipped is None else sample.skipped
    real, old = unfolded(sample.original), unfolded_exog(sample.exog, sample.original)
    joined, added = extend(real, new_values, len(held))
    series, end = joined.window(0, len(joined)), len(real)
    warn_of_gaps(series.with_values(series.values[end:], end))
    regressors = later_regressors(sample, exog, partial(exog_like, exog=exog, series=added))
    rows = np.empty((len(joined), 0))
    if old is not None and regressors is not None:
        rows = np.vstack([old.values, regressors.values])
        waiting = rows[end : end + len(held)]
        if waiting.size:
            waiting[:] = np.where(np.isnan(waiting), held[: len(waiting)], waiting)
        regressors = Exog(rows[: len(series)], regressors.names)
    skipped = rows[len(series) :] if len(joined) > len(series) else None
    series, regressors = on_calendar(series, regressors, real is not sample.original)
    return Sample(series, regressors, sample.transform, True, sample.elapsed, skipped, sample.dropped)


def head(sample: Sample, length: int) -> Sample:
    """The first ``length`` values, or fewer where they end in a gap."""
    series = sample.original.window(0, length)
    exog = None if sample.exog is None else sample.exog.window(0, len(series))
    return replace(sample, original=series, exog=exog, applied=True, skipped=None)


def with_values(sample: Sample, values: FloatArray) -> Sample:
    """The same dates and regressors with other values, given on the model's scale, to estimate from."""
    original = backward(values, sample.transform)
    if np.isinf(original).any():
        raise InputError("The resampled series overflows on the original scale. Use another transform.")
    return replace(sample, original=sample.original.with_values(original), applied=False)
