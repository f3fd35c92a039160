"""The columns of a periodic regression, and the rows that it can use."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError
from ...core.numerics.interruptible import interruptibly
from ...core.numerics.seasonal import trailing_average
from ...core.series.exog import Exog
from ...core.series.timeseries import TimeSeries
from . import blocks

MAX_ORDER = 400
MAX_COEFFICIENTS = 6_000


class Terms(NamedTuple):
    """The deterministic terms: two common to all seasons, and two with a coefficient for each."""

    constant: bool = False
    trend: bool = False
    intercepts: bool = False
    trends: bool = False

    @property
    def own(self) -> int:
        return self.intercepts + self.trends

    @property
    def common(self) -> int:
        return self.constant + self.trend


DETERMINISTIC = {
    "none": Terms(),
    "constant": Terms(constant=True),
    "trend": Terms(constant=True, trend=True),
    "seasonal": Terms(intercepts=True),
    "seasonal+trend": Terms(trend=True, intercepts=True),
    "seasonal_trends": Terms(intercepts=True, trends=True),
}


def _common_columns(terms: Terms, start: int, stop: int, exog: FloatArray | None) -> FloatArray:
    columns = np.empty((stop - start, terms.common + (0 if exog is None else exog.shape[1])))
    if terms.constant:
        columns[:, 0] = 1.0
    if terms.trend:
        columns[:, terms.common - 1] = np.arange(start + 1, stop + 1)
    if exog is not None:
        columns[:, terms.common :] = exog
    return columns


@dataclass(frozen=True, eq=False)
class Design:
    """One season's columns: its own terms, ``order`` lags, the ``common`` terms and the regressors, and with
    ``annual`` the mean of the last S values. The trend runs from ``origin + 1``.

    A row is used when its ``reach`` earlier values are present, so models of different orders can share
    one sample.
    """

    period: int
    first_season: int
    order: int
    reach: int
    terms: Terms
    common: FloatArray
    exog_names: tuple[str, ...]
    origin: int = 0
    annual: bool = False
    width: int = field(init=False)
    lags: slice = field(init=False)  # where they are among the columns

    def __post_init__(self) -> None:
        own = self.terms.own
        object.__setattr__(self, "width", own + self.order + self.common.shape[1] + self.annual)
        object.__setattr__(self, "lags", slice(own, own + self.order))

    @classmethod
    def of(
        cls,
        series: TimeSeries,
        terms: Terms,
        exog: Exog | None,
        order: int,
        reach: int,
        origin: int = 0,
        annual: bool = False,
    ) -> "Design":
        values, names = (None, ()) if exog is None else (exog.values, exog.names)
        width = terms.own + order + terms.common + len(names) + annual
        if series.period * width > MAX_COEFFICIENTS:
            raise InputError(
                f"{series.period:,} seasons with {width:,} columns each is above the limit of "
                f"{MAX_COEFFICIENTS:,} for their product. Lower the order, or use fewer regressors."
            )
        common = _common_columns(terms, origin, origin + len(series), values)
        return cls(series.period, series.first_season, order, reach, terms, common, names, origin, annual)

    @property
    def exog(self) -> slice:
        """Where the regressors are among the columns."""
        start = self.lags.stop + self.terms.common
        return slice(start, start + len(self.exog_names))

    @property
    def names(self) -> list[str]:
        """The columns' names, without seasons."""
        terms = self.terms
        own = ["intercept"] * terms.intercepts + ["trend"] * terms.trends
        common = ["const"] * terms.constant + ["trend"] * terms.trend
        exog = [f"exog.{name}" if name in common else name for name in self.exog_names]
        return [*own, *(f"lag {i + 1}" for i in range(self.order)), *common, *exog] + ["annual"] * self.annual

    def seasons(self, start: int, stop: int) -> IntArray:
        return np.arange(self.first_season + start, self.first_season + stop) % self.period

    def _after_lags(self, values: FloatArray) -> FloatArray:
        """The columns that follow the lags."""
        if not self.annual:
            return self.common
        return np.column_stack([self.common, np.r_[np.nan, trailing_average(values[:-1], self.period)]])

    def compress(self, values: FloatArray) -> tuple[FloatArray, IntArray]:
        """Each season's triangle, and its number of rows."""
        size, terms = self.width + 1, self.terms
        layout = (
            self.period,
            self.first_season,
            self.order,
            self.reach,
            self.origin,
            terms.intercepts,
            terms.trends,
        )
        return interruptibly(
            len(values) * size * size, blocks.compress, values, self._after_lags(values), *layout
        )

    def used(self, values: FloatArray) -> BoolArray:
        """The rows that the regression uses."""
        positions = np.arange(len(values))
        last_gap = np.maximum.accumulate(np.where(np.isnan(values), positions, -1))
        return (positions - last_gap > self.reach) & ~np.isnan(self.common.sum(axis=1))

    def by_season(self, errors: FloatArray) -> list[IntArray]:
        """For each season, the positions that have a residual."""
        firsts = (np.arange(self.period) - self.first_season) % self.period
        return [
            first + self.period * np.flatnonzero(~np.isnan(errors[first :: self.period])) for first in firsts
        ]

    def rows(self, values: FloatArray, positions: IntArray) -> FloatArray:
        """The regressors at these positions."""
        own: list[FloatArray] = [np.ones(len(positions))] * self.terms.intercepts
        own += [self.origin + positions + 1.0] * self.terms.trends
        lags = [values[positions - i - 1] for i in range(self.order)]
        annual = [values[positions[:, None] - 1 - np.arange(self.period)].mean(axis=1)] if self.annual else []
        return np.column_stack([*own, *lags, self.common[positions], *annual])

    def offsets(self, coef: FloatArray, start: int, stop: int, exog: FloatArray | None = None) -> FloatArray:
        """All of the model but the series' past and its error. Positions past the sample take the future ``exog``."""
        seasons, terms = self.seasons(start, stop), self.terms
        total = coef[:, 0][seasons] if terms.intercepts else np.zeros(stop - start)
        if terms.trends:
            total += coef[:, terms.own - 1][seasons] * (self.origin + np.arange(start + 1, stop + 1))
        if self.common.shape[1]:
            end = len(self.common)
            columns = self.common[start:stop]
            if stop > end:
                future = _common_columns(terms, self.origin + max(start, end), self.origin + stop, exog)
                columns = np.vstack([columns, future])
            total += np.einsum("tj,tj->t", columns, coef[seasons, self.lags.stop : self.exog.stop])
        return total

    def deterministic(self, coef: FloatArray, start: int, stop: int) -> FloatArray:
        """The intercepts and trends alone, at any positions, also before the sample."""
        first = self.lags.stop
        common = _common_columns(self.terms, self.origin + start, self.origin + stop, None)
        time = self.origin + np.arange(start + 1.0, stop + 1)[:, None]
        own = time ** np.flatnonzero([self.terms.intercepts, self.terms.trends])
        chosen = coef[self.seasons(start, stop)]
        return (own * chosen[:, : self.terms.own]).sum(axis=1) + (
            common * chosen[:, first : self.exog.start]
        ).sum(axis=1)

    def errors(self, values: FloatArray, coef: FloatArray) -> FloatArray:
        """The residuals, with NaN in the rows that are not used."""
        errors = values - self.offsets(coef, 0, len(values))
        seasons = self.seasons(0, len(values))
        for lag, phi in enumerate(coef[:, self.lags].T, 1):
            errors[lag:] -= phi[seasons[lag:]] * values[:-lag]
        if self.annual:
            errors -= coef[seasons, -1] * self._after_lags(values)[:, -1]
        errors[~self.used(values)] = np.nan
        return errors
