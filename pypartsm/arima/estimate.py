"""A regression with seasonal ARIMA errors by exact maximum likelihood, on arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.numerics.arma import Arma, State, run_filter, run_paths
from ..core.numerics.interruptible import showing_time
from ..core.numerics.lstsq import COLLINEAR, is_exact_fit, redundant_column, triangle
from .likelihood import ArimaLikelihood, Innovations, process, slopes
from .newton import Minimum
from .orders import Orders
from .search import search

_ITERATIONS = 150  # about as many as a search from several starts takes


@dataclass(frozen=True, eq=False)
class Arima:
    """Given coefficients on one series: ``values = regressors @ beta + u``, where u is the ARIMA process.

    ``covariance`` is that of ``coef`` and then ``beta``, where they were estimated and it exists.
    """

    orders: Orders
    coef: FloatArray
    beta: FloatArray
    deviations: FloatArray  # u
    covariance: FloatArray | None = None
    converged: bool = True

    @cached_property
    def _innovations(self) -> Innovations:
        return ArimaLikelihood(self.orders, self.deviations[:, None]).innovations(self.coef)

    @property
    def errors(self) -> FloatArray:
        """The one-step errors. They are NaN at gaps and at the values that differencing uses up."""
        return self._innovations.errors[:, 0]

    @property
    def variances(self) -> FloatArray:
        """The variance of each one-step error over that of a shock."""
        return self._innovations.variances

    @cached_property
    def residuals(self) -> FloatArray:
        """The errors, each scaled to the variance of a shock. These are R's residuals."""
        return self.errors / np.sqrt(self.variances)

    @cached_property
    def nobs(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.variances)))

    @cached_property
    def sigma2(self) -> float:
        """The maximum-likelihood variance of a shock."""
        return float(np.nansum(self.residuals**2)) / self.nobs

    @property
    def llf(self) -> float:
        """The log-likelihood of the differences. It is infinite for an exact fit."""
        if not self.sigma2:
            return math.inf
        log_det = float(np.nansum(np.log(self.variances)))
        return -(self.nobs * (math.log(2 * math.pi * self.sigma2) + 1) + log_det) / 2

    def whiten(self, columns: FloatArray) -> FloatArray:
        """Treat other columns (time by columns) as ``residuals`` treats the series, with NaN in the same rows."""
        found = ArimaLikelihood(self.orders, np.column_stack([self.deviations, columns])).innovations(
            self.coef
        )
        return found.errors[:, 1:] / np.sqrt(found.variances[:, None])

    @cached_property
    def _level(self) -> float:
        """What is taken off before filtering, because a high level would cost digits."""
        return float(self.deviations[np.isnan(self.deviations).argmin()]) if self.orders.lost else 0.0

    @cached_property
    def _end(self) -> tuple[Arma, State]:
        start = process(self.orders, self.coef)
        assert start is not None
        first = np.isnan(self.deviations).argmin()
        return start[0], run_filter(*start, self.deviations[first:, None] - self._level).state

    def forecast(self, steps: int) -> tuple[FloatArray, FloatArray]:
        """The mean of the next values of u, and their variance over that of a shock.

        The variance is infinite where gaps have left the start of the differences unknown.
        """
        predictions, variances, _ = run_filter(*self._end, np.empty((0, 1)), steps=steps)
        return predictions[:, 0] + self._level, variances

    def paths(
        self, shocks: FloatArray, scale: float = 0.0, rng: np.random.Generator | None = None
    ) -> FloatArray:
        """The next values of u for these shocks, time by paths.

        With ``rng``, each path also draws what the sample leaves unknown, for shocks of deviation ``scale``.
        """
        arma, state = self._end
        start = state.means.T if rng is None else state.draw(shocks.shape[1], rng, scale)
        return run_paths(arma, 0, start, shocks) + self._level


