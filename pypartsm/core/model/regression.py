"""Standard errors, likelihood and diagnostics, shared by the regression and periodic fits."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..checks import probability
from ..errors import InputError
from ..numerics.lstsq import is_exact_fit
from ..summary import Block
from .diagnostics import Diagnostics, diagnose
from .fit import Fit


@dataclass(frozen=True, repr=False, eq=False)
class RegressionFit(Fit):
    """A fit by least squares or Gaussian maximum likelihood, conditional on its first observations."""

    @property
    @abstractmethod
    def _covariance(self) -> FloatArray:
        """The covariance matrix of ``params``."""

    @property
    def _free_parameters(self) -> int:
        """The number of freely estimated coefficients."""
        return len(self._parameters()[0])

    @property
    def _variance_parameters(self) -> int:
        return 1

    @property
    def _lags(self) -> int:
        """The degrees of freedom that the Ljung-Box test loses to autoregressive terms."""
        return 0

    @property
    def _is_exact(self) -> bool:
        return is_exact_fit(self.ssr, self._series.values)

    def _require_noise(self, what: str) -> None:
        if self._is_exact:
            raise InputError(
                f"{what} is undefined: {self.model!r} fits the series exactly, so no error variance is left. "
                "The series is constant, an exact line or an exact seasonal pattern."
            )

    @property
    def df_resid(self) -> int:
        """Observations used, less the freely estimated coefficients."""
        return self.nobs - self._free_parameters

    @property
    def sigma2(self) -> float:
        """The sum of squares over ``df_resid``."""
        return self.ssr / self.df_resid

    def cov_params(self) -> pd.DataFrame:
        """The covariance matrix of ``params``."""
        names = list(self._parameters()[0])
        return pd.DataFrame(self._covariance, names, names, copy=True)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``."""
        return pd.Series(np.sqrt(np.diag(self._covariance)), list(self._parameters()[0]), name="bse")

    @property
    def tvalues(self) -> pd.Series:
        """``params`` over their standard errors."""
        self._require_noise("A t statistic")
        return (self.params / self.bse).rename("tvalues")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values from Student's t on ``df_resid``."""
        from scipy.special import stdtr

        return (2 * stdtr(self.df_resid, -self.tvalues.abs())).rename("pvalues")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The ``lower`` and ``upper`` bounds of intervals that cover ``1 - alpha``."""
        from scipy.special import stdtrit

        width = -stdtrit(self.df_resid, probability("alpha", alpha) / 2) * self.bse
        return pd.DataFrame({"lower": self.params - width, "upper": self.params + width})

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood."""
        self._require_noise("The likelihood")
        return -self.nobs / 2 * (math.log(2 * math.pi * self.ssr / self.nobs) + 1)

    @property
    def aic(self) -> float:
        """Akaike's criterion. As in R, the error variance counts as a parameter."""
        return -2 * self.llf + 2 * (self._free_parameters + self._variance_parameters)

    @property
    def bic(self) -> float:
        """Schwarz's criterion. As in R, the error variance counts as a parameter."""
        return -2 * self.llf + math.log(self.nobs) * (self._free_parameters + self._variance_parameters)

    def diagnostics(self, lags: int | None = None) -> Diagnostics:
        """Test the residuals: Ljung-Box, Jarque-Bera, the runs test and Durbin-Watson.

        Parameters
        ----------
        lags
            Lags in the Ljung-Box test. The default is two cycles (10 without seasons), at most a fifth of
            the residuals, and at least three more than the autoregressive order.
        """
        self._require_noise("A test of the residuals")
        return diagnose(self._standardised_errors(), self.period, self._lags, lags, self._design_for_dw())

    def _standardised_errors(self) -> FloatArray:
        """``_errors``, rescaled if the model gives them unequal variances."""
        return self._errors

    def _design_for_dw(self) -> FloatArray | None:
        """The regressors of the rows used, if they are all fixed, which gives Durbin-Watson an exact law."""
        return None

    def _facts(self) -> dict[str, Any]:
        facts = super()._facts() | {"Residual df": self.df_resid}
        return (
            facts
            if self._is_exact
            else facts | {"Log-likelihood": self.llf, "AIC": self.aic, "BIC": self.bic}
        )

    def _coefficient_table(self) -> pd.DataFrame:
        columns = {
            "estimate": self.params,
            "std. error": self.bse,
            "t": self.tvalues,
            "p-value": self.pvalues,
        }
        return pd.DataFrame(columns)

    def _tables(self) -> list[Block]:
        if self._is_exact:
            return [*super()._tables(), "The fit is exact, so there are no standard errors."]
        return [("Coefficients", self._coefficient_table())] if self._free_parameters else []
