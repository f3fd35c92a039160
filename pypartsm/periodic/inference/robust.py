"""Tests that some parameters are zero, which stay valid when the error variance is not constant."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.numerics.interruptible import interruptibly
from ...core.numerics.lstsq import triangle
from ..models.fit import PeriodicFit
from ..models.regression import Regression
from ..solvers import basis
from ..solvers.estimate import fit_bases
from ..solvers.factor import Factor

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
    every, q = [*kept, *tested], len(basis.names_of(tested))

    def projection(bases: Sequence[basis.Basis], weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each season's block of the weighted hat matrix, and the weighted fitted values."""
        rows = estimate.triangles[:, :-1] * np.sqrt(weights)[:, None, None]
        factor = Factor(rows, bases)
        whitened = np.concatenate(factor.whiten(rows), axis=2)
        coef = basis.coefficients_of(bases, factor.solution(), design)
        return whitened @ whitened.transpose(0, 2, 1), rows[:, :, :-1] @ coef[:, :, None]

    df = estimate.counts - np.trace(projection(every, 1 / estimate.variances)[0], axis1=1, axis2=2)
    if df.min() < _FEWEST_DF - 1e-6:
        raise InputError(
            f"The robust test needs {_FEWEST_DF} residual degrees of freedom in each season, and season "
            f"{df.argmin() + 1} has {df.min():.0f}. Use more data, a lower order, or the defaults "
            "variance='common' and robust=False."
        )
    hats, fitted = projection(every, df / estimate.rss)
    null_hats, null_fitted = projection(kept, df / estimate.rss)
    shares = hats - null_hats  # each season's part of the tested covariance
    trace_of_square, square_of_trace = (shares**2).sum(axis=(1, 2)), np.trace(shares, axis1=1, axis2=2) ** 2
    # Kenward and Roger's term: where seasons share coefficients, the weights' error also enters the estimates.
    pooled = np.einsum("sij,sji->s", shares, np.eye(design.width) - hats)
    mean = q + 2 * ((trace_of_square + 2 * pooled) / (df - 2)).sum()
    df2 = 4 + q * (q + 2) / ((2 * trace_of_square + square_of_trace) / (df - 4)).sum()
    return float(np.sum((fitted - null_fitted) ** 2) / mean * df2 / (df2 - 2)), (q, float(df2))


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
    work = columns.size * columns.shape[1]
    whitening = interruptibly(
        work, lambda: derivative @ np.linalg.inv(triangle(columns, basis.names_of(bases)))
    )
    partialled = whitening[:, :, -q:]
    errors = design.errors(values, fit_bases(design, values, kept, seasonal_variance=False).coef)
    moments, score, cov = [], np.zeros(q), np.zeros((q, q))
    for season, positions in enumerate(design.by_season(errors)):
        rows, own, null = design.rows(values, positions), partialled[season], whitening[season, :, :-q]
        score += errors[positions] @ rows @ own
        remainder = 1 - ((rows @ np.linalg.qr(null.T)[1].T) ** 2).sum(axis=1)
        moments.append(rows * (errors[positions] / np.sqrt(np.maximum(remainder, 1e-12)))[:, None])
        cov_root = np.linalg.qr(moments[-1])[1] @ own
        cov += cov_root.T @ cov_root
    cov += 1e-14 * np.trace(cov) * np.eye(q)
    precision = interruptibly(q**3, lambda: np.linalg.inv(np.linalg.cholesky(cov)).T)  # its root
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
