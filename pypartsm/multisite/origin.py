"""The last values of a record, from which paths go on, where some of them are missing."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray
from . import moments
from .dynamics import Dynamics, by_cycle


class Origin(NamedTuple):
    """The last values, times by sites, and the ``loadings`` of their errors on independent standard normals."""

    values: FloatArray
    loadings: FloatArray


def _first_needed(missing: np.ndarray, reach: int, period: int) -> int:
    """Where the filling begins: after the last complete stretch, or well before any site's last value."""
    last_seen = len(missing) - missing[::-1].argmin(axis=0).max()
    earliest = max(last_seen - 3 * reach - period, reach)
    gaps = missing.sum(axis=1)
    return next((t for t in range(len(missing), earliest, -1) if not gaps[t - reach : t].any()), earliest)


def _compact(loadings: FloatArray) -> FloatArray:
    """Loadings with the same covariance and no more columns than there are uncertain values."""
    flat = loadings.reshape(-1, loadings.shape[2])
    rows = flat.any(axis=1)
    factor = np.linalg.qr(flat[rows].T).R.T if rows.any() else np.zeros((0, 0))
    compact = np.zeros((len(flat), factor.shape[1]))
    compact[rows] = factor
    return compact.reshape(*loadings.shape[:2], -1)


def find_origin(
    dynamics: Dynamics,
    values: FloatArray,
    errors: FloatArray,
    first_season: int,
    covariance: FloatArray,
    rows: float,
) -> Origin:
    """Replace each missing value by its forecast, plus what the other sites' errors at that time say of its own.

    The others are consulted only where the covariance rests on ``rows`` that are twice as many as they are.
    """
    reach, period, missing = dynamics.reach, dynamics.period, np.isnan(values)
    if not missing[len(values) - reach :].any():
        return Origin(values[len(values) - reach :], np.zeros((reach, dynamics.sites, 0)))
    start, table = _first_needed(missing, reach, period), by_cycle(values, first_season, period)
    seasons, unknown = (
        (first_season + np.arange(start - reach, start)) % period,
        missing[start - reach : start],
    )
    usual = np.where(moments.count(table) > 0, moments.mean(table), moments.mean(values))
    spread = np.where(moments.count(table) > 2, moments.deviation(table), moments.deviation(values))
    past = np.where(unknown, usual[seasons], values[start - reach : start])
    loadings = np.zeros((*past.shape, unknown.sum()))
    loadings[unknown] = np.diag(spread[seasons][unknown])
    for t in range(start, len(values)):
        season, lost, known = (first_season + t) % period, missing[t], ~np.isnan(errors[t])
        known &= 2 * known.sum() <= rows
        sigma = covariance[season]
        scale = moments.ratio(1.0, np.sqrt(np.diag(sigma)[known]))
        inverse = np.linalg.pinv(sigma[np.ix_(known, known)] * moments.outer(scale), 1e-10, hermitian=True)
        gain = sigma[np.ix_(lost, known)] @ (inverse * moments.outer(scale))
        expected = np.zeros((1, dynamics.sites, 1))
        expected[0, lost, 0] = gain @ errors[t, known]
        value = np.where(lost, dynamics.run(past[..., None], season, expected)[0, :, 0], values[t])
        loadings = np.concatenate([loadings, np.zeros((*past.shape, lost.sum()))], axis=2)
        fresh = np.zeros((1, *loadings.shape[1:]))
        if lost.any():
            left = sigma[np.ix_(lost, lost)] - gain @ sigma[np.ix_(known, lost)]
            fresh[0, lost, -lost.sum() :] = moments.root(left)
        latest = dynamics.centred().run(loadings, season, fresh) * lost[:, None]
        past, loadings = np.vstack([past[1:], value]), np.concatenate([loadings[1:], latest])
        loadings = _compact(loadings) if loadings.size else loadings
    return Origin(past, loadings)
