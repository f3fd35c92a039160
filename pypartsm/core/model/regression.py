"""The fit that has both a likelihood and a covariance, as the regressions and periodic models do."""

import math
from dataclasses import dataclass

from .capabilities import CovarianceFit, LikelihoodFit
from .fit import require_noise
from .hooks import ModelT


@dataclass(frozen=True, repr=False, eq=False)
class RegressionFit(LikelihoodFit[ModelT], CovarianceFit[ModelT]):
    """A fit by least squares or Gaussian maximum likelihood, conditional on its first observations.

    Its estimates hold the ``ssr`` and ``nobs`` of the sample that they came from, so that the error variance and
    the standard errors stay those of the estimation after ``apply`` and ``update``.
    """

    @property
    def df_model(self) -> int:
        """The number of freely estimated coefficients."""
        return len(self.parameters()[0])

    @property
    def parameter_count(self) -> int:
        return self.df_model + 1

    @property
    def df_resid(self) -> int:
        """The observations used in the estimation, less the freely estimated coefficients."""
        return self.estimates["nobs"] - self.df_model

    @property
    def sigma2(self) -> float:
        """The sum of squares of the estimation over ``df_resid``."""
        return self.estimates["ssr"] / self.df_resid

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood."""
        require_noise(self, "The likelihood")
        variance = self.estimates["ssr"] / self.estimates["nobs"]
        return -(self.nobs * math.log(2 * math.pi * variance) + self.ssr / variance) / 2
