"""Scenarios of daily flows, which are monthly ones with days put in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ..sites import Sites
from . import low_flows
from .comparison import Comparison, with_daily_rows
from .daily import DailyRecord, month_starts
from .disaggregation import Disaggregation, disaggregation
from .ensemble import Scenarios
from .generator import Generator

_SAMPLED_DAYS = 4_000_000  # values, on which the paths' flow duration curves rest


def _daily_paths(
    months: Callable[[range], FloatArray],
    windows: Disaggregation,
    first: np.datetime64,
    seed: int,
    numbers: range,
) -> FloatArray:
    return windows.days(months(numbers), first, seed, numbers)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class DailyScenarios(Scenarios):
    """``Scenarios`` of a daily record. The steps are the days of the calendar, with its leap days.

    The model, ``coefficients``, ``stress`` and ``droughts`` are those of the months.
    """

    _days: DailyRecord
    _disaggregation: Disaggregation

    @property
    def period(self) -> int:
        return 365

    @cached_property
    def monthly(self) -> Scenarios:
        shared = {each.name: getattr(self, each.name) for each in fields(Scenarios) if each.init}
        months = replace(Scenarios(**shared), _values=None)
        return months if self._values is None else replace(months, _values=months.values)

    @property
    def _first_month(self) -> np.datetime64:
        return self._days.first_month + np.timedelta64(self._start, "M")

    @cached_property
    def _edges(self) -> IntArray:
        """The day on which each month starts, and the end."""
        return month_starts(self._first_month, 12 * self.years)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.numbers), int(self._edges[-1]), len(self.sites)

    @property
    def index(self) -> pd.Index:
        start = int(month_starts(self._days.first_month, self._start)[-1]) - self._days.before
        try:
            return self._days.sites.dated.labels(start, start + self.shape[1]).rename("time")
        except InputError:
            return pd.RangeIndex(self.shape[1], name="time")

    @property
    def _maker(self) -> Callable[[range], FloatArray]:
        windows = self._disaggregation.after(self._days) if self.conditional else self._disaggregation
        return partial(_daily_paths, super()._maker, windows, self._first_month, self.seed)

    @property
    def _observed(self) -> Sites:
        return self._days.sites

    def _with_generator(self, generator: Generator) -> Scenarios:
        windows = disaggregation(self._days, self._days.with_means(self._stressed), generator)
        return replace(self, _stationary=generator, _generator=generator, _disaggregation=windows)

    def droughts(self, draft: float = 0.7) -> pd.DataFrame:
        return self.monthly.droughts(draft)

    def _compare(self, draft: float) -> Comparison:
        """That of the months, with the low flows and the flow duration curve."""
        days, wettest = self._days, low_flows.wettest_month(self._table)
        edges, minima, sampled = self._edges[wettest::12], [], []
        stride = int(np.prod(self.shape, dtype=float)) // _SAMPLED_DAYS + 1
        for part, paths in self.batches():
            minima.append(low_flows.yearly_minima(paths, edges))
            skipped = -(part.start - self.numbers.start) * paths.shape[1] % stride
            sampled.append(paths.reshape(-1, paths.shape[2])[skipped::stride].copy())
        record = days.with_means(self._stressed)
        of_record = low_flows.yearly_minima(record[None], days.year_starts(wettest))
        return with_daily_rows(
            self.monthly._compare(draft),
            low_flows.daily_statistics(of_record, record),
            low_flows.daily_statistics(np.concatenate(minima), np.concatenate(sampled)),
            self.sites,
            self._table,
        )

    def _notes(self, checked: Scenarios) -> Iterator[str]:
        yield from super()._notes(checked)
        yield (
            "The low flows and the flow duration curve are those of the days. The other statistics are those of the "
            "monthly means."
        )