def estimate(
    values: FloatArray,
    orders: Orders,
    regressors: FloatArray | None = None,
    names: Sequence[str] | None = None,
    *,
    covariance: bool = True,
) -> Arima:
    """Maximise the likelihood. NaN in ``values`` or ``regressors`` (time by columns) is a gap.

    The regressors are differenced with the series, and no constant is added. ``names`` are for the message
    that refuses a redundant one.
    """
    design = np.empty((len(values), 0)) if regressors is None else regressors
    width = design.shape[1]
    likelihood = ArimaLikelihood(orders, np.column_stack([values, design]))
    white = likelihood.white_noise()
    nobs = len(white)
    if nobs <= orders.size + width:
        raise InputError(
            f"The model has {orders.size + width} coefficients, so it needs more values than that after "
            f"differencing, and has {nobs}. Use more data, lower orders or fewer differences."
        )

    # The search sees least-squares residuals and orthonormal regressors, whose cross products lose no digits.
    basis: FloatArray = np.empty((0, 0))
    beta, ssr = np.empty(0), float(white[:, 0] @ white[:, 0])
    if width:
        factor = _triangle(white, design, names or [f"x{k + 1}" for k in range(width)])
        basis = np.linalg.inv(factor[:-1, :-1])
        beta, ssr = basis @ factor[:-1, -1], factor[-1, -1] ** 2
    deviations = values - design @ beta
    if is_exact_fit(ssr, values):
        return Arima(orders, np.zeros(orders.size), beta, deviations)
    unit = math.sqrt(ssr)
    likelihood = ArimaLikelihood(orders, np.column_stack([deviations / unit, design @ basis]))
    basis = basis * unit

    point, _, hessian, converged = _search(likelihood, nobs)
    coef = orders.coefficients(point[None])[0]
    if width:
        beta = beta + basis @ slopes(likelihood.products(coef[None])[0])[0]
    cov = _covariance(likelihood, point, hessian, basis, nobs) if covariance else None
    return Arima(orders, coef, beta, values - design @ beta, cov, converged)


def _triangle(white: FloatArray, design: FloatArray, names: Sequence[str]) -> FloatArray:
    """The R factor of the differenced regressors and then the series.

    What differencing leaves of a regressor may be rounding error, which only its size in levels reveals.
    """
    rounding = COLLINEAR * np.sqrt(np.nansum(design**2, axis=0))
    if (removed := (np.linalg.norm(white[:, 1:], axis=0) <= rounding) & (rounding > 0)).any():
        raise InputError(
            f"The column {names[int(removed.argmax())]!r} is redundant: differencing removes it, as it does a "
            "constant, a line or a fixed seasonal pattern, or it changes only in gaps. Drop it, or a difference."
        )
    factor = triangle(white[:, 1:], names, white[:, 0])
    if (weak := np.abs(np.diag(factor)[:-1]) <= rounding).any():
        raise redundant_column(names[int(weak.argmax())])
    return factor


def _search(likelihood: ArimaLikelihood, nobs: int) -> Minimum:
    """The search, which shows its time if it may be long."""
    orders = likelihood.orders

    def objective(points: FloatArray) -> FloatArray:
        return likelihood.deviances(orders.coefficients(points), nobs)

    if not orders.size:
        return Minimum(np.empty(0), 0.0, np.empty((0, 0)), True)
    with showing_time(_ITERATIONS * likelihood.work * orders.size**2, "Fitting seasonal ARIMA"):
        return search(objective, orders, nobs)


def _covariance(
    likelihood: ArimaLikelihood, point: FloatArray, hessian: FloatArray, basis: FloatArray, nobs: int
) -> FloatArray | None:
    """The inverse of the observed information, from the Hessian of the deviance with the regression profiled out."""
    size, spacing = len(point), 1e-4
    if size and not np.linalg.eigvalsh(hessian)[0] > 0:
        return None
    moves = spacing * np.eye(size)
    estimates = likelihood.orders.coefficients(np.vstack([point, point + moves, point - moves]))
    if len(basis):
        products, log_dets = likelihood.products(estimates)
        if not log_dets.max() < np.inf:
            return None
        found = slopes(products)
        estimates = np.hstack([estimates, found @ basis.T])
    derivative = (estimates[1 : size + 1] - estimates[size + 1 :]) / (2 * spacing)
    cov = 2 * derivative.T @ np.linalg.solve(hessian, derivative)
    if len(basis):
        sigma2 = (products[0, 0, 0] - products[0, 0, 1:] @ found[0]) / nobs
        cov[size:, size:] += sigma2 * basis @ np.linalg.inv(products[0, 1:, 1:]) @ basis.T
    return cov


def airline(period: int) -> Orders:
    """The orders (0, 1, 1)(0, 1, 1)."""
    return Orders(0, 1, 1, 0, 1, 1, period)
