"""ARMA processes as one large Gaussian vector, to check the filters against."""

import numpy as np

from pypartsm.core.numerics.arma import Arma


def random_arma(rng, period, p, q):
    """A stationary process: the AR coefficients of a season add up to less than 0.8 in size."""
    ar = rng.uniform(-0.8, 0.8, (period, p)) / max(p, 1)
    return Arma(ar, rng.uniform(-1.2, 1.2, (period, q)), rng.uniform(0.5, 2, period))


def covariance(arma, length, season=0, burn_in=240):
    """The covariance matrix of ``length`` values, from the responses to every shock since long before."""
    total = burn_in + length
    seasons = (season - burn_in + np.arange(total)) % len(arma.ar)
    left, right = np.eye(total), np.eye(total)
    for lag in range(1, arma.ar.shape[1] + 1):
        left -= np.diag(arma.ar[seasons[lag:], lag - 1], -lag)
    for lag in range(1, arma.ma.shape[1] + 1):
        right += np.diag(arma.ma[seasons[lag:], lag - 1], -lag)
    responses = np.linalg.solve(left, right)[burn_in:]
    return responses * arma.variances[seasons] @ responses.T


def log_density(values, cov):
    """That of the observed values."""
    seen = ~np.isnan(values)
    values, cov = values[seen], cov[np.ix_(seen, seen)]
    return -(np.linalg.slogdet(2 * np.pi * cov)[1] + values @ np.linalg.solve(cov, values)) / 2


def conditional(values, cov, unknown=None):
    """The mean and covariance of what follows ``values``. Any mix of the columns of ``unknown`` may be in them."""
    seen, ahead = np.flatnonzero(~np.isnan(values)), np.arange(len(values), len(cov))
    unknown = np.empty((len(cov), 0)) if unknown is None else unknown
    system = np.block([[cov[np.ix_(seen, seen)], unknown[seen]], [unknown[seen].T, 0 * unknown.T @ unknown]])
    target = np.vstack([cov[np.ix_(seen, ahead)], unknown[ahead].T])
    weights = np.linalg.solve(system, target)
    return values[seen] @ weights[: len(seen)], cov[np.ix_(ahead, ahead)] - target.T @ weights
