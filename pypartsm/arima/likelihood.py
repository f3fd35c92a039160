"""The exact likelihood of a regression with seasonal ARIMA errors."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.numerics.arma import Arma, State, integrate, run_filter, stationary_state
from ..core.numerics.stationary import filter_each
from .orders import Orders


class Innovations(NamedTuple):
    """One-step errors, time by columns, and their variances for shocks of unit variance.

    Both are NaN at gaps, and at the values that only fix the start of the differences.
    """

    errors: FloatArray
    spread: FloatArray

    def whitened(self) -> FloatArray:
        """The rows that count, each scaled to the variance of a shock."""
        rows = ~np.isnan(self.spread)
        return self.errors[rows] / np.sqrt(self.spread[rows, None])


def process(orders: Orders, coef: FloatArray, columns: int = 1) -> tuple[Arma, State] | None:
    """The process of the undifferenced errors and its start, or None if the AR part is not stationary."""
    arma = Arma(*orders.multiply_out(coef[None]), np.ones(1))
    state = stationary_state(arma, 0, columns)
    return None if state is None else integrate(arma, state, orders.differences())


class Sample:
    """A series and its regressors, time by columns with the series first, ready to be filtered many times."""

    def __init__(self, orders: Orders, columns: FloatArray) -> None:
        self.orders, self.length = orders, len(columns)
        present = ~np.isnan(columns).any(axis=1)
        self._span = slice(int(present.argmax()), len(present) - int(present[::-1].argmax()))
        self.has_gaps = not present[self._span].all()
        if self.has_gaps:
            level = columns[self._span.start] if orders.lost else 0.0  # a high level would cost digits
            self._columns = np.where(present[:, None], columns - level, np.nan)[self._span]
        else:
            self._columns = np.array(orders.difference(columns[self._span]).T, float, order="C")

    def _filter(self, coef: FloatArray) -> Innovations | None:
        """The innovations, up to the last observed value."""
        if not self.has_gaps:
            if not self._columns.size:
                return Innovations(self._columns.T, np.empty(0))
            _, log_dets, errors, spread = filter_each(*self.orders.multiply_out(coef[None]), self._columns)
            return Innovations(errors.T, spread) if log_dets[0] < np.inf else None
        if (start := process(self.orders, coef, self._columns.shape[1])) is None:
            return None
        predictions, spread, _ = run_filter(*start, self._columns)
        if not spread.min() > 1 - 1e-6:  # no prediction beats the shock: rounding has taken over
            return None
        counted = np.isfinite(spread) & ~np.isnan(self._columns[:, 0])
        errors = np.where(counted[:, None], self._columns - predictions, np.nan)
        return Innovations(errors, np.where(counted, spread, np.nan))

    def innovations(self, coef: FloatArray) -> Innovations:
        """The innovations of every column, with a row for each time."""
        if (found := self._filter(coef)) is None:
            raise InputError("The AR part has a unit root, so it has no likelihood. Difference the series.")
        errors, spread = np.full((self.length, found.errors.shape[1]), np.nan), np.full(self.length, np.nan)
        rows = slice(self._span.stop - len(found.spread), self._span.stop)
        errors[rows], spread[rows] = found
        return Innovations(errors, spread)

    def products(self, coefs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each row of ``coefs``, the whitened columns' cross products and the log determinant.

        The latter is infinite where there is no likelihood.
        """
        if not self.has_gaps:
            return filter_each(*self.orders.multiply_out(coefs), self._columns)[:2]
        count = self._columns.shape[1]
        products, log_dets = np.zeros((len(coefs), count, count)), np.full(len(coefs), np.inf)
        for m, coef in enumerate(coefs):
            if (found := self._filter(coef)) is not None:
                white = found.whitened()
                products[m], log_dets[m] = white.T @ white, np.nansum(np.log(found.spread))
        return products, log_dets

    def deviances(self, coefs: FloatArray, nobs: int) -> FloatArray:
        """Minus twice the log-likelihood, but for a constant, at the best regression and variance."""
        products, log_dets = self.products(coefs)
        products[log_dets == np.inf] = np.eye(products.shape[1]) if products.shape[1] > 1 else 1.0
        ssr = products[:, 0, 0]
        if products.shape[1] > 1:
            ssr = ssr - (products[:, 0, 1:] * slopes(products)).sum(axis=1)
        return nobs * np.log(np.maximum(ssr, 1e-300)) + log_dets


def slopes(products: FloatArray) -> FloatArray:
    """The generalised least-squares coefficients, for each matrix of cross products."""
    try:
        return np.linalg.solve(products[:, 1:, 1:], products[:, 1:, :1])[..., 0]
    except np.linalg.LinAlgError:  # next to a unit root the filter can remove a regressor altogether
        return (np.linalg.pinv(products[:, 1:, 1:]) @ products[:, 1:, :1])[..., 0]
