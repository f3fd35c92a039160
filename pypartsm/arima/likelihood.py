"""The exact likelihood of a regression with seasonal ARIMA errors."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..core.errors import InputError
from ..core.numerics.arma import Arma, State, integrate, run_filter, stationary_state
from ..core.numerics.chandrasekhar import LEAST_VARIANCE
from ..core.numerics.sparse_gaps import cross_products_by_runs, inverse_response, long_runs
from ..core.numerics.stationary import cross_products, innovations
from .kernels import partial_out
from .orders import Orders

_FEW_GAPS = 60  # up to here, a column for each gap costs less than the full Kalman filter
_RUN_WORK = 700  # the measured cost of a value in a run that is taken in one step, in lags of one column


class Innovations(NamedTuple):
    """One-step errors, time by columns, and their variances for shocks of unit variance.

    Both are NaN at gaps, and at the values that only fix the start of the differences.
    """

    errors: FloatArray
    variances: FloatArray

    def whitened(self) -> FloatArray:
        """The rows that count, each scaled to the variance of a shock."""
        rows = ~np.isnan(self.variances)
        return self.errors[rows] / np.sqrt(self.variances[rows, None])


def process(orders: Orders, coef: FloatArray, columns: int = 1) -> tuple[Arma, State] | None:
    """The process of the undifferenced errors and its start, or None if the AR part is not stationary."""
    arma = Arma(*orders.multiply_out(coef[None]), np.ones(1))
    state = stationary_state(arma, 0, columns)
    return None if state is None else integrate(arma, state, orders.differences())


class ArimaLikelihood:
    """A series and its regressors, time by columns with the series first, ready to be filtered many times."""

    def __init__(self, orders: Orders, columns: FloatArray) -> None:
        self.orders, self._length, self._count = orders, *columns.shape
        present = ~np.isnan(columns.sum(axis=1))
        self._span = slice(int(present.argmax()), len(present) - int(present[::-1].argmax()))
        self._gaps = np.flatnonzero(~present[self._span])
        self._levels = columns[self._span]
        # With a column for each gap, time would grow with the square of the length, as it does on local time.
        costly = min(len(self._gaps), orders.lags) * orders.lags > _RUN_WORK
        runs = long_runs(present[self._span], orders.lags) if costly else None
        self._runs = runs if runs is not None and 2 * np.diff(runs).sum() > len(self._levels) else None
        if len(self._gaps):
            level = self._levels[0] if orders.lost else 0.0  # a high level would cost digits
            self._levels = np.where(present[self._span, None], self._levels - level, np.nan)

    @property
    def work(self) -> int:
        """About how many operations one likelihood takes."""
        extra = len(self._gaps) if len(self._gaps) <= _FEW_GAPS else self.orders.lags
        return self._length * self.orders.lags * (self._count + extra)

    @cached_property
    def _differences(self) -> FloatArray:
        """The differenced columns, columns by time. Columns that free the values in the gaps come last."""
        if not len(self._gaps):
            return np.array(self.orders.difference(self._levels).T, float, order="C")
        from scipy.linalg import orth

        spikes = np.arange(len(self._levels))[:, None] == self._gaps
        free = orth(self.orders.difference(spikes.astype(float)))
        differences = self.orders.difference(np.nan_to_num(self._levels))
        return np.array(np.hstack([differences - free @ (free.T @ differences), free]).T, order="C")

    def _filter(self, coef: FloatArray) -> Innovations | None:
        """The innovations, up to the last observed value."""
        if not len(self._gaps):
            if not self._differences.size:
                return Innovations(self._differences.T, np.empty(0))
            ar, ma = self.orders.multiply_out(coef[None])
            found = innovations(ar[0], ma[0], self._differences)
            return found and Innovations(found[0].T, found[1])
        if (start := process(self.orders, coef, self._count)) is None:
            return None
        predictions, variances, _ = run_filter(*start, self._levels)
        if not variances.min() > LEAST_VARIANCE:
            return None
        counted = np.isfinite(variances) & ~np.isnan(self._levels[:, 0])
        errors = np.where(counted[:, None], self._levels - predictions, np.nan)
        return Innovations(errors, np.where(counted, variances, np.nan))

    def innovations(self, coef: FloatArray) -> Innovations:
        """The innovations of every column, with a row for each time."""
        if (found := self._filter(coef)) is None:
            raise InputError(
                "The AR part runs into a unit root, where there is no likelihood, as it does on a series with "
                "hardly any noise. Use a difference in place of an AR term."
            )
        errors, variances = np.full((self._length, self._count), np.nan), np.full(self._length, np.nan)
        rows = slice(self._span.stop - len(found.variances), self._span.stop)
        errors[rows], variances[rows] = found
        return Innovations(errors, variances)

    def white_noise(self) -> FloatArray:
        """The whitened columns, time by columns, when every coefficient is zero."""
        if not len(self._gaps):
            return self._differences.T
        return self.innovations(np.zeros(self.orders.size)).whitened()

    def products(self, coefs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each row of ``coefs``, the whitened columns' cross products and the log determinant.

        The latter may be off by a constant, and is infinite where there is no likelihood.
        """
        if self._runs is not None:
            each, dets = zip(*(self._products_by_runs(coef, self._runs) for coef in coefs), strict=True)
            return np.array(each), np.array(dets)
        if len(self._gaps) <= _FEW_GAPS:
            products, log_dets = cross_products(*self.orders.multiply_out(coefs), self._differences)
            if len(self._gaps):
                partial_out(products, self._count, log_dets)
                products = products[:, : self._count, : self._count].copy()
            return products, log_dets
        products, log_dets = np.zeros((len(coefs), self._count, self._count)), np.full(len(coefs), np.inf)
        for m, coef in enumerate(coefs):
            if (found := self._filter(coef)) is not None:
                white = found.whitened()
                products[m], log_dets[m] = white.T @ white, np.nansum(np.log(found.variances))
        return products, log_dets

    def _products_by_runs(self, coef: FloatArray, runs: IntArray) -> tuple[FloatArray, float]:
        """By the invertible moving average with the same autocorrelations, whose shocks have another variance."""
        both = np.array([coef, self.orders.invertible(coef)])
        if (start := process(self.orders, both[1], self._count)) is None:
            return np.zeros((self._count, self._count)), np.inf
        short, seasonal = (both[1, part] for part in self.orders.parts[1::2])
        response = inverse_response(short, seasonal, self.orders.period, int(np.diff(runs).max()))
        products, log_det = cross_products_by_runs(*start, self._levels, runs, response)
        variance = np.divide(*(1 + np.sum(self.orders.multiply_out(both)[1] ** 2, axis=1)))
        counted = len(self._levels) - len(self._gaps) - self.orders.lost
        return products / variance, log_det + counted * np.log(variance)

    def deviances(self, coefs: FloatArray, nobs: int) -> FloatArray:
        """Minus twice the log-likelihood, but for a constant, at the best regression and variance."""
        products, log_dets = self.products(coefs)
        if self._count > 1:
            partial_out(products, 1, log_dets.copy())
        ssr = products[:, 0, 0]
        return nobs * np.log(np.where(ssr > 0, ssr, np.inf)) + log_dets


def slopes(products: FloatArray) -> FloatArray:
    """The generalised least-squares coefficients, for each matrix of cross products."""
    return np.linalg.solve(products[:, 1:, 1:], products[:, 1:, :1])[..., 0]
