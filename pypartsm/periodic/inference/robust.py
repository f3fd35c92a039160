"""Tests that some parameters are zero, which stay valid when the error variance is not constant."""

from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from ...core.numerics.lstsq import inverse_root
from ..models.fit import PeriodicFit
from ..models.regression import Regression
from ..solvers import basis
from ..solvers.estimate import fit_bases

_FEWEST_DF = 5


def welch_james(
    fit: PeriodicFit, kept: Sequence[basis.Basis], tested: Sequence[basis.Basis]
) -> tuple[float, tuple[int, float]]:
    """F and its degrees of freedom, for a fit with a variance for each season.

    The Wald statistic weights each season by its estimated precision, and with few years the error in those
    weights inflates it. As in Welch's test, it is rescaled to the F law that has its mean and variance.
    """
    regression = Regression.of(fit)
    estimate, design = regression.estimate, regression.design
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
    # Kenward and Roger's term: where seasons share coefficients, the weights' error also enters the estimates.
    pooled = np.einsum("sij,sji->s", shares, np.eye(design.width) - rows @ rows.transpose(0, 2, 1))
    mean = q + 2 * ((trace_of_square + 2 * pooled) / (df - 2)).sum()
    df2 = 4 + q * (q + 2) / ((2 * trace_of_square + square_of_trace) / (df - 4)).sum()
    return float(effects @ effects / mean * df2 / (df2 - 2)), (q, float(df2))


def hc_score(
    fit: PeriodicFit, kept: Sequence[basis.Basis], tested: Sequence[basis.Basis]
) -> tuple[float, tuple[float, float]]:
    """F and its degrees of freedom, for a least-squares fit and any pattern of variances.

    This is the score test with the HC2 covariance, built from the residuals under the null. Its law is the
    beta with the mean and variance that random signs on those residuals would give it. In short samples the
    chi-squared law rejects a true null far too seldom, and the Wald form far too often.
    """
    regression = Regression.of(fit)
    design, values, bases, n = regression.design, fit.sample.values, [*kept, *tested], fit.nobs
    derivative, q = basis.jacobian(bases, design), len(basis.names_of(tested))
    columns = basis.compressed(regression.estimate.triangles, derivative, np.ones(design.period))[0]
    whitening = derivative @ inverse_root(columns, basis.names_of(bases))
    partialled = whitening[:, :, -q:]
    errors = design.errors(values, fit_bases(design, values, kept, seasonal_variance=False).coef)
    moments, score, cov = [], np.zeros(q), np.zeros((q, q))
    for season, positions in enumerate(design.by_season(errors)):
        rows, own, null = design.rows(values, positions), partialled[season], whitening[season, :, :-q]
        score += errors[positions] @ rows @ own
        remainder = 1 - ((rows @ np.linalg.qr(null.T)[1].T) ** 2).sum(axis=1)
        moments.append(rows * (errors[positions] / np.sqrt(np.maximum(remainder, 1e-12)))[:, None])
        spread = np.linalg.qr(moments[-1])[1] @ own
        cov += spread.T @ spread
    precision = np.linalg.inv(np.linalg.cholesky(cov + 1e-14 * np.trace(cov) * np.eye(q))).T  # its root
    leverages = np.concatenate(
        [
            ((rows @ np.linalg.qr((own @ precision).T)[1].T) ** 2).sum(axis=1)
            for rows, own in zip(moments, partialled, strict=True)
        ]
    )
    variance, share = 2 * (q - leverages @ leverages), float(np.sum((score @ precision) ** 2)) / n
    if variance < 1e-9:
        raise InputError("The test is undefined, since too few residuals differ from zero. Use robust=False.")
    total = max(2 * (q * (n - q) / float(variance) - 1), 1.0)
    return share / q * (n - q) / max(1 - share, 1e-16), (total * q / n, total * (n - q) / n)
