"""A regression with periodic ARMA errors, by exact maximum likelihood.

The search is Fisher's scoring with Marquardt's damping. Coefficients are seasons by lags throughout.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.numerics.arma import Arma, Filtered, run_filter, stationary_state
from ...core.numerics.lstsq import is_exact_fit, triangle
from ...core.progress import progress_bar

_SPACING = 1e-7
_TOLERANCE = 1e-7  # of the fall in the deviance that the next step promises
_ITERATIONS = 150


class Shape(NamedTuple):
    """The orders. A point of the search lists the AR and MA coefficients lag by lag, then the log variances."""

    period: int
    p: int
    q: int
    seasonal_variance: bool

    @property
    def coefficients(self) -> int:
        return self.period * (self.p + self.q)

    @property
    def size(self) -> int:
        return self.coefficients + (self.period if self.seasonal_variance else 1)

    def arma(self, point: FloatArray) -> Arma:
        table = point[: self.coefficients].reshape(self.p + self.q, self.period).T
        variances = np.exp(point[self.coefficients : self.size]) * np.ones(self.period)
        return Arma(table[:, : self.p], table[:, self.p :], variances)


class Estimate(NamedTuple):
    """``covariance`` is that of the AR and MA coefficients, lag by lag, and then ``beta``, where it exists."""

    arma: Arma
    beta: FloatArray
    covariance: FloatArray | None
    converged: bool


def filter_series(arma: Arma, columns: FloatArray, season: int) -> Filtered | None:
    """The Kalman filter from the stationary law, or None if there is none."""
    state = stationary_state(arma, season, columns.shape[1])
    return None if state is None else run_filter(arma, state, columns, season)


def deviance(errors: FloatArray, variances: FloatArray) -> float:
    """Minus twice the Gaussian log-likelihood of one-step errors with these variances."""
    return float(np.sum(np.log(2 * math.pi * variances) + errors**2 / variances))


@dataclass(frozen=True, eq=False)
class _Problem:
    """The likelihood at points that hold a ``Shape``'s parameters, and then the regression's."""

    shape: Shape
    values: FloatArray
    design: FloatArray
    season: int
    rows: IntArray  # the observed ones

    def _deviations(self, point: FloatArray) -> FloatArray:
        return (self.values - self.design @ point[self.shape.size :])[:, None]

    def _innovations(self, point: FloatArray, columns: FloatArray) -> tuple[FloatArray, FloatArray] | None:
        found = filter_series(self.shape.arma(point), columns, self.season)
        if found is None or not found.variances.min() > 0:
            return None
        return (columns - found.predictions)[self.rows], found.variances[self.rows]

    def deviance(self, point: FloatArray) -> float:
        found = self._innovations(point, self._deviations(point))
        return math.inf if found is None else deviance(found[0][:, 0], found[1])

    def score(self, point: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The gradient of the log-likelihood, and the information matrix."""
        size, deviations = self.shape.size, self._deviations(point)
        here = self._innovations(point, np.hstack([deviations, self.design]))
        assert here is not None
        errors, variances = here[0][:, 0], here[1]
        by_mean, by_variance = np.zeros((len(point), len(errors))), np.zeros((size, len(errors)))
        by_mean[size:] = here[0][:, 1:].T
        for k in range(size):
            for spacing in (_SPACING, -_SPACING):  # next to a unit root, one side has no likelihood
                moved = point.copy()
                moved[k] += spacing
                if (there := self._innovations(moved, deviations)) is not None:
                    by_mean[k] = (errors - there[0][:, 0]) / spacing
                    by_variance[k] = (there[1] / variances - 1) / spacing
                    break
        by_mean /= np.sqrt(variances)
        gradient, information = by_mean @ (errors / np.sqrt(variances)), by_mean @ by_mean.T
        gradient[:size] += by_variance @ (errors**2 / variances - 1) / 2
        information[:size, :size] += by_variance @ by_variance.T / 2
        return gradient, information


class _Peak(NamedTuple):
    deviance: float
    point: FloatArray
    information: FloatArray
    converged: bool


def _climb(problem: _Problem, point: FloatArray, tick: Callable[[], object]) -> _Peak:
    """Go up from ``point``. Where scoring is slow, secant steps learn what the information misses of the Hessian."""
    value, damping = problem.deviance(point), 1e-3
    gradient, information = problem.score(point)
    curvature = information
    for _ in range(_ITERATIONS):
        tick()
        scales = np.diag(np.diag(information) + 1e-6)
        if gradient @ np.linalg.solve(information + 1e-8 * scales, gradient) < _TOLERANCE:
            return _Peak(value, point, information, True)
        while True:
            step = np.linalg.solve(curvature + damping * scales, gradient)
            if (
                np.abs(step[: problem.shape.size]).max() < 5
                and (found := problem.deviance(point + step)) < value
            ):
                break
            if (damping := max(damping * 5, 1e-5)) > 1e6:
                return _Peak(value, point, information, bool(gradient @ step * damping < 1e-3))
        fall, point, value, damping, before = value - found, point + step, found, damping / 5, gradient
        gradient, information = problem.score(point)
        change, expected = before - gradient, curvature @ step
        if fall > 0.5 or change @ step <= 0:
            curvature = information
        else:
            curvature = curvature + np.outer(change, change) / (change @ step)
            curvature -= np.outer(expected, expected) / (expected @ step)
    return _Peak(value, point, information, False)


