"""A fitted autoregression seen as the regression that it is, for the tests and the R names."""

from dataclasses import dataclass
from typing import Any

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.model.fit import Fit
from ...core.numerics.lstsq import is_exact_fit
from ..solvers.basis import Basis
from ..solvers.design import Design
from ..solvers.estimate import Estimate
from .base import Autoregression
from .fit import PeriodicFit


@dataclass(frozen=True, eq=False)
class Regression:
    """A model with its columns and their estimated coefficients."""

    model: Autoregression[Any]
    design: Design
    estimate: Estimate

    @classmethod
    def of(cls, fit: PeriodicFit) -> "Regression":
        return cls(fit.model, fit._design, fit._estimate)

    @property
    def phi(self) -> FloatArray:
        """The coefficients on the lags of the series itself, seasons by lags."""
        return self.model._phi(self.design, self.estimate)

    @property
    def lag_counts(self) -> FloatArray:
        """How many autoregressive parameters each season pays for."""
        return self.model._lag_counts(self.design.period)

    def bases(self, model: Autoregression[Any]) -> list[Basis]:
        """The parameters of a model that these columns can hold."""
        return model._bases(self.design)

    @property
    def differenced(self) -> bool:
        """Whether the columns are lags of a difference of the series."""
        return self.model._lags < self.model._max_lag

    @property
    def lag_bases(self) -> list[Basis]:
        """The parameters on the series' own past."""
        return self.model._lag_bases(self.design)

    def solve(self, values: FloatArray) -> Estimate:
        """The same regression on other values."""
        return self.model._solve(self.design, values)


def residuals_of(fit: Any, who: str) -> FloatArray:
    """The residuals of a seasonal fit at each position, which must be more than rounding error."""
    if not isinstance(fit, Fit):
        raise InputError(
            f"{who} takes a fitted model, such as PAR(order=2).fit(y); got {type(fit).__name__}."
        )
    fit.sample.series.require_period(who)
    if is_exact_fit(fit.ssr, fit.sample.series.values):
        raise InputError(
            f"The test is undefined: {fit.model!r} fits the series exactly, so there are no residuals."
        )
    return fit.errors
