"""Wald tests that some parameters are zero, which stay valid when the error variance is not constant."""

from collections.abc import Sequence

import numpy as np

from ..core.errors import InputError, warn
from . import basis
from .covariance import covariance
from .fit import PeriodicFit

_FEWEST_DF = 5
_HC_ROWS = 100  # rows for each restriction, below which the HC tests miss their nominal size


def welch_james(
    fit: PeriodicFit, kept: Sequence[basis.Basis], tested: Sequence[basis.Basis]
) -> tuple[float, tuple[int, float]]:
    """F and its degrees of freedom, for a fit with a variance for each season.

    The Wald statistic weights each season by its estimated precision, and with few years the error in those
    weights inflates it. As in Welch's test, it is rescaled to the F law that has its mean and variance.
    """
    estimate, design = fit._estimate, fit._design
    derivative, q = basis.jacobian([*kept, *tested], design), len(basis.names_of(tested))

    def whitened(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        columns, response = basis.compressed(estimate.triangles, derivative, weights)
        orthonormal = np.linalg.qr(columns)[0]
        return orthonormal.reshape(design.period, design.width, -1), orthonormal[:, -q:].T @ response

    df = estimate.counts - (whitened(1 / estimate.variances)[0] ** 2).sum(axis=(1, 2))
    if df.min() < _FEWEST_DF - 1e-6:
        raise InputError(
            f"The robust test needs {_FEWEST_DF} residual degrees of freedom in each season, and season "
            f"{df.argmin() + 1} has {df.min():.0f}. Use more data, a lower order, or robust=False."
        )
    rows, effects = whitened(df / estimate.rss)
    shares = rows[:, :, -q:] @ rows[:, :, -q:].transpose(
        0, 2, 1
    )  # each season's part of the tested covariance
    trace_of_square, square_of_trace = (shares**2).sum(axis=(1, 2)), np.trace(shares, axis1=1, axis2=2) ** 2
    mean = q + 2 * (trace_of_square / (df - 2)).sum()
    df2 = 4 + q * (q + 2) / ((2 * trace_of_square + square_of_trace) / (df - 4)).sum()
    return float(effects @ effects / mean * df2 / (df2 - 2)), (q, float(df2))


def hc_wald(
    fit: PeriodicFit, kept: Sequence[basis.Basis], tested: Sequence[basis.Basis], kind: str
) -> tuple[float, tuple[int, float]]:
    """F and its degrees of freedom from a heteroskedasticity-consistent covariance."""
    estimate, design, bases = fit._estimate, fit._design, [*kept, *tested]
    derivative, q = basis.jacobian(bases, design), len(basis.names_of(tested))
    if fit.nobs < _HC_ROWS * q:
        warn(
            f"With {fit.nobs} rows for {q} restrictions, the {kind} test can reject a true null far more often than "
            "its p-value says. If the variance depends only on the season, use robust=True."
        )
    cov = covariance(design, fit._series.values, estimate, derivative, basis.names_of(bases), kind)[-q:, -q:]
    values = np.linalg.lstsq(derivative.reshape(estimate.coef.size, -1), estimate.coef.ravel(), rcond=None)[
        0
    ][-q:]
    return float(values @ np.linalg.solve(cov, values) / q), (q, fit.df_resid)
