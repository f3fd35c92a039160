"""The four autoregressions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.checks import flag, one_of, whole_number
from ...core.errors import InputError
from ...core.model.base import Estimates, FitT
from ...core.model.sample import Sample
from ..solvers import basis, trends
from ..solvers.design import DETERMINISTIC, MAX_ORDER, Design, Terms
from ..solvers.differences import to_phi
from ..solvers.estimate import Estimate, fit_bases
from ..solvers.several_roots import MAX_UNKNOWNS, impose_unit_roots
from .base import Autoregression
from .fit import PARIFit, PeriodicFit, PIARFit


def _free_lags(design: Design, stem: str, mask: BoolArray | None = None) -> list[basis.Basis]:
    mask = np.ones((design.period, design.order), bool) if mask is None else mask
    return [basis.seasonal(design.terms.own + i, mask[:, i], stem, i + 1) for i in range(design.order)]


@dataclass(frozen=True, repr=False)
class AR(Autoregression[PeriodicFit]):
    """Autoregression with the same coefficients in every season.

    ``y[t] = phi[1] y[t-1] + ... + phi[p] y[t-p] + deterministic terms + e[t]``

    Parameters
    ----------
    order
        The number of lags, p.
    deterministic
        ``"none"``, ``"constant"``, ``"trend"`` (constant and trend), ``"seasonal"`` (an intercept for each
        season), ``"seasonal+trend"`` (those and one trend) or ``"seasonal_trends"`` (those and a trend for
        each season). The trend runs from 1.
    variance
        ``"common"``, or ``"seasonal"`` for maximum likelihood with an error variance for each season.
    cov_type
        ``"nonrobust"``, or ``"HC0"`` to ``"HC3"`` for standard errors robust to unequal variances.
    transform
        None, ``"log"``, ``"sqrt"``, a Box-Cox power, or ``"boxcox"`` to estimate one.

    Returns
    -------
    PeriodicFit
        From ``fit``.

    See Also
    --------
    PAR : The periodic autoregression.
    SeasonalARIMA : The model with differences and moving-average terms.
    periodicity_test : Whether the autoregressive coefficients differ by season.

    References
    ----------
    Box and Jenkins (1970).

    Examples
    --------
    >>> import pypartsm as pts
    >>> pts.AR(order=1).fit(pts.datasets.load("nottem")).params.round(2).head(2)
    phi[1]           0.23
    intercept[1]    30.36
    Name: params, dtype: float64
    """

    deterministic: str = "seasonal"
    variance: str = field(default="common", kw_only=True)

    _periodic = False

    @property
    def follows_calendar(self) -> bool:
        return bool(self._terms.own) or self.variance == "seasonal"

    def build(self, sample: Sample, estimates: Estimates) -> PeriodicFit:
        return PeriodicFit(self, sample, estimates)

    def _lag_bases(self, design: Design) -> list[basis.Basis]:
        return [basis.common(design.terms.own + i, design.period, "phi", i + 1) for i in range(design.order)]


@dataclass(frozen=True, repr=False)
class PAR(Autoregression[PeriodicFit]):
    """Periodic autoregression: each season s has its own coefficients.

    ``y[t] = phi[1,s] y[t-1] + ... + phi[p,s] y[t-p] + deterministic terms + e[t]``

    Parameters
    ----------
    order
        The number of lags, or a list with one for each season. Every season's sample starts after the
        largest.
    deterministic, variance, cov_type, transform
        As for ``AR``.
    lags
        The lags to keep, such as ``[1, 12]``, or one such list for each season. The others are zero.
    harmonics
        Makes each lag's coefficient, and each seasonal intercept and trend, a mean plus this many pairs of
        Fourier terms. That is ``2 * harmonics + 1`` parameters each, whatever the period.
    annual
        Adds ``annual[s]`` times the mean of the last S values: the PAR(p)-A model of hydropower planning,
        which lets wet and dry years persist. The fit's ``phi`` spreads that term over lags 1 to S.
    seasonal_exog
        Gives each regressor a coefficient for each season. ``seasonal_exog_test`` says whether that is needed.

    Returns
    -------
    PeriodicFit
        From ``fit``.

    See Also
    --------
    PIAR : The periodic autoregression with unit roots.
    PARMA : The periodic model with moving-average terms.
    PeriodicVAR : The periodic autoregression of several series.
    select_order : The order by an information criterion.
    periodicity_test : Whether the autoregressive coefficients differ by season.

    References
    ----------
    Franses (1996), chapter 7. McLeod (1994).

    Examples
    --------
    >>> import pypartsm as pts
    >>> y = pts.datasets.load("uk_gas")
    >>> pts.PAR(order=[1, 2, 1, 1], transform="log").fit(y).phi.round(2)
    season     1     2     3     4
    lag
    1       0.93  0.72  0.77  1.71
    2       0.00 -0.01  0.00  0.00
    """

    deterministic: str = "seasonal"
    variance: str = "common"
    lags: Any = field(default=None, kw_only=True)
    harmonics: int | None = field(default=None, kw_only=True)
    annual: bool = field(default=False, kw_only=True)
    seasonal_exog: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("annual", "seasonal_exog"):
            if getattr(self, name) is not False:
                object.__setattr__(self, name, flag(name, getattr(self, name)))
        if self.lags is not None:
            if isinstance(self.order, tuple) or not _is_list(self.lags):
                raise InputError(
                    "lags must be a list such as [1, 4], with order a single number: the furthest lag."
                )

            def checked(lags: Any) -> tuple[int, ...]:
                return tuple(
                    sorted({whole_number(f"A lag of order {self.order}", n, 1, self.order) for n in lags})
                )

            by_season = len(self.lags) > 0 and all(map(_is_list, self.lags))
            object.__setattr__(
                self, "lags", tuple(map(checked, self.lags)) if by_season else checked(self.lags)
            )
        if self.harmonics is not None:
            object.__setattr__(self, "harmonics", whole_number("harmonics", self.harmonics, 0, 5_000))
            if isinstance(self.order, tuple) or (self.lags and isinstance(self.lags[0], tuple)):
                raise InputError(
                    "harmonics needs the same lags in every season. Give one order and one list of lags."
                )

    def build(self, sample: Sample, estimates: Estimates) -> PeriodicFit:
        return PeriodicFit(self, sample, estimates)

    def _checked_order(self) -> Any:
        if _is_list(self.order) and len(self.order):
            return tuple(whole_number("order", order, 0, MAX_ORDER) for order in self.order)
        return super()._checked_order()

    @property
    def _max_lag(self) -> int:
        return max(self.order) if isinstance(self.order, tuple) else self.order

    @property
    def _annual(self) -> bool:
        return self.annual

    def _reach(self, period: int) -> int:
        if not self.annual:
            return self._max_lag
        whole_number("The period, with annual=True,", period, 2, MAX_ORDER)
        if self._max_lag >= period and self._mask(period)[:, :period].all(axis=1).any():
            raise InputError(
                f"Lags 1 to {period} hold the mean of the last {period} values already. Lower the order, or "
                "leave annual out."
            )
        return max(self._max_lag, period)

    @property
    def _by_bases(self) -> bool:
        """Whether the columns are other than a free set of lags and common regressors."""
        restricted = isinstance(self.order, tuple) or self.lags is not None or self.harmonics is not None
        return restricted or self.annual or self.seasonal_exog

    def _phi(self, design: Design, estimate: Estimate) -> FloatArray:
        phi = np.zeros((design.period, self._reach(design.period)))
        phi[:, : design.order] = estimate.coef[:, design.lags]
        if self.annual:
            phi[:, : design.period] += estimate.coef[:, -1:] / design.period
        return phi

    def _mask(self, period: int) -> BoolArray:
        """The coefficients that are free, seasons by lags."""
        kept: Sequence[Any] = [range(1, self._max_lag + 1) if self.lags is None else self.lags] * period
        if isinstance(self.order, tuple):
            kept = [range(1, order + 1) for order in self.order]
        elif self.lags and isinstance(self.lags[0], tuple):
            kept = self.lags
        if len(kept) != period:
            raise InputError(
                f"{self!r} describes {len(kept)} seasons, and the series has {period}. Give one each."
            )
        return np.array([[lag in lags for lag in range(1, self._max_lag + 1)] for lags in kept], bool)

    def _lag_bases(self, design: Design) -> list[basis.Basis]:
        mask, period = self._mask(design.period), design.period
        if self.harmonics is None:
            lags = _free_lags(design, "phi", mask)
        else:
            whole_number(f"harmonics, with period {period},", self.harmonics, 0, period // 2)
            kept = np.flatnonzero(mask[0]).tolist()
            lags = [basis.harmonic(design.terms.own + i, period, self.harmonics, "phi", i + 1) for i in kept]
        return (
            [*lags, basis.varying(design.width - 1, period, self.harmonics, "annual")]
            if self.annual
            else lags
        )

    def _bases(self, design: Design) -> list[basis.Basis]:
        return [*self._lag_bases(design), *basis.deterministic(design, self.harmonics, self.seasonal_exog)]

    def _count(self, design: Design) -> int:
        return len(basis.names_of(self._bases(design))) if self._by_bases else super()._count(design)

    def _lag_counts(self, period: int) -> FloatArray:
        share = 1.0 if self.harmonics is None else min((2 * self.harmonics + 1) / period, 1.0)
        return share * (self._mask(period).sum(axis=1) + self.annual)

    def _solve(self, design: Design, values: FloatArray) -> Estimate:
        if self._by_bases:
            return fit_bases(design, values, self._bases(design), self.variance == "seasonal")
        return super()._solve(design, values)


def _is_list(value: Any) -> bool:
    return (
        not isinstance(value, int | str | dict)
        and hasattr(value, "__len__")
        and getattr(value, "ndim", 1) > 0
    )


@dataclass(frozen=True, repr=False)
class _Integrated(Autoregression[FitT]):
    """What PARI and PIAR share: a unit root, under which the trend can be restricted."""

    trend: str | None = field(default=None, kw_only=True)

    _lowest_order = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("trend", self.trend, (None, *trends.TRENDS))
        if self.trend is None:
            return
        if self.deterministic not in ("seasonal", "seasonal_trends"):
            raise InputError(
                f"trend={self.trend!r} restricts a trend for each season, and deterministic="
                f"{self.deterministic!r} has none. Leave deterministic out."
            )
        object.__setattr__(self, "deterministic", "seasonal_trends")

    @property
    def _trend(self) -> str | None:
        """The restriction that the estimator has to impose."""
        return self.trend

    def _design(self, sample: Sample, reach: int | None) -> Design:
        design = super()._design(sample, reach)
        if self._trend:
            whole_number(f"The period, with trend={self.trend!r},", design.period, 2, trends.MAX_PERIOD)
        return design

    def _count(self, design: Design) -> int:
        return super()._count(design) - trends.count_restrictions(self._trend, design.period)


@dataclass(frozen=True, repr=False)
class PARI(_Integrated[PARIFit]):
    """Periodic autoregression of an ordinary difference: PIAR with every alpha equal to ``root``.

    ``x[t] = beta[1,s] x[t-1] + ... + beta[p-1,s] x[t-p+1] + deterministic terms + e[t]``, where
    ``x[t] = y[t] - root * y[t-1]``.

    Parameters
    ----------
    order
        The order p in the levels, as for PAR and PIAR. The differences get ``p - 1`` lags.
    root
        1 for the difference ``1 - L``, or -1 for ``1 + L``.
    deterministic, variance, cov_type, transform
        As for ``AR``.
    trend
        As for ``PIAR``. With ``root=1``, a common trend is the same as seasonal intercepts alone.

    Returns
    -------
    PARIFit
        From ``fit``.

    See Also
    --------
    PIAR : The periodic autoregression with unit roots.
    pari_test : Whether an ordinary difference is enough.

    References
    ----------
    Franses (1996), chapter 8.

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.PARI(order=2, transform="log").fit(pts.datasets.load("uk_gas"))
    >>> fit.phi.sum().round(6).tolist()
    [1.0, 1.0, 1.0, 1.0]
    """

    root: int = 1
    deterministic: str = "seasonal"
    variance: str = field(default="common", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("root", self.root, (1, -1))

    def build(self, sample: Sample, estimates: Estimates) -> PARIFit:
        return PARIFit(self, sample, estimates)

    @property
    def _lags(self) -> int:
        return self.order - 1

    @property
    def _trend(self) -> str | None:
        # Differences of one line are constant, so then the equation simply has no trend.
        return None if (self.trend, self.root) == ("common", 1) else self.trend

    @property
    def _terms(self) -> Terms:
        return super()._terms if self._trend == self.trend else DETERMINISTIC["seasonal"]

    def _solve(self, design: Design, values: FloatArray) -> Estimate:
        if self._trend and self.root == -1 and design.period % 2:
            raise InputError(
                f"With the odd period {design.period}, root=-1 is no unit root of the yearly model, so the trend "
                "is linear already. Use deterministic='seasonal_trends' without trend."
            )
        free = super()._solve(design, values)
        return (
            trends.restrict_difference(design, values, free, self._trend, self.root) if self._trend else free
        )

    def _restrictions(self, design: Design, estimate: Estimate) -> FloatArray | None:
        return trends.linearised(design, estimate.coef, self._trend, self.root) if self._trend else None

    def _response(self, values: FloatArray) -> FloatArray:
        return np.concatenate([[np.nan], values[1:] - self.root * values[:-1]])

    def _phi(self, design: Design, estimate: Estimate) -> FloatArray:
        return to_phi(estimate.coef[:, design.lags], np.full((design.period, 1), float(self.root)))

    def _lag_bases(self, design: Design) -> list[basis.Basis]:
        return _free_lags(design, "beta")


@dataclass(frozen=True, repr=False)
class PIAR(_Integrated[PIARFit]):
    """Periodically integrated autoregression: PAR with unit roots, by nonlinear least squares.

    ``x[t] = beta[1,s] x[t-1] + ... + beta[p-1,s] x[t-p+1] + deterministic terms + e[t]``, where
    ``x[t] = y[t] - alpha[s] y[t-1]`` and the S alphas multiply to one.

    With k unit roots, ``x[t] = y[t] - alpha[1,s] y[t-1] - ... - alpha[k,s] y[t-k]`` has ``p - k`` lags, and this
    difference turns k independent seasonal patterns into zeros. With ``k = S`` it is the seasonal difference.

    The sum of squares has local minima. The fit descends from many starts and returns the lowest.

    Parameters
    ----------
    order
        The order p in the levels.
    deterministic, variance, cov_type, transform
        As for ``AR``.
    trend
        A unit root turns a trend in the equation into a quadratic trend in the series. ``"linear"`` fits
        ``"seasonal_trends"`` under the restriction that it does not, so each season grows along its own line.
        ``"common"`` also gives all those lines one slope. ``trend_test`` tests either restriction.
    unit_roots
        The number k of stochastic trends, at most the order and the period. Each is a random walk, so the series is
        integrated once. ``trend`` needs ``k = 1``.

    Returns
    -------
    PIARFit
        From ``fit``.

    See Also
    --------
    unit_root_test : Whether there is a single unit root.
    multiple_unit_root_test : How many unit roots a periodic autoregression has.
    PARI : The periodic autoregression of an ordinary difference.
    PAR : The periodic autoregression.

    References
    ----------
    Franses (1996), chapter 8. Boswijk, Franses and Haldrup (1997).

    Examples
    --------
    >>> import pypartsm as pts
    >>> fit = pts.PIAR(order=2, transform="log").fit(pts.datasets.load("uk_gas"))
    >>> round(float(fit.alpha.prod()), 9)
    1.0
    >>> pts.PIAR(order=4, unit_roots=2, transform="log").fit(pts.datasets.load("uk_gas")).alpha.shape
    (2, 4)
    """

    deterministic: str = "seasonal"
    variance: str = "common"
    unit_roots: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        roots = whole_number("unit_roots", self.unit_roots, 1, MAX_ORDER)
        object.__setattr__(self, "unit_roots", roots)
        if roots > self.order:
            raise InputError(
                f"Each unit root needs a lag, so order {self.order} cannot have {roots}. Raise the order to at "
                f"least {roots}, or lower unit_roots."
            )
        if roots > 1 and self.trend:
            raise InputError(
                f"trend={self.trend!r} restricts the trend under a single unit root. With {roots}, leave it out: "
                "the seasonal intercepts alone give each season a linear trend."
            )

    def _design(self, sample: Sample, reach: int | None) -> Design:
        design, roots = super()._design(sample, reach), self.unit_roots
        if roots > design.period:
            raise InputError(
                f"A series with {design.period} seasons that is integrated once has at most {design.period} unit "
                f"roots, and not {roots}. Lower unit_roots, or difference the series first."
            )
        if roots > 1 and roots * design.period > MAX_UNKNOWNS:
            raise InputError(
                f"{roots} unit roots in {design.period:,} seasons is above the limit of {MAX_UNKNOWNS} for their "
                "product. Ask for fewer, or fit PAR to the seasonal difference."
            )
        return design

    def build(self, sample: Sample, estimates: Estimates) -> PIARFit:
        return PIARFit(self, sample, estimates)

    def _solve(self, design: Design, values: FloatArray) -> Estimate:
        free = super()._solve(design, values)
        if self.trend:
            return trends.restrict_integrated(design, values, free, self.trend)
        return impose_unit_roots(design, free, self.unit_roots)

    def _restrictions(self, design: Design, estimate: Estimate) -> FloatArray | None:
        return trends.linearised(design, estimate.coef, self.trend, None) if self.trend else None

    def _lag_bases(self, design: Design) -> list[basis.Basis]:
        return _free_lags(design, "phi")

    def _lag_counts(self, period: int) -> FloatArray:
        # The alphas converge too fast to cost a degree of freedom.
        return np.full(period, float(self.order - self.unit_roots))