def _lags(values: FloatArray, order: int) -> FloatArray:
    """A column for each lag, with zero in the gaps and before the sample."""
    padded = np.r_[np.zeros(order), np.nan_to_num(values)]
    return np.lib.stride_tricks.sliding_window_view(padded[:-1], order)[: len(values), ::-1]


def _by_season(
    values: FloatArray, columns: FloatArray, seasons: IntArray, period: int
) -> tuple[FloatArray, FloatArray]:
    """Least squares in each season, shrunk a little: the coefficients, and the residuals."""
    coef, identity = np.zeros((period, columns.shape[1])), np.eye(columns.shape[1])
    for season in range(period):
        rows = (seasons == season) & ~np.isnan(values)
        products = columns[rows].T @ columns[rows]
        ridge = (np.diag(products) / rows.sum() / 2 + 1e-9) * identity
        coef[season] = np.linalg.solve(products + ridge, columns[rows].T @ values[rows])
    return coef, values - (columns * coef[seasons]).sum(axis=1)


def _starts(problem: _Problem) -> list[FloatArray]:
    """The autoregression alone, and Hannan and Rissanen's regression on the residuals of a longer one."""
    (period, p, q, seasonal_variance), values = problem.shape, problem.values
    seasons = (problem.season + np.arange(len(values))) % period
    guesses = [np.zeros_like(values)]
    if q:
        longer = max(min(p + q + 4, len(problem.rows) // period // 4), p + 1)
        guesses.append(_by_season(values, _lags(values, longer), seasons, period)[1])
    starts = []
    for shocks in guesses:
        coef, resid = _by_season(values, np.hstack([_lags(values, p), _lags(shocks, q)]), seasons, period)
        groups = seasons[problem.rows] * seasonal_variance
        variances = np.bincount(groups, resid[problem.rows] ** 2) / np.bincount(groups)
        point = np.r_[coef.T.ravel(), np.log(variances + 1e-12), np.zeros(problem.design.shape[1])]
        while problem.deviance(point) == math.inf:
            point[: coef.size] *= 0.95
        starts.append(point)
    return starts


def estimate(
    values: FloatArray, design: FloatArray, names: Sequence[str], shape: Shape, season: int
) -> Estimate:
    """Maximise the likelihood of ``values``, which begin in ``season``. NaN there or in ``design`` is a gap."""
    rows = np.flatnonzero(~np.isnan(values + design.sum(axis=1)))
    factor = triangle(design[rows], names, values[rows])
    if is_exact_fit(factor[-1, -1] ** 2, values):
        raise InputError(
            "The deterministic terms fit the series exactly, so nothing is left for AR and MA terms to "
            "describe. Use SeasonalRegression or a smoother."
        )
    # The search sees least-squares residuals of unit variance, and orthonormal regressors.
    basis, unit = np.linalg.inv(factor[:-1, :-1]), abs(factor[-1, -1]) / math.sqrt(len(rows))
    beta = basis @ factor[:-1, -1]
    problem = _Problem(shape, (values - design @ beta) / unit, design @ basis, season, rows)
    basis = basis * unit
    starts = _starts(problem)
    with progress_bar(len(starts) * _ITERATIONS, "Fitting PARMA", None) as bar:
        peak = min((_climb(problem, start, bar.update) for start in starts), key=lambda found: found.deviance)
    arma = shape.arma(peak.point)
    return Estimate(
        arma._replace(variances=arma.variances * unit**2),
        beta + basis @ peak.point[shape.size :],
        _covariance(peak.information, shape, basis),
        peak.converged,
    )


def _covariance(information: FloatArray, shape: Shape, basis: FloatArray) -> FloatArray | None:
    from scipy.linalg import block_diag

    scales = np.sqrt(np.diag(information)) + 1e-150
    values, vectors = np.linalg.eigh(information / np.outer(scales, scales))
    if not values[0] > 1e-12:
        return None
    root = np.delete(
        vectors / np.sqrt(values) / scales[:, None], slice(shape.coefficients, shape.size), axis=0
    )
    root = block_diag(np.eye(shape.coefficients), basis) @ root
    return root @ root.T
