"""The periodic vector autoregression."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...core.checks import flag, one_of, whole_number
from ...core.errors import InputError
from ...core.model.base import Estimates, Model
from ...core.model.sample import Sample
from ...core.series.other_frames import as_pandas
from ...core.series.transform import Transform
from ...core.summary import Summarised, Summary
from ..sites import Sites, is_table, read_sites
from . import estimate
from .fit import PeriodicVARFit
from .single import SingleSiteFit

_MAX_ORDER = 400


@dataclass(frozen=True, repr=False, eq=False)
class VAROrderSelection(Summarised):
    """The outcome of ``PeriodicVAR.select_order``.

    Attributes
    ----------
    order, model
        The best order, and the model of that order, ready to fit.
    criterion
        The criterion that chose it.
    nobs
        The rows in the one sample on which all orders were compared.
    table
        ``llf`` and each criterion, for each order.
    """

    order: int
    model: "PeriodicVAR"
    criterion: str
    nobs: int
    table: pd.DataFrame

    def summary(self) -> Summary:
        """The table and the choice."""
        verdict = f"{self.criterion} is lowest for {self.model!r}."
        return Summary("Order selection", ((f"On one sample of {self.nobs} rows", self.table), verdict))


@dataclass(frozen=True, repr=False)
class PeriodicVAR(Model[Any]):
    """Periodic vector autoregression: several sites, with coefficients and error covariances for each season s.

    ``y[t] = c[s] + A[1,s] y[t-1] + ... + A[p,s] y[t-p] + B[s] mean(y[t-1], ..., y[t-S]) + e[t]``

    Each season is estimated by least squares. With period 1 this is the ordinary VAR. A frame gives a
    ``PeriodicVARFit``, and a single series a fit like any other model's.

    Parameters
    ----------
    order
        The number of lags, p, or None to choose it as ``select_order`` does.
    cross_lags
        False makes A and B diagonal: each site follows its own past, and only the errors are correlated. That
        needs no more years than one site does. If the record is too short for cross lags, they are shrunk
        towards zero by ridge regression, with a warning.
    annual
        Include B, the weights on the mean of the last cycle.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one for each site.

    Returns
    -------
    PeriodicVARFit
        From ``fit``, for a frame.

    Notes
    -----
    A frame may have up to 1,000 sites, and fewer where the period or the cross lags would need over 100 million
    entries in matrices of sites by sites.

    See Also
    --------
    PAR : One series, with regressors and trends.
    scenarios : Synthetic flows from this model.

    References
    ----------
    Lütkepohl (2005), chapter 17.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.PeriodicVAR(1, transform="log").fit(pts.datasets.load("delaware"))
    >>> fit.is_stationary
    True
    >>> fit.forecast(2).mean.shape
    (2, 4)
    """

    order: int | None
    cross_lags: bool = True
    annual: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.order is not None:
            object.__setattr__(self, "order", whole_number("order", self.order, 0, _MAX_ORDER))
        object.__setattr__(self, "cross_lags", flag("cross_lags", self.cross_lags))
        object.__setattr__(self, "annual", flag("annual", self.annual))

    def fit(self, y: Any, period: int | None = None, exog: Any = None) -> Any:
        """Estimate the model.

        Parameters
        ----------
        y
            A frame or a matrix with a column for each site, a long frame from ``read_panel``, or one series.
        period
            Observations in a cycle, where the dates do not imply it.
        exog
            Must be None.

        Returns
        -------
        PeriodicVARFit
            For one series, a fit like any other model's, with the same matrices and responses.
        """
        if exog is not None:
            raise InputError("PeriodicVAR takes no regressors. Make them columns of the frame, or use PAR.")
        if not is_table(y := as_pandas(y)):
            return super().fit(y, period)
        sites = read_sites(y, period).transformed(self.transform)
        return self.build(sites, self.estimate(sites))

    def estimate(self, sample: Sample | Sites) -> Estimates:
        if isinstance(sample, Sites):
            return estimate.estimate(self, sample.values, sample.clock, sample.names)
        return estimate.estimate(
            self, sample.values[:, None], sample.series, [sample.series.name or "the series"]
        )

    def build(self, sample: Sample | Sites, estimates: Estimates) -> Any:
        if isinstance(sample, Sites):
            return PeriodicVARFit(self, sample, estimates)
        return SingleSiteFit(self, sample, estimates)

    @staticmethod
    def select_order(
        frame: Any,
        max_order: int | None = None,
        criterion: str = "bic_season",
        *,
        cross_lags: bool = True,
        annual: bool = False,
        transform: Transform = None,
        period: int | None = None,
    ) -> VAROrderSelection:
        """Find the order with the lowest ``-2 log L + c k``, with every order fitted to the rows of the largest.

        Without cross lags, or where the record is too short for them, L is the product of the sites' own likelihoods.

        Parameters
        ----------
        max_order
            The highest order. The default is 4, or less for a short record.
        criterion
            ``"aic"`` (c is 2), ``"bic"`` (the log of the rows) or ``"bic_season"`` (the log of the cycles, which
            is how many rows each coefficient rests on).
        frame, cross_lags, annual, transform, period
            As for the model and its ``fit``.

        Returns
        -------
        VAROrderSelection
            With the best ``order``, its ``model``, and the ``table`` of criteria.

        Examples
        --------
        >>> import pypartsm as pts
        >>> pts.PeriodicVAR.select_order(pts.datasets.load("delaware"), transform="log").order
        1
        """
        one_of("criterion", criterion, estimate.CRITERIA)
        max_order = None if max_order is None else whole_number("max_order", max_order, 0, _MAX_ORDER)
        model = PeriodicVAR(None, cross_lags, annual, transform=transform)
        sites = read_sites(frame, period).transformed(model.transform)
        table, nobs = estimate.compare_orders(
            sites.values, sites.clock, max_order, model.cross_lags, model.annual
        )
        order = int(table[criterion].idxmin())
        return VAROrderSelection(order, replace(model, order=order), criterion, nobs, table)
