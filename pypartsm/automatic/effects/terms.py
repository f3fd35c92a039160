"""The columns through which regressors and slow cycles enter an automatic forecast."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.model.sample import Sample
from ...core.numerics.harmonics import fourier_terms
from ...core.numerics.lines import interpolated
from ...core.numerics.period_search import YEAR
from ...core.series.indexes import is_dated
from ...core.series.periods import calendar_cycles, local_times
from ...core.storable import Storable


@dataclass(frozen=True, eq=False)
class Rows:
    """The positions of a sample, and then ``steps`` more with the regressors ``future``."""

    sample: Sample
    steps: int = 0
    future: FloatArray | None = None

    @cached_property
    def time(self) -> IntArray:
        return self.sample.elapsed + np.arange(len(self.sample) + self.steps)

    @cached_property
    def regressors(self) -> FloatArray:
        """With their gaps bridged, so that every value of the series can be adjusted."""
        assert self.sample.exog is not None
        known = self.sample.exog.values
        past = np.column_stack(
            [interpolated(each) if (each == each).any() else np.zeros(len(each)) for each in known.T]
        )
        return past if self.future is None else np.vstack([past, self.future])

    @cached_property
    def dates(self) -> Any:
        labels = self.sample.series.labels(0, len(self.time))
        return local_times(labels) if is_dated(labels) else None

    @cached_property
    def _year(self) -> float | None:
        """The length of the year, where dates tell its time."""
        return None if self.dates is None else calendar_cycles(self.sample.series).get("yearly")

    def is_year(self, period: float) -> bool:
        return self._year is not None and abs(period - self._year) < 0.01

    def phase(self, period: float) -> FloatArray:
        """The time, in cycles."""
        if self.is_year(period):
            return self.dates.to_numpy().astype("M8[s]").astype(np.int64) / (86_400 * YEAR)
        return self.time / period

    def slots(self, period: float) -> IntArray:
        """The place in the cycle. In a year it is the date, or the number of the week."""
        if not self.is_year(period):
            return (self.time % period).astype(np.int64)
        if period < 100:
            series = self.sample.series
            weeks = series.timeline.period
            return series.timeline.cells(series.offset + np.arange(len(self.time)), weeks) % weeks
        return (100 * self.dates.month + self.dates.day).to_numpy(np.int64)


@dataclass(frozen=True, eq=False)
class RegressorTerm(Storable):
    """A regressor: smoothed over ``half_life`` steps, less ``centre``, cut off below that, times a seasonal pattern."""

    name: str
    column: int
    centre: float
    half_life: float = 0.0
    hinged: bool = False
    pattern: FloatArray | None = None

    @property
    def names(self) -> list[str]:
        return [self.name]

    def columns(self, rows: Rows) -> FloatArray:
        values = rows.regressors[:, self.column]
        if self.half_life:
            values = pd.Series(values).ewm(halflife=self.half_life).mean().to_numpy()
        values = np.maximum(values - self.centre, 0) if self.hinged else values - self.centre
        if self.pattern is not None:
            values = values * self.pattern[rows.time % len(self.pattern)]
        return values[:, None]


@dataclass(frozen=True)
class WaveTerm(Storable):
    """The sine and the cosine of one harmonic."""

    period: float
    harmonic: int

    @property
    def names(self) -> list[str]:
        return [f"{kind}{self.harmonic}_{self.period:g}" for kind in ("sin", "cos")]

    def columns(self, rows: Rows) -> FloatArray:
        return fourier_terms(self.harmonic * rows.phase(self.period), 1)


@dataclass(frozen=True)
class PeakTerm(Storable):
    """One place in a cycle that is too sharp for waves, such as 24 December."""

    name: str
    period: float
    slot: int

    @property
    def names(self) -> list[str]:
        return [self.name]

    def columns(self, rows: Rows) -> FloatArray:
        return (rows.slots(self.period) == self.slot)[:, None].astype(float)


Term = RegressorTerm | WaveTerm | PeakTerm


def design(terms: list[Term], rows: Rows) -> FloatArray:
    """The terms' columns side by side."""
    return np.hstack([np.empty((len(rows.time), 0)), *(term.columns(rows) for term in terms)])
