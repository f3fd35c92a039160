"""The choice of differences and orders, after Hyndman and Khandakar (2008)."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..core.errors import InputError
from ..core.numerics.autocorrelation import autocovariances
from ..core.numerics.lstsq import is_exact_fit
from .criteria import LONGEST_PERIOD, aicc_penalty, allows_seasonal_difference, identified
from .estimate import Arima, airline, estimate
from .orders import Orders, inverse_roots

_KPSS_CRITICAL = 0.463  # at 5%, for stationarity around a level (Kwiatkowski et al. 1992, table 1)
_LARGEST_ROOT = 0.99
PENALTIES: dict[str, Callable[[int, int], float]] = {
    "aicc": aicc_penalty,
    "aic": lambda parameters, nobs: 2.0 * parameters,
    "bic": lambda parameters, nobs: parameters * math.log(nobs),
}


class Specification(NamedTuple):
    """A model's orders, and whether it has a drift. Without differences it has a constant."""

    orders: Orders
    drift: bool = False

    def terms(self, length: int) -> FloatArray:
        """The constant or the drift, time by columns."""
        return np.arange(1.0, length + 1)[:, None] ** np.flatnonzero([not self.orders.lost, self.drift])

    def design(self, values: FloatArray, regressors: FloatArray) -> FloatArray:
        """The terms, and the regressors that these differences leave something of."""
        design = np.hstack([self.terms(len(values)), regressors])
        return design[:, identified(self.orders, values, design)] if regressors.shape[1] else design

    def keeps(self, values: FloatArray, regressors: FloatArray) -> bool:
        """Whether every regressor can be told from these terms after these differences."""
        return self.design(values, regressors).shape[1] == self.terms(1).shape[1] + regressors.shape[1]

    def estimate(self, values: FloatArray, regressors: FloatArray) -> Arima:
        return estimate(values, self.orders, self.design(values, regressors), covariance=False)


def kpss(values: FloatArray) -> float:
    """``sum(S[t]^2) / (n^2 s^2)``, for the partial sums S of the centred values and their long-run variance s^2.

    Bartlett's window has ``3 sqrt(n) / 13`` lags, as in ``forecast::ndiffs``. Gaps are closed up.
    """
    values = values[~np.isnan(values)]
    lags = int(3 * math.sqrt(len(values)) / 13)
    gamma = autocovariances(values, lags)
    variance = 2 * gamma @ (1 - np.arange(lags + 1) / (lags + 1)) - gamma[0]
    return float(np.sum(np.cumsum(values - values.mean()) ** 2) / (len(values) ** 2 * variance))


def count_differences(values: FloatArray, period: int, seasonal: int) -> int:
    """Ordinary differences until the KPSS test accepts stationarity, and at most two with the seasonal ones."""
    for d in range(2 - seasonal):
        differences = Orders(0, d, 0, 0, seasonal, 0, period).difference(values)
        differences = differences[~np.isnan(differences)]
        if len(differences) < 4 or is_exact_fit(len(differences) * differences.var(), values):
            return d
        if kpss(differences) < _KPSS_CRITICAL:
            return d
    return max(2 - seasonal, 0)


def _is_exact(fit: Arima, values: FloatArray) -> bool:
    return is_exact_fit(fit.sigma2 * fit.nobs, values)


def _log_score(fit: Arima, rows: BoolArray) -> float:
    """Minus twice the log-likelihood of the one-step errors at these rows, but for a constant."""
    squares = float(np.sum(fit.residuals[rows] ** 2))
    return rows.sum() * math.log(squares) + float(np.log(fit.variances[rows]).sum()) if squares else -math.inf


def first_fit(
    values: FloatArray, period: int, regressors: FloatArray, longest: int = LONGEST_PERIOD
) -> Arima:
    """The airline model or ARIMA(0, 2, 2), whichever better predicts the values after the first cycle.

    Both have two coefficients and a trend whose level and slope may drift. The airline model learns the seasons as it
    goes, so its one-step errors already bear the cost of estimating them, and no penalty is needed. It is not tried
    for a period above ``longest``.
    """
    # As two factors the MA part has real roots, like the airline model's, and its search is many times shorter.
    plain = Specification(Orders(0, 2, 1, 0, 0, 1, 1)).estimate(values, regressors)
    if _is_exact(plain, values) or not allows_seasonal_difference(
        values + regressors.sum(axis=1), period, longest
    ):
        return plain
    try:
        seasonal = Specification(airline(period)).estimate(values, regressors)
    except InputError:  # too few values
        return plain
    rows = ~np.isnan(seasonal.errors + plain.errors)
    return seasonal if _log_score(seasonal, rows) < _log_score(plain, rows) else plain


