"""A regression with periodic ARMA errors, by exact maximum likelihood.

The search is Fisher's scoring with Marquardt's damping. Coefficients are seasons by lags throughout.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.numerics.arma import Arma, Filtered, State, run_filter, stationary_state
from ...core.numerics.interruptible import showing_time
from ...core.numerics.lstsq import is_exact_fit, triangle
from .floquet import yearly_roots

_SPACING = 1e-7
_TOLERANCE = 1e-7  # of the fall in the deviance that the next step promises
_ITERATIONS = 150
_FEW_PARAMETERS = 100  # up to here the Hessian costs about as much as the search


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


def _climb(problem: _Problem, point: FloatArray) -> _Peak:
    """Go up from ``point``. Where scoring is slow, secant steps learn what the information misses of the Hessian."""
    value, damping = problem.deviance(point), 1e-3
    gradient, information = problem.score(point)
    curvature = information
    for _ in range(_ITERATIONS):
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


def _invertible_twin(shape: Shape, point: FloatArray) -> FloatArray:
    """The point whose shocks are the one-step errors of this one. With free variances, its likelihood is the same.

    Once the filter of the MA part has settled, its forecasts after an error of 1 are the new coefficients.
    """
    period, arma = shape.period, shape.arma(point)
    moving = arma._replace(ar=arma.ar[:, :0])
    unseen = State(np.zeros((1, shape.q)), np.eye(shape.q) * arma.variances.max(), np.empty((0, shape.q)))
    state = run_filter(moving, unseen, np.zeros((500 * period, 1))).state
    theta, variances, lags = np.empty_like(arma.ma), np.empty(period), np.arange(shape.q)
    for season in range(period):
        ahead = run_filter(moving, state, np.ones((1, 1)), season, steps=shape.q)
        theta[(season + 1 + lags) % period, lags] = ahead.predictions[1:, 0]
        variances[season] = ahead.variances[0]
        state = run_filter(moving, state, np.zeros((1, 1)), season).state
    logs = np.log(variances if shape.seasonal_variance else variances.mean())
    return np.r_[arma.ar.T.ravel(), theta.T.ravel(), logs, point[shape.size :]]


def _invertible_peak(problem: _Problem, start: FloatArray) -> _Peak:
    """Climb, and if that ends where the MA part is not invertible, climb again from the other side."""
    peak = _climb(problem, start)
    if largest_root(-problem.shape.arma(peak.point).ma) < 1.001:
        return peak
    return _climb(problem, _invertible_twin(problem.shape, peak.point))


def largest_root(coefficients: FloatArray) -> float:
    """The largest modulus among the yearly roots of an autoregression."""
    return float(np.abs(yearly_roots(coefficients)).max(initial=0.0))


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
    work = _ITERATIONS * shape.size * len(values) * (shape.p + shape.q + 5) ** 2
    with showing_time(work, "Fitting PARMA"):
        peak = min(
            (_invertible_peak(problem, start) for start in _starts(problem)), key=attrgetter("deviance")
        )
        covariance = _covariance(problem, peak, basis)
    arma = shape.arma(peak.point)
    return Estimate(
        arma._replace(variances=arma.variances * unit**2),
        beta + basis @ peak.point[shape.size :],
        covariance,
        peak.converged,
    )


def _inverse_root(information: FloatArray, floor: float) -> FloatArray | None:
    """``A`` with ``A A'`` the inverse, unless an eigenvalue of the scaled matrix is below ``floor``."""
    scales = np.sqrt(np.abs(np.diag(information))) + 1e-150
    values, vectors = np.linalg.eigh(information / np.outer(scales, scales))
    return vectors / np.sqrt(values) / scales[:, None] if values[0] > floor else None


def _observed_information(problem: _Problem, point: FloatArray) -> FloatArray:
    """Minus the Hessian, from differences of the gradient. It is zero next to a unit root."""
    spacing = 1e-4
    points = point + spacing * np.vstack([np.eye(len(point)), -np.eye(len(point))])
    if max(map(problem.deviance, points)) == math.inf:
        return np.zeros((len(point), len(point)))
    above, below = np.split(np.array([problem.score(moved)[0] for moved in points]), 2)
    return (below - above + (below - above).T) / (4 * spacing)


def _covariance(problem: _Problem, peak: _Peak, basis: FloatArray) -> FloatArray | None:
    from scipy.linalg import block_diag

    shape, root = problem.shape, _inverse_root(peak.information, 1e-9)
    # With an MA root on the unit circle, first derivatives vanish in one direction, though the peak is sharp.
    if root is None and peak.converged and len(peak.point) <= _FEW_PARAMETERS:
        root = _inverse_root(_observed_information(problem, peak.point), 1e-6)
    if root is None:
        return None
    root = np.delete(root, slice(shape.coefficients, shape.size), axis=0)
    root = block_diag(np.eye(shape.coefficients), basis) @ root
    return root @ root.T
