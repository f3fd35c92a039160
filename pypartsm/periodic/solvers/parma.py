"""A regression with periodic ARMA errors, by exact maximum likelihood.

The search is Fisher's scoring with Marquardt's damping. Coefficients are seasons by lags throughout.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.numerics.arma import Arma, Filtered, State, run_filter, stationary_state
from ...core.numerics.descent import descend, rising_dampings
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


class ParmaEstimate(NamedTuple):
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
class _Likelihood:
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


@dataclass(eq=False)
class _Iterate:
    """A point of the search, with the damping to try first and the iterate that led to it."""

    likelihood: _Likelihood
    point: FloatArray
    damping: float = 1e-3
    previous: "_Iterate | None" = None

    def __post_init__(self) -> None:
        self.value = self.likelihood.deviance(self.point)

    @cached_property
    def score(self) -> tuple[FloatArray, FloatArray]:
        return self.likelihood.score(self.point)

    @cached_property
    def scales(self) -> FloatArray:
        return np.diag(np.diag(self.score[1]) + 1e-6)

    @property
    def promised_fall(self) -> float:
        gradient, information = self.score
        return float(gradient @ np.linalg.solve(information + 1e-8 * self.scales, gradient))

    @cached_property
    def curvature(self) -> FloatArray:
        """The information or, where scoring is slow, the BFGS update, which learns what that misses of the Hessian."""
        (gradient, information), previous, self.previous = self.score, self.previous, None
        if previous is None:
            return information
        step, change = self.point - previous.point, previous.score[0] - gradient
        if previous.value - self.value > 0.5 or change @ step <= 0:
            return information
        expected = previous.curvature @ step
        updated = previous.curvature + np.outer(change, change) / (change @ step)
        return updated - np.outer(expected, expected) / (expected @ step)

    def trials(self) -> Iterator["_Iterate"]:
        for damping in rising_dampings(self.damping, 5, 1e-5, 1e6):
            step = np.linalg.solve(self.curvature + damping * self.scales, self.score[0])
            if np.abs(step[: self.likelihood.shape.size]).max() < 5:
                yield _Iterate(self.likelihood, self.point + step, damping / 5, self)


def _climb(likelihood: _Likelihood, start: FloatArray) -> _Peak:
    """Go up from ``start``. A search that stalls has converged if no single parameter promises much."""
    end, stop = descend(_Iterate(likelihood, start), _TOLERANCE, _ITERATIONS)
    gradient, information = end.score
    is_flat = bool(gradient @ (gradient / np.diag(end.scales)) < 1e-3)
    return _Peak(end.value, end.point, information, stop == "converged" or (stop == "stalled" and is_flat))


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


def _invertible_peak(likelihood: _Likelihood, start: FloatArray) -> _Peak:
    """Climb, and if that ends where the MA part is not invertible, climb again from the other side."""
    peak = _climb(likelihood, start)
    if largest_root(-likelihood.shape.arma(peak.point).ma) < 1.001:
        return peak
    return _climb(likelihood, _invertible_twin(likelihood.shape, peak.point))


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


def _starts(likelihood: _Likelihood) -> list[FloatArray]:
    """The autoregression alone, and Hannan and Rissanen's regression on the residuals of a longer one."""
    (period, p, q, seasonal_variance), values = likelihood.shape, likelihood.values
    seasons = (likelihood.season + np.arange(len(values))) % period
    guesses = [np.zeros_like(values)]
    if q:
        longer = max(min(p + q + 4, len(likelihood.rows) // period // 4), p + 1)
        guesses.append(_by_season(values, _lags(values, longer), seasons, period)[1])
    starts = []
    for shocks in guesses:
        coef, resid = _by_season(values, np.hstack([_lags(values, p), _lags(shocks, q)]), seasons, period)
        groups = seasons[likelihood.rows] * seasonal_variance
        variances = np.bincount(groups, resid[likelihood.rows] ** 2) / np.bincount(groups)
        point = np.r_[coef.T.ravel(), np.log(variances + 1e-12), np.zeros(likelihood.design.shape[1])]
        while likelihood.deviance(point) == math.inf:
            point[: coef.size] *= 0.95
        starts.append(point)
    return starts


def estimate(
    values: FloatArray, design: FloatArray, names: Sequence[str], shape: Shape, season: int
) -> ParmaEstimate:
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
    likelihood = _Likelihood(shape, (values - design @ beta) / unit, design @ basis, season, rows)
    basis = basis * unit
    work = _ITERATIONS * shape.size * len(values) * (shape.p + shape.q + 5) ** 2
    with showing_time(work, "Fitting PARMA"):
        peak = min(
            (_invertible_peak(likelihood, start) for start in _starts(likelihood)), key=attrgetter("deviance")
        )
        covariance = _covariance(likelihood, peak, basis)
    arma = shape.arma(peak.point)
    return ParmaEstimate(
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


def _observed_information(likelihood: _Likelihood, point: FloatArray) -> FloatArray:
    """Minus the Hessian, from differences of the gradient. It is zero next to a unit root."""
    spacing = 1e-4
    points = point + spacing * np.vstack([np.eye(len(point)), -np.eye(len(point))])
    if max(map(likelihood.deviance, points)) == math.inf:
        return np.zeros((len(point), len(point)))
    above, below = np.split(np.array([likelihood.score(moved)[0] for moved in points]), 2)
    return (below - above + (below - above).T) / (4 * spacing)


def _covariance(likelihood: _Likelihood, peak: _Peak, basis: FloatArray) -> FloatArray | None:
    from scipy.linalg import block_diag

    shape, root = likelihood.shape, _inverse_root(peak.information, 1e-9)
    # With an MA root on the unit circle, first derivatives vanish in one direction, though the peak is sharp.
    if root is None and peak.converged and len(peak.point) <= _FEW_PARAMETERS:
        root = _inverse_root(_observed_information(likelihood, peak.point), 1e-6)
    if root is None:
        return None
    root = np.delete(root, slice(shape.coefficients, shape.size), axis=0)
    root = block_diag(np.eye(shape.coefficients), basis) @ root
    return root @ root.T
