"""The fit whose likelihood is exact, because a Kalman filter gives each one-step error its own variance."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError, listing
from ..summary import Block
from .capabilities import CovarianceFit, LikelihoodFit
from .distribution import draw_errors
from .fit import is_exact, require_noise
from .hooks import ModelT
from .sample import Sample

_NO_COVARIANCE = (
    "There are no standard errors: the likelihood is flat in some direction, so the data do not fix every "
    "coefficient. Lower the orders."
)


@dataclass(frozen=True, repr=False, eq=False)
class FilteredFit(LikelihoodFit[ModelT], CovarianceFit[ModelT]):
    """Its estimates hold ``covariance``, which is None where there is none, and ``converged``."""

    @property
    @abstractmethod
    def error_variances(self) -> FloatArray:
        """Hook: the variance of each of ``errors`` in the likelihood. It is larger at the start and after gaps."""

    @abstractmethod
    def shock_deviations(self, start: int, stop: int) -> FloatArray:
        """Hook: the standard deviation of the shock at each position, for simulations."""

    @abstractmethod
    def cautions(self) -> list[str]:
        """Hook: sentences on what limits these estimates, which end the summary."""

    @property
    def converged(self) -> bool:
        """Whether the search ended at a peak of the likelihood."""
        return bool(self.estimates["converged"])

    @property
    def llf(self) -> float:
        """The exact Gaussian log-likelihood."""
        require_noise(self, "The likelihood")
        variances = self.error_variances
        return float(-np.nansum(np.log(2 * math.pi * variances) + self.errors**2 / variances) / 2)

    @property
    def standardised_errors(self) -> FloatArray:
        """Each of ``errors`` over its standard deviation."""
        variances = self.error_variances
        return self.errors / np.sqrt(np.where(variances > 0, variances, np.inf))

    @property
    def standardised_resid(self) -> pd.Series:
        """Each of ``resid`` over its own standard deviation. Under the model they are independent and N(0, 1)."""
        require_noise(self, "A standardised residual")
        return self._where_used(self.standardised_errors, "standardised resid")

    def covariance(self) -> FloatArray:
        require_noise(self, "A standard error")
        if self.estimates["covariance"] is None:
            raise InputError(_NO_COVARIANCE)
        return self.estimates["covariance"]

    def draw_errors(
        self, errors: Any, start: int, shape: tuple[int, int], rng: np.random.Generator
    ) -> FloatArray:
        scale = self.shock_deviations(start, start + shape[0])[:, None]
        if isinstance(errors, str) and errors == "bootstrap":
            pool = self.standardised_errors[~np.isnan(self.errors)]
            return draw_errors(errors, shape, rng, None, pool / (pool.std() or 1.0)) * scale
        return draw_errors(errors, shape, rng, scale, None)

    def tables(self) -> list[Block]:
        if is_exact(self):
            return super().tables()
        if self.estimates["covariance"] is None:
            return [("Coefficients", self.params.to_frame("estimate")), _NO_COVARIANCE, *self.cautions()]
        return [*super().tables(), *self.cautions()]


def with_regressors(terms: Sequence[str], sample: Sample) -> list[str]:
    """The names of a model's own terms, and then those of the regressors, which must differ from them."""
    regressors = () if sample.exog is None else sample.exog.names
    if taken := sorted(set(regressors) & set(terms)):
        raise InputError(f"exog has the name of one of the model's own terms: {listing(taken)}. Rename it.")
    return [*terms, *regressors]
