"""What AR, PAR, PARI and PIAR share: their arguments, and the regression that they are."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import FloatArray
from ...core.checks import one_of, whole_number
from ...core.model.base import Estimates, FitT, Model
from ...core.model.sample import Sample
from ...core.series.exog import Exog
from ...core.series.timeseries import TimeSeries
from ..solvers import basis
from ..solvers.covariance import COV_TYPES
from ..solvers.design import DETERMINISTIC, MAX_ORDER, Design, Terms
from ..solvers.estimate import Estimate, fit_blocks

VARIANCES = ("common", "seasonal")


class _Options:
    """Arguments that each model declares for itself, since their places in the signature differ."""

    deterministic: str
    variance: str


@dataclass(frozen=True, repr=False)
class Autoregression(_Options, Model[FitT]):
    """What AR, PAR, PARI and PIAR share."""

    order: Any
    cov_type: str = field(default="nonrobust", kw_only=True)

    takes_exog = True
    _periodic: ClassVar[bool] = True
    _lowest_order: ClassVar[int] = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("deterministic", self.deterministic, DETERMINISTIC)
        one_of("variance", self.variance, VARIANCES)
        one_of("cov_type", self.cov_type, COV_TYPES)
        object.__setattr__(self, "order", self._checked_order())

    def _checked_order(self) -> Any:
        return whole_number("order", self.order, self._lowest_order, MAX_ORDER)

    @property
    def _terms(self) -> Terms:
        return DETERMINISTIC[self.deterministic]

    @property
    def _max_lag(self) -> int:
        """The furthest lag of the series itself."""
        return self.order

    @property
    def _lags(self) -> int:
        """The number of lag columns in the regression."""
        return self._max_lag

    @property
    def _annual(self) -> bool:
        """Whether the mean of the last S values is a column."""
        return False

    def _reach(self, period: int) -> int:
        """How many earlier values a row needs."""
        return self._max_lag

    def _response(self, values: FloatArray) -> FloatArray:
        """The series that is regressed on its own past."""
        return values

    def _phi(self, design: Design, estimate: Estimate) -> FloatArray:
        """The coefficients on the lags of the series itself, seasons by lags."""
        return estimate.coef[:, design.lags].copy()

    def _count(self, design: Design) -> int:
        """The number of free parameters."""
        own = design.terms.own + (design.order if self._periodic else 0)
        return design.period * own + design.width - own

    def _lag_counts(self, period: int) -> FloatArray:
        """How many autoregressive parameters each season pays for."""
        return np.full(period, self._lags / (1 if self._periodic else period))

    def _design(self, sample: Sample, reach: int | None) -> Design:
        """The regression's columns."""
        if self._periodic or self._terms.own or self.variance == "seasonal":
            who = type(self).__name__ + ("" if self._periodic else " with seasonal terms")
            sample.series.require_period(who)
        lost = self._max_lag - self._lags  # to differencing
        reach = (self._reach(sample.period) if reach is None else reach) - lost
        return Design.of(
            sample.series, self._terms, sample.exog, self._lags, reach, sample.elapsed, self._annual
        )

    def _solve(self, design: Design, values: FloatArray) -> Estimate:
        return fit_blocks(design, self._response(values), self._periodic, self.variance == "seasonal")

    def _bases(self, design: Design) -> list[basis.Basis]:
        return [*self._lag_bases(design), *basis.deterministic(design)]

    def _restrictions(self, design: Design, estimate: Estimate) -> FloatArray | None:
        """Those on the trend, near the estimate: restrictions by seasons by columns."""
        return None

    @abstractmethod
    def _lag_bases(self, design: Design) -> list[basis.Basis]:
        """The parameters of each lag column."""

    def estimate(self, sample: Sample) -> Estimates:
        return self._estimates(sample, None)

    def _estimates(self, sample: Sample, reach: int | None) -> Estimates:
        design = self._design(sample, reach)
        variances = design.period if self.variance == "seasonal" else 1
        needed = (self._reach(design.period) if reach is None else reach) + self._count(design) + variances
        if len(sample) < needed:
            sample.series.require_length(needed, repr(self))
        found = self._solve(design, sample.values)
        return found._asdict() | {
            "reach": reach,
            "ssr": sum(found.rss.tolist()),
            "nobs": sum(found.counts.tolist()),
        }


def fit_as_given(
    model: Autoregression[FitT], series: TimeSeries, exog: Exog | None, reach: int | None = None
) -> FitT:
    """Fit to a series that is checked already. ``reach`` leaves out the rows that a model of that order would lose."""
    sample = Sample(series, exog)
    return model.build(sample, model._estimates(sample, reach))
