"""A daily record as monthly means, and the calendar of daily paths."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError, warn
from ...core.model.sample import Sample
from ...core.series.indexes import is_dated
from ...core.series.timeseries import read_values
from .. import moments
from ..sites import Sites

LONGEST_FILLED = 4  # days in a row; the WMO's rule gives no monthly mean where five are missing


def _wall_clock(index: pd.Index) -> pd.DatetimeIndex:
    return (
        index.to_timestamp()
        if isinstance(index, pd.PeriodIndex)
        else pd.DatetimeIndex(index).tz_localize(None)
    )


def is_daily(sites: Sites) -> bool:
    """Whether the record has a date for every day."""
    first = sites.dated.labels(0, 8)
    if not is_dated(first):
        return False
    return bool((np.diff(_wall_clock(first).to_numpy().astype("M8[D]")).astype(int) == 1).all())


def month_starts(first: np.datetime64, count: int) -> IntArray:
    """The days from the start of the month ``first`` to that of each of ``count`` months, and to their end."""
    days = (first + np.arange(count + 1).astype("m8[M]")).astype("M8[D]").astype(np.int64)
    return days - days[0]


class DailyRecord:
    """``values`` are days by sites over whole months, the first of which is ``first_month``. Short gaps are filled.

    ``starts`` has the row at which each month starts, and the end. The first ``before`` and the last ``after`` rows
    lie outside the record.
    """

    def __init__(self, sites: Sites) -> None:
        self.sites = sites
        first, last = _wall_clock(sites.dated.labels()[[0, -1]]).to_numpy().astype("M8[D]")
        self.first_month = first.astype("M8[M]")
        self.starts = month_starts(
            self.first_month, (last.astype("M8[M]") - self.first_month).astype(int) + 1
        )
        self.before = int((first - self.first_month.astype("M8[D]")).astype(int))
        self.after = int(self.starts[-1]) - self.before - len(sites.dated)
        observed = pd.DataFrame(np.column_stack([sample.values for sample in sites.samples]))
        day = pd.DataFrame(np.where(observed.isna(), np.nan, np.arange(len(observed))[:, None]))
        short = day.bfill() - day.ffill() <= LONGEST_FILLED + 1
        filled = observed.interpolate().where(short).to_numpy()
        self.values = np.pad(filled, ((self.before, self.after), (0, 0)), constant_values=np.nan)

    @property
    def first_season(self) -> int:
        """The calendar month of ``first_month``, from 0."""
        return int(self.first_month.astype(int)) % 12

    def year_starts(self, month: int) -> IntArray:
        """The rows at which this month of the calendar, from 0, starts."""
        return self.starts[(month - self.first_season) % 12 :: 12]

    @property
    def means(self) -> FloatArray:
        """Months by sites, and NaN where a day is missing."""
        return np.add.reduceat(self.values, self.starts[:-1]) / np.diff(self.starts)[:, None]

    def monthly(self) -> Sites:
        """The monthly means as a record, with the kind of dates that the days have."""
        first, count = self.first_month.astype("M8[s]"), len(self.starts) - 1
        given = self.sites.dated.labels(0, 1)
        index: pd.Index = pd.period_range(first, periods=count, freq="M")
        if isinstance(given, pd.DatetimeIndex):
            index = pd.date_range(first, periods=count, freq="MS", unit=given.unit)
        means = self.means
        if count < 24 or np.isnan(means).all(axis=0).any():
            raise InputError(
                "The daily record is too short, or a site has no month without a gap of over "
                f"{LONGEST_FILLED} days. Scenarios need several years of whole months at every site."
            )
        dated = read_values(pd.Series(np.zeros(count), index))
        columns = zip(means.T, self.sites.samples, strict=True)
        return Sites(tuple(Sample(replace(dated, values=v.copy(), name=s.original.name)) for v, s in columns))

    def means_to_date(self) -> FloatArray:
        """``means``, in which an unfinished last month is as far from its usual flow as its first days are."""
        means = self.means
        if self.after:
            days = int(self.starts[-1] - self.starts[-2]) - self.after
            early = np.array(
                [self.values[start : start + days].mean(axis=0) for start in self.starts[-2::-12]]
            )
            usual, usual_early = moments.mean(means[::-12]), moments.mean(early + 0 * means[::-12])
            scaled = early[0] * moments.ratio(usual, usual_early, 1.0)
            means[-1] = np.where((self.values < 0).any(axis=0), early[0] + usual - usual_early, scaled)
            warn(
                f"The record ends after {days} day{'s' * (days > 1)} of its last month, whose mean is estimated from "
                "them. The paths start on the first day of the next month."
            )
        return means

    def with_means(self, means: FloatArray | None) -> FloatArray:
        """The days, scaled to any other monthly means, or shifted at a site with negative flows."""
        if means is None:
            return self.values
        own, lengths = self.means, np.diff(self.starts)
        scaled = self.values * np.repeat(moments.ratio(means, own, 1.0), lengths, axis=0)
        return np.where(
            (self.values < 0).any(axis=0), self.values + np.repeat(means - own, lengths, 0), scaled
        )
