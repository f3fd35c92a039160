"""What only some fits have: a likelihood, and a covariance of their parameters. Either may come alone."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..checks import probability
from ..errors import InputError, warn
from ..summary import Block
from .fit import Fit, is_exact, require_noise
from .hooks import ModelT
from .hypothesis import HypothesisTest
from .restrictions import wald_test


@dataclass(frozen=True, repr=False, eq=False)
class LikelihoodFit(Fit[ModelT]):
    """A fit with a likelihood. A subclass writes ``llf``, and gets ``aic``, ``aicc`` and ``bic``."""

    @property
    @abstractmethod
    def llf(self) -> float:
        """The log-likelihood, on the model's scale."""

    @property
    def parameter_count(self) -> int:
        """Hook: the parameters that the criteria count. As in R, the error variance counts as one."""
        return len(self.parameters()[0]) + 1

    @property
    def aic(self) -> float:
        """Akaike's criterion, ``-2 llf + 2 k`` for k parameters."""
        return -2 * self.llf + 2 * self.parameter_count

    @property
    def aicc(self) -> float:
        """``aic + 2 k (k + 1) / (n - k - 1)`` for k parameters, which is infinite where ``n <= k + 1``."""
        count = self.parameter_count
        spare = self.nobs - count - 1
        return self.aic + 2 * count * (count + 1) / spare if spare > 0 else math.inf

    @property
    def bic(self) -> float:
        """Schwarz's criterion, ``-2 llf + k log(n)``."""
        return -2 * self.llf + math.log(self.nobs) * self.parameter_count

    def facts(self) -> dict[str, Any]:
        facts = super().facts()
        return (
            facts
            if is_exact(self)
            else facts | {"Log-likelihood": self.llf, "AIC": self.aic, "BIC": self.bic}
        )


@dataclass(frozen=True, repr=False, eq=False)
class CovarianceFit(Fit[ModelT]):
    """A fit whose parameters have a covariance. A subclass writes ``covariance``, and gets the inference."""

    @abstractmethod
    def covariance(self) -> FloatArray:
        """Hook: the covariance matrix of ``params``."""

    @property
    def df_resid(self) -> float:
        """The degrees of freedom of the t statistics. The default is infinity, which makes them normal."""
        return math.inf

    def cov_params(self) -> pd.DataFrame:
        """The covariance matrix of ``params``."""
        names = list(self.parameters()[0])
        return pd.DataFrame(self.covariance(), names, names, copy=True)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of ``params``."""
        return pd.Series(np.sqrt(np.diag(self.covariance())), list(self.parameters()[0]), name="bse")

    @property
    def tvalues(self) -> pd.Series:
        """``params`` over their standard errors."""
        require_noise(self, "A t statistic")
        return (self.params / self.bse).rename("tvalues")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values from Student's t on ``df_resid``."""
        from scipy.special import stdtr

        return (2 * stdtr(self.df_resid, -self.tvalues.abs())).rename("pvalues")

    def conf_int(self, alpha: float = 0.05, *, level: float | None = None) -> pd.DataFrame:
        """Confidence intervals for ``params``, from Student's t on ``df_resid``.

        Parameters
        ----------
        alpha, level
            The intervals cover ``level``, or else ``1 - alpha``.

        Returns
        -------
        pandas.DataFrame
            The ``lower`` and ``upper`` bound of each parameter.
        """
        from scipy.special import stdtrit

        if level is not None:
            if alpha != 0.05:
                raise InputError("alpha and level both set the coverage. Pass one of them.")
            alpha = 1 - probability("level", level)
        elif probability("alpha", alpha) > 0.5:
            warn(
                f"alpha={alpha:g} gives intervals that cover only {100 * (1 - alpha):g}%. For {100 * alpha:g}%, "
                f"pass level={alpha:g}."
            )
        width = -stdtrit(self.df_resid, alpha / 2) * self.bse
        return pd.DataFrame({"lower": self.params - width, "upper": self.params + width})

    def wald_test(self, restrictions: str | Sequence[str]) -> HypothesisTest:
        """Test linear restrictions ``R b = r`` on the parameters b, whose covariance is V.

        ``W = (R b - r)' (R V R')^-1 (R b - r)``. With q restrictions, ``W / q`` is set against F on q and
        ``df_resid``, which for least squares is the usual F test. Where ``df_resid`` is infinite, W is chi-squared.

        Parameters
        ----------
        restrictions
            Equations in the names of ``params``, separated by commas, or a list of them. They may hold numbers,
            ``+ - * /`` and parentheses. ``a = b = c`` is two restrictions, and a bare ``a`` is ``a = 0``. One that
            follows from the others, or from the model, is not counted.

        Returns
        -------
        HypothesisTest

        Notes
        -----
        The F and chi-squared laws do not hold for a restriction that imposes a unit root, or that rules out
        cointegration. Those have tests of their own.

        Examples
        --------
        >>> import pypartsm as pts
        >>> fit = pts.PAR(order=2, transform="log").fit(pts.datasets.load("uk_gas"))
        >>> fit.wald_test("phi[1,1] = phi[1,2], phi[2,1] = 0").df
        (2, 94)
        """
        require_noise(self, "A Wald test")
        names, values = self.parameters()
        return wald_test(
            restrictions, names, values, lambda used: self.covariance()[np.ix_(used, used)], self.df_resid
        )

    def null_values(self) -> dict[str, float]:
        """Hook: the parameters that summaries and tables test against a value other than zero, with that value."""
        return {}

    def facts(self) -> dict[str, Any]:
        return super().facts() | ({"Residual df": self.df_resid} if self.df_resid < math.inf else {})

    def tables(self) -> list[Block]:
        if is_exact(self):
            return [*super().tables(), "The fit is exact, so there are no standard errors."]
        return [("Coefficients", t_tests(self)), *null_notes(self)] if len(self.parameters()[0]) else []


def t_tests(fit: CovarianceFit[Any]) -> pd.DataFrame:
    """The estimates with their standard errors, and the t statistics and p-values against ``null_values``."""
    from scipy.special import stdtr

    require_noise(fit, "A t statistic")
    params, bse = fit.params, fit.bse
    t = (params - pd.Series(fit.null_values(), dtype=float).reindex(params.index, fill_value=0.0)) / bse
    pvalues = 2 * stdtr(fit.df_resid, -t.abs())
    return pd.DataFrame({"estimate": params, "std. error": bse, "t": t, "p-value": pvalues})


def null_notes(fit: CovarianceFit[Any]) -> list[str]:
    """A sentence for each kind of parameter that is not tested against zero."""
    kinds = dict.fromkeys((name.partition("[")[0], value) for name, value in fit.null_values().items())
    return [f"Each {stem} is tested against {value:g}, and not against 0." for stem, value in kinds]