def neighbours(model: Specification) -> Iterator[Specification]:
    """The models one step away: an AR order, the MA order beside it, or both move by one, or the drift changes."""
    orders = model.orders
    for ar, ma in (("P", "Q"), ("p", "q")):
        for up, over in ((-1, 0), (0, -1), (1, 0), (0, 1), (1, -1), (-1, 1), (-1, -1), (1, 1)):
            moved = {ar: getattr(orders, ar) + up, ma: getattr(orders, ma) + over}
            if min(moved.values()) >= 0:
                yield model._replace(orders=orders._replace(**moved))
    if orders.d + orders.D == 1:
        yield model._replace(drift=not model.drift)


class OrderSearch:
    """Models of one series, each estimated once and scored by an information criterion.

    ``invertible`` rules out an ordinary MA root on the unit circle, whose fixed trend is a risk to a forecast.
    """

    def __init__(
        self, values: FloatArray, regressors: FloatArray, criterion: str, invertible: bool = False
    ) -> None:
        self.invertible = invertible
        self.values, self.regressors, self.penalty = values, regressors, PENALTIES[criterion]
        self.fits: dict[Specification, Arima] = {}
        self.scores: dict[Specification, float] = {}

    def score(self, model: Specification) -> float:
        """The criterion. It is infinite if the fit fails, or if an AR root stands for a missing difference."""
        if model not in self.scores:
            self.scores[model] = self._score(model)
        return self.scores[model]

    def _score(self, model: Specification) -> float:
        if model.drift and not model.keeps(self.values, self.regressors):
            return math.inf
        try:
            fit = self.fits[model] = model.estimate(self.values, self.regressors)
            if _is_exact(fit, self.values):
                return -math.inf
        except InputError:
            return math.inf
        factors = [-fit.coef[part] for part in model.orders.parts[::2] if part.stop > part.start]
        factors += [fit.coef[model.orders.parts[1]]] * self.invertible
        if not fit.converged or any(
            np.abs(inverse_roots(each)).max(initial=0) > _LARGEST_ROOT for each in factors
        ):
            return math.inf
        return self.penalty(len(fit.coef) + len(fit.beta) + 1, fit.nobs) - 2 * fit.llf

    def stepwise(self, orders: Orders, highest: int, highest_seasonal: int) -> Specification:
        """From the best of a few simple models with these differences, move to a better neighbour while there is one.

        ``highest`` bounds ``p + q``, and ``highest_seasonal`` each of P and Q.
        """

        def allowed(models: Iterable[Specification]) -> Iterator[Specification]:
            return (
                each
                for each in models
                if each.orders.p + each.orders.q <= highest
                and max(each.orders.P, each.orders.Q) <= highest_seasonal
            )

        seasonal = min(highest_seasonal, 1)
        starts = [
            Specification(orders._replace(p=p, q=q, P=p * seasonal, Q=q * seasonal), drift)
            for p, q in ((0, 0), (0, 1), (1, 0))
            for drift in [False, True][: 1 + (orders.d + orders.D == 1)]
        ]
        best = min(allowed(starts), key=self.score)
        while better := next(
            (each for each in allowed(neighbours(best)) if self.score(each) < self.score(best)), None
        ):
            best = better
        return best


def _residuals_in_levels(fit: Arima, values: FloatArray, regressors: FloatArray) -> FloatArray:
    """A fit's errors, less the least-squares effects of the regressors that its differences removed."""
    removed = np.delete(regressors, identified(fit.orders, values, regressors), axis=1)
    if not removed.shape[1]:
        return fit.deviations
    design, rows = np.c_[np.ones(len(values)), removed], ~np.isnan(fit.deviations + removed.sum(axis=1))
    return fit.deviations - design @ np.linalg.lstsq(design[rows], fit.deviations[rows], rcond=None)[0]


def choose_model(
    values: FloatArray,
    period: int,
    regressors: FloatArray,
    criterion: str,
    highest: tuple[int, int],
    differences: tuple[int | None, int | None],
) -> Specification:
    """The differences that are not given, and then the orders. Both pairs are ordinary first, then seasonal.

    No difference is chosen that would remove a regressor, as a seasonal one does Fourier terms of its period.
    """

    def differenced(d: int, D: int) -> Specification:
        return Specification(Orders(0, d, 0, 0, D, 0, period))

    d, D = differences
    if d is None or D is None:
        may_be_seasonal = D is None and allows_seasonal_difference(values, period)
        may_be_seasonal = may_be_seasonal and differenced(0, 1).keeps(values, regressors)
        first = first_fit(values, period, regressors, period if D or may_be_seasonal else 0)
        D = first.orders.D if D is None else D
    if d is None:
        d = count_differences(_residuals_in_levels(first, values, regressors), period, D)
        while d and not differenced(d, D).keeps(values, regressors):
            d -= 1
    # A seasonal coefficient needs pairs of values that lie so many cycles apart, and a cycle's worth of them.
    cycles = np.count_nonzero(~np.isnan(values)) // period - D - 1 if 1 < period <= LONGEST_PERIOD else 0
    seasonal = max(min(highest[1], int(cycles)), 0)
    return OrderSearch(values, regressors, criterion, invertible=True).stepwise(
        differenced(d, D).orders, highest[0], seasonal
    )
